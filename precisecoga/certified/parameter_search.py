"""The size of one term at which a tail reaches a level. The quantiles' bracket proves it.

The size is a shape, or half an ncp. As it rises, the term moves the sum outwards: the inner tail
falls towards 0, and the outer one rises towards 1.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

from flint import arb, fmpq

from precisecoga.basics import limits
from precisecoga.certified.arbs import precision, size_in_bits
from precisecoga.certified.quantile import Search, Start, normal_deviate
from precisecoga.certified.settle import CONTOUR_TIE_BITS, tightly
from precisecoga.errors import CannotAnswer, LimitExceeded

_ROUGH_BITS = 16
# The change from size 0 is searched for itself once it is this small a share of the level.
_LEAST_SHARE = 1 / 4
# Points this close in the logarithm give a slope between them.
_NEAR = 2.0**-7
# Beyond these the search first asks whether the root is within the limits.
_SMALL, _LARGE = 1e-60, 1e60


class Moments(NamedTuple):
    """For a first guess, in units of the term's scale."""

    # How far x lies outwards of the mean, and the variance, at size 0.
    distance: fmpq
    variance: fmpq
    # What the variance gains for each unit of size. The mean gains 1.
    gain: int


class ParameterSearch(Search):
    """`tail(size, bits)` encloses the smaller tail, which `is_inner` or not, and has `level`."""

    last_method, flatness, spare_bits = "contour", 0, 0

    def __init__(
        self, tail: Callable[[fmpq, int], arb], level: fmpq, is_inner: bool, moments: Moments
    ) -> None:
        self._tail, self._level, self._is_inner, self._moments = tail, level, is_inner, moments
        self._at_zero = lru_cache(maxsize=None)(lambda bits: self._tight(fmpq(0), bits))
        # log size, log value and bits, of each value so far.
        self._points: list[tuple[arb, arb, int]] = []
        self._is_within_limits = False
        # Bits of the tail that cancel in its change from size 0.
        self._cancelled = 0
        with precision(64):
            self.gap = self._gap(4)
            self._cancelled = max(size_in_bits(arb(level)) - size_in_bits(self.gap), 0) + 8
            self._is_near_zero = not self.gap > _LEAST_SHARE * arb(level)
        self.is_falling = is_inner and not self._is_near_zero

    def level(self, bits: int) -> arb:
        return self._gap(bits + 4) if self._is_near_zero else arb(self._level)

    def at(self, x: arb, bits: int, final_bits: int) -> arb:
        if not (self._is_within_limits or _SMALL < x < _LARGE):
            self._check_limit(x < 1)
        value = self._value(x, bits)
        self._points.append((x.log().mid(), value.mid().log().mid(), bits))
        return value

    def rough_slope(self, x: arb, bits: int) -> arb:
        """Through the earlier points nearby, or else through a new one."""
        *earlier, (u, log_value, _) = self._points
        near = {
            point[0].fmpq(): point[:2]
            for point in earlier
            if point[2] >= bits - 8
            and arb((1, -bits)) < abs(point[0] - u) < _NEAR
            and point[1].is_finite()
        }
        if not near:
            # Half the bits go to the step, and a steep tail needs a shorter one.
            other = (x * (1 + arb((1, -(bits // 2))) / (1 + x).sqrt())).mid()
            self.at(other, bits, bits)
            near = {fmpq(0): self._points[-1][:2]}
        return abs(_slope([(u, log_value), *near.values()]) * log_value.exp()).mid()

    def start(self) -> Start:
        """From a normal approximation."""
        distance, variance, gain = (arb(moment) for moment in self._moments)
        z = normal_deviate(-arb(self._level).log()) * (1 if self._is_inner else -1)
        spread = (z * z * gain**2 / 4 + gain * distance + variance).max(arb(0)).sqrt()
        guess = distance + z * (z * gain / 2 + spread)
        if self._is_near_zero or not guess > 0.5:
            guess = (guess.max(arb(0)) + 1) * (self.gap / self._level).min(arb(0.5))
        low, high = (_limit(is_small).log() for is_small in (True, False))
        u = guess.log().max(low + 1).min(high - 1).mid()
        return Start(low.mid(), u, high.mid(), u)

    def _tight(self, size: fmpq, bits: int) -> arb:
        return tightly(lambda asked: self._tail(size, asked), bits)

    def _gap(self, bits: int) -> arb:
        """How far the tail must move from size 0. It is negative if that is the wrong way."""
        asked = max(_ROUGH_BITS, bits + self._cancelled)
        while asked < bits + 4 * CONTOUR_TIE_BITS:
            with precision(asked + 64):
                gap = self._at_zero(asked) - self._level
                if (accuracy := gap.rel_accuracy_bits()) >= bits:
                    return gap if self._is_inner else -gap
            asked = asked + bits - accuracy + 8 if accuracy > 2 else 2 * asked
        raise CannotAnswer("the solution is too near 0 to tell whether there is one")

    def _value(self, x: arb, bits: int) -> arb:
        if not self._is_near_zero:
            return self._tight(x.fmpq(), bits)
        asked = bits + self._cancelled
        change = self._tight(x.fmpq(), asked) - self._at_zero(asked + 4)
        return -change if self._is_inner else change

    def _check_limit(self, is_small: bool) -> None:
        value, level = self._value(_limit(is_small).mid(), _ROUGH_BITS), self.level(_ROUGH_BITS)
        if value < level if is_small == self.is_falling else value > level:
            exponent = limits.MIN_SHAPE_EXPONENT if is_small else limits.MAX_SHAPE_EXPONENT
            raise LimitExceeded(f"the solution is past the limit of 1e{exponent}")
        self._is_within_limits = True


def _limit(is_small: bool) -> arb:
    """With room for a df or an ncp, which are twice the size."""
    if is_small:
        return arb(10) ** limits.MIN_SHAPE_EXPONENT / 4
    return arb(10) ** limits.MAX_SHAPE_EXPONENT


def _slope(points: list[tuple[arb, arb]]) -> arb:
    """Of the polynomial through them, at the first, by Newton's divided differences."""
    places, column = [u for u, _ in points], [value for _, value in points]
    slope, product = arb(0), arb(1)
    for k in range(1, len(points)):
        pairs = range(len(column) - 1)
        column = [(column[i + 1] - column[i]) / (places[i + k] - places[i]) for i in pairs]
        slope, product = slope + column[0] * product, product * (places[0] - places[k])
    return slope
