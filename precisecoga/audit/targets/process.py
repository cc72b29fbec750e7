"""What `Caller` needs of the process in which the code under test runs."""

import contextlib
import os
import signal
import sys
from collections.abc import Mapping
from typing import Any, NamedTuple, Protocol

from precisecoga.audit.measures import Claim


class Parameter(NamedTuple):
    name: str
    is_required: bool
    # np.vectorize would call the function once for each entry of a list here.
    is_broadcast: bool = False


class Silent(Exception):
    """No answer came in time."""


class Ended(Exception):
    """The process ended in place of an answer."""


class Process(Protocol):
    """Whatever is wrong with how the code is set up or called is a ValueError, and no finding."""

    hang_advice: str

    def start(self) -> list[Parameter]: ...

    def ask(self, arguments: Mapping[str, Any], timeout: float) -> Claim:
        """By the code's names, and for a positional call in order. It raises Silent or Ended."""

    def stop(self, grace: float = 0) -> int | None:
        """Returns the exit status. It may be called again."""


def kill_group(pid: int) -> None:
    """Each process leads a group, so that what it has started ends with it."""
    if sys.platform != "win32":
        with contextlib.suppress(OSError):
            os.killpg(pid, signal.SIGKILL)


def skip_reason(how: str, detail: str) -> str:
    return f"{how} ({detail})" if detail else how
