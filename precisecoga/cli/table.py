"""`precisecoga table`."""

import functools
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any
from zipfile import is_zipfile

import click

from precisecoga.basics.functions import Need, names_of
from precisecoga.basics.limits import DEFAULT_DIGITS
from precisecoga.basics.names import ALL_METHODS
from precisecoga.cases import (
    FAMILIES,
    MATRICES,
    PARAMETERS,
    SCALARS,
    Cases,
    Options,
    Reading,
    Shape,
    cases_from,
    cases_from_flags,
    flag_of,
    grid,
    read_cases,
    read_flags,
    symmetry_notes,
    without_part,
)
from precisecoga.cli import shared
from precisecoga.cli.command import Command
from precisecoga.cli.output import destination
from precisecoga.cli.suites import check_own_table, write_suites
from precisecoga.parameters import read_tolerance
from precisecoga.suites import LAYOUTS, SUITES, suite_rows
from precisecoga.system.files import refuse_overwriting, refusing_to_read
from precisecoga.system.text import printable
from precisecoga.tables import TableSummary
from precisecoga.tables.output import OtherJob
from precisecoga.tables.writing import write_cases

_OF_A_METHOD = ("digits", "method", "terms", "tolerance")
_POINTS = ("x", "t", "n")
_LISTS = (*PARAMETERS, *_POINTS)
_POINT_FLAGS = (*_LISTS, "grid", "log_grid")


def _listed(*offers: Need) -> str:
    return ", ".join(names_of(*offers))


def _list_option(name: str, text: str) -> Callable[[Any], Any]:
    return click.option(flag_of(name), metavar="LIST", help=text)


def _parameter_options(command: Callable[..., Any]) -> Callable[..., Any]:
    for name, parameter in reversed(PARAMETERS.items()):
        same = [p for family in FAMILIES.values() for p in family.declared if p.name == name]
        text = " ".join(dict.fromkeys(p.help for p in same[::-1]))
        if parameter.shape is Shape.SWITCH:
            command = click.option(flag_of(name), flag_value="1", default=None, help=text)(command)
            continue
        metavar = "MATRIX" if name in MATRICES else "NUMBER" if name in SCALARS else "LIST"
        if parameter.default is not None:
            text += f" [default: {'identity' if name in MATRICES else parameter.default}]"
        command = click.option(flag_of(name), metavar=metavar, help=text)(command)
    return command


def _sections() -> dict[str, list[str]]:
    """A flag that several families share stands under the first."""
    sections: dict[str, list[str]] = {}
    seen = {*_POINTS, "probability"}
    for family in sorted(FAMILIES.values(), key=lambda family: family.axis != "x"):
        shared_flags = [f"--{name}" for name in family.parameters if name in seen - {"probability"}]
        heading = f"For {family.description}" + f", with {', '.join(shared_flags)}" * bool(
            shared_flags
        )
        sections[heading] = [name for name in family.parameters if name not in seen]
        sections[heading] += family.points if family.axis != "x" else []
        seen.update(family.parameters)
    return sections | {
        "What to compute": ["functions", "x", "grid", "log_grid", "probability", "inputs"],
        "Precision and method": ["digits", "method", "tolerance", "terms"],
        "Case files": ["cases", "row", "rename", "encoding", "decimal"],
        "Reference suites": ["suite", "list_suites", "inputs_only", "layout"],
        "Output and long runs": ["output", "format", "resume", "jobs", "scheduler"],
    }


@click.command(cls=Command, sections=_sections)
@_parameter_options
@_list_option("x", "Points; probabilities for ppf and isf. [default: 100 over the bulk]")
@click.option("--grid", metavar="START:STOP:COUNT", help="Evenly spaced points.")
@click.option("--log-grid", metavar="START:STOP:COUNT", help="Points in a constant ratio.")
@_list_option("t", "Times, for a renewal count.")
@_list_option(
    "n",
    "Renewal counts; 0:5 means 0 to 5. Probabilities for ppf and isf. [default: the likely ones]",
)
@click.option(
    "--functions",
    metavar="NAMES",
    help=f"Of {_listed(Need.TAILS, Need.DENSITY, Need.LOSSES)}; "
    f"for a gamma sum, also of {_listed(Need.PAPER)}; "
    f"with --probability, of {_listed(Need.CHI_SQUARE_TERM, Need.GAMMA_TERM)}; "
    f"for a renewal count, of {_listed(Need.TAILS, Need.COUNTS, Need.MIXTURE)}. "
    "[default: pdf,cdf or pmf]",
)
@click.option(
    "--cases",
    metavar="FILE",
    help="A case file, or - for standard input. Flags can give parameters that it lacks.",
)
@click.option("--row", type=click.IntRange(min=1), metavar="N", help="Only row N of the cases.")
@click.option("--digits", type=int, help=f"Significant digits. [default: {DEFAULT_DIGITS}]")
@click.option("--method", metavar="NAME", help=f"Of {', '.join(ALL_METHODS)}. [default: auto]")
@click.option("--terms", type=int, metavar="M", help="Sum only the terms 0..M of a series method.")
@click.option(
    "--tolerance",
    metavar="T",
    help="Sum the fewest terms of a series method whose truncation bound is at most T.",
)
@shared.inputs_option("the file's inputs column, or decimal")
@click.option(
    "--suite",
    multiple=True,
    metavar="NAME",
    help="Compute these reference suites, or all. One suite also takes any method or functions.",
)
@click.option("--list-suites", is_flag=True, help="List the reference suites.")
@click.option("--inputs-only", is_flag=True, help="With --suite: leave value empty, to fill in.")
@click.option(
    "--layout",
    type=click.Choice(list(LAYOUTS)),
    help="With --inputs-only: the columns to state every row in. [default: each suite's own]",
)
@click.option("-o", "--output", metavar="FILE", help="Write here; for suites, a folder also works.")
@click.option(
    "--format",
    type=click.Choice(["csv", "text", "markdown", "latex"]),
    help="CSV is for programs, and the others for reading. [default: text on a terminal, else csv]",
)
@click.option("--resume", is_flag=True, help="Carry on an unfinished run into the same file.")
@shared.worker_options
@shared.reading_options
def table(**given: Any) -> None:
    """Write a table of correctly rounded values: as text on a terminal, and else as CSV.

    Without arguments, it prints a few values for one of the paper's settings. A LIST is 1,2,3 or
    @FILE, and a MATRIX is '1,2;3,4', identity or @FILE. @FILE:B3:D5 takes just those cells.

    \b
    Examples:
      precisecoga table --shapes 0.2,2 --scales 4,0.3 --x 1,3.5 --digits 30
      precisecoga table --shapes 0.2,2 --scales 4,0.3 --x 1,3.5 \\
          --method moschopoulos --tolerance 1e-10
      precisecoga table --weights 3,1,0.5 --log-grid 1:1000:4 --functions sf
      precisecoga table --weights 7,-3 --df 6,2 --ncp 6,2 --sigma 1 --x -40,40
      precisecoga table --weights 0.1,0.9 --scales 4,0.3 --t 10 --n 0:5
      precisecoga table --matrix @A.csv --covariance @S.npy --x 10
      precisecoga table --cases cases.csv --inputs float64 --jobs 2 -o table.csv
    """
    if given["list_suites"]:
        for name, suite in SUITES.items():
            click.echo(f"{name:19}{suite.description}")
        return
    output = None if given["output"] in (None, "-") else Path(given["output"])
    if given["layout"] and not given["inputs_only"]:
        raise click.UsageError("--layout needs --inputs-only")
    if given["format"] not in (None, "csv"):
        shared.refuse_together(given, f"--format {given['format']}", "resume", "inputs_only")
    is_on_a_terminal = output is None and sys.stdout.isatty() and not given["inputs_only"]
    form = given["format"] or ("text" if is_on_a_terminal else "csv")
    if given["suite"]:
        shared.refuse_together(given, "--suite", *_POINT_FLAGS, "cases", "row", "inputs", "rename")
        if given["inputs_only"] or all(
            given[name] is None for name in ("functions", *_OF_A_METHOD)
        ):
            shared.refuse_together(given, "--suite", "resume", *_OF_A_METHOD)
            with shared.workers(given["jobs"], given["scheduler"]) as executor:
                write_suites(given, output, form, executor)
            return
        check_own_table(given["suite"], output)
        given["inputs"] = "float64"
    elif given["inputs_only"]:
        raise click.UsageError("--inputs-only needs --suite")
    if given["resume"] and output is None:
        raise click.UsageError("--resume needs -o FILE")
    if output:
        refuse_overwriting(output, _inputs_to_keep(given, form))
    summary = _write(given, output, form)
    if summary.unanswered:
        count = f"{summary.unanswered:,} of {summary.rows:,} rows"
        why = "the note below each" if form == "text" else "the note column"
        shared.echo(f"No answer for {count}; {why} says why.", is_error=True)
        sys.exit(1)


def _inputs_to_keep(given: dict[str, Any], form: str) -> list[str]:
    """A whole CSV table keeps every row and column of its case file, and so may replace that."""
    files = [given[name][1:] for name in _LISTS if (given.get(name) or "").startswith("@")]
    source = given["cases"] or ""
    if form != "csv" or given["row"] or is_zipfile(without_part(source)[0]):
        files.append(source)
    return [str(without_part(file)[0]) for file in files]


def _write(given: dict[str, Any], output: Path | None, form: str) -> TableSummary:
    digits = DEFAULT_DIGITS if given["digits"] is None else given["digits"]
    tolerance = read_tolerance(given["tolerance"])
    options = Options(digits, given["method"] or "auto", given["inputs"], given["terms"], tolerance)
    with (
        shared.workers(given["jobs"], given["scheduler"]) as executor,
        shared.progress_line() as progress,
        shared.progress_line(unit="rows checked") as checked,
        destination(output, form) as target,
    ):
        write = functools.partial(
            write_cases,
            options=options,
            output=target,
            executor=executor,
            resume=given["resume"],
            progress=progress,
            checking=checked,
        )
        with refusing_to_read(output):
            cases = _cases(given)
        for note in symmetry_notes(cases):
            shared.echo(f"Note: {printable(note)}", is_error=True)
        try:
            return write(cases)
        except OtherJob:
            if not cases.files:
                raise
            return write(_cases(given, names_files=False))  # 1.2 wrote every matrix out


def _cases(given: dict[str, Any], *, names_files: bool = True) -> Cases:
    cases = _all_cases(given, names_files)
    return cases.only(given["row"]) if given["row"] else cases


def _all_cases(given: dict[str, Any], names_files: bool) -> Cases:
    functions = shared.function_names(given["functions"])
    if given["suite"]:
        return cases_from(suite_rows(given["suite"][0], functions, is_needed=True))
    flags = {name: given[name] for name in _LISTS if given.get(name) is not None}
    lists = read_flags(flags, given["encoding"], given["decimal"], names_files)
    if given["cases"] is not None:
        shared.refuse_together(given, "--cases", *_POINTS, "grid", "log_grid")
        cells = {name: " ".join(numbers) for name, numbers in lists.items()}
        reading = Reading(given["encoding"], given["decimal"], given["rename"], given=cells)
        return read_cases(given["cases"], reading, functions=functions)
    if given["rename"]:
        raise click.UsageError("--rename needs --cases")
    if given["grid"]:
        shared.refuse_together(given, "--grid", "log_grid")
    points = None
    if specification := given["grid"] or given["log_grid"]:
        points = functools.partial(grid, specification, is_logarithmic=not given["grid"])
    return cases_from_flags(lists, functions, points, given["inputs"] or "decimal")
