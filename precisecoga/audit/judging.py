"""Claims in, a report out."""

import heapq
from collections.abc import Mapping
from concurrent.futures import Executor
from typing import Any, NamedTuple, TypeAlias

from precisecoga.audit import measures
from precisecoga.audit.context import command_for, condition_number, regime_of
from precisecoga.audit.keys import key_of
from precisecoga.audit.measures import Claim, Tolerance
from precisecoga.audit.report import AuditedRow, Baseline, Report, badness
from precisecoga.cases import Case, Options, PathLike, Row
from precisecoga.errors import CannotAnswer
from precisecoga.exact import significant_digits
from precisecoga.result import Result
from precisecoga.running import Progress, answer, stream

Saved: TypeAlias = PathLike | Mapping[str, Any] | Report | None

_REFERENCE_DIGITS = 40


class Entry(NamedTuple):
    row: Row
    case: Case
    claim: Claim
    # A file from which `table --row` gives this very case.
    file: str | None


class Judge:
    def __init__(
        self,
        tolerance: Tolerance,
        baseline: Saved,
        worst: int,
        executor: Executor | None,
        progress: Progress | None,
    ) -> None:
        self._tolerance, self._worst = tolerance, worst
        self._baseline = None if baseline is None else Baseline(baseline)
        self._executor, self._progress = executor, progress

    def report(self, source: str, inputs: str, entries: list[Entry]) -> Report:
        if not entries:
            raise ValueError(f"{source}: no rows to audit")
        longest = max(significant_digits(entry.claim.text) for entry in entries)
        options = Options(min(max(_REFERENCE_DIGITS, longest + 20), measures.MAX_REFERENCE_DIGITS))
        asked = (
            (entry, entry.case._replace(question=entry.case.question._replace(options=options)))
            for entry in entries
        )
        report = Report(source, inputs, vars(self._tolerance).copy())
        most = min(max(17, longest), options.digits - 1)
        for entry, _, truth in stream(asked, answer, self._executor):
            report.details.append(self._judged(entry, truth, most))
            if self._progress:
                self._progress(report.rows, len(entries))
        self._explain_worst(report, entries)
        if self._baseline:
            new = sum(row not in self._baseline for row in report.details if row.truth)
            report.notes.append("Only rows that got worse than in the baseline fail.")
            if new:
                report.notes.append(f"Rows not in the baseline, and judged without it: {new:,}.")
        return report

    def _judged(self, entry: Entry, truth: Result | CannotAnswer, most_digits: int) -> AuditedRow:
        source, case, claim, _ = entry
        function, regime = case.question.function, source.cells.get("regime", "")
        if isinstance(truth, CannotAnswer):
            regime = regime or "unanswered"
            return AuditedRow(
                source.number, "", function, regime, case.x, claim.text, detail=str(truth)
            )
        found = measures.measure(claim, truth, function)
        row = AuditedRow(
            row=source.number,
            key=key_of(case),
            function=function,
            regime=regime or regime_of(case, truth),
            x=case.x,
            value=claim.text,
            truth=str(truth),
            finding=found.finding,
            detail=claim.detail,
            relative_error=found.relative,
            ulps=found.ulps,
            failed=not self._tolerance.admits(found),
        )
        if found.relative is not None:
            row.absolute_error = measures.capped(found.absolute)
            row.correct_digits = measures.correct_digits(found.relative, most_digits)
        if self._baseline and row in self._baseline:
            # Without a tolerance, any loss counts, short of a correctly rounded double.
            is_flawed = row.failed or not (self._tolerance.is_set or (found.ulps or 0) <= 0.5)
            row.failed = is_flawed and self._baseline.is_worse(row)
        return row

    def _explain_worst(self, report: Report, entries: list[Entry]) -> None:
        def severity(pair: tuple[AuditedRow, Entry]) -> tuple[bool, bool, tuple[bool, float]]:
            row = pair[0]
            return row.failed, not row.truth, badness(row.finding, row.relative_error)

        pairs = zip(report.details, entries, strict=True)
        for row, entry in heapq.nlargest(self._worst, pairs, key=severity):
            if row.relative_error != 0:
                row.condition = condition_number(entry.case) if row.truth else None
                row.command = command_for(entry.case, entry.file, entry.row.number)
                report.worst.append(row)
