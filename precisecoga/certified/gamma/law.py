"""A gamma sum: choosing between the series and a contour by predicted cost."""

from dataclasses import replace
from fractions import Fraction
from itertools import accumulate

from flint import arb, fmpq

from precisecoga.basics.functions import Kind
from precisecoga.certified import work
from precisecoga.certified.arbs import Exact, precision
from precisecoga.certified.chi_square.law import ChiSquareLaw
from precisecoga.certified.gamma.hyperbola import Hyperbola, contour_seconds
from precisecoga.certified.gamma.series import Series, SeriesPlan, plan_series
from precisecoga.certified.gamma.terms import GammaTerms
from precisecoga.certified.inversion.sharing import (
    FEWEST_SHARING,
    Contour,
    enclose_rising,
    in_rising_order,
    runs,
)
from precisecoga.certified.law import Attempt, Enclosure, Loss
from precisecoga.errors import CannotAnswer
from precisecoga.parameters import ChiSquareTerms, Terms
from precisecoga.system.threads import cached


def series_too_long() -> CannotAnswer:
    return work.past_work_limit("the series", "the method 'auto' can use the contour instead")


class GammaLaw(GammaTerms):
    def __init__(self, terms: Terms) -> None:
        super().__init__(terms)
        self._given = terms

    @cached
    def as_chi_squares(self) -> ChiSquareLaw:
        """The polygon is planned in balls, and so takes shapes of any size."""
        shapes, scales, zero = self._given.shapes, self._given.scales, Fraction(0)
        return ChiSquareLaw.of(ChiSquareTerms(shapes, scales, (zero,) * len(shapes), zero))

    @property
    def contour(self) -> Contour:
        return Hyperbola(self) if self.is_within_doubles else self.as_chi_squares

    def smaller_tail(self, x: Exact) -> Kind:
        if not self.is_within_doubles:
            return self.as_chi_squares.smaller_tail(x)
        with precision(80):
            return Kind.UPPER if arb(x) > self.rough_mean else Kind.LOWER

    def enclose(self, kind: Kind, points: list[fmpq], bits: int, method: str) -> list[Attempt]:
        return in_rising_order(lambda rising: self._rising(kind, rising, bits, method), points)

    def loss(self, x: Exact, bits: int, method: str) -> Loss:
        kind = self.smaller_tail(x)
        if method != "contour" and (self.is_within_doubles or kind is Kind.LOWER):
            # The plan for an upper tail has the bits that the lower loss must have to spare.
            plan = replace(plan_series(self, kind, x, bits), kind=Kind.LOWER)
            is_chosen = method == "series" or plan.seconds(1) < contour_seconds(self, bits)
            if is_chosen and plan.is_affordable:
                (ball,) = Series(self, plan, is_loss=True).enclose([x])
                return Loss(-1, Enclosure(ball, "series", plan.seconds(1)))
        if method == "series":
            raise series_too_long()
        if self.is_within_doubles:
            return Hyperbola(self).loss(kind, x, bits)
        return self.as_chi_squares.loss(x, bits)

    def _rising(self, kind: Kind, rising: list[fmpq], bits: int, method: str) -> list[Attempt]:
        """One series serves the smaller points, and contours the larger ones."""
        count, plan = 0, None
        if rising and method == "series":
            count, plan = self._longest_series(kind, rising, bits)
        elif rising and method == "auto" and (self.is_within_doubles or kind is not Kind.UPPER):
            count, plan = self._cheapest_series(kind, rising, bits)
        attempts: list[Attempt] = []
        if plan:
            balls, seconds = Series(self, plan).enclose(rising[:count]), plan.seconds(1)
            attempts = [Enclosure(ball, "series", seconds) for ball in balls]
        if method == "series":
            return attempts + [series_too_long()] * (len(rising) - count)
        return attempts + enclose_rising(self.contour, kind, rising[count:], bits)

    def _longest_series(
        self, kind: Kind, rising: list[fmpq], bits: int
    ) -> tuple[int, SeriesPlan | None]:
        for count in range(len(rising), 0, -1):
            plan = plan_series(self, kind, rising[count - 1], bits)
            if plan.is_affordable:
                return count, plan
        return 0, None

    def _cheapest_series(
        self, kind: Kind, rising: list[fmpq], bits: int
    ) -> tuple[int, SeriesPlan | None]:
        each = contour_seconds(self, bits)
        whole = plan_series(self, kind, rising[-1], bits)
        if whole.seconds(len(rising)) < each * min(len(rising), FEWEST_SHARING):
            return (len(rising), whole) if whole.is_affordable else (0, None)
        # What the contours cost from each point on.
        costs, evaluation = [0.0] * len(rising), 0.45 * bits * work.multiplication_seconds(bits)
        for run in runs(self.contour, kind, rising, bits):
            costs[run[-1]] = each * min(len(run), FEWEST_SHARING) + (len(run) - 1) * evaluation
        left_over = [*accumulate(reversed(costs), initial=0.0)][::-1]
        best: tuple[int, SeriesPlan | None] = 0, None
        count, best_seconds = len(rising), left_over[0]
        while count and left_over[count] < best_seconds:
            plan = (
                whole if count == len(rising) else plan_series(self, kind, rising[count - 1], bits)
            )
            seconds = plan.seconds(count) + left_over[count]
            if seconds < best_seconds and plan.is_affordable:
                best, best_seconds = (count, plan), seconds
            count -= 1 + min(count, len(rising) - count) // 4
        return best
