"""The outcome of an audit, and its JSON form."""

import json
import math
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, fields
from typing import Any

from precisecoga.audit.measures import FINDINGS
from precisecoga.audit.reports import page, plots, terminal
from precisecoga.version import __version__

FORMAT_VERSION = 1
_ROWS_A_PIECE = 1_000


@dataclass
class AuditedRow:
    """One row. `truth` is empty where we have no answer, and `detail` then says why."""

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


_FIELDS = [own.name for own in fields(AuditedRow)]


def row_dict(row: AuditedRow) -> dict[str, Any]:
    """vars() would leave a dictionary behind in every row."""
    return {name: getattr(row, name) for name in _FIELDS}


@dataclass(repr=False)
class Report:
    """`print` it for a table, or take `to_dict()`, `to_html()` or `figure()`."""

    source: str
    inputs: str
    tolerance: dict[str, float | None]
    details: list[AuditedRow] = field(default_factory=list)
    worst: list[AuditedRow] = field(default_factory=list)
    skipped: int = 0
    notes: list[str] = field(default_factory=list)
    name: str = ""
    skipped_because: dict[str, int] = field(default_factory=dict)
    # The median time of a call, for a callable.
    seconds: float | None = None

    @property
    def rows(self) -> int:
        return len(self.details)

    @property
    def failed(self) -> int:
        return sum(row.failed for row in self.details)

    @property
    def flagged(self) -> int:
        """Failed rows on which the audited code itself warned or raised."""
        return sum(row.failed and bool(row.flag) for row in self.details)

    @property
    def unanswered(self) -> int:
        """Rows for which precisecoga has no true value."""
        return sum(not row.truth for row in self.details)

    @property
    def passed(self) -> bool:
        return not (self.failed or self.unanswered)

    @property
    def findings(self) -> dict[str, int]:
        counts = Counter(row.finding for row in self.details)
        return {name: counts[name] for name in FINDINGS}

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints, and what `baseline=` takes."""
        return overview(self) | {"details": list(map(row_dict, self.details))}

    def to_html(self) -> str:
        """One self-contained page with plots. It needs the plot extra."""
        return page.of_report(overview(self), self.figure())

    def figure(self) -> Any:
        """A matplotlib figure of the error by true value, x and regime. It needs the plot extra."""
        return plots.of_report(self.details, self.tolerance["rtol"])

    def __str__(self) -> str:
        return terminal.of_report(overview(self))

    def __repr__(self) -> str:
        return f"<Report: {self.failed} of {self.rows} rows failed>"


def overview(report: Report) -> dict[str, Any]:
    """All of the JSON form but its rows."""
    counts = ("rows", "failed", "flagged", "unanswered", "skipped", "skipped_because", "findings")
    return {
        "format_version": FORMAT_VERSION,
        "precisecoga": __version__,
        **{name: getattr(report, name) for name in ("name", "source", "inputs", "tolerance")},
        **{name: getattr(report, name) for name in (*counts, "seconds", "notes")},
        "overall": _summary(report.details),
        "by_function": _grouped(report.details, lambda row: row.function),
        "by_regime": _grouped(report.details, lambda row: row.regime),
        "worst": list(map(row_dict, report.worst)),
    }


def json_pieces(reports: list[Report]) -> Iterator[str]:
    """The JSON of one report, or of several, without ever holding all of it."""
    yield '{"reports": [\n' * (len(reports) > 1)
    for index, report in enumerate(reports):
        yield ",\n" * bool(index) + json.dumps(overview(report), indent=1).removesuffix("\n}")
        yield ',\n "details": ['
        for start in range(0, report.rows, _ROWS_A_PIECE):
            rows = (
                json.dumps(row_dict(row)) for row in report.details[start : start + _ROWS_A_PIECE]
            )
            yield "," * bool(start) + "\n  " + ",\n  ".join(rows)
        yield "\n ]\n}"
    yield "\n]}" * (len(reports) > 1) + "\n"


def _grouped(rows: list[AuditedRow], label: Callable[[AuditedRow], str]) -> dict[str, Any]:
    groups: dict[str, list[AuditedRow]] = {}
    for row in rows:
        groups.setdefault(label(row), []).append(row)
    return {name: _summary(own) for name, own in groups.items()}


def _summary(rows: list[AuditedRow]) -> dict[str, Any]:
    """Findings are counted apart, and stay out of the statistics."""
    summary: dict[str, Any] = {
        "rows": len(rows),
        "failed": sum(row.failed for row in rows),
        "flagged": sum(row.failed and bool(row.flag) for row in rows),
        "findings": sum(bool(row.finding) for row in rows),
    }
    # But libraries are compared on every row, and a finding has no right digit.
    digits = sorted(0.0 if row.finding else row.correct_digits or 0.0 for row in rows if row.truth)
    summary["right_digits"] = digits[len(digits) // 2] if digits else None
    measured = [row for row in rows if row.truth and not row.finding]
    for name in ("relative_error", "ulps", "correct_digits"):
        best_first = sorted((getattr(row, name) for row in measured), reverse="digits" in name)
        summary[name] = {
            label: best_first[math.ceil(share * len(best_first)) - 1] if best_first else None
            for label, share in (("median", 0.5), ("p99", 0.99), ("worst", 1))
        }
    return summary
