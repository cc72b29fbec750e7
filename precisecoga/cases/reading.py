"""The one reader of case files. It streams, and refuses what it would have to guess."""

import csv
from collections.abc import Iterator, Sequence
from itertools import islice

from precisecoga.cases.cells import Notation, is_comment
from precisecoga.cases.decoding import PathLike, TextFile
from precisecoga.cases.families import LIST_COLUMNS
from precisecoga.cases.header import canonical, find_header
from precisecoga.cases.model import Cases, Row
from precisecoga.names import function_name

# One cell can hold every term of a sum, far more than csv allows by default.
csv.field_size_limit(max(csv.field_size_limit(), 2**31 - 1))

_BLANKS = ("", "na", "nan")


def read_cases(
    path: PathLike,
    *,
    encoding: str | None = None,
    decimal: str | None = None,
    functions: Sequence[str] = (),
    numeric: Sequence[str] = (),
) -> Cases:
    """Open a case file. Inputs come out as plain text, and other cells as they were.

    `functions` stands in for a missing function column. `numeric` names more columns of numbers.
    """
    reader = _Reader(TextFile(path, encoding), decimal, functions, numeric)
    return Cases(reader.header.family, reader.columns, reader.rows)


class _Reader:
    def __init__(
        self, file: TextFile, decimal: str | None, functions: Sequence[str], numeric: Sequence[str]
    ) -> None:
        self._file, self._functions = file, functions
        self.header = find_header(file.lines(), file.name)
        self._parts = dict(self.header.columns)
        inputs = self.header.family.columns
        numeric = [canonical(name)[0] if name not in self._parts else name for name in numeric]
        self._numeric = [name for name in self._parts if name in (*inputs[1:], *numeric)]
        self._notation = Notation(self.header.delimiter, decimal)
        place = f"{file.name}, line {self.header.line}"
        if functions and "function" in self._parts:
            raise ValueError(f"{place}: the file has a function column, so leave out --functions")
        if not (functions or "function" in self._parts or self.header.family.implied_function):
            raise ValueError(f"{place}: no function column; add one, or give --functions")
        if self.header.family.implied_function and not (
            functions or self._parts.keys() & {"n", "function"}
        ):
            raise ValueError(f"{place}: no column n for the counts")
        self._survey()
        self.columns = ("function",) * bool(functions) + tuple(self._parts)

    def rows(self) -> Iterator[Row]:
        numbered = [name for name, parts in self._parts.items() if parts[0][0] is not None]
        plain = {name: parts[0][1] for name, parts in self._parts.items() if name not in numbered}
        # Most cells repeat the one above, and need no second look.
        cells, previous = dict.fromkeys(self._parts, ""), [""] * self.header.width
        number = 0
        for line, record in self._records():
            place = f"{self._file.name}, line {line}"
            for name, position in plain.items():
                if record[position] != previous[position]:
                    cells[name] = self._cell(name, record, place)
            if numbered:
                cells.update((name, self._cell(name, record, place)) for name in numbered)
                self._check_numbered(numbered, record, place)
            previous = record
            for function in self._functions or [""]:
                number += 1
                yield Row(number, place, ({"function": function} if function else {}) | cells)

    def _records(self, widths: dict[int, int] | None = None) -> Iterator[tuple[int, list[str]]]:
        """Each row of data with its line, padded to the header; `widths` learns the real ones."""
        start, width = self.header.line, self.header.width
        lines = islice(self._file.lines(), start, None)
        records = csv.reader(lines, delimiter=self.header.delimiter, skipinitialspace=True)
        needed = 1 + max(position for name in self._numeric for _, position in self._parts[name])
        line = start + 1
        for record in records:
            record = [cell.strip() for cell in record]
            if any(record) and not self._is_comment(record, needed):
                if any(record[width:]):
                    raise self._too_wide(line, len(record))
                if widths is not None:
                    widths.setdefault(len(record), line)
                    if start + records.line_num > line:
                        self._refuse_open_quote(record, line)
                yield line, record + [""] * (width - len(record))
            line = start + records.line_num + 1

    def _is_comment(self, record: list[str], needed: int) -> bool:
        """A label in the first column may begin with # too."""
        if not is_comment(record[0]):
            return False
        first = next(iter(self.header.columns))
        return (
            first in self.header.family.columns or not record[needed - 1 :] or not any(record[1:])
        )

    def _refuse_open_quote(self, record: list[str], line: int) -> None:
        """A quote that never closes would swallow the rows after it into one label."""
        for position, cell in enumerate(record):
            later_lines = cell.split("\n")[1:]
            if any(
                text.count(self.header.delimiter) >= self.header.width - 1 for text in later_lines
            ):
                raise ValueError(
                    f"{self._file.name}, line {line}, column {position + 1}: "
                    "a quote opens here and runs over the rows below"
                )

    def _too_wide(self, line: int, width: int) -> ValueError:
        return ValueError(
            f"{self._file.name}, line {line}, column {self.header.width + 1}: {width} cells under "
            f"{self.header.width} titles; a cell that holds {self.header.delimiter!r} needs quotes"
        )

    def _survey(self) -> None:
        widths: dict[int, int] = {}
        unused = {name for name in self._parts if not name.strip("_")}
        for _, record in self._records(widths):
            unused = {name for name in unused if not record[self._parts[name][0][1]]}
            for name in self._numeric:
                for number, position in self._parts[name]:
                    is_list = name in LIST_COLUMNS and number is None
                    self._notation.observe(name, record[position], is_list=is_list)
        # An empty last cell too many is harmless on every row, but on some it is a shifted row.
        if len(widths) > 1 and (widest := max(widths)) > self.header.width:
            raise self._too_wide(widths[widest], widest)
        for name in unused:
            del self._parts[name]

    def _cell(self, name: str, record: list[str], place: str) -> str:
        parts = self._parts[name]
        number, position = parts[0]
        text = record[position]
        if name == "function":
            return function_name(text)
        if name not in self._numeric:
            return text.lower() if name == "inputs" else text
        try:
            if name not in LIST_COLUMNS:
                return self._notation.number(name, text)
            if number is None:
                return self._notation.numbers(name, text)
            found = []
            for _, position in parts:
                if " " in record[position]:
                    raise ValueError("a numbered column holds one number")
                if record[position].lower() not in _BLANKS:
                    found.append(self._notation.number(name, record[position]))
            return " ".join(found)
        except ValueError as error:
            raise ValueError(f"{place}, column {position + 1} ({name}): {error}") from None

    def _check_numbered(self, names: list[str], record: list[str], place: str) -> None:
        """Rows may have fewer terms than columns, but no term may be half there."""
        filled = {
            name: {n: at for n, at in self._parts[name] if record[at].lower() not in _BLANKS}
            for name in names
        }
        for name, own in filled.items():
            for other_name, other in filled.items():
                if other and (unmatched := own.keys() - other.keys()):
                    position = min(own[number] for number in unmatched)
                    raise ValueError(
                        f"{place}, column {position + 1} ({name}): this term has no {other_name}"
                    )
