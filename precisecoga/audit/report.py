"""The outcome of an audit, and its JSON form."""

import json
import math
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from precisecoga.audit import page, plots, terminal
from precisecoga.audit.measures import FINDINGS
from precisecoga.cases import PathLike, TextFile
from precisecoga.version import __version__

FORMAT_VERSION = 1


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

    @property
    def rows(self) -> int:
        return len(self.details)

    @property
    def failed(self) -> int:
        return sum(row.failed for row in self.details)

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
        return {
            "format_version": FORMAT_VERSION,
            "precisecoga": __version__,
            "source": self.source,
            "inputs": self.inputs,
            "tolerance": self.tolerance,
            "rows": self.rows,
            "failed": self.failed,
            "unanswered": self.unanswered,
            "skipped": self.skipped,
            "findings": self.findings,
            "notes": self.notes,
            "overall": _summary(self.details),
            "by_function": self._grouped(lambda row: row.function),
            "by_regime": self._grouped(lambda row: row.regime),
            "worst": [dict(vars(row)) for row in self.worst],
            "details": [dict(vars(row)) for row in self.details],
        }

    def to_html(self) -> str:
        """One self-contained page with plots. It needs the plot extra."""
        return page.render(self.to_dict())

    def figure(self) -> Any:
        """A matplotlib figure of the error by x and by regime. It needs the plot extra."""
        return plots.figure(self.to_dict())

    def __str__(self) -> str:
        return terminal.render(self.to_dict())

    def __repr__(self) -> str:
        return f"<Report: {self.failed} of {self.rows} rows failed>"

    def _grouped(self, label: Callable[[AuditedRow], str]) -> dict[str, Any]:
        groups: dict[str, list[AuditedRow]] = {}
        for row in self.details:
            groups.setdefault(label(row), []).append(row)
        return {name: _summary(rows) for name, rows in groups.items()}


def _summary(rows: list[AuditedRow]) -> dict[str, Any]:
    """Findings are counted apart, and stay out of the statistics."""
    summary: dict[str, Any] = {
        "rows": len(rows),
        "failed": sum(row.failed for row in rows),
        "findings": sum(bool(row.finding) for row in rows),
    }
    measured = [row for row in rows if row.truth and not row.finding]
    for name in ("relative_error", "ulps", "correct_digits"):
        best_first = sorted((getattr(row, name) for row in measured), reverse="digits" in name)
        summary[name] = {
            label: best_first[math.ceil(share * len(best_first)) - 1] if best_first else None
            for label, share in (("median", 0.5), ("p99", 0.99), ("worst", 1))
        }
    return summary


class Baseline:
    """How bad each case was in an earlier report. Cases are matched by their inputs."""

    def __init__(self, saved: PathLike | Mapping[str, Any] | Report) -> None:
        name = "the baseline"
        if isinstance(saved, Report):
            saved = saved.to_dict()
        text = None
        if not isinstance(saved, Mapping):
            name, text = str(Path(saved)), "".join(TextFile(saved).lines())
        try:
            data: Any = saved if text is None else json.loads(text)
            version = data["format_version"]
            self._badness: dict[str, tuple[bool, float]] = {}
            for row in data["details"] if version == FORMAT_VERSION else ():
                if row["truth"]:
                    found = badness(row["finding"], row["relative_error"])
                    self._badness[row["key"]] = max(found, self._badness.get(row["key"], found))
        except json.JSONDecodeError as error:
            raise ValueError(f"{name}, line {error.lineno}: not JSON: {error.msg}") from None
        except (KeyError, TypeError, ValueError):
            raise ValueError(f"{name} is not a report from `precisecoga audit --json`") from None
        if version != FORMAT_VERSION:
            raise ValueError(f"{name} has format version {version}; upgrade precisecoga to read it")

    def __contains__(self, row: AuditedRow) -> bool:
        return row.key in self._badness

    def is_worse(self, row: AuditedRow) -> bool:
        had_finding, error = self._badness[row.key]
        # The same value, measured against a truth of other length, differs in the last places.
        allowed = (had_finding, error * (1 + 1e-9) + 1e-38)
        return badness(row.finding, row.relative_error) > allowed


def badness(finding: str, relative_error: float | None) -> tuple[bool, float]:
    """An order on rows: findings are worse than errors, and no number is worse than any."""
    return bool(finding), math.inf if relative_error is None else float(relative_error)
