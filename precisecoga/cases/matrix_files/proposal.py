"""A proposed layout: which rows of a grid are titles, the header and the data."""

from typing import NamedTuple

from precisecoga.cases.case_files.parts import CellRange
from precisecoga.cases.case_files.titles import canonical
from precisecoga.cases.matrix_files.grid import GridRow
from precisecoga.cases.matrix_files.sheet import UNKNOWN_HEIGHT, Sheet, Wanted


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
        """Then a row of data that was taken for a title or a header would show."""
        return self.wanted.is_matrix and self.wanted.height != UNKNOWN_HEIGHT and len(self.body) > 1

    def has_the_flags_name(self, row: GridRow) -> bool:
        return self.wanted.name in (canonical(cell)[0] for cell in row.cells)

    def cells_from(self, first: GridRow) -> CellRange:
        columns = range(self.sheet.columns[0], self.sheet.columns[-1] + 1)
        return CellRange(range(first.line, self.body[-1].line + 1), columns)
