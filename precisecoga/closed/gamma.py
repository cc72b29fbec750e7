"""Values that are rational or infinite. No enclosure can settle a zero or an exact tie."""

import math
from collections.abc import Sequence
from fractions import Fraction

from precisecoga.basics.exact import Point
from precisecoga.basics.names import LOG_QUANTILES, LOWER_QUANTILES, QUANTILES
from precisecoga.parameters import Terms

ZERO, ONE = Fraction(0), Fraction(1)

# Beyond these the checks below get slow, and enclosures answer all but an exact tie.
_MAX_FACTORS = 100
_MAX_POWER_BITS = 200_000


def exact_value(terms: Terms, function: str, x: Point) -> Point | None:
    """The value if it is known exactly, else None."""
    if function in QUANTILES:
        end = end_named(function, x)
        if not terms.shapes or end < 0:
            return ZERO
        return math.inf if end else None
    if isinstance(x, float) or x.numerator <= 0 or not terms.shapes:
        return with_logarithm(function, _outside_or_on_edge(terms, function.removeprefix("log"), x))
    if len(terms.shapes) == 1 and function in ("logpdf", "logsf"):
        return _rational_logarithm(terms.shapes[0], terms.scales[0], function, x)
    return None


def end_named(function: str, argument: Point) -> int:
    """-1 or 1 if a quantile is the lower or the upper end of the support, and else 0."""
    never, surely = (-math.inf, 0) if function in LOG_QUANTILES else (0, 1)
    end = (argument == surely) - (argument == never)
    return end if function in LOWER_QUANTILES else -end


def with_logarithm(function: str, value: Point | None) -> Point | None:
    """From an exact density or tail, the function's value if that is exact too."""
    if value is None or not function.startswith("log"):
        return value
    logarithms: dict[Point, Point] = {ZERO: -math.inf, ONE: ZERO, math.inf: math.inf}
    return logarithms.get(value)


def _outside_or_on_edge(terms: Terms, function: str, x: Point) -> Point | None:
    if function != "pdf":
        is_past_all_mass = x > 0 or (x == 0 and not terms.shapes)
        return ONE if is_past_all_mass == (function == "cdf") else ZERO
    if x != 0 or terms.total_shape > 1:
        return ZERO
    return math.inf if terms.total_shape < 1 else rational_powers(terms.scales, terms.shapes)


def _rational_logarithm(
    shape: Fraction, scale: Fraction, function: str, x: Fraction
) -> Fraction | None:
    """-x/scale, where the factor in front of exp(-x/scale) is exactly 1."""
    if function == "logsf":
        return -x / scale if shape == 1 else None
    size = sum(part.bit_length() for part in (*x.as_integer_ratio(), *scale.as_integer_ratio()))
    if shape.denominator != 1 or (shape - 1) * size > _MAX_POWER_BITS:
        return None
    power = shape.numerator - 1
    return -x / scale if (x / scale) ** power == scale * math.factorial(power) else None


def rational_powers(scales: Sequence[Fraction], shapes: Sequence[Fraction]) -> Fraction | None:
    """prod scale**-shape, if rational: over coprime bases, each power must then be rational."""
    if len(shapes) > _MAX_FACTORS:
        return None
    pending: list[tuple[int, Fraction]] = []
    for shape, scale in zip(shapes, scales, strict=True):
        pending += [(scale.numerator, -shape), (scale.denominator, shape)]
    coprime: dict[int, Fraction] = {}
    while pending:
        base, power = pending.pop()
        if base == 1 or not power:
            continue
        other = next((known for known in coprime if math.gcd(known, base) > 1), None)
        if other is None:
            coprime[base] = power
            continue
        shared, other_power = math.gcd(other, base), coprime.pop(other)
        pending += [
            (shared, power + other_power),
            (base // shared, power),
            (other // shared, other_power),
        ]
    product = ONE
    for base, power in coprime.items():
        root = _integer_root(base, power.denominator)
        if root is None:
            return None
        product *= Fraction(root) ** power.numerator
    return product


def _integer_root(value: int, degree: int) -> int | None:
    if degree > value.bit_length():
        return None
    root = 1 << -(-value.bit_length() // degree)
    while (better := ((degree - 1) * root + value // root ** (degree - 1)) // degree) < root:
        root = better
    return root if root**degree == value else None
