"""Naming the first trait that makes a value hard to compute in doubles."""

from collections.abc import Sequence
from fractions import Fraction

from precisecoga.basics.exact import Point, log10
from precisecoga.basics.functions import Described
from precisecoga.distributions.continuous import Continuous


def is_edge(distribution: Continuous, x: Point) -> bool:
    first, last = distribution.support()
    return not first < x < last


def trait(function: Described, shapes: Sequence[Fraction], scales: Sequence[Fraction]) -> str:
    spread = scales[-1] / scales[0] if scales else 1
    traits = {
        "quantiles": function.takes_level,
        "many-terms": len(shapes) >= 30,
        "tiny-shapes": min(shapes, default=1) < Fraction(1, 20),
        "large-shapes": max(shapes, default=1) >= 100,
        "wide-scales": spread >= 1000,
        "close-scales": 1 < spread < Fraction(101, 100),
    }
    return next((name for name, is_present in traits.items() if is_present), "")


def tail(distribution: Continuous, function: Described, x: Point, value: float, unit: Point) -> str:
    value = abs(value)
    # A density is made free of units first.
    if function.is_density and not function.is_log and unit:
        value *= 10 ** max(-300.0, min(log10(Fraction(unit)), 300.0))
    has_log = function.is_log or function.takes_log
    if value < 1e-8 or (value > 18 if has_log else 0 <= 1 - value < 1e-8):
        return "upper-tail" if x > distribution.mean() else "lower-tail"
    return ""
