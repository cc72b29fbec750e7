"""The exact values of a gamma sum."""

import math
from fractions import Fraction

from precisecoga.basics.exact import Point
from precisecoga.basics.names import QUANTILES, parsed
from precisecoga.exact_values.edges import ONE, ZERO, end_named, with_logarithm
from precisecoga.exact_values.powers import rational_powers
from precisecoga.parameters import Terms

# Beyond this the check below gets slow, and enclosures answer all but an exact tie.
_MAX_POWER_BITS = 200_000


def exact_value(terms: Terms, function: str, x: Point) -> Point | None:
    """The value if it is known exactly, else None."""
    if function in QUANTILES:
        end = end_named(function, x)
        if not terms.shapes or end < 0:
            return ZERO
        if not end and function == "ilogsf" and terms.shapes == (ONE,):
            return -x * terms.scales[0]
        return math.inf if end else None
    if isinstance(x, float) or x.numerator <= 0 or not terms.shapes:
        return with_logarithm(function, _outside_or_on_edge(terms, parsed(function).base, x))
    if len(terms.shapes) == 1 and function in ("logpdf", "logsf"):
        return _rational_logarithm(terms.shapes[0], terms.scales[0], function, x)
    return None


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
