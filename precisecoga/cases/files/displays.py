"""Vectors and matrices as R, MATLAB, Octave, Julia and pandas print them."""

import re
from typing import NamedTuple

from precisecoga.basics.exact import to_exact
from precisecoga.rounding import exact_text

_R_VECTOR = re.compile(r"\[(\d+)\]\s+(\S.*)")
_R_COLUMNS = re.compile(r"(?:\[,\d+\]\s*)+")
_COLUMNS = re.compile(r"Columns? \d+(?: (?:through|and) \d+)?:?")
_SCALE = re.compile(r"(1\.0+e[+-]\d+) \*")
_ASSIGNMENT = re.compile(r"[A-Za-z_]\w* =")
_JULIA = re.compile(r"(\d+)(?:-element|\N{MULTIPLICATION SIGN}(\d+)) \w.*:")
_SERIES_END = re.compile(r"(?:Name: .*, )?(?:Length: \d+, )?dtype: \w+")
_LEFT_OUT = re.compile("\\.\\.|[\u22ee\u2026\u22f1]|reached .?(?:getOption|max)")


class Line(NamedTuple):
    number: int
    text: str


class Cells(NamedTuple):
    line: int
    texts: list[str]


def displayed(lines: list[Line]) -> list[Cells] | None:
    """The rows of numbers, if the lines bear the marks of a display. Errors begin with a line."""
    if not lines:
        return None
    if _SERIES_END.fullmatch(lines[-1].text):
        return [Cells(line, texts[-1:]) for line, texts in _split(lines[:-1]) if len(texts) > 1]
    for start, (number, text) in enumerate(lines):
        if _R_VECTOR.fullmatch(text):
            return _r_vector(lines[start:])
        if match := _JULIA.fullmatch(text):
            rows = _split(lines[start + 1 :])
            if [len(row.texts) for row in rows] != [int(match[2] or 1)] * min(int(match[1]), 10**7):
                raise ValueError(f"line {number}: the entries below are not as many as it says")
            return rows
        if _R_COLUMNS.fullmatch(text) or _ASSIGNMENT.fullmatch(text):
            return _blocks(lines[start:])
        if _COLUMNS.fullmatch(text) or _SCALE.fullmatch(text):
            return _blocks(lines[start:])
        if re.search(r"(?<![\w.])\d", text):
            break  # only words may come before a display
    return None


def _split(lines: list[Line]) -> list[Cells]:
    for number, text in lines:
        if _LEFT_OUT.search(text):
            raise ValueError(f"line {number}: it was printed with entries left out; save it whole")
    return [Cells(number, text.split()) for number, text in lines]


def _r_vector(lines: list[Line]) -> list[Cells]:
    rows: list[Cells] = []
    for number, text in lines:
        match = _R_VECTOR.fullmatch(text)
        if not match or int(match[1]) != len(rows) + 1:
            raise ValueError(f"line {number}: R's printed vector should go on at [{len(rows) + 1}]")
        rows += [Cells(number, [part]) for part in match[2].split()]
    return rows


def _blocks(lines: list[Line]) -> list[Cells]:
    """A wide matrix is printed in blocks of columns, and may share a factor."""
    blocks: list[list[Line]] = [[]]
    scale, is_from_r = "", False
    for number, text in lines[1:] if _ASSIGNMENT.fullmatch(lines[0].text) else lines:
        if (match := _SCALE.fullmatch(text)) and not (scale or any(blocks)):
            scale = match[1]
        elif _COLUMNS.fullmatch(text) or _R_COLUMNS.fullmatch(text):
            is_from_r = text.startswith("[")
            blocks.append([])
        else:
            blocks[-1].append(Line(number, text.partition(" ")[2] if is_from_r else text))
    first, *others = [_split(block) for block in blocks if block] or [[]]
    for block in others:
        if len(block) != len(first):
            raise ValueError(f"line {block[0].line}: this block of columns has other rows")
        for row, more in zip(first, block, strict=True):
            row.texts.extend(more.texts)
    return [Cells(line, [_scaled(t, scale, line) for t in texts]) for line, texts in first]


def _scaled(text: str, scale: str, line: int) -> str:
    if not scale or text.lower().lstrip("+-") == "inf":
        return text
    return exact_text(to_exact(text, f"line {line}: an entry") * to_exact(scale, "the factor"))
