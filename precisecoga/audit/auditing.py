"""The ways to start an audit: from a file of values, or from functions to call."""

from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from contextlib import ExitStack
from itertools import repeat
from typing import Any

from precisecoga.audit.against import Against
from precisecoga.audit.baseline import Baseline, Saved, read_baselines
from precisecoga.audit.collecting import Calls, from_columns
from precisecoga.audit.coverage import Expected
from precisecoga.audit.domain import Domain
from precisecoga.audit.judging import Judge, Library
from precisecoga.audit.measures import Tolerance, printing_notes
from precisecoga.audit.reports import wording
from precisecoga.audit.reports.comparison import Comparison
from precisecoga.audit.reports.records import digits_of
from precisecoga.audit.reports.report import Report
from precisecoga.audit.targets.advice import opened
from precisecoga.audit.targets.arguments import COLUMNS, check_renamed
from precisecoga.audit.targets.calling import Caller, How, Target, name_of_target
from precisecoga.audit.targets.recognizing import idle_parameters, misfit
from precisecoga.basics.functions import described
from precisecoga.basics.names import check_name
from precisecoga.cases import (
    LIST_COLUMNS,
    PARAMETERS,
    Cases,
    CaseSource,
    Reading,
    canonical,
    is_path,
    name_of_source,
    read_cases,
    symmetry_notes,
)
from precisecoga.running import Progress
from precisecoga.suites import suite_names, suite_path
from precisecoga.system.arithmetic import with_standard_arithmetic

_DEFAULT_ROWS = "the default rows"
_EARLIER_BASELINE = (
    "An earlier release saved the baseline, so the rows at the ends of the ranges were not asked. "
    "Refresh the baseline to get them."
)


def audit_file(
    path: CaseSource,
    *,
    column: str = "value",
    inputs: str = "float64",
    rtol: float | None = None,
    atol: float | None = None,
    max_ulps: float | None = None,
    input_ulps: float | None = None,
    baseline: Saved = None,
    worst: int = 10,
    functions: Sequence[str] = (),
    encoding: str | None = None,
    decimal: str | None = None,
    rename: Mapping[str, str] | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
    domain: Domain | None = None,
    against: str | None = None,
    series_terms: int | None = None,
    by: str | None = None,
) -> Report:
    """Measure the accuracy of the values in a case file.

    Parameters
    ----------
    path : str, path, DataFrame or list of dict
        The file, "-" for standard input, or the rows themselves.
    column : str, default "value"
        The column that holds the values.
    inputs : {"decimal", "float64"}
        Whether inputs are exact decimals, or stand for their nearest doubles.
    rtol, atol, max_ulps, input_ulps, baseline, worst, functions, encoding, decimal, rename
        As in `audit_callable`.
    executor, progress, domain, against, series_terms, by
        As in `audit_callable`.

    Returns
    -------
    Report
        The errors of every row, and the verdict.
    """
    return compare_columns(
        path,
        [column],
        inputs=inputs,
        rtol=rtol,
        atol=atol,
        max_ulps=max_ulps,
        input_ulps=input_ulps,
        baseline=baseline,
        worst=worst,
        functions=functions,
        encoding=encoding,
        decimal=decimal,
        rename=rename,
        executor=executor,
        progress=progress,
        domain=domain,
        against=against,
        series_terms=series_terms,
        by=by,
    ).reports[0]


def audit_callable(
    target: Target,
    suite: str | Sequence[str] | None = None,
    *,
    cases: CaseSource | None = None,
    timeout: float = 10,
    field: str | None = None,
    rtol: float | None = None,
    atol: float | None = None,
    max_ulps: float | None = None,
    input_ulps: float | None = None,
    baseline: Saved = None,
    worst: int = 10,
    functions: Sequence[str] = (),
    encoding: str | None = None,
    decimal: str | None = None,
    rename: Mapping[str, str] | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
    domain: Domain | None = None,
    against: str | None = None,
    series_terms: int | None = None,
    by: str | None = None,
) -> Report:
    """Call a function or a program on cases, and measure its accuracy.

    It runs in a process of its own, where an exception, a crash or a hang is a finding. It gets
    its arguments by the names that it declares.

    Parameters
    ----------
    target : callable, str or Program
        A function, "module:function", "file.py:function", "file.R:function", or a program.
        It may also be a module, a file or a class whose functions are named pdf, cdf and so on.
    suite : str or sequence of str, optional
        The suites to run it on, or "all". By default, a few hundred rows that suit its parameters.
    cases : str, path, DataFrame or list of dict, optional
        A case file or its rows, in place of suites.
    timeout : float, default 10
        Seconds after which a call counts as hung.
    rtol : float, optional
        A larger relative error fails.
    atol : float, optional
        This much absolute error is allowed.
    max_ulps : float, optional
        A value that is more ULPs from the truth fails.
    input_ulps : float, optional
        A value passes if it is within the tolerance at some x this many ULPs away, or fewer.
    baseline : Report, Comparison, dict or path, optional
        An earlier report. Only rows that got worse fail.
    worst : int, default 10
        How many of the worst rows to explain.
    functions : sequence of str, optional
        The functions to ask for. They stand in for a missing function column.
    encoding : str, optional
        The encoding of a file that does not mark it.
    decimal : {"point", "comma"}, optional
        The decimal mark of a file that leaves it in doubt.
    rename : mapping, optional
        Our names for a file's columns or a function's parameters, by theirs.
    executor : concurrent.futures.Executor or Dask client, optional
        Where to compute. The results are the same on any.
    progress : callable, optional
        Called with the number done and the number in all.
    domain : Domain, optional
        Rows outside the bounds that it sets are left out, and counted.
    against : str, optional
        A formula such as "barnabani", whose exact value is then the truth.
    series_terms : int, optional
        With `against`, the truth is the sum of that series' terms 0 to this.
    by : str, optional
        A label or a parameter, by which the report groups the rows in place of our regimes.
    field : str, optional
        The element that holds the value, where the code returns a list, dict or record.

    Returns
    -------
    Report
        The errors of every row, and the verdict.

    Raises
    ------
    ValueError
        If a file or an option is invalid, or the code cannot be called.
    OSError
        If a file cannot be read or written.

    Examples
    --------
    >>> def tail(x, df):
    ...     return 1.0
    >>> audit_callable(tail, "one-term", functions=["sf"], rtol=1e-12).passed
    False
    """
    return compare_callables(
        [target],
        suite,
        cases=cases,
        timeout=timeout,
        field=field,
        rtol=rtol,
        atol=atol,
        max_ulps=max_ulps,
        input_ulps=input_ulps,
        baseline=baseline,
        worst=worst,
        functions=functions,
        encoding=encoding,
        decimal=decimal,
        rename=rename,
        executor=executor,
        progress=progress,
        domain=domain,
        against=against,
        series_terms=series_terms,
        by=by,
    ).reports[0]


def assert_accurate(
    target: Target,
    suite: str | Sequence[str] | None = None,
    *,
    rtol: float | None = None,
    atol: float | None = None,
    max_ulps: float | None = None,
    input_ulps: float | None = None,
    baseline: Saved = None,
    **options: Any,
) -> None:
    """For a test suite: fail, showing the worst rows, unless the audit passes.

    It needs a tolerance or a baseline.

    Parameters
    ----------
    **options : keywords
        The other options of `audit_callable`.
    target, suite, rtol, atol, max_ulps, input_ulps, baseline
        As in `audit_callable`.

    Raises
    ------
    AssertionError
        If a row fails.
    ValueError
        If a file or an option is invalid, or the code cannot be called.
    """
    __tracebackhide__ = True
    if all(limit is None for limit in (rtol, atol, max_ulps, baseline)):
        raise ValueError("give rtol, atol, max_ulps or a baseline")
    report = audit_callable(
        target,
        suite,
        rtol=rtol,
        atol=atol,
        max_ulps=max_ulps,
        input_ulps=input_ulps,
        baseline=baseline,
        **options,
    )
    report.assert_passed()


@with_standard_arithmetic
def compare_columns(
    path: CaseSource,
    columns: Sequence[str],
    *,
    rtol: float | None = None,
    atol: float | None = None,
    max_ulps: float | None = None,
    input_ulps: float | None = None,
    baseline: Saved = None,
    worst: int = 10,
    inputs: str = "float64",
    functions: Sequence[str] = (),
    encoding: str | None = None,
    decimal: str | None = None,
    rename: Mapping[str, str] | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
    domain: Domain | None = None,
    against: str | None = None,
    series_terms: int | None = None,
    by: str | None = None,
) -> Comparison:
    """Audit several columns of values side by side. Each truth is computed once.

    Parameters
    ----------
    path : str, path, DataFrame or list of dict
        The file, "-" for standard input, or the rows themselves.
    columns : sequence of str
        The columns that hold the values.
    inputs : {"decimal", "float64"}
        Whether inputs are exact decimals, or stand for their nearest doubles.
    rtol, atol, max_ulps, input_ulps, baseline, worst, functions, encoding, decimal, rename
        As in `audit_callable`.
    executor, progress, domain, against, series_terms, by
        As in `audit_callable`.

    Returns
    -------
    Comparison
        A report for each.
    """
    tolerance, truth = Tolerance(rtol, atol, max_ulps, input_ulps), Against(against, series_terms)
    judge = Judge(tolerance, worst, executor, progress, domain or Domain(), truth)
    functions, columns, name = _listed(functions), _listed(columns), name_of_source(path)
    if len(functions) > 1:
        raise ValueError("one column of values can stand for only one function")
    reading = Reading(encoding, decimal, rename, are_doubles=inputs == "float64")
    cases = read_cases(path, reading, functions=functions, numeric=columns, may_be_wide=True)
    titles = [given if given in cases.columns else canonical(given)[0] for given in columns]
    for column, title in zip(columns, titles, strict=True):
        if title not in cases.columns and not (cases.wide and columns == ["value"]):
            raise ValueError(f"{name} has no column {column!r} with the values to audit")
    titles = ["value"] if cases.wide else list(dict.fromkeys(titles))
    columns_given = [name for name in cases.layout.names if name in cases.family.parameters]
    expected = Expected(columns_given, cases.added_functions)
    libraries = [
        Library(title, f"{title} in {name}" if len(titles) > 1 else name, earlier, expected)
        for title, earlier in zip(titles, read_baselines(baseline, titles), strict=True)
    ]
    flags = _source_flags(path, reading, cases)
    entries, is_read_otherwise = from_columns(cases, titles, inputs, flags, judge.domain, truth)
    judge = judge.with_files_of([cases]).grouped(by, cases.columns, cases.renamed)
    reports = judge.reports(libraries, inputs, entries)
    for report, shown in zip(reports, entries.digits, strict=True):
        _refuse_if_empty(report)
        report.notes[:0] = printing_notes(shown) if _has_errors(report) else []
        report.notes += [*cases.notices, *symmetry_notes(cases)]
        if is_read_otherwise:
            report.notes.append(f"The file's inputs column is not {inputs}; see --inputs.")
    return Comparison(reports)


@with_standard_arithmetic
def compare_callables(
    targets: Sequence[Target] | Mapping[str, Target],
    suite: str | Sequence[str] | None = None,
    *,
    cases: CaseSource | None = None,
    functions: Sequence[str] = (),
    timeout: float = 10,
    field: str | None = None,
    rtol: float | None = None,
    atol: float | None = None,
    max_ulps: float | None = None,
    input_ulps: float | None = None,
    baseline: Saved = None,
    worst: int = 10,
    encoding: str | None = None,
    decimal: str | None = None,
    rename: Mapping[str, str] | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
    domain: Domain | None = None,
    against: str | None = None,
    series_terms: int | None = None,
    by: str | None = None,
) -> Comparison:
    """Audit several functions or programs side by side. Each truth is computed once.

    Parameters
    ----------
    targets : sequence or mapping
        Targets as for `audit_callable`. A mapping gives them their names.
    suite, cases, functions, timeout, rtol, atol, max_ulps, input_ulps, baseline, worst
        As in `audit_callable`.
    encoding, decimal, rename, executor, progress, domain, against, series_terms, field, by
        As in `audit_callable`.

    Returns
    -------
    Comparison
        A report for each.
    """
    tolerance, truth = Tolerance(rtol, atol, max_ulps, input_ulps), Against(against, series_terms)
    judge = Judge(tolerance, worst, executor, progress, domain or Domain(), truth)
    functions, named, rename = _listed(functions), _named(targets), rename or {}
    for function in functions:
        described(function)
    baselines = read_baselines(baseline, list(named))
    suites = _chosen_suites(suite, baselines)
    has_file = cases is not None
    paths: list[CaseSource] = [*map(suite_path, _suites(suites))] if cases is None else [cases]
    source = (", ".join(suites) or _DEFAULT_ROWS) if cases is None else name_of_source(cases)
    # A baseline from before those rows is judged on its own rows only.
    reach_the_ends = not paths and all(b.reaches_the_ends for b in baselines if b)
    for_code = _for_code(rename, has_file=has_file)
    with ExitStack() as stack:
        hows = (How(target, timeout, for_code, field or "") for target in named.values())
        callers = [stack.enter_context(opened(how, functions)) for how in hows]
        renamed = {name for caller in callers for name in caller.signature.renamed}
        if cases is None:
            check_renamed(rename, renamed)
        reading = Reading(
            encoding, decimal, rename if has_file else None, renamed, are_doubles=True
        )
        files = [
            read_cases(p, reading, functions=functions, may_have_functions=True) for p in paths
        ]
        titles = [title for file in files for title in file.columns]
        if not paths:
            titles = ["function", *(name for caller in callers for name in caller.signature.names)]
        judge = judge.with_files_of(files).grouped(by, titles, rename)
        calls = Calls(callers, baselines, functions, judge.domain, truth)
        if paths:
            flags = map(_source_flags, paths, repeat(reading), files)
            calls.add_files(list(zip(files, flags, strict=True)), progress)
        else:
            calls.add_default_rows(progress, reach_the_ends=reach_the_ends)
        for caller in callers:
            caller.refuse_if_it_only_raised()
        libraries = [
            Library(
                name,
                f"{name} on {source}",
                earlier,
                _expected(caller, not paths, reach_the_ends),
                caller.spelled,
            )
            for name, earlier, caller in zip(named, baselines, callers, strict=True)
        ]
        reports = judge.reports(libraries, "float64", calls.entries)
        for report, caller in zip(reports, callers, strict=True):
            report.doubts = misfit(caller) if _is_mostly_wrong(report) else []
            report.doubts += idle_parameters(caller)
    _annotate(reports, callers, calls, files, is_users_file=has_file)
    for report in () if paths or reach_the_ends else reports:
        report.notes.append(_EARLIER_BASELINE)
    return Comparison(reports)


def _for_code(rename: Mapping[str, str], *, has_file: bool) -> dict[str, str]:
    # A name of ours that is changed beside a file is one of the file's titles.
    return {theirs: ours for theirs, ours in rename.items() if not (has_file and theirs in COLUMNS)}


def _annotate(
    reports: list[Report],
    callers: list[Caller],
    calls: Calls,
    files: list[Cases],
    *,
    is_users_file: bool,
) -> None:
    notices = [notice for file in files for notice in file.notices]
    notices += symmetry_notes(files[0]) if is_users_file else []
    for report, caller, skips in zip(reports, callers, calls.skips, strict=True):
        report.notes += caller.notes + (caller.printing_notes() if _has_errors(report) else [])
        report.notes += notices
        report.skipped, report.skipped_because = skips.total(), dict(skips.most_common())
        _refuse_if_empty(report)


def _chosen_suites(
    suite: str | Sequence[str] | None, baselines: list[Baseline | None]
) -> list[str]:
    """None for the default rows. A baseline of other rows keeps to the default of 1.3."""
    if suite is not None:
        if not (names := _listed(suite)):
            raise ValueError("no rows to audit: the list of suites is empty")
        return names
    is_of_other_rows = any(b and not b.source.endswith(_DEFAULT_ROWS) for b in baselines)
    return ["quick"] if is_of_other_rows else []


def _refuse_if_empty(report: Report) -> None:
    if not report.rows:
        why = (wording.skips(report.skipped_because), wording.left_out(report.left_out))
        raise ValueError(" ".join(filter(None, (f"{report.source}: no rows to audit.", *why))))


def _expected(caller: Caller, is_default: bool, reaches_the_ends: bool) -> Expected:
    signature = caller.signature
    declared = [
        name for name in signature.names if name in PARAMETERS and name != signature.implied
    ]
    has_lists = not set(declared).isdisjoint(LIST_COLUMNS) and not signature.is_one_term
    return Expected(declared, caller.functions, has_lists, is_default, reaches_the_ends)


def _listed(names: str | Sequence[str]) -> list[str]:
    return [names] if isinstance(names, str) else list(dict.fromkeys(names))


def _suites(chosen: list[str]) -> list[str]:
    """The quick suites only repeat rows of the others."""
    for name in chosen:
        check_name("suite", name, ("all", *suite_names()))
    return [n for n in suite_names() if not n.startswith("quick")] if "all" in chosen else chosen


def _named(targets: Sequence[Target] | Mapping[str, Target]) -> dict[str, Target]:
    if isinstance(targets, Mapping):
        return dict(targets)
    named: dict[str, Target] = {}
    for index, target in enumerate(targets, 1):
        name = name_of_target(target)
        named[f"{name} ({index})" if name in named else name] = target
    return named


def _source_flags(path: CaseSource, reading: Reading, cases: Cases) -> tuple[str, ...]:
    if not is_path(path) or path == "-":
        return ()
    flags = [
        ("--cases", str(path)),
        ("--encoding", reading.encoding),
        ("--decimal", reading.decimal),
    ]
    flags.append(("--functions", ",".join(cases.added_functions)))
    flags += [("--rename", f"{theirs}={ours}") for theirs, ours in cases.renamed.items()]
    return tuple(word for name, text in flags if text for word in (name, text))


def _is_mostly_wrong(report: Report) -> bool:
    return sum(digits_of(row) < 1 for row in report.details if row.truth) > report.rows / 2


def _has_errors(report: Report) -> bool:
    return any(row.relative_error for row in report.details)
