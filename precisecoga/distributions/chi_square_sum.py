"""Certified values of a sum of chi-squares, whose terms are exact or come from matrices."""

import math
from abc import abstractmethod
from fractions import Fraction
from functools import partial

from flint import arb

from precisecoga.basics.exact import BITS_PER_DIGIT, Point, moved
from precisecoga.basics.functions import Described, Kind, described
from precisecoga.basics.names import CERTIFIED_METHODS
from precisecoga.certified import functions
from precisecoga.certified.arbs import Exact, less, precision, rational, size_in_bits
from precisecoga.certified.chi_square.law import ChiSquareLaw
from precisecoga.certified.chi_square.quantile import ChiSquareQuantiles
from precisecoga.certified.law import Loss
from precisecoga.distributions.driver import Driven, Request
from precisecoga.exact_values.chi_square import Outline, side_of
from precisecoga.result import Outcome, answered, exact_result


class ChiSquareSum(Driven):
    """In the methods that a subclass supplies, x is measured from `_loc`."""

    _loc: Fraction

    @property
    @abstractmethod
    def _outline(self) -> Outline: ...

    @abstractmethod
    def _contour(self) -> ChiSquareLaw: ...

    @abstractmethod
    def _exact(self, function: Described, x: Fraction, *, is_quick: bool) -> Point | None:
        """A value inside the support, if it is known exactly; `is_quick` leaves out slow ways."""

    @abstractmethod
    def _at_the_end(self, function: Described, digits: int) -> Outcome:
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

    def _at(self, request: Request, points: list[Point]) -> list[Outcome]:
        is_level = request.function.takes_level
        return super()._at(request, points if is_level else self._centered(points))

    def _side(self, x: Point) -> int:
        return side_of(self._outline, x)

    def _end(self, side: int, digits: int) -> Outcome:
        return exact_result(self._support()[side > 0], digits)

    def _special(self, request: Request, x: Point, side: int) -> Outcome | None:
        function, outline = request.function, self._outline
        if x or function.is_quantile:
            return None
        if function.is_density and not outline.has_normal_term and outline.total_shape <= 1:
            if not (side and outline.total_shape == 1):
                return exact_result(math.inf, request.digits)
            return self._at_the_end(function, request.digits)
        if self._sign:
            return None if side else self._at_the_end(function, request.digits)
        if request.method in CERTIFIED_METHODS:
            return request.exactly(self._exact(function, Fraction(0), is_quick=True))
        return None

    def _route(self, request: Request, points: list[Fraction]) -> list[Outcome]:
        function, digits, method, _ = request
        if method not in ("auto", "contour"):
            return [self._not_for(method)] * len(points)
        law = self._contour()
        if function.is_quantile:
            search, cancelled = ChiSquareQuantiles(law, self._mass_below_loc), law.weight_bits // 2
            return functions.quantiles(search, function, points, digits, self._loc, 1, cancelled)
        exact = partial(self._exact, function, is_quick=False)
        return functions.evaluate(law, function, points, digits, method, exact)

    def _mass_below_loc(self) -> Fraction | None:
        mass = None if self._sign else self._exact(described("cdf"), Fraction(0), is_quick=False)
        return None if mass is None else Fraction(mass)

    def _inside(self, lower: Fraction, upper: Fraction, digits: int, method: str) -> Outcome:
        if method == "series":
            return self._not_for(method)
        ends = lower - self._loc, upper - self._loc
        return functions.between(self._contour(), *ends, digits, method)

    def _smaller_loss(self, x: Exact, bits: int, method: str) -> Loss:
        if method == "series":
            answered(self._not_for(method))
        return self._contour().loss(less(x, self._loc), bits)

    def _density_over(self, x: arb, digits: int) -> arb:
        bits = math.ceil(digits * BITS_PER_DIGIT)
        with precision(x.bits() + bits):
            centered = x - rational(self._loc)
        if centered.contains(0) and not self._outline.has_normal_term:
            return arb.nan()  # the density may jump at loc
        law = self._contour()
        with precision(53):
            # Beside loc, the normal term sets the scale on which the density changes.
            scale = abs(centered.mid()) + arb(law.terms.variance).sqrt()
            accuracy = size_in_bits(scale) - size_in_bits(centered.rad())
        return (
            law.at(Kind.DENSITY, centered, min(bits, accuracy + 16)) if accuracy > 2 else arb.nan()
        )
