"""What `Caller` needs of the process in which the code under test runs."""

import contextlib
import os
import signal
import subprocess
import sys
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, Protocol

from precisecoga.audit.measures import Claim

# In the description of a list, dict or record that the code returned. serve.R has it too.
WITH_FIELDS = " with the fields "
# Beside the value, such a field flags it unless it is 0. serve.R is told of these.
FAULT_FIELDS = ("ifault", "fault", "ier", "ierr", "iflag", "flag")


class DeclaredArgument(NamedTuple):
    name: str
    is_required: bool
    # np.vectorize would call the function once for each entry of a list here.
    is_broadcast: bool = False
    is_positional_only: bool = False
    # If it is a plain number or a truth value.
    default: float | bool | None = None


class Silent(Exception):
    """No answer came in time."""


class Ended(Exception):
    """The process ended in place of an answer."""


class Unreadable(ValueError):
    """The code returned something other than one number, which `what` describes."""

    def __init__(self, message: str, what: str) -> None:
        super().__init__(message)
        self.what = what
        self.fields = what.partition(WITH_FIELDS)[2].replace(",", " ").split()


class Process(Protocol):
    """Whatever is wrong with how the code is set up or called is a ValueError, and no finding."""

    hang_advice: str
    # Once it has started: what a report should say of it, and the functions that it has by name.
    notes: Sequence[str]
    functions: Sequence[str]

    def start(self) -> list[DeclaredArgument]: ...

    def ask(self, arguments: Mapping[str, Any], timeout: float) -> Claim:
        """By the code's names, and for a positional call in order. It raises the three above."""

    def spelled(self, arguments: Mapping[str, Any]) -> str:
        """That call, as the code's author would type it."""

    def stop(self, grace: float = 0) -> int | None:
        """Returns the exit status. It may be called again."""


def started(command: list[str], **options: Any) -> "subprocess.Popen[bytes]":
    """A process that `kill_group` can end. On Unix it must lead a group, or make itself do so."""
    if sys.platform == "win32":
        from precisecoga.audit.targets.windows import started_in_a_job

        return started_in_a_job(command, **options)
    return subprocess.Popen(command, **options)


def kill_group(pid: int) -> None:
    """What the process has started ends with it."""
    if sys.platform == "win32":
        from precisecoga.audit.targets.windows import end_job

        end_job(pid)
    else:
        with contextlib.suppress(OSError):
            os.killpg(pid, signal.SIGKILL)


def skip_reason(how: str, detail: str) -> str:
    return f"{how} ({detail})" if detail else how


def number_text(value: float) -> str:
    """With 17 digits, unless a short text is the same double."""
    short = f"{value:.15g}"
    return short if float(short) == value else f"{value:.17g}"


def not_one_number(name: str, what: str) -> Unreadable:
    advice = "wrap it in a function that returns the value alone"
    if WITH_FIELDS in what:
        advice = "name the one that holds the value with --field NAME"
    return Unreadable(f"{name} returned {what}, and not one number; {advice}", what)
