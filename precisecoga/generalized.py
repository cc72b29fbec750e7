"""The generalized chi-square: signed weights, noncentrality, a normal term and an offset."""

import math
from fractions import Fraction
from functools import cached_property
from typing import Any

from precisecoga.basics.exact import Number, Numbers, Point, to_double, to_exact
from precisecoga.basics.names import (
    CERTIFIED_METHODS,
    CHI_SQUARE_METHODS,
    GENERALIZED_METHODS,
    LOG_QUANTILES,
    METHODS,
    QUANTILES,
)
from precisecoga.certified import distribution
from precisecoga.certified.chi_square.law import ChiSquareLaw
from precisecoga.certified.chi_square.quantile import ChiSquareQuantiles
from precisecoga.certified.gamma.quantile import GammaQuantiles
from precisecoga.closed import chi_square as closed
from precisecoga.closed.gamma import ONE, ZERO, end_named, with_logarithm
from precisecoga.continuous import Continuous, no_quantiles
from precisecoga.errors import NotApplicable
from precisecoga.gamma_sum import GammaSum
from precisecoga.parameters import read_chi_squares
from precisecoga.result import Outcome, exact_result
from precisecoga.rounding import exact_text

_MIRRORED = {"cdf": "sf", "sf": "cdf", "logcdf": "logsf", "logsf": "logcdf"}


class GeneralizedChiSquare(Continuous):
    """Q = sum weights[i] * chi-square(df[i], ncp[i]) + sigma * Z + loc, with Z standard normal.

    A term has the mean df + ncp. Text means its exact decimal or fraction, and a float its exact
    binary value. One number may serve every term. Zero weights drop out, and equal ones merge.

    >>> q = GeneralizedChiSquare(weights=[7, 3], df=[6, 2], ncp=[6, 2])
    >>> print(q.evaluate("cdf", 100, digits=8))
    0.59134212
    """

    _methods = GENERALIZED_METHODS

    def __init__(
        self,
        *,
        weights: Numbers,
        df: Numbers = 1,
        ncp: Numbers = 0,
        sigma: Number = 0,
        loc: Number = 0,
    ) -> None:
        if _is_empty(weights):
            weights, df, ncp = 0, 1, 0
        self._terms = read_chi_squares(weights, df, ncp, sigma)
        self._loc = to_exact(loc, "loc")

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
        return self._terms.sigma

    @property
    def loc(self) -> Fraction:
        return self._loc

    def support(self) -> tuple[Point, Point]:
        """The exact ends of the support."""
        first = -math.inf if self._terms.reaches_below else self._loc
        return first, math.inf if self._terms.reaches_above else self._loc

    def __repr__(self) -> str:
        if len(self._terms.shapes) > 10:
            return f"<GeneralizedChiSquare of {len(self._terms.shapes)} terms>"
        lists = {"weights": self.weights, "df": self.df, "ncp": self.ncp}
        parts = [f"{name}={[*map(exact_text, own)] or 0}" for name, own in lists.items()]
        parts += [f"sigma={exact_text(self.sigma)!r}", f"loc={exact_text(self.loc)!r}"]
        return f"GeneralizedChiSquare({', '.join(parts)})"

    def __getstate__(self) -> dict[str, Any]:
        # Balls do not pickle.
        return {"_terms": self._terms, "_loc": self._loc}

    @cached_property
    def _law(self) -> ChiSquareLaw:
        return ChiSquareLaw(self._terms)

    @cached_property
    def _sign(self) -> int:
        """1 or -1 if Q - loc never has the other sign, and else 0."""
        if not self._terms.reaches_below:
            return 1
        return 0 if self._terms.reaches_above else -1

    @cached_property
    def _central(self) -> GammaSum:
        """For a law of one sign, |Q - loc| without its noncentrality."""
        scales = [abs(scale) for scale in self._terms.scales]
        return GammaSum(shapes=self._terms.shapes or 0, scales=scales or 1)

    @property
    def _is_gamma_sum(self) -> bool:
        return bool(self._sign) and self._terms.is_central

    def _cumulant(self, order: int) -> Fraction:
        terms = zip(
            self._terms.shapes, self._terms.scales, self._terms.noncentralities, strict=True
        )
        powers = sum(((a + order * n) * b**order for a, b, n in terms), ZERO)
        return math.factorial(order - 1) * powers + {1: self.loc, 2: self.sigma**2}.get(order, ZERO)

    def _draws(self, generator: Any, size: int | tuple[int, ...] | None) -> Any:
        draws = generator.normal(to_double(self.loc), to_double(self.sigma), size)
        for term in zip(self.weights, self.df, self.ncp, strict=True):
            weight, df, ncp = map(to_double, term)
            draws += weight * generator.noncentral_chisquare(df, ncp, size)
        return draws

    def _at(
        self, function: str, points: list[Point], digits: int, method: str, terms: int | None
    ) -> list[Outcome]:
        if function in QUANTILES:
            return self._quantiles(function, points, digits, method)
        centered = (
            [x if isinstance(x, float) else x - self._loc for x in points] if self._loc else points
        )
        if self._is_gamma_sum and (method in METHODS or not self._terms.shapes):
            if self._sign < 0:
                function, centered = _MIRRORED.get(function, function), [-x for x in centered]
            return self._central._at(function, centered, digits, method, terms)
        known = [self._known(function, x, digits, method) for x in centered]
        inside = [Fraction(x) for x, own in zip(centered, known, strict=True) if own is None]
        found = iter(self._route(function, inside, digits, method, terms))
        return [next(found) if own is None else own for own in known]

    def _known(self, function: str, x: Point, digits: int, method: str) -> Outcome | None:
        plain = function.removeprefix("log")
        value = closed.on_edge(self._terms, plain, x)
        if value is None and x == 0:
            if self._sign:
                halves = sum(self._terms.noncentralities, ZERO)
                if not halves:
                    return self._central._at(function, [x], digits, "auto", None)[0]
                return distribution.density_at_zero(self._central._law, function, digits, halves)
            if method in CERTIFIED_METHODS:
                value = closed.at_zero(self._terms, plain)
        value = with_logarithm(function, value)
        return None if value is None else exact_result(value, digits)

    def _route(
        self, function: str, points: list[Fraction], digits: int, method: str, terms: int | None
    ) -> list[Outcome]:
        if method in CHI_SQUARE_METHODS:
            from precisecoga.formulas.methods.chi_square import evaluate

            return [evaluate(self._terms, function, x, digits, method, terms) for x in points]
        if method not in ("auto", "contour"):
            return [_gamma_sums_only(method)] * len(points)
        return distribution.evaluate(self._law, function, points, digits, method)

    def _quantiles(
        self, function: str, levels: list[Point], digits: int, method: str
    ) -> list[Outcome]:
        below = closed.on_edge(self._terms, "cdf", ZERO)
        below = closed.at_zero(self._terms, "cdf") if below is None else Fraction(below)
        at_loc = None
        if below is not None and function not in LOG_QUANTILES:
            at_loc = below if function == "ppf" else ONE - below

        def exact(level: Point) -> Point | None:
            if end := end_named(function, level):
                return self.support()[end > 0]
            return self._loc if level == at_loc or len({*self.support()}) == 1 else None

        known = list(map(exact, levels))
        open_ = [Fraction(level) for level, own in zip(levels, known, strict=True) if own is None]
        if method not in CERTIFIED_METHODS or not open_:
            found = [no_quantiles(method)] * len(open_)
        elif self._is_gamma_sum:
            solve = GammaQuantiles(self._central._law, method)
            found = distribution.quantiles(solve, function, open_, digits, self._loc, self._sign)
        elif method == "series":
            found = [_gamma_sums_only(method)] * len(open_)
        else:
            found = distribution.quantiles(
                ChiSquareQuantiles(self._law, below), function, open_, digits, self._loc
            )
        in_order = iter(found)
        return [next(in_order) if own is None else exact_result(own, digits) for own in known]

    def _inside(self, lower: Fraction, upper: Fraction, digits: int, method: str) -> Outcome:
        lower, upper = lower - self._loc, upper - self._loc
        if self._is_gamma_sum:
            first, last = sorted((self._sign * lower, self._sign * upper))
            return self._central._inside(first, last, digits, method)
        if method == "series":
            return _gamma_sums_only(method)
        return distribution.between(self._law, lower, upper, digits, method)


def _is_empty(values: Numbers) -> bool:
    is_sequence = isinstance(values, list | tuple) or getattr(values, "ndim", 0) == 1
    return is_sequence and not len(values)


def _gamma_sums_only(method: str) -> Outcome:
    return NotApplicable(
        f"the method {method!r} needs weights of one sign, without ncp or sigma; "
        f"use 'auto', or one of {', '.join(CHI_SQUARE_METHODS)}"
    )
