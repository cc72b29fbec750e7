"""A file behind `@FILE` as one grid of cells, without its titles and row names."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Any, NamedTuple

from precisecoga.basics import limits
from precisecoga.basics.exact import to_point
from precisecoga.cases.files import json_cases
from precisecoga.cases.files.cells import has_decimal_commas, holds_numbers, is_comment, is_total
from precisecoga.cases.files.decoding import TextFile, name_of, open_bytes
from precisecoga.cases.files.displays import Cells, Line, displayed
from precisecoga.cases.files.splitting import (
    DELIMITERS,
    SEP_LINE,
    counts_from,
    has_row_names,
    split_line,
)
from precisecoga.rounding import exact_text

_OPENING = r"[\[({]|c\(|(?:np\.|numpy\.)?array\("
_NUMBER_WORD = r"(?:n/?a|nan|null|none|missing|inf|infinity)\b"
_LIKE_DATA = re.compile(
    rf"""["']?(?:[-+\N{{MINUS SIGN}}.\d#]|{_OPENING}|np\.|{_NUMBER_WORD})""", re.I
)
# A mistyped first number must not pass for a title, so a title has no number of its own.
_TITLE = re.compile(r"""["'$]?[^\W\d](?:\w|\W(?!\d))*""")


class Grid(NamedTuple):
    """A cell can hold a whole list in brackets.

    `titles` is empty, or has one for each column. `names` are the first cells as they were written.
    """

    rows: list[Cells]
    titles: tuple[str, ...] = ()
    # Empty if the layout left no doubt of what a row and a cell are.
    delimiter: str = ""
    names: tuple[str, ...] = ()


@contextmanager
def opened_grid(path: str, encoding: str | None, decimal: str | None) -> Iterator[Grid]:
    """Errors within that begin with a line get the file's name."""
    name, source = name_of(path), open_bytes(path)
    try:
        if source.read(6) == b"\x93NUMPY":
            with source:
                grid = _from_npy(source, name)
        else:
            file = TextFile(path, encoding, source)
            grid = _from_json(file) if json_cases.is_json(file) else _from_text(file, decimal)
        if not any(row.texts for row in grid.rows):
            raise ValueError(f"{name} holds no numbers")
        yield grid
    except ValueError as error:
        is_placed = str(error).startswith("line ")
        raise ValueError(f"{name}, {error}" if is_placed else str(error)) from None


def _from_npy(source: IO[bytes], name: str) -> Grid:
    """Each entry's exact binary value."""
    from tokenize import TokenError

    import numpy as np

    try:
        source.seek(0)
        array = np.load(source, allow_pickle=False)
    except (ValueError, TypeError, EOFError, OverflowError, MemoryError) as error:
        raise ValueError(f"{name} is not a plain array of numbers: {error}") from None
    except (SyntaxError, TokenError, RecursionError):
        raise ValueError(f"{name} is not a plain array of numbers: its header is damaged") from None
    if array.dtype.kind == "c" and not array.imag.any():
        array = array.real
    if array.dtype.kind not in "iuf" or not array.size:
        raise ValueError(f"{name} holds no real numbers, but {array.size} of {array.dtype}")
    if (array := np.atleast_1d(array.squeeze())).ndim > 2:
        raise ValueError(f"{name} has {array.ndim} dimensions")
    rows = []
    for index, row in enumerate(array.reshape(len(array), -1)):
        points = (to_point(value, f"an entry in row {index} of {name}") for value in row)
        rows.append(
            Cells(index, [str(p) if isinstance(p, float) else exact_text(p) for p in points])
        )
    return Grid(rows)


def _from_json(file: TextFile) -> Grid:
    """A pandas Series or DataFrame. Plain arrays are read as lists in brackets."""
    data: Any = json_cases.parsed(file)
    titles: list[Any] = []
    if isinstance(data, dict) and "data" in data and "index" in data:
        titles, data = data.get("columns", []), data["data"]
    elif isinstance(data, dict) and all(isinstance(v, str | None) for v in data.values()):
        data = list(data.values())
    else:
        records = json_cases.listed(data, file.name, keeps_index=False)
        titles = list(records[0]) if records and isinstance(records[0], dict) else []
        data = [list(map(r.get, titles)) if isinstance(r, dict) else None for r in records]
    rows = (
        [row if isinstance(row, list) else [row] for row in data] if isinstance(data, list) else []
    )
    cells = [Cells(k, list(map(json_cases.cell_text, row))) for k, row in enumerate(rows, 1)]
    return Grid(cells, tuple(map(str, titles)) if isinstance(titles, list) else ())


def _from_text(file: TextFile, decimal: str | None) -> Grid:
    text = file.text()
    if text.count("\n") > limits.MAX_LIST_LINES:
        raise ValueError(f"{file.name} is past the limit of {limits.MAX_LIST_LINES:,} lines")
    lines = [
        Line(number, line.strip(" "))
        for number, line in enumerate(text.split("\n"), 1)
        if line.strip(f"{DELIMITERS} \xa0") and not is_comment(line)
    ]
    told = ""
    if lines and (match := SEP_LINE.fullmatch(lines[0].text)):
        told, lines = match[1], lines[1:]
    if (rows := displayed(lines)) is not None or not lines:
        return Grid(rows or [])
    delimiter = told or _delimiter(lines)
    records = [_cells(line.text, delimiter) for line in lines]
    start = _headings(lines, records)
    header, body, records = records[start - 1] if start else [], lines[start:], records[start:]
    if not body:
        return Grid([])
    if re.match(_OPENING, body[0].text) and (len(body) == 1 or not _is_closed(body[0].text)):
        return Grid([Cells(body[0].number, ["\n".join(line.text for line in body)])], (), ",")
    if any(map(is_total, records[-1])):
        raise ValueError(f"line {body[-1].number}: a row of totals is no entry; delete it")
    grid = _titled(header, body, records, delimiter)
    # Without titles to count them, commas between digits may as well be decimal commas.
    is_doubtful = delimiter == "," and decimal != "point" and not grid.titles
    is_whole_numbers = all(re.fullmatch(r"[+-]?\d*(?:,\d+)?", line.text) for line in body)
    if not grid.titles and (len(body) == 1 or (is_doubtful and is_whole_numbers)):
        cells = [Cells(number, [text.rstrip(",;").strip().strip('"')]) for number, text in body]
        return Grid(cells, (), told or ",")
    return grid


def _delimiter(lines: list[Line]) -> str:
    """By the last lines, and the first for a row whose last cell is empty."""
    texts = [line.text for line in lines[-2:] if re.search(r"\d", line.text)]
    for delimiter in "\t;|,":
        for text in texts:
            is_decimal = delimiter == "," and has_decimal_commas(text)
            if len(split_line(text, delimiter)) > 1 and not is_decimal:
                return delimiter
    return " "


def _cells(text: str, delimiter: str) -> list[str]:
    return [cell.strip() for cell in split_line(text, delimiter)]


def _is_closed(text: str) -> bool:
    return sum(map(text.count, "[({")) == sum(map(text.count, "])}"))


def _headings(lines: list[Line], records: list[list[str]]) -> int:
    """How many lines come before the numbers."""
    width, count = len(records[-1]), 0
    for index, (line, record) in enumerate(zip(lines, records, strict=True)):
        has_numbers = any(map(holds_numbers, record))
        is_last = index + 1 == len(lines)
        # pandas numbers its columns, and leaves the index without a title.
        is_numbered = len(record) == width - 1 > 1 and counts_from(0, record)
        if not is_last and has_numbers and (is_numbered or _heads_an_index(record, records[-1])):
            return index + 1
        is_set_apart = not is_last and lines[index + 1].number > line.number + 1
        is_prose = bool(is_set_apart and re.search(r"[^\W\d]{3}", line.text))
        if _LIKE_DATA.match(line.text) or (
            has_numbers and len(record) == width > 1 and not is_prose
        ):
            break
        if _TITLE.fullmatch(line.text) or is_prose or (len(record) > 1 and not has_numbers):
            count = index + 1
    return count


def _heads_an_index(record: list[str], last: list[str]) -> bool:
    """And is no row of numbers that lacks its first."""
    if len(record) < 2 or record[0]:
        return False
    is_counted = counts_from(0, record[1:]) or counts_from(1, record[1:])
    return is_counted or not all(map(holds_numbers, [*record[1:], last[0]]))


def _titled(header: list[str], body: list[Line], records: list[list[str]], delimiter: str) -> Grid:
    widths, texts = {len(record) for record in records}, [line.text for line in body]
    is_named = len(widths) == 1 and widths != {1} and widths != {len(header)}
    if is_named and header:
        is_words = not any(holds_numbers(r[0]) or _LIKE_DATA.match(r[0]) for r in records)
        is_named = widths == {len(header) + 1} and (
            is_words or has_row_names(texts, records, delimiter)
        )
    elif is_named:
        is_named = all(text.startswith('"') and text.count('"') == 2 for text in texts)
    names = tuple(record[0] for record in records)
    if is_named:
        records = [record[1:] for record in records]
    elif len(header) > 1 and not header[0]:
        header, records = header[1:], [record[1:] for record in records]
    elif delimiter == " " and (widths != {len(header)} or (len(body) == 1 and len(header) > 1)):
        header = []  # words with spaces between them may as well be a sentence
    elif len(header) < 2 and widths != {1}:
        header = []
    titles = tuple(header) or (("",) * len(records[0]) if is_named else ())
    rows = [Cells(line.number, record) for line, record in zip(body, records, strict=True)]
    for line, record in rows if titles else ():
        if any(record[len(titles) :]):
            raise ValueError(f"line {line}: not one cell for each title")
        record[:] = (record + [""] * len(titles))[: len(titles)]
    return Grid(rows, titles, delimiter, names)
