"""Points for a table, as short decimals: each is printed exactly as it is evaluated."""

import decimal
import math
from collections.abc import Iterator
from fractions import Fraction

from precisecoga.basics import limits
from precisecoga.basics.exact import Point, quoted, to_count, to_exact, to_whole
from precisecoga.basics.functions import Described
from precisecoga.cases.sources.cells import plain_number
from precisecoga.distributions.continuous import Continuous
from precisecoga.distributions.counts import Counts
from precisecoga.gamma_sum import GammaSum
from precisecoga.rounding import exact_text, round_exact, short_text

BULK_POINTS = 100
_GRID_DIGITS = 12


def grid(specification: str, *, is_logarithmic: bool) -> Iterator[str]:
    """START:STOP:COUNT with both ends as given, and 12 digits of the spacing between them."""
    parts = specification.replace(",", ":").split(":")
    if len(parts) != 3:
        raise ValueError(f"a grid is START:STOP:COUNT, not {quoted(specification)}")
    start, stop = to_exact(parts[0], "the grid's start"), to_exact(parts[1], "the grid's stop")
    count = to_count(to_whole(parts[2], "a count"), "the grid's count", 1, limits.MAX_GRID_POINTS)
    if is_logarithmic and min(start, stop) <= 0:
        raise ValueError("a logarithmic grid needs a positive start and stop")
    yield plain_number(parts[0].strip())
    if count == 1:
        return
    # Decimal arithmetic stays cheap at any exponent, where fractions do not.
    wide = _context(max(map(len, parts)) + 2 * _GRID_DIGITS)
    first, last = (wide.create_decimal(_rounded(end, wide.prec)) for end in (start, stop))
    gap = wide.subtract(last, first)
    shared = max(first.adjusted(), last.adjusted()) - gap.adjusted() - 1 if gap else 0
    short = _context(_GRID_DIGITS + max(0, shared if first and last else 0))
    if is_logarithmic:
        first, last = wide.ln(first), wide.ln(last)
    for k in range(1, count - 1):
        point = wide.divide(wide.fma(first, count - 1 - k, wide.multiply(last, k)), count - 1)
        point = short.plus(wide.exp(point) if is_logarithmic else point)
        exponent = point.adjusted() - short.prec + 1
        yield short_text(int(short.scaleb(point, -exponent)), exponent)
    yield plain_number(parts[1].strip())


def _context(digits: int) -> decimal.Context:
    return decimal.Context(digits, Emin=decimal.MIN_EMIN, Emax=decimal.MAX_EMAX)


def bulk(y: Continuous, count: int = BULK_POINTS) -> list[str]:
    """Even steps within the support, to 5 standard deviations on a side that has no end, else 4."""
    first, last = y.support()
    if first == last:
        raise ValueError("the distribution is a constant, so there is no bulk; give --x")
    if isinstance(y, GammaSum):
        # Rounded scales keep the fractions short when there are thousands of rates.
        digits = 30 if max(y.shapes) <= 10**15 else 80
        y = GammaSum(shapes=y.shapes, scales=[_near(b, digits) for b in y.scales])
    mean, spread = y.mean(), _root(y.variance())
    low = mean - 5 * spread if isinstance(first, float) else max(mean - 4 * spread, first)
    high = mean + 5 * spread if isinstance(last, float) else min(mean + 4 * spread, last)
    step = _near((high - low) / count, 2)
    start = low // step + 1 if isinstance(last, float) else -(-high // step) - count
    return [exact_text((start + k) * step) for k in range(count)]


def even_steps(low: Fraction, high: Fraction) -> list[str]:
    if low == high:
        raise ValueError("the distribution has no bulk that 17 digits can show; give --x")
    step = _near((high - low) / BULK_POINTS, 2)
    return [exact_text((low // step + 1 + k) * step) for k in range(BULK_POINTS)]


def probabilities(function: Described) -> list[str]:
    if function.takes_log:
        return [exact_text(Fraction(k, 10)) for k in range(-BULK_POINTS, 0)]
    return [exact_text(Fraction(2 * k + 1, 2 * BULK_POINTS)) for k in range(BULK_POINTS)]


def counts(parts: list[str]) -> Iterator[str]:
    """Whole numbers, where FIRST:LAST stands for all from one to the other."""
    for part in parts:
        if ":" not in part:
            yield part
            continue
        first, last = (to_whole(end, "a count") for end in part.split(":", 1))
        to_count(last - first + 1, f"the length of {quoted(part)}", 1, limits.MAX_GRID_POINTS)
        yield from map(str, range(first, last + 1))


def likely_counts(process: Counts, time: Point) -> list[str]:
    """At most 100 counts over the bulk of N(t), by its normal limit."""
    t = time if isinstance(time, Fraction) else Fraction(0)
    mean, variance = process._law.holding_moments()
    reach = 4 * _root(t * variance / mean**3 + 1)
    first, last = max(0, math.floor(t / mean - reach)), math.ceil(t / mean + reach)
    return [exact_text(Fraction(n)) for n in range(first, last + 1, (last - first) // 100 + 1)]


def _rounded(value: Fraction, digits: int) -> str:
    return short_text(*round_exact(value, digits)[:2])


def _near(value: Fraction, digits: int) -> Fraction:
    return to_exact(_rounded(value, digits), "a grid point")


def _root(value: Fraction) -> Fraction:
    """A square root to some 19 digits."""
    top, bottom = value.as_integer_ratio()
    return Fraction(math.isqrt(top * bottom << 128), bottom << 64)
