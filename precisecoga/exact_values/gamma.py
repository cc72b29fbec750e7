"""The exact values of a gamma sum."""

import math
from fractions import Fraction

from precisecoga.basics.exact import Point
from precisecoga.basics.functions import Described, Kind
from precisecoga.exact_values.edges import ONE, ZERO
from precisecoga.exact_values.powers import rational_powers
from precisecoga.parameters import Terms

# Beyond this the check below gets slow, and enclosures answer all but an exact tie.
_MAX_POWER_BITS = 200_000


def density_at_zero(terms: Terms) -> Point | None:
    if terms.total_shape == 1:
        return rational_powers(terms.scales, terms.shapes)
    return math.inf if terms.total_shape < 1 else ZERO


def exact_quantile(terms: Terms, function: Described, level: Point) -> Point | None:
    """At a level inside its range."""
    if not terms.shapes:
        return ZERO
    is_linear = function.takes_log and function.kind is Kind.UPPER and terms.shapes == (ONE,)
    return -level * terms.scales[0] if is_linear else None


def rational_logarithm(terms: Terms, kind: Kind, x: Fraction) -> Fraction | None:
    """For one term, -x/scale, where the factor in front of exp(-x/scale) is exactly 1."""
    if len(terms.shapes) != 1:
        return None
    (shape,), (scale,) = terms.shapes, terms.scales
    if kind is not Kind.DENSITY:
        return -x / scale if kind is Kind.UPPER and shape == 1 else None
    size = sum(part.bit_length() for part in (*x.as_integer_ratio(), *scale.as_integer_ratio()))
    if shape.denominator != 1 or (shape - 1) * size > _MAX_POWER_BITS:
        return None
    power = shape.numerator - 1
    return -x / scale if (x / scale) ** power == scale * math.factorial(power) else None
