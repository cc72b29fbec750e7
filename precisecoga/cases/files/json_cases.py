"""JSON and JSON Lines, rewritten as CSV for the one reader. No number passes through a float."""

import csv
import io
import json
import re
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import Any

from precisecoga.cases.files.decoding import TextFile, scratch_file
from precisecoga.cases.files.titles import canonical

_START = re.compile(r'\s*(?:\[\s*)?\{\s*"')
_ADVICE = "JSON cases are a list of objects, an object of columns, or one object a line"


def is_json(file: TextFile) -> bool:
    return bool(_START.match("".join(islice(filter(str.strip, _lines(file)), 4))))


def as_csv(file: TextFile) -> TextFile:
    records = _records(file)
    titles = list(dict.fromkeys(title for record in records() for title in record))
    absent = ["1" if canonical(title)[0] == "df" else None for title in titles]
    text = io.TextIOWrapper(scratch_file(), "utf-8", "backslashreplace", newline="")
    writer = csv.writer(text)
    writer.writerow(titles)
    writer.writerows(map(_cell, map(record.get, titles, absent)) for record in records())
    return TextFile(file.name, "utf-8", text.detach())


def _lines(file: TextFile) -> Iterator[str]:
    return ("\n" if line.lstrip().startswith(("//", "#")) else line for line in file.lines())


def _records(file: TextFile) -> Callable[[], Iterable[dict[str, Any]]]:
    def by_line() -> Iterator[dict[str, Any]]:
        for number, line in enumerate(_lines(file), 1):
            if line.strip():
                yield _object(_parsed(line, file.name, number), f"{file.name}, line {number}")

    first, *more = islice(filter(str.strip, _lines(file)), 2)
    if more and first.strip().startswith("{") and first.strip().endswith("}"):
        return by_line
    listed = _listed(_parsed("".join(_lines(file)), file.name, 1), file.name)
    return lambda: (_object(own, f"{file.name}, record {k}") for k, own in enumerate(listed, 1))


def _parsed(text: str, name: str, first_line: int) -> Any:
    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(found := dict(pairs)) < len(pairs):
            raise ValueError(f"{name}: an object names one key twice")
        return found

    as_text = {"parse_float": str, "parse_int": str, "parse_constant": str}
    try:
        return json.loads(text, object_pairs_hook=without_repeats, **as_text)  # type: ignore[arg-type]
    except json.JSONDecodeError as error:
        line = first_line + min(error.lineno - 1, text.rstrip().count("\n"))
        raise ValueError(f"{name}, line {line}: not JSON: {error.msg}") from None
    except RecursionError:
        raise ValueError(f"{name} is nested too deeply; {_ADVICE}") from None


def _listed(data: Any, name: str) -> list[Any]:
    """The records of each layout that pandas, jsonlite or a person writes."""
    if isinstance(data, list):
        return data
    values = list(data.values())
    wrapped = [v for v in values if isinstance(v, list) and v and isinstance(v[0], dict)]
    try:
        if len(wrapped) == 1:
            # A setting beside the list would apply to every record, so it becomes a column.
            shared = {key: v for key, v in data.items() if not isinstance(v, dict)}
            shared = {key: v for key, v in shared.items() if v is not wrapped[0]}
            return [shared | record for record in wrapped[0]]
        if {"columns", "data"} <= data.keys():
            return [dict(zip(data["columns"], row, strict=True)) for row in data["data"]]
        if all(isinstance(value, dict) for value in values):
            if any(canonical(key)[0] in ("x", "t") for key in values[0]):
                return values
            return [{key: column[row] for key, column in data.items()} for row in values[0]]
        if all(isinstance(value, list) for value in values):
            return [dict(zip(data, row, strict=True)) for row in zip(*values, strict=True)]
    except (KeyError, TypeError, ValueError):
        raise ValueError(f"{name}: its columns or records do not line up; {_ADVICE}") from None
    return [data]


def _object(record: Any, place: str) -> dict[str, Any]:
    if not isinstance(record, dict):
        raise ValueError(f"{place}: not an object; {_ADVICE}")
    return record


def _cell(value: Any) -> str:
    if isinstance(value, list):
        inner = ", ".join("null" if part is None else _cell(part) for part in value)
        return inner if len(value) == 1 and isinstance(value[0], str) else f"[{inner}]"
    return "" if value is None else value if isinstance(value, str) else json.dumps(value)
