"""Tables: the rows of the cases in their order, each with its value."""

from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Executor
from functools import partial
from pathlib import Path
from typing import NamedTuple

from precisecoga.basics.limits import DEFAULT_DIGITS
from precisecoga.basics.signatures import Real
from precisecoga.cases import Cases, CaseSource, Options, PathLike, Reading, read_cases
from precisecoga.parameters import read_tolerance
from precisecoga.running import Job, Progress, Written, csv_line, supplied, titles
from precisecoga.system.arithmetic import with_standard_arithmetic
from precisecoga.system.files import (
    folder_of,
    is_closed_pipe,
    is_stream,
    refusing_to_read,
    write_all,
)
from precisecoga.tables.output import ResumableFile


class TableSummary(NamedTuple):
    """What `write_table` wrote.

    Attributes
    ----------
    rows : int
        The number of rows.
    unanswered : int
        Those whose note says why there is no value.
    """

    rows: int
    unanswered: int


@with_standard_arithmetic
def write_table(
    cases: CaseSource,
    output: PathLike,
    *,
    digits: int = DEFAULT_DIGITS,
    method: str = "auto",
    inputs: str | None = None,
    terms: int | None = None,
    tolerance: Real | None = None,
    executor: Executor | None = None,
    resume: bool = False,
    encoding: str | None = None,
    decimal: str | None = None,
    rename: Mapping[str, str] | None = None,
) -> TableSummary:
    """Write the table of a case file, as `precisecoga table --cases` does.

    Parameters
    ----------
    cases : str, path, DataFrame or list of dict
        The case file, or its rows. A float among them means its exact binary value.
    output : str or path
        The table. It appears only once it is whole.
    digits : int, default 50
        Significant digits.
    method : str, default "auto"
        The route: "auto", "series" and "contour" are certified, and the rest estimates.
    inputs : {"decimal", "float64"}
        Whether inputs are exact decimals, or stand for their nearest doubles.
    terms : int, optional
        Stop a series after its terms 0 to `terms`.
    tolerance : number, optional
        In place of `terms`: sum the fewest terms whose truncation bound is at most this.
    executor : concurrent.futures.Executor or Dask client, optional
        Where to compute. The results are the same on any.
    resume : bool, default False
        Carry on an unfinished run into the same file.
    encoding : str, optional
        The encoding of a file that does not mark it.
    decimal : {"point", "comma"}, optional
        The decimal mark of a file that leaves it in doubt.
    rename : mapping, optional
        Our names for a file's columns or a function's parameters, by theirs.

    Returns
    -------
    TableSummary
        The number of rows, and of those without an answer.

    Raises
    ------
    ValueError
        If a file or an option is invalid, or the code cannot be called.
    OSError
        If a file cannot be read or written.
    """
    options = Options(digits, method, inputs, terms, read_tolerance(tolerance))
    with refusing_to_read(Path(output)):
        opened = read_cases(
            cases, Reading(encoding, decimal, rename, are_doubles=inputs == "float64")
        )
    return write_cases(opened, options, Path(output), executor=executor, resume=resume)


@with_standard_arithmetic
def write_cases(
    cases: Cases,
    options: Options,
    output: Path | Callable[[bytes], None],
    *,
    executor: Executor | None = None,
    resume: bool = False,
    progress: Progress | None = None,
    checking: Progress | None = None,
) -> TableSummary:
    """`output` is a file, or takes the bytes. `checking` gets the rows checked so far."""
    if isinstance(output, Path) and is_stream(output):
        with output.open("ab", buffering=0) as device:
            return write_cases(
                cases,
                options,
                partial(write_all, device),
                executor=executor,
                progress=progress,
                checking=checking,
            )
    cases = cases.for_a_table_in(folder_of(output) if isinstance(output, Path) else Path())
    header = csv_line(titles(cases.columns, options))
    job = Job(cases, options, supplied(executor, [cases]), checking)
    if not isinstance(output, Path):
        return TableSummary(job.rows, _print(header, _counted(job, 0, progress), output))
    with ResumableFile(output, job, resume) as file:
        if not file.state.size:
            file.write(header)
        for written in _counted(job, file.state.rows, progress):
            file.write(*written)
        return TableSummary(job.rows, file.state.unanswered)


def _counted(job: Job, done: int, progress: Progress | None) -> Iterator[Written]:
    if progress:
        progress(done, job.rows)
    for written in job.written(done):
        yield written
        done += written.rows
        if progress:
            progress(done, job.rows)


def _print(header: bytes, table: Iterator[Written], write: Callable[[bytes], None]) -> int:
    """Returns the number of rows without an answer, up to where the reader left."""
    unanswered = 0
    try:
        for written in table:
            unanswered += written.unanswered
            write(header + written.data)
            header = b""
        write(header)
    except OSError as error:
        if not is_closed_pipe(error):
            raise
    return unanswered
