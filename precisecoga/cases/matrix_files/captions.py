"""Whether the lines above the header or the data may be left out as titles."""

import re
from itertools import pairwise

from precisecoga.cases.matrix_files.grid import GridRow
from precisecoga.cases.matrix_files.proposal import Proposal
from precisecoga.cases.matrix_files.sheet import is_whole
from precisecoga.cases.sources.kinds import DAMAGED, EMPTY, NUMBER, WORD, has_figure
from precisecoga.cases.sources.titles import canonical

_PROSE = re.compile(r"\W*[A-Z][^,;|\t]* [a-z]{2}|.*:\W*$|.*\w [a-z]+ [a-z]{2}")


def has_only_titles_above(layout: Proposal) -> bool:
    following = [*layout.titles, layout.header or layout.body[0]]
    return all(_is_a_title(a, layout, b.line > a.line + 1) for a, b in pairwise(following))


def could_lack_its_number(row: GridRow, layout: Proposal) -> bool:
    """Whether it is a label like those below it, beside an empty cell."""
    names, label = [*filter(None, layout.sheet.names)], row.cells[row.width - 1]
    is_among_labels = any(below.kinds[row.width - 1 :][:1].strip() for below in layout.body[:2])
    if not (names and is_among_labels) or row.width > layout.sheet.columns[0] or " " in label:
        return False
    is_alike = any(label.isupper() == n.isupper() and label.islower() == n.islower() for n in names)
    return len(row.cells) > row.width or (is_alike and len(label) < 4 + max(map(len, names)))


def _is_a_title(row: GridRow, layout: Proposal, is_apart: bool) -> bool:
    """It has a word, and nothing in it could be data. It is apart if a blank line follows it."""
    if WORD not in row.kinds:
        return False
    if has_figure(row.kinds):
        return _has_no_entry(row, layout, is_apart)
    if _is_prose(row, layout) or layout.has_known_shape or is_apart:
        return True
    if layout.header:
        return layout.titles_a_column or not _could_be_the_header(row, layout)
    return row is not layout.titles[-1] or not could_lack_its_number(row, layout)


def _is_prose(row: GridRow, layout: Proposal) -> bool:
    """A sentence is one cell, or has a space after each comma."""
    delimiter = layout.sheet.delimiter
    is_split = delimiter != " " and row.filled > 1
    if is_split and (delimiter != "," or re.search(r"\S,[^\s,]", row.text)):
        return False
    return bool(_PROSE.match(row.text))


def _has_no_entry(row: GridRow, layout: Proposal, is_apart: bool) -> bool:
    """Of a line with both words and numbers, such as "Run 3"."""
    over_data = "".join(row.kinds[k] for k in layout.sheet.columns if k < len(row.kinds))
    is_as_wide = row.width == layout.body[-1].width and has_figure(over_data)
    if layout.has_known_shape:
        is_above_words = layout.header is not None and NUMBER not in layout.header.kinds
        is_like_a_row = is_as_wide or DAMAGED in over_data
        return _is_prose(row, layout) or is_apart or is_above_words or not is_like_a_row
    if is_as_wide:
        return _has_whole_numbers(row) and _stands_out(row, layout, is_apart)
    if row.kinds.lstrip(EMPTY)[0] != WORD or has_figure(over_data):
        return _reads_as_text(row, layout, is_apart)
    if layout.sheet.names and row.kinds[-1] != WORD:
        return _reads_as_text(row, layout, is_apart)
    is_numbered = _has_whole_numbers(row) and row.text[0].isupper()
    return is_apart or row.kinds.count(WORD) > 1 or is_numbered


def _figures(row: GridRow) -> list[str]:
    return [cell for cell, kind in zip(row.cells, row.kinds, strict=True) if has_figure(kind)]


def _has_whole_numbers(row: GridRow) -> bool:
    return all(is_whole(text.rstrip(":.,")) for text in _figures(row))


def _stands_out(row: GridRow, layout: Proposal, is_apart: bool) -> bool:
    """From labelled rows of its own width: it alone has a blank line below it, or capitals."""
    body = layout.body
    is_alone = is_apart and body[-1].line - body[0].line == len(body) - 1
    if layout.sheet.delimiter != " ":
        return is_alone and len(body) > 1
    has_capitals = row.text[0].isupper() and row.text.istitle()
    return is_alone or (has_capitals and not any(name.istitle() for name in layout.sheet.names))


def _reads_as_text(row: GridRow, layout: Proposal, is_apart: bool) -> bool:
    """Of a line that has a number where an entry could be."""
    is_prose = _is_prose(row, layout)
    if layout.sheet.delimiter != " " and not is_prose:
        return False
    if row.kinds.lstrip(EMPTY)[0] != WORD:
        return is_apart and is_whole(_figures(row)[0])
    return is_apart or (is_prose and (_has_whole_numbers(row) or row.kinds[-1] == WORD))


def _could_be_the_header(row: GridRow, layout: Proposal) -> bool:
    """Then the line below it is a row of data, however little it looks like one."""
    is_full = all(k < row.width and row.cells[k] for k in layout.sheet.columns)
    if not (is_full and layout.header and row.width == layout.header.width):
        return False
    is_named = layout.wanted.name in (canonical(cell)[0] for cell in row.cells)
    return is_named or layout.body[-1].kinds.strip(EMPTY) != NUMBER
