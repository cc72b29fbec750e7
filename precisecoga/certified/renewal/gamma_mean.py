"""The renewal function for gamma holding times: its asymptote far out, and else a sum of tails."""

import math
from collections.abc import Callable
from fractions import Fraction
from itertools import count
from typing import TypeAlias

from flint import arb

from precisecoga.basics.functions import Kind
from precisecoga.certified import work
from precisecoga.certified.balls import plus_or_minus, precision, rational, size_in_bits, total
from precisecoga.certified.law import Enclosure
from precisecoga.certified.renewal.counts import near_line
from precisecoga.certified.renewal.transient import side_of_asymptote
from precisecoga.parameters import Intervals, Terms
from precisecoga.rounding import Beside

# P(N(t) <= n) or P(N(t) > n), at n, to some bits.
Tail: TypeAlias = Callable[[Kind, int, int], Enclosure]

_ROUGH_BITS = 20
_HALVINGS = 12
_NEAR = 2**-20
# The Python around one tail.
_SECONDS_A_TAIL = 4e-4


def enclose(intervals: Intervals, tail: Tail, t: Fraction, bits: int, method: str) -> Enclosure:
    mean, variance = map(intervals.holding.power_sum, (1, 2))
    line = _asymptote(intervals, t)
    if method != "series" and (
        near := near_line(line, distance_from_asymptote(intervals, t), bits)
    ):
        return near
    # Lorden's bound on the renewals that follow any renewal within the time t.
    lorden = t / mean + variance / mean**2
    return sum_of_tails(tail, max(int(_periods(intervals, t)), 0), lorden, bits)


def beside(intervals: Intervals, tail: Tail, t: Fraction) -> Beside | None:
    """The mean nears its asymptote far out, and a whole number if the times hardly vary."""
    line = _asymptote(intervals, t)
    if distance_from_asymptote(intervals, t) < _NEAR:
        is_ordinary = intervals.arrival(1) == intervals.holding
        side = side_of_asymptote(intervals.holding, t) if is_ordinary else 0
        return Beside(line, side) if side else None
    if (whole := math.floor(_periods(intervals, t)) + 1) < 1:
        return None
    mean, variance = map(intervals.holding.power_sum, (1, 2))
    more, fewer = (
        tail(*at, _ROUGH_BITS).ball for at in ((Kind.UPPER, whole), (Kind.LOWER, whole - 1))
    )
    with precision(64):
        if more > fewer * whole:
            return Beside(Fraction(whole), 1)
        if fewer > more * rational(1 + t / mean + variance / mean**2):
            return Beside(Fraction(whole), -1)
    return None


def _periods(intervals: Intervals, t: Fraction) -> Fraction:
    """How many mean holding times lie between the mean first renewal and t."""
    return (t - intervals.arrival(1).power_sum(1)) / intervals.holding.power_sum(1)


def _asymptote(intervals: Intervals, t: Fraction) -> Fraction:
    mean, variance = map(intervals.holding.power_sum, (1, 2))
    return _periods(intervals, t) + (variance + mean**2) / (2 * mean**2)


def distance_from_asymptote(intervals: Intervals, t: Fraction) -> arb:
    """The best of some bounds from Bromwich's line at Re s = -g. It is infinite if none holds."""
    holding, first = intervals.holding, intervals.arrival(1)
    mean, variance = map(holding.power_sum, (1, 2))
    g = min(Fraction(15, 16) / max(holding.scales[-1], first.scales[-1]), 16 * variance / mean**3)
    with precision(53):
        spare = abs(size_in_bits(arb(rational(g * t)))) + abs(size_in_bits(arb(rational(g * mean))))
    with precision(96 + min(spare, 4_000)):
        bounds = [_bound_on_the_line(holding, first, t, g / 2**k) for k in range(_HALVINGS)]
        return min((bound.upper() for bound in bounds if bound > 0), default=arb.pos_inf())


def _bound_on_the_line(holding: Terms, first: Terms, t: Fraction, g: Fraction) -> arb:
    far = 6 * (1 - g * holding.scales[-1]) / holding.power_sum(1)
    above, below = _log_size(holding, g, g).expm1(), -_log_size(holding, g, far).expm1()
    if not (above > 0 and below > 0):
        return arb.nan()
    pairs = zip(holding.shapes, holding.scales, strict=True)
    angle = total([rational(a) * arb(rational(b * g / (1 - b * g))).atan() for a, b in pairs])
    least = above.min(below).min(angle.min(arb(0.25)).sin())
    length = min(1 / (b * g) + 1 / a for a, b in zip(first.shapes, first.scales, strict=True))
    front = (_log_size(first, g, Fraction(0)) - rational(g * t)).exp()
    return front * rational(length) / (arb.pi() * least)


def _log_size(terms: Terms, g: Fraction, y: Fraction) -> arb:
    """log |L(-g + iy)| for the Laplace transform L."""
    pairs = zip(terms.shapes, terms.scales, strict=True)
    squares = ((a, b * (b * (g * g + y * y) - 2 * g)) for a, b in pairs)
    return -total([rational(a) * arb(rational(excess)).log1p() for a, excess in squares]) / 2


def sum_of_tails(tail: Tail, middle: int, lorden: Fraction, bits: int) -> Enclosure:
    """middle + sum of sf(n) from the middle up - sum of cdf(n) below the middle."""
    central = tail(Kind.UPPER, middle, bits)
    first = tail(Kind.UPPER, 0, _ROUGH_BITS).ball
    with precision(64):
        tolerance = ((middle + 1) * central.ball).max(first).mid() * arb((1, -bits))
        most = arb(rational(lorden))
    _check_affordable(tail, middle, most, tolerance, central)
    terms, rests = [], []
    for kind in (Kind.UPPER, Kind.LOWER):
        size = arb(1)
        for n in count(middle) if kind is Kind.UPPER else range(middle - 1, -1, -1):
            # The terms fall, so each needs no more bits than the one before it.
            needed = min(max(size_in_bits(size) - size_in_bits(tolerance), 0), bits) + _ROUGH_BITS
            size = tail(kind, n, needed).ball
            with precision(needed + 16):
                terms.append(kind.side * size)
                rest = size * (most if kind is Kind.UPPER else n)
            if not rest > tolerance:
                rests.append(plus_or_minus(rest))
                break
    with precision(bits + middle.bit_length() + 32):
        return central._replace(ball=middle + total(terms) + total(rests), seconds=1)


def _check_affordable(tail: Tail, middle: int, most: arb, tolerance: arb, one: Enclosure) -> None:
    """Rough tails at doubling distances show how many terms there will be."""
    each = _SECONDS_A_TAIL + (one.seconds or 10 * _SECONDS_A_TAIL)
    for kind in (Kind.UPPER, Kind.LOWER):
        stride = 64
        while (n := middle + kind.side * stride) >= 0:
            if not tail(kind, n, _ROUGH_BITS).ball * most > tolerance:
                break
            stride *= 2
            if not work.is_affordable(2 * stride * each):
                raise work.past_work_limit(
                    "the mean count's sum of tails", "the holding time is too variable for this t"
                )
