"""The `precisecoga` command. Exit status: 0 fine, 1 a failed check or no answer, 2 bad input."""

import atexit
import io
import math
import os
import signal
import sys
import time
import warnings
from concurrent.futures import BrokenExecutor
from threading import current_thread, main_thread
from typing import Any

import click

from precisecoga.cli.audit import audit
from precisecoga.cli.hunt import hunt
from precisecoga.cli.table import table
from precisecoga.cli.verify import verify
from precisecoga.errors import CannotAnswer
from precisecoga.system.arithmetic import with_standard_arithmetic
from precisecoga.system.files import discard, is_closed_pipe, naming, tolerating_closed_pipe
from precisecoga.system.text import ErrorInLines, printable
from precisecoga.version import __version__

__all__ = ["main"]

_CLEANING_SECONDS = 3


class _Commands(click.Group):
    """Turns every expected failure into one line and an exit status."""

    @with_standard_arithmetic
    def invoke(self, ctx: click.Context) -> Any:
        try:
            if isinstance(sys.stdout, io.TextIOWrapper):
                # One label outside the terminal's code page must not cost the whole report.
                sys.stdout.reconfigure(errors="backslashreplace")
            with warnings.catch_warnings():
                warnings.showwarning = lambda message, *_, **__: _say(f"Note: {message}")
                try:
                    return super().invoke(ctx)
                finally:
                    with tolerating_closed_pipe(sys.stdout), naming("standard output"):
                        sys.stdout.flush()
        except KeyboardInterrupt:
            status, message = 130, "Interrupted."
        except OSError as error:
            _discard_output()
            if is_closed_pipe(error):
                sys.exit(0)
            place = f"{error.filename}: " if error.filename else ""
            status, message = 2, f"Error: {place}{error.strerror or error}"
        except ErrorInLines as error:
            _say(*f"Error: {error}".split("\n"))
            status, message = 2, ""
        except ValueError as error:
            status, message = 2, f"Error: {error}"
        except (CannotAnswer, BrokenExecutor) as error:
            status, message = 1, f"Error: {error}"
        except MemoryError:
            status, message = 1, "Error: out of memory"
        if message:
            _say(message)
        sys.exit(status)


def _say(*lines: str) -> None:
    with tolerating_closed_pipe(sys.stderr):
        click.echo("\n".join(map(printable, lines)), err=True)


def _discard_output() -> None:
    try:
        sys.stdout.flush()
    except OSError:
        discard(sys.stdout)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="precisecoga", message="%(prog)s %(version)s")
def command() -> None:
    """Reference values for gamma sums, chi-squares, quadratic forms and renewal counts.

    Every digit printed is right, or the row says why there is no answer.

    \b
    Examples:
      precisecoga table --shapes 0.2,2 --scales 4,0.3 --x 1,3.5
      precisecoga verify table.csv
      precisecoga audit results.csv --rtol 1e-10
      precisecoga hunt --callable lib.py:f --functions sf --rtol 1e-9
    """


for _subcommand in (table, verify, audit, hunt):
    command.add_command(_subcommand)


def _interrupt_calmly() -> None:
    """A second Ctrl-C soon after the first would break into the cleaning up, with a traceback."""
    last = -math.inf

    def interrupt(*_: object) -> None:
        nonlocal last
        if time.monotonic() > last + _CLEANING_SECONDS:
            last = time.monotonic()
            raise KeyboardInterrupt

    if current_thread() is main_thread() and signal.getsignal(signal.SIGINT) != signal.SIG_IGN:
        signal.signal(signal.SIGINT, interrupt)
        # Python would restore the default before it has ended.
        atexit.register(signal.signal, signal.SIGINT, signal.SIG_IGN)


def main() -> None:
    _interrupt_calmly()
    words = sys.argv[1:]
    if sys.platform == "win32":  # where no shell expands them
        words = [os.path.expanduser(word) for word in words]  # noqa: PTH111 (most are no paths)
    # click would take the list [1,2,3] for a wildcard.
    command(words, prog_name="precisecoga", windows_expand_args=False)
