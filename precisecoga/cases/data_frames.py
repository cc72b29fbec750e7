"""Rows of text as a pandas DataFrame, with numbers wherever that loses nothing."""

import re
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from typing import Any

from precisecoga.basics.exact import to_double, to_point
from precisecoga.cases.columns import MATRICES, Shape, shape_of
from precisecoga.cases.sources.cells import is_blank

_WHOLE = re.compile(r"0|-?[1-9]\d{0,14}", re.A)
_TRUTHS = {"True": True, "False": False}


def load_pandas() -> Any:
    try:
        import pandas
    except ImportError:
        raise ValueError("a DataFrame needs pandas: install precisecoga's pandas extra") from None
    return pandas


def given_columns(
    rows: Sequence[Mapping[str, str]], inputs: Collection[str], are_doubles: Sequence[bool]
) -> dict[str, list[Any]]:
    """The inputs and labels. `are_doubles` says for each row whether it was read as doubles."""
    columns: dict[str, list[Any]] = {}
    for title in dict.fromkeys(title for row in rows for title in row):
        texts = [row.get(title, "") for row in rows]
        columns[title] = texts
        with suppress(ValueError):  # then it stays text
            is_input = title in inputs and title != "function"
            columns[title] = _inputs(title, texts, are_doubles) if is_input else _labels(texts)
    return columns


def _inputs(name: str, texts: list[str], are_doubles: Sequence[bool]) -> list[Any]:
    if shape_of(name) is Shape.SWITCH:
        return [text == "1" for text in texts]
    if name == "n" and all(map(_WHOLE.fullmatch, texts)):
        return [*map(int, texts)]
    has_lists = name in MATRICES or any(" " in text for text in texts)
    cells: list[Any] = []
    for text, is_double in zip(texts, are_doubles, strict=True):
        if is_blank(text):
            cells.append(None if has_lists else float("nan"))
            continue
        rows = [[_double(word, is_double) for word in row.split(" ")] for row in text.split(";")]
        cells.append(rows if name in MATRICES else rows[0] if has_lists else rows[0][0])
    return cells


def _double(text: str, is_read_as_double: bool) -> float:
    point = to_point(text, "a cell")
    if (double := to_double(point)) != point and not is_read_as_double:
        raise ValueError("no double is this number")
    return double


def _labels(texts: list[str]) -> list[Any]:
    """Only what prints as the same text again, so that 007 stays as it is."""
    if all(text in _TRUTHS for text in texts):
        return [_TRUTHS[text] for text in texts]
    if all(map(_WHOLE.fullmatch, texts)):
        return [*map(int, texts)]
    numbers = [*map(float, texts)]
    return numbers if [*map(repr, numbers)] == texts else texts
