"""What one row asks for."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

from precisecoga.cases.families import FAMILIES, Family, Parameters, Place, family_of
from precisecoga.cases.options import INPUT_MODES, Options
from precisecoga.exact import Point, to_double, to_point
from precisecoga.names import check_name


class Row(NamedTuple):
    number: int
    place: str
    cells: dict[str, str]


class Setting(NamedTuple):
    """A distribution as text: pairs of a parameter's name and its list."""

    family_name: str
    lists: tuple[tuple[str, str], ...]
    inputs: str

    @property
    def family(self) -> Family:
        return FAMILIES[self.family_name]

    def numbers(self) -> Parameters:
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
        return read_input(self.x, setting.family.axis, setting.inputs)

    def place(self) -> Place:
        return self.point(), self.n

    def cells(self) -> dict[str, str]:
        """The inputs of a row that asks this."""
        setting, function, _ = self.question
        points = zip(setting.family.points, self[1:], strict=False)
        return {"function": function, **dict(setting.lists), **dict(points)}

    def asked_with(self, options: Options) -> "Case":
        return self._replace(question=self.question._replace(options=options))


@dataclass(frozen=True)
class Cases:
    """Rows of plain text that can be gone through more than once."""

    family: Family
    columns: tuple[str, ...]
    rows: Callable[[], Iterator[Row]]

    def asked_with(self, options: Options) -> Iterator[tuple[Row, Case]]:
        return ((row, case_of(self.family, row.cells, options)) for row in self.rows())


def read_input(text: str, name: str, inputs: str) -> Point:
    value = to_point(text, name)
    return to_point(to_double(value), name) if inputs == "float64" else value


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
    lists = tuple(map(cells.get, family.parameters))
    function = cells.get("function") or family.implied_function
    question = _question(family.name, lists, inputs, function, options)
    return Case(question, *(cells.get(name, "") for name in family.points))


@lru_cache(maxsize=32)
def _question(
    family: str, lists: tuple[str | None, ...], inputs: str, function: str, options: Options
) -> Question:
    names = FAMILIES[family].parameters
    given = {name: text for name, text in zip(names, lists, strict=True) if text is not None}
    if "scales" in given and "rates" in given and not (given["scales"] and given["rates"]):
        del given["scales" if given["rates"] else "rates"]
    return Question(Setting(family, tuple(given.items()), inputs), function, options)


@lru_cache(maxsize=32)
def distribution_of(setting: Setting) -> Any:
    check_name("way to read inputs", setting.inputs, INPUT_MODES)
    return setting.family.build(**setting.numbers())
