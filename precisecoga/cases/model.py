"""What one row asks for."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache, partial
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from precisecoga.basics import limits
from precisecoga.basics.exact import Point, to_double, to_point
from precisecoga.basics.functions import Described, described
from precisecoga.basics.matrices import check_order
from precisecoga.basics.names import check_name
from precisecoga.cases.columns import (
    MATRICES,
    MODIFIERS,
    PARAMETERS,
    VECTORS,
    Shape,
    is_conditional,
)
from precisecoga.cases.families import FAMILIES, Arguments, Family, family_of
from precisecoga.cases.options import INPUT_MODES, Options
from precisecoga.cases.references import Reference, reference_in
from precisecoga.cases.sources.cells import IDENTITY, holds_numbers, is_blank, is_total
from precisecoga.cases.sources.titles import is_a_table
from precisecoga.cases.switches import SWITCHES, switched
from precisecoga.cases.unknowns import for_function
from precisecoga.cases.values import ArrayMatrix, Matrix, Parameters, identity
from precisecoga.errors import NotApplicable
from precisecoga.system.threads import cached

_LONG_CELL = 100_000
# Rows are read, checked and grouped in blocks of about this size.
BLOCK_ROWS, BLOCK_CHARACTERS = 2_048, 8_000_000

_Item = TypeVar("_Item")
_ZERO = re.compile(r"[+-]?(?:0+\.?0*|\.0+)(?:e[+-]?\d+)?")


class Row(NamedTuple):
    number: int
    place: str
    cells: dict[str, str]


class Block(NamedTuple):
    """Consecutive rows that are still unread: a file's text, or lists of plain cells."""

    first_row: int
    rows: int
    first_line: int
    content: str | list[list[str]]


class Setting(NamedTuple):
    """A distribution as text: pairs of a parameter's name and its list."""

    family_name: str
    lists: tuple[tuple[str, str], ...]
    inputs: str

    @property
    def family(self) -> Family:
        return FAMILIES[self.family_name]

    @property
    def needs_array(self) -> bool:
        """Whether it names a matrix that only an array can hold, and whose digits are dear."""
        files = filter(None, (reference_in(text) for _, text in self.lists))
        return any(min(file.height, file.width) > limits.MAX_TEXT_ORDER for file in files)

    def numbers(self, *, keeps_arrays: bool = False) -> Parameters:
        given = [(name, text) for name, text in self.lists if text != IDENTITY]
        numbers = {name: self._read(name, text, keeps_arrays) for name, text in given}
        if len(numbers) == len(self.lists):
            return numbers
        heights = [_height(values) for n, values in numbers.items() if n in (*MATRICES, *VECTORS)]
        if not heights:
            raise ValueError("identity needs another matrix or vector, to give its order")
        unit = _identity(max(heights), keeps_arrays)
        return {name: numbers.get(name, unit) for name, _ in self.lists}

    def _read(self, name: str, text: str, keeps_arrays: bool) -> list[Point]:
        if name not in MATRICES:
            parts = enumerate(text.split(" ") if text else ())
            return [read_input(part, f"{name}[{index}]", self.inputs) for index, part in parts]
        if reference := reference_in(text):
            sheet = reference.sheet(name)
            if sheet.array is not None and keeps_arrays:
                return ArrayMatrix(sheet.array)
            rows = (
                [texts for _, texts in sheet.rows] if sheet.array is None else sheet.array.tolist()
            )
        else:
            rows = [row.split(" ") for row in text.split(";")]
        check_order(max(len(rows), len(rows[0])), name, is_array=bool(reference))
        entries: list[Point] = []
        for i, row in enumerate(rows):
            if len(row) != len(rows[0]):
                raise ValueError(
                    f"{name}[{i}] has {len(row)} entries, and {name}[0] has {len(rows[0])}"
                )
            if type(row[0]) is float:
                entries += row  # an array's doubles are exact as they are
            else:
                entries += [
                    read_input(e, f"{name}[{i}][{j}]", self.inputs) for j, e in enumerate(row)
                ]
        return Matrix(entries, len(rows[0]))


def _height(values: list[Point]) -> int:
    if isinstance(values, ArrayMatrix):
        return len(values.array)
    return len(values) // values.width if isinstance(values, Matrix) else len(values)


def _identity(order: int, keeps_arrays: bool) -> Matrix:
    if not keeps_arrays or order**2 <= limits.MAX_ENTRIES_IN_A_CELL:
        return identity(order)
    import numpy as np

    return ArrayMatrix(np.eye(order, dtype=bool))


class Question(NamedTuple):
    """All of a case but its point. Cases with the same question share their set-up."""

    setting: Setting
    function: str
    options: Options

    @property
    def described(self) -> Described:
        return described(self.function, self.setting.family.offers)


class Case(NamedTuple):
    """`x` holds t for a renewal count, and the probability for a quantile."""

    question: Question
    x: str
    n: str = ""

    def point(self) -> Point:
        setting = self.question.setting
        return read_input(self.x, setting.family.axis, setting.inputs)

    def arguments(self) -> Arguments:
        if self.n and self.question.described.takes_level:
            return Arguments(self.point(), read_input(self.n, "n", self.question.setting.inputs))
        return Arguments(self.point(), self.n)

    def cells(self) -> dict[str, str]:
        """The inputs of a row that asks this."""
        setting, function, _ = self.question
        points = zip(setting.family.points, self[1:], strict=False)
        return {"function": function, **dict(setting.lists), **dict(points)}

    def asked_with(self, options: Options) -> "Case":
        return self._replace(question=self.question._replace(options=options))


@dataclass(frozen=True)
class Cases:
    """Rows of plain text that can be gone through more than once.

    Blocks are cheap to produce. `make_rows` does the rest, and pickles, so workers can share it.
    """

    family: Family
    columns: tuple[str, ...]
    blocks: Callable[[], Iterator[Block]]
    make_rows: Callable[[Block], Iterator[Row]]
    # Columns that have the title of an input, but hold a label.
    labels: frozenset[str] = frozenset()
    notices: tuple[str, ...] = ()
    # In a wide file, the column that holds each function's values.
    wide: Mapping[str, str] = field(default_factory=dict)
    # The functions that stand in for a column.
    added_functions: tuple[str, ...] = ()
    # The titles that were changed, and to what.
    renamed: Mapping[str, str] = field(default_factory=dict)
    # For each cell that names a matrix's file, where that is from the current folder.
    files: Mapping[str, Reference] = field(default_factory=dict)

    @cached
    def layout(self) -> "Layout":
        present = set(self.columns) - self.labels
        names = dict.fromkeys((*self.family.parameters, *MODIFIERS, *SWITCHES))
        files = tuple((cell, str(file.absolute())) for cell, file in self.files.items())
        return Layout(self.family.name, tuple(n for n in names if n in present), files)

    def for_a_table_in(self, folder: Path) -> "Cases":
        """With the paths of files starting from there."""
        cells = {
            cell: cell if _is_absolute(cell) else str(file.seen_from(folder))
            for cell, file in self.files.items()
        }
        if all(old == new for old, new in cells.items()):
            return self
        return replace(
            self,
            make_rows=partial(_with_cells_replaced, self.make_rows, cells),
            files={cells[cell]: file for cell, file in self.files.items()},
        )

    def rows(self) -> Iterator[Row]:
        return (row for block in self.blocks() for row in self.make_rows(block))

    def count(self) -> int:
        return sum(block.rows for block in self.blocks())

    def only(self, number: int) -> "Cases":
        for block in self.blocks():
            if 0 <= number - block.first_row < block.rows:
                make_row = partial(_only_row, self.make_rows, block, number)
                return replace(self, blocks=lambda: iter([Block(1, 1, 1, "")]), make_rows=make_row)
        raise ValueError(f"the cases have no row {number}")

    def asked_with(self, options: Options) -> Iterator[tuple[Row, Case]]:
        return ((row, self.layout.case(row, options)) for row in self.rows())


class Layout(NamedTuple):
    """Which cells of a row make its question."""

    family_name: str
    names: tuple[str, ...]
    # Each cell that names a file, and the same with a path that holds in any folder.
    files: tuple[tuple[str, str], ...]

    def case(self, row: Row, options: Options) -> Case:
        cells, family = row.cells, FAMILIES[self.family_name]
        inputs = options.inputs or cells.get("inputs") or "decimal"
        function = cells.get("function") or family.implied_function
        if family.implied_function and not cells.get("function") and _is_of_totals(cells):
            raise self.refusal(row, "")
        try:
            texts = tuple(map(cells.__getitem__, self.names))
            question = _question(self, texts, inputs, function, options)
        except ValueError as error:
            raise self.refusal(row, str(error)) from None
        return Case(question, cells[family.axis], cells.get("n", "") if family.points[1:] else "")

    def refusal(self, row: Row, fault: str) -> ValueError:
        return ValueError(f"{row.place}: {self.described(row, fault)}")

    def described(self, row: Row, fault: str) -> str:
        """A faulty row that was never meant as a case is named for what it is."""
        inputs = [row.cells.get(name, "") for name in FAMILIES[self.family_name].columns[1:]]
        if total := next(filter(is_total, row.cells.values()), ""):
            fault = f"this is a row of totals, and no case; delete it, or its label {total!r}"
        elif any(inputs) and not any(map(holds_numbers, inputs)):
            fault = "this row holds units or titles in place of numbers; delete it"
        elif not row.cells.get("function", "none") and "function" in fault:
            fault = "the function cell is empty; if this is a row of totals, delete it"
        return fault


def _is_of_totals(cells: Mapping[str, str]) -> bool:
    """Of a row that names no function. A table that we wrote keeps whatever rows it has."""
    words = [text.lower().removeprefix("grand ").removesuffix(":") for text in cells.values()]
    if "function" in cells:
        return any(is_total(word) and " " not in word for word in words) and not is_a_table(cells)
    return not {"total", "totals"}.isdisjoint(words) and not is_a_table(cells)


def read_input(text: str, name: str, inputs: str) -> Point:
    value = to_point(text, name)
    return to_point(to_double(value), name) if inputs == "float64" else value


def cases_from(mappings: Iterable[Mapping[str, str]]) -> Cases:
    """Cases from dictionaries of plain text, which all have the same keys."""
    listed = [dict(cells) for cells in mappings]
    family = family_of(listed[0]) if listed else None
    if family is None:
        raise ValueError("cases need the keys function, shapes, scales (or rates) and x")

    return cases_in_order(family, tuple(listed[0]), lambda: (cells.values() for cells in listed))


def cases_in_order(
    family: Family, columns: tuple[str, ...], cells: Callable[[], Iterator[Iterable[str]]]
) -> Cases:
    """Cases from the plain cells of each row, in the order of the columns."""

    def blocks() -> Iterator[Block]:
        first = 1
        for run in in_blocks(map(list, cells()), lambda row: sum(map(len, row))):
            yield Block(first, len(run), first, run)
            first += len(run)

    return Cases(family, columns, blocks, partial(_plain_rows, columns))


def in_blocks(items: Iterable[_Item], characters: Callable[[_Item], int]) -> Iterator[list[_Item]]:
    run: list[_Item] = []
    size = 0
    for item in items:
        run.append(item)
        size += characters(item)
        if len(run) == BLOCK_ROWS or size > BLOCK_CHARACTERS:
            yield run
            run, size = [], 0
    if run:
        yield run


def _plain_rows(columns: tuple[str, ...], block: Block) -> Iterator[Row]:
    for number, cells in enumerate(block.content, block.first_row):
        yield Row(number, f"row {number}", dict(zip(columns, cells, strict=True)))


def _is_absolute(cell: str) -> bool:
    return Path(cell.removeprefix("file:")).is_absolute()


def _with_cells_replaced(
    make_rows: Callable[[Block], Iterator[Row]], cells: Mapping[str, str], block: Block
) -> Iterator[Row]:
    for row in make_rows(block):
        for name in row.cells.keys() & MATRICES:
            row.cells[name] = cells.get(row.cells[name], row.cells[name])
        yield row


def _only_row(
    make_rows: Callable[[Block], Iterator[Row]], block: Block, number: int, _: Block
) -> Iterator[Row]:
    return islice(make_rows(block), number - block.first_row, number - block.first_row + 1)


@lru_cache(maxsize=32)
def _question(
    layout: Layout, texts: tuple[str, ...], inputs: str, function: str, options: Options
) -> Question:
    given = dict(zip(layout.names, texts, strict=True))
    function = switched(function, {name: given.pop(name) for name in SWITCHES if name in given})
    located = dict(layout.files)
    given |= {name: located.get(given[name], given[name]) for name in given.keys() & MATRICES}
    for name in list(given):
        other = PARAMETERS[name].instead_of
        if other in given and (is_blank(given[name]) or is_blank(given[other])):
            del given[name if is_blank(given[name]) else other]
    if given.get("weights") and given.get("df") == "":  # but NA is a missing value
        del given["df"]
    given = for_function(FAMILIES[layout.family_name], function, given)
    lists = tuple(item for item in given.items() if not _is_neutral(*item))
    return Question(Setting(layout.family_name, lists, inputs), function, options)


def _is_neutral(name: str, text: str) -> bool:
    if PARAMETERS[name].is_optional:
        return is_blank(text) or (PARAMETERS[name].shape is Shape.SWITCH and text == "0")
    return name in MODIFIERS and (is_blank(text) or all(map(_ZERO.fullmatch, text.split())))


def distribution_of(setting: Setting) -> Any:
    """Recent ones are kept; but few with large matrices, which hold hundreds of megabytes."""
    is_large = any(len(text) > _LONG_CELL or text.startswith("file:") for _, text in setting.lists)
    return (_recent_large if is_large else _recent)(setting)


def _built(setting: Setting) -> Any:
    check_name("way to read inputs", setting.inputs, INPUT_MODES)
    family, numbers = setting.family, setting.numbers(keeps_arrays=True)
    foreign = [name for name in numbers if name not in family.parameters]
    distribution = family.build(
        {n: v for n, v in numbers.items() if n not in foreign and not is_conditional(n)}
    )
    if foreign:
        raise NotApplicable(
            f"{family.description} cannot honour a nonzero {foreign[0]}: chi-square columns can. "
            f"If the column is only a label, give --rename {foreign[0]}=label"
        )
    return distribution


_recent, _recent_large = lru_cache(maxsize=32)(_built), lru_cache(maxsize=2)(_built)
