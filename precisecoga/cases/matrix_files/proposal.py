"""A proposed layout: which rows of a grid are titles, the header and the data."""

from typing import NamedTuple

from precisecoga.cases.matrix_files.grid import GridRow
from precisecoga.cases.matrix_files.sheet import Sheet, Wanted
from precisecoga.cases.sources.parts import CellRange
from precisecoga.cases.sources.titles import canonical


class Proposal(NamedTuple):
    titles: list[GridRow]
    header: GridRow | None
    body: list[GridRow]
    # The body, with its labels apart.
    sheet: Sheet
    wanted: Wanted
    # R gives its row names no title, so that its header is one cell short.
    is_short: bool = False

    @property
    def has_known_shape(self) -> bool:
        return self.wanted.fixes_the_height(self.sheet)

    @property
    def titles_a_column(self) -> bool:
        """Whether the flag's own name stands above a column of numbers."""
        return self.wanted.name in (canonical(title)[0] for title in self.sheet.titles)

    def cells_from(self, first: GridRow) -> CellRange:
        columns = range(self.sheet.columns[0], self.sheet.columns[-1] + 1)
        return CellRange(range(first.line, self.body[-1].line + 1), columns)
