"""Which columns of some rows hold labels. A number is a label only with evidence."""

import re
from typing import NamedTuple

from precisecoga.cases.matrix_files.grid import GridRow
from precisecoga.cases.matrix_files.sheet import Cells, Sheet, Wanted, is_whole
from precisecoga.cases.sources.kinds import DAMAGED, EMPTY, NUMBER, WORD, is_a_code, kind_of
from precisecoga.cases.sources.splitting import counts_from, is_counted

# What pandas, readr and jsonlite call an index that had no title.
_INDEX_TITLE = re.compile(r"Unnamed: \d+(?:\.\d+)?|\.\.\.1|_row|level_0|row\.?names?", re.I)
_DATE = re.compile(r"\d{4}-\d\d(?:-\d\d(?:[ T][\d:]+)?)?")
# Over 1, 2, 3, ..., these are row numbers. Any other title makes that a trend.
_ROW_NUMBERS = ("index", "id", "row", "obs", "no", "nr", "#")


class _Column(NamedTuple):
    position: int
    # None without a header.
    title: str | None
    kinds: set[str]


def labelled(rows: list[GridRow], header: list[str], wanted: Wanted, delimiter: str = "") -> Sheet:
    """The labels apart from the numbers. `header` is empty, or has a title for each column."""
    sheet, columns = Sheet([], delimiter=delimiter), _columns(rows, header)
    for column in columns:
        texts = _labels_in(column, columns, rows, header, wanted, sheet)
        if texts is None:
            sheet.columns.append(column.position)
            continue
        sheet.has_index |= not sheet.columns and _is_an_index(column.title, texts, wanted)
        if sheet.names:
            sheet.leave_out("the labels", [column.title or "", *texts])
            sheet.beside.append(texts)
        else:
            sheet.names = texts
    kept = sheet.columns = sheet.columns or [columns[-1].position]
    if len(rows) == 1:  # a lone row has no empty column, but missing entries
        kept = sheet.columns = list(range(kept[0], kept[-1] + 1))
    sheet.rows = [
        Cells(row.line, [row.cells[k] for k in kept if k < len(row.cells)]) for row in rows
    ]
    sheet.titles = [header[k] if k < len(header) else "" for k in kept] if any(header) else []
    return sheet


def _labels_in(
    column: _Column,
    columns: list[_Column],
    rows: list[GridRow],
    header: list[str],
    wanted: Wanted,
    sheet: Sheet,
) -> list[str] | None:
    """None for a column of data. `sheet` has the columns of data to its left."""
    is_first = column is columns[0] and len(columns) > 1
    is_words = NUMBER not in column.kinds and len(columns) > 1
    if not (is_first or is_words or (column.title is not None and not sheet.columns)):
        return None
    texts = [(cells[column.position :] or [""])[0] for _, cells, *_ in rows]
    # Without a delimiter, a row that lacks its label slips to the left.
    is_ragged = sheet.delimiter == " " and rows[0].width < rows[-1].width
    is_words &= not (is_ragged and column.kinds == {DAMAGED, WORD})
    if is_words and _are_names(column, texts, wanted, bool(sheet.columns)):
        return texts
    if column is columns[-1] or sheet.columns:
        return None
    is_index = _is_an_index(column.title, texts, wanted)
    is_index |= is_first and _numbers_the_rows(texts, rows, header, wanted, sheet, columns)
    return texts if is_index else None


def _columns(rows: list[GridRow], header: list[str]) -> list[_Column]:
    """Without those that are margins."""
    patterns = {row.kinds for row in rows}
    columns = []
    for k in range(max(len(header), *map(len, patterns))):
        kinds = {pattern[k] for pattern in patterns if k < len(pattern)} - {EMPTY}
        title = (header[k] if k < len(header) else "") if header else None
        if kinds or title:
            columns.append(_Column(k, title, kinds))
    return columns or [_Column(0, None, set())]


def _are_names(column: _Column, texts: list[str], wanted: Wanted, is_after_data: bool) -> bool:
    """Of a column without numbers."""
    if len(texts) == 1 and is_after_data:
        return not column.kinds and not wanted.is_matrix and column.title == ""
    filled = [text for text in texts if text]
    if not filled:
        return not wanted.is_matrix
    if column.kinds == {DAMAGED} and not all(map(is_a_code, filled)):
        return wanted.is_square and not is_after_data and are_distinct(texts) and len(texts) > 1
    # Words that repeat are a factor, which a design would lose.
    return not wanted.is_matrix or are_distinct(filled) or (wanted.is_square and is_after_data)


def _is_an_index(title: str | None, texts: list[str], wanted: Wanted) -> bool:
    """By its title, or the lack of one; or a column of dates."""
    if title is None:
        return False
    if all(map(_DATE.fullmatch, texts)) and are_distinct(texts):
        return True
    if title == "X" and wanted.height and counts_from(1, texts):
        raise ValueError(
            "line 1: the column X could be a trend, or the row numbers that read.csv calls "
            "so; give it another title, or delete it"
        )
    if title.lower() in _ROW_NUMBERS and are_distinct(texts) and all(map(is_whole, texts)):
        return is_counted(texts) or title.lower() in _ROW_NUMBERS[:2]
    if any(re.fullmatch(r"-?\d*\.\d+", t) for t in texts) and WORD in map(kind_of, texts):
        return False  # rows without a label have slipped to the left
    return not title or bool(_INDEX_TITLE.fullmatch(title))


def _numbers_the_rows(
    texts: list[str],
    rows: list[GridRow],
    header: list[str],
    wanted: Wanted,
    sheet: Sheet,
    columns: list[_Column],
) -> bool:
    """By its entries: quoted as R's row names are, a count, or the same as the column labels."""
    if not header and all(row.text[:1] == '"' and row.text.count('"') == 2 for row in rows):
        return "," not in "".join(texts)
    if wanted.is_square and sheet.delimiter and len(columns) == len(rows) + 1:
        return is_counted(texts) or sorted(texts) == sorted(c.title or "" for c in columns[1:])
    # pandas' index, perhaps sorted by the values.
    is_a_pair = len(columns) == 2 and len(rows) > 1 and WORD not in columns[1].kinds
    is_a_series = is_a_pair and not (wanted.is_matrix or header) and sheet.delimiter.strip(" ")
    return bool(is_a_series) and set(texts) == set(map(str, range(len(rows))))


def are_distinct(texts: list[str]) -> bool:
    return len(set(texts)) == len(texts)
