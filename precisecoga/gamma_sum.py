"""The distribution of a sum of independent gamma variables."""

import math
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

from precisecoga import limits
from precisecoga.arrays import elementwise
from precisecoga.certified import distribution, quantile
from precisecoga.certified.problem import Problem
from precisecoga.closed_forms import ZERO, exact_value
from precisecoga.errors import CannotAnswer, NotApplicable
from precisecoga.exact import Number, Numbers, Point, to_count, to_digits, to_double, to_point
from precisecoga.limits import DEFAULT_DIGITS
from precisecoga.names import CERTIFIED_METHODS, FUNCTIONS, METHODS, QUANTILES, check_name
from precisecoga.parameters import paired, read_shapes, read_sizes, read_terms
from precisecoga.result import Outcome, Result, answered, exact_result
from precisecoga.rounding import exact_text

if TYPE_CHECKING:
    import numpy as np


class GammaSum:
    """Y = X_1 + ... + X_n, where X_i is gamma with shape `shapes[i]` and scale `scales[i]`.

    Text means its exact decimal or fraction, and a float its exact binary value. One shape may
    serve many scales, and the reverse. Zero shapes drop out, and equal scales merge.

    >>> y = GammaSum(shapes=["0.2", 2], scales=[4, "3/10"])
    >>> print(y.evaluate("cdf", "3.5", digits=30))
    0.916626011289690469078661022690

    `pdf`, `cdf` and their kin take a number or an array, and return `mpmath.mpf`s that are
    correctly rounded to `digits` significant digits, or raise `CannotAnswer`.
    """

    def __init__(self, *, shapes: Numbers, scales: Numbers = None, rates: Numbers = None) -> None:
        self._terms = read_terms(shapes, scales, rates)

    @classmethod
    def weighted_chi_square(cls, weights: Numbers, df: Numbers = 1) -> Self:
        """sum weights[i] * (a chi-square with df[i] degrees of freedom). Zero weights drop out."""
        pairs = paired("weights", read_sizes(weights, "weights"), "df", read_shapes(df, "df"))
        return cls(
            shapes=[freedom / 2 if weight else 0 for weight, freedom in pairs],
            scales=[2 * weight or 1 for weight, _ in pairs],
        )

    @classmethod
    def hypoexponential(cls, rates: Numbers) -> Self:
        """A sum of exponential variables. Rates may repeat."""
        return cls(shapes=1, rates=rates)

    @property
    def shapes(self) -> tuple[Fraction, ...]:
        """The exact shapes after merging, in the order of `scales`."""
        return self._terms.shapes

    @property
    def scales(self) -> tuple[Fraction, ...]:
        """The exact, distinct scales in rising order."""
        return self._terms.scales

    def pdf(self, x: Numbers, digits: int = DEFAULT_DIGITS, *, method: str = "auto") -> Any:
        """The density."""
        return self._values("pdf", x, digits, method)

    def cdf(self, x: Numbers, digits: int = DEFAULT_DIGITS, *, method: str = "auto") -> Any:
        """P(Y <= x)."""
        return self._values("cdf", x, digits, method)

    def sf(self, x: Numbers, digits: int = DEFAULT_DIGITS, *, method: str = "auto") -> Any:
        """P(Y > x), with all its digits however small it is."""
        return self._values("sf", x, digits, method)

    def logpdf(self, x: Numbers, digits: int = DEFAULT_DIGITS, *, method: str = "auto") -> Any:
        """The natural logarithm of the density."""
        return self._values("logpdf", x, digits, method)

    def logcdf(self, x: Numbers, digits: int = DEFAULT_DIGITS, *, method: str = "auto") -> Any:
        """log P(Y <= x), with all its digits where the cdf is nearly 1 too."""
        return self._values("logcdf", x, digits, method)

    def logsf(self, x: Numbers, digits: int = DEFAULT_DIGITS, *, method: str = "auto") -> Any:
        """log P(Y > x)."""
        return self._values("logsf", x, digits, method)

    def ppf(self, p: Numbers, digits: int = DEFAULT_DIGITS, *, method: str = "auto") -> Any:
        """The x with P(Y <= x) = p."""
        return self._values("ppf", p, digits, method)

    def isf(self, p: Numbers, digits: int = DEFAULT_DIGITS, *, method: str = "auto") -> Any:
        """The x with P(Y > x) = p."""
        return self._values("isf", p, digits, method)

    def evaluate(
        self,
        function: str,
        x: Numbers,
        digits: int = DEFAULT_DIGITS,
        *,
        method: str = "auto",
        terms: int | None = None,
    ) -> Any:
        """A `Result`, or an array of them. For "ppf" and "isf", `x` is the probability.

        With `terms=m`, a series of the paper stops after its terms 0..m, and the result is that
        partial sum with its truncation bound.
        """

        def results(points: list[Number]) -> list[Result]:
            return list(map(answered, self._outcomes(function, points, digits, method, terms)))

        return elementwise(results, x)

    def probability(
        self, lower: Numbers, upper: Numbers, digits: int = DEFAULT_DIGITS, *, method: str = "auto"
    ) -> Any:
        """P(lower < Y <= upper), with all its digits however narrow or remote the interval is."""
        return elementwise(
            lambda results: [result.value for result in results],
            self.evaluate_probability(lower, upper, digits, method=method),
        )

    def evaluate_probability(
        self, lower: Numbers, upper: Numbers, digits: int = DEFAULT_DIGITS, *, method: str = "auto"
    ) -> Any:
        """`probability` as a `Result`, or an array of them."""
        digits = to_digits(digits)
        check_name("method", method, CERTIFIED_METHODS)

        def results(lowers: list[Number], uppers: list[Number]) -> list[Result]:
            return [
                self._between(to_point(a, "lower"), to_point(b, "upper"), digits, method)
                for a, b in zip(lowers, uppers, strict=True)
            ]

        return elementwise(results, lower, upper)

    def mean(self) -> Fraction:
        """The exact mean."""
        return self.cumulant(1)

    def variance(self) -> Fraction:
        """The exact variance."""
        return self.cumulant(2)

    def cumulant(self, order: int) -> Fraction:
        """The exact cumulant (order - 1)! sum shape * scale**order."""
        order = to_count(order, "order", 1, limits.MAX_MOMENT_ORDER)
        powers = (a * b**order for a, b in zip(self.shapes, self.scales, strict=True))
        return math.factorial(order - 1) * sum(powers, ZERO)

    def moment(self, order: int, *, central: bool = False) -> Fraction:
        """The exact E[Y**order], or the same about the mean."""
        order = to_count(order, "order", 0, limits.MAX_MOMENT_ORDER)
        cumulants = [ZERO if central and k == 1 else self.cumulant(k) for k in range(1, order + 1)]
        moments = [Fraction(1)]
        for n in range(order):
            parts = (math.comb(n, k) * cumulants[k] * moments[n - k] for k in range(n + 1))
            moments.append(sum(parts, ZERO))
        return moments[order]

    def rvs(
        self,
        size: int | tuple[int, ...] | None = None,
        rng: "np.random.Generator | int | None" = None,
    ) -> Any:
        """Random draws in float64, from a NumPy generator or a seed."""
        import numpy as np

        generator = np.random.default_rng(rng)
        draws = np.zeros(() if size is None else size)
        for shape, scale in zip(self.shapes, self.scales, strict=True):
            draws += generator.gamma(to_double(shape), to_double(scale), size)
        return float(draws) if size is None else draws

    def __repr__(self) -> str:
        if len(self.shapes) > 10:
            return f"<GammaSum of {len(self.shapes)} terms>"
        shapes, scales = ([exact_text(v) for v in part] for part in (self.shapes, self.scales))
        return f"GammaSum(shapes={shapes or 0}, scales={scales or 1})"

    def __getstate__(self) -> dict[str, Any]:
        # Balls do not pickle.
        return {"_terms": self._terms}

    @cached_property
    def _problem(self) -> Problem:
        return Problem(self._terms)

    def _values(self, function: str, x: Numbers, digits: int, method: str) -> Any:
        def values(points: list[Number]) -> list[Any]:
            outcomes = self._outcomes(function, points, digits, method, None)
            return [answered(outcome).value for outcome in outcomes]

        return elementwise(values, x)

    def _outcomes(
        self, function: str, given: list[Number], digits: int, method: str, terms: int | None
    ) -> list[Outcome]:
        """A result or a refusal for each point, so that a table can keep the rest."""
        check_name("function", function, FUNCTIONS)
        check_name("method", method, METHODS)
        digits, terms = to_digits(digits), check_terms(terms, method)
        outcomes: dict[int, Outcome] = {}
        inside: dict[int, Fraction] = {}
        for index, value in enumerate(given):
            x = read_argument(function, value)
            exact = exact_value(self._terms, function, x)
            # An exact logarithm is no answer to a request for a partial sum.
            if exact is not None and not (terms is not None and 0 < x < math.inf):
                outcomes[index] = exact_result(exact, digits)
            elif not x:
                outcomes[index] = distribution.density_at_zero(self._problem, function, digits)
            elif isinstance(x, Fraction):
                inside[index] = x
        if inside:
            found = self._route(function, list(inside.values()), digits, method, terms)
            outcomes.update(zip(inside, found, strict=True))
        return [outcomes[index] for index in range(len(given))]

    def _route(
        self, function: str, points: list[Fraction], digits: int, method: str, terms: int | None
    ) -> list[Outcome]:
        if method in CERTIFIED_METHODS:
            route = quantile if function in QUANTILES else distribution
            outcomes: list[Outcome] = route.evaluate(
                self._problem, function, points, digits, method
            )
            return outcomes
        if function in QUANTILES:
            refusal: CannotAnswer = NotApplicable(
                f"the method {method!r} has no quantiles; 'auto' certifies them"
            )
            return [refusal] * len(points)
        from precisecoga.formulas._route import evaluate

        return [evaluate(self._terms, function, x, digits, method, terms) for x in points]

    def _between(self, lower: Point, upper: Point, digits: int, method: str) -> Result:
        if lower > upper:
            raise ValueError("lower must not be above upper")
        if lower == upper or (not self.shapes and lower >= 0):
            return exact_result(ZERO, digits)
        if isinstance(lower, float) or lower <= 0:
            return answered(self._outcomes("cdf", [upper], digits, method, None)[0])
        if isinstance(upper, float):
            return answered(self._outcomes("sf", [lower], digits, method, None)[0])
        return answered(distribution.between(self._problem, lower, upper, digits, method))


def read_argument(function: str, value: Number) -> Point:
    if function not in QUANTILES:
        return to_point(value, "x")
    probability = to_point(value, "the probability")
    if not 0 <= probability <= 1:
        raise ValueError(f"the probability for {function} must lie between 0 and 1")
    return probability


def check_terms(terms: int | None, method: str) -> int | None:
    if terms is None:
        return None
    if method not in ("mathai", "kummer", "moschopoulos"):
        raise ValueError("terms needs a series method: 'moschopoulos', 'mathai' or 'kummer'")
    return to_count(terms, "terms", 0, limits.MAX_SERIES_TERMS)
