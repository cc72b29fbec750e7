"""A sheet of an Excel workbook as CSV, for the readers of text."""

import csv
import io
import re
import zipfile
from collections.abc import Callable, Iterator
from functools import partial
from typing import IO, Any, NamedTuple

from precisecoga.cases.sources.decoding import TextFile, scratch_copy
from precisecoga.cases.sources.parts import chosen, column_letters
from precisecoga.system.notices import ignoring

_PIECE = 1 << 20
_MERGED = re.compile(rb'mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"')
_WILL_BE_CALCULATED = re.compile(rb'fullCalcOnLoad="(?:1|true)"')
_PLACE = r"\$?([A-Z]+)\$?(\d+)"
_SUMMARY = re.compile(
    rf"=(?:SUM|AVERAGE|MEDIAN|M..|COUNT|STDEV|VAR|SUBTOTAL)\S*\((?:\d+,)?{_PLACE}:{_PLACE}\)"
)
_ADDED = re.compile(r"=([A-Z]+)\d+(?:\+\1\d+){2,}")


class WorkbookOptions(NamedTuple):
    # It gets the rows so far, long before they are read, and raises if they are too many.
    check_rows: Callable[[int], None]
    # For a list or a matrix: a line is then a row.
    is_one_line_a_row: bool = False
    # Whether a total of the cells beside it shows as its formula, and so is no number.
    shows_totals: bool = False


def sheet_as_text(source: IO[bytes], name: str, part: str, reading: WorkbookOptions) -> TextFile:
    try:
        import openpyxl
    except ImportError:
        message = f"{name} is an Excel workbook: install precisecoga's excel extra"
        raise ValueError(message) from None
    with zipfile.ZipFile(source) as archive, ignoring("openpyxl"):  # about styles
        members = _members(source)
        filled = [title for title, member in members.items() if _has_values(archive, member)]
        title = chosen(filled, part, name, "sheets")
        merged = _survey(archive, members[title], reading.check_rows)
        has_placeholders = bool(_WILL_BE_CALCULATED.search(archive.read("xl/workbook.xml")))
        values, formulas = [
            openpyxl.load_workbook(source, True, data_only=f)[title] for f in (True, False)
        ]
        for sheet in (values, formulas):
            sheet.reset_dimensions()  # some programs state them wrongly
        rows = _rows(values, formulas, name, has_placeholders, reading)
        lines = map(_line, _unmerged(rows, list(map(openpyxl.utils.range_boundaries, merged))))
        return TextFile(name, "utf-8", scratch_copy(lines, name), delimiter=",")


def _members(source: IO[bytes]) -> dict[str, str]:
    """Each sheet's file in the archive. Loading the workbook could read every one to its end."""
    from openpyxl.reader.excel import ExcelReader

    reader = ExcelReader(source, read_only=True)
    reader.read_manifest()
    reader.read_workbook()
    found = reader.parser.find_sheets()
    return {sheet.name: link.target for sheet, link in found if "chartsheet" not in link.Type}


def _pieces(archive: zipfile.ZipFile, member: str) -> Iterator[bytes]:
    """Each ends between two tags."""
    with archive.open(member) as file:
        rest = b""
        for piece in iter(partial(file.read, _PIECE), b""):
            whole, bracket, after = piece.rpartition(b">")
            if bracket:
                yield rest + whole + bracket
            rest = after


def _has_values(archive: zipfile.ZipFile, member: str) -> bool:
    return any(re.search(rb"</(?:\w+:)?(?:v|is|f)>", piece) for piece in _pieces(archive, member))


def _survey(archive: zipfile.ZipFile, member: str, check_rows: Callable[[int], None]) -> list[str]:
    """The merged ranges, which openpyxl does not give of a sheet that it streams."""
    merged, rows, values = [], 0, 0
    for piece in _pieces(archive, member):
        rows, values = rows + piece.count(b"</row>"), values + piece.count(b"</v>")
        check_rows(min(rows, values))  # a row may hold formats only
        merged += [cells.decode() for cells in _MERGED.findall(piece)]
    return merged


def _rows(
    values: Any, formulas: Any, name: str, has_placeholders: bool, reading: WorkbookOptions
) -> Iterator[list[Any]]:
    for number, (cells, typed) in enumerate(zip(values.rows, formulas.rows, strict=True), 1):
        row = [cell.value for cell in cells]
        for index, formula in enumerate(typed):
            if formula.data_type != "f":
                continue
            is_unsaved = row[index] is None and cells[index].data_type not in ("s", "str")
            if is_unsaved or (has_placeholders and row[index] == 0):
                raise ValueError(
                    f"{name}, line {number}: a formula has no value in {formula.coordinate}; "
                    "open the workbook in a spreadsheet, let it calculate, and save it"
                )
            if reading.shows_totals and _is_a_total(str(formula.value), number, index):
                row[index] = formula.value
        is_flat = reading.is_one_line_a_row
        yield [" ".join(v.splitlines()) if is_flat and isinstance(v, str) else v for v in row]


def _is_a_total(formula: str, number: int, index: int) -> bool:
    """Of the cells above it, or of those to its left."""
    letters = column_letters(index)
    if found := _SUMMARY.fullmatch(formula):
        return found[1] == found[3] == letters or found[2] == found[4] == str(number)
    return (added := _ADDED.fullmatch(formula)) is not None and added[1] == letters


def _unmerged(rows: Iterator[list[Any]], ranges: list[tuple[int, ...]]) -> Iterator[list[Any]]:
    """Each cell of a merged range gets its value, where its row and column hold anything else."""
    waiting = sorted(ranges, key=lambda ends: -ends[1])
    current: list[tuple[range, int, Any]] = []
    used_columns: set[int] = set()
    for number, row in enumerate(rows, 1):
        current = [merged for merged in current if merged[1] >= number]
        while waiting and waiting[-1][1] <= number:
            left, _, right, bottom = waiting.pop()
            value = row[left - 1] if left <= len(row) else None
            # A title that spans the columns stays one title.
            current.append(
                (range(left - 1, left if isinstance(value, str) else right), bottom, value)
            )
        own = {index for index, value in enumerate(row) if value is not None} if ranges else set()
        used_columns |= own
        for columns, _, value in current if own else ():
            for index in used_columns.intersection(columns):
                row += [None] * (index + 1 - len(row))
                row[index] = value
        yield row


def _line(row: list[Any]) -> bytes:
    cells = ["" if value is None else str(value) for value in row]
    while cells and not cells[-1]:
        cells.pop()
    csv.writer(text := io.StringIO()).writerow(cells)
    return text.getvalue().encode(errors="backslashreplace")
