"""A list or a matrix from a flag: written out, or `@FILE`."""

import math
import re
from dataclasses import replace

from precisecoga.basics.advice import is_plainly_asymmetric, matrix_advice
from precisecoga.basics.exact import quoted, to_point
from precisecoga.basics.notices import notify
from precisecoga.cases.columns import PARAMETERS
from precisecoga.cases.files.cells import (
    Notation,
    from_boolean,
    is_missing,
    plain_number,
    split_list,
    with_minus,
)
from precisecoga.cases.files.splitting import counts_from, is_counted
from precisecoga.cases.files.titles import canonical
from precisecoga.cases.sheets.formats import opened_sheet
from precisecoga.cases.sheets.sheet import Cells, Sheet, Wanted

_R_WRITTEN_COLUMNS = 5
_PLAIN_ROW = re.compile(r"(?:-?\d+(?:\.\d+)?(?:e[+-]?\d{1,3})?(?: |$))+", re.A)


class ListNotice(UserWarning):
    """What was taken from a file, and what was left out."""


def read_sheet(text: str, wanted: Wanted) -> Sheet:
    """Rows of plain numbers; a list is one column. On the command line a comma always separates."""
    if not text.startswith("@"):
        if wanted.is_matrix:
            return Sheet(_matrix_in(Cells(1, [text.strip()]), Notation(",", "point"), wanted))
        if wanted.name in PARAMETERS and PARAMETERS[wanted.name].solved_by:
            text = re.sub(r"^\s*,", "NA,", text)  # the entry that is solved for
        return Sheet([Cells(1, [plain_number(part)]) for part in split_list(text)])
    with opened_sheet(text[1:], wanted) as sheet:
        return (
            _matrix(sheet, wanted, text[1:]) if wanted.is_matrix else _list(sheet, wanted, text[1:])
        )


def describe(sheet: Sheet, wanted: Wanted, path: str) -> None:
    height, width = len(sheet.rows), len(sheet.rows[0].texts)
    size = f"{height:,} by {width:,}" if wanted.is_matrix else f"{height:,} long"
    _notice(f"{wanted.name} from {path} is {size}{sheet.summary()}")


def _list(sheet: Sheet, wanted: Wanted, path: str) -> Sheet:
    sheet = _one_column(sheet, wanted.name)
    first, *others = sheet.rows
    if others and sheet.delimiter and not sheet.titles and first.texts == ["0"]:
        _notice(
            f"{path}: the 0 on its first line is read as an entry. If it is the title that "
            "pandas gives a Series, delete it, or save with header=False"
        )
    is_split = sheet.delimiter == "," and not wanted.decimal
    if is_split and _is_index([row.texts[0].split(",") for row in sheet.rows]):
        index, value = first.texts[0].split(",")
        raise ValueError(
            f"line {first.line}: this could be pandas' index {index} before the entry {value} "
            f"(give --decimal point), or the entry {index}.{value} (give --decimal comma)"
        )
    rows = [Cells(line, [entry]) for line, texts in _plain(sheet, wanted) for entry in texts]
    return replace(sheet, rows=rows, names=sheet.names if len(sheet.names) == len(rows) else [])


def _one_column(sheet: Sheet, name: str) -> Sheet:
    """The one column or row that can be meant."""
    titles, rows = [canonical(title)[0] for title in sheet.titles], sheet.rows
    table = [row.texts for row in rows]
    is_series = all(canonical(title)[1] is not None for title in sheet.titles) and len(rows) == 1
    # Words above a single row may be a sentence, as "my scales" is.
    is_series |= len(rows) == 1 and sheet.delimiter == " " and not PARAMETERS.keys() >= {*titles}
    if canonical(name)[0] in titles and not is_series:
        if titles.count(canonical(name)[0]) > 1:
            raise ValueError(f"line {rows[0].line}: several columns are titled {name}")
        at = titles.index(canonical(name)[0])
        sheet.leave_out("the other columns", sheet.titles[:at] + sheet.titles[at + 1 :])
        rows = [Cells(line, texts[at : at + 1] or [""]) for line, texts in rows]
        return replace(sheet, rows=rows, titles=[sheet.titles[at]])
    if not (sheet.titles or sheet.names) and sheet.delimiter.strip(" ") and _is_index(table):
        rows = [Cells(line, texts[1:]) for line, texts in rows]
        return replace(sheet, rows=rows, names=[texts[0] for texts in table])
    if name == "weights" and _is_matrix(table):
        raise ValueError(f"line {rows[0].line}: this {matrix_advice(table[-len(table[0]) :])}")
    if len(rows) == 1 and len(sheet.titles) > 1:
        texts = table[0] + [""] * (len(sheet.titles) - len(table[0]))
        rows = [Cells(rows[0].line, [text]) for text in texts]
        return replace(sheet, rows=rows, titles=sheet.names or [""], names=sheet.titles)
    widths = [len(texts) for texts in table]
    is_from_r = not (sheet.titles or sheet.names) and sheet.delimiter == " "
    is_from_r &= set(widths[:-1]) == {_R_WRITTEN_COLUMNS} and widths[-1] <= _R_WRITTEN_COLUMNS
    if len(rows) == 1 or max(widths) == 1 or is_from_r:
        return replace(
            sheet, rows=[Cells(line, [t]) for line, texts in rows for t in texts or [""]]
        )
    line, texts = next(row for row in rows if len(row.texts) > 1)
    shown = quoted((sheet.delimiter or " ").join(map(str, texts)))
    advice = f"title the column {name}"
    if name == "weights" and is_plainly_asymmetric(table):
        advice += f". Or else this {matrix_advice(table)}"
    raise ValueError(f"line {line}: {shown} is not one number; {advice}")


def _matrix(sheet: Sheet, wanted: Wanted, path: str) -> Sheet:
    rows = sheet.rows
    if len(rows) == len(rows[0].texts) == 1 and isinstance(rows[0].texts[0], str):
        notation = Notation(",", wanted.decimal or "point")
        sheet.rows = rows = _matrix_in(rows[0], notation, wanted)
    first, width = [row.texts[0] if row.texts else "" for row in rows], len(rows[-1].texts)
    if sheet.delimiter and not sheet.names and width > 1:
        is_named = is_counted(first) or sorted(first) == sorted(sheet.titles[1:])
        if not wanted.height and width == len(rows) + 1 and is_named:
            sheet.rows = [Cells(line, texts[1:]) for line, texts in rows]
            sheet.names, sheet.titles = first, sheet.titles[1:]
        elif wanted.height and not sheet.titles and counts_from(0, first):
            _notice(f"{path}: its first column is read as data, and not as pandas' index")
    if not wanted.height:
        _mirror_a_triangle(sheet)
    elif len(rows) == 1 and width == wanted.height > 1:
        sheet.rows = [Cells(rows[0].line, [text]) for text in rows[0].texts]
        sheet.names, sheet.titles = sheet.titles, sheet.names
    width = len(sheet.titles or sheet.rows[0].texts)
    for line, texts in sheet.rows:
        if len(texts) != width:
            counts = f"{len(texts)} entries, and its first has {width}"
            raise ValueError(f"line {line}: this row of {wanted.name} has {counts}")
    wanted.check_size(len(sheet.rows), width)
    return replace(sheet, rows=_plain(sheet, wanted))


def _matrix_in(cell: Cells, notation: Notation, wanted: Wanted) -> list[Cells]:
    """One cell that holds a whole matrix, in brackets or with semicolons."""
    try:
        rows = notation.matrix(wanted.name, cell.texts[0]).split(";")
    except ValueError as error:
        raise ValueError(f"line {cell.line}: {error}") from None
    return [Cells(cell.line, row.split(" ")) for row in rows]


def _mirror_a_triangle(sheet: Sheet) -> None:
    """With its diagonal. Two rows with one cell empty are more likely to lack a value."""
    order, table = len(sheet.rows), [row.texts for row in sheet.rows]
    if order < 2 or not isinstance(table[0][0] if table[0] else 0, str):
        return
    if order == 2 and [len(texts) for texts in table] != [1, 2]:
        return
    if all(len(texts) == order - k for k, texts in enumerate(table)):
        table = [[""] * k + texts for k, texts in enumerate(table)]
    table = [texts + [""] * (order - len(texts)) for texts in table]
    if any(len(texts) != order for texts in table):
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


def _is_index(table: list[list[str]]) -> bool:
    """Two columns, of which the first is pandas' index, perhaps sorted by the second."""
    is_pairs = len(table) > 1 and all(len(texts) == 2 for texts in table)
    return is_pairs and {texts[0] for texts in table} == set(map(str, range(len(table))))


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
    return is_symmetric or size not in (2, _R_WRITTEN_COLUMNS)


def _plain(sheet: Sheet, wanted: Wanted) -> list[Cells]:
    cells, name = [text for row in sheet.rows for text in row.texts], wanted.name
    if not isinstance(cells[0], str):
        return sheet.rows
    notation = Notation(sheet.delimiter.strip(" ") or ",", wanted.decimal)
    is_one_list = len(cells) == 1 and not wanted.is_matrix
    has_commas = any("," in text for text in cells)
    if has_commas:
        notation.observe(name, cells, is_list=is_one_list or sheet.delimiter == ",")
    plain = []
    for line, texts in sheet.rows:
        is_quick = not (has_commas or wanted.decimal) and _PLAIN_ROW.fullmatch(" ".join(texts))
        if is_quick and all(texts) and " " not in "".join(texts):
            plain.append(Cells(line, texts))
            continue
        try:
            if is_one_list:
                numbers = notation.numbers(name, texts[0]).split(" ")
            else:
                numbers = [notation.number(name, with_minus(from_boolean(t))) for t in texts]
            for position, number in enumerate(numbers, 1):
                to_point(number, f"entry {position} of {name}" if len(numbers) > 1 else "an entry")
        except ValueError as error:
            raise ValueError(f"line {line}: {error}") from None
        plain.append(Cells(line, numbers))
    return plain


def _notice(message: str) -> None:
    notify(message, ListNotice)
