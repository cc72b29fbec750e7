"""What `printed` needs beside its formulas: their inputs, guard digits, and where a sum ends."""

import functools
import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Literal, ParamSpec

from mpmath import mp
from mpmath.libmp import NoConvergence

from precisecoga.basics import limits
from precisecoga.basics.exact import Number, Numbers, log10, to_count, to_double
from precisecoga.basics.signatures import mpf
from precisecoga.errors import CannotAnswer, NotApplicable
from precisecoga.formulas import bounds
from precisecoga.formulas.support.gamma import positive
from precisecoga.formulas.support.truncation import first_below
from precisecoga.mpfs import Mpf
from precisecoga.parameters import merged, read_mixture, read_pairs
from precisecoga.system.arithmetic import with_standard_arithmetic
from precisecoga.system.threads import GlobalSetting

_P = ParamSpec("_P")

MOST_1F1_TERMS = 20_000
_GUARD_DIGITS, _MOST_DIGITS, _LARGEST_SHAPE = 12, 3_000, 10**6
# At 100 digits: of a single series, and of all the terms of a multiple one.
_MOST_TERMS, _MOST_PRODUCTS = 5_000, 2_000_000

_precision = GlobalSetting(lambda: mp.prec, lambda bits: setattr(mp, "prec", bits))


def with_guard_digits(formula: Callable[_P, Mpf]) -> Callable[_P, mpf]:
    """Reading the inputs raises the global precision. This restores it, and rounds to it."""

    formula.__annotations__["return"] = mpf  # for help()

    @functools.wraps(formula)
    @with_standard_arithmetic
    def run(*args: _P.args, **kwargs: _P.kwargs) -> mpf:
        with _precision.changed_to(None):
            bits = mp.prec
            try:
                rounded: mpf = mp.mpf(formula(*args, **kwargs), prec=bits)
            except NoConvergence:
                raise _too_long("mpmath's hyp1f1") from None
            except ValueError as error:
                if "failed to converge" not in str(error):  # as mpmath says of its precision
                    raise
                raise _too_long("mpmath's hyp1f1") from None
            return rounded

    return run


def real(value: Fraction | int) -> Mpf:
    return mp.mpf(value.numerator) / value.denominator


def gamma_sum(shapes: Numbers, scales: Numbers, x: Number) -> tuple[list[Mpf], list[Mpf], Mpf]:
    """Positive shapes, distinct scales in rising order, and the point."""
    alpha, beta = merged(read_pairs(shapes, scales))
    if not alpha:
        raise ValueError("shapes are all zero")
    return _guarded(alpha, beta, positive(x, "x"))


def two_terms(
    shapes: Numbers, scales: Numbers, x: Number, *, in_their_order: bool = False
) -> tuple[list[Mpf], list[Mpf], Mpf]:
    if in_their_order:
        alpha, beta = map(list, zip(*read_pairs(shapes, scales), strict=True))
        alpha, beta, x = _guarded(alpha, [positive(b, "a scale") for b in beta], positive(x, "x"))
    else:
        alpha, beta, x = gamma_sum(shapes, scales, x)
    return *_as_two(alpha, beta), x


def mixture(
    weights: Numbers, scales: Numbers, t: Number, n: int, *, from_cdfs: bool = False
) -> tuple[list[Mpf], list[Mpf], Mpf, int]:
    found, time = read_mixture(weights, scales), positive(t, "t")
    n, count = to_count(n, "n", 0, _LARGEST_SHAPE), len(found.scales)
    ticks = to_double(time / found.scales[0])
    if from_cdfs:
        # A cdf less its raised one is at least exp(-t / scale) of it.
        _add_digits(to_double(time / found.scales[-1]) / math.log(10))
        length = min(ticks, 1e9) + 2 * mp.dps
        cdfs = 2 * math.comb(min(n, 10**4) + count, min(count, 20) - 1)
        seconds = cdfs * (0.02 + 3e-4 * length + 2e-6 * length**2 * (count > 2))
    else:
        seconds = (n + 1) * (1e-3 + 3e-6 * min(ticks + n, MOST_1F1_TERMS))
    _add_digits(math.log10(n + 1))
    p, beta, t = _guarded(found.weights, found.scales, time)
    if seconds * _slowdown() > limits.MAX_SECONDS:
        raise _too_long(f"the sum for n = {n:,}")
    return p, beta, t, n


def two_components(
    weights: Numbers, scales: Numbers, t: Number, n: int, *, from_cdfs: bool = False
) -> tuple[list[Mpf], list[Mpf], Mpf, int]:
    _as_two([*read_mixture(weights, scales).weights], [1])  # before any refusal of its size
    p, beta, t, n = mixture(weights, scales, t, n, from_cdfs=from_cdfs)
    return *_as_two(p, beta), t, n


def last_index(
    function: Literal["density", "cdf"],
    alpha: list[Mpf],
    beta: list[Mpf],
    x: Mpf,
    dimensions: int | None = None,
) -> int:
    """The first index at which Moschopoulos' bound on the rest is below the value's last digit.

    Jensen's inequality puts the value above a multiple of one gamma density or cdf.
    """
    rho = mp.fsum(alpha)
    scale = rho / mp.fsum(a / b for a, b in zip(alpha, beta, strict=True))
    floor = mp.fprod((scale / b) ** a for a, b in zip(alpha, beta, strict=True))
    z = x / scale
    if function == "density":
        floor *= z**rho * mp.exp(-z) / mp.gamma(rho) / x
    else:  # the first term of its series, or a half beyond the mean
        floor *= z**rho * mp.exp(-z) / mp.gamma(rho + 1) if z < rho else 0.5
    bound = {"density": bounds.density_bound, "cdf": bounds.cdf_bound}[function]
    most = _MOST_TERMS / math.sqrt(_slowdown())
    if dimensions:
        most = min(10 * most, (_MOST_PRODUCTS / _slowdown()) ** (1 / dimensions) - 1)
    return _first(lambda m: bound(alpha, beta, x, m, digits=5), floor * mp.eps, 0, int(most))


def last_kernel(kernel: Callable[[int], Mpf], first_weight: Mpf, peak: Mpf) -> int:
    """For any weights that sum to 1. Past their `peak`, the kernels fall, and bound the rest."""
    most, tolerance = int(2 * _MOST_TERMS / _slowdown()), first_weight * kernel(0) * mp.eps
    return _first(lambda m: kernel(m + 1), tolerance, int(min(max(peak, 0), most)) + 1, most)


def _first(bound: Callable[[int], Mpf], tolerance: Mpf, least: int, most: int) -> int:
    """The first index from `least` to `most` at which a falling bound is within the tolerance."""
    refusal = _too_long(f"summing past the index {most:,}")
    if least > most:
        raise refusal
    return least + first_below(
        lambda k: bound(least + k), tolerance, most - least, growth=2, refusal=refusal
    )


def _as_two(amounts: list[Mpf], scales: list[Mpf]) -> tuple[list[Mpf], list[Mpf]]:
    """One term is two, of which the second is nothing."""
    if len(amounts) > 2:
        raise NotApplicable(f"this formula holds for two terms, not {len(amounts)}")
    return ([*amounts, mp.zero], scales * 2) if len(amounts) == 1 else (amounts, scales)


def _guarded(
    amounts: Sequence[Fraction], scales: Sequence[Fraction], x: Fraction
) -> tuple[list[Mpf], list[Mpf], Mpf]:
    """As mpfs, with guard digits for large exponents, close or distant scales, and tiny shapes."""
    if max(amounts) > _LARGEST_SHAPE:
        raise _too_long(f"a shape above {_LARGEST_SHAPE:,}")
    smallest, total = min(scales), sum(amounts, Fraction(1))
    exponent = x / smallest + total * Fraction(1 + abs(log10(x)) + abs(log10(smallest)))
    apart = max((abs(log10(b / smallest - 1)) for b in scales if b != smallest), default=0)
    tiniest = min(min((a for a in amounts if a), default=total), Fraction(1))
    _add_digits(_GUARD_DIGITS + log10(exponent) + 2 * apart + 2 * log10(total / tiniest))
    return [*map(real, amounts)], [*map(real, scales)], real(x)


def _add_digits(digits: float) -> None:
    if mp.dps + digits > _MOST_DIGITS:
        raise _too_long(f"working with over {_MOST_DIGITS:,} digits")
    mp.dps += math.ceil(digits)


def _slowdown() -> float:
    return max(math.pow(mp.dps / 100, 1.5), 1.0)


def _too_long(what: str) -> CannotAnswer:
    return CannotAnswer(
        f"{what} would take this printed formula too long; GammaSum and Renewal have no such limit"
    )
