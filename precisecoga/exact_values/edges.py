"""What every family has at the ends of its support, and beyond them."""

import math
from fractions import Fraction

from precisecoga.basics.exact import Point
from precisecoga.basics.functions import Described, Kind

ZERO, ONE = Fraction(0), Fraction(1)


def outside(kind: Kind, side: int) -> Fraction:
    """At a point that has all the mass below it (1), or above it (-1)."""
    return ONE if kind.side == -side else ZERO


def with_logarithm(function: Described, value: Point | None) -> Point | None:
    """From an exact density or tail, the function's value if that is exact too."""
    if value is None or not function.is_log:
        return value
    logarithms: dict[Point, Point] = {ZERO: -math.inf, ONE: ZERO, math.inf: math.inf}
    return logarithms.get(value)
