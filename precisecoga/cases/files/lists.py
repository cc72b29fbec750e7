"""A list or a matrix from a flag: written out, or `@FILE`."""

import math
import warnings

from precisecoga.basics.exact import MATRIX_ADVICE, quoted, to_point
from precisecoga.cases.files.cells import (
    Notation,
    holds_numbers,
    plain_number,
    split_list,
    with_minus,
)
from precisecoga.cases.files.displays import Cells
from precisecoga.cases.files.grid import Grid, opened_grid
from precisecoga.cases.files.splitting import counts_from
from precisecoga.cases.files.titles import canonical

_R_WRITTEN_COLUMNS = 5


class ListNotice(UserWarning):
    """An entry may be a title, or the name of a row."""


def read_list(
    text: str, name: str, encoding: str | None = None, decimal: str | None = None
) -> list[str]:
    """Plain text for each number. On the command line a comma always separates."""
    if not text.startswith("@"):
        return [plain_number(part) for part in split_list(text)]
    with opened_grid(text[1:], encoding, decimal) as grid:
        cells = _entries(grid, name)
        if len(cells) > 1 and grid.delimiter and not grid.titles and grid.rows[0].texts == ["0"]:
            _notice(
                f"{text[1:]}: the 0 on its first line is read as an entry. If it is the title that "
                "pandas gives a Series, delete it, or save with header=False"
            )
        if not decimal and len(cells) > 1 and _is_index([c.texts[0].split(",") for c in cells]):
            index, value = cells[0].texts[0].split(",")
            raise ValueError(
                f"line {cells[0].line}: this could be pandas' index {index} before the entry "
                f"{value} (give --decimal point), or the entry {index}.{value} "
                "(give --decimal comma)"
            )
        return [n for row in _plain(cells, grid, name, decimal) for n in row]


def read_matrix(
    text: str,
    name: str,
    encoding: str | None = None,
    decimal: str | None = None,
    height: int | None = None,
) -> str:
    """Its plain text. It is square, unless `height` says how many rows it has."""
    if not text.startswith("@"):
        return Notation(",", "point").matrix(name, text.strip())
    # One column of decimal commas would not be square, so there the commas separate.
    with opened_grid(text[1:], encoding, decimal or (None if height else "point")) as grid:
        rows = _without_names(grid.rows)
        if len(rows) == len(rows[0].texts) == 1:
            return Notation(",", decimal or "point").matrix(name, rows[0].texts[0])
        titles = grid.titles[-len(rows) :]
        if not height and titles != grid.names and sorted(titles) == sorted(grid.names):
            raise ValueError(f"line {rows[0].line}: the rows are not in the order of the columns")
        width, first = len(rows[-1].texts), [row.texts[0] for row in rows]
        if not grid.titles and len(rows) - 1 == (height or width) and counts_from(0, rows[0].texts):
            rows = rows[1:]  # pandas' numbered columns
        elif not grid.titles and grid.delimiter == "," and width > 1 and counts_from(0, first):
            if height:
                _notice(f"{text[1:]}: its first column is read as data, and not as pandas' index")
            elif width == len(rows) + 1:
                rows = [Cells(line, texts[1:]) for line, texts in rows]
        for line, texts in rows:
            if len(texts) != len(rows[0].texts):
                counts = f"{len(texts)} entries, and its first has {len(rows[0].texts)}"
                raise ValueError(f"line {line}: this row of {name} has {counts}")
        return ";".join(map(" ".join, _plain(rows, grid, name, decimal)))


def _entries(grid: Grid, name: str) -> list[Cells]:
    """The one column or row that can be meant."""
    titles, wanted = [canonical(title)[0] for title in grid.titles], canonical(name)[0]
    if wanted in titles:
        return [Cells(line, [texts[titles.index(wanted)]]) for line, texts in grid.rows]
    rows = _without_names(grid.rows)
    table = [row.texts for row in rows]
    if not grid.titles and grid.delimiter not in ("", " ") and _is_index(table):
        return [Cells(line, texts[1:]) for line, texts in rows]
    if name == "weights" and _is_matrix(table):
        raise ValueError(f"line {rows[0].line}: this {MATRIX_ADVICE}")
    widths = [len(texts) for texts in table]
    is_from_r = (
        not grid.titles and grid.delimiter == " " and set(widths[:-1]) == {_R_WRITTEN_COLUMNS}
    )
    if len(rows) == 1 or max(widths) == 1 or (is_from_r and widths[-1] <= _R_WRITTEN_COLUMNS):
        return [Cells(line, [text]) for line, texts in rows for text in texts or [""]]
    line, texts = next(row for row in rows if len(row.texts) > 1)
    shown = quoted((grid.delimiter or " ").join(texts))
    raise ValueError(f"line {line}: {shown} is not one number; title the column {name}")


def _without_names(rows: list[Cells]) -> list[Cells]:
    """Without the columns that hold no number at all, if another does."""
    if len({len(row.texts) for row in rows}) > 1:
        return [Cells(line, texts if texts[-1] else texts[:-1]) for line, texts in rows]
    columns = zip(*(row.texts for row in rows), strict=True)
    kept = [k for k, column in enumerate(columns) if any(map(_is_entry, column))]
    if len(rows) == 1 and kept:
        kept = list(range(kept[0], len(rows[0].texts)))  # a lone row loses no bad entry
    return [Cells(line, [texts[k] for k in kept]) for line, texts in rows] if kept else rows


def _is_entry(text: str) -> bool:
    return holds_numbers(text) or text.lower().lstrip("+-") in ("inf", "nan", "na")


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


def _plain(rows: list[Cells], grid: Grid, name: str, decimal: str | None) -> list[list[str]]:
    notation = Notation(grid.delimiter.strip(" ") or ",", decimal)
    cells = [text for row in rows for text in row.texts]
    notation.observe(name, cells, is_list=len(cells) == 1 or grid.delimiter == ",")
    plain = []
    for line, texts in rows:
        try:
            if len(cells) == 1:
                plain.append(notation.numbers(name, texts[0]).split(" "))
            else:
                plain.append([notation.number(name, with_minus(text)) for text in texts])
            for position, number in enumerate(plain[-1], 1):
                to_point(number, f"entry {position} of {name}" if len(texts) > 1 else "an entry")
        except ValueError as error:
            raise ValueError(f"line {line}: {error}") from None
    return plain


def _notice(message: str) -> None:
    warnings.warn(message, ListNotice, stacklevel=3)
