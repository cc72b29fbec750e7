"""What the judged rows of an audit have exercised, and what they have not."""

import math
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from precisecoga.audit.domain import Domain
from precisecoga.audit.reports.records import AuditedRow, Coverage
from precisecoga.basics.exact import to_double, to_point
from precisecoga.cases import FAMILIES, PARAMETERS, Case, Setting, Shape, reference_in

_SEVERAL = "more than one term"
# Each of these families can be stated in the parameters of the other.
_SUMS = ("gamma", "chi-square")


class Expected(NamedTuple):
    """What the rows should exercise."""

    parameters: Sequence[str] = ()
    functions: Sequence[str] = ()
    takes_lists: bool = False
    is_default: bool = False
    reaches_the_ends: bool = False


class CoverageTally:
    def __init__(self, expected: Expected, domain: Domain, atol: float | None) -> None:
        self._expected, self._domain, self._atol = expected, domain, atol or 0
        self._judged = 0
        self._functions: dict[str, None] = {}
        self._families: set[str] = set()
        self._ranges: dict[str, list[float]] = {}
        self._varied: set[str] = set()
        # Rows come in runs of one distribution, which is read once.
        self._setting: Setting | None = None
        self._varied_here: set[str] = set()

    def add(self, case: Case, row: AuditedRow) -> None:
        if not row.truth or row.finding == "dropped":
            return
        setting, function, _ = case.question
        self._judged += 1
        self._functions[function] = None
        if setting != self._setting:
            self._setting, self._varied_here = setting, self._read(setting)
        # Where the truth is trivial, or lies within atol of 0, any parameter gives that value.
        size = abs(float(row.truth))
        if self._atol < size < math.inf and (size != 1 or case.question.described.is_quantile):
            self._varied |= self._varied_here
        self._widen("true value", [size])

    def finished(self) -> Coverage:
        expected = self._expected
        wanted = [*expected.parameters, *[_SEVERAL] * expected.takes_lists]
        holes = [name for name in wanted if name not in self._varied and not self._is_held(name)]
        holes += [name for name in expected.functions if name not in self._functions]
        sizes = dict(sorted(self._ranges.items(), key=lambda item: item[0] == "true value"))
        return Coverage(
            self._judged,
            [*self._functions],
            sizes,
            holes,
            expected.is_default,
            expected.reaches_the_ends,
        )

    def notes(self) -> list[str]:
        families = {*self._families, *(_SUMS if self._families & {*_SUMS} else ())}
        inputs = {"terms", *(name for family in families for name in FAMILIES[family].columns)}
        idle = [name for name in self._domain.bounded if name not in inputs]
        return [f"No row has {name}, so the bounds on it did nothing." for name in idle]

    def _is_held(self, name: str) -> bool:
        """Whether the user has bounded it to one value, or it has no numbers to vary."""
        if name in PARAMETERS and PARAMETERS[name].shape is Shape.SWITCH:
            return True
        bound = "terms" if name == _SEVERAL else name
        return bound in self._domain.bounded and len({*self._domain.range(bound)}) == 1

    def _read(self, setting: Setting) -> set[str]:
        """The parameters that differ from their plainest values."""
        self._families.add(setting.family_name)
        varied, terms = set(), 1
        for name, text in setting.lists:
            shape, default = PARAMETERS[name].shape, PARAMETERS[name].default
            if reference := reference_in(text):
                varied.add(name)
                terms = max(terms, reference.height)
            elif text != "identity":
                rows = [list(map(_rough, row.split(" "))) for row in text.split(";")]
                terms = max(terms, len(rows[0]) if shape is Shape.PER_TERM else len(rows))
                if shape is Shape.COLUMNS or not _is_plain(rows, 1 if default is None else default):
                    varied.add(name)
                self._widen(name, [abs(entry) for row in rows for entry in row])
        self._widen("terms", [terms])
        return varied | ({_SEVERAL} if terms > 1 else set())

    def _widen(self, name: str, sizes: Sequence[float]) -> None:
        if known := [*(s for s in sizes if 0 < s < math.inf), *self._ranges.get(name, ())]:
            self._ranges[name] = [min(known), max(known)]


def _is_plain(rows: list[list[float]], value: int) -> bool:
    """A list of that value, or for 1 the identity."""
    return all(
        entry == (value if len(rows) == 1 or i == j else 0)
        for i, row in enumerate(rows)
        for j, entry in enumerate(row)
    )


def _rough(text: str) -> float:
    with suppress(ValueError):
        return float(text)
    return to_double(to_point(text, "an input"))
