"""The `precisecoga` command. Exit status: 0 fine, 1 a failed check or no answer, 2 bad input."""

import os
import sys
import warnings
from concurrent.futures import BrokenExecutor
from typing import Any

import click

from precisecoga.cli.audit import audit
from precisecoga.cli.table import table
from precisecoga.cli.verify import verify
from precisecoga.errors import CannotAnswer
from precisecoga.text import printable
from precisecoga.version import __version__

__all__ = ["main"]


class _Commands(click.Group):
    """Turns every expected failure into one line and an exit status."""

    def invoke(self, ctx: click.Context) -> Any:
        try:
            with warnings.catch_warnings():
                warnings.showwarning = lambda message, *_, **__: _say(f"Note: {message}")
                result = super().invoke(ctx)
                sys.stdout.flush()
                return result
        except BrokenPipeError:
            _discard_output()
            status, message = 0, ""
        except KeyboardInterrupt:
            status, message = 130, "Interrupted."
        except OSError as error:
            _discard_output()
            place = f"{error.filename}: " if error.filename else ""
            status, message = 2, f"Error: {place}{error.strerror or error}"
        except ValueError as error:
            status, message = 2, f"Error: {error}"
        except (CannotAnswer, BrokenExecutor) as error:
            status, message = 1, f"Error: {error}"
        except MemoryError:
            status, message = 1, "Error: out of memory"
        if message:
            _say(message)
        sys.exit(status)


def _say(message: str) -> None:
    click.echo(printable(message), err=True)


def _discard_output() -> None:
    """Python would otherwise fail again, aloud, when it flushes at exit."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="precisecoga", message="%(prog)s %(version)s")
def command() -> None:
    """Reference values for sums of independent gamma variables.

    Every digit printed is right, or the row says why there is no answer.

    \b
    Examples:
      precisecoga table --shapes 0.2,2 --scales 4,0.3 --x 1,3.5
      precisecoga verify table.csv
      precisecoga audit results.csv --rtol 1e-10
    """


for _subcommand in (table, verify, audit):
    command.add_command(_subcommand)


def main() -> None:
    command(prog_name="precisecoga")
