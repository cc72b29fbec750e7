"""The methods of every law that has tails and quantiles. A subclass gives its mathematics."""

from abc import ABC, abstractmethod
from dataclasses import replace
from fractions import Fraction
from typing import TYPE_CHECKING, Any, ClassVar

from precisecoga.basics import limits
from precisecoga.basics.arithmetic import with_standard_arithmetic
from precisecoga.basics.arrays import elementwise
from precisecoga.basics.draws import Size
from precisecoga.basics.exact import Number, Numbers, Point, to_count
from precisecoga.basics.names import FUNCTIONS, SERIES_METHODS, check_name
from precisecoga.errors import NotApplicable
from precisecoga.mpfs import DEFAULT, Digits, Mpf, chosen_digits, digits_for_mpfs
from precisecoga.parameters import read_argument, read_confidence
from precisecoga.result import Outcome, Result, answered

if TYPE_CHECKING:
    import numpy as np


class Tails(ABC):
    """`cdf` and its kin take a number or an array, and return `mpmath.mpf`s that are correctly
    rounded to `digits` significant digits, or raise `CannotAnswer`.
    """

    _methods: ClassVar[tuple[str, ...]]

    def cdf(self, x: Numbers, digits: Digits = DEFAULT, *, method: str = "auto") -> Any:
        """P(Y <= x)."""
        return self._values("cdf", x, digits, method)

    def sf(self, x: Numbers, digits: Digits = DEFAULT, *, method: str = "auto") -> Any:
        """P(Y > x), with all its digits however small it is."""
        return self._values("sf", x, digits, method)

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

    def median(self, digits: Digits = DEFAULT) -> Mpf:
        """The x with P(Y <= x) = 1/2."""
        return self.ppf(Fraction(1, 2), digits)

    def interval(self, confidence: Numbers, digits: Digits = DEFAULT) -> tuple[Any, Any]:
        """The ends of the interval that holds this probability and leaves equal tails."""
        tails, count = elementwise(read_confidence, confidence), digits_for_mpfs(digits)
        return self.ppf(tails, count), self.isf(tails, count)

    @with_standard_arithmetic
    def rvs(
        self,
        size: Size = None,
        rng: "np.random.Generator | int | None" = None,
    ) -> Any:
        """Random draws in float64, from a NumPy generator or a seed."""
        import numpy as np

        draws = self._draws(np.random.default_rng(rng), size)
        return float(draws) if size is None else draws

    @abstractmethod
    def _draws(self, generator: Any, size: Size) -> Any: ...

    @abstractmethod
    def _at(
        self, function: str, points: list[Point], digits: int, method: str, terms: int | None
    ) -> list[Outcome]:
        """A result or a refusal for each checked point."""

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
        return list(map(self._noted, self._at(function, points, digits, method, terms)))

    def _values(self, function: str, x: Numbers, digits: Digits, method: str) -> Any:
        count = digits_for_mpfs(digits)

        def values(points: list[Number]) -> list[Mpf]:
            return [
                answered(found).value for found in self._outcomes(function, points, count, method)
            ]

        return elementwise(values, x)

    @property
    def _note(self) -> str:
        """What every result must say."""
        return ""

    def _noted(self, outcome: Outcome) -> Outcome:
        if not (self._note and isinstance(outcome, Result)):
            return outcome
        return replace(outcome, note="; ".join(filter(None, (outcome.note, self._note))))


def check_terms(terms: int | None, method: str) -> int | None:
    if terms is None:
        return None
    if method not in SERIES_METHODS:
        raise ValueError(f"terms needs a series method: one of {', '.join(SERIES_METHODS)}")
    return to_count(terms, "terms", 0, limits.MAX_SERIES_TERMS)


def no_quantiles(method: str) -> Outcome:
    return NotApplicable(f"the method {method!r} has no quantiles; 'auto' certifies them")
