"""What a report is made of. The terminal, the page and the JSON all show these."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, fields
from typing import Any

from precisecoga.system.records import DefaultsOnUnpickle

RIGHT_NEARBY = "right for an x within input_ulps"
FEWEST_JUDGED = 20


@dataclass
class AuditedRow(DefaultsOnUnpickle):
    """One audited row.

    Attributes
    ----------
    row : int
        Its number among the cases.
    function : str
        What was asked, at the point `x`.
    regime : str
        What makes it hard, or its group if the audit was given `by`.
    value : str
        What the code gave.
    truth : str
        The true value. It is empty where we have no answer, and `detail` then says why.
    finding : str
        A fault that is no mere error, such as a wrong zero or a NaN.
    relative_error : float or None
        Its error, which `absolute_error`, `ulps` and `correct_digits` measure in other ways.
    failed : bool
        The verdict.
    condition : float or None
        For the worst rows, the condition number in x.
    command : str
        For the worst rows, a command that prints the truth.
    flag : str
        The code's own warning about this value.
    earlier_value : str
        What the code gave in the baseline, if that has this row.
    cells : dict
        Its inputs and labels as text, by their titles.
    call : str
        For the worst rows, the call that was made, in the code's own language and names.
    """

    row: int
    key: str
    function: str
    regime: str
    x: str
    value: str
    truth: str = ""
    finding: str = ""
    detail: str = ""
    absolute_error: float | None = None
    relative_error: float | None = None
    ulps: float | None = None
    correct_digits: float | None = None
    failed: bool = False
    # For the worst rows only.
    condition: float | None = None
    command: str = ""
    # The audited code's own warning about this value.
    flag: str = ""
    call: str = ""
    earlier_value: str = ""
    cells: dict[str, str] = field(default_factory=dict, compare=False, repr=False)


_FIELDS = [declared.name for declared in fields(AuditedRow)]


def row_dict(row: AuditedRow) -> dict[str, Any]:
    """vars() would leave a dictionary behind in every row."""
    return {name: getattr(row, name) for name in _FIELDS}


def rank(best_first: Sequence[float], share: float) -> float | None:
    """The nearest rank, so a median is always one of the values."""
    return best_first[math.ceil(share * len(best_first)) - 1] if best_first else None


@dataclass(frozen=True)
class Ranks:
    median: float | None
    p99: float | None
    worst: float | None


@dataclass(frozen=True)
class Summary:
    """Of some rows. Findings are counted apart, and stay out of the ranks."""

    rows: int
    failed: int
    flagged: int
    findings: int
    # But libraries are compared on every row, as `digits_of` counts it.
    right_digits: float | None
    relative_error: Ranks
    ulps: Ranks
    correct_digits: Ranks
    # The rows that have less than one right digit, findings included.
    without_digits: int
    fewest_digits: float | None
    # The rows that have a true value.
    judged: int


@dataclass(frozen=True)
class Coverage:
    """What a verdict rests on."""

    judged: int
    functions: list[str]
    # The least and the greatest nonzero size of each input.
    ranges: dict[str, list[float]]
    # Declared parameters that no judged row varied, and requested functions without a judged row.
    holes: list[str]
    # Whether we chose the rows, and so must not pass the code on too little.
    is_default: bool
    # Whether those rows came near the ends of every range, which they do from version 1.6 on.
    reaches_the_ends: bool = False

    @property
    def is_too_thin(self) -> bool:
        return self.is_default and (bool(self.holes) or self.judged < FEWEST_JUDGED)


@dataclass(frozen=True)
class SharedTrait:
    """What many failed rows have, and few of the others. Rows of an earlier trait do not count."""

    trait: str
    # What would leave its rows out, or else "".
    flag: str
    rows: int
    failed: int
    other_rows: int
    other_failed: int


@dataclass(frozen=True)
class Doubt:
    """A reason to think that the verdict is about something other than the user meant."""

    # For the first line.
    brief: str
    explanation: str


@dataclass(frozen=True)
class Overview:
    """All of a report but its rows, in the order of its JSON."""

    name: str
    source: str
    inputs: str
    tolerance: dict[str, float | None]
    has_baseline: bool
    rows: int
    failed: int
    flagged: int
    unanswered: int
    skipped: int
    skipped_because: dict[str, int]
    left_out: int
    inconclusive: bool
    coverage: Coverage | None
    findings: dict[str, int]
    seconds: float | None
    notes: list[str]
    overall: Summary
    by_function: dict[str, Summary]
    by_regime: dict[str, Summary]
    worst: list[AuditedRow]
    against: str
    shared: list[SharedTrait]
    doubts: list[Doubt]
    changes: dict[str, int]
    by: str

    @property
    def is_failed(self) -> bool:
        return bool(self.failed or self.unanswered)

    def groups(self, section: str) -> dict[str, Summary]:
        return self.by_function if section == "function" else self.by_regime


def digits_of(row: AuditedRow) -> float:
    """A probability just past 1 has right digits, but no other finding has any."""
    return 0.0 if row.finding not in ("", "outside_range") else row.correct_digits or 0.0


def summarized(rows: list[AuditedRow]) -> Summary:
    measured = [row for row in rows if row.truth and not row.finding]

    def ranks(values: list[Any], *, is_more_better: bool = False) -> Ranks:
        values.sort(reverse=is_more_better)
        return Ranks(rank(values, 0.5), rank(values, 0.99), rank(values, 1))

    digits = [digits_of(row) for row in rows if row.truth]
    return Summary(
        rows=len(rows),
        failed=sum(row.failed for row in rows),
        flagged=sum(row.failed and bool(row.flag) for row in rows),
        findings=sum(bool(row.finding) for row in rows),
        right_digits=ranks(digits, is_more_better=True).median,
        relative_error=ranks([row.relative_error for row in measured]),
        ulps=ranks([row.ulps for row in measured]),
        correct_digits=ranks([row.correct_digits for row in measured], is_more_better=True),
        without_digits=sum(count < 1 for count in digits),
        fewest_digits=min(digits, default=None),
        judged=len(digits),
    )


def grouped(rows: list[AuditedRow], label: Callable[[AuditedRow], str]) -> dict[str, Summary]:
    groups: dict[str, list[AuditedRow]] = {}
    for row in rows:
        groups.setdefault(label(row), []).append(row)
    return {name: summarized(group) for name, group in groups.items()}
