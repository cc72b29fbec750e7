"""Choosing between the series and the contour by predicted cost."""

from typing import NamedTuple, TypeAlias

from flint import arb, fmpq

from precisecoga.certified import work
from precisecoga.certified.balls import Exact
from precisecoga.certified.gamma.hyperbola import contour_seconds, invert
from precisecoga.certified.gamma.law import GammaLaw, Kind
from precisecoga.certified.gamma.series import Series, SeriesPlan, plan_series
from precisecoga.errors import CannotAnswer


class Enclosure(NamedTuple):
    ball: arb
    method: str


Attempt: TypeAlias = Enclosure | CannotAnswer


def series_too_long() -> CannotAnswer:
    return work.past_work_limit("the series", "the method 'auto' can use the contour instead")


def enclose(law: GammaLaw, kind: Kind, points: list[fmpq], bits: int, method: str) -> list[Attempt]:
    """One series serves the smaller points, and each larger one gets a contour."""
    order = sorted(range(len(points)), key=points.__getitem__)
    rising: list[Exact] = [points[index] for index in order]
    attempts: list[Attempt] = []
    if points and method != "contour":
        choose = _longest_series if method == "series" else _cheapest_series
        count, plan = choose(law, kind, rising, bits)
        if plan:
            balls = Series(law, plan).enclose(rising[:count])
            attempts = [Enclosure(ball, "series") for ball in balls]
    for x in rising[len(attempts) :]:
        try:
            if method == "series":
                raise series_too_long()
            attempts.append(Enclosure(invert(law, kind, x, bits).value, "contour"))
        except CannotAnswer as refusal:
            attempts.append(refusal)
    by_index = dict(zip(order, attempts, strict=True))
    return [by_index[index] for index in range(len(points))]


def _longest_series(
    law: GammaLaw, kind: Kind, rising: list[Exact], bits: int
) -> tuple[int, SeriesPlan | None]:
    for count in range(len(rising), 0, -1):
        plan = plan_series(law, kind, rising[count - 1], bits)
        if plan.is_affordable:
            return count, plan
    return 0, None


def _cheapest_series(
    law: GammaLaw, kind: Kind, rising: list[Exact], bits: int
) -> tuple[int, SeriesPlan | None]:
    each_contour = contour_seconds(law, bits)
    best: tuple[int, SeriesPlan | None] = 0, None
    best_seconds = each_contour * len(rising)
    count = len(rising)
    while count and (left_over := each_contour * (len(rising) - count)) < best_seconds:
        plan = plan_series(law, kind, rising[count - 1], bits)
        seconds = plan.seconds(count) + left_over
        if seconds < best_seconds and plan.is_affordable:
            best, best_seconds = (count, plan), seconds
        count -= 1 + min(count, len(rising) - count) // 4
    return best
