"""The lists and matrices of a command's flags, as the plain text of a table's cells."""

import re
from collections.abc import Mapping
from typing import Any

from precisecoga.basics import limits
from precisecoga.basics.exact import to_point
from precisecoga.cases.columns import MATRICES, PARAMETERS, SCALARS, Shape, shape_of
from precisecoga.cases.matrix_files.matching import match_labels
from precisecoga.cases.matrix_files.reading import describe, read_sheet
from precisecoga.cases.matrix_files.sheet import UNKNOWN_HEIGHT, ListNotice, Sheet, Wanted
from precisecoga.cases.references import reference_to
from precisecoga.cases.sources.cells import IDENTITY
from precisecoga.rounding import exact_text
from precisecoga.system.notices import notify

_ONE = {"shapes": "shape", "weights": "weight", "df": "df"}


def read_flags(
    given: Mapping[str, str], encoding: str | None, decimal: str | None, names_files: bool = True
) -> dict[str, list[str]]:
    """The text of each flag's numbers; a matrix is one text, or else names its file."""
    squares = {name for name in given if shape_of(name) is Shape.MATRIX}
    sheets = _sheets(given, squares, encoding, decimal)
    ordered = {n: s for n, s in sheets.items() if n in PARAMETERS and n not in SCALARS}
    moved = match_labels(ordered, squares & ordered.keys())
    lists = {}
    for name, text in given.items():
        if name not in sheets:
            lists[name] = [IDENTITY]
            continue
        rows = sheets[name].rows
        is_large = names_files and len(rows) * len(rows[0].texts) > limits.MAX_ENTRIES_IN_A_CELL
        # Reading the file again must give the same numbers, without these flags.
        is_as_saved = text.startswith("@") and not (name in moved or encoding or decimal)
        if name not in MATRICES:
            lists[name] = [_spelled(entry) for _, (entry,) in rows]
        elif is_large and is_as_saved and (found := reference_to(text[1:], sheets[name])):
            lists[name] = [str(found)]
        else:
            lists[name] = [";".join(" ".join(map(_spelled, texts)) for _, texts in rows)]
    return lists


def _sheets(
    given: Mapping[str, str], squares: set[str], encoding: str | None, decimal: str | None
) -> dict[str, Sheet]:
    """A design comes last, since the square matrices give its height."""
    sheets: dict[str, Sheet] = {}
    for name in sorted(given, key=lambda name: shape_of(name) is Shape.COLUMNS):
        if name in squares and given[name].strip().lower() == IDENTITY:
            continue
        heights = [len(sheets[other].rows) for other in sheets if other in squares]
        height = next(iter(heights), UNKNOWN_HEIGHT) if shape_of(name) is Shape.COLUMNS else None
        wanted = Wanted(name, name in MATRICES, height, encoding, decimal)
        sheets[name] = read_sheet(given[name], wanted)
        if given[name].startswith("@"):
            describe(sheets[name], wanted, given[name][1:])
        elif name in ("shapes", "weights") or (name == "df" and "ncp" not in given):
            _note_a_zero_before_a_comma(name, given[name])
    return sheets


def _note_a_zero_before_a_comma(name: str, text: str) -> None:
    """Where 0,5 is how people write a half."""
    if found := re.search(r"(?<![\w.+])0,(\d+)(?![\w.])", text):
        notify(
            f"a comma separates, so {found[0]} in --{name} is two terms, and a {_ONE[name]} of 0 "
            f"drops out. For one term, write 0.{found[1]}",
            ListNotice,
        )


def _spelled(entry: Any) -> str:
    """An entry of a sheet as exact text."""
    if isinstance(entry, str):
        return entry
    point = to_point(entry, "an entry")
    return str(point) if isinstance(point, float) else exact_text(point)
