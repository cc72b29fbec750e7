"""What `y.ball` gives: certified results at the working precision, as balls.

Every function here but the density and the mass is monotonic in each argument. So where an
argument is a ball, the values at its ends enclose the function.
"""

from abc import ABC, abstractmethod
from fractions import Fraction
from functools import reduce
from itertools import islice, product
from typing import Any, TypeAlias, cast

from flint import arb

from precisecoga.balls.attempts import record, working_bits, working_digits
from precisecoga.balls.ball import Ball, as_arb, is_undecided, made, undecided
from precisecoga.basics import limits
from precisecoga.basics.arrays import elementwise
from precisecoga.basics.exact import BITS_PER_DIGIT, Number, Numbers, Point, to_point
from precisecoga.basics.functions import TABLE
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
from precisecoga.certified import work
from precisecoga.certified.arbs import precision, rational, size_in_bits
from precisecoga.errors import CannotAnswer
from precisecoga.mpfs import RoundedMpf
from precisecoga.protocols import HasCounts, HasMoments, HasTails
from precisecoga.result import Outcome, Result, answered

Balls: TypeAlias = OneOrMany[Ball, Objects]
# The arguments of one value. Each is a number, or an arb that has a radius.
_Entry: TypeAlias = tuple[Number, ...]

_MASKED = "a masked entry was used after its mask had been dropped"
# The Python around one value.
_SECONDS_A_VALUE = 5e-5


class _Balls(ABC):
    _distribution: object

    def __repr__(self) -> str:
        return f"{self._distribution!r}.ball"

    @abstractmethod
    def _outcomes(self, function: str, entries: list[_Entry], digits: int) -> list[Outcome]: ...

    def _at(self, function: str, *arguments: Numbers) -> Balls:
        def values(*columns: list[Number]) -> list[Ball]:
            return self._values(
                function, [[*map(_argument, xs)] for xs in zip(*columns, strict=True)]
            )

        return cast(Balls, elementwise(values, *arguments, under_mask=undecided(_MASKED)))

    def _values(self, function: str, given: list[list[Number]]) -> list[Ball]:
        """A ball for each list of arguments."""
        entries = [tuple(x._value if isinstance(x, Ball) else x for x in xs) for xs in given]
        known = [self._unanswerable(function, *pair) for pair in zip(given, entries, strict=True)]
        asked = [entry for entry, ball in zip(entries, known, strict=True) if ball is None]
        found = iter(self._over(function, asked))
        return [
            with_notes_of(xs, next(found)) if ball is None else ball
            for xs, ball in zip(given, known, strict=True)
        ]

    def _unanswerable(self, function: str, given: list[Number], entry: _Entry) -> Ball | None:
        """An undecided ball, if an argument may be invalid and a narrower one may not be."""
        if not any(isinstance(x, arb) for x in entry):
            return None
        for x in given:
            if isinstance(x, Ball) and is_undecided(x):
                return x
        with precision(working_bits()):
            is_vast = any(_is_wide(x) and _is_past_the_limit(x) for x in entry)
            cause = "an argument is past its limit" if is_vast else self._doubt(function, entry)
        return undecided(cause) if cause else None

    def _doubt(self, function: str, entry: _Entry) -> str:
        """How only a part of these balls is valid, if that is so."""
        level = entry[0]
        if TABLE[function].takes_level and _is_rough(level) and (0 in level or 1 in level):
            return "a probability is 0 or 1"
        return ""

    def _over(self, function: str, entries: list[_Entry]) -> list[Ball]:
        """For a monotonic function, from the ends of the balls. All of them share their work."""
        with precision(working_bits()):
            corners = [[*product(*map(_ends, entry))] for entry in entries]
        points = [corner for some in corners for corner in some]
        work.spend(
            len(points) * (_SECONDS_A_VALUE + 20 * work.multiplication_seconds(working_bits()))
        )
        digits = min(working_digits.get(), limits.MAX_DIGITS)
        outcomes = iter(self._outcomes(function, points, digits) if points else ())
        return [
            _spanning(list(islice(outcomes, len(some))), any(map(_is_wide, entry)))
            for entry, some in zip(entries, corners, strict=True)
        ]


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

    def _doubt(self, function: str, entry: _Entry) -> str:
        if function != "probability":
            return super()._doubt(function, entry)
        lower, upper = (
            x if isinstance(x, arb) else _enclosing(to_point(x, "an end")) for x in entry
        )
        return "the ends of an interval are equal" if lower.overlaps(upper) else ""

    def _over(self, function: str, entries: list[_Entry]) -> list[Ball]:
        if function not in ("pdf", "logpdf"):
            return super()._over(function, entries)
        at_points = iter(super()._over(function, [e for e in entries if not _is_rough(e[0])]))
        return [self._density(function, x) if _is_rough(x) else next(at_points) for (x,) in entries]

    def _density(self, function: str, x: arb) -> Ball:
        if function == "logpdf":
            return self._density("pdf", x).log()
        distribution = self._distribution
        with precision(working_bits()):
            first, last = map(_enclosing, distribution.support())
        if x < first or x > last:
            return Ball(0)
        if not first < x < last:
            return undecided("a density's point is an end of the support")
        try:
            density = distribution._density_over(x, working_digits.get())
        except CannotAnswer as refusal:
            return _spanning([refusal], _is_wide(x))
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

    def _doubt(self, function: str, entry: _Entry) -> str:
        n, t = entry
        if _is_rough(n) and not TABLE[function].takes_level:
            if not n.contains_integer():
                raise ValueError(
                    "a count must be exact, so n cannot be a ball; give a whole number"
                )
            return "a count is a ball, and it must be exact"
        return "a time is 0" if _is_rough(t) and 0 in t else super()._doubt(function, entry)

    def _over(self, function: str, entries: list[_Entry]) -> list[Ball]:
        if function not in ("pmf", "logpmf"):
            return super()._over(function, entries)
        at_points = iter(super()._over(function, [e for e in entries if not _is_rough(e[1])]))
        return [self._mass(function, n, t) if _is_rough(t) else next(at_points) for n, t in entries]

    def _mass(self, function: str, n: Number, t: arb) -> Ball:
        """A difference of the smaller tails."""
        if function == "logpmf":
            return self._mass("pmf", n, t).log()
        entries: list[_Entry] = [(n, t), ((Ball(n) - 1)._value, t)]
        (below,) = self._over("cdf", entries[:1])
        with precision(working_bits()):
            is_low = as_arb(below._value) < 0.5
        if is_low:
            return below - self._over("cdf", entries[1:])[0]
        above, from_n_on = self._over("sf", entries)
        return from_n_on - above


def _argument(x: Number) -> Number:
    """A ball for whatever has a bound. Any other number is left as it is."""
    if isinstance(x, Ball | Result | RoundedMpf):
        return Ball(x)
    record(x if isinstance(x, int | float | str | Fraction) else "an argument")
    return x


def with_notes_of(arguments: list[Number], found: Ball) -> Ball:
    if found._is_probe or is_undecided(found):
        return found
    notes = found._notes.union(*(x._notes for x in arguments if isinstance(x, Ball)))
    with precision(working_bits()):
        return made(found._value, notes)


def _spanning(outcomes: list[Outcome], is_wide: bool) -> Ball:
    """A ball that holds all these values. Where only an end fails, a narrower ball may not."""
    refusals = [outcome for outcome in outcomes if isinstance(outcome, CannotAnswer)]
    if refusals and is_wide:
        return undecided(str(refusals[0]))
    results = [*map(answered, outcomes)]
    if len({result._rounded.is_infinite and float(result) for result in results}) > 1:
        return undecided("the value is infinite")
    first, *others = found = [*map(Ball, results)]
    if all(isinstance(b._value, Fraction) and b._value == first._value for b in others):
        return first
    with precision(working_bits()):
        return made(reduce(arb.union, (as_arb(ball._value) for ball in found)), first._notes)


def _ends(x: Number) -> tuple[Number, ...]:
    return (x.lower(), x.upper()) if _is_rough(x) else (x,)


def _enclosing(point: Point) -> arb:
    return arb(point if isinstance(point, float) else rational(point))


def _is_rough(value: Any) -> bool:
    return isinstance(value, arb) and not value.is_exact()


def _is_wide(value: Any) -> bool:
    return _is_rough(value) and value.rel_accuracy_bits() < 8


def _is_past_the_limit(ball: arb) -> bool:
    return abs(size_in_bits(ball.abs_upper())) > limits.MAX_EXPONENT * BITS_PER_DIGIT
