"""The predicted cost of the exact reduction, which chooses the route and refuses too much work."""

from flint import fmpq_mat

from precisecoga.basics import limits
from precisecoga.basics.matrices import EIGENVALUE_ADVICE
from precisecoga.certified.matrices.algebra import entry_bits
from precisecoga.certified.matrices.square import Square
from precisecoga.errors import LimitExceeded

_SECONDS_A_STEP = 1e-10
# Up to the first order the exact route is kept unless it takes very long. From the second it is
# slow, however short the entries are.
_SMALL_ORDER, _LARGE_ORDER = 32, 200
_LONG_SECONDS = 10
# Past these the other route is quicker. It needs a better basis for a mean or a linear term.
_CENTRAL_SECONDS, _NONCENTRAL_SECONDS = 0.1, 2.0
# More digits than these need the basis refined, at a few times its cost.
FIRST_BASIS_DIGITS = 25
_SHORT_BITS = 8


def is_large(
    factors: list[Square], design: fmpq_mat | None = None, is_central: bool = True
) -> bool:
    order, seconds = factors[0].order, _CENTRAL_SECONDS if is_central else _NONCENTRAL_SECONDS
    most = _LONG_SECONDS if order <= _SMALL_ORDER else seconds
    return order >= _LARGE_ORDER or _seconds(factors, design) > most


def beats_a_refined_basis(factors: list[Square], design: fmpq_mat | None = None) -> bool:
    """Whether the exact route does: for a tridiagonal of short entries, such as Durbin-Watson's."""
    if len(factors) > 1 or (factors[0].order > 2 and factors[0].entry(0, 2)):
        return False
    if _is_too_much(factors, design) or entry_bits(factors[0].exact) > _SHORT_BITS:
        return False
    return not any(any(row[k + 2 :]) for k, row in enumerate(factors[0].exact.tolist()))


def check_work(what: str, factors: list[Square], design: fmpq_mat | None = None) -> None:
    order = factors[0].order
    if _is_too_much(factors, design):
        raise LimitExceeded(
            f"{what} needs exact arithmetic that, at order {order} and with entries this long, "
            f"would pass the work limit of about {limits.MAX_SECONDS} s; {EIGENVALUE_ADVICE}"
        )


def _is_too_much(factors: list[Square], design: fmpq_mat | None) -> bool:
    is_hopeless = 9 * factors[0].order ** 4 * _SECONDS_A_STEP > limits.MAX_SECONDS
    return is_hopeless or _seconds(factors, design) > limits.MAX_SECONDS


def _seconds(factors: list[Square], design: fmpq_mat | None) -> float:
    """For the product of a matrix and, if there is one, a covariance.

    A characteristic polynomial takes order**3 steps for each word of its coefficients.
    """
    order, bits = factors[0].order, sum(entry_bits(m.exact) for m in factors)
    lengths = (
        [] if design is None else [entry_bits(fmpq_mat([c])) for c in design.transpose().tolist()]
    )
    columns, gram_bits = len(lengths), 2 * sum(lengths)
    if len(factors) > 1:
        bits, columns = bits + 2 * gram_bits, 0
    length = order * (bits + 2) + gram_bits
    steps = (3 + columns / 2) * order**3 * order * (bits + 2) + 60 * columns**3 * order * length
    return float(_SECONDS_A_STEP * (steps + 3 * order * length**1.5))
