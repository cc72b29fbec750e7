"""Certified renewal counts: the logarithms and quantiles on top of a count's law."""

from collections.abc import Callable
from fractions import Fraction
from typing import Protocol

from flint import arb

from precisecoga.basics import limits
from precisecoga.basics.functions import Described, Kind
from precisecoga.certified.arbs import plus_or_minus, precision, rational, total
from precisecoga.certified.law import Enclosure
from precisecoga.certified.losses import plus_exact
from precisecoga.certified.probability import Probability, lower_probability
from precisecoga.certified.quantile import normal_deviate
from precisecoga.certified.settle import CONTOUR_TIE_BITS, settle_one
from precisecoga.errors import CannotAnswer
from precisecoga.result import Outcome, Result
from precisecoga.rounding import Beside, round_exact

_FIRST_BITS = 24


class CountLaw(Protocol):
    """Each t is positive, and each n at least 0."""

    def enclose(self, kind: Kind, t: Fraction, n: int, bits: int, method: str) -> Enclosure: ...

    def mean(self, t: Fraction, digits: int, method: str) -> Outcome: ...

    def beside(self, kind: Kind, t: Fraction, n: int, method: str) -> Beside | None:
        """A rational number that this probability may be very near, and its side of it."""

    def rational_logcdf(self, t: Fraction, n: int) -> Fraction | None:
        """log P(N(t) <= n), if renewal n + 1 comes at an exponential time."""

    def holding_moments(self) -> tuple[Fraction, Fraction]:
        """The mean and the variance of a holding time."""


def evaluate(
    law: CountLaw, function: Described, t: Fraction, count: Fraction, digits: int, method: str
) -> Outcome:
    n = int(count)

    def attempt(bits: int) -> Enclosure:
        kind = Kind.LOWER if function.is_density and not n else function.base
        found = law.enclose(kind, t, n, bits + 8, method)
        if found.ball < 0.9:
            with precision(bits + 16):
                return found._replace(ball=found.ball.log())
        # The logarithm of a probability near 1 takes its digits from the other counts.
        others = [(kind.mirrored, n)] if kind.side else [(Kind.LOWER, n - 1), (Kind.UPPER, n)]
        parts = [law.enclose(tail, t, count, bits + 8, method) for tail, count in others]
        with precision(bits + 16):
            return parts[-1]._replace(ball=(-total([part.ball for part in parts])).log1p())

    if function.is_log:
        is_cdf = function.kind is Kind.LOWER
        return settle_one(attempt, digits, lambda: law.rational_logcdf(t, n) if is_cdf else None)
    return settle_one(
        lambda bits: law.enclose(function.base, t, n, bits, method),
        digits,
        lambda: law.beside(function.base, t, n, method),
    )


def near_line(line: Fraction, distance: arb, bits: int) -> Enclosure | None:
    """A mean within `distance` of its asymptote, if that is near enough for these bits."""
    with precision(64):
        if not distance < rational(line) * arb((1, -bits)):
            return None
    return Enclosure(plus_exact(plus_or_minus(distance), line, bits), "contour")


def quantile(
    law: CountLaw, function: Described, t: Fraction, argument: Fraction, digits: int, method: str
) -> Outcome:
    """The smallest n whose cdf reaches the probability. Every comparison is between balls."""
    lower = lower_probability(function, argument)
    tail, level = lower.smaller_tail()
    used, is_cheap = "series" if method == "auto" else method, law.rational_logcdf(t, 0) is not None

    def is_reached(n: int) -> bool:
        nonlocal used
        step = law.rational_logcdf(t, n)
        if step is not None and lower == Probability(rational(step), True):
            return True
        bits = _FIRST_BITS + n.bit_length() // 2
        # A Poisson count is cheap, so a near tie is pursued further.
        most = bits + (limits.MAX_EXTRA_BITS // 5 if is_cheap else 2 * CONTOUR_TIE_BITS)
        while bits < most:
            ball, used, *_ = law.enclose(tail, t, n, bits, method)
            with precision(bits + 64):
                if ball > level.ball() or ball < level.ball():
                    return (ball > level.ball()) == (tail is Kind.LOWER)
            beside = law.beside(tail, t, n, method)
            if beside and level == Probability(rational(beside.number)):
                return (beside.side > 0) == (tail is Kind.LOWER)
            bits *= 2
        raise CannotAnswer("the probability is too near a step of the cdf to tell on which side")

    try:
        count = _first(is_reached, _guess(law, t, level, tail.side))
    except CannotAnswer as refusal:
        return refusal
    return Result(round_exact(Fraction(count), digits), digits, used)


def _first(is_reached: Callable[[int], bool], guess: int) -> int:
    """Stride away from the guess until the answer is bracketed, then halve."""
    is_above = is_reached(guess)
    near, stride = guess, -1 if is_above else 1
    while (far := max(near + stride, -1)) >= 0 and is_reached(far) == is_above:
        near, stride = far, 4 * stride
    low, high = sorted((near, far))
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if is_reached(middle) else (middle, high)
    return high


def _guess(law: CountLaw, t: Fraction, level: Probability, side: int) -> int:
    """By the count's normal limit."""
    with precision(128):
        time, mean, variance = (arb(rational(value)) for value in (t, *law.holding_moments()))
        spread = (time * variance / mean**3).sqrt()
        guess = time / mean + side * normal_deviate(-level.ball().log()) * spread
        return int(guess.mid().floor().fmpz()) if guess > 0 else 0
