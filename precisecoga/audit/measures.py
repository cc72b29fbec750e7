"""How far one value is from the truth, in arithmetic far finer than either."""

import math
import re
import sys
from dataclasses import dataclass
from typing import Any, NamedTuple, assert_never

import mpmath

from precisecoga.basics.exact import DECIMAL, quoted, significant_digits, to_double, to_point
from precisecoga.basics.functions import Range, described
from precisecoga.mpfs import Mpf
from precisecoga.result import Result

MAX_REFERENCE_DIGITS = 300
# %.17g and %.21g both print a double; a longer value is taken to be more than a double.
MAX_DOUBLE_DIGITS = 21

FINDINGS = {
    "wrong_zero": "wrong zero",
    "nan": "NaN",
    "missing": "missing value",
    "unreadable": "not one number",
    "infinite": "wrong infinity",
    "negative_density": "negative density",
    "outside_range": "probability outside [0, 1]",
    "exception": "exception",
    "hang": "hang",
    "crash": "crash",
    "dropped": "skipped, though the baseline has it",
}

# In place of a finding: the code declines the row.
SKIPPED = "skipped"

_MISSING = re.compile(r"|na|n/a|<na>|null|none|missing|\.|-|#.*", re.I)
_NAN = re.compile(r"[+-]?(?:[qs]?nan(?:\(.*\))?|1\.#(?:ind|[qs]nan)\d*)", re.I)

# Its precision never changes, so threads can share it.
_mp: Any = mpmath.MPContext()
_mp.dps = MAX_REFERENCE_DIGITS + 20
_SMALLEST_NORMAL, _SMALLEST = _mp.ldexp(1, -1022), _mp.ldexp(1, -1074)


class Claim(NamedTuple):
    """What the audited code gave for a row: a number as text, or a finding in its place."""

    text: str
    finding: str = ""
    detail: str = ""
    # The code's own warning about this value, if it gave one.
    flag: str = ""
    seconds: float | None = None


class Measure(NamedTuple):
    finding: str
    # None where the value is no number, or where only one of it and the truth is infinite.
    absolute: Mpf | None = None
    relative: float | None = None
    ulps: float | None = None


@dataclass(frozen=True)
class Tolerance:
    rtol: float | None = None
    atol: float | None = None
    max_ulps: float | None = None
    # A value may instead be within those limits of the truth at an x this many ULPs away.
    input_ulps: float | None = None

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if value is not None and not 0 <= value < math.inf:
                raise ValueError(f"{name} must be finite and not negative, not {value}")
        if self.input_ulps and not self.is_set:
            raise ValueError("input_ulps widens a tolerance, so give rtol, atol or max_ulps too")

    @property
    def is_set(self) -> bool:
        return any(value is not None for value in (self.rtol, self.atol, self.max_ulps))

    def as_dict(self) -> dict[str, float | None]:
        return {name: v for name, v in vars(self).items() if v or name != "input_ulps"}

    def admits(self, measure: Measure) -> bool:
        """Each limit given must hold, once `atol` is taken off the error."""
        if not self.is_set:
            return not measure.finding
        if measure.absolute is None or measure.relative is None or measure.ulps is None:
            return False
        if measure.absolute <= (self.atol or 0):
            return True
        left = float(1 - (self.atol or 0) / measure.absolute)
        checks = [(measure.relative, self.rtol), (measure.ulps, self.max_ulps)]
        verdicts = [error * left <= limit for error, limit in checks if limit is not None]
        # Relative to the smallest normal double, a flushed subnormal would look harmless.
        return bool(verdicts) and all(verdicts) and measure.finding != "wrong_zero"


def read_claim(text: str) -> Claim:
    if _NAN.fullmatch(text):
        return Claim(text, "nan")
    if _MISSING.fullmatch(text):
        return Claim(text, "missing")
    if len(text) > 4_000:
        raise ValueError(f"value is too long to audit: {quoted(text)}")
    if not DECIMAL.fullmatch(text):
        to_point(text, "value")
    return Claim(text)


def one_line(message: str) -> str:
    """Someone else's message, cut between words."""
    words = " ".join(message[:2_000].split())
    return words if len(words) <= 200 else words[:200].rsplit(" ", 1)[0] + " ..."


def measure(claim: Claim, truth: Result, function: str) -> Measure:
    if claim.finding:
        return Measure(claim.finding)
    value, is_double = _number(claim.text)
    true = _mp.mpf(truth.value)
    # Past the range of doubles, the right double is a zero or an infinity.
    is_overflow = is_double and _mp.isinf(value) and float(value) == float(truth)
    is_underflow = not value and abs(true) < _SMALLEST
    if value == true or is_overflow or is_underflow:
        return Measure("", _mp.zero, 0.0, 0.0)
    if _mp.isinf(value) or _mp.isinf(true):
        return Measure("infinite" if value else "wrong_zero")
    error = abs(value - true)
    # A double cannot resolve more than this, so its error is relative to no less.
    size = max(abs(true), _SMALLEST_NORMAL) if is_double or not true else abs(true)
    # A truth of 0.99...9 is rounded up to 1, but has the finer spacing of the doubles below.
    inside = size if truth._rounded.is_exact else size * (1 - _mp.mpf(10) ** -truth.digits)
    ulp = _mp.ldexp(1, max(_mp.frexp(inside)[1] - 53, -1074))
    return Measure(_finding(value, function), error, capped(error / size), capped(error / ulp))


def sign_of_error(value: str, truth: str) -> int:
    """For a value that has an error: 1 if it is too large, and -1 if it is too small."""
    return -1 if _number(value)[0] < _mp.mpf(truth) else 1


def lies_between(claim: Claim, truths: list[Result]) -> bool:
    value, ends = _number(claim.text)[0], [_mp.mpf(truth.value) for truth in truths]
    return bool(min(ends) <= value <= max(ends) and _mp.isfinite(value))


def printing_notes(most_digits: int) -> list[str]:
    """Where the printing, and not the code, may be what loses digits."""
    if not 0 < most_digits < 16:
        return []
    return [
        f"The values were printed with at most {most_digits} significant digits, which limits the "
        f"verdict: errors up to {5 * math.pow(10, -most_digits):.0e} may come from printing alone. "
        "Print inputs and values with 17 digits."
    ]


def correct_digits(relative: float, most: int) -> float:
    return min(float(most), max(0.0, -math.log10(relative))) if relative else float(most)


def _number(text: str) -> tuple[Mpf, bool]:
    """The value, and whether it stands for a double."""
    if DECIMAL.fullmatch(text):
        double, digits = float(text), significant_digits(text)
        is_double = not digits or (digits <= MAX_DOUBLE_DIGITS and 0 < abs(double) < math.inf)
        return _mp.mpf(double if is_double else text), is_double
    point = to_point(text, "value")
    if isinstance(point, float) or to_double(point) == point:
        return _mp.mpf(float(point)), True
    return _mp.mpf(point.numerator) / point.denominator, False


def _finding(value: Mpf, function: str) -> str:
    if not value:
        return "wrong_zero"
    match values := described(function).range:
        case Range.NOT_NEGATIVE:
            return "negative_density" if value < 0 else ""
        case Range.PROBABILITY:
            return "" if 0 <= value <= 1 else "outside_range"
        case Range.LOG_PROBABILITY:
            return "outside_range" if value > 0 else ""
        case Range.ANY:
            return ""
    assert_never(values)


def capped(value: Mpf) -> float:
    """JSON has no infinity."""
    return float(min(value, sys.float_info.max))
