"""One record for each family: its columns and functions, and how to build and ask it."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, TypeAlias

from precisecoga import continuous, paper, renewal
from precisecoga.cases import grids, regimes
from precisecoga.cases.options import Options
from precisecoga.errors import NotApplicable
from precisecoga.exact import Point, quoted
from precisecoga.gamma_sum import GammaSum
from precisecoga.names import (
    FUNCTIONS,
    METHODS,
    PAPER_FUNCTIONS,
    RENEWAL_FUNCTIONS,
    RENEWAL_METHODS,
)
from precisecoga.parameters import read_argument, read_pairs
from precisecoga.result import Outcome

Parameters: TypeAlias = dict[str, list[Point]]
# x or t, and the text of n where the family has one.
Place: TypeAlias = tuple[Point, str]


@dataclass(frozen=True)
class Family:
    name: str
    description: str
    # Columns and flags have the same names.
    parameters: tuple[str, ...]
    points: tuple[str, ...]
    is_named_by: Callable[[set[str]], bool]
    functions: tuple[str, ...]
    methods: tuple[str, ...]
    # What flags ask for by default, and what a file without a function column means.
    default_functions: tuple[str, ...]
    implied_function: str
    # Whether the points of a grid share their set-up, and so are quick.
    shares_set_up: bool
    build: Callable[..., Any]
    # Raises ValueError for a function, place and `terms` that make no question.
    check: Callable[[str, Place, int | None], None]
    # Takes the distribution, a way to get its parameters as given, the function and the places.
    answer: Callable[[Any, Callable[[], Parameters], str, list[Place], Options], list[Outcome]]
    # The cells of each row, from the distribution, the function, and the points and counts given.
    grid: Callable[[Any, str, Iterable[str] | None, list[str] | None], Iterator[dict[str, str]]]
    # The first trait that makes a value hard, from the distribution, function, point and value.
    regime: Callable[[Any, str, Point, float], str]
    # The same distribution in other columns, each with the name of its family.
    restated: Callable[[Parameters], Iterator[tuple[str, Parameters]]]

    @cached_property
    def columns(self) -> tuple[str, ...]:
        return ("function", *self.parameters, *self.points)

    @property
    def axis(self) -> str:
        return self.points[0]


def _check_point(function: str, place: Place, terms: int | None) -> None:
    if terms is not None and function in PAPER_FUNCTIONS:
        raise ValueError(f"{quoted(function)} has no partial sums, so it takes no terms")
    read_argument(function, place[0])


def _check_count(function: str, place: Place, terms: int | None) -> None:
    if terms is not None:
        raise ValueError("a renewal count has no partial sums, so it takes no terms")
    renewal.read_time(place[0])
    renewal.read_count(function, place[1])


def _continuous_values(
    law: Any, _: Callable[[], Parameters], function: str, places: list[Place], options: Options
) -> list[Outcome]:
    if function in PAPER_FUNCTIONS:
        raise NotApplicable("this function needs the columns shapes and scales (or rates)")
    points = [x for x, _ in places]
    return continuous.outcomes(law, function, points, options.digits, options.method, options.terms)


def _gamma_values(
    law: Any, given: Callable[[], Parameters], function: str, places: list[Place], options: Options
) -> list[Outcome]:
    if function not in PAPER_FUNCTIONS:
        return _continuous_values(law, given, function, places, options)
    pairs = read_pairs(**given())  # in their order, which matters to H
    return [paper.evaluate(pairs, function, x, options.digits, options.method) for x, _ in places]


def _renewal_values(
    law: Any, _: Callable[[], Parameters], function: str, places: list[Place], options: Options
) -> list[Outcome]:
    return [renewal.outcome(law, function, n, t, options.digits, options.method) for t, n in places]


def _with_reciprocals(family: str, given: Parameters) -> Iterator[tuple[str, Parameters]]:
    own, other = ("scales", "rates") if "scales" in given else ("rates", "scales")
    rest = {name: values for name, values in given.items() if name != own}
    yield family, given
    yield family, rest | {other: [1 / value for value in given[own]]}


def _chi_square_restated(given: Parameters) -> Iterator[tuple[str, Parameters]]:
    yield "chi-square", given
    shapes: list[Point] = [k / 2 for k in given.get("df", [Fraction(1)])]
    scales: list[Point] = [2 * w for w in given["weights"]]
    yield from _with_reciprocals("gamma", {"shapes": shapes, "scales": scales})


def _names_chi_squares(names: set[str]) -> bool:
    """Without df, weights beside scales are more likely a mixture's."""
    return {"weights", "x"} <= names and ("df" in names or names.isdisjoint(("shapes", *SIZES)))


SIZES = ("scales", "rates")
# These change the question in any family, so a family that lacks one must not ignore it.
MODIFIERS = ("ncp", "sigma", "loc")

GAMMA = Family(
    name="gamma",
    description="a gamma sum",
    parameters=("shapes", *SIZES),
    points=("x",),
    is_named_by=lambda names: {"shapes", "x"} <= names and not names.isdisjoint(SIZES),
    functions=FUNCTIONS + PAPER_FUNCTIONS,
    methods=METHODS,
    default_functions=("pdf", "cdf"),
    implied_function="",
    shares_set_up=True,
    build=GammaSum,
    check=_check_point,
    answer=_gamma_values,
    grid=grids.continuous_cells,
    regime=regimes.of_gamma_sum,
    restated=lambda given: _with_reciprocals("gamma", given),
)
RENEWAL = Family(
    name="renewal",
    description="a renewal count",
    parameters=("weights", *SIZES),
    points=("t", "n"),
    is_named_by=lambda names: {"weights", "t"} <= names and not names.isdisjoint(SIZES),
    functions=RENEWAL_FUNCTIONS,
    methods=RENEWAL_METHODS,
    default_functions=("pmf",),
    implied_function="pmf",
    shares_set_up=False,
    build=renewal.Renewal,
    check=_check_count,
    answer=_renewal_values,
    grid=grids.renewal_cells,
    regime=lambda *_: "renewal",
    restated=lambda given: _with_reciprocals("renewal", given),
)
CHI_SQUARE = Family(
    name="chi-square",
    description="chi-squares",
    parameters=("weights", "df"),
    points=("x",),
    is_named_by=_names_chi_squares,
    functions=FUNCTIONS + PAPER_FUNCTIONS,
    methods=METHODS,
    default_functions=("pdf", "cdf"),
    implied_function="",
    shares_set_up=True,
    build=GammaSum.weighted_chi_square,
    check=_check_point,
    answer=_continuous_values,
    grid=grids.continuous_cells,
    regime=regimes.of_gamma_sum,
    restated=_chi_square_restated,
)

FAMILIES = {family.name: family for family in (GAMMA, RENEWAL, CHI_SQUARE)}
LIST_COLUMNS = ("shapes", "weights", "df", "ncp", *SIZES)


def family_of(columns: Iterable[str]) -> Family | None:
    names = set(columns)
    return next((family for family in FAMILIES.values() if family.is_named_by(names)), None)
