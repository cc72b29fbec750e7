"""Finding a case file's header, and what each of its columns holds."""

import csv
import re
from collections.abc import Iterable
from itertools import islice
from typing import NamedTuple

from precisecoga.cases.families import LIST_COLUMNS, Family, family_of
from precisecoga.exact import quoted

DELIMITERS = ",;\t|"
# Columns of a written table, which other commands read back.
RESULT_COLUMNS = (
    "value",
    "nearest_double",
    "error_bound",
    "digits",
    "method",
    "status",
    "inputs",
    "terms",
    "note",
)

_SINGULARS = {name.removesuffix("s"): name for name in LIST_COLUMNS}
_NUMBERED = re.compile(r"(shape|scale|rate|weight|df)s?[_.]?\[?(\d{1,9})\]?")
_LINES_SEARCHED = 1_000


class Header(NamedTuple):
    line: int
    delimiter: str
    family: Family
    width: int
    # For each column: its (number, position) pairs. Only numbered columns have several.
    columns: dict[str, list[tuple[int | None, int]]]


def canonical(title: str) -> tuple[str, int | None]:
    """A title's standard name, and its number if it is one of a series such as shape1, shape2."""
    name = re.sub(r"\s+", "_", title.strip().strip("\"'").lstrip("#").strip().lower())
    if match := _NUMBERED.fullmatch(name):
        return _SINGULARS[match[1]], int(match[2])
    return _SINGULARS.get(name, name), None


def split_line(line: str, delimiter: str) -> list[str]:
    return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])


def find_header(lines: Iterable[str], file_name: str) -> Header:
    """The first line that names the columns of a case; a title or comments may come before."""
    delimiters, nearest, commented = DELIMITERS, (0, 0, [""]), None
    for number, line in enumerate(islice(lines, _LINES_SEARCHED), 1):
        if match := re.fullmatch(r'"?sep=(.)"?[,;\t ]*\n?', line, re.I):
            delimiters = match[1]
            continue
        is_comment = line.lstrip().startswith("#")
        for delimiter in delimiters:
            titles = split_line(line, delimiter)
            names = [canonical(title)[0] for title in titles]
            if family := family_of(names):
                columns = _columns(titles, family, f"{file_name}, line {number}")
                header = Header(number, delimiter, family, len(titles), columns)
                if not is_comment:
                    return header
                commented = header  # numpy.savetxt writes its header as a comment
            known = sum(name in (*LIST_COLUMNS, "function", "x", "t", "n") for name in names)
            if known > nearest[0]:
                nearest = (known, number, names)
    if commented:
        return commented
    _, number, names = nearest
    found = f"line {number} has only {quoted(', '.join(names))}" if number else "found no header"
    raise ValueError(
        f"{file_name}: {found}. A case file needs the columns function, shapes, scales (or rates) "
        "and x; a renewal file needs weights, scales (or rates), t and n"
    )


def _columns(
    titles: list[str], family: Family, place: str
) -> dict[str, list[tuple[int | None, int]]]:
    columns: dict[str, list[tuple[int | None, int]]] = {}
    for position, title in enumerate(titles):
        name, number = canonical(title)
        if name in (*family.columns, *RESULT_COLUMNS, "regime"):
            earlier = [other for other, _ in columns.get(name, [])]
            if earlier and (number is None or None in earlier or number in earlier):
                raise ValueError(f"{place}, column {position + 1}: a second column for {name}")
        else:
            name, number = title.strip(), None
            while name in columns:
                name += "_"
        columns.setdefault(name, []).append((number, position))
    return {name: sorted(parts, key=lambda part: part[0] or 0) for name, parts in columns.items()}
