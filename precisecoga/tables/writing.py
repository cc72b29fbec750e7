"""Tables: the rows of the cases in their order, each with its value."""

from collections.abc import Iterator, Mapping
from concurrent.futures import Executor
from pathlib import Path
from typing import BinaryIO, NamedTuple

from precisecoga.cases import Cases, Options, PathLike, Reading, read_cases
from precisecoga.files import is_stream, tolerating_closed_pipe
from precisecoga.limits import DEFAULT_DIGITS
from precisecoga.running import (
    Progress,
    checked,
    csv_fields,
    csv_line,
    stream,
    titles,
    written_answers,
)
from precisecoga.tables.output import ResumableFile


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
    rename: Mapping[str, str] | None = None,
) -> TableSummary:
    """`precisecoga table --cases CASES -o OUTPUT`, on any executor and with the same bytes."""
    options = Options(digits, method, inputs, terms)
    opened = read_cases(cases, Reading(encoding, decimal, rename))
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
        answers = stream(cases.asked_with(options), written_answers, executor, skip)
        for done, (row, _, (added, is_unanswered)) in enumerate(answers, skip + 1):
            yield csv_fields(row.cells.values()) + added, is_unanswered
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
    with tolerating_closed_pipe(output):
        output.write(header)
        for line, is_unanswered in lines(0):
            unanswered += is_unanswered
            output.write(line)
            if is_watched:
                output.flush()
        output.flush()
    return TableSummary(total, unanswered)
