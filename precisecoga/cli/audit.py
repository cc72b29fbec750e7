"""`precisecoga audit`."""

import json
import sys
from pathlib import Path
from typing import Any

import click

from precisecoga.cli import shared
from precisecoga.files import refuse_overwriting, replace_file

_TOLERANCE = click.FloatRange(min=0)


@click.command()
@click.argument("file", required=False)
@click.option("--callable", "target", metavar="MODULE:FUNCTION", help="Audit a Python function.")
@click.option("--suite", metavar="NAME", help="Call it on this suite, or all. [default: quick]")
@click.option(
    "--functions",
    metavar="NAMES",
    help="Call it for these functions only; for a file, they stand in for a function column.",
)
@click.option(
    "--timeout",
    type=click.FloatRange(0, 1e6, min_open=True),
    metavar="SECONDS",
    help="When a call counts as hung. [default: 10]",
)
@click.option(
    "--rtol", type=_TOLERANCE, metavar="R", help="Fail rows with a larger relative error."
)
@click.option("--atol", type=_TOLERANCE, metavar="A", help="Allow this much absolute error.")
@click.option("--max-ulps", type=_TOLERANCE, metavar="U", help="Fail rows more ULPs off than this.")
@click.option("--baseline", metavar="FILE", help="Fail only rows worse than in this --json report.")
@click.option("--column", metavar="NAME", help="The column that holds the values. [default: value]")
@shared.inputs_option("float64")
@click.option("--worst", type=click.IntRange(min=0), default=10, metavar="N", help="List N rows.")
@click.option("--json", "as_json", is_flag=True, help="Print the report as JSON.")
@click.option("--html", metavar="FILE", help="Also write a page with plots (the plot extra).")
@shared.worker_options
@shared.reading_options
def audit(**given: Any) -> None:
    """Measure the accuracy of another implementation.

    FILE is a case file with a value column, or - for standard input. Without a tolerance, only
    wrong zeros, NaNs and their like fail.

    \b
    Examples:
      precisecoga audit results.csv --rtol 1e-10
      precisecoga audit --callable mylib:evaluate --suite quick --html report.html
      precisecoga audit results.csv --json > today.json
      precisecoga audit results.csv --baseline today.json
    """
    from precisecoga import audit as library
    from precisecoga.audit.plots import require_matplotlib

    if given["html"]:
        require_matplotlib()
        script = (given["target"] or "").rpartition(":")[0]
        inputs = [given["file"], given["baseline"], script, f"{script}.py"]
        refuse_overwriting(Path(given["html"]), inputs)
    functions = shared.function_names(given["functions"])
    passed_on = ("rtol", "atol", "max_ulps", "baseline", "worst", "encoding", "decimal", "rename")
    with (
        shared.workers(given["jobs"], given["scheduler"]) as executor,
        shared.progress_line() as progress,
    ):
        common = {name: given[name] for name in passed_on}
        common |= {"functions": functions, "executor": executor, "progress": progress}
        if given["target"]:
            shared.refuse_together(given, "--callable", "column", "inputs")
            if given["file"]:
                shared.refuse_together(given, "a file", "suite")
            report = library.audit_callable(
                given["target"],
                given["suite"] or "quick",
                cases=given["file"],
                timeout=given["timeout"] or 10,
                **common,
            )
        elif given["file"]:
            shared.refuse_together(given, "a file of results", "suite", "timeout")
            report = library.audit_file(
                given["file"],
                column=given["column"] or "value",
                inputs=given["inputs"] or "float64",
                **common,
            )
        else:
            raise click.UsageError("give a FILE of results, or --callable MODULE:FUNCTION")
    if given["html"]:
        replace_file(Path(given["html"]), report.to_html().encode())
    shared.echo(json.dumps(report.to_dict(), indent=1) if given["as_json"] else str(report))
    if not report.passed:
        sys.exit(1)
