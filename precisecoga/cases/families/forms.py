"""Quadratic forms and their ratios. One file may hold both."""

import math
from collections.abc import Iterator, Set
from fractions import Fraction
from typing import Any

from precisecoga.basics.exact import Point
from precisecoga.basics.names import CERTIFIED_METHODS, QUANTILES
from precisecoga.cases import grids
from precisecoga.cases.columns import MATRICES, SCALARS, VECTORS
from precisecoga.cases.families import regimes
from precisecoga.cases.families.base import ContinuousFamily, Statement
from precisecoga.cases.values import Matrix, Parameters, rows_of
from precisecoga.quadratic_form import QuadraticForm
from precisecoga.quadratic_form_ratio import QuadraticFormRatio

_OF_A_FORM, _OF_A_RATIO = ("matrix", "linear", "constant"), ("numerator", "denominator")


class FormFamily(ContinuousFamily):
    name, description = "quadratic-form", "quadratic forms"
    parameters = optional = (*_OF_A_FORM, *_OF_A_RATIO, "mean", "covariance", "design", "repair")
    methods = CERTIFIED_METHODS

    def is_named_by(self, names: Set[str]) -> bool:
        return "x" in names and not names.isdisjoint(("matrix", "numerator"))

    def build(self, numbers: Parameters) -> QuadraticForm | QuadraticFormRatio:
        is_form = "matrix" in numbers
        if not (is_form or "numerator" in numbers):
            raise ValueError("a form needs a matrix, and a ratio a numerator")
        if stray := [name for name in (_OF_A_RATIO if is_form else _OF_A_FORM) if name in numbers]:
            raise ValueError(f"{stray[0]} does not go with {'matrix' if is_form else 'numerator'}")
        given: dict[str, Any] = {}
        for name, values in numbers.items():
            if name in SCALARS and len(values) != 1:
                raise ValueError(f"{name} is one number, not {len(values)}")
            if name in MATRICES:
                given[name] = rows_of(values, lambda entry: entry)
            else:
                given[name] = values[0] if name in SCALARS or values == [0] else values
        return QuadraticForm(**given) if is_form else QuadraticFormRatio(**given)

    def default_functions_of(self, law: Any) -> tuple[str, ...]:
        return self.default_functions if isinstance(law, QuadraticForm) else ("cdf", "sf")

    def bulk(self, law: Any) -> list[str]:
        if isinstance(law, QuadraticForm):
            return grids.bulk(law)
        low, high = (Fraction(str(x)) for x in law.evaluate("ppf", ["0.001", "0.999"], 17))
        return grids.even_steps(low, high)

    def regime(self, law: Any, function: str, x: Point, value: float) -> str:
        if function in QUANTILES:
            return "quantiles"
        if not isinstance(law, QuadraticForm):
            return "ratios"
        if regimes.is_edge(law, x):
            return "edges"
        return regimes.tail(law, function, x, value, Fraction(1)) or "forms"

    def restated(self, numbers: Parameters) -> Iterator[Statement]:
        """Without what only repeats a default, for code that has no such parameter."""
        defaults = _defaults(numbers)
        kept = {name: v for name, v in numbers.items() if v != defaults.get(name)}
        yield Statement(self.name, {n: v for n, v in kept.items() if n not in VECTORS or any(v)})

    def completed(self, numbers: Parameters) -> Parameters:
        filled = _defaults(numbers) | {
            n: v for n, v in numbers.items() if n not in VECTORS or any(v)
        }
        design = filled.get("design")
        if design and len(design) == len(filled["mean"]):
            filled["design"] = Matrix(design, 1)
        return filled


def _defaults(numbers: Parameters) -> Parameters:
    order = math.isqrt(len(numbers.get("matrix") or numbers["numerator"]))
    identity = Matrix((Fraction(k % (order + 1) == 0) for k in range(order**2)), order)
    zeros: list[Point] = [Fraction(0)] * order
    shared: Parameters = {"mean": zeros, "covariance": identity, "repair": zeros[:1]}
    if "matrix" in numbers:
        return shared | {"linear": zeros, "constant": zeros[:1]}
    return shared | {"denominator": identity}
