"""The methods that every renewal count has. A subclass gives its law."""

import math
from abc import abstractmethod
from fractions import Fraction
from typing import TYPE_CHECKING, ClassVar, Literal, cast, overload

from precisecoga.balls.views import CountBalls
from precisecoga.basics.exact import Number, Point, to_point
from precisecoga.basics.functions import Described, Need, Takes, described
from precisecoga.basics.names import CERTIFIED_METHODS, CountFunction, Method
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
from precisecoga.distributions.base import Distribution
from precisecoga.distributions.driver import Driven, Request
from precisecoga.errors import refuse_function
from precisecoga.exact_values.edges import ONE, ZERO, with_logarithm
from precisecoga.mpfs import DEFAULT, Digits
from precisecoga.parameters import read_count, read_time
from precisecoga.result import Outcome, Result, exact_result

if TYPE_CHECKING:
    from precisecoga.float64 import RenewalDoubles


class Counts(Distribution):
    """The number N(t) of renewals by time t."""

    _offers: ClassVar[tuple[Need, ...]] = (Need.TAILS, Need.COUNTS)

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
        """The smallest count n with P(N(t) > n) <= p. The arguments are as in `ppf`."""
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

    @property
    def ball(self) -> CountBalls:
        """The same functions as balls, for use inside `certify`."""
        return CountBalls(self)

    @property
    @abstractmethod
    def _law(self) -> certified.CountLaw: ...

    def _by_formula(self, request: Request, t: Fraction, n: int) -> Outcome:
        return refuse_function(request.function.name)

    def _checked(self, function: Described, point: tuple[Number, Number]) -> tuple[Point, Point]:
        t = read_time(point[1])
        return read_count(function, point[0]), t

    def _at(self, request: Request, points: list[tuple[Point, Point]]) -> list[Outcome]:
        return [_AtOneTime(self, t)._at(request, [n])[0] for n, t in points]

    def _own(self, request: Request, points: list[tuple[Point, Point]]) -> list[Outcome]:
        if request.function.name != "mean":
            return super()._own(request, points)
        return [self._mean(request, t) for _, t in points]

    def _mean(self, request: Request, t: Point) -> Outcome:
        if isinstance(t, float) or not t:
            return exact_result(t, request.digits)
        if request.method in CERTIFIED_METHODS:
            return self._law.mean(t, request.digits, request.method)
        return self._by_formula(request, t, 0)

    def _outcome_at_real(self, function: str, n: Number, t: Number, digits: int) -> Outcome:
        """As in SciPy, any real count: between whole numbers there is no mass."""
        if described(function).takes is Takes.POINT:
            if isinstance(count := to_point(n, "n"), float):
                read_time(t)
                # Infinity lies above every count as 0 does at the time 0, but holds no mass.
                n, t = int(math.copysign(1, count)), 0
            else:
                is_between = described(function).is_density and count.denominator != 1
                n = -1 if is_between else math.floor(count)
        return self._outcomes(function, [(n, t)], digits)[0]


class _AtOneTime(Driven):
    """N(t) as a distribution of its own. It is surely 0 at t = 0, and surely infinite at last."""

    def __init__(self, counts: Counts, t: Point) -> None:
        self._counts, self._t, self._is_sure = counts, t, isinstance(t, float) or not t

    def _side(self, n: Point) -> int:
        return -1 if n < 0 or self._t == math.inf else int(self._is_sure)

    def _end(self, side: int, digits: int) -> Outcome:
        return exact_result(math.inf if side > 0 and self._t else ZERO, digits)

    def _special(self, request: Request, n: Point, side: int) -> Outcome | None:
        function = request.function
        if function.is_quantile:
            return self._end(1, request.digits) if self._is_sure else None
        if side:
            is_the_atom = function.is_density and side > 0 and not n
            return request.exactly(with_logarithm(function, ONE)) if is_the_atom else None
        if function.is_log and function.side <= 0 and not n and request.method in CERTIFIED_METHODS:
            return request.exactly(self._counts._law.rational_logcdf(Fraction(self._t), 0))
        return None

    def _route(self, request: Request, points: list[Fraction]) -> list[Outcome]:
        (function, digits, method, _), t, (n,) = request, Fraction(self._t), points
        if method in CERTIFIED_METHODS:
            answer = certified.quantile if function.is_quantile else certified.evaluate
            return [answer(self._counts._law, function, t, n, digits, method)]
        if function.is_quantile:
            return [request.no_quantiles()]
        return [self._counts._by_formula(request, t, int(n))]
