"""Distributions as SciPy's frozen ones: float arrays out, and each double correctly rounded.

A value is enclosed only as tightly as its double needs. NaN in gives NaN out, and so does a
probability outside [0, 1]. A valid question without an answer still raises `CannotAnswer`.
"""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any, Protocol

import numpy as np

from precisecoga.basics.arithmetic import with_standard_arithmetic
from precisecoga.basics.arrays import elementwise
from precisecoga.basics.draws import Size
from precisecoga.basics.exact import Number, Numbers, Point, to_double, to_point
from precisecoga.basics.names import QUANTILES, check_name
from precisecoga.certified.distribution import square_root
from precisecoga.parameters import read_confidence
from precisecoga.result import Outcome, answered
from precisecoga.rounding import DOUBLE_ONLY


class _Tails(Protocol):
    def _draws(self, generator: Any, size: Size) -> Any: ...
    def _outcomes(self, function: str, given: list[Number], digits: int) -> list[Outcome]: ...


class _Continuous(_Tails, Protocol):
    def support(self) -> tuple[Point, Point]: ...
    def mean(self) -> Fraction: ...
    def variance(self) -> Fraction: ...
    def moment(self, order: int) -> Fraction: ...
    def cumulant(self, order: int) -> Fraction: ...


class _Counts(Protocol):
    def _outcome_at_real(self, function: str, n: Number, t: Number, digits: int) -> Outcome: ...


class TailDoubles:
    """What a ratio's `float64` gives."""

    def __init__(self, law: _Tails) -> None:
        self._law = law

    def cdf(self, x: Numbers) -> Any:
        return self._at("cdf", x)

    def sf(self, x: Numbers) -> Any:
        return self._at("sf", x)

    def logcdf(self, x: Numbers) -> Any:
        return self._at("logcdf", x)

    def logsf(self, x: Numbers) -> Any:
        return self._at("logsf", x)

    def ppf(self, q: Numbers) -> Any:
        return self._at("ppf", q)

    def isf(self, q: Numbers) -> Any:
        return self._at("isf", q)

    def median(self) -> Any:
        return self.ppf(0.5)

    def interval(self, confidence: Numbers) -> tuple[Any, Any]:
        tails = elementwise(_tails, confidence)
        return self.ppf(tails), self.isf(tails)

    @with_standard_arithmetic
    def rvs(self, size: Size = None, random_state: Any = None) -> Any:
        """Without a `random_state`, NumPy's global one is used, so `np.random.seed` holds."""
        generator = np.random if random_state is None else random_state
        if generator is not np.random and not isinstance(generator, np.random.RandomState):
            generator = np.random.default_rng(random_state)
        return np.asarray(self._law._draws(generator, size))[()]

    def __repr__(self) -> str:
        return f"{self._law!r}.float64"

    def _at(self, function: str, x: Numbers) -> Any:
        def compute(points: list[Number]) -> list[Outcome]:
            return self._law._outcomes(function, points, DOUBLE_ONLY)

        return _doubles(function, compute, x)


class ContinuousDoubles(TailDoubles):
    """What `y.float64` gives."""

    _law: _Continuous

    def pdf(self, x: Numbers) -> Any:
        return self._at("pdf", x)

    def logpdf(self, x: Numbers) -> Any:
        return self._at("logpdf", x)

    def support(self) -> tuple[Any, Any]:
        first, last = map(_double, self._law.support())
        return first, last

    def mean(self) -> Any:
        return _double(self._law.mean())

    def var(self) -> Any:
        return _double(self._law.variance())

    @with_standard_arithmetic
    def std(self) -> Any:
        return np.float64(float(answered(square_root(self._law.variance(), DOUBLE_ONLY))))

    def moment(self, order: int) -> Any:
        return _double(self._law.moment(order))

    def stats(self, moments: str = "mv") -> Any:
        """Of the mean (m), variance (v), skewness (s) and excess kurtosis (k), in that order."""
        known = {"m": self.mean, "v": self.var, "s": self._skewness, "k": self._kurtosis}
        for letter in moments:
            check_name("moment", letter, known)
        found = tuple(compute() for letter, compute in known.items() if letter in moments)
        return found[0] if len(found) == 1 else found

    @with_standard_arithmetic
    def _skewness(self) -> Any:
        second, third = self._law.cumulant(2), self._law.cumulant(3)
        if not second:
            return np.float64(math.nan)
        size = float(answered(square_root(third**2 / second**3, DOUBLE_ONLY)))
        return np.float64(-size if third < 0 else size)

    def _kurtosis(self) -> Any:
        second = self._law.cumulant(2)
        return _double(self._law.cumulant(4) / second**2 if second else math.nan)


class RenewalDoubles:
    """What `counts.float64` gives."""

    def __init__(self, process: _Counts) -> None:
        self._process = process

    def pmf(self, n: Numbers, t: Numbers) -> Any:
        return self._at("pmf", n, t)

    def cdf(self, n: Numbers, t: Numbers) -> Any:
        return self._at("cdf", n, t)

    def sf(self, n: Numbers, t: Numbers) -> Any:
        return self._at("sf", n, t)

    def logpmf(self, n: Numbers, t: Numbers) -> Any:
        return self._at("logpmf", n, t)

    def logcdf(self, n: Numbers, t: Numbers) -> Any:
        return self._at("logcdf", n, t)

    def logsf(self, n: Numbers, t: Numbers) -> Any:
        return self._at("logsf", n, t)

    def ppf(self, q: Numbers, t: Numbers) -> Any:
        return self._at("ppf", q, t)

    def isf(self, q: Numbers, t: Numbers) -> Any:
        return self._at("isf", q, t)

    def median(self, t: Numbers) -> Any:
        return self.ppf(0.5, t)

    def interval(self, confidence: Numbers, t: Numbers) -> tuple[Any, Any]:
        tails = elementwise(_tails, confidence)
        return self.ppf(tails, t), self.isf(tails, t)

    def support(self) -> tuple[Any, Any]:
        return np.float64(0), np.float64(math.inf)

    def mean(self, t: Numbers) -> Any:
        return self._at("mean", 0, t)

    def __repr__(self) -> str:
        return f"{self._process!r}.float64"

    def _at(self, function: str, n: Numbers, t: Numbers) -> Any:
        def compute(counts: list[Number], times: list[Number]) -> list[Outcome]:
            return [
                self._process._outcome_at_real(function, count, time, DOUBLE_ONLY)
                for count, time in zip(counts, times, strict=True)
            ]

        return _doubles(function, compute, n, t)


@with_standard_arithmetic
def _doubles(function: str, compute: Callable[..., list[Outcome]], *arguments: Numbers) -> Any:
    """`compute` gets the valid entries only, as one list for each argument."""

    def is_valid(entry: tuple[Number, ...]) -> bool:
        if any(value != value for value in entry):
            return False
        return function not in QUANTILES or 0 <= to_point(entry[0], "the probability") <= 1

    def values(*columns: list[Number]) -> list[float]:
        valid = [i for i, entry in enumerate(zip(*columns, strict=True)) if is_valid(entry)]
        found = [math.nan] * len(columns[0])
        chosen = ([column[index] for index in valid] for column in columns)
        for index, outcome in zip(valid, compute(*chosen), strict=True):
            found[index] = float(answered(outcome))
        return found

    return np.asarray(elementwise(values, *arguments), dtype=float)[()]


def _tails(levels: list[Number]) -> list[Number]:
    return [level if level != level else read_confidence([level])[0] for level in levels]


@with_standard_arithmetic
def _double(value: Point) -> Any:
    return np.float64(to_double(value))
