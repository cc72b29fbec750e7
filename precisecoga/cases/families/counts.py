"""Renewal counts."""

from collections.abc import Callable, Iterable, Iterator

from precisecoga.basics.names import QUANTILES, RENEWAL_FUNCTIONS, RENEWAL_METHODS
from precisecoga.cases import grids
from precisecoga.cases.columns import Parameter, Shape
from precisecoga.cases.families.base import (
    RATES,
    SCALES,
    Arguments,
    Family,
    Statement,
    with_reciprocals,
)
from precisecoga.cases.options import Options
from precisecoga.cases.values import Parameters
from precisecoga.parameters import Truncation
from precisecoga.renewal import Renewal, read_count, read_time
from precisecoga.result import Outcome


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
    functions, methods = RENEWAL_FUNCTIONS, RENEWAL_METHODS
    default_functions, implied_function = ("pmf",), "pmf"
    shares_set_up = False

    def build(self, numbers: Parameters) -> Renewal:
        return Renewal(**numbers)

    def check(self, function: str, arguments: Arguments, cut: Truncation | None) -> None:
        if cut:
            raise ValueError(
                "a renewal count has no partial sums, so it takes no terms or tolerance"
            )
        read_time(arguments.x)
        read_count(function, arguments.n)

    def answer(
        self,
        law: Renewal,
        given: Callable[[], Parameters],
        function: str,
        arguments: list[Arguments],
        options: Options,
    ) -> list[Outcome]:
        return [law._outcome(function, n, t, options.digits, options.method) for t, n in arguments]

    def grid(
        self, law: Renewal, function: str, points: Iterable[str] | None, counts: list[str] | None
    ) -> Iterator[tuple[str, ...]]:
        for t in points or ():
            chosen: Iterable[str] = [""]
            if function in QUANTILES:
                chosen = counts or grids.probabilities(function)
            elif function != "mean":
                chosen = grids.counts(counts) if counts else grids.likely_counts(law, read_time(t))
            yield from ((t, n) for n in chosen)

    def restated(self, numbers: Parameters) -> Iterator[Statement]:
        return with_reciprocals(self.name, numbers)
