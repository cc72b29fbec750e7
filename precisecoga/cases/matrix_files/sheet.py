"""The numbers of a list or a matrix in a file, with the labels that stood beside them."""

import math
import re
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from precisecoga.basics import limits
from precisecoga.basics.exact import quoted
from precisecoga.basics.matrices import check_order
from precisecoga.cases.columns import PARAMETERS
from precisecoga.errors import LimitExceeded

UNKNOWN_HEIGHT = -1


class ListNotice(UserWarning):
    """What was taken from a file, and what was left out."""


class Line(NamedTuple):
    number: int
    text: str


class Title(NamedTuple):
    """A line above the numbers that is left out."""

    line: int
    text: str
    # Whether a blank line follows it.
    is_apart: bool = False
    cells: int = 1


class Cells(NamedTuple):
    line: int
    # Text, or the numbers of a binary array.
    texts: list[Any]


class Wanted(NamedTuple):
    """What a flag asks of its file."""

    name: str
    is_matrix: bool = False
    # Of a matrix that need not be square.
    height: int | None = None
    encoding: str | None = None
    decimal: str | None = None

    @property
    def is_square(self) -> bool:
        return self.is_matrix and not self.height

    def fixes_the_height(self, sheet: "Sheet") -> bool:
        """Then a row of data that was taken for a title or a header would show."""
        return self.is_matrix and self.height != UNKNOWN_HEIGHT and len(sheet.rows) > 1

    def check_size(self, *sizes: int, is_array: bool = False) -> None:
        """As soon as a file shows its size, before it is read."""
        if self.is_matrix or (len(sizes) > 1 and min(sizes) > 2):
            check_order(max(sizes, default=1), self.name, is_array=is_array)
        if not self.is_matrix and math.prod(sizes) > self.most_entries:
            raise LimitExceeded(f"{self.name} is past the limit of {self.most_entries:,} entries")

    @property
    def most_entries(self) -> int:
        return limits.MAX_TERMS if self.name in PARAMETERS else limits.MAX_GRID_POINTS


@dataclass
class Sheet:
    """Every cell of a file is in `rows`, is a title or a label, or is named in `left_out`."""

    rows: list[Cells]
    # One for each column and for each row, or none.
    titles: list[str] = field(default_factory=list)
    names: list[str] = field(default_factory=list)
    captions: list[Title] = field(default_factory=list)
    # Further columns of labels, and the columns of words that a title has set aside.
    beside: list[list[str]] = field(default_factory=list)
    left_out: list[str] = field(default_factory=list)
    # Empty if the format left no doubt of what a row and a cell are.
    delimiter: str = ""
    # Whether labels stood under an empty corner, or under the title of an index.
    has_index: bool = False
    # Where the numbers stood in their rows.
    columns: list[int] = field(default_factory=list)
    # A large matrix of doubles, of which the rows are views.
    array: Any = None

    def leave_out(self, what: str, texts: list[str]) -> None:
        if any(texts):
            self.left_out.append(f"{what} {quoted(', '.join(texts))}")

    def leave_out_titles(self, lines: list[Line]) -> None:
        following = [number for number, _ in lines[1:]] + [row.line for row in self.rows[:1]]
        for (number, text), below in zip(lines, following, strict=False):
            self.captions.append(Title(number, text.strip(), below > number + 1))

    def summary(self) -> str:
        titles = [f"the title {quoted(title.text)}" for title in self.captions]
        labels = Sheet([], left_out=titles + self.left_out)
        labels.leave_out("the column labels", self.titles)
        labels.leave_out("the row labels", self.names)
        return f"; left out {'; '.join(labels.left_out)}" if labels.left_out else ""


def is_whole(text: str) -> bool:
    return bool(re.fullmatch(r"[+-]?\d+", text))


def is_year(text: str) -> bool:
    return bool(re.fullmatch(r"(?:19|20)\d\d", text))
