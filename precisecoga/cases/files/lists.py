"""A list of numbers from a flag: written out, or `@FILE`."""

import math
import re
import warnings
from itertools import takewhile
from typing import IO

from precisecoga.basics.exact import MATRIX_ADVICE, quoted, to_point
from precisecoga.cases.files.cells import (
    Notation,
    holds_numbers,
    is_comment,
    is_total,
    plain_number,
    split_list,
)
from precisecoga.cases.files.decoding import TextFile, name_of, open_bytes
from precisecoga.cases.files.header import DELIMITERS, SEP_LINE, split_line
from precisecoga.cases.files.titles import canonical
from precisecoga.rounding import exact_text

# The number of a line, and its text or one cell of it.
Lines = list[tuple[int, str]]

_OPENING = r"[\[({]|c\(|(?:np\.|numpy\.)?array\("
_NUMBER_WORD = r"(?:n/?a|nan|null|none|missing|inf|infinity)\b"
_LIKE_DATA = re.compile(
    rf"""["']?(?:[-+\N{{MINUS SIGN}}.\d#]|{_OPENING}|np\.|{_NUMBER_WORD})""", re.I
)
# A mistyped first number must not pass for a title, so a title has no number of its own.
_TITLE = re.compile(r"""["'$]?[^\W\d](?:\w|\W(?!\d))*""")
_R_PRINTED = re.compile(r"\[(\d+)\]\s+(\S.*)")
_R_MATRIX = re.compile(r"\[,\d+\]|\[\d+,\]")
_R_WRITTEN_COLUMNS = 5


class ListNotice(UserWarning):
    """An entry of a list may be a title."""


def read_list(
    text: str, name: str, encoding: str | None = None, decimal: str | None = None
) -> list[str]:
    """Plain text for each number. On the command line a comma always separates."""
    if not text.startswith("@"):
        return [plain_number(part) for part in split_list(text)]
    opened = open_bytes(text[1:])
    if opened.read(6) == b"\x93NUMPY":
        with opened:
            return _from_npy(opened, name_of(text[1:]))
    file = TextFile(text[1:], encoding, opened)
    try:
        numbers = _from_text(file, name, decimal)
    except ValueError as error:
        if name == "weights" and _is_titled_matrix(file):
            raise ValueError(f"{file.name} {MATRIX_ADVICE}") from None
        is_placed = str(error).startswith("line ")
        raise ValueError(f"{file.name}, {error}" if is_placed else str(error)) from None
    if not numbers:
        raise ValueError(f"{file.name} holds no numbers")
    return numbers


def _from_npy(opened: IO[bytes], file_name: str) -> list[str]:
    """Each entry's exact binary value."""
    import numpy as np

    try:
        opened.seek(0)
        array = np.load(opened, allow_pickle=False)
    except (ValueError, EOFError, MemoryError) as error:
        raise ValueError(f"{file_name} is not a plain array of numbers: {error}") from None
    if array.squeeze().ndim > 1:
        raise ValueError(f"{file_name} {MATRIX_ADVICE}")
    if array.dtype.kind == "c" and not array.imag.any():
        array = array.real
    if array.dtype.kind not in "iuf" or not array.size:
        raise ValueError(f"{file_name} holds no real numbers, but {array.size} of {array.dtype}")
    points = (to_point(value, f"{file_name}[{index}]") for index, value in enumerate(array.flat))
    return [str(point) if isinstance(point, float) else exact_text(point) for point in points]


def _from_text(file: TextFile, name: str, decimal: str | None) -> list[str]:
    lines = [
        (number, line.strip(" \n"))
        for number, line in enumerate(file.lines(), 1)
        if line.strip(f"{DELIMITERS} \n\xa0") and not is_comment(line)
    ]
    delimiters = DELIMITERS + " "
    if lines and (match := SEP_LINE.fullmatch(lines[0][1])):
        delimiters, lines = match[1], lines[1:]
    above = list(takewhile(lambda line: not _LIKE_DATA.match(line[1]), lines))
    delimiter, cells = _titled_column(lines, len(above), name, delimiters) or (
        delimiters if len(delimiters) == 1 else ",",
        _entries(lines[_title_rows(lines, above) :], name),
    )
    if len(lines) > 1 and lines[0][1].strip('"') == "0":
        warnings.warn(
            f"{file.name}: the 0 on its first line is read as an entry. If it is the title that "
            "pandas gives a Series, delete it, or save with header=False",
            ListNotice,
            stacklevel=2,
        )
    notation = Notation(delimiter, decimal)
    notation.observe(name, [cell for _, cell in cells], is_list=True)
    numbers = []
    for line, cell in cells:
        try:
            if is_total(cell):
                raise ValueError("a row of totals is no entry; delete it")
            found = notation.numbers(name, cell).split(" ")
            if len(found) > 1 and len(cells) > 1:
                raise ValueError(f"{quoted(cell)} is not one number; title the column {name}")
            for number in found:
                to_point(number, "an entry")
        except ValueError as error:
            raise ValueError(f"line {line}: {error}") from None
        numbers += found
    return numbers


def _title_rows(lines: Lines, above: Lines) -> int:
    """Text above the numbers is a title if it ends in plain words or an empty line."""
    if not above:
        return 0
    is_set_apart = len(lines) > len(above) and lines[len(above)][0] > above[-1][0] + 1
    if _TITLE.fullmatch(above[-1][1]) or (is_set_apart and re.search(r"[^\W\d]{3}", above[-1][1])):
        return len(above)
    return int(bool(_TITLE.fullmatch(above[0][1])))


def _titled_column(
    lines: Lines, above: int, name: str, delimiters: str
) -> tuple[str, Lines] | None:
    """The delimiter, and the cells of the one column of a table that can be meant."""
    wanted = canonical(name)[0]
    for index, (_, line) in enumerate(lines[:above], 1):
        for delimiter in delimiters:
            titles = [canonical(title)[0] for title in split_line(line, delimiter)]
            body = lines[index:]
            records = [split_line(text, delimiter) for _, text in body]
            has_row_names = _has_row_names(body, records, len(titles))
            if has_row_names and delimiter in " \t" and index == above:
                titles.insert(0, "")  # R's write.table
            elif delimiter == " " and not (index == above and _is_table(line, titles, records)):
                continue
            position = _position(titles, records, wanted)
            if position is not None:
                if records and any(is_total(cell.strip()) for cell in records[-1]):
                    raise ValueError(f"line {body[-1][0]}: a row of totals is no entry; delete it")
                return delimiter, [
                    (number, _cell(number, record, position, len(titles)))
                    for (number, _), record in zip(body, records, strict=True)
                ]
    return None


def _is_table(header: str, titles: list[str], records: list[list[str]]) -> bool:
    """Words with spaces between them may as well be a sentence, above a list on one line."""
    is_regular = {len(record) for record in records} == {len(titles)}
    return is_regular and (len(records) > 1 or header.startswith('"'))


def _position(titles: list[str], records: list[list[str]], wanted: str) -> int | None:
    if len(titles) < 2:
        return None
    if wanted in titles:
        return titles.index(wanted)
    if len(titles) == 2 and not titles[0]:  # as R and pandas write a vector
        return 1
    if {len(record) for record in records} != {len(titles)}:
        return None
    columns = zip(titles, zip(*records, strict=True), strict=True)
    numeric = [
        k for k, (title, cells) in enumerate(columns) if title and any(map(holds_numbers, cells))
    ]
    return numeric[0] if len(numeric) == 1 else None


def _has_row_names(lines: Lines, records: list[list[str]], titles: int) -> bool:
    if {len(record) for record in records} != {titles + 1}:
        return False
    is_counted = [record[0] for record in records] == [str(k + 1) for k in range(len(records))]
    return (is_counted and len(records) > 1) or all(text.startswith('"') for _, text in lines)


def _cell(line: int, record: list[str], position: int, width: int) -> str:
    if len(record) <= position or any(record[width:]):
        raise ValueError(f"line {line}: not one cell for each title")
    return record[position].strip()


def _entries(lines: Lines, name: str) -> Lines:
    """The cells of a list without columns, in each way that R or NumPy prints one."""
    if matrix := next((number for number, text in lines if _R_MATRIX.match(text)), None):
        raise ValueError(f"line {matrix}: this {MATRIX_ADVICE}")
    if lines and _R_PRINTED.fullmatch(lines[0][1]):
        return _printed_by_r(lines)
    if len(lines) > 1 and re.match(_OPENING, lines[0][1]):
        return [(lines[0][0], " ".join(text for _, text in lines))]
    rows = [text.split() for _, text in lines]
    if all(len(row) == 2 and row[0] == f'"{k}"' for k, row in enumerate(rows, 1)):
        return [(number, row[1]) for (number, _), row in zip(lines, rows, strict=True)]
    cells = [(number, text.rstrip(",;").strip().strip('"')) for number, text in lines]
    if len(rows) < 2:
        return cells
    if _is_matrix([re.split(r"[\s,;]+", text) for _, text in cells], name):
        raise ValueError(f"line {lines[0][0]}: this {MATRIX_ADVICE}")
    if {len(row) for row in rows[:-1]} == {_R_WRITTEN_COLUMNS} and len(
        rows[-1]
    ) <= _R_WRITTEN_COLUMNS:
        return [(number, part) for number, text in cells for part in text.split()]
    return cells


def _is_titled_matrix(file: TextFile) -> bool:
    """A square table under titles, with or without row names, as R and pandas save one."""
    rows = [re.split(r"[\s,;]+", line.strip()) for line in file.lines() if line.strip()][1:]
    is_square = len(rows) > 1 and {len(row) - len(rows) for row in rows} in ({0}, {1})
    return is_square and _is_matrix([row[-len(rows) :] for row in rows], "weights")


def _is_matrix(rows: list[list[str]], name: str) -> bool:
    """Five rows of five may be 25 numbers from R's write(), so those must be symmetric too."""
    size = len(rows)
    if name != "weights" or any(len(row) != size for row in rows):
        return False
    try:
        pairs = [(float(rows[i][j]), float(rows[j][i])) for i in range(size) for j in range(i)]
    except ValueError:
        return False
    is_symmetric = all(math.isclose(a, b, rel_tol=1e-6, abs_tol=1e-12) for a, b in pairs)
    return is_symmetric or size not in (2, _R_WRITTEN_COLUMNS)


def _printed_by_r(lines: Lines) -> Lines:
    cells: Lines = []
    for number, text in lines:
        match = _R_PRINTED.fullmatch(text)
        if not match or int(match[1]) != len(cells) + 1:
            raise ValueError(
                f"line {number}: R's printed vector should go on at [{len(cells) + 1}]"
            )
        cells += [(number, part) for part in match[2].split()]
    return cells
