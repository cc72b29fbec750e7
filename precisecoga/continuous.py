"""The methods that every continuous distribution has. A subclass gives its mathematics."""

import math
from abc import abstractmethod
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from precisecoga.basics import limits
from precisecoga.basics.arithmetic import with_standard_arithmetic
from precisecoga.basics.arrays import elementwise
from precisecoga.basics.exact import Number, Numbers, Point, to_count, to_point
from precisecoga.basics.names import CERTIFIED_METHODS, check_name
from precisecoga.certified.distribution import square_root
from precisecoga.closed.edges import ZERO
from precisecoga.mpfs import DEFAULT, Digits, Mpf, chosen_digits, digits_for_mpfs
from precisecoga.result import Outcome, Result, answered, exact_result
from precisecoga.tails import Tails

if TYPE_CHECKING:
    from precisecoga.float64 import ContinuousDoubles


class Continuous(Tails):
    """A law with a density and exact moments too."""

    def pdf(self, x: Numbers, digits: Digits = DEFAULT, *, method: str = "auto") -> Any:
        """The density."""
        return self._values("pdf", x, digits, method)

    def logpdf(self, x: Numbers, digits: Digits = DEFAULT, *, method: str = "auto") -> Any:
        """The natural logarithm of the density."""
        return self._values("logpdf", x, digits, method)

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
            ends = [
                (to_point(a, "lower"), to_point(b, "upper"))
                for a, b in zip(lowers, uppers, strict=True)
            ]
            return [answered(self._noted(self._between(a, b, count, method))) for a, b in ends]

        return elementwise(results, lower, upper)

    @with_standard_arithmetic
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

    @with_standard_arithmetic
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
    def _inside(self, lower: Fraction, upper: Fraction, digits: int, method: str) -> Outcome:
        """The probability of an interval whose ends lie inside the support, or on an atom."""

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
