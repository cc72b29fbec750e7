"""A name for a case that does not depend on its spelling. Saved baselines hold these."""

import hashlib
import math
from fractions import Fraction
from functools import lru_cache
from pathlib import Path
from typing import Any

from precisecoga.basics.exact import Point, to_point
from precisecoga.basics.functions import Takes
from precisecoga.cases import MODIFIERS, ArrayMatrix, Case, Setting, reference_in, written


def key_of(case: Case) -> str:
    """The same for the same exact inputs, however they were spelled and wherever they are kept."""
    return _key(_setting_key(case.question.setting), case)


def key_by_files(case: Case) -> str | None:
    """The key that 1.3 gave a case whose cells name a file."""
    files = [(name, reference_in(text), text) for name, text in case.question.setting.lists]
    if not any(file for _, file, _ in files):
        return None
    parts = (
        f"{n} {file.sha256 + Path(file.path).name if file else text}" for n, file, text in files
    )
    return _key(" ".join(parts), case)


def _key(setting_key: str, case: Case) -> str:
    has_count = case.n and case.question.described.takes is not Takes.NOTHING
    count = _exact_key(to_point(case.n, "n")) if has_count else ""
    parts = (setting_key, case.question.function, _exact_key(case.point()))
    return hashlib.sha256(" ".join((*parts, count)).encode()).hexdigest()[:20]


@lru_cache(maxsize=8)
def _setting_key(setting: Setting) -> str:
    # A df left out is 1, and a zero ncp, sigma or loc is none.
    numbers = setting.numbers(keeps_arrays=setting.needs_array)
    for parameter in setting.family.declared:
        if parameter.default and not parameter.is_optional:
            numbers.setdefault(parameter.name, [Fraction(parameter.default)])
    lists = sorted(item for item in numbers.items() if item[0] not in MODIFIERS or any(item[1]))
    return " ".join(f"{name} {_list_key(values)}" for name, values in lists)


def _list_key(values: list[Point]) -> str:
    if isinstance(values, ArrayMatrix):  # adding 0 makes doubles, and takes the sign off a zero
        return hashlib.sha256((values.array + 0.0).astype("<f8").tobytes()).hexdigest()
    return written(values, _exact_key)


def _exact_key(value: Any) -> str:
    if isinstance(value, float) and not math.isfinite(value):
        return str(value)
    return "{:x}/{:x}".format(*value.as_integer_ratio())
