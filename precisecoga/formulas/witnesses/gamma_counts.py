"""Counts with gamma holding times, from the formulas for gamma sums."""

from fractions import Fraction
from itertools import count

from precisecoga.basics.functions import Kind
from precisecoga.formulas.methods.gamma import unrounded, with_logarithms
from precisecoga.formulas.support.context import mp
from precisecoga.formulas.support.precision import cancelling_sum, formula, real
from precisecoga.mpfs import Mpf
from precisecoga.parameters import Intervals, Terms, merged


@formula
def value(
    intervals: Intervals, function: str, t: Fraction, n: int, method: str, *, digits: int = 50
) -> Mpf:
    holding, mean = intervals.holding, intervals.holding.power_sum(1)

    def more_than(k: int, tail: Kind) -> list[Mpf]:
        """The parts of P(N(t) > k) for the lower tail, and of P(N(t) <= k) for the upper."""
        if k < 0:
            return [mp.mpf(tail is Kind.LOWER)]
        if not intervals.is_stationary:
            return [unrounded(_time_of(intervals, k + 1), tail.value, t, method)]
        before, after = (_loss_parts(holding, j, tail, t, method) for j in (k, k + 1))
        return [part / real(mean) for part in (*after, *(-part for part in before))]

    def plain(kind: Kind) -> Mpf:
        if kind is not Kind.DENSITY:
            return cancelling_sum(lambda: more_than(n, kind.mirrored))
        tail = Kind.LOWER if t < n * mean else Kind.UPPER
        return tail.side * cancelling_sum(
            lambda: [*more_than(n, tail), *(-part for part in more_than(n - 1, tail))]
        )

    if function != "mean":
        return with_logarithms(plain, function)
    # Every renewal is followed by at most this many more, on average, by Lorden's inequality.
    most, total = real(1 + t / mean + holding.power_sum(2) / mean**2), mp.zero
    for k in count():
        total += (term := mp.fsum(more_than(k, Kind.LOWER)))
        if abs(term) * most < total * mp.mpf(10) ** -(digits + 10):
            break
    return total


def _time_of(intervals: Intervals, renewal: int) -> Terms:
    first, holding = intervals.first or intervals.holding, intervals.holding
    shapes = (*first.shapes, *(shape * (renewal - 1) for shape in holding.shapes))
    return Terms(*merged(zip(shapes, first.scales + holding.scales, strict=True)))


def _loss_parts(holding: Terms, times: int, tail: Kind, t: Fraction, method: str) -> list[Mpf]:
    """E(T - t) over that tail of T, which is the sum of so many holding times, by raised shapes."""
    if not times:
        return [real(-t * (tail is Kind.LOWER))]
    shapes = [shape * times for shape in holding.shapes]

    def raised(i: int | None) -> Mpf:
        terms = Terms(tuple(a + (j == i) for j, a in enumerate(shapes)), holding.scales)
        return unrounded(terms, tail.value, t, method)

    means = (a * b for a, b in zip(shapes, holding.scales, strict=True))
    return [real(-t) * raised(None), *(real(mean) * raised(i) for i, mean in enumerate(means))]
