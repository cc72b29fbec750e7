"""`precisecoga audit`."""

import sys
from pathlib import Path
from typing import Any

import click

from precisecoga.cases import without_part
from precisecoga.cli import bounds, shared
from precisecoga.cli.command import Command
from precisecoga.system.files import (
    check_writable,
    refuse_overwriting,
    refusing_to_read,
    replace_file,
)


@click.command(cls=Command, sections=lambda: {"Bounds on the inputs": bounds.NAMES})
@click.argument("file", required=False)
@shared.target_options
@click.option(
    "--suite",
    multiple=True,
    metavar="NAME",
    help="Call it on these suites, or all. [default: rows chosen by its parameters]",
)
@click.option(
    "--column",
    multiple=True,
    metavar="NAME",
    help="The column that holds the values. Repeat it to compare several. [default: value]",
)
@click.option(
    "--functions",
    metavar="NAMES",
    help="Call it for these functions only; for a file, they stand in for a function column.",
)
@shared.judging_options
@click.option(
    "--against",
    metavar="METHOD",
    help="Take this formula's exact value, such as barnabani's, as true.",
)
@click.option(
    "--series-terms",
    type=int,
    metavar="M",
    help="With --against: its terms 0..M only. [default: a terms column, or all]",
)
@click.option("--baseline", metavar="FILE", help="Fail only rows worse than in this --json report.")
@shared.inputs_option("float64")
@click.option(
    "--worst",
    type=click.IntRange(min=0),
    metavar="N",
    help="List N rows. [default: 10, or 3 for each of several libraries]",
)
@click.option("--by", metavar="NAME", help="Group the rows by this label or parameter.")
@click.option(
    "--format",
    type=click.Choice(["text", "markdown", "latex"]),
    help="Markdown and LaTeX give only the table of each group's errors. [default: text]",
)
@click.option("--json", "as_json", is_flag=True, help="Print the report as JSON.")
@click.option("--html", metavar="FILE", help="Also write a page with plots (the plot extra).")
@shared.worker_options
@shared.reading_options
@bounds.options
def audit(**given: Any) -> None:
    """Measure the accuracy of other implementations.

    FILE is a case file with a value column, or with a column for each function; - is standard
    input. Without a tolerance, only wrong zeros, NaNs and their like fail. Repeat --column,
    --callable or --program to compare libraries.

    \b
    Examples:
      precisecoga audit results.csv --rtol 1e-10
      precisecoga audit theirs.tsv --rename k=df --column davies --column liu
      precisecoga audit --callable coga::dcoga_approx --against barnabani
      precisecoga audit --callable scipy.stats:ncx2 --rtol 1e-9
      precisecoga audit --callable mylib:evaluate --suite all --html report.html
      precisecoga audit --callable lib.R:f --program ./my_library --rtol 1e-9
      precisecoga audit results.csv --json > today.json
      precisecoga audit results.csv --baseline today.json
    """
    from precisecoga.audit.reports.plots import require_matplotlib
    from precisecoga.audit.reports.report import json_pieces

    if given["as_json"]:
        shared.refuse_together(given, "--json", "format")
    if given["html"]:
        require_matplotlib()
        check_writable(Path(given["html"]))
        inputs = [given["file"], given["baseline"], *shared.scripts(given)]
        files = [str(without_part(name)[0]) for name in inputs if name]
        refuse_overwriting(Path(given["html"]), files)
    with refusing_to_read(Path(given["html"]) if given["html"] else None):
        comparison = _compared(given)
    shown = comparison if len(comparison.reports) > 1 else comparison.reports[0]
    if given["html"]:
        replace_file(Path(given["html"]), shown.to_html().encode(errors="backslashreplace"))
    for piece in json_pieces(comparison.reports) if given["as_json"] else [_text(shown, given)]:
        shared.echo(piece, end="")
    if not comparison.passed:
        sys.exit(1)


def _text(shown: Any, given: dict[str, Any]) -> str:
    if given["format"] in (None, "text"):
        return f"{shown}\n"
    shared.echo(str(shown).partition("\n\n")[0], is_error=True)  # the verdict, and what limits it
    return str({"markdown": shown.to_markdown, "latex": shown.to_latex}[given["format"]]())


def _compared(given: dict[str, Any]) -> Any:
    from precisecoga.audit import compare_callables, compare_columns

    passed_on = (
        "rtol",
        "atol",
        "max_ulps",
        "input_ulps",
        "baseline",
        "encoding",
        "decimal",
        "rename",
        "against",
        "series_terms",
        "by",
    )
    common = {name: given[name] for name in passed_on}
    common["domain"] = bounds.domain_of(given)
    targets = shared.targets(given)
    is_several = len(targets or given["column"]) > 1
    common["worst"] = (3 if is_several else 10) if given["worst"] is None else given["worst"]
    common["functions"] = shared.function_names(given["functions"])
    if targets:
        shared.refuse_together(given, "--callable", "column", "inputs")
        if given["file"]:
            shared.refuse_together(given, "a file", "suite")
    elif given["file"]:
        shared.refuse_together(given, "a file of results", "suite", "timeout", "field")
    else:
        raise click.UsageError(
            "give a FILE of results, --callable FILE:FUNCTION or --program COMMAND"
        )
    with (
        shared.workers(given["jobs"], given["scheduler"]) as executor,
        shared.progress_line(has_clock=True) as progress,
    ):
        common |= {"executor": executor, "progress": progress}
        if targets:
            suites, timeout = given["suite"] or None, given["timeout"] or 10
            return compare_callables(
                targets,
                suites,
                cases=given["file"],
                timeout=timeout,
                field=given["field"],
                **common,
            )
        columns, inputs = given["column"] or ["value"], given["inputs"] or "float64"
        return compare_columns(given["file"], columns, inputs=inputs, **common)
