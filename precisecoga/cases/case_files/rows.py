"""From a block of a file's text to rows of plain text. It pickles, so that workers can do it."""

import io
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import count

from precisecoga.basics.functions import function_name
from precisecoga.cases.case_files.header import Columns
from precisecoga.cases.columns import LIST_COLUMNS, MATRICES, VECTORS, Shape, shape_of, unknown_of
from precisecoga.cases.model import Block, Row
from precisecoga.cases.sources.cells import Notation, is_blank, is_comment
from precisecoga.cases.sources.splitting import Splitter, numbered
from precisecoga.cases.switches import is_true


@dataclass(frozen=True)
class Body:
    """The lines below a header."""

    delimiter: str
    width: int
    # A label in the first column may begin with #. Such a row has cells up to the last input.
    starts_with_input: bool
    last_input: int

    def is_row(self, record: list[str]) -> bool:
        """And neither empty nor a comment."""
        if record and record[0][:1].isalnum():
            return True
        cells = [cell.strip() for cell in record]
        if not (any(cells) and is_comment(cells[0])):
            return any(cells)
        return not self.starts_with_input and len(cells) > self.last_input and any(cells[1:])

    def padded(self, record: list[str]) -> list[str]:
        return record + [""] * (self.width - len(record))


@dataclass(frozen=True)
class RowMaker:
    file_name: str
    # Rows are then named by their records, and not by the lines of the CSV made from them.
    has_records: bool
    body: Body
    columns: Columns
    numeric: frozenset[str]
    notation: Notation
    # Each line gives a row for each of these, which stand in for a column.
    functions: tuple[str, ...]
    # Cells that flags give to every row.
    given: Mapping[str, str]

    def __call__(self, block: Block) -> Iterator[Row]:
        assert isinstance(block.content, str)
        records = Splitter(io.StringIO(block.content), self.body.delimiter).take(len(block.content))
        numbers, each = count(block.first_row), self.functions or ("",)
        series = [name for name, parts in self.columns.items() if parts[0][0] is not None]
        plain = [(name, parts[0][1]) for name, parts in self.columns.items() if name not in series]
        # Most cells repeat the one above, and need no second look.
        cells, previous = dict.fromkeys(self.columns, ""), None
        rows = (pair for pair in numbered(records, block.first_line) if self.body.is_row(pair[1]))
        for index, (line, record) in enumerate(rows, (block.first_row - 1) // len(each) + 1):
            place = f"{self.file_name}, " + (
                f"record {index}" if self.has_records else f"line {line}"
            )
            record = self.body.padded(record)
            for name, position in plain:
                if previous is None or record[position] != previous[position]:
                    cells[name] = self._cell(name, record, place)
            if series:
                self._join_numbered(series, record, place, cells)
            previous = record
            for function in each:
                first = {"function": function} if function else {}
                yield Row(next(numbers), place, {**first, **cells, **self.given})

    def _join_numbered(
        self, series: list[str], record: list[str], place: str, cells: dict[str, str]
    ) -> None:
        cells.update((name, self._cell(name, record, place)) for name in series)
        solved = {unknown_of(f) for f in self.functions or [cells.get("function", "")]}
        unknown = self._without_first(solved.intersection(series), record)
        cells.update((name, f"NA {cells[name]}".strip()) for name in unknown)
        self._check_numbered(series, unknown, record, place)

    def _cell(self, name: str, record: list[str], place: str) -> str:
        parts = self.columns[name]
        number, position = parts[0]
        text = record[position].strip()
        if name == "function":
            return function_name(text)
        if name not in self.numeric:
            return text.lower() if name == "inputs" else text
        try:
            if name in MATRICES:
                return self.notation.matrix(name, text)
            if name in VECTORS and is_blank(text):
                return ""
            if shape_of(name) is Shape.SWITCH:
                return str(int(is_true(name, text)))
            if name not in (*LIST_COLUMNS, *VECTORS):
                return self.notation.number(name, text)
            if number is None:
                return self.notation.numbers(name, text)
            found = []
            for _, position in parts:
                if " " in (text := record[position].strip()):
                    raise ValueError("a numbered column holds one number")
                if not is_blank(text):
                    found.append(self.notation.number(name, text))
            return " ".join(found)
        except ValueError as error:
            raise ValueError(f"{place}, column {position + 1} ({name}): {error}") from None

    def _without_first(self, names: set[str], record: list[str]) -> set[str]:
        return {name for name in names if is_blank(record[self.columns[name][0][1]].strip())}

    def _check_numbered(
        self, names: list[str], unknown: set[str], record: list[str], place: str
    ) -> None:
        """Rows may have fewer terms than columns, but no term may be half there."""
        filled = {
            name: {n: at for n, at in self.columns[name] if not is_blank(record[at].strip())}
            for name in names
        }
        for name in unknown:
            filled[name].update(self.columns[name][:1])
        for name, present in filled.items():
            for other_name, other in filled.items():
                if other and (unmatched := present.keys() - other.keys()):
                    position = min(present[number] for number in unmatched)
                    raise ValueError(
                        f"{place}, column {position + 1} ({name}): this term has no {other_name}"
                    )
