"""The exact values of a gamma sum."""

import math
from fractions import Fraction

from precisecoga.basics.exact import Point
from precisecoga.basics.functions import Described, Kind
from precisecoga.exact_values.edges import ONE, ZERO
from precisecoga.exact_values.powers import rational_powers
from precisecoga.parameters import Terms
from precisecoga.rounding import Beside

# Beyond this the check below gets slow, and enclosures answer all but an exact tie.
_MAX_POWER_BITS = 200_000
_MAX_LEADING_ORDER, _MAX_LEADING_BITS = 100, 400_000


def density_at_zero(terms: Terms) -> Point | None:
    if terms.total_shape == 1:
        return rational_powers(terms.scales, terms.shapes)
    return math.inf if terms.total_shape < 1 else ZERO


def below_leading_power(terms: Terms, function: Described, x: Fraction) -> Beside | None:
    """The density and the cdf lie below the first term of their series in x, if that is rational.

    Near 0 they lie so close to it that only this can break a tie.
    """
    order = terms.total_shape - function.is_density
    if function.is_log or function.kind is Kind.UPPER or order.denominator != 1:
        return None
    size = sum(part.bit_length() for part in x.as_integer_ratio())
    if x > terms.scales[0] or order > _MAX_LEADING_ORDER or order * size > _MAX_LEADING_BITS:
        return None
    front = rational_powers(terms.scales, terms.shapes)
    if front is None:
        return None
    return Beside(front * x**order.numerator / math.factorial(order.numerator), -1)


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
