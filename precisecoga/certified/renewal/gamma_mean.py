"""The renewal function for gamma holding times: its asymptote far out, and else a sum of tails."""

import math
from collections.abc import Callable
from fractions import Fraction
from itertools import count
from typing import TypeAlias

from flint import arb

from precisecoga.basics.functions import Kind
from precisecoga.certified import work
from precisecoga.certified.arbs import plus_or_minus, precision, rational, size_in_bits, total
from precisecoga.certified.law import Enclosure
from precisecoga.certified.renewal import delayed
from precisecoga.certified.renewal.counts import near_line
from precisecoga.certified.renewal.transform import abscissas, least_gap, log_size
from precisecoga.certified.renewal.transient import side_of_asymptote
from precisecoga.parameters import Intervals, Terms
from precisecoga.rounding import Beside

# P(N(t) <= n) or P(N(t) > n), at n, to some bits.
Tail: TypeAlias = Callable[[Kind, int, int], Enclosure]

_ROUGH_BITS = 20
_NEAR = 2**-20


def enclose(intervals: Intervals, tail: Tail, t: Fraction, bits: int, method: str) -> Enclosure:
    line = _asymptote(intervals, t)
    if method != "series" and (
        near := near_line(line, distance_from_asymptote(intervals, t), bits)
    ):
        return near
    if method != "series" and delayed.is_long(intervals, t):
        ball = delayed.enclose(intervals, t, bits)
        if ball.rel_accuracy_bits() > bits // 2:
            return Enclosure(ball, "contour")
    return sum_of_tails(tail, max(int(_periods(intervals, t)), 0), _lorden(intervals, t), bits)


def beside(intervals: Intervals, tail: Tail, t: Fraction) -> Beside | None:
    """The mean nears its asymptote far out, and a whole number if the times hardly vary."""
    line = _asymptote(intervals, t)
    if distance_from_asymptote(intervals, t) < _NEAR:
        is_ordinary = intervals.arrival(1) == intervals.holding
        side = side_of_asymptote(intervals.holding, t) if is_ordinary else 0
        return Beside(line, side) if side else None
    if (whole := math.floor(_periods(intervals, t)) + 1) < 1:
        return None
    more, fewer = (
        tail(*at, _ROUGH_BITS).ball for at in ((Kind.UPPER, whole), (Kind.LOWER, whole - 1))
    )
    with precision(64):
        if more > fewer * whole:
            return Beside(Fraction(whole), 1)
        if fewer > more * rational(1 + _lorden(intervals, t)):
            return Beside(Fraction(whole), -1)
    return None


def _lorden(intervals: Intervals, t: Fraction) -> Fraction:
    """Lorden's bound on the renewals that follow any renewal within the time t."""
    mean, variance = map(intervals.holding.power_sum, (1, 2))
    return t / mean + variance / mean**2


def _periods(intervals: Intervals, t: Fraction) -> Fraction:
    """How many mean holding times lie between the mean first renewal and t."""
    return (t - intervals.arrival(1).power_sum(1)) / intervals.holding.power_sum(1)


def _asymptote(intervals: Intervals, t: Fraction) -> Fraction:
    mean, variance = map(intervals.holding.power_sum, (1, 2))
    return _periods(intervals, t) + (variance + mean**2) / (2 * mean**2)


def distance_from_asymptote(intervals: Intervals, t: Fraction) -> arb:
    """The best of some bounds from Bromwich's line at Re s = -g. It is infinite if none holds."""
    holding, first = intervals.holding, intervals.arrival(1)
    tried = abscissas(holding, first)
    with precision(53):
        spans = (arb(rational(tried[0] * time)) for time in (t, holding.power_sum(1)))
        spare = sum(abs(size_in_bits(span)) for span in spans)
    with precision(96 + min(spare, 4_000)):
        bounds = [_bound_on_the_line(holding, first, t, g) for g in tried]
        return min((bound.upper() for bound in bounds if bound > 0), default=arb.pos_inf())


def _bound_on_the_line(holding: Terms, first: Terms, t: Fraction, g: Fraction) -> arb:
    least = least_gap(holding, g)
    length = min(1 / (b * g) + 1 / a for a, b in zip(first.shapes, first.scales, strict=True))
    front = (log_size(first, g, Fraction(0)) - rational(g * t)).exp()
    return front * rational(length) / (arb.pi() * least)


def sum_of_tails(tail: Tail, middle: int, lorden: Fraction, bits: int) -> Enclosure:
    """middle + sum of sf(n) from the middle up - sum of cdf(n) below the middle."""
    with work.metered() as one:
        central = tail(Kind.UPPER, middle, bits)
    first = tail(Kind.UPPER, 0, _ROUGH_BITS).ball
    with precision(64):
        tolerance = ((middle + 1) * central.ball).max(first).mid() * arb((1, -bits))
        most = arb(rational(lorden))
    _check_affordable(tail, middle, most, tolerance, one.seconds)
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


def _check_affordable(tail: Tail, middle: int, most: arb, tolerance: arb, each: float) -> None:
    """Rough tails at doubling distances show how many terms there will be."""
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
