"""The search for a quantile of a gamma sum: its tails, and where to start."""

import math
from bisect import bisect_right
from itertools import accumulate

from flint import arb

from precisecoga.basics.functions import Kind
from precisecoga.certified.arbs import precision
from precisecoga.certified.chi_square.quantile import ChiSquareQuantiles
from precisecoga.certified.gamma.hyperbola import contour_seconds
from precisecoga.certified.gamma.law import GammaLaw, series_too_long
from precisecoga.certified.gamma.series import Series, plan_series
from precisecoga.certified.inversion.sharing import Approach
from precisecoga.certified.law import Enclosure
from precisecoga.certified.probability import Probability
from precisecoga.certified.quantile import Search, Start, bracket, normal_deviate
from precisecoga.certified.settle import tightly

# About how many values a search takes from one series.
_SERIES_VALUES = 30


class GammaQuantiles:
    """Quantiles of one sum, which share the series of each tail."""

    def __init__(self, law: GammaLaw, method: str) -> None:
        self._tails = {kind: _Tail(law, kind, method) for kind in (Kind.LOWER, Kind.UPPER)}
        self._law, self._method = law, method

    def __call__(self, lower: Probability, bits: int) -> Enclosure:
        if not self._law.is_within_doubles:
            if self._method == "series":
                raise series_too_long()
            return ChiSquareQuantiles(self._law.as_chi_squares)(lower, bits)
        kind, level = lower.smaller_tail()
        tail = self._tails[kind]
        tail.probability = level
        found = bracket(tail, bits)
        return found._replace(
            seconds=tail.series.plan.seconds(_SERIES_VALUES) if tail.series else 0
        )


class _Tail(Search):
    """One tail at points that close in on a root, so that a series is worth keeping."""

    probability: Probability

    def __init__(self, law: GammaLaw, kind: Kind, method: str) -> None:
        self.law, self.kind, self._method = law, kind, method
        self.is_falling, self.last_method = kind is Kind.UPPER, method
        self.flatness = self.spare_bits = max(0, -math.floor(math.log2(law.rough_total)))
        self.series: Series | None = None
        self._series_bits = 0
        self._approach = Approach(law.contour, kind)

    def start(self) -> Start:
        return _start(self.law, self.probability.ball(), self.is_falling)

    def level(self, bits: int) -> arb:
        return self.probability.ball()

    def at(self, x: arb, bits: int, final_bits: int) -> arb:
        def enclose(asked: int) -> arb:
            series = self._series_for(x, asked, max(asked, final_bits))
            self.last_method = "series" if series else "contour"
            return series.enclose([x])[0] if series else self._approach.at(x, asked)

        return tightly(enclose, bits)

    def rough_slope(self, x: arb, bits: int) -> arb:
        if self.series and self.last_method == "series":
            return self.series.rough_slope(x)
        return self._approach.rough_slope(x, bits)

    def _series_for(self, x: arb, bits: int, final_bits: int) -> Series | None:
        if self._method == "contour":
            return None
        if self.series and bits <= self._series_bits and x <= self.series.plan.reach:
            return self.series
        headroom = 1 + 0.5 / math.sqrt(1 + self.law.rough_total)
        plan = plan_series(self.law, self.kind, (x * headroom).mid(), final_bits + 16)
        if self._method == "series" and not plan.is_affordable:
            raise series_too_long()
        is_cheaper = plan.seconds(_SERIES_VALUES) < 2 * contour_seconds(self.law, final_bits)
        if self._method == "series" or (is_cheaper and plan.is_affordable):
            self.series, self._series_bits = Series(self.law, plan), final_bits + 16
            return self.series
        return None


def _start(law: GammaLaw, probability: arb, is_upper: bool) -> Start:
    small, large = -probability.log(), -(-probability).log1p()
    lower_nats, upper_nats = (large, small) if is_upper else (small, large)
    rho = arb(law.total_shape)
    # cdf(x) <= x**rho prod rate**shape / Gamma(rho + 1), which is sharp near 0.
    power_law = ((rho + 1).lgamma() - law.log_front() - lower_nats) / rho
    with precision(128):
        mean, variance = law.rough_mean, law.cumulant_sum(2)
        # Bernstein's inequalities for a sum of gamma variables.
        high = (mean + (2 * variance * upper_nats).sqrt() + upper_nats / law.rates[0]).log()
        gaussian = mean - (2 * variance * lower_nats).sqrt()
        guess = _guess(law, small, is_upper)
    low = power_law.max(gaussian.log()) if gaussian > 0 else power_law
    is_far_out = is_upper and small + rho.log() > 1
    if not is_far_out and (guess is None or power_law + arb(law.rates[-1]).log() < -1):
        guess = power_law
    guess = high if guess is None else guess.max(low).min(high)
    # The bounds can be sharp, so leave Newton's method room to land on them.
    return Start((low - 2**-40).mid(), guess.mid(), (high + 2**-40).mid(), mean.log().mid())


def _guess(law: GammaLaw, nats: arb, is_upper: bool) -> arb | None:
    """log x at a tail of exp(-nats), by Wilson and Hilferty's cube; None where that fails."""
    # Terms of a tiny total shape are almost always nothing, however large their scales.
    negligible = 0.01 * (float((-nats).exp()) if is_upper else 1)
    first = bisect_right(list(accumulate(law.rough_shapes)), negligible)
    if first == len(law.shapes):
        return None
    mean, variance = (law.cumulant_sum(order, first) for order in (1, 2))
    deviate = normal_deviate(nats)
    skew = variance / (9 * mean**2)
    cube_root = 1 - skew + (deviate if is_upper else -deviate) * skew.sqrt()
    return (mean * cube_root**3).log() if cube_root > 0.1 else None
