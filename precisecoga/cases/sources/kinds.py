"""What a cell is: a number, empty, a word, or a damaged number."""

import re

from precisecoga.basics.exact import significant_digits
from precisecoga.cases.sources.cells import is_entry, is_missing

# One letter each, so that a row's kinds are a string.
NUMBER, EMPTY, WORD, DAMAGED = "n", " ", "w", "d"

_MONTH = "(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_DATE = re.compile(rf"(?:\d+[-/ .])?{_MONTH}[-/. ]+\d+(?:,? \d+)?|\d+[-/. ]{_MONTH}", re.I)
_CODE = re.compile(r"\d+[^\W\d]\w*|\d{4}-\d\d-\d\d.*|\d\d?[./]\d\d?[./]\d{2,4}")
_DAMAGE = [
    re.compile(pattern, re.I)
    for pattern in (
        r"[\W\d_]*[\d∞½¼¾][\W\d_]*",  # no letter: $3.50, 20%, <0.001, '3.5, 2020-01-02
        r"\W*(?:\*{3,}|\?+|inf|nan|pi|π|√.*)",  # Fortran's overflow, and the like
        r"=.+|\W*[a-z]+\((?:[\W\d]|pi)*\d[\W\d]*\)[\W\d]*",  # a formula: sqrt(2)
        r"\W*(?:\d*[.,]\d.*|\d+\S+(?: \S+)?|\d+ \w{1,3}|[ol][.,]\d+)",  # 3.5 kg, 1.5e, O.5
        r"[^\W\d]{1,6}\W{0,2}(?<![\w.])\d+[.,]\d+\S*",  # about 3.5, EUR 3.50
    )
]
_PLAIN_ROW = re.compile(r"(?:[-+]?\d++\.?+\d*+(?:e[-+]?\d++)?+(?:\n|$))++", re.A)


def kind_of(text: str) -> str:
    if not text:
        return EMPTY
    if is_missing(text):
        return DAMAGED
    if is_entry(text):
        return NUMBER  # by its looks. It is refused later if it is none
    is_damaged = _DATE.fullmatch(text) or any(damage.fullmatch(text) for damage in _DAMAGE)
    return DAMAGED if is_damaged else WORD


def kinds_of(cells: list[str]) -> str:
    if all(cells) and _PLAIN_ROW.fullmatch("\n".join(cells)):
        return NUMBER * len(cells)
    return "".join(map(kind_of, cells))


def has_figure(kinds: str) -> bool:
    """A number, damaged or not."""
    return NUMBER in kinds or DAMAGED in kinds


def is_a_code(text: str) -> bool:
    """Such as 3M, 1st or Jan-02: damage among numbers, but a label among its like."""
    return bool(_CODE.fullmatch(text) or _DATE.fullmatch(text))


def is_short(text: str) -> bool:
    """Whole, or of few digits, as a number is that names something."""
    return bool(re.fullmatch(r"[+-]?\d*\.?\d+", text)) and (
        "." not in text or significant_digits(text) < 4
    )


def may_be_a_label(text: str) -> bool:
    return kind_of(text) == WORD or is_short(text) or is_a_code(text)
