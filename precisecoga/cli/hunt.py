"""`precisecoga hunt`."""

import json
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from threading import current_thread, main_thread
from typing import Any

import click

from precisecoga.cases import FAMILIES
from precisecoga.cli import bounds, shared
from precisecoga.cli.command import Command
from precisecoga.running import csv_line
from precisecoga.system.files import check_writable, refuse_overwriting, replace_file, write_all


@click.command(cls=Command, sections=lambda: {"Bounds on the inputs": bounds.NAMES})
@shared.target_options
@shared.rename_option
@click.option("--functions", metavar="NAMES", help="What to ask it for. [default: pdf,cdf,sf]")
@shared.judging_options
@click.option(
    "--budget",
    type=click.IntRange(min=1),
    metavar="N",
    help="Calls of it. [default: 2000, or no limit with --seconds]",
)
@click.option(
    "--seconds", type=click.FloatRange(0, min_open=True), metavar="S", help="Stop after this long."
)
@click.option(
    "--seed", type=int, default=0, show_default=True, help="The same seed gives the same hunt."
)
@click.option("-o", "--output", metavar="FILE", help="Write the failures here, as a case file.")
@click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")
@click.option(
    "--export",
    type=click.IntRange(min=1),
    metavar="N",
    help="Call nothing, and write N cases to fill in and audit.",
)
@click.option(
    "--family",
    type=click.Choice(list(FAMILIES)),
    help="[default: the one that the callable's parameters name, or chi-square]",
)
@bounds.options
def hunt(**given: Any) -> None:
    """Search for inputs at which a function fails, and shrink them.

    The exit status is 1 if it finds any, or if the function skips most calls.

    \b
    Examples:
      precisecoga hunt --callable lib.py:f --functions sf --rtol 1e-9 -o found.csv
      precisecoga audit found.csv --callable lib.py:f --functions sf --rtol 1e-9
      precisecoga hunt --callable lib.R:pchisq --rtol 1e-9
      precisecoga hunt --program ./my_library --rtol 1e-9 --seconds 60
      precisecoga hunt --export 500 --whole-df --signs positive -o cases.csv
    """
    from precisecoga import audit

    common = {
        "seed": given["seed"],
        "domain": bounds.domain_of(given),
        "functions": shared.function_names(given["functions"]),
    }
    output = None if given["output"] in (None, "-") else Path(given["output"])
    targets = shared.targets(given)
    if len(targets) + bool(given["export"]) != 1:
        raise click.UsageError(
            "give one --callable FILE:FUNCTION or --program COMMAND, or --export N"
        )
    limits: tuple[str, ...] = (
        "rtol",
        "atol",
        "max_ulps",
        "input_ulps",
        "timeout",
        "budget",
        "seconds",
        "rename",
    )
    limits += ("field",)
    if given["export"]:
        shared.refuse_together(given, "--export", *limits)
        rows = audit.draw_cases(given["export"], family=given["family"] or "chi-square", **common)
        _export(rows, given["export"], output)
        return
    if given["output"] == "-":
        raise click.UsageError("the report goes to standard output, so -o needs a file")
    if output:
        refuse_overwriting(output, shared.scripts(given))
    common |= {name: given[name] for name in (*limits, "family") if given[name] is not None}
    with _interrupted_once() as received:
        with shared.progress_line(unit="calls", has_clock=True) as progress:
            found = audit.hunt(targets[0], output=output, progress=progress, **common)
        shared.echo(json.dumps(found.to_dict(), indent=1) if given["as_json"] else str(found))
    if signal.SIGTERM in received:
        sys.exit(128 + signal.SIGTERM)
    if found.stopped == "interrupted":
        raise KeyboardInterrupt
    if not found.passed:
        sys.exit(1)


@contextmanager
def _interrupted_once() -> Iterator[list[int]]:
    """`timeout` sends its signal twice, and the second must not cost the report."""
    received: list[int] = []

    def interrupt(number: int, _: object) -> None:
        received.append(number)
        if len(received) == 1:
            raise KeyboardInterrupt

    numbers = (signal.SIGINT, signal.SIGTERM) if current_thread() is main_thread() else ()
    heeded = [number for number in numbers if signal.getsignal(number) != signal.SIG_IGN]
    saved = {number: signal.signal(number, interrupt) for number in heeded}
    try:
        yield received
    finally:
        for number, handler in saved.items():
            signal.signal(number, signal.SIG_IGN if received else handler)


def _export(rows: Iterator[dict[str, str]], count: int, output: Path | None) -> None:
    if output:
        check_writable(output)
    lines: list[bytes] = []
    write = lines.append if output else partial(write_all, sys.stdout.buffer)
    with shared.progress_line() as progress:
        for done, row in enumerate(rows, 1):
            if done == 1:
                write(csv_line(row))
            write(csv_line(row.values()))
            if progress:
                progress(done, count)
    if output:
        replace_file(output, b"".join(lines))
