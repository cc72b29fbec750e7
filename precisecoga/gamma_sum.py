"""The distribution of a sum of independent gamma variables."""

import math
from fractions import Fraction
from functools import partial, wraps
from typing import TYPE_CHECKING, Any, Self, cast

from flint import arb

from precisecoga.balls.gamma_sums import GammaSumBalls, GammaSumOfBalls, has_inexact_ball
from precisecoga.basics.draws import Size
from precisecoga.basics.exact import Point, to_double
from precisecoga.basics.functions import Need
from precisecoga.basics.matrices import warn_of_labels
from precisecoga.basics.names import CERTIFIED_METHODS, METHODS
from precisecoga.basics.signatures import Reals
from precisecoga.certified import functions
from precisecoga.certified.arbs import Exact
from precisecoga.certified.gamma.law import GammaLaw
from precisecoga.certified.gamma.quantile import GammaQuantiles
from precisecoga.certified.law import Loss
from precisecoga.combining import LONGEST_REPR, Combinable
from precisecoga.distributions import paper
from precisecoga.distributions.driver import Driven, Request
from precisecoga.exact_values import gamma as closed
from precisecoga.exact_values.edges import ZERO, with_logarithm
from precisecoga.parameters import (
    SIGNED_ADVICE,
    ChiSquareTerms,
    FirstTerm,
    Terms,
    merged,
    paired,
    read_pairs,
    read_shapes,
    read_sizes,
)
from precisecoga.result import Outcome, exact_result
from precisecoga.rounding import exact_text
from precisecoga.system.arithmetic import with_standard_arithmetic
from precisecoga.system.threads import cached


class GammaSum(Driven, Combinable):
    """Y = X_1 + ... + X_n, where X_i is gamma with shape `shapes[i]` and scale `scales[i]`.

    Text means its exact decimal or fraction, and a float its exact binary value. One shape may
    serve many scales, and the reverse. Zero shapes drop out, and equal scales merge.

    `y + z`, `y - z`, `c * y`, `y / c` and `y + c` are exact. The operands are independent, so
    `y + y` is not `2 * y`. Sums and positive multiples are a `GammaSum`, and anything else is a
    `GeneralizedChiSquare`.

    A parameter may be any `Ball`. Unless each is exact, the sum then has only `ball`.

    Invalid input raises ValueError, and input past a stated limit raises `LimitExceeded`.

    Parameters
    ----------
    shapes : number or sequence
        The gamma shapes. One number serves every term.
    scales : number or sequence
        The positive scales. One number serves every term.
    rates : number or sequence
        The reciprocals of the scales, in their place.

    Examples
    --------
    >>> y = GammaSum(shapes=["0.2", 2], scales=[4, "3/10"])
    >>> print(y.evaluate("cdf", "3.5", digits=30))
    0.916626011289690469078661022690
    """

    _methods, _solves = METHODS, Need.GAMMA_TERM
    _offers = (*Combinable._offers, _solves)

    @with_standard_arithmetic
    def __init__(
        self, *, shapes: Reals, scales: Reals | None = None, rates: Reals | None = None
    ) -> None:
        warn_of_labels(shapes=shapes, scales=scales, rates=rates)
        pairs = read_pairs(shapes, scales, rates)
        self._terms, self._first = Terms(*merged(pairs)), FirstTerm(pairs[0][1], pairs[0][0], ZERO)

    if not TYPE_CHECKING:  # type checkers take the arguments' types from __init__

        @wraps(__init__, assigned=())  # for its signature; unpickling gives no arguments
        def __new__(cls, *by_position, **given):
            if cls is GammaSum and not by_position and has_inexact_ball(*given.values()):
                return GammaSumOfBalls(GammaSum, given)
            return super().__new__(cls)

    @classmethod
    def _of(cls, terms: Terms) -> Self:
        built = object.__new__(cls)
        built._terms = terms
        return built

    @classmethod
    @with_standard_arithmetic
    def weighted_chi_square(cls, weights: Reals, df: Reals = 1) -> Self:
        """The sum of weights[i] * chi-square(df[i]), as gamma terms.

        The weights are not negative, and zero weights drop out. One `df` may serve every term.
        """
        if cls is GammaSum and has_inexact_ball(weights, df):
            return cast(Self, GammaSumOfBalls(GammaSum, {"weights": weights, "df": df}))
        sizes = read_sizes(weights, "weights", advice=SIGNED_ADVICE)
        pairs = paired("weights", sizes, "df", read_shapes(df, "df"))
        return cls(
            shapes=[freedom / 2 if weight else 0 for weight, freedom in pairs],
            scales=[2 * weight for weight, _ in pairs],
        )

    @classmethod
    def hypoexponential(cls, rates: Reals) -> Self:
        """A sum of exponential variables with these positive rates, which may repeat."""
        return cls(shapes=1, rates=rates)

    @property
    def shapes(self) -> tuple[Fraction, ...]:
        """The exact shapes after merging, in the order of `scales`."""
        return self._terms.shapes

    @property
    def scales(self) -> tuple[Fraction, ...]:
        """The exact, distinct scales in rising order."""
        return self._terms.scales

    @property
    def ball(self) -> GammaSumBalls:
        """The same functions as balls, and `expect`, for use inside `certify`."""
        return GammaSumBalls(self, GammaSum)

    def support(self) -> tuple[Point, Point]:
        """The ends of the support, as exact fractions. An open end is an infinite float."""
        return ZERO, math.inf if self.shapes else ZERO

    def __repr__(self) -> str:
        if len(self.shapes) > LONGEST_REPR:
            return f"<GammaSum of {len(self.shapes)} terms>"
        terms = self._terms_as_given()
        if terms in ([], [FirstTerm(Fraction(1), ZERO, ZERO)]):
            return "GammaSum(shapes=0, scales=1)"
        shapes, scales = [exact_text(t.shape) for t in terms], [exact_text(t.scale) for t in terms]
        return f"GammaSum(shapes={shapes}, scales={scales})"

    def __getstate__(self) -> dict[str, Any]:
        # Balls do not pickle.
        return {"_terms": self._terms, "_first": self._first}

    def _as_chi_squares(self) -> tuple[ChiSquareTerms, Fraction]:
        return ChiSquareTerms(self.shapes, self.scales, (ZERO,) * len(self.shapes), ZERO), ZERO

    @cached
    def _law(self) -> GammaLaw:
        return GammaLaw(self._terms)

    def _cumulant(self, order: int) -> Fraction:
        return math.factorial(order - 1) * self._terms.power_sum(order)

    def _draws(self, generator: Any, size: Size) -> Any:
        import numpy as np

        draws = np.zeros(() if size is None else size)
        for shape, scale in zip(self.shapes, self.scales, strict=True):
            draws += generator.gamma(to_double(shape), to_double(scale), size)
        return draws

    def _side(self, x: Point) -> int:
        if isinstance(x, float):
            return 1 if x > 0 else -1
        if not self.shapes:
            return 1 if x >= 0 else -1
        return 0 if x.numerator > 0 else -1

    def _end(self, side: int, digits: int) -> Outcome:
        return exact_result(self.support()[side > 0], digits)

    def _special(self, request: Request, x: Point, side: int) -> Outcome | None:
        function, terms = request.function, self._terms
        if function.is_quantile:
            return request.exactly(closed.exact_quantile(terms, function, x))
        if side and function.is_density and not x:
            exact = request.exactly(with_logarithm(function, closed.density_at_zero(terms)))
            return exact or functions.exponential(
                self._law.log_front, function.is_log, request.digits
            )
        # An exact logarithm is no answer to a request for a partial sum.
        if function.is_log and not (side or request.cut):
            return request.exactly(closed.rational_logarithm(terms, function.base, Fraction(x)))
        return None

    def _route(self, request: Request, points: list[Fraction]) -> list[Outcome]:
        function, digits, method, cut = request
        if function.is_quantile:
            if method not in CERTIFIED_METHODS:
                return [request.no_quantiles()] * len(points)
            return functions.quantiles(GammaQuantiles(self._law, method), function, points, digits)
        if method in CERTIFIED_METHODS:
            near_zero = partial(closed.below_leading_power, self._terms, function)
            return functions.evaluate(self._law, function, points, digits, method, near_zero)
        from precisecoga.formulas.methods.gamma import evaluate

        return [evaluate(self._terms, function.name, x, digits, method, cut) for x in points]

    def _own(self, request: Request, points: list[Any]) -> list[Outcome]:
        function, digits, method, _ = request
        if function.name == "H":
            return [paper.h(self._terms, self._first_term(), x, digits, method) for x in points]
        if function.name in paper.APPROXIMATED:
            return [paper.fit_error(self._terms, function.name, x, digits, method) for x in points]
        return super()._own(request, points)

    def _inside(self, lower: Fraction, upper: Fraction, digits: int, method: str) -> Outcome:
        return functions.between(self._law, lower, upper, digits, method)

    def _smaller_loss(self, x: Exact, bits: int, method: str) -> Loss:
        return self._law.loss(x, bits, method)

    def _density_over(self, x: arb, digits: int) -> arb:
        return functions.gamma_density_over(self._law, x, digits)
