"""Giving a sheet the shape of a list or of a matrix, with its numbers in plain spelling."""

import math
import re
from dataclasses import replace
from itertools import zip_longest
from typing import Any

from precisecoga.basics.advice import is_plainly_asymmetric, matrix_advice
from precisecoga.basics.exact import quoted, to_point
from precisecoga.cases.columns import PARAMETERS
from precisecoga.cases.matrix_files.sheet import UNKNOWN_HEIGHT, Cells, Sheet, Wanted
from precisecoga.cases.sources.cells import (
    Notation,
    from_boolean,
    has_more_numbers,
    is_missing,
    with_minus,
)
from precisecoga.cases.sources.kinds import WORD, kinds_of
from precisecoga.cases.sources.splitting import counts_from
from precisecoga.cases.sources.titles import canonical

R_WRITTEN_COLUMNS = 5
_PLAIN_ROW = re.compile(r"(?:-?\d++(?:\.\d++)?+(?:e[+-]?\d{1,3})?+(?: |$))++", re.A)


def as_wanted(sheet: Sheet, wanted: Wanted) -> Sheet:
    """A list is one column."""
    if wanted.is_matrix:
        sheet = _matrix(sheet, wanted)
        return replace(sheet, rows=plain(sheet, wanted)) if sheet.array is None else sheet
    sheet = _one_column(sheet, wanted.name)
    _refuse_an_index_before_a_comma(sheet, wanted)
    rows = [Cells(line, [entry]) for line, texts in plain(sheet, wanted) for entry in texts]
    if len(sheet.names) == len(rows):
        return replace(sheet, rows=rows)
    return replace(sheet, rows=rows, names=[], beside=[sheet.names, *sheet.beside])


def _one_column(sheet: Sheet, name: str) -> Sheet:
    """The one column or row that can be meant."""
    rows, table = sheet.rows, [row.texts for row in sheet.rows]
    if (at := _titled(sheet, name)) is not None:
        sheet.leave_out("the other columns", sheet.titles[:at] + sheet.titles[at + 1 :])
        for column in zip_longest(*table, fillvalue=""):
            if isinstance(column[0], str) and WORD in kinds_of(list(column)):
                sheet.beside.append(list(column))
        rows = [Cells(line, texts[at : at + 1] or [""]) for line, texts in rows]
        return replace(sheet, rows=rows, titles=[sheet.titles[at]])
    if name == "weights" and _is_matrix(table):
        raise ValueError(f"line {rows[0].line}: this {matrix_advice(table[-len(table[0]) :])}")
    if len(rows) == 1 and len(sheet.titles) > 1:
        texts = table[0] + [""] * (len(sheet.titles) - len(table[0]))
        rows = [Cells(rows[0].line, [text]) for text in texts]
        return replace(sheet, rows=rows, titles=sheet.names or [""], names=sheet.titles)
    if len(rows) == 1 or max(map(len, table)) <= 1 or _is_from_rs_write(sheet):
        rows = [Cells(line, [text]) for line, texts in rows for text in texts or [""]]
        return replace(sheet, rows=rows)
    raise _not_a_list(sheet, name)


def _not_a_list(sheet: Sheet, name: str) -> ValueError:
    rows, table = sheet.rows, [row.texts for row in sheet.rows]
    line, texts = next(row for row in rows if len(row.texts) > 1)
    shown = quoted((sheet.delimiter or " ").join(map(str, texts)))
    advice = f"title the column {name}"
    if name == "weights" and is_plainly_asymmetric(table):
        advice += f". Or else this {matrix_advice(table)}"
    return ValueError(f"line {line}: {shown} is not one number; {advice}")


def _titled(sheet: Sheet, name: str) -> int | None:
    """The column that is titled like the flag."""
    titles, wanted = [canonical(title)[0] for title in sheet.titles], canonical(name)[0]
    is_numbered = all(canonical(title)[1] is not None for title in sheet.titles)
    # Words above a single row may be a sentence, as "my scales" is.
    is_sentence = sheet.delimiter == " " and not PARAMETERS.keys() >= {*titles}
    if wanted not in titles or (len(sheet.rows) == 1 and (is_numbered or is_sentence)):
        return None
    if titles.count(wanted) > 1:
        raise ValueError(f"line {sheet.rows[0].line}: several columns are titled {name}")
    return titles.index(wanted)


def _is_from_rs_write(sheet: Sheet) -> bool:
    *full, last = (len(row.texts) for row in sheet.rows)
    is_bare = not (sheet.titles or sheet.names) and sheet.delimiter == " "
    return is_bare and set(full) == {R_WRITTEN_COLUMNS} and last <= R_WRITTEN_COLUMNS


def _refuse_an_index_before_a_comma(sheet: Sheet, wanted: Wanted) -> None:
    if sheet.delimiter != "," or wanted.decimal or len(sheet.rows) < 2:
        return
    pairs = [row.texts[0].split(",") for row in sheet.rows]
    counted = {(str(k), 2) for k in range(len(pairs))}
    if {(pair[0], len(pair)) for pair in pairs} == counted:
        index, value = pairs[0]
        raise ValueError(
            f"line {sheet.rows[0].line}: this could be pandas' index {index} before the entry "
            f"{value} (give --decimal point), or the entry {index}.{value} (give --decimal comma)"
        )


def _matrix(sheet: Sheet, wanted: Wanted) -> Sheet:
    first = sheet.rows[0]
    if len(sheet.rows) == len(first.texts) == 1 and isinstance(first.texts[0], str):
        sheet.rows = matrix_in(first, wanted)
    if wanted.is_square and sheet.array is None:
        _mirror_a_triangle(sheet)
    elif len(sheet.rows) == 1 and len(sheet.rows[0].texts) == wanted.height != 1:
        sheet.rows = [Cells(first.line, [text]) for text in sheet.rows[0].texts]
        sheet.names, sheet.titles = sheet.titles, sheet.names
    height, width = len(sheet.rows), len(sheet.titles or sheet.rows[0].texts)
    wanted.check_size(height, width, is_array=sheet.array is not None)
    for line, texts in sheet.rows:
        if len(texts) != width:
            counts = f"{len(texts)} entries, and its first has {width}"
            raise ValueError(f"line {line}: this row of {wanted.name} has {counts}")
    if (wanted.height or width) not in (height, UNKNOWN_HEIGHT):
        if sheet.array is None:
            plain(sheet, wanted)  # a cell that is no number is the likelier cause
        due = f"have {wanted.height} rows" if wanted.height else "be square"
        raise ValueError(f"line {first.line}: {wanted.name} must {due}, but is {height} by {width}")
    return sheet


def matrix_in(cell: Cells, wanted: Wanted) -> list[Cells]:
    """One cell that holds a whole matrix, in brackets or with semicolons."""
    try:
        rows = Notation(",", wanted.decimal or "point").matrix(wanted.name, cell.texts[0])
    except ValueError as error:
        raise ValueError(f"line {cell.line}: {error}") from None
    return [Cells(cell.line, row.split(" ")) for row in rows.split(";")]


def _padded_to_a_square(table: list[list[Any]]) -> list[list[Any]] | None:
    """None if it can be no triangle. Two rows with one cell empty more likely lack a value."""
    order = len(table)
    if order < 2 or not isinstance(table[0][0] if table[0] else 0, str):
        return None
    if order == 2 and [len(texts) for texts in table] != [1, 2]:
        return None
    if all(len(texts) == order - k for k, texts in enumerate(table)):
        table = [[""] * k + texts for k, texts in enumerate(table)]
    table = [texts + [""] * (order - len(texts)) for texts in table]
    return table if all(len(texts) == order for texts in table) else None


def _mirror_a_triangle(sheet: Sheet) -> None:
    """With its diagonal."""
    order, table = len(sheet.rows), _padded_to_a_square([row.texts for row in sheet.rows])
    if table is None:
        return
    for is_lower in (True, False):
        blanks = (table[i][j] if is_lower else table[j][i] for j in range(order) for i in range(j))
        if all(map(is_missing, blanks)):
            if sheet.names != sheet.titles and sorted(sheet.names) == sorted(sheet.titles):
                return
            for i, row in enumerate(sheet.rows):
                row.texts[:] = [
                    table[i][j] if (j <= i) == is_lower or i == j else table[j][i]
                    for j in range(order)
                ]
            sheet.left_out.append("one triangle, which mirrors the other")
            return


def _is_matrix(table: list[list[str]]) -> bool:
    """Five rows of five may be 25 numbers from R's write(), so those must be symmetric too."""
    if len(table) > 2 and counts_from(0, table[0]) and len(table) == len(table[0]) + 1:
        table = table[1:]
    size = len(table)
    if size < 2 or any(len(texts) != size for texts in table):
        return False
    try:
        pairs = [(float(table[i][j]), float(table[j][i])) for i in range(size) for j in range(i)]
    except ValueError:
        return False
    is_symmetric = all(math.isclose(a, b, rel_tol=1e-6, abs_tol=1e-12) for a, b in pairs)
    return is_symmetric or size not in (2, R_WRITTEN_COLUMNS)


def plain(sheet: Sheet, wanted: Wanted) -> list[Cells]:
    cells, name = [text for row in sheet.rows for text in row.texts], wanted.name
    wanted.check_size(len(sheet.rows))
    if not isinstance(cells[0], str):
        return sheet.rows
    notation = Notation(sheet.delimiter.strip(" ") or ",", wanted.decimal)
    is_one_list = len(cells) == 1 and not wanted.is_matrix
    if is_one_list and has_more_numbers(cells[0], wanted.most_entries):
        wanted.check_size(wanted.most_entries + 1)
    if has_commas := any("," in text for text in cells):
        notation.observe(name, cells, is_list=is_one_list or sheet.delimiter == ",")
    rows = []
    for line, texts in sheet.rows:
        is_quick = not (has_commas or wanted.decimal) and _PLAIN_ROW.fullmatch(" ".join(texts))
        if not (is_quick and all(texts) and " " not in "".join(texts)):
            try:
                texts = _numbers(texts, notation, name, is_one_list)
            except ValueError as error:
                raise ValueError(f"line {line}: {error}") from None
        rows.append(Cells(line, texts))
    return rows


def _numbers(texts: list[str], notation: Notation, name: str, is_one_list: bool) -> list[str]:
    if is_one_list:
        numbers = notation.numbers(name, texts[0]).split(" ")
    else:
        numbers = [notation.number(name, with_minus(from_boolean(text))) for text in texts]
    for position, number in enumerate(numbers, 1):
        to_point(number, f"entry {position} of {name}" if len(numbers) > 1 else "an entry")
    return numbers
