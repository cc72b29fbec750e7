"""Quantiles: Newton's method finds a point, and two enclosed tails prove a bracket around it."""

from abc import ABC, abstractmethod
from typing import NamedTuple

from flint import arb

from precisecoga.certified.arbs import precision, size_in_bits
from precisecoga.certified.law import Enclosure
from precisecoga.errors import CannotAnswer

_MAX_STEPS, _STEADY_STEPS = 300, 30
_FIRST_BITS, _SECOND_BITS = 24, 256


class TooNearZero(CannotAnswer):
    """A quantile whose exponent is too long to find. It lies between 0 and `bound`."""

    bound: arb

    def __reduce__(self) -> tuple[type[CannotAnswer], tuple[object, ...]]:
        return CannotAnswer, self.args  # a ball does not pickle


class Start(NamedTuple):
    """Values of log x."""

    low: arb
    guess: arb
    high: arb
    typical: arb


class Search(ABC):
    """The x > 0 at which a continuous, strictly monotonic probability reaches a level."""

    is_falling: bool
    # Bits that a rising probability loses because it hardly moves with x.
    flatness: int
    # More bits for log x: it can be as large as log(level) / (total shape), or the law that sharp.
    spare_bits: int
    last_method: str

    @abstractmethod
    def start(self) -> Start: ...

    @abstractmethod
    def level(self, bits: int) -> arb: ...

    @abstractmethod
    def at(self, x: arb, bits: int, final_bits: int) -> arb:
        """An enclosure with `bits` bits near the level; later calls want up to `final_bits`."""

    @abstractmethod
    def rough_slope(self, x: arb, bits: int) -> arb:
        """x * pdf(x) at the point last enclosed. It is not an enclosure."""


def bracket(search: Search, bits: int) -> Enclosure:
    """A ball of relative radius 2**-bits that holds the root."""
    is_falling, flatness = search.is_falling, search.flatness
    with precision(bits + search.spare_bits + 128):
        low, u, high, typical = search.start()
        needed = bits + 8 + (0 if is_falling else flatness)
        wanted = floor = _FIRST_BITS + (0 if is_falling else flatness)
        last_move = high - low
        for count in range(_MAX_STEPS):
            x = u.exp().mid()
            miss, slope = _miss(search, x, wanted, needed)
            if miss > 0:
                high = u
            elif miss < 0:
                low = u
            close = -size_in_bits(miss.abs_upper())
            move = arb.nan()
            if slope > 0:
                needed = max(_FIRST_BITS, bits + 8 - size_in_bits(slope))
                move = _newton(miss, slope, is_falling)
                if wanted >= needed and 2 * close >= needed + 4:
                    x = (u + move).exp().mid()
                    if ball := _proven(search, x, bits, needed):
                        return Enclosure(ball, search.last_method)
            # Above a nearly flat stretch, as beside an atom, the steps stay near 1 for a while.
            is_steady = count < _STEADY_STEPS and -2 < move < 0
            is_converging = close > 8 or is_steady or abs(move) < 0.7 * abs(last_move)
            # A step can find the root to every bit, and the root is then an end of the bracket.
            slack = (abs(u) + 1) * arb((1, -bits - search.spare_bits - 96))
            if not (is_converging and low - slack <= u + move <= high + slack):
                if miss.contains(0):
                    floor, move = 2 * wanted, arb(0)
                else:
                    move, close = _middle(low, high, typical) - u, 0
            u, last_move = (u + move).mid(), move
            # Each new precision costs a new path, so there are few of them.
            final = min(needed + 2, max(4 * close + 12, _SECOND_BITS))
            wanted = floor if close < _FIRST_BITS // 2 else max(floor, final)
    raise CannotAnswer("the search for this quantile did not converge")


def _newton(miss: arb, slope: arb, is_falling: bool) -> arb:
    move = (-miss / slope).mid()
    if is_falling and slope > 1 and move > -1:
        move = move.log1p().mid()  # far out, the log of the tail is straight in x
    return move


def _miss(search: Search, x: arb, wanted: int, needed: int) -> tuple[arb, arb]:
    value, target = search.at(x, wanted, needed), search.level(wanted).log()
    if value > 0:
        slope = (search.rough_slope(x, wanted) / value).mid()
    else:  # a difference of tails, far below the level
        value, slope = value.abs_upper(), arb(0)
    # The miss rises with u = log x, at this slope.
    miss = target - value.log() if search.is_falling else value.log() - target
    return miss, slope


def _proven(search: Search, x: arb, bits: int, needed: int) -> arb | None:
    """A change of sign brackets the root."""
    margin = x * arb((1, -bits))
    below, above = (x - margin).mid(), (x + margin).mid()
    first, second = (search.at(end, needed, needed) for end in (below, above))
    smaller, larger = (second, first) if search.is_falling else (first, second)
    with precision(needed + 64):
        is_proven = smaller < search.level(needed) < larger
    return below.union(above) if is_proven else None


def _middle(low: arb, high: arb, typical: arb) -> arb:
    """Bisection that crosses many orders of magnitude of log x in a few steps."""
    return ((((low - typical).asinh() + (high - typical).asinh()) / 2).sinh() + typical).mid()


def normal_deviate(nats: arb) -> arb:
    """Roughly how many deviations out a normal tail is exp(-nats)."""
    if nats < 20:
        t = (2 * nats).sqrt()  # Abramowitz and Stegun, 26.2.22
        return (t - (2.30753 + 0.27061 * t) / (1 + t * (0.99229 + 0.04481 * t))).max(arb(0))
    return (2 * nats - (4 * arb.pi() * nats).log()).max(arb(0)).sqrt()
