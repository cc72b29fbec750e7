"""The generalized chi-square: signed weights, noncentrality, a normal term and an offset."""

import math
from fractions import Fraction
from typing import Any, Self

from precisecoga.basics.draws import Size, chi_square_draws
from precisecoga.basics.exact import Numbers, Point, to_double, to_exact
from precisecoga.basics.functions import Described, Kind, Need
from precisecoga.basics.matrices import warn_of_labels
from precisecoga.basics.names import (
    CERTIFIED_METHODS,
    CHI_SQUARE_METHODS,
    GENERALIZED_METHODS,
    METHODS,
)
from precisecoga.basics.signatures import Real, Reals
from precisecoga.certified import functions
from precisecoga.certified.arbs import Exact, less, negated, rational
from precisecoga.certified.chi_square.law import ChiSquareLaw
from precisecoga.certified.gamma.quantile import GammaQuantiles
from precisecoga.certified.law import Loss
from precisecoga.combining import LONGEST_REPR, Combinable
from precisecoga.distributions.chi_square_sum import ChiSquareSum
from precisecoga.distributions.driver import Request
from precisecoga.errors import CannotAnswer, NotApplicable
from precisecoga.exact_values import chi_square as closed
from precisecoga.exact_values.edges import ONE, ZERO, with_logarithm
from precisecoga.exact_values.powers import rational_powers
from precisecoga.gamma_sum import GammaSum
from precisecoga.parameters import ChiSquareTerms, Terms, read_with_first
from precisecoga.result import Outcome, exact_result
from precisecoga.rounding import exact_text
from precisecoga.system.arithmetic import with_standard_arithmetic
from precisecoga.system.threads import cached


class GeneralizedChiSquare(ChiSquareSum, Combinable):
    """Q = sum weights[i] * chi-square(df[i], ncp[i]) + sigma * Z + loc, with Z standard normal.

    A term has the mean df + ncp, and its df may be 0. Text means its exact decimal or fraction,
    and a float its exact binary value. One number may serve every term. Zero weights drop out,
    and equal ones merge.

    `y + z`, `y - z`, `c * y`, `y / c` and `y + c` are exact, and take a `GammaSum` too. The
    operands are independent, so `y + y` is not `2 * y`.

    Invalid input raises ValueError, and input past a stated limit raises `LimitExceeded`.

    Parameters
    ----------
    weights : number or sequence
        The weights, of any sign. For a normal term alone, give 0.
    df : number or sequence, default 1
        The degrees of freedom, which need not be whole.
    ncp : number or sequence, default 0
        The noncentralities.
    sigma : number, default 0
        The standard deviation of the normal term.
    loc : number, default 0
        The offset.

    Examples
    --------
    >>> q = GeneralizedChiSquare(weights=[7, 3], df=[6, 2], ncp=[6, 2])
    >>> print(q.evaluate("cdf", 100, digits=8))
    0.59134212
    """

    _methods, _solves = GENERALIZED_METHODS, Need.CHI_SQUARE_TERM
    _offers = (*Combinable._offers, _solves)

    @with_standard_arithmetic
    def __init__(
        self,
        *,
        weights: Reals,
        df: Reals = 1,
        ncp: Reals = 0,
        sigma: Real = 0,
        loc: Real = 0,
    ) -> None:
        warn_of_labels(weights=weights, df=df, ncp=ncp)
        if _is_empty(weights):
            weights, df, ncp = 0, 1, 0
        self._terms, self._first = read_with_first(weights, df, ncp, sigma)
        self._loc = to_exact(loc, "loc")

    @classmethod
    def _of(cls, terms: ChiSquareTerms, loc: Fraction) -> Self:
        built = object.__new__(cls)
        built._terms, built._loc = terms, loc
        return built

    @property
    def weights(self) -> tuple[Fraction, ...]:
        """The exact, distinct weights in rising order."""
        return tuple(scale / 2 for scale in self._terms.scales)

    @property
    def df(self) -> tuple[Fraction, ...]:
        """The exact degrees of freedom after merging, in the order of `weights`."""
        return tuple(2 * shape for shape in self._terms.shapes)

    @property
    def ncp(self) -> tuple[Fraction, ...]:
        """The exact noncentralities after merging, in the order of `weights`."""
        return tuple(2 * half for half in self._terms.noncentralities)

    @property
    def sigma(self) -> Fraction:
        """The exact standard deviation of the normal term. An irrational one is refused."""
        sigma, *others = _deviations(self._terms.normal_variance)
        if others:
            raise CannotAnswer(
                "sigma is no fraction, since normal terms were added. It is the square root of "
                f"{exact_text(self._terms.normal_variance)}"
            )
        return sigma

    @property
    def loc(self) -> Fraction:
        """The exact offset."""
        return self._loc

    def support(self) -> tuple[Point, Point]:
        """The ends of the support, as exact fractions. An open end is an infinite float."""
        return self._support()

    def __repr__(self) -> str:
        if len(self._terms.shapes) > LONGEST_REPR:
            return f"<GeneralizedChiSquare of {len(self._terms.shapes)} terms>"
        terms = self._terms_as_given()
        terms = terms if any(term.scale for term in terms) else []
        lists = {
            "weights": [term.scale / 2 for term in terms],
            "df": [2 * term.shape for term in terms],
            "ncp": [2 * term.noncentrality for term in terms],
        }
        parts = [f"{name}={[*map(exact_text, values)] or 0}" for name, values in lists.items()]
        sigma, *others = map(exact_text, _deviations(self._terms.normal_variance))
        parts += [f"sigma={sigma!r}", f"loc={exact_text(self.loc)!r}"]
        calls = [", ".join(parts), *(f"weights=0, sigma={other!r}" for other in others)]
        text = " + ".join(f"GeneralizedChiSquare({call})" for call in calls)
        return f"({text})" if others else text

    def __getstate__(self) -> dict[str, Any]:
        # Balls do not pickle.
        return {"_terms": self._terms, "_loc": self._loc, "_first": self._first}

    def _as_chi_squares(self) -> tuple[ChiSquareTerms, Fraction]:
        return self._terms, self._loc

    @cached
    def _law(self) -> ChiSquareLaw:
        return ChiSquareLaw.of(self._terms)

    def _contour(self) -> ChiSquareLaw:
        return self._law

    @property
    def _outline(self) -> ChiSquareTerms:
        return self._terms

    @cached
    def _central(self) -> GammaSum:
        """For weights of one sign, |Q - loc| without its noncentrality."""
        terms = self._terms if self._sign > 0 else self._terms.reflected()
        return GammaSum._of(Terms(terms.shapes, terms.scales))

    @property
    def _has_atom(self) -> bool:
        return self._terms.has_atom

    @cached
    def _is_gamma_sum(self) -> bool:
        return bool(self._sign) and self._terms.is_central

    def _cumulant(self, order: int) -> Fraction:
        return self._terms.cumulant(order) + (self.loc if order == 1 else 0)

    def _draws(self, generator: Any, size: Size) -> Any:
        sigma = math.hypot(*map(to_double, _deviations(self._terms.normal_variance)))
        draws = generator.normal(to_double(self.loc), sigma, size)
        for term in zip(self.weights, self.df, self.ncp, strict=True):
            weight, df, ncp = map(to_double, term)
            draws += weight * chi_square_draws(generator, df, ncp, size)
        return draws

    def _at(self, request: Request, points: list[Point]) -> list[Outcome]:
        is_gamma_sum = self._is_gamma_sum and (request.method in METHODS or not self._terms.shapes)
        if request.function.takes_level or not is_gamma_sum:
            return super()._at(request, points)
        centered = self._centered(points)
        if self._sign < 0:
            mirrored = request._replace(function=request.function.mirrored())
            return self._central._at(mirrored, [-x for x in centered])
        return self._central._at(request, centered)

    def _special(self, request: Request, x: Point, side: int) -> Outcome | None:
        if request.function.is_quantile:
            return request.exactly(self._exact_quantile(request.function, x))
        if request.function.is_density and not x and closed.jumps_at_zero(self._terms):
            return CannotAnswer("the density jumps at loc; ask just beside it")
        return super()._special(request, x, side)

    def _exact(self, function: Described, x: Fraction, *, is_quick: bool) -> Point | None:
        if x:
            is_log_density = function.is_density and function.is_log
            return closed.log_density(self._terms, x) if is_log_density else None
        at_zero = closed.quickly_at_zero if is_quick else closed.at_zero
        return with_logarithm(function, at_zero(self._terms, function.base))

    def _at_the_end(self, function: Described, digits: int) -> Outcome:
        halves = sum(self._terms.noncentralities, ZERO)
        if function.is_log and function.kind is Kind.LOWER:
            return exact_result(-halves, digits)
        if not function.is_density:
            return functions.evaluate(self._law, function, [ZERO], digits, "auto")[0]
        central = self._central
        if not halves:
            return central._at(Request(function, digits), [ZERO])[0]
        if function.is_log and rational_powers(central.scales, central.shapes) == 1:
            return exact_result(-halves, digits)
        return functions.exponential(
            lambda: central._law.log_front() - rational(halves),
            function.is_log,
            digits,
            self._law.weight_bits,
        )

    def _route(self, request: Request, points: list[Fraction]) -> list[Outcome]:
        function, digits, method, cut = request
        if function.is_quantile and method not in CERTIFIED_METHODS:
            return [request.no_quantiles()] * len(points)
        if function.is_quantile and self._is_gamma_sum:
            solve = GammaQuantiles(self._central._law, method)
            return functions.quantiles(solve, function, points, digits, self._loc, self._sign)
        if method in CHI_SQUARE_METHODS:
            from precisecoga.formulas.methods.chi_square import evaluate

            return [evaluate(self._terms, function.name, x, digits, method, cut) for x in points]
        return super()._route(request, points)

    def _exact_quantile(self, function: Described, level: Point) -> Point | None:
        if not (self._terms.scales or self._terms.has_normal_term):
            return self._loc
        if not (self._sign and function.takes_log):
            return None
        is_far_tail = function.side == self._sign
        if is_far_tail and self._is_gamma_sum and self._terms.shapes == (ONE,):
            return self._loc - level * self._terms.scales[0]
        if not is_far_tail and self._has_atom and level == -sum(self._terms.noncentralities):
            return self._loc
        return None

    def _inside(self, lower: Fraction, upper: Fraction, digits: int, method: str) -> Outcome:
        if not self._is_gamma_sum:
            return super()._inside(lower, upper, digits, method)
        first, last = sorted(self._sign * (end - self._loc) for end in (lower, upper))
        return self._central._inside(first, last, digits, method)

    def _smaller_loss(self, x: Exact, bits: int, method: str) -> Loss:
        if not self._is_gamma_sum:
            return super()._smaller_loss(x, bits, method)
        centered = less(x, self._loc)
        point = centered if self._sign > 0 else negated(centered)
        side, found = self._central._smaller_loss(point, bits, method)
        return Loss(self._sign * side, found)

    def _not_for(self, method: str) -> Outcome:
        return NotApplicable(
            f"the method {method!r} needs weights of one sign, without ncp or sigma; "
            f"use 'auto', or one of {', '.join(CHI_SQUARE_METHODS)}"
        )


def _deviations(variance: Fraction) -> list[Fraction]:
    """A few fractions whose squares add up to the variance: one alone, if it is a square."""
    rest, roots = variance.numerator * variance.denominator, []
    while rest:
        roots.append(math.isqrt(rest))
        rest -= roots[-1] ** 2
    return [Fraction(root, variance.denominator) for root in roots] or [ZERO]


def _is_empty(values: Numbers) -> bool:
    is_sequence = isinstance(values, list | tuple) or getattr(values, "ndim", 0) == 1
    return is_sequence and not len(values)
