"""An earlier report, against which only rows that got worse fail."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from precisecoga.audit.keys import key_by_files, key_of
from precisecoga.audit.measures import FINDINGS
from precisecoga.audit.reports.comparison import Comparison
from precisecoga.audit.reports.records import AuditedRow
from precisecoga.audit.reports.report import FORMAT_VERSION, Report
from precisecoga.cases import Case, PathLike, TextFile, parse_json

Saved: TypeAlias = PathLike | Mapping[str, Any] | Report | Comparison | None


def badness(finding: str, relative_error: float | None) -> tuple[bool, float]:
    """An order on rows: findings are worse than errors, and no number is worse than any."""
    return bool(finding), math.inf if relative_error is None else float(relative_error)


class _Earlier(NamedTuple):
    badness: tuple[bool, float]
    failed: bool
    value: str


def _is_worse(first: tuple[bool, float], second: tuple[bool, float]) -> bool:
    # The same value, measured against a truth of other length, differs in the last places.
    return first > (second[0], second[1] * (1 + 1e-9) + 1e-38)


class Baseline:
    """How bad each case was. Cases are matched by their inputs."""

    def __init__(self, report: Mapping[str, Any]) -> None:
        self.source = str(report.get("source"))
        self.reaches_the_ends = bool((report.get("coverage") or {}).get("reaches_the_ends"))
        self._rows: dict[str, _Earlier] = {}
        for row in report["details"]:
            if row["truth"] and row["finding"] != "dropped":
                value = str(row.get("value") or FINDINGS.get(row["finding"], ""))
                found = _Earlier(
                    badness(row["finding"], row["relative_error"]), bool(row.get("failed")), value
                )
                self._rows[row["key"]] = max(found, self._rows.get(row["key"], found))

    def __contains__(self, key: str) -> bool:
        return key in self._rows

    def has(self, case: Case) -> bool:
        """A row that 1.3 knew by its matrix's file is known by its values from now on."""
        if (earlier := key_by_files(case)) in self._rows:
            self._rows[key_of(case)] = self._rows.pop(earlier)
        return key_of(case) in self

    def earlier_value(self, row: AuditedRow) -> str:
        return self._rows[row.key].value

    def is_worse(self, row: AuditedRow) -> bool:
        return _is_worse(badness(row.finding, row.relative_error), self._rows[row.key].badness)

    def changes(self, rows: list[AuditedRow]) -> dict[str, int]:
        """A row that got worse may still be within the tolerance, or may have failed before."""
        known = [(row, self._rows[row.key]) for row in rows if row.key in self]
        return {
            "better": sum(
                _is_worse(earlier.badness, badness(row.finding, row.relative_error))
                for row, earlier in known
            ),
            "worse": sum(self.is_worse(row) for row, _ in known),
            "newly_failed": sum(row.failed and not earlier.failed for row, earlier in known),
            "new": len(rows) - len(known),
        }

    def notes(self, keys: list[str]) -> list[str]:
        counts = {
            "Rows not in the baseline, and judged without it": sum(key not in self for key in keys),
            "Rows of the baseline that were not asked this time": len(self._rows.keys() - keys),
        }
        found = [f"{what}: {count:,}." for what, count in counts.items() if count]
        return ["Only rows that got worse than in the baseline fail.", *found]


def read_baselines(saved: Saved, libraries: list[str]) -> list[Baseline | None]:
    """One report serves every library; from a comparison, each takes the one of its name."""
    if saved is None:
        return [None] * len(libraries)
    name, text = "the baseline", None
    if isinstance(saved, Report | Comparison):
        saved = saved.to_dict()
    if not isinstance(saved, Mapping):
        name, text = str(Path(saved)), TextFile(saved).text()
    data: Any = saved if text is None else parse_json(text, name)
    try:
        reports = data["reports"] if "reports" in data else [data]  # noqa: SIM401 (it may be a list)
        later = [*{int(report["format_version"]) for report in reports} - {FORMAT_VERSION}]
        found = {} if later else {report.get("name", ""): Baseline(report) for report in reports}
    except (KeyError, TypeError, ValueError, AttributeError, OverflowError):
        raise ValueError(f"{name} is not a report from `precisecoga audit --json`") from None
    if later:
        raise ValueError(f"{name} has format version {later[0]}; upgrade precisecoga to read it")
    if len(found) == 1:
        return [*found.values()] * len(libraries)
    if missing := [library for library in libraries if library not in found]:
        raise ValueError(f"{name} has no report for {missing[0]}, only for {', '.join(found)}")
    return [found[library] for library in libraries]
