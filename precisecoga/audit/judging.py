"""Running an audit: claims in, a report out."""

import hashlib
import heapq
import math
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import Executor
from functools import lru_cache
from typing import Any, NamedTuple, TypeAlias

from precisecoga.audit import measures
from precisecoga.audit.calling import SKIPPED, Caller, Target
from precisecoga.audit.context import command_for, condition_number, regime_of
from precisecoga.audit.measures import Claim, Tolerance, read_claim
from precisecoga.audit.report import AuditedRow, Baseline, Report, badness
from precisecoga.errors import CannotAnswer
from precisecoga.exact import significant_digits, to_point
from precisecoga.names import FUNCTIONS, PAPER_FUNCTIONS, RENEWAL_FUNCTIONS, check_name
from precisecoga.result import Result
from precisecoga.tables.cases import Case, Options, Row, Setting, answer
from precisecoga.tables.decoding import PathLike
from precisecoga.tables.header import canonical
from precisecoga.tables.reading import read_cases
from precisecoga.tables.shipped import suite_names, suite_path
from precisecoga.tables.workers import stream
from precisecoga.tables.writing import Progress, checked, with_cases

Saved: TypeAlias = PathLike | Mapping[str, Any] | Report | None

_REFERENCE_DIGITS = 40


class _Entry(NamedTuple):
    row: Row
    case: Case
    claim: Claim
    # A file from which `table --row` gives this very case.
    file: str | None


def audit_file(
    path: PathLike,
    *,
    rtol: float | None = None,
    atol: float | None = None,
    max_ulps: float | None = None,
    baseline: Saved = None,
    worst: int = 10,
    column: str = "value",
    inputs: str = "float64",
    functions: Sequence[str] = (),
    encoding: str | None = None,
    decimal: str | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Report:
    """Audit the values in a case file, against the truth at the doubles nearest to its inputs."""
    judge = _Judge(Tolerance(rtol, atol, max_ulps), baseline, worst, executor, progress)
    if len(functions) > 1:
        raise ValueError("one column of values can stand for only one function")
    cases = read_cases(
        path, encoding=encoding, decimal=decimal, functions=functions, numeric=[column]
    )
    name = "standard input" if path == "-" else str(path)
    title = column if column in cases.columns else canonical(column)[0]
    if title not in cases.columns:
        raise ValueError(f"{name} has no column {column!r} with the values to audit")
    options = Options(inputs=inputs)
    checked(cases, options)
    entries = []
    for row, case in with_cases(cases, options):
        try:
            claim = read_claim(row.cells[title])
        except ValueError as error:
            raise ValueError(f"{row.place}: {error}") from None
        entries.append(_Entry(row, case, claim, None if path == "-" or functions else name))
    report = judge.report(name, inputs, entries)
    if any(entry.row.cells.get("inputs") not in (None, "", inputs) for entry in entries):
        report.notes.append(f"The file's inputs column is not {inputs}; see --inputs.")
    report.notes[:0] = _printing_notes([entry.claim.text for entry in entries], report)
    return report


def audit_callable(
    target: Target,
    suite: str = "quick",
    *,
    cases: PathLike | None = None,
    functions: Sequence[str] = (),
    timeout: float = 10,
    rtol: float | None = None,
    atol: float | None = None,
    max_ulps: float | None = None,
    baseline: Saved = None,
    worst: int = 10,
    encoding: str | None = None,
    decimal: str | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Report:
    """Audit `target(function, shapes, scales, x)` on a suite, on "all", or on a case file.

    It gets floats and lists of floats, and raises NotImplementedError to skip a row. It runs in
    its own process, where an exception, a crash or `timeout` seconds of silence is a finding.
    """
    judge = _Judge(Tolerance(rtol, atol, max_ulps), baseline, worst, executor, progress)
    functions = [functions] if isinstance(functions, str) else functions
    for function in functions:
        check_name("function", function, (*FUNCTIONS, *PAPER_FUNCTIONS, *RENEWAL_FUNCTIONS))
    check_name("suite", suite, ("all", *suite_names()))
    names = [name for name in suite_names() if name != "quick"] if suite == "all" else [suite]
    paths = [suite_path(name) for name in names] if cases is None else [cases]
    entries, skipped = [], 0
    with Caller(target, timeout) as caller:
        if not caller.takes_function and len(functions) != 1:
            raise ValueError("the callable has no function parameter; name its one in --functions")
        rows = [row for path in paths for row in _rows(path, encoding, decimal)]
        for done, (row, case, file) in enumerate(rows, 1):
            function = case.question.function
            is_wanted = function in functions if functions else function not in PAPER_FUNCTIONS
            try:
                passed = caller.as_passed(case) if is_wanted else None
                claim = caller(passed) if passed else None
            except CannotAnswer:  # past our limits, so the row will show as unanswered
                passed, claim = case, Claim("", "missing")
            if passed and claim and claim.finding != SKIPPED:
                entries.append(_Entry(row, passed, claim, file if passed == case else None))
            else:
                skipped += 1
            if progress:
                progress(done, len(rows))
    name = target if isinstance(target, str) else getattr(target, "__name__", "the callable")
    report = judge.report(f"{name} on {suite if cases is None else cases}", "float64", entries)
    report.skipped = skipped
    return report


def assert_accurate(target: Target, suite: str = "quick", **options: Any) -> None:
    """For a test suite: fail, showing the worst rows, unless the audit passes.

    It takes the options of `audit_callable`, and needs a tolerance or a baseline among them.
    """
    __tracebackhide__ = True
    if all(options.get(name) is None for name in ("rtol", "atol", "max_ulps", "baseline")):
        raise ValueError("give rtol, atol, max_ulps or a baseline")
    report = audit_callable(target, suite, **options)
    if not report.passed:
        raise AssertionError(str(report))


def _rows(
    path: PathLike, encoding: str | None, decimal: str | None
) -> Iterator[tuple[Row, Case, str | None]]:
    cases, options = read_cases(path, encoding=encoding, decimal=decimal), Options(inputs="float64")
    checked(cases, options)
    for row, case in with_cases(cases, options):
        yield row, case, None if path == "-" else str(path)


class _Judge:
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

    def report(self, source: str, inputs: str, entries: list[_Entry]) -> Report:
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

    def _judged(self, entry: _Entry, truth: Result | CannotAnswer, most_digits: int) -> AuditedRow:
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
            key=_key(case),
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

    def _explain_worst(self, report: Report, entries: list[_Entry]) -> None:
        def severity(pair: tuple[AuditedRow, _Entry]) -> tuple[bool, bool, tuple[bool, float]]:
            row = pair[0]
            return row.failed, not row.truth, badness(row.finding, row.relative_error)

        pairs = zip(report.details, entries, strict=True)
        for row, entry in heapq.nlargest(self._worst, pairs, key=severity):
            if row.relative_error != 0:
                row.condition = condition_number(entry.case) if row.truth else None
                row.command = command_for(entry.case, entry.file, entry.row.number)
                report.worst.append(row)


def _key(case: Case) -> str:
    """The same for the same exact inputs, however they were spelled."""
    count = _exact_key(to_point(case.n, "n")) if case.n and case.question.function != "mean" else ""
    parts = (_setting_key(case.question.setting), case.question.function, _exact_key(case.point()))
    return hashlib.sha256(" ".join((*parts, count)).encode()).hexdigest()[:20]


@lru_cache(maxsize=8)
def _setting_key(setting: Setting) -> str:
    lists = sorted(setting.numbers().items())
    return " ".join(f"{name} {' '.join(map(_exact_key, values))}" for name, values in lists)


def _exact_key(value: Any) -> str:
    return str(value) if isinstance(value, float) else "{:x}/{:x}".format(*value.as_integer_ratio())


def _printing_notes(texts: list[str], report: Report) -> list[str]:
    """Say so where the file, and not the code, may be what loses digits."""
    shown = max(map(significant_digits, texts))
    is_exact = all(not row.relative_error for row in report.details)
    if not 0 < shown < 16 or is_exact:
        return []
    return [
        f"The values were printed with at most {shown} significant digits, which limits the "
        f"verdict: errors up to {5 * math.pow(10, -shown):.0e} may come from printing alone. "
        "Print inputs and values with 17 digits."
    ]
