"""Tables: the rows of the cases in their order, each with its value."""

import hashlib
import re
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor
from pathlib import Path
from typing import BinaryIO, NamedTuple, TypeAlias

from precisecoga.errors import CannotAnswer
from precisecoga.exact import DECIMAL
from precisecoga.limits import DEFAULT_DIGITS
from precisecoga.result import Outcome, bound_text
from precisecoga.tables.cases import Case, Cases, Options, Row, answer, case_of, faults
from precisecoga.tables.decoding import PathLike
from precisecoga.tables.header import RESULT_COLUMNS
from precisecoga.tables.output import ResumableFile, is_stream
from precisecoga.tables.reading import read_cases
from precisecoga.tables.workers import stream
from precisecoga.version import __version__

# Called with the rows done and the rows in all.
Progress: TypeAlias = Callable[[int, int], None]

NO_ANSWER = "no answer"
_NEEDS_QUOTES = re.compile(r'[",\n\r]')
_LIKE_FORMULA = re.compile(r"^[=+\-@\t\r]")
_NEEDS_CARE = re.compile(f"{_LIKE_FORMULA.pattern}|{_NEEDS_QUOTES.pattern}")
_SIGNED_NUMBER = re.compile(r"[+-](?:inf|nan|\d+,\d+(?:e[+-]?\d+)?|\d+/\d+)", re.I)


class TableSummary(NamedTuple):
    rows: int
    unanswered: int


def write_table(
    cases: PathLike,
    output: PathLike,
    *,
    digits: int = DEFAULT_DIGITS,
    method: str = "auto",
    inputs: str | None = None,
    terms: int | None = None,
    executor: Executor | None = None,
    resume: bool = False,
    encoding: str | None = None,
    decimal: str | None = None,
) -> TableSummary:
    """`precisecoga table --cases CASES -o OUTPUT`, on any executor and with the same bytes."""
    options = Options(digits, method, inputs, terms)
    opened = read_cases(cases, encoding=encoding, decimal=decimal)
    return write_cases(opened, options, Path(output), executor=executor, resume=resume)


def write_cases(
    cases: Cases,
    options: Options,
    output: Path | BinaryIO,
    *,
    executor: Executor | None = None,
    resume: bool = False,
    progress: Progress | None = None,
) -> TableSummary:
    if isinstance(output, Path) and is_stream(output):
        with output.open("ab") as device:
            return write_cases(cases, options, device, executor=executor, progress=progress)
    total, job = checked(cases, options, executor)
    header = csv_line(titles(cases.columns, options))

    def lines(skip: int) -> Iterator[tuple[bytes, bool]]:
        if progress:
            progress(skip, total)
        answers = stream(with_cases(cases, options), _written_answers, executor, skip)
        for done, (row, _, (added, is_unanswered)) in enumerate(answers, skip + 1):
            yield _csv_fields(row.cells.values()) + added, is_unanswered
            if progress:
                progress(done, total)

    if isinstance(output, Path):
        with ResumableFile(output, job, resume) as file:
            if not file.state.size:
                file.write(header)
            for line, is_unanswered in lines(file.state.rows):
                file.write(line, 1, is_unanswered)
            return TableSummary(total, file.state.unanswered)
    unanswered, is_watched = 0, output.isatty()
    output.write(header)
    for line, is_unanswered in lines(0):
        output.write(line)
        unanswered += is_unanswered
        if is_watched:
            output.flush()
    output.flush()
    return TableSummary(total, unanswered)


def with_cases(cases: Cases, options: Options) -> Iterator[tuple[Row, Case]]:
    return ((row, case_of(cases.family, row.cells, options)) for row in cases.rows())


def checked(cases: Cases, options: Options, executor: Executor | None = None) -> tuple[int, str]:
    """Check every row before any work is spent. Returns their count and the job's fingerprint."""
    digest = hashlib.sha256(repr((__version__, options, cases.columns)).encode())
    count = 0
    for row, _, fault in stream(with_cases(cases, options), faults, executor):
        if fault:
            raise ValueError(f"{row.place}: {fault}")
        digest.update("\0".join((*row.cells.values(), "")).encode())
        count += 1
    return count, digest.hexdigest()


def titles(columns: tuple[str, ...], options: Options) -> list[str]:
    """The given columns, then ours. A given column that has one of our names gets a prefix."""
    carried: list[str] = []
    for title in columns:
        if title in RESULT_COLUMNS:
            while title in (*columns, *carried):
                title = f"input_{title}"
        carried.append(title)
    return carried + _added_columns(options)


def _added_columns(options: Options) -> list[str]:
    return [name for name in RESULT_COLUMNS if name != "terms" or options.terms is not None]


def result_cells(case: Case, outcome: Outcome) -> dict[str, str]:
    """What a table adds to a row, in the order of its columns."""
    setting, _, options = case.question
    cells = {"digits": str(options.digits), "inputs": setting.inputs, "terms": str(options.terms)}
    if isinstance(outcome, CannotAnswer):
        cells |= {"method": options.method, "status": NO_ANSWER, "note": str(outcome)}
    else:
        cells |= {
            "value": str(outcome),
            "nearest_double": repr(float(outcome)),
            "error_bound": bound_text(outcome),
            "method": outcome.method,
            "status": outcome.status,
            "note": outcome.note,
        }
    return {name: cells.get(name, "") for name in _added_columns(options)}


def _written_answers(cases: list[Case]) -> list[tuple[bytes, bool]]:
    """The end of each row's line, and whether it is unanswered: the workers do the writing."""
    return [
        (b"," + csv_line(result_cells(case, outcome).values()), isinstance(outcome, CannotAnswer))
        for case, outcome in zip(cases, answer(cases), strict=True)
    ]


def csv_line(cells: Iterable[str]) -> bytes:
    return _csv_fields(cells) + b"\n"


def _csv_fields(cells: Iterable[str]) -> bytes:
    return ",".join([_field(text) if _NEEDS_CARE.search(text) else text for text in cells]).encode()


def _field(text: str) -> str:
    # A spreadsheet would run these as formulas; after an apostrophe they stay text.
    if _LIKE_FORMULA.match(text) and not (
        DECIMAL.fullmatch(text) or _SIGNED_NUMBER.fullmatch(text)
    ):
        text = "'" + text
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text
