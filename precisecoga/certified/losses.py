"""The stop-loss, the integrated cdf and the expected shortfall, from a law's smaller loss."""

from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

from flint import arb

from precisecoga.basics.exact import BITS_PER_DIGIT, Point, moved
from precisecoga.certified.arbs import Exact, precision, rational, size_in_bits
from precisecoga.certified.law import Enclosure, Loss
from precisecoga.certified.settle import Known, ball_of, settle_one
from precisecoga.result import CLOSED_FORM, Outcome, Result, exact_result
from precisecoga.rounding import Beside

# A quantile below 10 to this power would be too long as a fraction.
_LEAST_EXPONENT = -100_000


class Losses(NamedTuple):
    mean: Fraction
    # No mass lies outside these.
    first: Point
    last: Point
    # At a point between them, to some bits.
    smaller: Callable[[Exact, int], Loss]
    # At a probability, to some digits.
    quantile: Callable[[Fraction, int], Result]

    def value(self, side: int, x: Point, digits: int) -> Outcome:
        """E max(side * (Y - x), 0)."""
        if isinstance(x, float) or not self.first < x < self.last:
            beyond: Point = side * moved(-x, self.mean)
            return exact_result(beyond if beyond > 0 else Fraction(0), digits)
        gap = side * (self.mean - x)

        def attempt(bits: int) -> Enclosure:
            found_side, found = self.smaller(rational(x), bits)
            if found_side == side:
                return found
            return found._replace(ball=plus_exact(found.ball, gap, bits))

        # The loss is the gap plus the other loss, which is positive however small it is.
        return settle_one(attempt, digits, lambda: Beside(gap, 1))

    def shortfall(self, p: Fraction, digits: int) -> Outcome:
        """The least value of g(v) = v + stop_loss(v) / (1 - p), which is that at the quantile."""
        if p in (0, 1):
            return exact_result(self.last if p else self.mean, digits)
        quantile: Result

        def attempt(bits: int) -> Enclosure:
            nonlocal quantile
            quantile = self.quantile(p, int(bits / BITS_PER_DIGIT) + 2)
            if self.last == 0 and _is_minute(quantile):
                return self._just_below_zero(quantile, p, bits)
            with precision(bits + 32):
                v, excess = _near_the_least(ball_of(quantile), quantile, p)
            side, found = Loss(1 if v >= self.last else -1, Enclosure(arb(0), quantile.method))
            if self.first < v < self.last:
                side, found = self.smaller(rational(v), bits)
            rest = v if side > 0 else (self.mean - p * v) / (1 - p)
            with precision(found.ball.bits() + bits):
                ball = found.ball / rational(1 - p) - excess.union(arb(0))
            return found._replace(ball=plus_exact(ball, rest, bits), is_searched=True)

        return settle_one(attempt, digits, lambda: self._by_an_end(quantile, p))

    def _just_below_zero(self, quantile: Result, p: Fraction, bits: int) -> Enclosure:
        """The support ends at 0, so the shortfall is as minute as the quantile."""
        with precision(bits + 32 + quantile._rounded.exponent.bit_length()):
            ball = ball_of(quantile)
            v = ball.upper()
            excess = v - ball.lower()
        side, found = self.smaller(v, bits)
        with precision(found.ball.bits() + bits):
            loss = found.ball if side > 0 else found.ball + rational(self.mean) - v
            value = v + loss / rational(1 - p) - excess.union(arb(0))
        return found._replace(ball=value, is_searched=True)

    def _by_an_end(self, quantile: Result, p: Fraction) -> Known:
        """The shortfall is rational if its quantile is an end of the support."""
        mantissa, exponent, _, is_exact, _ = quantile._rounded
        v = mantissa * Fraction(10) ** exponent if is_exact else None
        if v is not None and not self.first < v < self.last:
            return v if v >= self.last else (self.mean - p * v) / (1 - p)
        if quantile.method == CLOSED_FORM:  # it may be an end whose decimal is too long
            return None
        # The quantile is then no atom, and lies strictly inside the support.
        if isinstance(self.last, Fraction):
            return Beside(self.last, -1)
        if isinstance(self.first, Fraction):
            return Beside((self.mean - p * self.first) / (1 - p), -1)
        return None


def plus_exact(ball: arb, number: Fraction, bits: int) -> arb:
    """The sum, with every bit that the ball has, within reason."""
    with precision(53):
        apart = min(abs(size_in_bits(arb(rational(number))) - size_in_bits(ball)), 8 * bits + 4_000)
    with precision(max(ball.bits(), bits) + apart + 32):
        return ball + rational(number)


def _is_minute(quantile: Result) -> bool:
    return quantile._rounded.exponent < _LEAST_EXPONENT - quantile.digits


def _near_the_least(ball: arb, quantile: Result, p: Fraction) -> tuple[Fraction, arb]:
    """An exact v, and a bound on how far g(v) is above its least value.

    The slope of g is between -p / (1 - p) and 0 below the quantile, and between 0 and 1 above it.
    """
    mantissa, exponent, _, is_exact, _ = quantile._rounded
    odds = arb(rational(p / (1 - p)))
    if _is_minute(quantile):
        return Fraction(0), abs(ball) * odds.max(arb(1))
    unit = Fraction(10) ** exponent
    if is_exact:
        return mantissa * unit, arb(0)
    side, slope = (-1, odds) if 2 * p < 1 else (1, arb(1))
    return (mantissa + Fraction(side, 2)) * unit, slope * rational(unit)
