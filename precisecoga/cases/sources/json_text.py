"""Parsing JSON, with one-line errors that name the place."""

import json
import re
from typing import Any

from precisecoga.basics import limits

_STRING_OR_BRACKET = re.compile(r'"[^"\\]*(?:\\.[^"\\]*)*"|[\[\]{}]')
_DEPTHS = {"[": 1, "{": 1, "]": -1, "}": -1}


def parse_json(text: str, name: str, first_line: int = 1, *, numbers_as_text: bool = False) -> Any:
    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(found := dict(pairs)) < len(pairs):
            raise ValueError(f"{name}: an object names one key twice")
        return found

    depth = 0
    for token in _STRING_OR_BRACKET.finditer(text):
        if (depth := depth + _DEPTHS.get(token[0], 0)) > limits.MAX_JSON_DEPTH:
            raise ValueError(f"{name} is nested more than {limits.MAX_JSON_DEPTH} deep")
    number = str if numbers_as_text else None
    try:
        return json.loads(
            text,
            object_pairs_hook=without_repeats,
            parse_float=number,
            parse_int=number,
            parse_constant=number,
        )
    except json.JSONDecodeError as error:
        line = first_line + min(error.lineno - 1, text.rstrip().count("\n"))
        raise ValueError(f"{name}, line {line}: not JSON: {error.msg}") from None
