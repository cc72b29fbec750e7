"""What `y.ball` gives: certified results at the working precision, as balls.

Every function here but the density and the mass is monotonic in each argument. So where an
argument is a ball, the values at its ends enclose the function.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from fractions import Fraction
from functools import reduce
from itertools import product
from typing import Any, TypeAlias, cast

from flint import arb

from precisecoga.balls.ball import Ball, as_arb, made, working_bits, working_digits
from precisecoga.basics import limits
from precisecoga.basics.arrays import elementwise
from precisecoga.basics.exact import Number, Numbers
from precisecoga.basics.signatures import (
    Objects,
    OneOrMany,
    Reals,
    of_ends,
    of_n_t,
    of_p,
    of_p_t,
    of_t,
    of_x,
)
from precisecoga.certified.balls import precision, rational
from precisecoga.errors import CannotAnswer
from precisecoga.protocols import HasCounts, HasMoments, HasTails
from precisecoga.result import Outcome, Result, answered

Balls: TypeAlias = OneOrMany[Ball, Objects]
# The arguments of one value. Each is a number, or an arb that has a radius.
_Entry: TypeAlias = tuple[Number, ...]


class _Balls(ABC):
    _distribution: object

    def __repr__(self) -> str:
        return f"{self._distribution!r}.ball"

    @abstractmethod
    def _outcomes(self, function: str, entries: list[_Entry], digits: int) -> list[Outcome]: ...

    def _at(self, function: str, *arguments: Numbers) -> Balls:
        def values(*columns: list[Number]) -> list[Ball]:
            given = list(zip(*columns, strict=True))
            if not any(isinstance(x, Ball | Result) for column in columns for x in column):
                return [Ball(result) for result in self._results(function, given)]
            return [self._with_balls(function, entry) for entry in given]

        return cast(Balls, elementwise(values, *arguments))

    def _results(self, function: str, entries: list[_Entry]) -> Iterator[Result]:
        digits = min(working_digits.get(), limits.MAX_DIGITS)
        return map(answered, self._outcomes(function, entries, digits))

    def _with_balls(self, function: str, entry: _Entry) -> Ball:
        balls = [Ball(x) if isinstance(x, Ball | Result) else x for x in entry]
        values = tuple(x._value if isinstance(x, Ball) else x for x in balls)
        notes = frozenset[str]().union(*(x._notes for x in balls if isinstance(x, Ball)))
        rough = [x for x in values if isinstance(x, arb) and not x.is_exact()]
        if not all(x.is_finite() for x in rough):
            return _undecided()
        found = self._over(function, values) if rough else self._by_ends(function, values)
        with precision(working_bits()):
            return made(found._value, found._notes | notes)

    def _over(self, function: str, entry: _Entry) -> Ball:
        return self._by_ends(function, entry)

    def _by_ends(self, function: str, entry: _Entry) -> Ball:
        with precision(working_bits()):
            ends = [(x.lower(), x.upper()) if _is_rough(x) else (x,) for x in entry]
        try:
            found = [Ball(result) for result in self._results(function, [*product(*ends)])]
        except CannotAnswer:
            raise
        except ValueError:
            # Perhaps only an end is invalid, and a narrower ball will not be.
            middle = tuple(x.mid() if _is_rough(x) else x for x in entry)
            Ball(next(self._results(function, [middle])))
            return _undecided()
        values = [ball._value for ball in found]
        if all(isinstance(value, Fraction) for value in values) and len({*values}) == 1:
            return found[0]
        with precision(working_bits()):
            return made(reduce(arb.union, map(as_arb, values)), found[0]._notes)


class TailBalls(_Balls):
    """Tails and quantiles as balls, for use inside `certify`.

    Each method takes numbers, balls or arrays of them, and returns a `Ball` or an object array.
    A float argument means its exact binary value. An infinite value raises ValueError.
    """

    def __init__(self, distribution: HasTails) -> None:
        self._distribution: HasTails = distribution

    @of_x
    def cdf(self, x: Reals) -> Balls:
        """The distribution function, P(Y <= x)."""
        return self._at("cdf", x)

    @of_x
    def sf(self, x: Reals) -> Balls:
        """The upper tail, P(Y > x)."""
        return self._at("sf", x)

    @of_x
    def logcdf(self, x: Reals) -> Balls:
        """The natural logarithm of `cdf`."""
        return self._at("logcdf", x)

    @of_x
    def logsf(self, x: Reals) -> Balls:
        """The natural logarithm of `sf`."""
        return self._at("logsf", x)

    @of_p
    def ppf(self, p: Reals) -> Balls:
        """The quantile: the x at which P(Y <= x) = p."""
        return self._at("ppf", p)

    @of_p
    def isf(self, p: Reals) -> Balls:
        """The upper quantile: the x at which P(Y > x) = p."""
        return self._at("isf", p)

    def _outcomes(self, function: str, entries: list[_Entry], digits: int) -> list[Outcome]:
        return self._distribution._outcomes(function, [x for (x,) in entries], digits)


class ContinuousBalls(TailBalls):
    """What `y.ball` gives. Arguments and results are as `TailBalls` describes them."""

    def __init__(self, distribution: HasMoments) -> None:
        self._distribution: HasMoments = distribution

    @of_x
    def pdf(self, x: Reals) -> Balls:
        """The density."""
        return self._at("pdf", x)

    @of_x
    def logpdf(self, x: Reals) -> Balls:
        """The natural logarithm of the density. Pass the data of a likelihood as one array."""
        return self._at("logpdf", x)

    @of_ends
    def probability(self, lower: Reals, upper: Reals) -> Balls:
        """P(lower < Y <= upper). The ends may be infinite."""
        return self._at("probability", lower, upper)

    @of_x
    def stop_loss(self, x: Reals) -> Balls:
        """The expected excess over x, E max(Y - x, 0)."""
        return self._at("stop_loss", x)

    @of_x
    def integrated_cdf(self, x: Reals) -> Balls:
        """The integral of the cdf up to x, which is E max(x - Y, 0)."""
        return self._at("integrated_cdf", x)

    @of_p
    def expected_shortfall(self, p: Reals) -> Balls:
        """The tail value at risk: the mean of the largest share 1 - p of the outcomes."""
        return self._at("expected_shortfall", p)

    def _outcomes(self, function: str, entries: list[_Entry], digits: int) -> list[Outcome]:
        if function == "probability":
            return self._distribution._probabilities(entries, digits)
        return super()._outcomes(function, entries, digits)

    def _over(self, function: str, entry: _Entry) -> Ball:
        if function == "logpdf":
            return self._over("pdf", entry).log()
        if function != "pdf":
            return self._by_ends(function, entry)
        (x,), distribution = entry, self._distribution
        with precision(working_bits()):
            ends = (e if isinstance(e, float) else rational(e) for e in distribution.support())
            first, last = map(arb, ends)
        if x < first or x > last:
            return Ball(0)
        if not first < x < last:
            return _undecided()
        density = distribution._density_over(x, working_digits.get())
        with precision(working_bits()):
            return made(density, frozenset(filter(None, [distribution._note])))


class CountBalls(_Balls):
    """What `counts.ball` gives. The time and a probability may be balls, but a count is exact.

    Arguments and results are otherwise as `TailBalls` describes them.
    """

    def __init__(self, distribution: HasCounts) -> None:
        self._distribution: HasCounts = distribution

    @of_n_t
    def pmf(self, n: Reals, t: Reals) -> Balls:
        """The probability of n renewals by time t."""
        return self._at("pmf", n, t)

    @of_n_t
    def cdf(self, n: Reals, t: Reals) -> Balls:
        """The distribution function, P(N(t) <= n)."""
        return self._at("cdf", n, t)

    @of_n_t
    def sf(self, n: Reals, t: Reals) -> Balls:
        """The upper tail, P(N(t) > n)."""
        return self._at("sf", n, t)

    @of_n_t
    def logpmf(self, n: Reals, t: Reals) -> Balls:
        """The natural logarithm of `pmf`."""
        return self._at("logpmf", n, t)

    @of_n_t
    def logcdf(self, n: Reals, t: Reals) -> Balls:
        """The natural logarithm of `cdf`."""
        return self._at("logcdf", n, t)

    @of_n_t
    def logsf(self, n: Reals, t: Reals) -> Balls:
        """The natural logarithm of `sf`."""
        return self._at("logsf", n, t)

    @of_p_t
    def ppf(self, p: Reals, t: Reals) -> Balls:
        """The smallest count n with P(N(t) <= n) >= p."""
        return self._at("ppf", p, t)

    @of_p_t
    def isf(self, p: Reals, t: Reals) -> Balls:
        """The smallest count n with P(N(t) > n) <= p."""
        return self._at("isf", p, t)

    @of_t
    def mean(self, t: Reals) -> Balls:
        """The expected count E[N(t)], which is the renewal function."""
        return self._at("mean", None, t)

    def _outcomes(self, function: str, entries: list[_Entry], digits: int) -> list[Outcome]:
        return self._distribution._outcomes(function, entries, digits)

    def _over(self, function: str, entry: _Entry) -> Ball:
        n, t = entry
        if _is_rough(n) and function not in ("ppf", "isf"):
            raise ValueError("a count must be exact, so n cannot be a ball; give a whole number")
        if function == "logpmf":
            return self._over("pmf", entry).log()
        if function != "pmf":
            return self._by_ends(function, entry)
        # A difference of the smaller tails.
        below = self._by_ends("cdf", entry)
        before = (Ball(n) - 1)._value, t
        with precision(working_bits()):
            is_low = as_arb(below._value) < 0.5
        if is_low:
            return below - self._by_ends("cdf", before)
        return self._by_ends("sf", before) - self._by_ends("sf", entry)


def _is_rough(value: Any) -> bool:
    return isinstance(value, arb) and not value.is_exact()


def _undecided() -> Ball:
    """It holds every number, so `certify` tries again with more digits."""
    return made(arb.nan(), frozenset())
