"""The search for a quantile of a generalized chi-square, less its offset.

A quantile can lie extremely near 0. So its side is settled first, and the search is in log |x|.
"""

import math
from fractions import Fraction

from flint import arb, fmpq

from precisecoga.basics import limits
from precisecoga.basics.exact import log10
from precisecoga.certified.balls import precision, rational, size_in_bits
from precisecoga.certified.chi_square.law import ChiSquareLaw
from precisecoga.certified.gamma.law import Kind
from precisecoga.certified.gamma.routes import Enclosure
from precisecoga.certified.probability import Probability
from precisecoga.certified.quantile import Search, Start, bracket, normal_deviate, tightly
from precisecoga.errors import CannotAnswer

_ROUGH_BITS = 24


class ChiSquareQuantiles:
    """`below_zero` is P(Y < 0) where that is known exactly. The quantile itself is not 0."""

    def __init__(self, law: ChiSquareLaw, below_zero: Fraction | None) -> None:
        exact = None if below_zero is None else rational(below_zero)
        self._below = _Mass(law, exact)
        self._above = _Mass(law.reflected, None if exact is None else 1 - exact)

    def __call__(self, lower: Probability, bits: int) -> Enclosure:
        if _gap(self._below, self._above, lower, _ROUGH_BITS) > 0:
            return bracket(_Positive(self._below, self._above, lower), bits)
        ball, method = bracket(_Positive(self._above, self._below, lower.complement()), bits)
        return Enclosure(ball.neg(exact=True), method)


class _Mass:
    """P(Y < 0), kept at the best precision asked for so far."""

    def __init__(self, law: ChiSquareLaw, exact: fmpq | None) -> None:
        self.law, self.exact = law, exact
        self._ball, self._bits = arb(0), 0

    def __call__(self, bits: int) -> arb:
        if self.exact is not None:
            with precision(bits + 16):
                return arb(self.exact)
        if bits > self._bits:
            self._ball = tightly(lambda asked: self.law.enclose(Kind.LOWER, fmpq(0), asked), bits)
            self._bits = bits
        return self._ball


def _gap(below: _Mass, above: _Mass, lower: Probability, bits: int) -> arb:
    """The probability less P(Y < 0), with `bits` bits, from the smaller of the two tails."""
    mass, level, sign = (below, lower, 1) if lower.is_small else (above, lower.complement(), -1)
    asked = _ROUGH_BITS
    while asked < bits + limits.MAX_EXTRA_BITS // (10 if mass.exact is None else 1):
        with precision(bits + asked + 64):
            gap = sign * (level.ball() - mass(asked))
        if (accuracy := gap.rel_accuracy_bits()) >= bits:
            return gap
        asked = asked + bits - accuracy + 8 if accuracy > 2 else 2 * asked
    raise CannotAnswer("this quantile is too near loc to tell on which side it lies")


class _Positive(Search):
    """A quantile above 0, from the smaller of P(Y > x) and P(0 < Y <= x)."""

    def __init__(self, below: _Mass, above: _Mass, lower: Probability) -> None:
        self._law, self._below, self._above, self._lower = below.law, below, above, lower
        self._gap = _gap(below, above, lower, _ROUGH_BITS)
        with precision(53):
            self.is_falling = bool(lower.complement().ball() < self._gap)
        self.last_method = "contour"
        shape = self._law.terms.total_shape
        self.flatness = max(0, -math.floor(log10(shape) * math.log2(10))) if shape else 0

    def level(self, bits: int) -> arb:
        if self.is_falling:
            return self._lower.complement().ball()
        return _gap(self._below, self._above, self._lower, bits + 4)

    def at(self, x: arb, bits: int, final_bits: int) -> arb:
        if self.is_falling:
            return self._tail(Kind.UPPER, x, bits)
        mass, kind = (
            (self._below, Kind.LOWER) if self._lower.is_small else (self._above, Kind.UPPER)
        )
        rough = mass(_ROUGH_BITS)
        if rough.is_zero():
            return self._tail(kind, x, bits)
        cancelled = size_in_bits(rough) - size_in_bits(self._gap) + 4
        tail, start = self._tail(kind, x, bits + max(cancelled, 0)), mass(max(bits + cancelled, 8))
        with precision(bits + 32):
            return tail - start if kind is Kind.LOWER else start - tail

    def rough_slope(self, x: arb, bits: int) -> arb:
        return (x * self._tail(Kind.DENSITY, x, bits // 2 + 8)).mid()

    def start(self) -> Start:
        law = self._law
        lower, upper = self._lower.ball(), self._lower.complement().ball()
        nats = -(-lower).log1p() if self._lower.is_small else -upper.log()
        largest = 1 / arb(law.left[0].rate) if law.left else arb(0)
        # Bernstein's inequality for the terms that can be positive.
        mean, variance = law.rough_moments(law.left)
        high = mean + (2 * variance * nats).sqrt() + largest * nats
        typical = (mean + variance.sqrt()).log()
        mean, variance = law.rough_moments(law.left + law.right)
        if self._lower.is_small:
            guess = mean - normal_deviate(-lower.log()) * variance.sqrt()
        else:
            guess = mean + normal_deviate(nats) * variance.sqrt() + largest * nats / 2
        if not guess > 0:
            guess = high if self.is_falling else high * self._gap.max(arb(0.01))
        low = typical - arb(2) ** (64 + self.flatness)
        return Start(
            low.mid(), guess.min(high).log().mid(), (high.log() + 2**-40).mid(), typical.mid()
        )

    def _tail(self, kind: Kind, x: arb, bits: int) -> arb:
        return tightly(lambda asked: self._law.enclose(kind, x, asked), bits)
