"""Certified values of a sum of chi-squares, whose terms are exact or come from matrices."""

import math
from abc import ABC, abstractmethod
from fractions import Fraction

from precisecoga.basics.exact import Point, moved
from precisecoga.basics.names import CERTIFIED_METHODS, QUANTILES, parsed
from precisecoga.certified import functions
from precisecoga.certified.chi_square.law import ChiSquareLaw
from precisecoga.certified.chi_square.quantile import ChiSquareQuantiles
from precisecoga.exact_values.chi_square import Outline, on_edge
from precisecoga.exact_values.edges import end_named, with_logarithm
from precisecoga.parameters import Truncation
from precisecoga.result import Outcome, exact_result


class ChiSquareSum(ABC):
    """In the methods that a subclass supplies, x is measured from `_loc`."""

    _loc: Fraction

    @property
    @abstractmethod
    def _outline(self) -> Outline: ...

    @abstractmethod
    def _contour(self) -> ChiSquareLaw: ...

    @abstractmethod
    def _exact(self, function: str, x: Fraction, *, is_quick: bool) -> Point | None:
        """A value inside the support, if it is known exactly; `is_quick` leaves out slow ways."""

    @abstractmethod
    def _at_the_end(self, function: str, digits: int) -> Outcome:
        """At loc, for weights of one sign: an atom, or the density where the df sum to 2."""

    @abstractmethod
    def _not_for(self, method: str) -> Outcome: ...

    @property
    def _sign(self) -> int:
        """1 or -1 if Q - loc never has the other sign, and else 0."""
        if not self._outline.reaches_below:
            return 1
        return 0 if self._outline.reaches_above else -1

    def _support(self) -> tuple[Point, Point]:
        first = -math.inf if self._outline.reaches_below else self._loc
        return first, math.inf if self._outline.reaches_above else self._loc

    def _centered(self, points: list[Point]) -> list[Point]:
        return [moved(x, -self._loc) for x in points] if self._loc else points

    def _at(
        self, function: str, points: list[Point], digits: int, method: str, cut: Truncation | None
    ) -> list[Outcome]:
        points = points if function in QUANTILES else self._centered(points)
        known = [self._known(function, x, digits, method) for x in points]
        inside = [Fraction(x) for x, value in zip(points, known, strict=True) if value is None]
        found = iter(self._route(function, inside, digits, method, cut) if inside else ())
        return [next(found) if value is None else value for value in known]

    def _known(self, function: str, x: Point, digits: int, method: str) -> Outcome | None:
        if function in QUANTILES:
            end = end_named(function, x)
            return exact_result(self._support()[end > 0], digits) if end else None
        edge = on_edge(self._outline, parsed(function).base, x)
        value = with_logarithm(function, edge)
        if edge is None and not x:
            if self._sign:
                return self._at_the_end(function, digits)
            if method in CERTIFIED_METHODS:
                value = self._exact(function, Fraction(0), is_quick=True)
        return None if value is None else exact_result(value, digits)

    def _route(
        self,
        function: str,
        points: list[Fraction],
        digits: int,
        method: str,
        cut: Truncation | None,
    ) -> list[Outcome]:
        if method not in ("auto", "contour"):
            return [self._not_for(method)] * len(points)
        law = self._contour()
        if function in QUANTILES:
            search, cancelled = ChiSquareQuantiles(law, self._mass_below_loc), law.weight_bits // 2
            return functions.quantiles(search, function, points, digits, self._loc, 1, cancelled)
        return functions.evaluate(
            law,
            function,
            points,
            digits,
            method,
            lambda x: self._exact(function, x, is_quick=False),
        )

    def _mass_below_loc(self) -> Fraction | None:
        mass = None if self._sign else self._exact("cdf", Fraction(0), is_quick=False)
        return None if mass is None else Fraction(mass)

    def _inside(self, lower: Fraction, upper: Fraction, digits: int, method: str) -> Outcome:
        if method == "series":
            return self._not_for(method)
        ends = lower - self._loc, upper - self._loc
        return functions.between(self._contour(), *ends, digits, method)
