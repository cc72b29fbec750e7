"""The number of renewals by time t, when holding times are a mixture of exponentials."""

import math
from fractions import Fraction
from typing import TYPE_CHECKING, Any, Literal, cast, overload

from precisecoga.basics.arithmetic import with_standard_arithmetic
from precisecoga.basics.exact import Number, Point, quoted, to_point, to_whole
from precisecoga.basics.matrices import warn_of_labels
from precisecoga.basics.names import (
    CERTIFIED_METHODS,
    QUANTILES,
    RENEWAL_FUNCTIONS,
    RENEWAL_METHODS,
    CountFunction,
    Method,
    check_name,
    parsed,
)
from precisecoga.basics.signatures import (
    Array,
    Mpfs,
    Objects,
    Real,
    Reals,
    mpf,
    of_n_t,
    of_p_t,
    of_t,
)
from precisecoga.certified.renewal import counts as certified
from precisecoga.distributions.base import Distribution, no_quantiles
from precisecoga.exact_values.edges import ZERO, end_named, with_logarithm
from precisecoga.mpfs import DEFAULT, Digits
from precisecoga.parameters import Mixture, read_argument, read_mixture
from precisecoga.result import Outcome, Result, exact_result
from precisecoga.rounding import exact_text

if TYPE_CHECKING:
    from precisecoga.float64 import RenewalDoubles


class Renewal(Distribution):
    """The number N(t) of renewals by time t, when holding times are a mixture of exponentials.

    Weights that miss the sum 1 only by float rounding are normalized exactly.

    Invalid input raises ValueError, and input past a stated limit raises `LimitExceeded`.

    Parameters
    ----------
    weights : number or sequence
        The probability of each scale. They must sum to 1.
    scales : number or sequence
        The positive scales. One number serves every term.
    rates : number or sequence
        The reciprocals of the scales, in their place.

    Examples
    --------
    >>> counts = Renewal(weights=["0.1", "0.9"], scales=[4, "0.3"])
    >>> print(counts.evaluate("pmf", 18, t=10, digits=20))
    0.040522333978081527153
    """

    @with_standard_arithmetic
    def __init__(
        self, *, weights: Reals, scales: Reals | None = None, rates: Reals | None = None
    ) -> None:
        warn_of_labels(weights=weights, scales=scales, rates=rates)
        self._mixture = read_mixture(weights, scales, rates)

    @property
    def weights(self) -> tuple[Fraction, ...]:
        """The exact weights after merging, in the order of `scales`."""
        return self._mixture.weights

    @property
    def scales(self) -> tuple[Fraction, ...]:
        """The exact, distinct scales in rising order."""
        return self._mixture.scales

    @of_n_t
    def pmf(self, n: Reals, t: Reals, digits: Digits = DEFAULT, *, method: Method = "auto") -> Mpfs:
        """The probability of n renewals by time t, P(N(t) = n).

        Parameters
        ----------
        n : number or array_like
            The count. It is broadcast with `t`.
        t : number or array_like
            The time, which is not negative.
        digits : int or None, default 50
            Significant digits. None follows `mpmath.mp.dps`.
        method : str, default "auto"
            The route: "auto", "series" and "contour" are certified, and the rest estimates.

        Returns
        -------
        mpmath.mpf or numpy.ndarray
            The correctly rounded value, or an object array of them in the shape of the input.

        Raises
        ------
        ValueError
            If an input is invalid.
        CannotAnswer
            If the digits cannot be vouched for.

        Examples
        --------
        >>> from precisecoga import Renewal
        >>> counts = Renewal(weights=1, scales=1)  # a Poisson process
        >>> float(counts.pmf(0, t=1))  # 1/e
        0.36787944117144233
        """
        return self._values("pmf", digits, method, n, t)

    @of_n_t
    def cdf(self, n: Reals, t: Reals, digits: Digits = DEFAULT, *, method: Method = "auto") -> Mpfs:
        """The distribution function, P(N(t) <= n).

        The arguments, the result and the errors are as in `pmf`.

        Examples
        --------
        >>> from precisecoga import Renewal
        >>> counts = Renewal(weights=1, scales=1)  # a Poisson process
        >>> counts.cdf([0, 1], t=1).astype(float)
        array([0.36787944, 0.73575888])
        """
        return self._values("cdf", digits, method, n, t)

    @of_n_t
    def sf(self, n: Reals, t: Reals, digits: Digits = DEFAULT, *, method: Method = "auto") -> Mpfs:
        """The upper tail, P(N(t) > n). See `pmf`."""
        return self._values("sf", digits, method, n, t)

    @of_n_t
    def logpmf(
        self, n: Reals, t: Reals, digits: Digits = DEFAULT, *, method: Method = "auto"
    ) -> Mpfs:
        """The natural logarithm of `pmf`. See `pmf`."""
        return self._values("logpmf", digits, method, n, t)

    @of_n_t
    def logcdf(
        self, n: Reals, t: Reals, digits: Digits = DEFAULT, *, method: Method = "auto"
    ) -> Mpfs:
        """The natural logarithm of `cdf`, with all its digits where that is nearly 1 too.

        See `pmf`.
        """
        return self._values("logcdf", digits, method, n, t)

    @of_n_t
    def logsf(
        self, n: Reals, t: Reals, digits: Digits = DEFAULT, *, method: Method = "auto"
    ) -> Mpfs:
        """The natural logarithm of `sf`, with all its digits where that is nearly 1 too.

        See `pmf`.
        """
        return self._values("logsf", digits, method, n, t)

    @of_p_t
    def ppf(self, p: Reals, t: Reals, digits: Digits = DEFAULT, *, method: Method = "auto") -> Mpfs:
        """The smallest count n with P(N(t) <= n) >= p.

        `p` is from 0 to 1. The other arguments, the result and the errors are as in `pmf`.

        Examples
        --------
        >>> from precisecoga import Renewal
        >>> counts = Renewal(weights=1, scales=1)  # a Poisson process
        >>> int(counts.ppf("0.5", t=10))
        10
        """
        return self._values("ppf", digits, method, p, t)

    @of_p_t
    def isf(self, p: Reals, t: Reals, digits: Digits = DEFAULT, *, method: Method = "auto") -> Mpfs:
        """The smallest count n with P(N(t) > n) <= p. See `ppf`. See `pmf`."""
        return self._values("isf", digits, method, p, t)

    @of_t
    def median(self, t: Reals, digits: Digits = DEFAULT) -> Mpfs:
        """The smallest count n with P(N(t) <= n) >= 1/2. See `pmf`."""
        return self._values("ppf", digits, "auto", Fraction(1, 2), t)

    @of_t
    def mean(self, t: Reals, digits: Digits = DEFAULT) -> Mpfs:
        """The expected count E[N(t)], which is the renewal function. See `pmf`."""
        return self._values("mean", digits, "auto", None, t)

    @overload
    def interval(
        self, confidence: Array, t: Reals, digits: Digits = DEFAULT
    ) -> "tuple[Objects, Objects]": ...
    @overload
    def interval(
        self, confidence: Real, t: Array, digits: Digits = DEFAULT
    ) -> "tuple[Objects, Objects]": ...
    @overload
    def interval(
        self, confidence: Real, t: Real, digits: Digits = DEFAULT
    ) -> "tuple[mpf, mpf]": ...
    def interval(
        self, confidence: Reals, t: Reals, digits: Digits = DEFAULT
    ) -> "tuple[mpf | Objects, ...]":
        """The counts that `ppf` and `isf` give at (1 - confidence) / 2. See `pmf`."""
        return self._interval(confidence, digits, t)

    def support(self) -> tuple[Point, Point]:
        """0 and infinity: the ends of the support for any t > 0."""
        return ZERO, math.inf

    @overload
    def evaluate(
        self,
        function: CountFunction,
        n: Array,
        t: Reals,
        digits: Digits = DEFAULT,
        *,
        method: Method = "auto",
    ) -> "Objects": ...
    @overload
    def evaluate(
        self,
        function: CountFunction,
        n: Real | None,
        t: Array,
        digits: Digits = DEFAULT,
        *,
        method: Method = "auto",
    ) -> "Objects": ...
    @overload
    def evaluate(
        self,
        function: Literal["mean"],
        *,
        t: Array,
        digits: Digits = DEFAULT,
        method: Method = "auto",
    ) -> "Objects": ...
    @overload
    def evaluate(
        self,
        function: CountFunction,
        n: Real | None = None,
        t: Real = ...,
        digits: Digits = DEFAULT,
        *,
        method: Method = "auto",
    ) -> "Result": ...
    def evaluate(
        self,
        function: CountFunction,
        n: Reals | None = None,
        t: Reals | None = None,
        digits: Digits = DEFAULT,
        *,
        method: Method = "auto",
    ) -> "Result | Objects":
        """Any function by name, as a `Result` that prints exactly its right digits.

        Parameters
        ----------
        function : str
            "pmf", "cdf", "sf", their logarithms such as "logsf", "mean", "ppf" or "isf"; or
            "ilogcdf" or "ilogsf", the quantiles at the logarithm of a probability.
        n : number or array_like
            The count, or a quantile's probability. The mean takes none.
        t, digits, method
            As in `pmf`.

        Returns
        -------
        Result or numpy.ndarray
            The result, or an object array of them in the shape of the input.

        Examples
        --------
        >>> from precisecoga import Renewal
        >>> counts = Renewal(weights=1, scales=1)  # a Poisson process
        >>> print(counts.evaluate("pmf", 0, t=1, digits=5), counts.evaluate("mean", t=3))
        0.36788 3
        """
        return cast("Result | Objects", self._results(function, digits, method, n, t))

    @property
    def float64(self) -> "RenewalDoubles":
        """The same functions in correctly rounded doubles, with SciPy's conventions."""
        from precisecoga.float64 import RenewalDoubles

        return RenewalDoubles(self)

    def __repr__(self) -> str:
        weights, scales = ([exact_text(v) for v in part] for part in (self.weights, self.scales))
        return f"Renewal(weights={weights}, scales={scales})"

    def _outcomes(
        self, function: str, points: list[Any], digits: int, method: str = "auto"
    ) -> list[Outcome]:
        return [self._outcome(function, n, t, digits, method) for n, t in points]

    def _outcome(
        self, function: str, n: Number, t: Number, digits: int, method: str = "auto"
    ) -> Outcome:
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
        is_between = parsed(function).is_density and count.denominator != 1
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
        return with_logarithm(function, Fraction(truths[parsed(function).base]))
    if is_sure:
        return count
    if len(mixture.scales) > 1 or method not in CERTIFIED_METHODS:
        return None
    if function == "mean":
        return t / mixture.scales[0]
    return -t / mixture.scales[0] if n == 0 and function in ("logpmf", "logcdf") else None
