"""Naming the first trait that makes a value hard to compute in doubles."""

from collections.abc import Sequence
from fractions import Fraction

from precisecoga.basics.exact import Point, log10
from precisecoga.basics.names import QUANTILES
from precisecoga.continuous import Continuous
from precisecoga.gamma_sum import GammaSum
from precisecoga.generalized import GeneralizedChiSquare


def of_gamma_sum(y: GammaSum, function: str, x: Point, value: float) -> str:
    if _is_edge(y, x):
        return "edges"
    return _trait(function, y.shapes, y.scales) or _tail(y, function, x, value, x) or "ordinary"


def of_chi_squares(q: GeneralizedChiSquare, function: str, x: Point, value: float) -> str:
    if function not in QUANTILES and _is_edge(q, x):
        return "edges"
    sizes = sorted(map(abs, q.weights))
    shapes = [k / 2 for k in q.df]
    kinds = {
        "normal-term": q.sigma > 0,
        "noncentral": any(q.ncp),
        "at-zero": x == q.loc,
        "signed": bool(q.weights and q.weights[0] < 0),
    }
    kind = next((name for name, is_present in kinds.items() if is_present), "ordinary")
    unit = x - q.loc if kind == "ordinary" else sum(sizes, q.sigma)
    return _trait(function, shapes, sizes) or _tail(q, function, x, value, unit) or kind


def _is_edge(law: Continuous, x: Point) -> bool:
    first, last = law.support()
    return not first < x < last


def _trait(function: str, shapes: Sequence[Fraction], scales: Sequence[Fraction]) -> str:
    spread = scales[-1] / scales[0] if scales else 1
    traits = {
        "quantiles": function in QUANTILES,
        "many-terms": len(shapes) >= 30,
        "tiny-shapes": min(shapes, default=1) < Fraction(1, 20),
        "large-shapes": max(shapes, default=1) >= 100,
        "wide-scales": spread >= 1000,
        "close-scales": 1 < spread < Fraction(101, 100),
    }
    return next((name for name, is_present in traits.items() if is_present), "")


def _tail(law: Continuous, function: str, x: Point, value: float, unit: Point) -> str:
    value = abs(value)
    # A density is made free of units first.
    if function == "pdf":
        value *= 10 ** max(-300.0, min(log10(Fraction(unit)), 300.0))
    if value < 1e-8 or (value > 18 if "log" in function else 0 <= 1 - value < 1e-8):
        return "upper-tail" if x > law.mean() else "lower-tail"
    return ""
