"""Lines of delimited text as a grid, each cell of which is classified once."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from precisecoga.cases.matrix_files.sheet import Line, Wanted, is_year
from precisecoga.cases.sources.cells import has_decimal_commas
from precisecoga.cases.sources.kinds import EMPTY, WORD, has_figure, kinds_of
from precisecoga.cases.sources.splitting import split_line

# As the delimiter of lines whose commas may be decimal commas.
UNSPLIT = "\0"
_MOST_LINES_OF_WORDS = 20
_MARKDOWN_RULE = re.compile(r"[ :-]*\|[ :|-]*--[ :|-]*")
_RULE = re.compile(r"[\s,;]*(?:[-=_~]{3,}[\s,;+]*)+")
_UNIT = re.compile(
    r"|[(\[].{1,16}[)\]]|%|units?|USD|EUR|[$€£]"
    r"|(?:1/|per )?(?:[kmcµun]?(?:[gmslWJ]|mol|Hz|Pa)|h|d|min|days?|years?)(?:[/^].{1,6})?"
)


class GridRow(NamedTuple):
    line: int
    cells: list[str]
    kinds: str
    text: str = ""

    @property
    def is_quoted(self) -> bool:
        return self.text.count('"') >= 2 * len(self.cells)

    @property
    def filled(self) -> int:
        return len(self.kinds) - self.kinds.count(EMPTY)

    @property
    def width(self) -> int:
        """Without the empty cells at its end."""
        return len(self.kinds.rstrip(EMPTY))


def row_of(line: int, cells: list[str], text: str = "") -> GridRow:
    return GridRow(line, cells, kinds_of(cells), text)


def grid_of(lines: list[Line], delimiter: str) -> list[GridRow]:
    rows: list[GridRow] = []
    for number, text in _with_cells_whole(lines):
        if rows and _MARKDOWN_RULE.fullmatch(text):
            rows[-1] = _as_words(rows[-1])
            continue
        row = row_of(number, cells_of(text, delimiter), text.strip(" "))
        if 0 < len(rows) < _MOST_LINES_OF_WORDS and _only_underlines(row, rows):
            rows[-1] = rows[-1]._replace(line=number)
        else:
            rows.append(row)
    # R quotes its labels, and not its numbers.
    for index, row in enumerate(rows[:-1] if rows and not rows[-1].is_quoted else ()):
        if not row.is_quoted:
            continue
        if is_year(row.cells[0]) or (row.width > 1 and "," not in "".join(row.cells)):
            rows[index] = _as_words(row)
        break
    return rows


def _only_underlines(row: GridRow, above: list[GridRow]) -> bool:
    """A rule, or a row of units, below nothing but words."""
    if any(has_figure(earlier.kinds) for earlier in above) or row.line > above[-1].line + 1:
        return False
    are_units = row.width <= above[-1].width and all(map(_UNIT.fullmatch, row.cells))
    return bool(_RULE.fullmatch(row.text)) or (
        are_units and not re.search(r"[\d.]{2}|\(\d\)", row.text)
    )


def cells_of(text: str, delimiter: str) -> list[str]:
    if delimiter == UNSPLIT:
        return [text.strip().strip('"')]
    if '"' in text:
        return [cell.strip() for cell in split_line(text.strip(" "), delimiter)]
    cells = filter(None, text.split(" ")) if delimiter == " " else text.split(delimiter)
    return list(map(str.strip, cells))


def delimiter_of(lines: list[Line], wanted: Wanted) -> str:
    """By the last lines, since one may be a short row of a triangle, or end in an empty cell."""
    last = [re.sub(r'"[^"]*"', '""', text) for _, text in lines[-2:] if re.search(r"\d", text)]
    for delimiter in "\t;|":
        if any(delimiter in text for text in last):
            return delimiter
    if not any("," in text and not has_decimal_commas(text.strip()) for text in last):
        return " "
    # Without titles to count them, commas between digits may as well be decimal commas.
    with_commas = (text.strip() for _, text in lines if "," in text)
    is_doubtful = all(re.fullmatch(r"[+-]?\d*,\d+|\D.*, .*", text) for text in with_commas)
    is_doubtful &= any(re.fullmatch(r"[+-]?\d*,\d+", text.strip()) for text in last)
    return UNSPLIT if is_doubtful and not wanted.is_square and wanted.decimal != "point" else ","


def _as_words(row: GridRow) -> GridRow:
    return row._replace(kinds=re.sub(r"\S", WORD, row.kinds))


def _with_cells_whole(lines: list[Line]) -> Iterator[Line]:
    """A quoted title may have line breaks in it."""
    index = 0
    while index < len(lines):
        number, text = lines[index]
        ahead = [line.text for line in lines[index + 1 : index + 4]] if text.count('"') % 2 else []
        more = next((k for k, later in enumerate(ahead, 1) if later.count('"') % 2), 0)
        if not all(re.search(r"[^\W\d]{2}", later) for later in ahead[:more][:-1]):
            more = 0
        yield Line(number, " ".join([text, *ahead[:more]]))
        index += 1 + more
