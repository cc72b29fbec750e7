"""Quadratic forms and their ratios. One file may hold both."""

import math
from collections.abc import Iterator, Set
from contextlib import suppress
from fractions import Fraction
from functools import partial
from typing import Any

from precisecoga.basics.exact import Point
from precisecoga.basics.functions import Described
from precisecoga.cases import spacing
from precisecoga.cases.columns import MATRICES, VECTORS, Parameter, Shape
from precisecoga.cases.families import regimes
from precisecoga.cases.families.base import ContinuousFamily, Statement
from precisecoga.cases.values import Matrix, Parameters, identity
from precisecoga.errors import LimitExceeded
from precisecoga.quadratic_form import QuadraticForm
from precisecoga.quadratic_form_ratio import QuadraticFormRatio

_OF_A_FORM, _OF_A_RATIO = ("matrix", "linear", "constant"), ("numerator", "denominator")


_optional = partial(Parameter, is_optional=True)


class FormFamily(ContinuousFamily):
    name, description = "quadratic-form", "quadratic forms"
    declared = (
        _optional("matrix", Shape.MATRIX, "A of the form X'AX + b'X + c."),
        _optional("linear", Shape.VECTOR, "Its b.", 0),
        _optional("constant", Shape.NUMBER, "Its c.", 0),
        _optional("numerator", Shape.MATRIX, "A of the ratio X'AX / X'BX."),
        _optional("denominator", Shape.MATRIX, "Its B.", 1),
        _optional("mean", Shape.VECTOR, "The mean of the normal vector X.", 0),
        _optional("covariance", Shape.MATRIX, "Its covariance, which may be singular.", 1),
        _optional("design", Shape.COLUMNS, "X is the residual after least squares on these."),
        _optional("repair", Shape.SWITCH, "Mend a covariance that round-off has spoiled.", 0),
    )

    def is_named_by(self, names: Set[str]) -> bool:
        return "x" in names and not names.isdisjoint(("matrix", "numerator"))

    def build(self, numbers: Parameters) -> QuadraticForm | QuadraticFormRatio:
        is_form = "matrix" in numbers
        if not (is_form or "numerator" in numbers):
            raise ValueError("a form needs a matrix, and a ratio a numerator")
        if stray := [name for name in (_OF_A_RATIO if is_form else _OF_A_FORM) if name in numbers]:
            raise ValueError(f"{stray[0]} does not go with {'matrix' if is_form else 'numerator'}")
        given = self.keywords({n: v for n, v in numbers.items() if n not in VECTORS or v != [0]})
        return QuadraticForm(**given) if is_form else QuadraticFormRatio(**given)

    def default_functions_of(self, distribution: Any) -> tuple[str, ...]:
        return self.default_functions if isinstance(distribution, QuadraticForm) else ("cdf", "sf")

    def bulk(self, distribution: Any) -> list[str]:
        if isinstance(distribution, QuadraticForm):
            with suppress(LimitExceeded):  # a very large form has no exact moments
                return spacing.bulk(distribution)
        low, high = (Fraction(str(x)) for x in distribution.evaluate("ppf", ["0.001", "0.999"], 17))
        return spacing.even_steps(low, high)

    def regime(self, distribution: Any, function: Described, x: Point, value: float) -> str:
        if function.takes_level:
            return "quantiles"
        if not isinstance(distribution, QuadraticForm):
            return "ratios"
        if regimes.is_edge(distribution, x):
            return "edges"
        return regimes.tail(distribution, function, x, value, Fraction(1)) or "forms"

    def restated(self, numbers: Parameters) -> Iterator[Statement]:
        """Without what only repeats a default, for code that has no such parameter."""
        defaults = self._defaults(numbers)
        kept = {name: v for name, v in numbers.items() if v != defaults.get(name)}
        yield Statement(self.name, {n: v for n, v in kept.items() if n not in VECTORS or any(v)})

    def completed(self, numbers: Parameters) -> Parameters:
        filled = self._defaults(numbers) | {
            n: v for n, v in numbers.items() if n not in VECTORS or any(v)
        }
        design = filled.get("design")
        if design and len(design) == len(filled["mean"]):
            filled["design"] = Matrix(design, 1)
        return filled

    def _defaults(self, numbers: Parameters) -> Parameters:
        order = math.isqrt(len(numbers.get("matrix") or numbers["numerator"]))
        others, filled = _OF_A_RATIO if "matrix" in numbers else _OF_A_FORM, Parameters()
        for parameter in self.declared:
            name, value = parameter.name, parameter.default
            if value is not None and name in MATRICES:
                filled[name] = identity(order)
            elif value is not None:
                filled[name] = [Fraction(value)] * (order if name in VECTORS else 1)
        return {name: values for name, values in filled.items() if name not in others}
