"""Certified renewal counts: the logarithms and quantiles on top of a count's law."""

from collections.abc import Callable
from fractions import Fraction
from typing import Protocol

from flint import arb

from precisecoga.basics import limits
from precisecoga.basics.functions import Described, Kind
from precisecoga.certified.balls import precision, rational
from precisecoga.certified.law import Enclosure
from precisecoga.certified.probability import Probability, lower_probability
from precisecoga.certified.quantile import normal_deviate
from precisecoga.certified.settle import CONTOUR_TIE_BITS, settle_one
from precisecoga.errors import CannotAnswer
from precisecoga.result import Outcome, Result
from precisecoga.rounding import round_exact

_FIRST_BITS = 24


class CountLaw(Protocol):
    """Each t is positive, and each n at least 0."""

    def enclose(self, kind: Kind, t: Fraction, n: int, bits: int, method: str) -> Enclosure: ...

    def mean(self, t: Fraction, digits: int, method: str) -> Outcome: ...

    def log_of_none(self, t: Fraction) -> Fraction | None:
        """log P(N(t) = 0), if it is rational."""

    def holding_moments(self) -> tuple[Fraction, Fraction]:
        """The mean and the variance of a holding time."""


def evaluate(
    law: CountLaw, function: Described, t: Fraction, count: Fraction, digits: int, method: str
) -> Outcome:
    n = int(count)

    def attempt(bits: int) -> Enclosure:
        if not function.is_log:
            return law.enclose(function.base, t, n, bits, method)
        kind = Kind.LOWER if function.is_density and not n else function.base
        found = law.enclose(kind, t, n, bits + 8, method)
        # The logarithm of a tail near 1 takes its digits from the other tail.
        is_near_one = kind is not Kind.DENSITY and not found.ball < 0.9
        if is_near_one:
            found = law.enclose(kind.mirrored, t, n, bits + 8, method)
        with precision(bits + 16):
            return found._replace(ball=(-found.ball).log1p() if is_near_one else found.ball.log())

    return settle_one(attempt, digits)


def quantile(
    law: CountLaw, function: Described, t: Fraction, argument: Fraction, digits: int, method: str
) -> Outcome:
    """The smallest n whose cdf reaches the probability. Every comparison is between balls."""
    lower = lower_probability(function, argument)
    tail, level = lower.smaller_tail()
    used, log_of_none = "series" if method == "auto" else method, law.log_of_none(t)

    def is_reached(n: int) -> bool:
        nonlocal used
        if log_of_none is not None and n == 0 and lower == Probability(rational(log_of_none), True):
            return True  # it is the one step of the cdf whose logarithm can be rational
        bits = _FIRST_BITS + n.bit_length() // 2
        # A Poisson count is cheap, so a near tie is pursued further.
        most = bits + (2 * CONTOUR_TIE_BITS if log_of_none is None else limits.MAX_EXTRA_BITS // 5)
        while bits < most:
            ball, used, *_ = law.enclose(tail, t, n, bits, method)
            with precision(bits + 64):
                if ball > level.ball() or ball < level.ball():
                    return (ball > level.ball()) == (tail is Kind.LOWER)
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
