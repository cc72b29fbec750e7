"""Options and services that several commands have."""

import glob
import re
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

import click

from precisecoga.basics.functions import function_name
from precisecoga.cases import INPUT_MODES, read_renames, split_list
from precisecoga.running import Progress, cluster, processes
from precisecoga.system.files import naming, tolerating_closed_pipe

_Command = TypeVar("_Command", bound=Callable[..., Any])


def inputs_option(default_help: str) -> Callable[[_Command], _Command]:
    return click.option(
        "--inputs",
        type=click.Choice(INPUT_MODES),
        help=f"Read inputs as exact decimals, or as the nearest doubles. [default: {default_help}]",
    )


def target_options(command: _Command) -> _Command:
    command = click.option(
        "--field",
        metavar="NAME",
        help="The value is this element of the list or record it returns.",
    )(command)
    command = click.option(
        "--program",
        "programs",
        multiple=True,
        metavar="COMMAND",
        help="A program in any language that speaks the line protocol.",
    )(command)
    return click.option(
        "--callable",
        "callables",
        multiple=True,
        metavar="FILE:FUNCTION",
        help="A function in a Python module, a .py file or an .R file; "
        "R's PACKAGE::FUNCTION; a module, file or class that has pdf, cdf and so on; "
        "or a distribution such as scipy.stats:ncx2.",
    )(command)


def targets(given: dict[str, Any]) -> list[Any]:
    from precisecoga.audit import Program

    return [*given["callables"], *map(Program, given["programs"])]


def rename_option(command: _Command) -> _Command:
    return click.option(
        "--rename",
        multiple=True,
        metavar="THEIRS=OURS",
        callback=lambda _, __, pairs: read_renames(pairs) or None,
        help="Read a column or a function's parameter under our name; any other makes it a label.",
    )(command)


def reading_options(command: _Command) -> _Command:
    command = rename_option(command)
    command = click.option(
        "--decimal",
        type=click.Choice(["point", "comma"]),
        help="The decimal mark, for a file that leaves it in doubt.",
    )(command)
    return click.option(
        "--encoding", metavar="NAME", help="The encoding of a file that does not mark it."
    )(command)


def worker_options(command: _Command) -> _Command:
    command = click.option(
        "--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler (the dask extra)."
    )(command)
    return click.option(
        "-j",
        "--jobs",
        type=click.IntRange(1, 1024),
        default=1,
        metavar="N",
        help="Use N processes.",
    )(command)


def judging_options(command: _Command) -> _Command:
    options = {
        "--rtol": ("R", "Fail a larger relative error."),
        "--atol": ("A", "Allow this much absolute error."),
        "--max-ulps": ("U", "Fail a value more ULPs off than this."),
        "--input-ulps": ("N", "Pass a value that is within tolerance at an x this many ULPs away."),
    }
    command = click.option(
        "--timeout",
        type=click.FloatRange(0, 1e6, min_open=True),
        metavar="SECONDS",
        help="When a call counts as hung. [default: 10]",
    )(command)
    for name, (metavar, text) in reversed(options.items()):
        command = click.option(name, type=click.FloatRange(min=0), metavar=metavar, help=text)(
            command
        )
    return command


def scripts(given: dict[str, Any]) -> list[str]:
    """The files in which the code under test may live."""
    modules = [re.split(r":+[^:/\\]*(?:::\w+)?$", target)[0] for target in given["callables"]]
    programs = targets(given)[len(modules) :]
    words = [word for program in programs for word in program.arguments]
    return [*modules, *(f"{module.replace('.', '/')}.py" for module in modules), *words]


def expanded(paths: Iterable[str]) -> list[str]:
    """The shells of Windows leave wildcards to the program."""
    found = []
    for path in paths:
        is_pattern = sys.platform == "win32" and not Path(path).exists()
        matches = sorted(glob.glob(path, recursive=True)) if is_pattern else []  # noqa: PTH207
        found += matches or [path]
    return found


def echo(text: str, *, is_error: bool = False, end: str = "\n") -> None:
    """Print, and go on to the exit status even if the reader has left."""
    stream, name = (sys.stderr, "standard error") if is_error else (sys.stdout, "standard output")
    with tolerating_closed_pipe(stream), naming(name):
        click.echo(text + end, nl=False, err=is_error)


def function_names(text: str | None) -> list[str]:
    return [function_name(name) for name in split_list(text)] if text else []


def refuse_together(given: dict[str, Any], flag: str, *others: str) -> None:
    """`given` maps parameter names to their values."""
    for other in others:
        value = given.get(other)
        if not (value is None or value is False or value == ()):
            raise click.UsageError(f"--{other.replace('_', '-')} does not go with {flag}")


@contextmanager
def workers(jobs: int, scheduler: str | None) -> Iterator[Executor | None]:
    if scheduler and jobs > 1:
        raise click.UsageError("--jobs does not go with --scheduler")
    if scheduler:
        with cluster(scheduler) as executor:
            yield executor
    elif jobs > 1:
        with processes(jobs) as executor:
            yield executor
    else:
        yield None


@contextmanager
def progress_line(
    label: str = "", unit: str = "rows", *, has_clock: bool = False
) -> Iterator[Progress | None]:
    """A count of rows on a terminal's standard error, wiped when the work ends.

    A clock runs while the count stands still. It is for commands that print nothing meanwhile.
    """
    if not sys.stderr.isatty():
        yield None
        return
    start, next_time, count, has_ended = time.monotonic(), 0.0, "0", threading.Event()

    def draw(waited: str = "") -> None:
        # The cursor goes back, so that a row printed on the same terminal covers the count.
        click.echo(f"{label}{count} {unit}{waited}\x1b[K\r", err=True, nl=False)

    def show(done: int, total: int) -> None:
        nonlocal next_time, count
        count = f"{done:,} of {total:,}" if 0 < total < 10**9 else f"{done:,}"
        if time.monotonic() >= next_time:
            next_time = time.monotonic() + 0.1
            draw()

    def tick() -> None:
        while not has_ended.wait(1):
            if time.monotonic() >= next_time + 1:
                draw(f", {time.monotonic() - start:.0f} s")

    clock = threading.Thread(target=tick, daemon=True)
    if has_clock:
        clock.start()
    try:
        yield show
    finally:
        has_ended.set()
        if has_clock:
            clock.join()
        click.echo("\r\x1b[K", err=True, nl=False)
