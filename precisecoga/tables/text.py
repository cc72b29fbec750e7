"""A table for a person to read: what its rows share comes first, and then aligned columns."""

import io
import textwrap
import time
from collections.abc import Callable, Iterable, Iterator
from itertools import groupby
from typing import TypeAlias

from precisecoga.cases import RESULT_COLUMNS, records_in
from precisecoga.result import CLOSED_FORM
from precisecoga.running import NO_ANSWER
from precisecoga.system.text import printable

_Row: TypeAlias = dict[str, str]

_POINTS = ("function", "x", "t", "n")
# Rows are laid out a page at a time, so that a long or a slow table shows as it comes.
_PAGE_ROWS, _PAGE_SECONDS = 2_000, 2
_GAP = "  "
_LONGEST_SHOWN_LIST = 200
_MEANINGS = {
    "certified": "every digit is proved",
    "estimate": "the digits are not proved",
    "approximation": "it may be far from the truth",
    "partial sum": "see error_bound",
}


class TextTable:
    """Takes the bytes of a CSV table, in whole rows, and passes its lines to `show`."""

    def __init__(self, show: Callable[[str], None], width: int) -> None:
        self._show, self._width = show, width
        self._titles: list[str] = []
        self._waiting: list[_Row] = []
        self._page_end = time.monotonic() + _PAGE_SECONDS
        # What was printed last, so that the next page need not repeat it.
        self._heading: list[str] = []
        self._widths: dict[str, int] = {}

    def write(self, data: bytes) -> None:
        records = records_in(io.StringIO(data.decode(), newline=""))
        if not self._titles and records:
            self._titles = records.pop(0)
        self._waiting += (dict(zip(self._titles, cells, strict=True)) for cells in records)
        if len(self._waiting) >= _PAGE_ROWS or time.monotonic() > self._page_end:
            self.flush()

    def flush(self) -> None:
        rows, self._waiting = [_for_reading(row) for row in self._waiting], []
        if rows:
            self._show("".join(f"{line}\n" for line in self._page(rows)))
        self._page_end = time.monotonic() + _PAGE_SECONDS

    def _page(self, rows: list[_Row]) -> Iterator[str]:
        """Inputs that vary are columns. If those are too wide, each change begins a new block."""
        inputs = [name for name in rows[0] if name not in (*RESULT_COLUMNS, "confirmed_by")]
        columns = [name for name in inputs if name in _POINTS or _varies(name, rows)]
        columns = [name for name in columns if any(row[name] for row in rows)]
        movable = [name for name in columns if name not in _POINTS]
        while movable and not self._fits([*columns, "value"], rows):
            movable.sort(key=lambda name: _width(name, rows))
            columns.remove(movable.pop())
        above = [name for name in inputs if name not in columns]
        for _, block in groupby(rows, lambda row: [row[name] for name in above]):
            yield from self._block(list(block), above, columns)

    def _block(self, rows: list[_Row], above: list[str], inputs: list[str]) -> Iterator[str]:
        answered = [row for row in rows if row["status"] != NO_ANSWER]
        # An exact value at an end of the support should not hide what is true of all the others.
        answered = [row for row in answered if row["method"] != CLOSED_FORM] or answered
        remarks = [name for name in ("terms", "error_bound") if any(row.get(name) for row in rows)]
        remarks += [name for name in ("status", "digits", "inputs") if _varies(name, answered)]
        columns = self._columns_that_fit(rows, inputs, remarks)
        below = [name for name in remarks if name not in columns]
        notes = {row["note"] for row in answered}
        shared_note = notes.pop() if len(notes) == 1 else ""
        heading = [*self._parameters(rows[0], above), *self._summary(answered, shared_note)]
        yield from self._top(heading, {name: _width(name, rows) for name in columns})
        for row in rows:
            yield from self._row(row, columns, below, shared_note)

    def _columns_that_fit(
        self, rows: list[_Row], inputs: list[str], remarks: list[str]
    ) -> list[str]:
        columns = [*inputs, "value"]
        for name in (*remarks, "nearest_double"):
            if not self._fits([*columns, name], rows):
                break
            columns.append(name)
        if not self._fits(columns, rows):
            columns.remove("value")  # it gets a line of its own, and is never broken
        return columns

    def _row(
        self, row: _Row, columns: list[str], below: list[str], shared_note: str
    ) -> Iterator[str]:
        yield self._aligned(row[name] for name in columns)
        if "value" not in columns:
            yield _GAP + row["value"]
        said = [f"{name} {row[name]}" for name in below if row[name]]
        said += [row["note"]] if row["note"] not in ("", shared_note) else []
        yield from self._wrapped("; ".join(said), 2 * _GAP, 2 * _GAP)

    def _top(self, heading: list[str], widths: dict[str, int]) -> Iterator[str]:
        is_going_on = heading == self._heading and list(widths) == list(self._widths)
        if is_going_on and all(widths[name] <= self._widths[name] for name in widths):
            return
        if self._widths:
            yield ""
        if heading != self._heading:
            yield from (*heading, "")
        self._heading, self._widths = heading, widths
        yield self._aligned(widths)

    def _parameters(self, row: _Row, names: list[str]) -> Iterator[str]:
        given = [name for name in names if row[name]]
        margin = max(map(len, given), default=0)
        for name in given:
            first = name.ljust(margin) + _GAP
            yield from self._wrapped(_shortened(row[name]), first, " " * len(first))

    def _summary(self, answered: list[_Row], note: str) -> Iterator[str]:
        if not answered:
            return
        row, said = answered[0], []
        if not _varies("digits", answered):
            said.append(f"{row['digits']} significant digit{'s' * (row['digits'] != '1')}.")
        if not _varies("status", answered):
            by = "" if row["status"] == "certified" else f" by {row['method']}"
            said.append(f"{row['status'].capitalize()}{by}: {_MEANINGS[row['status']]}.")
        if all(row["inputs"] == "float64" for row in answered):
            said.append("Inputs are read as doubles.")
        yield from self._wrapped(" ".join(said))
        yield from self._wrapped(note and f"Note: {note}")

    def _fits(self, columns: list[str], rows: list[_Row]) -> bool:
        return sum(_width(name, rows) + len(_GAP) for name in columns) - len(_GAP) <= self._width

    def _aligned(self, cells: Iterable[str]) -> str:
        return _GAP.join(map(str.ljust, cells, self._widths.values())).rstrip()

    def _wrapped(self, text: str, first: str = "", rest: str = "") -> list[str]:
        wrapper = textwrap.TextWrapper(
            self._width, first, rest, break_long_words=False, break_on_hyphens=False
        )
        return wrapper.wrap(text)


def _for_reading(row: _Row) -> _Row:
    row = {printable(name): printable(text) for name, text in row.items()}
    if row["status"] == NO_ANSWER:
        row["value"] = NO_ANSWER
    if row["status"] == "partial sum":
        row["note"] = ""  # the terms column says the same
    else:
        row["error_bound"] = ""  # half a unit in the last place, at most
    return row


def _varies(name: str, rows: list[_Row]) -> bool:
    return any(row[name] != rows[0][name] for row in rows)


def _width(name: str, rows: list[_Row]) -> int:
    return max(len(name), *(len(row[name]) for row in rows))


def _shortened(cell: str) -> str:
    """The first entries of a long list or a matrix, and its size."""
    rows = [row.split(" ") for row in cell.split(";")]
    if len(cell) <= _LONGEST_SHOWN_LIST or len(rows) == len(rows[0]) == 1:
        return cell.replace(";", "; ") if cell[:1] in "+-.0123456789" else cell
    size = f"{len(rows):,} by {len(rows[0]):,}" if rows[1:] else f"{len(rows[0]):,} entries"
    return f"{' '.join(rows[0][:3])} ... ({size})"
