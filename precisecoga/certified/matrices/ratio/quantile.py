"""A ratio's quantile: the secant method proposes points, and enclosed tails move a bracket."""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

from flint import arb, fmpq

from precisecoga.basics.functions import Kind
from precisecoga.certified.arbs import precision, rational, shortened, size_in_bits
from precisecoga.certified.matrices.exact.roots import between
from precisecoga.certified.matrices.ratio.law import RatioLaw
from precisecoga.certified.probability import Probability
from precisecoga.certified.settle import CONTOUR_TIE_BITS
from precisecoga.errors import CannotAnswer

_FIRST_BITS, _GUARD_BITS = 24, 16
_MOST_DOUBLINGS = 2**16

# A tail of the ratio at r, aiming at so many bits.
Tail: TypeAlias = Callable[[fmpq, Kind, int], arb]


class _Point(NamedTuple):
    r: fmpq
    # It rises with r, and is 0 at the quantile. It may be infinite.
    miss: arb


class Hints(NamedTuple):
    # Rough, and only to save work. The quantile is within about a stride of the guess.
    guess: fmpq
    stride: fmpq
    # Whether the quantile is exactly 0. It is asked only if the tail there cannot tell.
    is_zero: Callable[[], bool]


def ratio_quantile(tail: Tail, hints: Hints, lower: Probability, bits: int) -> arb:
    """For a ratio that is not constant. An exact 0 if the quantile is 0."""
    return _Search(tail, lower, bits, hints.is_zero).ball(hints.guess, hints.stride)


class _Search:
    def __init__(
        self, tail: Tail, lower: Probability, bits: int, is_zero: Callable[[], bool]
    ) -> None:
        self._tail, self._bits, self._is_zero = tail, bits, is_zero
        self._kind, self.level = lower.smaller_tail()
        self._low: fmpq | None = None
        self._high: fmpq | None = None
        self._points: list[_Point] = []
        self._least_bits = _FIRST_BITS

    def ball(self, guess: fmpq, stride: fmpq) -> arb:
        start, growth = guess, 2
        self._least_bits -= 2 * _size(stride / (abs(start) + stride))
        while self._low is None or self._high is None:
            if not self._try(shortened(start, _FIRST_BITS - _size(stride / (abs(start) + stride)))):
                return arb(0)
            start += stride if self._high is None else -stride
            stride, growth = stride * growth, _squared(growth)
        if self._low < 0 < self._high and not self._try(fmpq(0)):
            return arb(0)
        moves, growth = [self._high - self._low] * 2, 2
        while (tolerance := self._tolerance()) * 2 < self._high - self._low:
            last, r = self._points[-1].r, self._secant()
            if r is not None and abs(r - last) < tolerance:
                r = last + tolerance if last == self._low else last - tolerance
            if r is None or not self._low < r < self._high or 2 * abs(r - last) > moves[-2]:
                if self._low and self._high:
                    r = between(self._low, self._high)
                else:
                    r, growth = (self._low + self._high) / growth, _squared(growth)
            # A short r keeps the next reduction quick.
            short = shortened(r, min(_FIRST_BITS - 3 * _size(abs((r - last) / r)), self._bits + 8))
            moves.append(abs(r - last))
            self._try(short if self._low < short < self._high else r)
        with precision(self._bits + 16):
            return arb(self._low).union(arb(self._high))

    def _tolerance(self) -> fmpq:
        assert self._low is not None and self._high is not None
        return min(abs(self._low), abs(self._high)) / fmpq(2) ** self._bits

    def _secant(self) -> fmpq | None:
        (first, before), (second, after) = self._points[-2:]
        with precision(self._bits + 32):
            share = after / (after - before)
            if not share.is_finite():
                return None
            if first * second > 0 and not 1 < 2 * first / second < 4:
                # Beside 0 and far out, a tail goes as a power of r.
                power = (arb(first / second).log() * share).mid()
                return (second * power.exp()).mid().fmpq() if abs(power) < _MOST_DOUBLINGS else None
            return (second + (first - second) * share).mid().fmpq()

    def _try(self, r: fmpq) -> bool:
        """Move an end of the bracket to r, or both ends beside it. False if the quantile is 0."""
        misses = [point.miss for point in self._points[-2:] if point.miss.is_finite()]
        close = sum(max(-size_in_bits(miss), 0) for miss in misses)
        full = self._bits + _GUARD_BITS
        if self._is_placed(r, min(max(_FIRST_BITS + 2 * close, self._least_bits), full), full):
            return True
        if r == 0:
            if self._is_zero():
                return False
            if self._is_placed(r, 2 * full, full + CONTOUR_TIE_BITS):
                return True
            raise CannotAnswer("this quantile is too near 0 to tell on which side it lies")
        step = abs(r) / 2 ** (self._bits + 1)
        if not all(self._is_placed(r + h, full, full + CONTOUR_TIE_BITS) for h in (-step, step)):
            raise CannotAnswer("the tail beside this quantile cannot be enclosed tightly enough")
        return True

    def _is_placed(self, r: fmpq, bits: int, most: int) -> bool:
        """Whether the tail at r can be told from the level, with up to `most` bits."""
        while True:
            tail = self._tail(r, self._kind, bits)
            with precision(bits + 32):
                level = self.level.ball()
                if tail > level or tail < level:
                    miss = (tail / level).log().mid() if tail > 0 else arb.neg_inf()
                    is_above = (tail > level) == (self._kind is Kind.LOWER)
                    self._points.append(_Point(r, miss if self._kind is Kind.LOWER else -miss))
                    break
            if bits >= most:
                return False
            bits = min(2 * bits, most)
        if is_above:
            self._high = r if self._high is None else min(r, self._high)
        else:
            self._low = r if self._low is None else max(r, self._low)
        return True


def reduced_tail(law: RatioLaw, r: fmpq, kind: Kind, bits: int) -> arb:
    form = law.form_at(r)
    x = -form.loc
    is_past = x >= 0 and not form.reaches_above
    if is_past or (x <= 0 and not form.reaches_below):
        return arb(int(is_past == (kind is Kind.LOWER)))
    return form.chi_squares.at(kind, rational(x), bits)


def _size(value: fmpq) -> int:
    """About log2 of it, but not above 0."""
    return min(value.p.bit_length() - value.q.bit_length(), 0)


def _squared(growth: int) -> int:
    if growth.bit_length() > _MOST_DOUBLINGS:
        raise CannotAnswer("this quantile is too near 0, or too far out, for the search")
    return growth * growth
