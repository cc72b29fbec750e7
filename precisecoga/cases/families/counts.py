"""Renewal counts."""

from collections.abc import Iterable, Iterator

from precisecoga.basics.functions import Described, Takes
from precisecoga.basics.names import RENEWAL_METHODS
from precisecoga.cases import spacing
from precisecoga.cases.columns import Parameter, Shape
from precisecoga.cases.families.base import (
    RATES,
    SCALES,
    Arguments,
    Family,
    Statement,
    with_reciprocals,
)
from precisecoga.cases.values import Parameters
from precisecoga.parameters import Truncation, read_count, read_time
from precisecoga.renewal import Renewal


class RenewalFamily(Family):
    name, description = "renewal", "a renewal count"
    declared = (
        Parameter(
            "weights",
            Shape.PER_TERM,
            "With --t, the probability of each scale.",
            bounds=(1e-6, 1e6),
        ),
        SCALES,
        RATES,
    )
    points = ("t", "n")
    offers, methods = Renewal._offers, RENEWAL_METHODS
    default_functions, implied_function = ("pmf",), "pmf"
    shares_set_up = False

    def build(self, numbers: Parameters) -> Renewal:
        return Renewal(**numbers)

    def check(self, function: Described, arguments: Arguments, cut: Truncation | None) -> None:
        if cut:
            raise ValueError(
                "a renewal count has no partial sums, so it takes no terms or tolerance"
            )
        read_time(arguments.x)
        read_count(function, arguments.n)

    def grid(
        self,
        distribution: Renewal,
        function: Described,
        points: Iterable[str] | None,
        counts: list[str] | None,
    ) -> Iterator[tuple[str, ...]]:
        for t in points or ():
            chosen: Iterable[str] = [""]
            if function.takes_level:
                chosen = counts or spacing.probabilities(function)
            elif function.takes is Takes.POINT:
                chosen = (
                    spacing.counts(counts)
                    if counts
                    else spacing.likely_counts(distribution, read_time(t))
                )
            yield from ((t, n) for n in chosen)

    def restated(self, numbers: Parameters) -> Iterator[Statement]:
        return with_reciprocals(self.name, numbers)
