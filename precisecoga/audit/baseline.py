"""An earlier report, against which only rows that got worse fail."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeAlias

from precisecoga.audit.keys import key_by_files, key_of
from precisecoga.audit.reports.comparison import Comparison
from precisecoga.audit.reports.report import FORMAT_VERSION, Report
from precisecoga.cases import Case, PathLike, TextFile, parse_json

Saved: TypeAlias = PathLike | Mapping[str, Any] | Report | Comparison | None


def badness(finding: str, relative_error: float | None) -> tuple[bool, float]:
    """An order on rows: findings are worse than errors, and no number is worse than any."""
    return bool(finding), math.inf if relative_error is None else float(relative_error)


class Baseline:
    """How bad each case was. Cases are matched by their inputs."""

    def __init__(self, rows: list[Mapping[str, Any]], source: str) -> None:
        self.source = source
        self._badness: dict[str, tuple[bool, float]] = {}
        for row in rows:
            if row["truth"] and row["finding"] != "dropped":
                found = badness(row["finding"], row["relative_error"])
                self._badness[row["key"]] = max(found, self._badness.get(row["key"], found))

    def __contains__(self, key: str) -> bool:
        return key in self._badness

    def has(self, case: Case) -> bool:
        """A row that 1.3 knew by its matrix's file is known by its values from now on."""
        if (earlier := key_by_files(case)) in self._badness:
            self._badness[key_of(case)] = self._badness.pop(earlier)
        return key_of(case) in self

    def is_worse(self, key: str, finding: str, relative_error: float | None) -> bool:
        had_finding, error = self._badness[key]
        # The same value, measured against a truth of other length, differs in the last places.
        return badness(finding, relative_error) > (had_finding, error * (1 + 1e-9) + 1e-38)

    def notes(self, keys: list[str]) -> list[str]:
        counts = {
            "Rows not in the baseline, and judged without it": sum(key not in self for key in keys),
            "Rows of the baseline that were not asked this time": len(self._badness.keys() - keys),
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
        found = (
            {}
            if later
            else {r.get("name", ""): Baseline(r["details"], str(r.get("source"))) for r in reports}
        )
    except (KeyError, TypeError, ValueError, AttributeError, OverflowError):
        raise ValueError(f"{name} is not a report from `precisecoga audit --json`") from None
    if later:
        raise ValueError(f"{name} has format version {later[0]}; upgrade precisecoga to read it")
    if len(found) == 1:
        return [*found.values()] * len(libraries)
    if missing := [library for library in libraries if library not in found]:
        raise ValueError(f"{name} has no report for {missing[0]}, only for {', '.join(found)}")
    return [found[library] for library in libraries]
