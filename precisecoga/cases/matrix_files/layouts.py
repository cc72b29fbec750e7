"""Telling titles and a header from the data: propose a few layouts, and test each strictly.

The only layout that fits is taken. Whatever is not shown to be a title or a label stays among the
data, where anything but a number ends the read with its place.
"""

from collections.abc import Callable, Iterator
from itertools import pairwise, takewhile

from precisecoga.cases.matrix_files.captions import has_only_titles_above
from precisecoga.cases.matrix_files.grid import GridRow
from precisecoga.cases.matrix_files.headers import is_a_header, may_be_a_title_too, may_be_an_entry
from precisecoga.cases.matrix_files.labels import labelled
from precisecoga.cases.matrix_files.proposal import Proposal
from precisecoga.cases.matrix_files.sheet import Cells, Sheet, Title, Wanted, is_year
from precisecoga.cases.sources.kinds import NUMBER, WORD, has_figure
from precisecoga.cases.sources.parts import CellRange

_MOST_TITLES, _MOST_TITLES_WITH_NUMBERS = 1000, 20


class Ambiguous(ValueError):
    """Its arguments are the ranges of cells that each reading would take."""


def only_reading(
    rows: list[GridRow], delimiter: str, wanted: Wanted, finish: Callable[[Sheet], Sheet]
) -> Sheet:
    """`finish` gives a sheet the wanted shape and plain numbers, or names a cell that is none."""
    readings: dict[CellRange, Sheet] = {}
    refusals: dict[CellRange, tuple[bool, ValueError]] = {}
    for layout in _layouts(rows, delimiter, wanted):
        cells, header = layout.cells_from(layout.body[0]), layout.header
        if cells in (*readings, *refusals) or not has_only_titles_above(layout):
            continue
        try:
            readings[cells] = finish(_with_notes(layout))
        except ValueError as refusal:
            is_far_fetched = header is not None and NUMBER in header.kinds
            refusals[cells] = is_far_fetched, refusal
        else:
            if header and may_be_an_entry(header, layout):
                raise Ambiguous(cells, layout.cells_from(header))
    if len(readings) > 1:
        raise Ambiguous(*readings)
    if not readings:  # the nearest layout is the one that got furthest down the file
        raise min(refusals.values(), key=lambda found: found[0])[1]
    return next(iter(readings.values()))


def _layouts(rows: list[GridRow], delimiter: str, wanted: Wanted) -> Iterator[Proposal]:
    """Those with the most lines above the data come first, and the last has none."""
    for start in _possible_starts(rows):
        above, body = rows[:start], rows[start:]
        headed = _headed(above, body, delimiter, wanted) if above else []
        yield from headed
        if not headed or may_be_a_title_too(above[-1], headed[0]):
            yield Proposal(above, None, body, labelled(body, [], wanted, delimiter), wanted)


def _possible_starts(rows: list[GridRow]) -> list[int]:
    """Of the data. Titles have words, and at most one line of them looks like the last row."""
    with_words = list(takewhile(lambda row: WORD in row.kinds, rows[:_MOST_TITLES]))
    figures = [k for k, row in enumerate(with_words) if has_figure(row.kinds)]
    like_data = [k for k in figures if rows[k].kinds == rows[-1].kinds]
    deepest = min([len(with_words), *figures[_MOST_TITLES_WITH_NUMBERS:], *like_data[1:]]) + 1
    first = min(figures, default=len(with_words))
    return sorted({0, *range(max(first - 2, 0), min(deepest + 1, len(rows)))}, reverse=True)


def _headed(
    above: list[GridRow], body: list[GridRow], delimiter: str, wanted: Wanted
) -> list[Proposal]:
    *titles, header = above
    missing, found = max(row.width for row in body) - header.width, []
    if delimiter != " " or not missing:
        sheet = labelled(body, header.cells, wanted, delimiter)
        found.append(Proposal(titles, header, body, sheet, wanted))
    if missing == 1 and header.cells[0] and header.cells[-1]:
        sheet = labelled(body, ["", *header.cells], wanted, delimiter)
        found.append(Proposal(titles, header, body, sheet, wanted, is_short=True))
    return [layout for layout in found if is_a_header(header, layout)]


def _with_notes(layout: Proposal) -> Sheet:
    sheet, first = layout.sheet, layout.body[0]
    for row, below in pairwise([*layout.titles, layout.header or first]):
        text = " ".join(filter(None, row.cells))
        cells = 1 if sheet.delimiter == " " else row.filled
        sheet.captions.append(Title(row.line, text, below.line > row.line + 1, cells))
    if not layout.header and sheet.names[:1] == [""] and len(sheet.columns) == 1:
        title = "".join(sheet.rows[0].texts)
        if title == "0" or is_year(title):
            raise ValueError(f"line {first.line}: {title} is the title of a column")
    if (
        len(layout.body) == 1
        and not (sheet.titles or sheet.names)
        and first.cells[0]
        and first.text
    ):
        sheet.rows = [Cells(first.line, [first.text.rstrip(",;").strip('" ')])]
        sheet.delimiter = ","
    return sheet
