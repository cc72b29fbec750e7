"""Whether the row above the data may be left out as its header."""

import re
from itertools import pairwise

from precisecoga.cases.matrix_files.captions import could_lack_its_number
from precisecoga.cases.matrix_files.grid import GridRow
from precisecoga.cases.matrix_files.labels import are_distinct
from precisecoga.cases.matrix_files.proposal import Proposal
from precisecoga.cases.matrix_files.sheet import is_whole, is_year
from precisecoga.cases.sources.kinds import (
    EMPTY,
    NUMBER,
    WORD,
    has_figure,
    is_short,
    may_be_a_label,
)
from precisecoga.cases.sources.splitting import counts_from, is_counted


def is_a_header(header: GridRow, layout: Proposal) -> bool:
    sheet, kinds = layout.sheet, EMPTY * layout.is_short + header.kinds
    over_data = {(kinds[k:] or EMPTY)[0] for k in sheet.columns}
    is_lone = header.filled == 1 and not layout.titles_a_column
    if EMPTY in over_data and (is_lone or over_data == {EMPTY} or sheet.columns[-1] >= len(kinds)):
        return False
    if not any(any(texts[:1]) for _, texts in sheet.rows):  # a margin, or a missing regressor
        return bool(layout.wanted.height) and over_data == {WORD}
    if layout.is_short and not _may_have_row_names(header, layout):
        return False
    if over_data <= {WORD, EMPTY}:
        return True
    if layout.has_known_shape:
        return _are_numbers_labels(kinds, layout)
    are_labels = sheet.has_index and all(map(may_be_a_label, sheet.titles))
    return are_labels or layout.titles_a_column


def may_be_an_entry(header: GridRow, layout: Proposal) -> bool:
    """A number under an empty corner may be the name of a Series, or an entry without its label."""
    titles, names = layout.sheet.titles, layout.sheet.names
    ends_in_a_word = header.kinds[header.width - 1] == WORD
    if layout.has_known_shape or layout.titles_a_column or ends_in_a_word:
        return False
    return not (counts_from(0, titles) or is_year(titles[0]) or all(map(is_whole, names)))


def may_be_a_title_too(header: GridRow, layout: Proposal) -> bool:
    """A short header over a design's whole numbers may be a title, and they a regressor."""
    names, wanted = layout.sheet.names, layout.wanted
    is_quoted = layout.body[0].text.startswith('"')
    if not (layout.is_short and wanted.height and all(map(is_whole, names))) or is_quoted:
        return layout.is_short and wanted.is_square
    return not is_counted(names) or bool(re.match(r"[A-Z][a-z]+(?: [a-z]|$)", header.text))


def _may_have_row_names(header: GridRow, layout: Proposal) -> bool:
    """In the first column, under a header that is one cell short."""
    names, body, wanted = layout.sheet.names, layout.body, layout.wanted
    if wanted.is_square or all(row.kinds[0] != NUMBER or row.text[0] == '"' for row in body):
        is_from_r = header.is_quoted or header.text in ("x", "V1", wanted.name)
        return wanted.is_matrix or is_from_r or not could_lack_its_number(header, layout)
    if layout.sheet.delimiter not in " \t" or len(body) < 2:
        return is_counted(layout.sheet.titles) and wanted.is_matrix
    may_be_numbered = bool(wanted.height) and all(map(is_whole, names)) and are_distinct(names)
    return header.line + 1 == body[0].line and (is_counted(names) or may_be_numbered)


def _are_numbers_labels(kinds: str, layout: Proposal) -> bool:
    """Of the header of a matrix. Its numbers are labels only with evidence."""
    sheet, start = layout.sheet, layout.sheet.columns[0]
    if has_figure(kinds[:start]):
        return False
    if NUMBER not in kinds or WORD in kinds[start:] or is_counted(sheet.titles):
        return True
    if sheet.has_index and (layout.wanted.height or NUMBER not in layout.body[-1].kinds[:start]):
        return True
    return _are_unlike_the_entries(layout)


def _are_unlike_the_entries(layout: Proposal) -> bool:
    """A symmetric matrix that lacks its first entry also has the same numbers along two sides."""
    sheet, titles, names = layout.sheet, layout.sheet.titles, layout.sheet.names
    has_two_sides = sheet.has_index or sorted(titles) == sorted(names)
    labels = [titles, names] if has_two_sides and not is_counted(names) else [titles]
    are_whole = all(is_whole(text) for texts in labels for text in texts)
    if are_whole and not any(map(is_whole, sheet.rows[-1].texts)):
        return are_distinct(titles)
    return has_two_sides and (are_whole or titles == names) and all(map(_are_rising, labels))


def _are_rising(texts: list[str]) -> bool:
    are_short = len(texts) > 1 and all(map(is_short, texts))
    return are_short and all(float(a) < float(b) for a, b in pairwise(texts))
