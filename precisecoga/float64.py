"""Distributions as SciPy's frozen ones: float arrays out, and each double correctly rounded.

A value is enclosed only as tightly as its double needs.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, cast, overload

import numpy as np

from precisecoga.basics.arrays import elementwise
from precisecoga.basics.draws import Size
from precisecoga.basics.exact import Number, Numbers, Point, to_double, to_point
from precisecoga.basics.functions import Takes, described
from precisecoga.basics.names import SolveFunction, check_name
from precisecoga.basics.signatures import (
    Array,
    Doubles,
    Floats,
    Real,
    Reals,
    Seed,
    of_ends,
    of_n_t,
    of_q,
    of_q_t,
    of_t,
    of_x,
)
from precisecoga.certified.functions import square_root
from precisecoga.errors import NoSolution, refuse_attribute
from precisecoga.parameters import read_confidence
from precisecoga.protocols import HasCounts, HasMoments, HasSolutions, HasTails
from precisecoga.result import Outcome, answered
from precisecoga.rounding import DOUBLE_ONLY
from precisecoga.system.arithmetic import with_standard_arithmetic

_INTERVAL = "probability"


class _Doubles(ABC):
    _distribution: object

    def __setstate__(self, state: dict[str, object]) -> None:
        (self._distribution,) = state.values()  # older pickles have other names for it

    def __repr__(self) -> str:
        return f"{self._distribution!r}.float64"

    @with_standard_arithmetic
    def _at(self, function: str, *arguments: Numbers) -> Floats:
        takes = Takes.POINT if function == _INTERVAL else described(function).takes

        def is_valid(entry: tuple[Number, ...]) -> bool:
            if any(value != value for value in entry):
                return False
            if takes is Takes.BOTH:
                return 0 <= to_point(entry[1], "probability") <= 1
            return takes is not Takes.PROBABILITY or 0 <= to_point(entry[0], "the probability") <= 1

        def values(*columns: list[Number]) -> list[float]:
            entries = dict(enumerate(zip(*columns, strict=True)))
            valid = {index: entry for index, entry in entries.items() if is_valid(entry)}
            found = dict(zip(valid, self._outcomes(function, [*valid.values()]), strict=True))
            found = {k: o for k, o in found.items() if not isinstance(o, NoSolution)}
            return [float(answered(found[k])) if k in found else math.nan for k in entries]

        return cast(Floats, np.asanyarray(elementwise(values, *arguments), dtype=float)[()])

    @abstractmethod
    def _outcomes(self, function: str, entries: list[tuple[Number, ...]]) -> Iterable[Outcome]: ...

    def _interval(self, confidence: Numbers, *others: Numbers) -> tuple[Any, Any]:
        tails = elementwise(_tails, confidence)
        return self._at("ppf", tails, *others), self._at("isf", tails, *others)


class TailDoubles(_Doubles):
    """Tails and quantiles as correctly rounded doubles, with the conventions of SciPy.

    Each method takes numbers or arrays, and returns a float or an array in their shape. NaN in
    gives NaN out, and so does a probability outside [0, 1]. Other invalid input raises ValueError,
    and a valid question without an answer raises `CannotAnswer`.
    """

    def __init__(self, distribution: HasTails) -> None:
        self._distribution: HasTails = distribution

    @of_x
    def cdf(self, x: Reals) -> Floats:
        """The distribution function, P(Y <= x).

        Examples
        --------
        >>> from precisecoga import GammaSum
        >>> y = GammaSum(shapes=1, scales=2)
        >>> y.float64.cdf([0, 2])
        array([0.        , 0.63212056])
        """
        return self._at("cdf", x)

    @of_x
    def sf(self, x: Reals) -> Floats:
        """The upper tail P(Y > x). Below the doubles it is 0, and `logsf` still has its digits."""
        return self._at("sf", x)

    @of_x
    def logcdf(self, x: Reals) -> Floats:
        """The natural logarithm of `cdf`, with all its digits where that is nearly 1 too."""
        return self._at("logcdf", x)

    @of_x
    def logsf(self, x: Reals) -> Floats:
        """The natural logarithm of `sf`, with all its digits where that is nearly 1 too."""
        return self._at("logsf", x)

    @of_q
    def ppf(self, q: Reals) -> Floats:
        """The quantile: the x at which P(Y <= x) = q.

        Examples
        --------
        >>> from precisecoga import GammaSum
        >>> y = GammaSum(shapes=1, scales=2)
        >>> y.float64.ppf([0.5, 2])
        array([1.38629436,        nan])
        """
        return self._at("ppf", q)

    @of_q
    def isf(self, q: Reals) -> Floats:
        """The upper quantile: the x at which P(Y > x) = q."""
        return self._at("isf", q)

    def median(self) -> float:
        """The x with P(Y <= x) = 1/2."""
        return self.ppf(0.5)

    @overload
    def interval(self, confidence: Array) -> "tuple[Doubles, Doubles]": ...
    @overload
    def interval(self, confidence: Real) -> "tuple[float, float]": ...
    def interval(self, confidence: Reals) -> "tuple[float | Doubles, ...]":
        """The quantiles at (1 - confidence) / 2 and (1 + confidence) / 2."""
        return self._interval(confidence)

    @overload
    def rvs(self, size: None = None, random_state: Seed = None) -> "float": ...
    @overload
    def rvs(self, size: int | tuple[int, ...], random_state: Seed = None) -> "Doubles": ...
    @with_standard_arithmetic
    def rvs(self, size: Size = None, random_state: Seed = None) -> "float | Doubles":
        """Random draws.

        `size` is their shape. Without `random_state`, a generator or a seed, NumPy's global state
        is used, so `np.random.seed` holds.
        """
        generator: Any = np.random if random_state is None else random_state
        if generator is not np.random and not isinstance(generator, np.random.RandomState):
            generator = np.random.default_rng(generator)
        return np.asarray(self._distribution._draws(generator, size))[()]

    def _outcomes(self, function: str, entries: list[tuple[Number, ...]]) -> Iterable[Outcome]:
        return self._distribution._outcomes(function, [x for (x,) in entries], DOUBLE_ONLY)

    if not TYPE_CHECKING:  # a type checker must still see that these are missing

        def __getattr__(self, name: str) -> object:
            if type(self) is TailDoubles:
                refuse_attribute(self, name)
            return object.__getattribute__(self, name)


class ContinuousDoubles(TailDoubles):
    """What `y.float64` gives: the methods of a frozen SciPy distribution, correctly rounded.

    Arguments, results and errors are as `TailDoubles` describes them.
    """

    def __init__(self, distribution: HasMoments) -> None:
        self._distribution: HasMoments = distribution

    @of_x
    def pdf(self, x: Reals) -> Floats:
        """The density."""
        return self._at("pdf", x)

    @of_x
    def logpdf(self, x: Reals) -> Floats:
        """The natural logarithm of the density."""
        return self._at("logpdf", x)

    @of_x
    def stop_loss(self, x: Reals) -> Floats:
        """The expected excess over x, E max(Y - x, 0)."""
        return self._at("stop_loss", x)

    @of_x
    def integrated_cdf(self, x: Reals) -> Floats:
        """The integral of the cdf up to x, which is E max(x - Y, 0)."""
        return self._at("integrated_cdf", x)

    @of_q
    def expected_shortfall(self, q: Reals) -> Floats:
        """The tail value at risk: the mean of the largest share 1 - q of the outcomes."""
        return self._at("expected_shortfall", q)

    @of_ends
    def probability(self, lower: Reals, upper: Reals) -> Floats:
        """P(lower < Y <= upper), which keeps its digits where a difference of cdfs loses them.

        The ends are broadcast together and may be infinite, but `lower` must not be above `upper`.

        Examples
        --------
        >>> from precisecoga import GammaSum
        >>> GammaSum(shapes=1, scales=1).float64.probability([0, 99], [1, 100])
        array([6.32120559e-01, 6.39213895e-44])
        """
        return self._at(_INTERVAL, lower, upper)

    def _outcomes(self, function: str, entries: list[tuple[Number, ...]]) -> Iterable[Outcome]:
        if function != _INTERVAL:
            return super()._outcomes(function, entries)
        return self._distribution._probabilities(entries, DOUBLE_ONLY)

    def support(self) -> tuple[float, float]:
        """The ends of the support."""
        first, last = map(_double, self._distribution.support())
        return first, last

    def mean(self) -> float:
        """The mean."""
        return _double(self._distribution.cumulant(1))

    def var(self) -> float:
        """The variance."""
        return _double(self._distribution.cumulant(2))

    @with_standard_arithmetic
    def std(self) -> float:
        """The standard deviation."""
        return np.float64(float(answered(square_root(self._distribution.cumulant(2), DOUBLE_ONLY))))

    def moment(self, order: int) -> float:
        """The moment E[Y**order], of an order from 0 to 200."""
        return _double(self._distribution.moment(order))

    def stats(self, moments: str = "mv") -> float | tuple[float, ...]:
        """The mean, variance, skewness and excess kurtosis, as the letters m, v, s and k choose.

        Examples
        --------
        >>> from precisecoga import GammaSum
        >>> y = GammaSum(shapes=1, scales=2)
        >>> [*map(float, y.float64.stats("mvsk"))]
        [2.0, 4.0, 2.0, 6.0]
        """
        known = {"m": self.mean, "v": self.var, "s": self._skewness, "k": self._kurtosis}
        for letter in moments:
            check_name("moment", letter, known)
        found = tuple(compute() for letter, compute in known.items() if letter in moments)
        return found[0] if len(found) == 1 else found

    @with_standard_arithmetic
    def _skewness(self) -> float:
        second, third = self._distribution.cumulant(2), self._distribution.cumulant(3)
        if not second:
            return np.float64(math.nan)
        size = float(answered(square_root(third**2 / second**3, DOUBLE_ONLY)))
        return np.float64(-size if third < 0 else size)

    def _kurtosis(self) -> float:
        second = self._distribution.cumulant(2)
        return _double(self._distribution.cumulant(4) / second**2 if second else math.nan)


class SumDoubles(ContinuousDoubles):
    """A sum of gamma variables or of chi-squares, which can also be solved for a parameter."""

    def __init__(self, distribution: HasSolutions) -> None:
        self._distribution: HasSolutions = distribution

    @overload
    def solve(self, function: SolveFunction, x: Array, probability: Reals) -> "Doubles": ...
    @overload
    def solve(self, function: SolveFunction, x: Real, probability: Array) -> "Doubles": ...
    @overload
    def solve(self, function: SolveFunction, x: Real, probability: Real) -> "float": ...
    def solve(self, function: SolveFunction, x: Reals, probability: Reals) -> "float | Doubles":
        """The value of a parameter of the first term at which a tail at x has this probability.

        The arguments are those of the distribution's own `solve`. Without a solution it is NaN.

        Examples
        --------
        >>> from precisecoga import GeneralizedChiSquare
        >>> GeneralizedChiSquare(weights=1, df=2).float64.solve("ncp_for_sf", [10, 0.1], 0.8)
        array([14.89117362,         nan])
        """
        described(function, [self._distribution._solves])
        return cast("float | Doubles", self._at(function, x, probability))

    def _outcomes(self, function: str, entries: list[tuple[Number, ...]]) -> Iterable[Outcome]:
        if function == _INTERVAL or not described(function).unknown:
            return super()._outcomes(function, entries)
        return self._distribution._outcomes(function, entries, DOUBLE_ONLY)


class RenewalDoubles(_Doubles):
    """What `counts.float64` gives: correctly rounded doubles, for any real count.

    The count `n`, or the probability `q`, is broadcast with the time `t`. Between whole counts
    there is no mass. Results and errors are as `TailDoubles` describes them.
    """

    def __init__(self, distribution: HasCounts) -> None:
        self._distribution: HasCounts = distribution

    @of_n_t
    def pmf(self, n: Reals, t: Reals) -> Floats:
        """The probability of n renewals by time t, P(N(t) = n).

        Examples
        --------
        >>> from precisecoga import Renewal
        >>> counts = Renewal(weights=1, scales=1)  # a Poisson process
        >>> counts.float64.pmf([0, 0.5], 1)
        array([0.36787944, 0.        ])
        """
        return self._at("pmf", n, t)

    @of_n_t
    def cdf(self, n: Reals, t: Reals) -> Floats:
        """The distribution function, P(N(t) <= n)."""
        return self._at("cdf", n, t)

    @of_n_t
    def sf(self, n: Reals, t: Reals) -> Floats:
        """The upper tail, P(N(t) > n)."""
        return self._at("sf", n, t)

    @of_n_t
    def logpmf(self, n: Reals, t: Reals) -> Floats:
        """The natural logarithm of `pmf`."""
        return self._at("logpmf", n, t)

    @of_n_t
    def logcdf(self, n: Reals, t: Reals) -> Floats:
        """The natural logarithm of `cdf`, with all its digits where that is nearly 1 too."""
        return self._at("logcdf", n, t)

    @of_n_t
    def logsf(self, n: Reals, t: Reals) -> Floats:
        """The natural logarithm of `sf`, with all its digits where that is nearly 1 too."""
        return self._at("logsf", n, t)

    @of_q_t
    def ppf(self, q: Reals, t: Reals) -> Floats:
        """The smallest count n with P(N(t) <= n) >= q."""
        return self._at("ppf", q, t)

    @of_q_t
    def isf(self, q: Reals, t: Reals) -> Floats:
        """The smallest count n with P(N(t) > n) <= q."""
        return self._at("isf", q, t)

    @of_t
    def median(self, t: Reals) -> Floats:
        """The smallest count n with P(N(t) <= n) >= 1/2."""
        return self._at("ppf", 0.5, t)

    @of_t
    def mean(self, t: Reals) -> Floats:
        """The expected count E[N(t)], which is the renewal function."""
        return self._at("mean", 0, t)

    @overload
    def interval(self, confidence: Array, t: Reals) -> "tuple[Doubles, Doubles]": ...
    @overload
    def interval(self, confidence: Real, t: Array) -> "tuple[Doubles, Doubles]": ...
    @overload
    def interval(self, confidence: Real, t: Real) -> "tuple[float, float]": ...
    def interval(self, confidence: Reals, t: Reals) -> "tuple[float | Doubles, ...]":
        """The quantiles at (1 - confidence) / 2 and (1 + confidence) / 2."""
        return self._interval(confidence, t)

    def support(self) -> tuple[float, float]:
        """The ends of the support."""
        return np.float64(0), np.float64(math.inf)

    def _outcomes(self, function: str, entries: list[tuple[Number, ...]]) -> Iterable[Outcome]:
        return (
            self._distribution._outcome_at_real(function, n, t, DOUBLE_ONLY) for n, t in entries
        )


def _tails(levels: list[Number]) -> list[Number]:
    return [level if level != level else read_confidence([level])[0] for level in levels]


@with_standard_arithmetic
def _double(value: Point) -> float:
    return np.float64(to_double(value))
