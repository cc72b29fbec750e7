"""The renewal function after a first interval that spans very many holding times.

A sum of tails would need a term for each of them. So the mean's transform is inverted at once,
along a line that slopes from the saddle point to Re s = -g, and then straight up.
"""

from fractions import Fraction

from flint import acb, arb

from precisecoga.certified import work
from precisecoga.certified.arbs import plus_or_minus, precision, rational
from precisecoga.certified.gamma.terms import GammaTerms
from precisecoga.certified.renewal.transform import abscissas, least_gap, log_transform
from precisecoga.parameters import Intervals

_FEWEST_SPANNED = 100
_CALLS_A_BIT = 100


def is_long(intervals: Intervals, t: Fraction) -> bool:
    """Whether t, and the spread of the first interval, are both many holding times."""
    span = _FEWEST_SPANNED * intervals.holding.power_sum(1)
    first = intervals.arrival(1)
    is_spread = first.power_sum(2) > max(span**2 / 100, t * intervals.holding.scales[-1])
    return t > span and is_spread and GammaTerms(first).is_within_doubles


def enclose(intervals: Intervals, t: Fraction, bits: int) -> arb:
    """NaN if the holding times do not forget their start within the time t."""
    saddle = GammaTerms(intervals.arrival(1)).saddle(rational(t), poles_at_zero=2)
    crossing = Fraction(saddle.position) / t
    with precision(bits + 96):
        size = abs(_integrand(intervals, t, acb(rational(crossing)))) * rational(crossing)
        tolerance = (size * saddle.deviation * arb((1, -bits - 24))).mid()
        for g in reversed(abscissas(intervals.holding, intervals.holding)):
            if ray_bound(intervals, t, crossing, g) < tolerance:
                return along_the_path(intervals, t, crossing, g, tolerance, bits)
    return arb.nan()


def along_the_path(
    intervals: Intervals, t: Fraction, crossing: Fraction, g: Fraction, tolerance: arb, bits: int
) -> arb:
    """Any positive crossing gives an enclosure, at the precision in force."""
    slope, start = acb(-1, 1), arb(rational(crossing))
    terms = len(intervals.holding.shapes) + len(intervals.arrival(1).shapes)
    each = 3 * (terms + 2) * work.logarithm_seconds(bits)

    def integrand(u: acb, is_analytic: bool) -> acb:
        work.spend(each)
        return _integrand(intervals, t, start + u * slope, is_analytic) * slope

    if not work.is_affordable(_CALLS_A_BIT * bits * each):
        return arb.nan()
    # Arb's integrator proves its own error, from complex balls on which the integrand is analytic.
    sloping = acb.integral(
        integrand,
        0,
        rational(crossing + g),
        abs_tol=tolerance,
        rel_tol=arb((1, -bits - 24)),
        eval_limit=_CALLS_A_BIT * bits,
    )
    return (sloping.imag + plus_or_minus(ray_bound(intervals, t, crossing, g))) / arb.pi()


def ray_bound(intervals: Intervals, t: Fraction, crossing: Fraction, g: Fraction) -> arb:
    """On the integral from the vertex -g + i (crossing + g) straight up."""
    first, height = intervals.arrival(1), crossing + g
    vertex = acb(rational(-g), rational(height))
    length = min(
        (abs(1 / b - g) + height) / height + 1 / a
        for a, b in zip(first.shapes, first.scales, strict=True)
    )
    at_the_vertex = (log_transform(first, vertex).real - rational(g * t)).exp()
    return at_the_vertex * rational(length) / least_gap(intervals.holding, g)


def _integrand(intervals: Intervals, t: Fraction, s: acb, is_analytic: bool = False) -> acb:
    first = log_transform(intervals.first or intervals.holding, s, is_analytic)
    holding = log_transform(intervals.holding, s, is_analytic)
    return (s * rational(t) + first).exp() / (s * -holding.expm1())
