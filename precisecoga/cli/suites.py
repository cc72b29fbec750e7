"""`precisecoga table --suite`."""

from collections.abc import Sequence
from concurrent.futures import Executor
from pathlib import Path
from typing import Any

import click

from precisecoga.basics.names import check_name
from precisecoga.cli import shared
from precisecoga.cli.output import put
from precisecoga.suites import MANIFEST, SUITES, Unconfirmed, suite_inputs, suite_table, write_suite


def write_suites(
    given: dict[str, Any], output: Path | None, form: str, executor: Executor | None
) -> None:
    chosen, layout = given["suite"], given["layout"]
    for name in chosen:
        check_name("suite", name, ("all", *SUITES))
    names = list(SUITES if "all" in chosen else dict.fromkeys(chosen))
    if "all" in chosen and output is None:
        output = Path("suite_inputs" if given["inputs_only"] else "reference_tables")
    is_folder = output and (output.is_dir() or not (output.suffix or output.exists()))
    if layout and not is_folder:
        # In one layout, any suites fit in one file.
        whole = [name for name in names if "all" not in chosen or not name.startswith("quick")]
        put(_inputs(whole, given), output)
    elif output and (is_folder or "all" in chosen):
        _fill_folder(given, names, output, executor)
    elif len(names) > 1:
        raise click.UsageError("several suites need -o FOLDER, or --inputs-only with --layout")
    elif given["inputs_only"]:
        put(_inputs(names, given), output)
    else:
        put(_table(names[0], executor), output, form)


def check_own_table(chosen: Sequence[str], output: Path | None) -> None:
    """A suite's inputs by another method, or only some of them, are no reference table."""
    check_name("suite", chosen[0], ("all", *SUITES))
    if len(set(chosen)) > 1 or "all" in chosen or (output and output.is_dir()):
        raise click.UsageError(
            "another method, precision or choice of functions takes one suite, and no folder"
        )
    if output and (output.parent / MANIFEST).exists() and output.stem in SUITES:
        raise click.UsageError(f"{output} is the place of a reference table; write to another file")


def _fill_folder(
    given: dict[str, Any], names: list[str], folder: Path, executor: Executor | None
) -> None:
    if given["format"] not in (None, "csv"):
        raise click.UsageError(f"--format {given['format']} does not go with a folder of suites")
    folder.mkdir(parents=True, exist_ok=True)
    for name in names:
        if given["inputs_only"]:
            put(_inputs([name], given), folder / f"{name}.csv")
        else:
            write_suite(name, _table(name, executor), folder)


def _table(name: str, executor: Executor | None) -> bytes:
    with shared.progress_line(f"{name}: ") as progress:
        try:
            return suite_table(name, executor, progress)
        except Unconfirmed as doubt:
            raise click.ClickException(f"the suite {name} was not written: {doubt}") from None


def _inputs(names: list[str], given: dict[str, Any]) -> bytes:
    layout = given["layout"]
    data, skipped = suite_inputs(names, layout, shared.function_names(given["functions"]))
    for name, count in skipped.items():
        message = f"Note: {name}: {count:,} rows left out, as {layout} columns cannot state them"
        shared.echo(message, is_error=True)
    return data
