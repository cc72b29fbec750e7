"""What one row asks for, and its answer."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import Any, Literal, NamedTuple, TypeAlias

from precisecoga import continuous, paper, renewal
from precisecoga.continuous import check_terms
from precisecoga.errors import CannotAnswer, LimitExceeded, NotApplicable
from precisecoga.exact import Point, quoted, to_digits, to_double, to_point
from precisecoga.gamma_sum import GammaSum
from precisecoga.limits import DEFAULT_DIGITS
from precisecoga.names import (
    FUNCTIONS,
    METHODS,
    PAPER_FUNCTIONS,
    RENEWAL_FUNCTIONS,
    RENEWAL_METHODS,
    check_name,
)
from precisecoga.parameters import read_argument, read_pairs
from precisecoga.renewal import Renewal, read_count, read_time
from precisecoga.result import Outcome

Family: TypeAlias = Literal["gamma", "chi-square", "renewal"]

INPUT_MODES = ("decimal", "float64")
ALL_METHODS = tuple(dict.fromkeys(METHODS + RENEWAL_METHODS))
LIST_COLUMNS = ("shapes", "weights", "df", "scales", "rates")
# The columns that hold a family's inputs; of scales and rates, one is enough.
INPUT_COLUMNS: dict[Family, tuple[str, ...]] = {
    "gamma": ("function", "shapes", "scales", "rates", "x"),
    "chi-square": ("function", "weights", "df", "x"),
    "renewal": ("function", "weights", "scales", "rates", "t", "n"),
}
LISTS_OF = {
    family: [name for name in names if name in LIST_COLUMNS]
    for family, names in INPUT_COLUMNS.items()
}


class Row(NamedTuple):
    number: int
    place: str
    cells: dict[str, str]


@dataclass(frozen=True)
class Cases:
    """Rows of plain text that can be gone through more than once."""

    family: Family
    columns: tuple[str, ...]
    rows: Callable[[], Iterator[Row]]


@dataclass(frozen=True)
class Options:
    """`inputs` is None to follow a row's own `inputs` cell, or else read decimals."""

    digits: int = DEFAULT_DIGITS
    method: str = "auto"
    inputs: str | None = None
    terms: int | None = None

    def __post_init__(self) -> None:
        to_digits(self.digits)
        check_name("method", self.method, ALL_METHODS)
        check_name("way to read inputs", self.inputs or "decimal", INPUT_MODES)
        check_terms(self.terms, self.method)


class Setting(NamedTuple):
    """A distribution as text: pairs of a parameter's name and its list."""

    family: Family
    lists: tuple[tuple[str, str], ...]
    inputs: str

    def numbers(self) -> dict[str, list[Point]]:
        return {
            name: [
                read_input(part, f"{name}[{index}]", self.inputs)
                for index, part in enumerate(text.split(" ") if text else ())
            ]
            for name, text in self.lists
        }


class Question(NamedTuple):
    """All of a case but its point. Cases with the same question share their set-up."""

    setting: Setting
    function: str
    options: Options


class Case(NamedTuple):
    """`x` holds t for a renewal count, and the probability for a quantile."""

    question: Question
    x: str
    n: str = ""

    def point(self) -> Point:
        setting = self.question.setting
        return read_input(self.x, "t" if setting.family == "renewal" else "x", setting.inputs)


def read_input(text: str, name: str, inputs: str) -> Point:
    value = to_point(text, name)
    return to_point(to_double(value), name) if inputs == "float64" else value


def family_of(columns: Iterable[str]) -> Family | None:
    names = set(columns)
    has_sizes = bool(names & {"scales", "rates"})
    if has_sizes and {"shapes", "x"} <= names:
        return "gamma"
    if has_sizes and {"weights", "t"} <= names:
        return "renewal"
    return "chi-square" if {"weights", "df", "x"} <= names else None


def cases_from(mappings: Iterable[Mapping[str, str]]) -> Cases:
    """Cases from dictionaries of plain text, which all have the same keys."""
    listed = [dict(cells) for cells in mappings]
    family = family_of(listed[0]) if listed else None
    if family is None:
        raise ValueError("cases need the keys function, shapes, scales (or rates) and x")

    def rows() -> Iterator[Row]:
        return (Row(number, f"row {number}", cells) for number, cells in enumerate(listed, 1))

    return Cases(family, tuple(listed[0]), rows)


def case_of(family: Family, cells: Mapping[str, str], options: Options) -> Case:
    inputs = options.inputs or cells.get("inputs") or "decimal"
    lists = tuple(map(cells.get, LISTS_OF[family]))
    if family == "renewal":
        question = _question(family, lists, inputs, cells.get("function") or "pmf", options)
        return Case(question, cells["t"], cells.get("n", ""))
    return Case(_question(family, lists, inputs, cells["function"], options), cells["x"])


@lru_cache(maxsize=32)
def _question(
    family: Family, lists: tuple[str | None, ...], inputs: str, function: str, options: Options
) -> Question:
    given = {n: text for n, text in zip(LISTS_OF[family], lists, strict=True) if text is not None}
    if "scales" in given and "rates" in given and not (given["scales"] and given["rates"]):
        del given["scales" if given["rates"] else "rates"]
    return Question(Setting(family, tuple(given.items()), inputs), function, options)


@lru_cache(maxsize=32)
def distribution_of(setting: Setting) -> Any:
    """A GammaSum or a Renewal."""
    check_name("way to read inputs", setting.inputs, INPUT_MODES)
    if setting.family == "chi-square":
        return GammaSum.weighted_chi_square(**setting.numbers())
    return (Renewal if setting.family == "renewal" else GammaSum)(**setting.numbers())


def pairs_of(setting: Setting) -> list[tuple[Fraction, Fraction]]:
    """(shape, scale) in the order given, which matters to H."""
    if setting.family != "gamma":
        raise NotApplicable("this function needs the columns shapes and scales (or rates)")
    return read_pairs(**setting.numbers())


def check(case: Case) -> None:
    """Raise ValueError for bad input, and LimitExceeded for input past a limit."""
    setting, function, options = case.question
    if setting.family == "renewal":
        check_name("function", function, RENEWAL_FUNCTIONS)
        check_name("method for a renewal count", options.method, RENEWAL_METHODS)
        if options.terms is not None:
            raise ValueError("a renewal count has no partial sums, so it takes no terms")
        read_time(case.point())
        read_count(function, case.n)
    else:
        check_name("function", function, FUNCTIONS + PAPER_FUNCTIONS)
        check_name("method for a gamma sum", options.method, METHODS)
        if options.terms is not None and function in PAPER_FUNCTIONS:
            raise ValueError(f"{quoted(function)} has no partial sums, so it takes no terms")
        read_argument(function, case.point())
    distribution_of(setting)


def faults(cases: list[Case]) -> list[str]:
    """What is wrong with each case, or "". A case past a limit is valid; it has no answer."""
    found = []
    for case in cases:
        try:
            check(case)
            found.append("")
        except ValueError as error:
            found.append("" if isinstance(error, LimitExceeded) else str(error))
    return found


def answer(cases: list[Case]) -> list[Outcome]:
    """Outcomes for valid cases that share one question."""
    outcomes: dict[int, Outcome] = {}
    points: dict[int, Point] = {}
    setting, function, options = cases[0].question
    for index, case in enumerate(cases):
        try:
            distribution, point = distribution_of(setting), case.point()
            if setting.family == "renewal":
                arguments = (function, case.n, point, options.digits, options.method)
                outcomes[index] = renewal.outcome(distribution, *arguments)
            elif function in PAPER_FUNCTIONS:
                outcomes[index] = paper.evaluate(
                    pairs_of(setting), function, point, options.digits, options.method
                )
            else:
                points[index] = point
        except CannotAnswer as refusal:
            outcomes[index] = refusal
    if points:
        found = continuous.outcomes(
            distribution_of(setting),
            function,
            list(points.values()),
            options.digits,
            options.method,
            options.terms,
        )
        outcomes.update(zip(points, found, strict=True))
    return [outcomes[index] for index in range(len(cases))]
