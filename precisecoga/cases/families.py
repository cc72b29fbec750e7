"""One record for each family: its columns and functions, and how to build and ask it."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, TypeAlias

from precisecoga import paper, renewal
from precisecoga.basics.exact import Number, Point, quoted
from precisecoga.basics.names import (
    FUNCTIONS,
    GENERALIZED_METHODS,
    METHODS,
    PAPER_FUNCTIONS,
    RENEWAL_FUNCTIONS,
    RENEWAL_METHODS,
)
from precisecoga.cases import grids, regimes
from precisecoga.cases.options import Options
from precisecoga.errors import NotApplicable
from precisecoga.gamma_sum import GammaSum
from precisecoga.generalized import GeneralizedChiSquare
from precisecoga.parameters import paired, read_argument, read_pairs
from precisecoga.result import Outcome

Parameters: TypeAlias = dict[str, list[Point]]
# x or t, and n where the family has one.
Place: TypeAlias = tuple[Point, Number]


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
    # Whether the points of a grid share their set-up, from the text of the parameters.
    shares_set_up: Callable[[dict[str, str]], bool]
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
    return law._outcomes(function, points, options.digits, options.method, options.terms)  # type: ignore[no-any-return]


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
    return [law._outcome(function, n, t, options.digits, options.method) for t, n in places]


def _with_reciprocals(family: str, given: Parameters) -> Iterator[tuple[str, Parameters]]:
    own, other = ("scales", "rates") if "scales" in given else ("rates", "scales")
    rest = {name: values for name, values in given.items() if name != own}
    yield family, given
    yield family, rest | {other: [1 / value for value in given[own]]}


def _gamma_restated(given: Parameters) -> Iterator[tuple[str, Parameters]]:
    yield from _with_reciprocals("gamma", given)
    scales = given.get("scales") or [1 / rate for rate in given["rates"]]
    chi_squares = {"weights": _times(scales, Fraction(1, 2)), "df": _times(given["shapes"], 2)}
    yield from _with_any_df(chi_squares)


def _chi_square_restated(given: Parameters) -> Iterator[tuple[str, Parameters]]:
    given = {**given, "df": given.get("df") or [Fraction(1)]}
    yield from _with_any_df(given)
    if given.keys() == {"weights", "df"} and min(given["weights"]) >= 0 < max(given["weights"]):
        terms = [(k, w) for k, w in paired("df", given["df"], "weights", given["weights"]) if w]
        shapes, scales = ([own[side] for own in terms] for side in (0, 1))
        gammas = {"shapes": _times(shapes, Fraction(1, 2)), "scales": _times(scales, 2)}
        yield from _with_reciprocals("gamma", gammas)


def _with_any_df(given: Parameters) -> Iterator[tuple[str, Parameters]]:
    """Code without a df takes a weight once for each degree of freedom."""
    yield "chi-square", given
    count = max(len(given.get(name, ())) for name in ("weights", "df", "ncp"))
    lists = (given.get(name, [Fraction(0)]) for name in ("weights", "df", "ncp"))
    terms = list(zip(*(own * count if len(own) == 1 else own for own in lists), strict=True))
    if all(k % 1 == 0 for _, k, _ in terms) and 0 < sum(k for _, k, _ in terms) <= _MOST_REPEATS:
        single = [(w, n if j == 0 else Fraction(0)) for w, k, n in terms for j in range(int(k))]
        repeated = {"weights": [w for w, _ in single], "ncp": [n for _, n in single]}
        yield "chi-square", {n: repeated.get(n, own) for n, own in given.items() if n != "df"}


def _times(values: list[Point], factor: Fraction | int) -> list[Point]:
    return [value * factor for value in values]


def _is_plain_sum(lists: dict[str, str]) -> bool:
    signs = {text.startswith("-") for text in lists["weights"].split()}
    return len(signs) == 1 and lists.keys().isdisjoint(("ncp", "sigma"))


def _generalized(**given: list[Point]) -> GeneralizedChiSquare:
    for name in SCALARS:
        if len(given.get(name, "1")) != 1:
            raise ValueError(f"{name} is one number for the whole sum, not {len(given[name])}")
    if not given["weights"]:
        raise ValueError("weights is empty; for a normal term alone, give the weight 0")
    return GeneralizedChiSquare(**{n: own[0] if n in SCALARS else own for n, own in given.items()})


def _names_chi_squares(names: set[str]) -> bool:
    """Without df, weights beside scales are more likely a mixture's."""
    return {"weights", "x"} <= names and ("df" in names or names.isdisjoint(("shapes", *SIZES)))


SIZES = ("scales", "rates")
# These change the question in any family, so a family that lacks one must not ignore it.
MODIFIERS = ("ncp", "sigma", "loc")
SCALARS = ("sigma", "loc")
_MOST_REPEATS = 1_000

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
    shares_set_up=lambda _: True,
    build=GammaSum,
    check=_check_point,
    answer=_gamma_values,
    grid=grids.continuous_cells,
    regime=regimes.of_gamma_sum,
    restated=_gamma_restated,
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
    shares_set_up=lambda _: False,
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
    parameters=("weights", "df", *MODIFIERS),
    points=("x",),
    is_named_by=_names_chi_squares,
    functions=FUNCTIONS + PAPER_FUNCTIONS,
    methods=GENERALIZED_METHODS,
    default_functions=("pdf", "cdf"),
    implied_function="",
    shares_set_up=_is_plain_sum,
    build=_generalized,
    check=_check_point,
    answer=_continuous_values,
    grid=grids.continuous_cells,
    regime=regimes.of_chi_squares,
    restated=_chi_square_restated,
)

FAMILIES = {family.name: family for family in (GAMMA, RENEWAL, CHI_SQUARE)}
LIST_COLUMNS = ("shapes", "weights", "df", "ncp", *SIZES)


def family_of(columns: Iterable[str]) -> Family | None:
    names = set(columns)
    return next((family for family in FAMILIES.values() if family.is_named_by(names)), None)
