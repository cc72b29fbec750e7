"""Counts whose holding time is a mixture of exponentials: choosing a route by predicted cost."""

from fractions import Fraction

from precisecoga.basics.functions import Kind
from precisecoga.certified.arbs import precision, rational
from precisecoga.certified.gamma.law import GammaLaw
from precisecoga.certified.gamma.terms import LARGEST_PLANNED_SHAPE
from precisecoga.certified.law import Enclosure, enclosed
from precisecoga.certified.renewal import contour, mean, series
from precisecoga.certified.renewal.counts import near_line
from precisecoga.certified.settle import settle_one
from precisecoga.errors import CannotAnswer
from precisecoga.parameters import Mixture, Terms
from precisecoga.result import Outcome, exact_result
from precisecoga.rounding import Beside

_NAMES: dict[Kind, series.Quantity] = {Kind.DENSITY: "pmf", Kind.LOWER: "cdf", Kind.UPPER: "sf"}


class MixtureCounts:
    def __init__(self, mixture: Mixture) -> None:
        self._mixture, self._is_poisson = mixture, len(mixture.scales) == 1

    def enclose(self, kind: Kind, t: Fraction, n: int, bits: int, method: str) -> Enclosure:
        if not (self._is_poisson and n < LARGEST_PLANNED_SHAPE):
            return self._by_the_cheaper(_NAMES[kind], t, n, bits, method)
        # With one scale, renewal n + 1 comes at a gamma time.
        (scale,) = self._mixture.scales
        arrival = GammaLaw(Terms((Fraction(n + 1),), (scale,)))
        (found,) = map(enclosed, arrival.enclose(kind.mirrored, [rational(t)], bits, method))
        with precision(bits + 16):
            return found if kind.side else found._replace(ball=found.ball * rational(scale))

    def mean(self, t: Fraction, digits: int, method: str) -> Outcome:
        if self._is_poisson:
            return exact_result(t / self._mixture.scales[0], digits)
        far = mean.asymptote(self._mixture, t)

        def attempt(bits: int) -> Enclosure:
            if far and method != "series" and (near := near_line(*far, bits)):
                return near
            return self._by_the_cheaper("mean", t, 0, bits, method)

        return settle_one(attempt, digits, lambda: far and Beside(far.line, -1))

    def beside(self, kind: Kind, t: Fraction, n: int, method: str) -> Beside | None:
        return None

    def rational_logcdf(self, t: Fraction, n: int) -> Fraction | None:
        return -t / self._mixture.scales[0] if self._is_poisson and not n else None

    def holding_moments(self) -> tuple[Fraction, Fraction]:
        pairs = list(zip(self._mixture.weights, self._mixture.scales, strict=True))
        first = Fraction(sum(p * b for p, b in pairs))
        return first, sum(2 * p * b * b for p, b in pairs) - first**2

    def _by_the_cheaper(
        self, quantity: series.Quantity, t: Fraction, n: int, bits: int, method: str
    ) -> Enclosure:
        mixture, other = self._mixture, mean if quantity == "mean" else contour
        seconds = series.rough_seconds(mixture, quantity, t, n, bits)
        if method == "series" or (
            method == "auto" and seconds < other.rough_seconds(mixture, bits)
        ):
            try:
                return Enclosure(series.enclose(mixture, quantity, t, n, bits), "series", seconds)
            except CannotAnswer:
                if method == "series":
                    raise
        if quantity == "mean":
            return Enclosure(mean.enclose(mixture, t, bits), "contour")
        return Enclosure(contour.enclose(mixture, quantity, t, n, bits), "contour")
