"""Naming the first trait that makes a value hard to compute in doubles."""

from fractions import Fraction

from precisecoga.exact import Point, log10
from precisecoga.gamma_sum import GammaSum
from precisecoga.names import QUANTILES


def of_gamma_sum(y: GammaSum, function: str, x: Point, value: float) -> str:
    if isinstance(x, float) or x <= 0 or not y.shapes:
        return "edges"
    if function in QUANTILES:
        return "quantiles"
    spread = y.scales[-1] / y.scales[0]
    traits = {
        "many-terms": len(y.shapes) >= 30,
        "tiny-shapes": min(y.shapes) < Fraction(1, 20),
        "large-shapes": max(y.shapes) >= 100,
        "wide-scales": spread >= 1000,
        "close-scales": 1 < spread < Fraction(101, 100),
    }
    for name, is_present in traits.items():
        if is_present:
            return name
    value = abs(value)
    # A density is made free of units first.
    if function == "pdf":
        value *= 10 ** max(-300.0, min(log10(x), 300.0))
    is_remote = value < 1e-8 or (value > 18 if "log" in function else 0 <= 1 - value < 1e-8)
    if is_remote:
        return "upper-tail" if x > y.mean() else "lower-tail"
    return "ordinary"
