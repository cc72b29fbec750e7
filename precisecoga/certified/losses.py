"""The stop-loss, the integrated cdf and the expected shortfall, from a law's smaller loss."""

from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

from flint import arb

from precisecoga.basics.exact import BITS_PER_DIGIT, Point, moved
from precisecoga.certified.balls import precision, rational, size_in_bits
from precisecoga.certified.law import Enclosure, Loss
from precisecoga.certified.settle import ball_of, settle_one
from precisecoga.result import Outcome, Result, exact_result
from precisecoga.rounding import round_exact

# A quantile below 10 to this power is replaced by 0, since it would be too long as a fraction.
_LEAST_EXPONENT = -100_000


class Losses(NamedTuple):
    mean: Fraction
    # No mass lies outside these.
    first: Point
    last: Point
    # At a point between them, to some bits.
    smaller: Callable[[Fraction, int], Loss]
    # At a probability, to some digits.
    quantile: Callable[[Fraction, int], Result]

    def value(self, side: int, x: Point, digits: int) -> Outcome:
        """E max(side * (Y - x), 0)."""
        if isinstance(x, float) or not self.first < x < self.last:
            beyond: Point = side * moved(-x, self.mean)
            return exact_result(beyond if beyond > 0 else Fraction(0), digits)
        gap, beside = side * (self.mean - x), list[Result]()

        def attempt(bits: int) -> Enclosure:
            found_side, found = self.smaller(x, bits)
            if found_side == side:
                return found
            # The gap may be a tie, which the smaller loss breaks however small it is.
            room = _room_above(gap, digits)
            if gap > 0 and found.ball < arb((1, -room)):
                rounded = round_exact(gap + Fraction(1, 2 << room), digits)
                beside.append(Result(rounded, digits, found.method))
                return found._replace(ball=arb(1))  # which ends the search
            return found._replace(ball=plus_exact(found.ball, gap, bits))

        outcome = settle_one(attempt, digits)
        return beside[0] if beside else outcome

    def shortfall(self, p: Fraction, digits: int) -> Outcome:
        """The least value of g(v) = v + stop_loss(v) / (1 - p), which is that at the quantile."""
        if p in (0, 1):
            return exact_result(self.last if p else self.mean, digits)
        exact: list[Fraction] = []

        def attempt(bits: int) -> Enclosure:
            quantile = self.quantile(p, int(bits / BITS_PER_DIGIT) + 2)
            with precision(bits + 32):
                v, excess = _near_the_least(ball_of(quantile), quantile, p)
            side, found = Loss(1 if v >= self.last else -1, Enclosure(arb(0), quantile.method))
            if self.first < v < self.last:
                side, found = self.smaller(v, bits)
            rest = v if side > 0 else (self.mean - p * v) / (1 - p)
            if found.ball.is_zero() and excess.is_zero():
                exact.append(rest)
            with precision(found.ball.bits() + bits):
                ball = found.ball / rational(1 - p) - excess.union(arb(0))
            return found._replace(ball=plus_exact(ball, rest, bits), is_searched=True)

        outcome = settle_one(attempt, digits, lambda: exact[0] if exact else None)
        return exact_result(exact[0], digits) if exact else outcome


def plus_exact(ball: arb, number: Fraction, bits: int) -> arb:
    """The sum, with every bit that the ball has, within reason."""
    with precision(53):
        apart = min(abs(size_in_bits(arb(rational(number))) - size_in_bits(ball)), 8 * bits + 4_000)
    with precision(max(ball.bits(), bits) + apart + 32):
        return ball + rational(number)


def _room_above(number: Fraction, digits: int) -> int:
    """No boundary between two roundings lies above a positive number by 2**-this or less.

    A boundary's denominator divides 2**1075, or twice the power of ten of the last digit.
    """
    size = number.numerator.bit_length() - number.denominator.bit_length()
    return number.denominator.bit_length() + max(1_076, 4 * digits + max(-size, 0) + 12)


def _near_the_least(ball: arb, quantile: Result, p: Fraction) -> tuple[Fraction, arb]:
    """An exact v, and a bound on how far g(v) is above its least value.

    The slope of g is between -p / (1 - p) and 0 below the quantile, and between 0 and 1 above it.
    """
    mantissa, exponent, _, is_exact, _ = quantile._rounded
    odds = arb(rational(p / (1 - p)))
    if exponent < _LEAST_EXPONENT - quantile.digits:
        return Fraction(0), abs(ball) * odds.max(arb(1))
    unit = Fraction(10) ** exponent
    if is_exact:
        return mantissa * unit, arb(0)
    side, slope = (-1, odds) if 2 * p < 1 else (1, arb(1))
    return (mantissa + Fraction(side, 2)) * unit, slope * rational(unit)
