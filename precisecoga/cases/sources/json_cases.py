"""JSON and JSON Lines, rewritten as CSV for the one reader. No number passes through a float."""

import csv
import io
import json
import re
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice
from typing import Any

from precisecoga.cases.columns import PARAMETERS
from precisecoga.cases.sources.decoding import TextFile, scratch_copy
from precisecoga.cases.sources.json_text import parse_json
from precisecoga.cases.sources.titles import canonical

_START = re.compile(r'\s*(?:\[\s*)?\{\s*"')
_REMARKS = re.compile(r"^[ \t\ufeff]*(?://|#|```).*|^\ufeff", re.M)
_ADVICE = "JSON cases are a list of objects, an object of columns, or one object a line"


def is_json(file: TextFile) -> bool:
    return bool(_START.match(_REMARKS.sub("", file.head())))


def as_csv(file: TextFile) -> TextFile:
    records = _records(file)
    titles = list(dict.fromkeys(title for record in records() for title in record))
    absent = list(map(where_absent, titles))
    rows = (map(cell_text, map(record.get, titles, absent)) for record in records())
    return written(file.name, titles, rows)


def written(name: str, titles: list[str], rows: Iterable[Iterable[str]]) -> TextFile:
    def pieces() -> Iterator[bytes]:
        lines = chain([titles], rows)
        while some := list(islice(lines, 64)):
            csv.writer(text := io.StringIO()).writerows(some)
            yield text.getvalue().encode(errors="backslashreplace")

    return TextFile(name, "utf-8", scratch_copy(pieces(), name))


def where_absent(title: str) -> str | None:
    """A record may leave out a parameter whose cell in a table must not be empty."""
    found = PARAMETERS.get(canonical(title)[0])
    return str(found.default) if found and found.default and not found.is_optional else None


def parsed(file: TextFile) -> Any:
    return parse_json(_REMARKS.sub("", file.text()), file.name, numbers_as_text=True)


def _records(file: TextFile) -> Callable[[], Iterable[dict[str, Any]]]:
    def by_line() -> Iterator[dict[str, Any]]:
        for number, line in enumerate(file.lines(), 1):
            if _REMARKS.sub("", line).strip():
                record = parse_json(line, file.name, number, numbers_as_text=True)
                yield _object(record, f"{file.name}, line {number}")

    if _REMARKS.sub("", file.head()).lstrip().startswith("{"):
        lines = (_REMARKS.sub("", line).strip() for line in file.lines())
        first, *more = islice(filter(None, lines), 2)
        if more and first.endswith("}"):
            return by_line
    records = listed(parsed(file), file.name)
    return lambda: (_object(r, f"{file.name}, record {k}") for k, r in enumerate(records, 1))


def listed(data: Any, name: str) -> list[Any]:
    """The records of each layout that pandas, jsonlite or a person writes."""
    if isinstance(data, list):
        return data
    values = list(data.values())
    wrapped = [v for v in values if isinstance(v, list) and v and isinstance(v[0], dict)]
    try:
        if len(wrapped) == 1:
            return _with_settings(data, wrapped[0])
        if {"columns", "data"} <= data.keys():
            rows = [dict(zip(data["columns"], row, strict=True)) for row in data["data"]]
            return _labelled(data["index"], rows) if "index" in data else rows
        if all(isinstance(value, dict) for value in values):
            return _nested(data)
        if all(isinstance(value, list) for value in values):
            return [dict(zip(data, row, strict=True)) for row in zip(*values, strict=True)]
    except (KeyError, TypeError, ValueError):
        raise ValueError(f"{name}: its columns or records do not line up; {_ADVICE}") from None
    return [data]


def _with_settings(data: dict[str, Any], records: list[Any]) -> list[Any]:
    # A setting beside the list would apply to every record, so it becomes a column.
    shared = {key: v for key, v in data.items() if not isinstance(v, dict)}
    shared = {key: v for key, v in shared.items() if v is not records}
    return [shared | record for record in records]


def _nested(data: dict[str, dict[str, Any]]) -> list[Any]:
    """Records by their labels, or columns by their titles."""
    values = list(data.values())
    if any(canonical(key)[0] in ("x", "t") for key in values[0]):
        return _labelled(list(data), values)
    if any(column.keys() != values[0].keys() for column in values):
        raise KeyError
    rows = [{key: column[row] for key, column in data.items()} for row in values[0]]
    return _labelled(list(values[0]), rows)


def _labelled(index: list[Any], records: list[Any]) -> list[Any]:
    """A pandas index is a label, unless it only counts the rows."""
    if index == [str(k) for k in range(len(records))]:
        return records
    title = "index"
    while any(title in record for record in records):
        title += "_"
    return [{title: name} | record for name, record in zip(index, records, strict=True)]


def _object(record: Any, place: str) -> dict[str, Any]:
    if not isinstance(record, dict):
        raise ValueError(f"{place}: not an object; {_ADVICE}")
    return record


def cell_text(value: Any) -> str:
    if isinstance(value, list):
        inner = ", ".join("null" if part is None else cell_text(part) for part in value)
        is_one_number = len(value) == 1 and isinstance(value[0], str)
        return inner if is_one_number else f"[{inner}]"
    if value is None:
        return ""
    return value if isinstance(value, str) else json.dumps(value)
