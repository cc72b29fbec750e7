"""The methods that every continuous distribution has. A subclass gives its mathematics."""

import math
from abc import ABC, abstractmethod
from fractions import Fraction
from typing import TYPE_CHECKING, Any, ClassVar

from precisecoga.basics import limits
from precisecoga.basics.arrays import elementwise
from precisecoga.basics.exact import Number, Numbers, Point, to_count, to_point
from precisecoga.basics.names import CERTIFIED_METHODS, FUNCTIONS, SERIES_METHODS, check_name
from precisecoga.certified.distribution import square_root
from precisecoga.closed.edges import ZERO
from precisecoga.errors import NotApplicable
from precisecoga.mpfs import DEFAULT, Digits, Mpf, chosen_digits, digits_for_mpfs
from precisecoga.parameters import read_argument, read_confidence
from precisecoga.result import Outcome, Result, answered, exact_result

if TYPE_CHECKING:
    import numpy as np

    from precisecoga.float64 import ContinuousDoubles


class Continuous(ABC):
    """`pdf`, `cdf` and their kin take a number or an array, and return `mpmath.mpf`s that are
    correctly rounded to `digits` significant digits, or raise `CannotAnswer`.
    """

    _methods: ClassVar[tuple[str, ...]]

    def pdf(self, x: Numbers, digits: Digits = DEFAULT, *, method: str = "auto") -> Any:
        """The density."""
        return self._values("pdf", x, digits, method)

    def cdf(self, x: Numbers, digits: Digits = DEFAULT, *, method: str = "auto") -> Any:
        """P(Y <= x)."""
        return self._values("cdf", x, digits, method)

    def sf(self, x: Numbers, digits: Digits = DEFAULT, *, method: str = "auto") -> Any:
        """P(Y > x), with all its digits however small it is."""
        return self._values("sf", x, digits, method)

    def logpdf(self, x: Numbers, digits: Digits = DEFAULT, *, method: str = "auto") -> Any:
        """The natural logarithm of the density."""
        return self._values("logpdf", x, digits, method)

    def logcdf(self, x: Numbers, digits: Digits = DEFAULT, *, method: str = "auto") -> Any:
        """log P(Y <= x), with all its digits where the cdf is nearly 1 too."""
        return self._values("logcdf", x, digits, method)

    def logsf(self, x: Numbers, digits: Digits = DEFAULT, *, method: str = "auto") -> Any:
        """log P(Y > x)."""
        return self._values("logsf", x, digits, method)

    def ppf(self, p: Numbers, digits: Digits = DEFAULT, *, method: str = "auto") -> Any:
        """The x with P(Y <= x) = p."""
        return self._values("ppf", p, digits, method)

    def isf(self, p: Numbers, digits: Digits = DEFAULT, *, method: str = "auto") -> Any:
        """The x with P(Y > x) = p."""
        return self._values("isf", p, digits, method)

    def evaluate(
        self,
        function: str,
        x: Numbers,
        digits: Digits = DEFAULT,
        *,
        method: str = "auto",
        terms: int | None = None,
    ) -> Any:
        """A `Result`, or an array of them. For "ppf" and "isf", `x` is the probability.

        With `terms=m`, a series of the paper stops after its terms 0..m, and the result is that
        partial sum with its truncation bound.
        """
        count = chosen_digits(digits)

        def results(points: list[Number]) -> list[Result]:
            return list(map(answered, self._outcomes(function, points, count, method, terms)))

        return elementwise(results, x)

    def probability(
        self, lower: Numbers, upper: Numbers, digits: Digits = DEFAULT, *, method: str = "auto"
    ) -> Any:
        """P(lower < Y <= upper), with all its digits however narrow or remote the interval is."""
        return elementwise(
            lambda results: [result.value for result in results],
            self.evaluate_probability(lower, upper, digits_for_mpfs(digits), method=method),
        )

    def evaluate_probability(
        self, lower: Numbers, upper: Numbers, digits: Digits = DEFAULT, *, method: str = "auto"
    ) -> Any:
        """`probability` as a `Result`, or an array of them."""
        count = chosen_digits(digits)
        check_name("method", method, CERTIFIED_METHODS)

        def results(lowers: list[Number], uppers: list[Number]) -> list[Result]:
            return [
                answered(self._between(to_point(a, "lower"), to_point(b, "upper"), count, method))
                for a, b in zip(lowers, uppers, strict=True)
            ]

        return elementwise(results, lower, upper)

    def median(self, digits: Digits = DEFAULT) -> Mpf:
        """The x with P(Y <= x) = 1/2."""
        return self.ppf(Fraction(1, 2), digits)

    def interval(self, confidence: Numbers, digits: Digits = DEFAULT) -> tuple[Any, Any]:
        """The ends of the interval that holds this probability and leaves equal tails."""
        tails, count = elementwise(read_confidence, confidence), digits_for_mpfs(digits)
        return self.ppf(tails, count), self.isf(tails, count)

    def std(self, digits: Digits = DEFAULT) -> Mpf:
        """The standard deviation."""
        return answered(square_root(self.variance(), digits_for_mpfs(digits))).value

    def mean(self) -> Fraction:
        """The exact mean."""
        return self.cumulant(1)

    def variance(self) -> Fraction:
        """The exact variance."""
        return self.cumulant(2)

    def var(self) -> Fraction:
        """The exact variance, under SciPy's name."""
        return self.variance()

    def cumulant(self, order: int) -> Fraction:
        """The exact cumulant."""
        return self._cumulant(to_count(order, "order", 1, limits.MAX_MOMENT_ORDER))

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

        draws = self._draws(np.random.default_rng(rng), size)
        return float(draws) if size is None else draws

    @property
    def float64(self) -> "ContinuousDoubles":
        """The same distribution as SciPy's frozen ones, in correctly rounded doubles."""
        from precisecoga.float64 import ContinuousDoubles  # it loads NumPy

        return ContinuousDoubles(self)

    @abstractmethod
    def support(self) -> tuple[Point, Point]:
        """The exact ends of the support."""

    @property
    def _has_atom(self) -> bool:
        return False

    @abstractmethod
    def _cumulant(self, order: int) -> Fraction: ...

    @abstractmethod
    def _draws(self, generator: Any, size: int | tuple[int, ...] | None) -> Any: ...

    @abstractmethod
    def _at(
        self, function: str, points: list[Point], digits: int, method: str, terms: int | None
    ) -> list[Outcome]:
        """A result or a refusal for each checked point."""

    @abstractmethod
    def _inside(self, lower: Fraction, upper: Fraction, digits: int, method: str) -> Outcome:
        """The probability of an interval whose ends lie inside the support, or on an atom."""

    def _outcomes(
        self,
        function: str,
        given: list[Number],
        digits: int,
        method: str = "auto",
        terms: int | None = None,
    ) -> list[Outcome]:
        """A result or a refusal for each point, so that a table can keep the rest."""
        check_name("function", function, FUNCTIONS)
        check_name("method", method, self._methods)
        terms = check_terms(terms, method)
        points = [read_argument(function, x) for x in given]
        return self._at(function, points, digits, method, terms)

    def _values(self, function: str, x: Numbers, digits: Digits, method: str) -> Any:
        count = digits_for_mpfs(digits)

        def values(points: list[Number]) -> list[Mpf]:
            return [
                answered(found).value for found in self._outcomes(function, points, count, method)
            ]

        return elementwise(values, x)

    def _between(self, lower: Point, upper: Point, digits: int, method: str) -> Outcome:
        if lower > upper:
            raise ValueError("lower must not be above upper")
        first, last = self.support()
        if lower == upper or lower >= last:
            return exact_result(ZERO, digits)
        if isinstance(lower, float) or lower < first or (lower == first and not self._has_atom):
            return self._at("cdf", [upper], digits, method, None)[0]
        if isinstance(upper, float) or upper >= last:
            return self._at("sf", [lower], digits, method, None)[0]
        return self._inside(lower, upper, digits, method)


def check_terms(terms: int | None, method: str) -> int | None:
    if terms is None:
        return None
    if method not in SERIES_METHODS:
        raise ValueError(f"terms needs a series method: one of {', '.join(SERIES_METHODS)}")
    return to_count(terms, "terms", 0, limits.MAX_SERIES_TERMS)


def no_quantiles(method: str) -> Outcome:
    return NotApplicable(f"the method {method!r} has no quantiles; 'auto' certifies them")
