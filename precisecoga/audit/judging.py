"""Claims in, a report for each library out. Each truth is computed once."""

import heapq
import sys
from array import array
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor
from functools import lru_cache
from typing import NamedTuple

from precisecoga.audit import measures
from precisecoga.audit.admitting import is_nearly_subnormal, is_too_remote
from precisecoga.audit.against import NOTICE, Against
from precisecoga.audit.baseline import Baseline, badness
from precisecoga.audit.context import VAST_DIGITS, command_for, condition_number, regime_of
from precisecoga.audit.coverage import CoverageTally, Expected
from precisecoga.audit.domain import Domain
from precisecoga.audit.entries import Entries, Entry
from precisecoga.audit.keys import key_of
from precisecoga.audit.measures import Claim, Tolerance
from precisecoga.audit.nearby import is_right_nearby
from precisecoga.audit.reports.records import RIGHT_NEARBY, AuditedRow, rank
from precisecoga.audit.reports.report import Report
from precisecoga.audit.traits import TraitTally
from precisecoga.basics.exact import quoted
from precisecoga.basics.functions import bare
from precisecoga.cases import Case, Cases, Options, canonical
from precisecoga.errors import CannotAnswer, NoSolution
from precisecoga.result import Outcome, Result
from precisecoga.running import Progress, answer, stream, supplied

_REFERENCE_DIGITS, _FORMULA_DIGITS = 40, 25
_NO_GROUP = "(none)"


class Library(NamedTuple):
    name: str
    source: str
    baseline: Baseline | None
    expected: Expected
    # The call that a case stands for, where there is code.
    spelled: Callable[[Case], str] = lambda _: ""


class Judge(NamedTuple):
    tolerance: Tolerance
    worst: int
    executor: Executor | None
    progress: Progress | None
    domain: Domain
    against: Against
    # The column whose cells stand in place of our regimes.
    by: str = ""

    def with_files_of(self, cases: list[Cases]) -> "Judge":
        return self._replace(executor=supplied(self.executor, cases))

    def grouped(self, by: str | None, titles: Sequence[str], rename: Mapping[str, str]) -> "Judge":
        if by is None or by == "regime":
            return self
        names: tuple[str, ...] = (rename.get(by, by), by, canonical(by)[0])
        alike = [title for title in dict.fromkeys(titles) if bare(title) == bare(by)]
        names += tuple(alike) if len(alike) == 1 else ()
        if not (title := next((name for name in names if name in titles), "")):
            choices = ", ".join(dict.fromkeys(titles))
            raise ValueError(
                f"the rows have no column {quoted(by)} to group by; they have {choices}"
            )
        return self._replace(by=title)

    def _group(self, entry: Entry, truth: Outcome) -> str:
        if self.by:
            return entry.cells.get(self.by) or _NO_GROUP
        return entry.cells.get("regime") or regime_of(entry.case, truth)

    def reports(self, libraries: list[Library], inputs: str, entries: Entries) -> list[Report]:
        digits = min(
            max(_REFERENCE_DIGITS, max(entries.digits) + 20), measures.MAX_REFERENCE_DIGITS
        )
        if self.against.method:  # a formula's digits are dear
            digits = min(digits, max(_FORMULA_DIGITS, max(entries.digits) + 8))
        for_arrays = VAST_DIGITS if max(entries.digits) < VAST_DIGITS else digits

        def to_ask(case: Case) -> Case:
            setting, _, given = case.question
            wanted = for_arrays if setting.needs_array else digits
            return case.asked_with(_options(wanted, given.method, given.terms))

        tallies = [
            _Tally(self, library, inputs, min(max(17, shown), digits - 1))
            for library, shown in zip(libraries, entries.digits, strict=True)
        ]
        asked = ((entry, to_ask(entry.case)) for entry in entries)
        for done, (entry, _, truth) in enumerate(stream(asked, answer, self.executor), 1):
            regime = sys.intern(self._group(entry, truth))
            is_left_out = is_too_remote(entry.case, truth, self.domain.min_probability)
            if entries.are_our_choice and not is_left_out:
                # A row of our own choosing counts against nobody if we have no truth for it.
                is_left_out = not isinstance(truth, Result) or is_nearly_subnormal(truth)
            for index, claim, passed in entry.claims:
                if is_left_out:
                    entries.left_out[index] += 1
                else:
                    tallies[index].add(entry, regime, claim, passed, truth)
            if self.progress:
                self.progress(done, len(entries))
        reports = list(map(_Tally.finished, tallies, entries.left_out))
        for report in reports if entries.overlooks_a_formula else ():
            report.notes.append(NOTICE)
        return reports


@lru_cache(maxsize=16)
def _options(digits: int, method: str, terms: int | None) -> Options:
    return Options(digits, method, terms=terms)


def judged(
    number: int,
    regime: str,
    case: Case,
    claim: Claim,
    truth: Outcome,
    tolerance: Tolerance,
    most_digits: int = 17,
) -> AuditedRow:
    function = sys.intern(case.question.function)
    if isinstance(truth, NoSolution) and claim.finding in ("nan", "missing", "exception"):
        row = AuditedRow(number, key_of(case), function, regime, case.x, claim.text, truth="nan")
        row.absolute_error = row.relative_error = row.ulps = 0.0
        row.correct_digits = most_digits
        return row
    if isinstance(truth, CannotAnswer):
        return AuditedRow(number, "", function, regime, case.x, claim.text, detail=str(truth))
    found = measures.measure(claim, truth, function)
    row = AuditedRow(
        row=number,
        key=key_of(case),
        function=function,
        regime=regime,
        x=case.x,
        value=claim.text,
        truth=str(truth),
        finding=found.finding,
        detail=claim.detail,
        relative_error=found.relative,
        ulps=found.ulps,
        failed=not tolerance.admits(found),
        flag=sys.intern(claim.flag),
    )
    if row.failed and tolerance.input_ulps and is_right_nearby(case, claim, truth, tolerance):
        row.failed, row.detail = False, RIGHT_NEARBY
    if found.relative is not None:
        row.absolute_error = measures.capped(found.absolute)
        row.correct_digits = measures.correct_digits(found.relative, most_digits)
    return row


def explain(row: AuditedRow, case: Case, source_flags: tuple[str, ...] = ()) -> None:
    row.condition = condition_number(case) if row.truth else None
    row.command = command_for(case, source_flags, row.row)


class _Tally:
    """One library's report as it grows, with the cases of its worst rows so far."""

    def __init__(self, judge: Judge, library: Library, inputs: str, most_digits: int) -> None:
        self._judge, self._baseline, self._most_digits = judge, library.baseline, most_digits
        self._report = Report(
            library.source,
            inputs,
            judge.tolerance.as_dict(),
            name=library.name,
            has_baseline=bool(library.baseline),
            against=str(judge.against),
            by=judge.by,
        )
        self._worst: list[tuple[tuple[object, ...], AuditedRow, Entry, Case]] = []
        self._spelled = library.spelled
        self._seconds, self._traits = array("d"), TraitTally()
        self._coverage = CoverageTally(library.expected, judge.domain, judge.tolerance.atol)

    def add(self, entry: Entry, regime: str, claim: Claim, passed: Case, truth: Outcome) -> None:
        tolerance, baseline = self._judge.tolerance, self._baseline
        row = judged(entry.number, regime, passed, claim, truth, tolerance, self._most_digits)
        row.cells = entry.cells
        if baseline and row.key and baseline.has(passed):
            row.earlier_value = baseline.earlier_value(row)
        if baseline and row.key in baseline and row.finding != "dropped":
            # Without a tolerance, any loss counts, short of a correctly rounded double.
            is_flawed = row.failed or not (tolerance.is_set or (row.ulps or 0) <= 0.5)
            row.failed = is_flawed and baseline.is_worse(row)
        self._report.details.append(row)
        self._coverage.add(passed, row)
        self._traits.add(passed, row)
        if claim.seconds is not None:
            self._seconds.append(claim.seconds)
        if row.relative_error != 0:
            order = (
                row.failed,
                not row.truth,
                badness(row.finding, row.relative_error),
                -self._report.rows,
            )
            push = heapq.heappush if len(self._worst) < self._judge.worst else heapq.heappushpop
            push(self._worst, (order, row, entry, passed))

    def finished(self, left_out: int) -> Report:
        report = self._report
        report.left_out, report.coverage = left_out, self._coverage.finished()
        report.notes += self._coverage.notes()
        report.shared = self._traits.shared()
        for _, row, entry, passed in sorted(self._worst, reverse=True):
            explain(row, entry.case, entry.source_flags)
            if row.truth and row.finding != "dropped":
                row.call = self._spelled(passed)
            report.worst.append(row)
        report.seconds = rank(sorted(self._seconds), 0.5)
        if excused := sum(row.detail == RIGHT_NEARBY for row in report.details):
            report.notes.append(f"Rows that pass only at an x within input_ulps: {excused:,}.")
        if self._baseline:
            rows = [row for row in report.details if row.truth]
            report.changes = self._baseline.changes(rows)
            report.notes += self._baseline.notes([row.key for row in rows])
        return report
