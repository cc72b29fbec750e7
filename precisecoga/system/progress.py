"""A line on a terminal's standard error, for one long computation."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_QUIET_SECONDS = 2


@contextmanager
def counting(label: str, steps: int) -> Iterator[Callable[[], None]]:
    """Call the function after each step. Quick work shows nothing, and the line is wiped."""
    start, done, is_shown = time.monotonic(), 0, False

    def step() -> None:
        nonlocal done, is_shown
        done += 1
        if time.monotonic() - start >= _QUIET_SECONDS and sys.stderr and sys.stderr.isatty():
            is_shown = True
            print(f"{label}: {done / steps:.0%}\x1b[K", end="\r", file=sys.stderr, flush=True)

    try:
        yield step
    finally:
        if is_shown:
            print("\x1b[K", end="\r", file=sys.stderr, flush=True)
