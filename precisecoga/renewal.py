"""The number of renewals by time t, when holding times are a mixture of exponentials."""

import math
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from precisecoga.arrays import elementwise
from precisecoga.certified import distribution
from precisecoga.certified import renewal as certified
from precisecoga.certified.problem import Problem
from precisecoga.closed_forms import ONE, ZERO
from precisecoga.exact import Number, Numbers, Point, quoted, to_point, to_whole
from precisecoga.limits import MAX_SHAPE_EXPONENT
from precisecoga.mpfs import DEFAULT, Digits, chosen_digits, digits_for_mpfs
from precisecoga.names import CERTIFIED_METHODS, RENEWAL_FUNCTIONS, RENEWAL_METHODS, check_name
from precisecoga.parameters import Terms, read_mixture
from precisecoga.result import Outcome, Result, answered, exact_result
from precisecoga.rounding import exact_text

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
        return _values(self.evaluate("pmf", n, t, digits_for_mpfs(digits), method=method))

    def cdf(self, n: Numbers, t: Numbers, digits: Digits = DEFAULT, *, method: str = "auto") -> Any:
        """P(N(t) <= n)."""
        return _values(self.evaluate("cdf", n, t, digits_for_mpfs(digits), method=method))

    def sf(self, n: Numbers, t: Numbers, digits: Digits = DEFAULT, *, method: str = "auto") -> Any:
        """P(N(t) > n)."""
        return _values(self.evaluate("sf", n, t, digits_for_mpfs(digits), method=method))

    def mean(self, t: Numbers, digits: Digits = DEFAULT) -> Any:
        """E[N(t)], the renewal function."""
        return _values(self.evaluate("mean", t=t, digits=digits_for_mpfs(digits)))

    def evaluate(
        self,
        function: str,
        n: Numbers = None,
        t: Numbers = None,
        digits: Digits = DEFAULT,
        *,
        method: str = "auto",
    ) -> Any:
        """A `Result`, or an array of them. The mean takes no `n`."""
        chosen = chosen_digits(digits)

        def results(counts: list[Number], times: list[Number]) -> list[Result]:
            return [
                answered(outcome(self, function, count, time, chosen, method))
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


def outcome(
    process: Renewal, function: str, n: Number, t: Number, digits: int, method: str = "auto"
) -> Outcome:
    """A result or a refusal, so that a table can keep its other rows."""
    check_name("function", function, RENEWAL_FUNCTIONS)
    check_name("method", method, RENEWAL_METHODS)
    mixture, time, count = process._mixture, read_time(t), read_count(function, n)
    if isinstance(time, float) or not time or count < 0:
        return exact_result(_on_edge(function, count, time), digits)
    if method not in CERTIFIED_METHODS:
        from precisecoga.formulas._route import evaluate_renewal

        return evaluate_renewal(mixture, function, time, count, digits, method)
    if len(mixture.scales) == 1 and count < 10**MAX_SHAPE_EXPONENT:
        return _poisson(mixture.scales[0], function, count, time, digits, method)
    return certified.evaluate(mixture, function, time, count, digits)


def outcome_at_real(process: Renewal, function: str, n: Number, t: Number, digits: int) -> Outcome:
    """As in SciPy, any real count: the mass between whole numbers is 0, and the tails are flat."""
    count = to_point(n, "n")
    if isinstance(count, float):
        read_time(t)
        # Infinity lies above every count as 0 does at the time 0, but holds no mass.
        return outcome(process, function, int(math.copysign(1, count)), 0, digits)
    is_between = function.endswith("pmf") and count.denominator != 1
    return outcome(process, function, -1 if is_between else math.floor(count), t, digits)


def read_time(t: Number) -> Point:
    time = to_point(t, "t")
    if time < 0:
        raise ValueError(f"t must not be negative, but is {quoted(t)}")
    return time


def read_count(function: str, n: Number) -> int:
    return 0 if function == "mean" else to_whole(n, "n")


def _values(results: Any) -> Any:
    return elementwise(lambda flat: [result.value for result in flat], results)


def _on_edge(function: str, n: int, t: Point) -> Point:
    """Where the count is surely 0, surely infinite, or surely above n."""
    if function == "mean":
        return math.inf if t else ZERO
    count = math.inf if t else 0
    return ONE if {"pmf": count == n, "cdf": count <= n, "sf": count > n}[function] else ZERO


def _poisson(
    scale: Fraction, function: str, n: int, t: Fraction, digits: int, method: str
) -> Outcome:
    """With one scale, renewal n + 1 comes at a gamma time, which is in reach for any t."""
    if function == "mean":
        return exact_result(t / scale, digits)
    arrival = Problem(Terms((Fraction(n + 1),), (scale,)))
    if function == "pmf":
        return distribution.scaled_density(arrival, scale, t, digits, method)
    tail = "sf" if function == "cdf" else "cdf"
    return distribution.evaluate(arrival, tail, [t], digits, method)[0]
