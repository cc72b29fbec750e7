"""What R's `dput` writes of a vector, a matrix or a data frame. It is parsed, and never run."""

import math
import re
from collections.abc import Iterator
from typing import NamedTuple

from precisecoga.basics import limits
from precisecoga.basics.exact import quoted
from precisecoga.cases.matrix_files.grid import row_of
from precisecoga.cases.matrix_files.labels import labelled
from precisecoga.cases.matrix_files.sheet import Cells, Sheet, Wanted

DPUT = re.compile(r"structure\(|c\(\s*(?:`[^`]*`|\"[^\"]*\"|[\w.]+)\s*=|-?\d+:-?\d+\s*$")
_TOKEN = re.compile(r"\"(?:[^\"\\]|\\.)*\"|`[^`]*`|[(),=]|[^\s(),=\"`]+|\S")
_DIMENSIONS = re.compile(r"(?:dim|\.Dim) = c\(\s*(\d+)L?,\s*(\d+)L?\)")
_SEQUENCE = re.compile(r"(?<![\w\":])(-?\d{1,7}):(-?\d{1,7})(?![\w\":])")
_OLD_NAMES = {".Dim": "dim", ".Dimnames": "dimnames", ".Names": "names"}
_HARMLESS = {"", "dim", "dimnames", "names", "row.names", "class", "assign", "contrasts"}


class _Call(NamedTuple):
    function: str
    # Each with its name, which may be empty.
    arguments: list[tuple[str, "_Call | str"]]


def from_dput(text: str, line: int, wanted: Wanted) -> Sheet:
    if match := _DIMENSIONS.search(text):
        wanted.check_size(*map(int, match.groups()))
    for first, last in _SEQUENCE.findall(text):
        length = abs(int(last) - int(first)) + 1
        wanted.check_size(math.isqrt(length) if wanted.is_matrix else length)
    tokens = (match[0] for match in _TOKEN.finditer(text))
    try:
        value, after = _parsed(next(tokens), tokens, 0)
        if after:
            raise ValueError(f"{quoted(after)} follows the object")
        return _sheet(value, line, wanted)
    except (ValueError, KeyError, IndexError) as error:
        raise ValueError(
            f"line {line}: this is no vector, matrix or data frame of numbers from dput ({error})"
        ) from None


def _parsed(token: str, tokens: Iterator[str], depth: int) -> tuple[_Call | str, str]:
    """The expression that begins with the token, and the token after it."""
    if (after := next(tokens, "")) != "(":
        return token, after
    if depth > limits.MAX_JSON_DEPTH:
        raise ValueError("it is nested too deep")
    call = _Call(token, [])
    while after != ")":
        name, (value, after) = "", _parsed(next(tokens, ""), tokens, depth + 1)
        if after == "=" and isinstance(value, str):
            name, (value, after) = value.strip('`"'), _parsed(next(tokens, ""), tokens, depth + 1)
        if after not in (",", ")"):
            raise ValueError("a bracket never closes")
        call.arguments.append((name, value))
    return call, next(tokens, "")


def _entries(value: _Call | str) -> list[str]:
    if isinstance(value, _Call):
        if value.function != "c":
            raise ValueError(f"it holds a {quoted(value.function)}")
        return [entry for _, part in value.arguments for entry in _entries(part)]
    if match := _SEQUENCE.fullmatch(value):
        first, last = map(int, match.groups())
        step = 1 if first <= last else -1
        return [*map(str, range(first, last + step, step))]
    return [] if value == "NULL" else [re.sub(r"^(-?\d+)L$", r"\1", value.strip('"'))]


def _sheet(value: _Call | str, line: int, wanted: Wanted) -> Sheet:
    given: dict[str, _Call | str] = {}
    if isinstance(value, _Call) and value.function == "structure":
        given = {_OLD_NAMES.get(name, name): part for name, part in value.arguments}
        value = given[""]
    if unknown := given.keys() - _HARMLESS:
        raise ValueError(f"it has the attribute {quoted(min(unknown))}")
    parts = value.arguments if isinstance(value, _Call) else []
    names = _entries(given["names"]) if "names" in given else [name for name, _ in parts]
    if isinstance(value, _Call) and value.function == "list":
        return _data_frame(value, given, names, line, wanted)
    entries = _entries(value)
    if "dim" not in given:
        return Sheet([Cells(line, [entry]) for entry in entries], names=names if all(names) else [])
    height, width = [*map(int, _entries(given["dim"])), 1][:2]
    if height * width != len(entries):
        raise ValueError("its dim does not fit its entries")
    sheet = Sheet([Cells(line, entries[k::height]) for k in range(height)])
    if isinstance(dimnames := given.get("dimnames"), _Call):
        sheet.names, sheet.titles = [*(_entries(part) for _, part in dimnames.arguments), []][:2]
    return sheet


def _data_frame(
    value: _Call, given: dict[str, _Call | str], names: list[str], line: int, wanted: Wanted
) -> Sheet:
    columns, labels = (
        [_entries(part) for _, part in value.arguments],
        _entries(given.get("row.names", "NULL")),
    )
    rows = [row_of(line, list(row)) for row in zip(*columns, strict=True)]
    sheet = labelled(rows, names, wanted)
    sheet.names = sheet.names or (labels if labels[:1] != ["NA"] else [])
    return sheet
