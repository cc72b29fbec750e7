"""`precisecoga verify`."""

import sys
from typing import Any

import click

from precisecoga.cli import shared
from precisecoga.cli.command import Command
from precisecoga.suites import suite_directory
from precisecoga.system.text import printable
from precisecoga.tables import verifying


@click.command(cls=Command)
@click.argument("paths", nargs=-1)
@click.option("--sample", type=click.IntRange(min=1), metavar="N", help="Only N rows of each file.")
@click.option("--seed", type=int, default=0, show_default=True, help="Chooses the sample.")
@shared.inputs_option("the table's inputs column, or decimal")
@shared.worker_options
@shared.reading_options
def verify(paths: tuple[str, ...], jobs: int, scheduler: str | None, **options: Any) -> None:
    """Check the checksums of tables, and compute their rows again.

    PATHS are tables or folders of tables. Without any, the shipped suites are checked.

    \b
    Examples:
      precisecoga verify reference_tables/
      precisecoga verify table.csv --sample 100 --seed 7
    """
    is_sound = True
    with shared.workers(jobs, scheduler) as executor:
        for path in shared.expanded(paths) or [str(suite_directory())]:
            with shared.progress_line(has_clock=True) as progress:
                found = verifying.verify(path, executor=executor, progress=progress, **options)
            for problem in found.problems + found.hints:
                shared.echo(printable(problem))
            shared.echo(
                f"{'FAILED' if found.problems else 'OK'}: {found.recomputed:,} of {found.rows:,} "
                f"rows recomputed; files: {found.files}, checksums: {found.checksums}, "
                f"problems: {len(found.problems):,}"
            )
            is_sound = is_sound and not found.problems
    if not is_sound:
        sys.exit(1)
