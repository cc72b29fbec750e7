"""Whether a matrix is a covariance, and the exact repair of one that round-off has spoiled."""

from bisect import bisect_left
from collections.abc import Iterator, Mapping
from fractions import Fraction
from types import MappingProxyType
from typing import NamedTuple

from flint import arb, fmpq, fmpq_mat, fmpq_poly

from precisecoga.certified.arbs import precision, rational
from precisecoga.certified.matrices import costs
from precisecoga.certified.matrices.algebra import (
    on_span,
    trace_of_product,
)
from precisecoga.certified.matrices.definiteness import Definiteness
from precisecoga.certified.matrices.exact.roots import between, count_above
from precisecoga.certified.matrices.least_eigenvalue import least_eigenvalue
from precisecoga.certified.matrices.slices import power_of_two
from precisecoga.certified.matrices.square import Square

# As powers of 1/2: the least and the most that a repair adds to the variances, the share of the
# largest entry below which a row can be round-off, and the share of a squared mean that is.
_LEAST_LOAD, _MOST_LOAD, _NOISE, _NOISE_OF_A_MEAN = 60, 20, 40, 46
# Nine digits give back any number of single precision.
_SINGLE_DIGITS = 9


class Covariance(NamedTuple):
    matrix: Square
    # If not, it may be singular.
    is_definite: bool
    # What was repaired, if anything.
    note: str = ""
    # For each variable that was taken for round-off, the variance that its row suggests.
    doubted: Mapping[int, fmpq] = MappingProxyType({})


class _Raised(NamedTuple):
    matrix: Square
    is_definite: bool
    # The k of the 2^-k that was added, or 0 if nothing was.
    load: int


def checked(given: Square, repair: bool) -> Covariance:
    matrix, skew = given.with_transpose(1), given.with_transpose(-1)
    definiteness = Definiteness(matrix)
    sign = definiteness.sign()
    if skew.is_zero and sign >= 0:
        return Covariance(given, sign > 0)
    repaired = _repaired(given, matrix, skew, definiteness)
    if repaired and repair:
        return repaired
    faults = [] if skew.is_zero else [_asymmetry(skew)]
    if sign < 0:
        faults.append(_negative_eigenvalue(matrix))
    fault = f"covariance {' and '.join(faults)}, beside a largest entry of {_shown(_top(given))}"
    if repaired:
        raise ValueError(
            f"{fault}; if that is round-off, repair=True (or --repair) mends it exactly"
        )
    advice = (
        ". For the sum of squares of variables with these correlations R, give matrix=R and no "
        "covariance: that takes the eigenvalues of R as they are"
    )
    raise ValueError(
        f"{fault}; that is too far from a covariance for repair=True to mend{advice * (sign < 0)}"
    )


def is_known(variance: Fraction | float, suggested: fmpq, mean: Fraction) -> bool:
    """Whether a variance is what round-off leaves of E X^2 - (E X)^2 for a constant X."""
    return variance <= 0 and suggested * 2**_NOISE_OF_A_MEAN <= rational(mean) ** 2


def check_negligible(
    doubted: Mapping[int, fmpq], matrix: fmpq_mat, gradient: fmpq_mat, covariance: fmpq_mat
) -> None:
    """Refuse a repair that took for round-off a variable on which this form depends.

    The form is Y'AY + g'Y in the centred vector Y, which has the repaired covariance. Erasing a
    variable may change its variance by no larger a share than raising the variances may.
    """
    order, product = matrix.nrows(), matrix * covariance
    variance = 2 * trace_of_product(product, product) + on_span(covariance, gradient)[0, 0]
    for k, size in doubted.items():
        others = (matrix[k, j] ** 2 * doubted.get(j, covariance[j, j]) for j in range(order))
        through_others = size * (gradient[k, 0] ** 2 + sum(others, fmpq(0)))
        by_itself = (matrix[k, k] * size) ** 2
        if max(through_others * 2**_MOST_LOAD, by_itself * 4**_MOST_LOAD) > variance:
            raise ValueError(
                f"row {k} of the covariance is tiny and does not fit the other rows, but the form "
                "depends on it; that is too far from a covariance for repair=True to mend"
            )


def _repaired(
    given: Square, matrix: Square, skew: Square, definiteness: Definiteness
) -> Covariance | None:
    order, noise, variances = matrix.order, _top(given) / 2**_NOISE, matrix.diagonal
    steps = [] if skew.is_zero else ["averaged with its transpose"]
    doubted = set()
    for i, j, gap in _wide_gaps(skew, variances) if steps else ():
        if gap**2 * 4**_MOST_LOAD > abs(variances[i] * variances[j]):
            if gap > noise:
                return None
            doubted.add(min(i, j, key=lambda k: abs(variances[k])))
    # Single precision errs by 2^-20 in an entry, and so by `order` times that in an eigenvalue.
    most = _MOST_LOAD - ((order - 1).bit_length() if _is_single_precision(given) else 0)
    raised = _raised(matrix, definiteness, most)
    is_heavy = raised is None or 0 < raised.load < _MOST_LOAD
    if is_heavy and (silent := [k for k in range(order) if _is_noise(matrix, k, noise)]):
        zeroed = matrix.without(silent)
        if lighter := _raised(zeroed, Definiteness(zeroed), _MOST_LOAD if raised else most):
            raised = lighter
            steps.append(f"rows of round-off set to 0: {len(silent)}")
            doubted.update(silent)
    if raised is None:
        return None
    if raised.load:
        steps.append(f"variances raised by at most 2^-{raised.load} of themselves")
    sizes = {k: _suggested_variance(given, k, doubted) for k in doubted}
    note = f"covariance repaired: {'; '.join(steps)}"
    return Covariance(raised.matrix, raised.is_definite, note, sizes)


def _raised(matrix: Square, definiteness: Definiteness, most: int) -> _Raised | None:
    """With the least load that makes it semidefinite, unless that is above 2^-most."""
    if (sign := definiteness.sign()) >= 0:
        return _Raised(matrix, sign > 0, 0)
    loads = range(most, _LEAST_LOAD + 1)
    enough = bisect_left(loads, True, key=lambda k: definiteness.sign(fmpq(1, 2**k)) < 0)
    if not enough:
        return None
    share = fmpq(1, 2 ** loads[enough - 1])
    raised = matrix.plus_diagonal([size * share for size in definiteness.sizes])
    return _Raised(raised, definiteness.sign(share) > 0, loads[enough - 1])


def _is_single_precision(matrix: Square) -> bool:
    """Whether each entry is a float32, or is written with no more digits than one."""
    import numpy as np

    scaled, exponent = matrix.rough()
    with np.errstate(all="ignore"):
        rough = np.ldexp(scaled, exponent).ravel()
        others = map(float, rough[rough != rough.astype(np.float32)])
    return all(float(f"{entry:.{_SINGLE_DIGITS}g}") == entry for entry in others)


def _suggested_variance(given: Square, k: int, doubted: set[int]) -> fmpq:
    """The variance that the variable would need in order to have its covariances."""
    needs = []
    for j, variance in enumerate(given.diagonal):
        entry = max(abs(given.entry(k, j)), abs(given.entry(j, k)))
        needs.append(entry if j in doubted or not variance else entry**2 / abs(variance))
    return max(needs)


def _is_noise(matrix: Square, k: int, noise: fmpq) -> bool:
    """A tiny row whose variance cannot hold its covariances."""
    variances = matrix.diagonal
    if any(abs(matrix.entry(k, j)) > noise for j in (k, *range(matrix.order))):
        return False
    bounds = enumerate(variances[k] * abs(variance) for variance in variances)
    return variances[k] < 0 or any(matrix.entry(k, j) ** 2 > bound for j, bound in bounds)


def _wide_gaps(skew: Square, variances: list[fmpq]) -> Iterator[tuple[int, int, fmpq]]:
    """Between mirrored entries. Only those that are plainly round-off are left out."""
    import numpy as np

    scales = [(v.q.bit_length() - v.p.bit_length()) // 2 for v in variances]
    rough, exponent = skew.rough(scales)
    has_no_unit = np.array([not variance for variance in variances])
    is_wide = np.abs(rough) >= 2.0 ** max(min(-_MOST_LOAD - 5 - exponent, 2), -1100)
    for i, j in np.argwhere(np.triu(is_wide | has_no_unit | has_no_unit[:, None], 1)).tolist():
        yield i, j, 2 * abs(skew.entry(i, j))


def _asymmetry(skew: Square) -> str:
    i, j = sorted(_place_of_the_largest(skew))
    gap = 2 * abs(skew.entry(i, j))
    return f"is not symmetric: its entries [{i}][{j}] and [{j}][{i}] differ by {_shown(gap)}"


def _negative_eigenvalue(matrix: Square) -> str:
    import numpy as np

    if not costs.is_large([matrix]):
        return f"has the negative eigenvalue {_shown(_lowest_root(matrix.exact.charpoly()))}"
    rough, exponent = matrix.rough()
    with precision(53):
        least = least_eigenvalue(rough, *np.linalg.eigh(rough)) * power_of_two(exponent)
        if least.rel_accuracy_bits() > 12:
            return f"has the negative eigenvalue {least.str(2, radius=False)}"
        return f"has a negative eigenvalue, within {least.abs_upper().str(1, radius=False)} of 0"


def _lowest_root(polynomial: fmpq_poly) -> fmpq:
    """To a few digits, where it is negative."""
    mirrored = polynomial(fmpq_poly([0, -1]))
    high = fmpq(2) ** (mirrored.numer().height_bits() + 2)
    low = 1 / high
    while high - low > low / 4096:
        middle = between(low, high)
        low, high = (middle, high) if count_above(mirrored, middle) else (low, middle)
    return -high


def _top(matrix: Square) -> fmpq:
    return abs(matrix.entry(*_place_of_the_largest(matrix)))


def _place_of_the_largest(matrix: Square) -> tuple[int, int]:
    """In size, as far as doubles tell. Of equal ones it is the last."""
    return divmod(
        matrix.order**2 - 1 - int(abs(matrix.rough()[0]).ravel()[::-1].argmax()), matrix.order
    )


def _shown(value: fmpq) -> str:
    with precision(53):
        return arb(value).str(2, radius=False)
