"""The number of renewals by time t, when holding times are a mixture of exponentials."""

import math
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from precisecoga.basics.arithmetic import with_standard_arithmetic
from precisecoga.basics.arrays import elementwise
from precisecoga.basics.exact import Number, Numbers, Point, quoted, to_point, to_whole
from precisecoga.basics.names import (
    CERTIFIED_METHODS,
    QUANTILES,
    RENEWAL_FUNCTIONS,
    RENEWAL_METHODS,
    check_name,
)
from precisecoga.certified.renewal import counts as certified
from precisecoga.closed.edges import ZERO, end_named, with_logarithm
from precisecoga.mpfs import DEFAULT, Digits, chosen_digits, digits_for_mpfs
from precisecoga.parameters import Mixture, read_argument, read_confidence, read_mixture
from precisecoga.result import Outcome, Result, answered, exact_result
from precisecoga.rounding import exact_text
from precisecoga.tails import no_quantiles

if TYPE_CHECKING:
    from precisecoga.float64 import RenewalDoubles


class Renewal:
    """N(t), where each holding time has the scale `scales[s]` with probability `weights[s]`.

    Weights must sum to 1. If they miss only by float rounding, they are normalized exactly.
    `n` and `t` may be arrays, and are broadcast together.

    >>> counts = Renewal(weights=["0.1", "0.9"], scales=[4, "0.3"])
    >>> print(counts.evaluate("pmf", 18, t=10, digits=20))
    0.040522333978081527153
    """

    @with_standard_arithmetic
    def __init__(self, *, weights: Numbers, scales: Numbers = None, rates: Numbers = None) -> None:
        self._mixture = read_mixture(weights, scales, rates)

    @property
    def weights(self) -> tuple[Fraction, ...]:
        """The exact weights after merging, in the order of `scales`."""
        return self._mixture.weights

    @property
    def scales(self) -> tuple[Fraction, ...]:
        """The exact, distinct scales in rising order."""
        return self._mixture.scales

    def pmf(self, n: Numbers, t: Numbers, digits: Digits = DEFAULT, *, method: str = "auto") -> Any:
        """P(N(t) = n)."""
        return self._values("pmf", n, t, digits, method)

    def cdf(self, n: Numbers, t: Numbers, digits: Digits = DEFAULT, *, method: str = "auto") -> Any:
        """P(N(t) <= n)."""
        return self._values("cdf", n, t, digits, method)

    def sf(self, n: Numbers, t: Numbers, digits: Digits = DEFAULT, *, method: str = "auto") -> Any:
        """P(N(t) > n)."""
        return self._values("sf", n, t, digits, method)

    def logpmf(
        self, n: Numbers, t: Numbers, digits: Digits = DEFAULT, *, method: str = "auto"
    ) -> Any:
        """log P(N(t) = n)."""
        return self._values("logpmf", n, t, digits, method)

    def logcdf(
        self, n: Numbers, t: Numbers, digits: Digits = DEFAULT, *, method: str = "auto"
    ) -> Any:
        """log P(N(t) <= n), with all its digits where the cdf is nearly 1 too."""
        return self._values("logcdf", n, t, digits, method)

    def logsf(
        self, n: Numbers, t: Numbers, digits: Digits = DEFAULT, *, method: str = "auto"
    ) -> Any:
        """log P(N(t) > n)."""
        return self._values("logsf", n, t, digits, method)

    def ppf(self, p: Numbers, t: Numbers, digits: Digits = DEFAULT, *, method: str = "auto") -> Any:
        """The smallest count n with P(N(t) <= n) >= p."""
        return self._values("ppf", p, t, digits, method)

    def isf(self, p: Numbers, t: Numbers, digits: Digits = DEFAULT, *, method: str = "auto") -> Any:
        """The smallest count n with P(N(t) > n) <= p."""
        return self._values("isf", p, t, digits, method)

    def median(self, t: Numbers, digits: Digits = DEFAULT) -> Any:
        """The smallest count n with P(N(t) <= n) >= 1/2."""
        return self.ppf(Fraction(1, 2), t, digits)

    def interval(
        self, confidence: Numbers, t: Numbers, digits: Digits = DEFAULT
    ) -> tuple[Any, Any]:
        """The counts that hold at least this probability, and leave at most equal tails."""
        tails, count = elementwise(read_confidence, confidence), digits_for_mpfs(digits)
        return self.ppf(tails, t, count), self.isf(tails, t, count)

    def support(self) -> tuple[Point, Point]:
        """The ends of the support, for any t > 0."""
        return ZERO, math.inf

    def mean(self, t: Numbers, digits: Digits = DEFAULT) -> Any:
        """E[N(t)], the renewal function."""
        return self._values("mean", None, t, digits, "auto")

    def evaluate(
        self,
        function: str,
        n: Numbers = None,
        t: Numbers = None,
        digits: Digits = DEFAULT,
        *,
        method: str = "auto",
    ) -> Any:
        """A `Result`, or an array of them. The mean takes no `n`; a quantile's is a probability."""
        chosen = chosen_digits(digits)

        def results(counts: list[Number], times: list[Number]) -> list[Result]:
            return [
                answered(self._outcome(function, count, time, chosen, method))
                for count, time in zip(counts, times, strict=True)
            ]

        return elementwise(results, n, t)

    @property
    def float64(self) -> "RenewalDoubles":
        """The same functions in correctly rounded doubles, with SciPy's conventions."""
        from precisecoga.float64 import RenewalDoubles

        return RenewalDoubles(self)

    def __repr__(self) -> str:
        weights, scales = ([exact_text(v) for v in part] for part in (self.weights, self.scales))
        return f"Renewal(weights={weights}, scales={scales})"

    def _values(self, function: str, n: Numbers, t: Numbers, digits: Digits, method: str) -> Any:
        results = self.evaluate(function, n, t, digits_for_mpfs(digits), method=method)
        return elementwise(lambda flat: [result.value for result in flat], results)

    def _outcome(
        self, function: str, n: Number, t: Number, digits: int, method: str = "auto"
    ) -> Outcome:
        """A result or a refusal, so that a table can keep its other rows."""
        check_name("function", function, RENEWAL_FUNCTIONS)
        check_name("method", method, RENEWAL_METHODS)
        mixture, time, argument = self._mixture, read_time(t), read_count(function, n)
        exact = _exact_value(mixture, function, argument, time, method)
        if exact is not None:
            return exact_result(exact, digits)
        time, argument = Fraction(time), Fraction(argument)
        if function in QUANTILES:
            if method not in CERTIFIED_METHODS:
                return no_quantiles(method)
            return certified.quantile(mixture, function, time, argument, digits, method)
        if method in CERTIFIED_METHODS:
            return certified.evaluate(mixture, function, time, int(argument), digits, method)
        from precisecoga.formulas.methods.gamma import evaluate_renewal

        return evaluate_renewal(mixture, function, time, int(argument), digits, method)

    def _outcome_at_real(self, function: str, n: Number, t: Number, digits: int) -> Outcome:
        """As in SciPy, any real count: between whole numbers there is no mass."""
        if function in QUANTILES:
            return self._outcome(function, n, t, digits)
        count = to_point(n, "n")
        if isinstance(count, float):
            read_time(t)
            # Infinity lies above every count as 0 does at the time 0, but holds no mass.
            return self._outcome(function, int(math.copysign(1, count)), 0, digits)
        is_between = function.endswith("pmf") and count.denominator != 1
        return self._outcome(function, -1 if is_between else math.floor(count), t, digits)


def read_time(t: Number) -> Point:
    time = to_point(t, "t")
    if time < 0:
        raise ValueError(f"t must not be negative, but is {quoted(t)}")
    return time


def read_count(function: str, n: Number) -> Point:
    """A whole number, or the probability for a quantile."""
    if function in QUANTILES:
        return read_argument(function, n)
    return ZERO if function == "mean" else Fraction(to_whole(n, "n"))


def _exact_value(mixture: Mixture, function: str, n: Point, t: Point, method: str) -> Point | None:
    is_sure = isinstance(t, float) or not t
    # The count, where it is surely 0 or surely infinite. It is surely above a negative n too.
    count = math.inf if t else ZERO
    if function in QUANTILES:
        end = end_named(function, n)
        return ZERO if end < 0 else count if is_sure or end else None
    if function != "mean" and (is_sure or n < 0):
        truths = {"pmf": count == n, "cdf": count <= n, "sf": count > n}
        return with_logarithm(function, Fraction(truths[function.removeprefix("log")]))
    if is_sure:
        return count
    if len(mixture.scales) > 1 or method not in CERTIFIED_METHODS:
        return None
    if function == "mean":
        return t / mixture.scales[0]
    return -t / mixture.scales[0] if n == 0 and function in ("logpmf", "logcdf") else None
