"""`FILE:NAME` chooses an array or a sheet, and `FILE:B3:D5` or `FILE:SHEET!B3:D5` some cells."""

import os
import re
from pathlib import Path
from typing import NamedTuple

from precisecoga.cases.sources.decoding import PathLike

_RANGE = re.compile(r"(?:(.+)!)?\$?([A-Z]{1,3})\$?([1-9]\d*):\$?([A-Z]{1,3})\$?([1-9]\d*)", re.I)


class CellRange(NamedTuple):
    # The lines count from 1, and the columns from 0.
    lines: range
    columns: range

    def __str__(self) -> str:
        return ":".join(f"{column_letters(self.columns[k])}{self.lines[k]}" for k in (0, -1))


def without_part(path: PathLike) -> tuple[PathLike, str]:
    """The file, and the name after its colon, unless the colon is part of the file's own name."""
    text = os.fspath(path)
    colons = [] if Path(text).exists() else [k for k, c in enumerate(text) if c == ":"]
    is_file = (k for k in colons if text[:k] == "-" or Path(text[:k]).is_file())
    return next(((text[:k], text[k + 1 :]) for k in is_file), (path, ""))


def without_range(part: str) -> tuple[str, CellRange | None]:
    """The sheet's name, and the cells."""
    if not (found := _RANGE.fullmatch(part)):
        return part, None
    top, bottom = sorted(map(int, (found[3], found[5])))
    left, right = sorted(map(_column_index, (found[2], found[4])))
    return (found[1] or "").strip("'"), CellRange(range(top, bottom + 1), range(left, right + 1))


def chosen(names: list[str], part: str, file: str, what: str) -> str:
    if part in names or (len(names) == 1 and not part):
        return part or names[0]
    listed = ", ".join(names[:20])
    raise ValueError(f"{file}: choose one of its {what} as FILE:NAME; it has {listed or 'none'}")


def column_letters(index: int) -> str:
    """A for 0."""
    higher, last = divmod(index, 26)
    return (column_letters(higher - 1) if higher else "") + chr(ord("A") + last)


def _column_index(letters: str) -> int:
    number = 0
    for letter in letters.upper():
        number = 26 * number + ord(letter) - ord("A") + 1
    return number - 1
