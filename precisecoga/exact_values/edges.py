"""What every family has at the ends of its support."""

import math
from fractions import Fraction

from precisecoga.basics.exact import Point
from precisecoga.basics.names import LOG_QUANTILES, LOWER_QUANTILES, parsed

ZERO, ONE = Fraction(0), Fraction(1)


def end_named(function: str, argument: Point) -> int:
    """-1 or 1 if a quantile is the lower or the upper end of the support, and else 0."""
    never, surely = (-math.inf, 0) if function in LOG_QUANTILES else (0, 1)
    end = (argument == surely) - (argument == never)
    return end if function in LOWER_QUANTILES else -end


def with_logarithm(function: str, value: Point | None) -> Point | None:
    """From an exact density or tail, the function's value if that is exact too."""
    if value is None or not parsed(function).is_log:
        return value
    logarithms: dict[Point, Point] = {ZERO: -math.inf, ONE: ZERO, math.inf: math.inf}
    return logarithms.get(value)
