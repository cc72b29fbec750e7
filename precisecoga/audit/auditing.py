"""The ways to start an audit: from a file of values, or from a function to call."""

import math
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import Executor
from typing import Any

from precisecoga.audit.calling import SKIPPED, Caller, Target
from precisecoga.audit.judging import Entry, Judge, Saved
from precisecoga.audit.measures import Claim, Tolerance, read_claim
from precisecoga.audit.report import Report
from precisecoga.cases import Case, Cases, Options, PathLike, Reading, Row, canonical, read_cases
from precisecoga.errors import CannotAnswer
from precisecoga.exact import significant_digits
from precisecoga.names import FUNCTIONS, PAPER_FUNCTIONS, RENEWAL_FUNCTIONS, check_name
from precisecoga.running import Progress, fault_of
from precisecoga.suites import suite_names, suite_path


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
    rename: Mapping[str, str] | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Report:
    """Audit the values in a case file, against the truth at the doubles nearest to its inputs."""
    judge = Judge(Tolerance(rtol, atol, max_ulps), baseline, worst, executor, progress)
    if len(functions) > 1:
        raise ValueError("one column of values can stand for only one function")
    cases = read_cases(
        path, Reading(encoding, decimal, rename), functions=functions, numeric=[column]
    )
    name = "standard input" if path == "-" else str(path)
    title = column if column in cases.columns else canonical(column)[0]
    if title not in cases.columns:
        raise ValueError(f"{name} has no column {column!r} with the values to audit")
    options = Options(inputs=inputs)
    _check(cases, options)
    entries = []
    for row, case in cases.asked_with(options):
        try:
            claim = read_claim(row.cells[title])
        except ValueError as error:
            raise ValueError(f"{row.place}: {error}") from None
        entries.append(Entry(row, case, claim, None if path == "-" or functions else name))
    report = judge.report(name, inputs, entries)
    if any(entry.row.cells.get("inputs") not in (None, "", inputs) for entry in entries):
        report.notes.append(f"The file's inputs column is not {inputs}; see --inputs.")
    report.notes += cases.notices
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
    rename: Mapping[str, str] | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Report:
    """Audit `target(function, shapes, scales, x)` on a suite, on "all", or on a case file.

    It gets floats and lists of floats, and raises NotImplementedError to skip a row. It runs in
    its own process, where an exception, a crash or `timeout` seconds of silence is a finding.
    """
    judge = Judge(Tolerance(rtol, atol, max_ulps), baseline, worst, executor, progress)
    functions = [functions] if isinstance(functions, str) else functions
    for function in functions:
        check_name("function", function, (*FUNCTIONS, *PAPER_FUNCTIONS, *RENEWAL_FUNCTIONS))
    check_name("suite", suite, ("all", *suite_names()))
    names = (
        [name for name in suite_names() if not name.startswith("quick")]
        if suite == "all"
        else [suite]
    )
    paths = [suite_path(name) for name in names] if cases is None else [cases]
    entries, skipped = [], 0
    with Caller(target, timeout) as caller:
        if not caller.takes_function and len(functions) != 1:
            raise ValueError("the callable has no function parameter; name its one in --functions")
        rows = [row for path in paths for row in _rows(path, Reading(encoding, decimal, rename))]
        for done, (row, case, file) in enumerate(rows, 1):
            function = case.question.function
            is_wanted = function in functions if functions else function not in PAPER_FUNCTIONS
            try:
                passed = caller.as_passed(case) if is_wanted else None
                claim = caller(passed) if passed else None
            except CannotAnswer:  # past our limits, so the row will show as unanswered
                passed, claim = case, Claim("", "missing")
            if passed and claim and claim.finding != SKIPPED:
                entries.append(Entry(row, passed, claim, file if passed == case else None))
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


def _rows(path: PathLike, reading: Reading) -> Iterator[tuple[Row, Case, str | None]]:
    cases, options = read_cases(path, reading), Options(inputs="float64")
    _check(cases, options)
    for row, case in cases.asked_with(options):
        yield row, case, None if path == "-" else str(path)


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


def _check(cases: Cases, options: Options) -> None:
    for row, case in cases.asked_with(options):
        if fault := fault_of(case):
            raise cases.layout.refusal(row, fault)
