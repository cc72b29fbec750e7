"""Which cells of a delimited file are titles, labels and data. Every cell is accounted for.

A title stands above the data, and holds no row of it. Whatever is neither a title nor a label
stays among the data, where anything but a number ends the read with its place.
"""

import re
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple

from precisecoga.basics.exact import quoted, significant_digits
from precisecoga.cases.files.cells import holds_numbers, is_entry, is_missing, is_total
from precisecoga.cases.files.splitting import counts_from, is_counted
from precisecoga.cases.sheets.sheet import Cells, Line, Sheet, Wanted, is_whole

# What pandas, readr and jsonlite call an index that had no title.
_INDEX_TITLE = re.compile(r"Unnamed: \d+(?:\.\d+)?|\.\.\.1|_row|level_0|row\.?names?", re.I)
# Over 1, 2, 3, ..., these are row numbers. Any other title makes that a trend.
_ROW_NUMBERS = ("index", "id", "row", "obs", "no", "nr", "#")
_BEGINS_AS_A_NUMBER = re.compile(r"[-+\N{MINUS SIGN}(]?[.,]?\d")
_DECIMAL_IN_TEXT = re.compile(r"(?<![\w.])\d+[.\N{FULLWIDTH FULL STOP}]\d")


class Record(NamedTuple):
    line: Line
    cells: list[str]

    @property
    def is_quoted(self) -> bool:
        return self.line.text.count('"') >= 2 * len(self.cells)


def data_start(records: Sequence[Record], is_row: Callable[[int], bool]) -> int:
    """The position of the first row of data. The line above it may be the header."""
    return next((index for index in range(len(records)) if is_row(index)), len(records))


def has_row_names(records: Sequence[Record], delimiter: str) -> bool:
    """Whether one cell more than there are titles is a row's name, as R and pandas leave them.

    With commas, a split cell would look the same, so the signs must be stronger.
    """
    names = [record.cells[0].strip() for record in records]
    is_quoted = all(r.line.text.startswith('"') for r in records) and _are_distinct(names)
    if delimiter in " \t":
        return is_quoted or (is_counted(names) and len(names) > 1)
    return is_quoted and is_counted(names)


def divided(records: list[Record], delimiter: str, wanted: Wanted) -> Sheet:
    """A list or a matrix, from lines that were split into cells."""
    start = data_start(records, lambda index: _is_row(records, index, delimiter, wanted))
    while delimiter != " " and 1 < start < len(records) and _is_under_a_header(records, start - 1):
        start -= 1
    above, body = records[:start], records[start:]
    if body and any(map(is_total, body[-1].cells)):
        raise ValueError(f"line {body[-1].line.number}: a row of totals is no entry; delete it")
    has_header = 0 < start < len(records) and _is_under_a_header(records, start)
    if wanted.is_matrix and len(body) > 1 and not has_header and _is_one_row_too_many(body, wanted):
        above, body = [*above, body[0]], body[1:]
    header = _header(above[-1], body, delimiter, wanted) if above and body else []
    is_quoted = all(r.line.text.startswith('"') and r.line.text.count('"') == 2 for r in body)
    if body and not header and is_quoted and all(len(record.cells) > 1 for record in body):
        header = [""] * max(len(record.cells) for record in body)
        above = [*above, body[0]]  # in the place of a header, which is no title
    rows = [Cells(record.line.number, record.cells) for record in body]
    sheet = labelled(rows, header, wanted) if rows else Sheet([])
    sheet.delimiter = delimiter
    sheet.leave_out_titles([record.line for record in (above[:-1] if header else above)])
    return sheet


def _is_row(records: list[Record], index: int, delimiter: str, wanted: Wanted) -> bool:
    (line, cells), last = records[index], records[-1]
    if index + 1 == len(records) or not any(cells):
        return any(map(is_entry, cells)) or not any(cells)
    if records[index].is_quoted and not last.is_quoted:
        return False  # R quotes its labels, and not its numbers
    if not cells[0] and len(cells) > 1 and all(cells[1:]):
        return not _is_corner(records[index:], wanted)
    is_set_apart = records[index + 1].line.number > line.number + 1
    if is_entry(cells[0]):
        is_title = delimiter == " " and is_whole(cells[0]) and not any(map(is_entry, cells[1:]))
        return not (is_title and _is_prose(cells) and (is_set_apart or wanted.is_matrix))
    filled = [cell for cell in cells if cell]
    if not any(map(is_entry, filled)):
        is_mistyped = (
            len(cells) == 1 and _BEGINS_AS_A_NUMBER.match(line.text) and not _is_prose(cells)
        )
        if len(cells) == len(last.cells) > 1 and delimiter != " " and _has_labels(last):
            is_mistyped = _DECIMAL_IN_TEXT.search(cells[-1]) and not is_set_apart
        return bool(is_mistyped) or _is_gap(cells, records[index + 1].cells, delimiter)
    if delimiter != " " or all(map(is_entry, cells[1:])):
        if delimiter == " " and not _has_labels(last):
            # Such as "Run 3" above plain numbers, or else a row whose first number is mistyped.
            is_title = is_set_apart or (line.text[0].isupper() and len(cells) == 2)
            return not (is_title or (wanted.is_matrix and len(cells) != len(last.cells)))
        if delimiter == " " and is_set_apart and len(cells) == 2 == len(last.cells):
            _refuse_if(is_whole(cells[1]), line, "a title, or a labelled entry")
        return len(filled) >= sum(map(bool, last.cells)) or _has_labels(last) or wanted.is_matrix
    return (
        len(cells) == len(last.cells)
        and is_entry(cells[-1])
        and not (is_set_apart and _is_prose(cells))
    )


def _is_under_a_header(records: list[Record], index: int) -> bool:
    """Then it is a row of data, however little it looks like one."""
    upper, lower = records[index - 1 : index + 1]
    is_close = upper.line.number + 1 == lower.line.number and " " not in upper.line.text
    is_full = len(upper.cells) > 1 and all(upper.cells[1:]) and all(lower.cells)
    return is_close and is_full and len(upper.cells) == len(lower.cells)


def _has_labels(record: Record) -> bool:
    first = record.cells[0]
    return len(record.cells) > 1 and (record.line.text.startswith('"') or not is_entry(first))


def _is_prose(cells: list[str]) -> bool:
    return bool(re.search(r"\s[^\W\d]{3}", " ".join(cells)))


def _is_gap(cells: list[str], below: list[str], delimiter: str) -> bool:
    """A label beside an empty cell is a missing value, unless a header follows it."""
    is_pair = len(cells) == 2 and delimiter != " " and not cells[1]
    return is_pair and len(below) == 2 and not is_entry(below[0]) and is_entry(below[1])


def _refuse_if(is_doubtful: bool, line: Line, readings: str) -> None:
    if is_doubtful:
        raise ValueError(
            f"line {line.number}: {quoted(line.text)} could be {readings}; "
            "delete it or begin it with # if it is a title, or else save the file as CSV"
        )


def _is_corner(records: list[Record], wanted: Wanted) -> bool:
    """Whether an empty first cell stands over row labels, and is not a missing number."""
    titles, names = records[0].cells[1:], [record.cells[0] for record in records[1:]]
    if not all(map(is_entry, [*titles, names[-1]])) or is_counted(titles) or not wanted.is_matrix:
        return True
    if wanted.height or not any(names):
        return len(names) == wanted.height
    is_plain = all(map(is_whole, records[-1].cells))
    if titles != names and not all(map(is_whole, titles + names)):
        return False
    is_plain &= not is_counted(names)
    return all(_are_labels(labels, is_plain) for labels in (titles, names))


def _are_labels(texts: list[str], is_plain: bool) -> bool:
    """Whole numbers beside data that are not whole, or short numbers that rise."""
    if all(map(is_whole, texts)) and not is_plain:
        return _are_distinct(texts)
    try:
        is_rising = len(texts) > 1 and all(a < b for a, b in pairwise(map(float, texts)))
    except ValueError:
        return False
    return is_rising and all(is_whole(text) or significant_digits(text) < 4 for text in texts)


def _is_one_row_too_many(body: list[Record], wanted: Wanted) -> bool:
    """Then a first row that looks like labels is the header, as pandas' 0, 1, 2, ... is."""
    first, last = body[0].cells, body[-1].cells
    if len(last) - len(first) not in (0, 1) or not first[0]:  # `_is_corner` judges an empty one
        return False
    has_corner = len(first) == len(last) and not is_entry(first[0])
    numbers = len(last) - (_has_labels(body[-1]) or has_corner or len(first) < len(last))
    if len(body) - 1 not in ((wanted.height,) if wanted.height else (numbers, len(first))):
        return False
    titles = first[1:] if has_corner else first
    if is_counted(titles) or not all(map(is_entry, titles)):
        return True
    if numbers < len(last) and not wanted.height:
        return sorted(titles) == sorted(record.cells[0] for record in body[1:])
    is_unlike_data = not any(map(is_whole, last[-numbers:])) and all(map(is_whole, titles))
    return is_unlike_data and _are_distinct(titles)


def _header(record: Record, body: list[Record], delimiter: str, wanted: Wanted) -> list[str]:
    """One title for each cell of a row, if the line is a header and not a title."""
    titles, width = record.cells, max(len(row.cells) for row in body)
    if len(titles) == width - 1 and (len(body[0].cells) == width or wanted.is_matrix):
        is_named = not any(is_entry(row.cells[0]) for row in body) or is_counted(titles)
        if is_named or has_row_names(body, delimiter):
            return ["", *titles]
        if len(titles) > 1 and wanted.is_matrix and not wanted.height and len(body) == width - 1:
            return ["", *titles]
        is_close = record.line.number + 1 == body[0].line.number
        may_name_rows = is_close and all(is_whole(row.cells[0]) for row in body)
        is_doubtful = bool(wanted.height) and may_name_rows and delimiter in " \t"
        is_doubtful &= _are_distinct([row.cells[0] for row in body]) and len(body) > 1
        _refuse_if(is_doubtful, record.line, "a title, or a header above row numbers")
    if delimiter == " " or not any(titles[1:]):
        return titles if len(titles) == width and (all(titles) or not titles[0]) else []
    return titles


def labelled(rows: list[Cells], header: list[str], wanted: Wanted) -> Sheet:
    """The labels apart from the numbers. `header` is empty, or has a title for each column."""
    for line, texts in rows if header else ():
        if any(texts[len(header) :]):
            raise ValueError(f"line {line}: not one cell for each title")
        del texts[len(header) :]
    width = len(header) or max(len(row.texts) for row in rows)
    sheet, kept = Sheet(rows), list[int]()
    for k in range(width):
        title = header[k] if header and (any(header) or not k) else None
        column = [texts[k] if k < len(texts) else "" for _, texts in rows]
        if not (title or any(column)) and width > 1:
            continue
        if width == 1 or not _holds_labels(title, column, bool(kept), wanted):
            kept.append(k)
        elif sheet.names:
            sheet.leave_out("the labels", [title or "", *column])
        else:
            sheet.names = column
    if len(rows) == 1 and kept and not any(header[kept[0] : -1]):
        kept = list(range(kept[0], max(k for k, text in enumerate(rows[0].texts) if text) + 1))
    if not kept:
        return Sheet(rows)
    if len(kept) < width:
        sheet.rows = [Cells(line, [t[k] for k in kept if k < len(t)]) for line, t in rows]
    sheet.titles = [header[k] for k in kept] if any(header) else []
    return sheet


def _holds_labels(
    title: str | None, column: list[str], is_after_data: bool, wanted: Wanted
) -> bool:
    if title is not None and not is_after_data:
        if not title or _INDEX_TITLE.fullmatch(title):
            return True
        if title.lower() in _ROW_NUMBERS and _are_distinct(column) and all(map(is_whole, column)):
            return is_counted(column) or title.lower() in _ROW_NUMBERS[:2]
        if title == "X" and wanted.height and counts_from(1, column):
            raise ValueError(
                "line 1: the column X could be a trend, or the row numbers that read.csv calls "
                "so; give it another title, or delete it"
            )
    if any(map(holds_numbers, column)) or (any(column) and all(map(is_missing, column))):
        return False
    if any(is_entry(text) for text in column) or not any(column):
        return not any(column) and not wanted.is_matrix and is_after_data
    if len(column) == 1 and is_after_data:
        return False  # a lone row loses no bad entry
    # Words that repeat are a factor, which a design would lose.
    return not wanted.is_matrix or _are_distinct(column)


def _are_distinct(texts: list[str]) -> bool:
    return len(set(texts)) == len(texts)
