"""A pandas DataFrame or a list of dicts, rewritten as CSV for the one reader."""

import math
import os
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any, Protocol, TypeAlias, TypeGuard

from precisecoga.basics.exact import quoted, to_point
from precisecoga.cases.sources import json_cases
from precisecoga.cases.sources.decoding import PathLike, TextFile, name_of
from precisecoga.rounding import exact_text


class Frame(Protocol):
    """A pandas DataFrame. To name its class would need pandas."""

    def itertuples(self, index: bool = ..., name: None = ...) -> Iterable[Any]: ...


CaseSource: TypeAlias = PathLike | Frame | Sequence[Mapping[str, object]]


def is_path(source: CaseSource) -> TypeGuard[PathLike]:
    return isinstance(source, str | os.PathLike)


def is_frame(source: object) -> bool:
    return isinstance(source, getattr(sys.modules.get("pandas"), "DataFrame", ()))


def name_of_source(source: CaseSource) -> str:
    if is_path(source):
        return name_of(source)
    return "the DataFrame" if is_frame(source) else "the list of cases"


def as_csv(
    source: Any, inputs_among: Callable[[list[str]], set[str]], *, are_doubles: bool
) -> TextFile:
    """An input's float is written out in full, unless all inputs will be read as doubles."""
    name = name_of_source(source)
    titles, rows = _of_frame(source) if is_frame(source) else _of_dicts(source)
    inputs = inputs_among(titles)

    def texts(number: int, row: Sequence[Any]) -> Iterable[str]:
        for title, cell in zip(titles, row, strict=True):
            try:
                text = _input(cell, are_doubles) if title in inputs else _other(cell)
            except ValueError as error:
                raise type(error)(f"{name}, record {number} ({title}): {error}") from None
            yield json_cases.cell_text(text)

    return json_cases.written(name, titles, (texts(k, row) for k, row in enumerate(rows, 1)))


def index_titles(frame: Any) -> list[str]:
    """Of the columns that its index becomes. One that only counts the rows becomes none."""
    index = frame.index
    if index.names == [None] and list(index) == list(range(len(index))):
        return []
    titles: list[str] = []
    for name in index.names:
        title = "index" if name is None else str(name)
        while title in (*map(str, frame.columns), *titles):
            title += "_"
        titles.append(title)
    return titles


def _of_frame(frame: Any) -> tuple[list[str], Iterable[Sequence[Any]]]:
    titles = index_titles(frame)
    levels = [frame.index.get_level_values(k) for k in range(len(titles))]
    columns = [frame.iloc[:, k] for k in range(frame.shape[1])]
    # Among words, NaN only marks an empty cell.
    columns = [
        c if c.dtype.kind == "f" else c.astype(object).where(c.notna(), None) for c in columns
    ]
    return [*titles, *map(str, frame.columns)], zip(*levels, *columns, strict=True)


def _of_dicts(records: object) -> tuple[list[str], Iterable[Sequence[Any]]]:
    if not isinstance(records, list | tuple) or not all(isinstance(r, Mapping) for r in records):
        raise ValueError(
            f"cases are a file, a pandas DataFrame or a list of dicts, not {quoted(records)}"
        )
    keys = list(dict.fromkeys(key for record in records for key in record))
    absent = [json_cases.where_absent(str(key)) for key in keys]
    return [*map(str, keys)], ([*map(record.get, keys, absent)] for record in records)


def _is_missing(cell: object) -> bool:
    pandas = sys.modules.get("pandas")
    return cell is None or any(cell is getattr(pandas, name, None) for name in ("NA", "NaT"))


def _input(cell: Any, are_doubles: bool) -> Any:
    """Text, None, or lists of them."""
    cell = cell.to_numpy() if is_frame(cell) else cell
    cell = cell.tolist() if hasattr(cell, "tolist") else cell
    if isinstance(cell, list | tuple | range):
        return [_input(entry, are_doubles) for entry in cell]
    if _is_missing(cell) or cell != cell:
        return None
    if isinstance(cell, str | bool):
        return str(cell)
    if isinstance(cell, float) and are_doubles:
        return repr(cell).removesuffix(".0")
    return _exactly(cell)


def _other(cell: Any) -> str:
    """A label, or a value to audit. Its NaN is a result, which its text must keep."""
    if _is_missing(cell):
        return ""
    if hasattr(cell, "_mpf_") and cell == cell:
        return _exactly(cell)  # its text would follow mpmath's global precision
    if hasattr(cell, "dtype") and cell.dtype.kind == "f" and not cell.ndim and cell.itemsize <= 8:
        return repr(float(cell))
    return str(cell)


def _exactly(number: object) -> str:
    point = to_point(number, "a cell")
    return str(point) if abs(point) == math.inf else exact_text(Fraction(point))
