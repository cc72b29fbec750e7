"""The steps that every function of every distribution takes: an exact value, or else a route."""

from abc import ABC, abstractmethod
from fractions import Fraction
from typing import NamedTuple

from precisecoga.basics.exact import Point
from precisecoga.basics.functions import Described
from precisecoga.errors import CannotAnswer, NotApplicable
from precisecoga.exact_values.edges import outside, with_logarithm
from precisecoga.parameters import Truncation
from precisecoga.result import Outcome, exact_result


class Request(NamedTuple):
    """All of a question but its point."""

    function: Described
    digits: int
    method: str = "auto"
    cut: Truncation | None = None

    def exactly(self, value: Point | None) -> Outcome | None:
        return None if value is None else exact_result(value, self.digits)

    def no_quantiles(self) -> CannotAnswer:
        return NotApplicable(f"the method {self.method!r} has no quantiles; 'auto' certifies them")


class Driven(ABC):
    """A distribution that answers four questions about itself. `_at` does the rest."""

    @abstractmethod
    def _side(self, x: Point) -> int:
        """1 if no mass lies above x, -1 if none lies at or below it, and else 0."""

    @abstractmethod
    def _end(self, side: int, digits: int) -> Outcome:
        """The lower (-1) or upper (1) end of the support."""

    def _special(self, request: Request, x: Point, side: int) -> Outcome | None:
        """An atom or a closed form. For a quantile, x is a level inside its range, and side 0."""
        return None

    @abstractmethod
    def _route(self, request: Request, points: list[Fraction]) -> list[Outcome]:
        """At points inside the support, or at a quantile's levels."""

    def _at(self, request: Request, points: list[Point]) -> list[Outcome]:
        """A result or a refusal for each checked point."""
        find = self._known_quantile if request.function.is_quantile else self._known_value
        known = [find(request, x) for x in points]
        pairs = zip(points, known, strict=True)
        inside = [x for x, value in pairs if value is None and isinstance(x, Fraction)]
        found = iter(self._route(request, inside) if inside else ())
        return [next(found) if value is None else value for value in known]

    def _known_value(self, request: Request, x: Point) -> Outcome | None:
        side, function = self._side(x), request.function
        if (special := self._special(request, x, side)) is not None or not side:
            return special
        return request.exactly(with_logarithm(function, outside(function.base, side)))

    def _known_quantile(self, request: Request, level: Point) -> Outcome | None:
        end = request.function.end_at(level)
        return self._end(end, request.digits) if end else self._special(request, level, 0)
