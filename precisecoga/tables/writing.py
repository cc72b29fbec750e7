"""Tables: the rows of the cases in their order, each with its value."""

from collections.abc import Iterator, Mapping
from concurrent.futures import Executor
from pathlib import Path
from typing import BinaryIO, NamedTuple

from precisecoga.basics.files import is_stream, tolerating_closed_pipe
from precisecoga.basics.limits import DEFAULT_DIGITS
from precisecoga.cases import Cases, Options, PathLike, Reading, read_cases
from precisecoga.running import Job, Lines, Progress, csv_line, titles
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
    header = csv_line(titles(cases.columns, options))
    with Job(cases, options, executor) as job:
        job.check()
        if not isinstance(output, Path):
            return TableSummary(job.rows, _print(header, _counted(job, 0, progress), output))
        with ResumableFile(output, job.fingerprint, resume) as file:
            if not file.state.size:
                file.write(header)
            for lines in _counted(job, file.state.rows, progress):
                file.write(*lines)
            return TableSummary(job.rows, file.state.unanswered)


def _counted(job: Job, done: int, progress: Progress | None) -> Iterator[Lines]:
    if progress:
        progress(done, job.rows)
    for lines in job.lines(done):
        yield lines
        done += lines.rows
        if progress:
            progress(done, job.rows)


def _print(header: bytes, table: Iterator[Lines], output: BinaryIO) -> int:
    """Returns the number of rows without an answer, up to where the reader left."""
    unanswered = 0
    with tolerating_closed_pipe(output):
        output.write(header)
        for lines in table:
            unanswered += lines.unanswered
            output.write(lines.data)
            output.flush()
        output.flush()
    return unanswered
