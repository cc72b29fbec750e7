"""Renewal counts."""

from collections.abc import Iterable, Iterator, Set
from dataclasses import replace
from functools import partial
from itertools import permutations

from precisecoga.basics.functions import Described, Takes
from precisecoga.basics.names import RENEWAL_METHODS
from precisecoga.cases import spacing
from precisecoga.cases.columns import Parameter, Shape
from precisecoga.cases.families.base import (
    RATES,
    SCALES,
    SHAPES,
    SIZES,
    Arguments,
    Family,
    Statement,
    with_reciprocals,
)
from precisecoga.cases.values import Parameters
from precisecoga.distributions.counts import Counts
from precisecoga.gamma_renewal import GammaRenewal
from precisecoga.gamma_sum import GammaSum
from precisecoga.parameters import Truncation, read_count, read_time
from precisecoga.renewal import Renewal


class _CountFamily(Family):
    points = ("t", "n")
    default_functions, implied_function = ("pmf",), "pmf"
    shares_set_up = False

    def check(self, function: Described, arguments: Arguments, cut: Truncation | None) -> None:
        if cut:
            raise ValueError(
                "a renewal count has no partial sums, so it takes no terms or tolerance"
            )
        read_time(arguments.x)
        read_count(function, arguments.n)

    def grid(
        self,
        distribution: Counts,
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


class RenewalFamily(_CountFamily):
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
    offers, methods = Renewal._offers, RENEWAL_METHODS

    def build(self, numbers: Parameters) -> Renewal:
        return Renewal(**self.keywords(numbers))


_of_the_first = partial(Parameter, shape=Shape.VECTOR, is_optional=True)
_FIRST = ("shapes", *SIZES)


class GammaRenewalFamily(_CountFamily):
    name, description = "gamma-renewal", "a count with gamma holding times"
    declared = (
        replace(SHAPES, help="With --t, those of a holding time."),
        SCALES,
        RATES,
        _of_the_first("first_shapes", help="The shapes of the time until the first renewal."),
        _of_the_first("first_scales", help="Its scales."),
        _of_the_first("first_rates", help="Its rates, in place of scales."),
        Parameter("stationary", Shape.SWITCH, "The process has run for ever.", 0, is_optional=True),
    )
    offers = GammaRenewal._offers

    def is_named_by(self, names: Set[str]) -> bool:
        """Beside an x, the names t and n have always been labels."""
        return names.isdisjoint(("x", "weights")) and super().is_named_by(names)

    def build(self, numbers: Parameters) -> GammaRenewal:
        holding = self.keywords({name: numbers[name] for name in _FIRST if name in numbers})
        given = {name: values for name in _FIRST if (values := numbers.get(f"first_{name}"))}
        is_stationary = any(numbers.get("stationary", ()))
        if not given:
            return GammaRenewal(**holding, first="stationary" if is_stationary else None)
        if is_stationary:
            raise ValueError("a stationary process has no first interval; give one or the other")
        if "shapes" not in given or len(given) != 2:
            raise ValueError("a first interval needs first_shapes, and first_scales or first_rates")
        try:
            first = GammaSum(**given)
        except ValueError as error:
            raise type(error)(f"in the first interval, {error}") from None
        return GammaRenewal(**holding, first=first)

    def restated(self, numbers: Parameters) -> Iterator[Statement]:
        """A process that is not stationary needs no such column."""
        kept = {n: values for n, values in numbers.items() if n != "stationary" or any(values)}
        variants = [kept]
        for given, other in permutations(("first_scales", "first_rates")):
            if given in kept:
                rest = {name: values for name, values in kept.items() if name != given}
                variants.append(rest | {other: [value and 1 / value for value in kept[given]]})
        for variant in variants:
            yield from with_reciprocals(self.name, variant)

    def completed(self, numbers: Parameters) -> Parameters:
        """The first interval has a number of terms of its own."""
        first = {name: values for name, values in numbers.items() if name.startswith("first_")}
        others = {name: values for name, values in numbers.items() if name not in first}
        return super().completed(first) | super().completed(others)
