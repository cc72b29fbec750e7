"""Checking a table: its checksums, and its rows by computing them again."""

import random
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from itertools import combinations
from pathlib import Path

from precisecoga.basics.exact import (
    DECIMAL,
    significant_digits,
    to_count,
    to_double,
    to_point,
    to_whole,
)
from precisecoga.basics.limits import MAX_DIGITS
from precisecoga.cases import (
    MODIFIERS,
    SWITCHES,
    Case,
    Cases,
    CaseSource,
    Options,
    PathLike,
    Reading,
    Row,
    is_path,
    name_of_source,
    read_cases,
)
from precisecoga.errors import CannotAnswer
from precisecoga.result import Outcome
from precisecoga.running import Progress, answer, fault_of, result_cells, stream, supplied
from precisecoga.suites import MANIFEST, read_manifest
from precisecoga.system.arithmetic import with_standard_arithmetic
from precisecoga.system.files import has_checksum
from precisecoga.system.records import DefaultsOnUnpickle


@dataclass
class Verification(DefaultsOnUnpickle):
    """What `verify` found. The table is sound if `problems` is empty.

    Attributes
    ----------
    files : int
        The number of tables. `checksums` and `recomputed` count what was checked in them.
    problems : list of str
        Each wrong row or checksum, with its place.
    hints : list of str
        Other readings under which a failed table would pass.
    """

    files: int = 0
    checksums: int = 0
    rows: int = 0
    recomputed: int = 0
    problems: list[str] = field(default_factory=list)
    # Other readings under which a failed table would pass.
    hints: list[str] = field(default_factory=list)


@with_standard_arithmetic
def verify(
    path: CaseSource,
    *,
    sample: int | None = None,
    seed: int = 0,
    inputs: str | None = None,
    executor: Executor | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    rename: Mapping[str, str] | None = None,
    progress: Progress | None = None,
) -> Verification:
    """Check the checksums of a table or a folder of them, and compute the rows again.

    Parameters
    ----------
    path : str, path, DataFrame or list of dict
        A table, or a folder of tables.
    sample : int, optional
        Recompute only this many rows of each file.
    seed : int, default 0
        Chooses the sample.
    progress : callable, optional
        Called with the number done and the number in all.
    inputs, executor, encoding, decimal, rename
        As in `write_table`.

    Returns
    -------
    Verification
        The counts, and any problems.
    """
    if sample is not None:
        to_count(sample, "sample", 1, 10**18)
    found = Verification()
    is_folder = is_path(path) and Path(path).is_dir()
    reading = Reading(encoding, decimal, rename, may_lack=(rename or ()) if is_folder else ())
    files: Sequence[CaseSource] = _checked_files(path, found) if is_path(path) else [path]
    for file in files:
        name = name_of_source(file)
        numeric = ("value", "nearest_double", "error_bound")
        cases = read_cases(file, reading, numeric=numeric)
        if "value" not in cases.columns:
            raise ValueError(f"{name} has no value column, so there is nothing to verify")
        total = cases.count()
        if not total:
            raise ValueError(f"{name} has no rows, so there is nothing to verify")
        chosen = None
        if sample is not None and sample < total:
            chosen = set(random.Random(seed).sample(range(1, total + 1), sample))
        found.files, found.rows = found.files + 1, found.rows + total
        wrong, workers = [], supplied(executor, [cases])
        for done, (row, problem) in enumerate(_judged(cases, chosen, inputs, workers), 1):
            found.recomputed += 1
            if problem:
                wrong.append(row.number)
                found.problems.append(f"{row.place} (row {row.number}): {problem}")
            if progress:
                progress(done, len(chosen) if chosen else total)
        if wrong:
            found.hints += _hints(name, cases, inputs, [{wrong[0]}, chosen], workers)
    return found


def _hints(
    name: str,
    cases: Cases,
    inputs: str | None,
    stages: list[set[int] | None],
    workers: Executor | None,
) -> list[str]:
    """Another reading under which the rows of each stage would pass."""
    for advice, other, mode in _other_readings(cases, inputs):
        # The first wrong row alone rules out most readings.
        trials = (_judged(other, rows, mode, workers) for rows in stages)
        if not any(problem for trial in trials for _, problem in trial):
            return [f"{name}: the rows would pass {advice}"]
    return []


def _judged(
    cases: Cases, chosen: set[int] | None, inputs: str | None, executor: Executor | None
) -> Iterator[tuple[Row, str]]:
    for row, case, outcome in stream(_selected(cases, chosen, inputs), _answer, executor):
        problem = _problem(row, case, outcome)
        if problem and _claims_unproved_exactness(row, outcome):
            problem = _problem(row, case, _with_more_digits(case)) and problem
        if problem and (fault := fault_of(case)):
            problem = f"cannot be recomputed: {cases.layout.described(row, fault)}"
        yield row, problem


def _claims_unproved_exactness(row: Row, outcome: Outcome) -> bool:
    if isinstance(outcome, CannotAnswer) or _normal(row.cells.get("error_bound", "")) != "0":
        return False
    return _normal(row.cells["value"]) == _normal(str(outcome))


def _with_more_digits(case: Case) -> Outcome:
    """A large form is asked for its exact value only once the digits end in a run of zeros."""
    options = case.question.options
    longer = replace(options, digits=min(options.digits + 10, MAX_DIGITS))
    return answer([case.asked_with(longer)])[0]


def _other_readings(cases: Cases, inputs: str | None) -> Iterator[tuple[str, Cases, str | None]]:
    """The fewest columns to ignore come first, each with both ways to read the inputs."""
    optional = [name for name in cases.layout.names if name in (*MODIFIERS, *SWITCHES)]
    for size in range(len(optional) + 1):
        for ignored in combinations(optional, size):
            flags = " ".join(f"--rename {name}=input_{name}" for name in ignored)
            advice = f"with {' and '.join(ignored)} ignored ({flags})"
            other = replace(cases, labels=cases.labels.union(ignored))
            if ignored:
                yield advice, other, inputs
            if inputs != "float64":
                doubles = "with --inputs float64"
                yield f"{advice} and {doubles}" if ignored else doubles, other, "float64"


def _checked_files(path: PathLike, found: Verification) -> list[PathLike]:
    """The tables to recompute, once their checksums are checked."""
    if path == "-":
        return [path]
    target = Path(path)
    directory = target if target.is_dir() else target.parent
    files = sorted(directory.glob("*.csv")) if target.is_dir() else [target]
    listed = {}
    # A lone table may lie beside some other program's manifest.
    manifest = directory / MANIFEST
    if manifest.exists() and (target.is_dir() or target.name.encode() in manifest.read_bytes()):
        listed = read_manifest(directory)["files"]
    for name, entry in listed.items():
        file = directory / name
        if not file.exists() and target.is_dir():
            found.problems.append(f"{file}: the manifest lists it, but it is missing")
        elif file in files:
            found.checksums += 1
            if not has_checksum(file.read_bytes(), entry["sha256"]):
                found.problems.append(f"{file}: its SHA-256 sum differs from the manifest's")
    if listed and target.is_dir():
        unlisted = [file for file in files if file.name not in listed]
        found.problems += [f"{file}: the manifest does not list it" for file in unlisted]
    if not (files or listed):
        raise ValueError(f"{path} holds no .csv tables")
    return [*files]


def _selected(
    cases: Cases, chosen: set[int] | None, inputs: str | None
) -> Iterator[tuple[Row, Case]]:
    for row in cases.rows():
        if chosen is None or row.number in chosen:
            try:
                options = _options(row.cells, inputs)
            except ValueError as error:
                raise cases.layout.refusal(row, str(error)) from None
            yield row, cases.layout.case(row, options)


def _options(cells: dict[str, str], inputs: str | None) -> Options:
    """The certified route, unless the row says that it holds something other than the truth."""
    digits, terms = (to_whole(cells[n], n) if cells.get(n) else None for n in ("digits", "terms"))
    digits = digits or significant_digits(cells["value"]) or 17
    is_truth = cells.get("method") != "barnabani" and terms is None
    method = "auto" if is_truth or cells.get("method") == "closed-form" else cells.get("method", "")
    return Options(digits, method, inputs, None if method == "auto" else terms)


def _answer(cases: list[Case]) -> list[Outcome]:
    """In a table to be verified, a row with impossible inputs is one more wrong row."""
    found = list(map(fault_of, cases))
    valid = [case for case, fault in zip(cases, found, strict=True) if not fault]
    outcomes = iter(answer(valid) if valid else [])
    return [CannotAnswer(fault) if fault else next(outcomes) for fault in found]


def _problem(row: Row, case: Case, outcome: Outcome) -> str:
    if isinstance(outcome, CannotAnswer):
        return f"cannot be recomputed: {outcome}"
    given, right = row.cells, result_cells(case, outcome)
    if _normal(given["value"]) != _normal(right["value"]):
        return f"value is {given['value']!r}, and should be {right['value']}"
    if "nearest_double" in given and _double(given["nearest_double"]) != float(outcome):
        return f"nearest_double is {given['nearest_double']!r}, and should be {float(outcome)!r}"
    if given.get("status") == "certified" and outcome.status != "certified":
        return f"status is certified, and should be {outcome.status}"
    if given.get("error_bound") and _is_below(given["error_bound"], right["error_bound"]):
        return f"error_bound is {given['error_bound']!r}, and should be {right['error_bound']!r}"
    return ""


def _normal(text: str) -> tuple[bool, int, str] | str:
    """A decimal's sign, magnitude and digits: equal for equal values, at any exponent."""
    match = DECIMAL.fullmatch(text)
    if not match or len(match[4] or "") > 4_000:
        return text.removeprefix("+")
    figures = (match[2] + match[3]).lstrip("0")
    if not figures:
        return "0"
    return match[1] == "-", int(match[4] or 0) + len(figures) - len(match[3]), figures.rstrip("0")


def _is_below(bound: str, right: str) -> bool:
    """A looser bound is still true."""
    first, second = _normal(bound), _normal(right)
    if isinstance(first, tuple) and not first[0]:
        return second != "0" and (not isinstance(second, tuple) or first < second)
    return first != second


def _double(text: str) -> float | None:
    try:
        return to_double(to_point(text, "nearest_double"))
    except ValueError:
        return None
