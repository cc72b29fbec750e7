"""Leaving out warnings without `warnings.catch_warnings`.

That saves and restores the whole list of filters, so two threads can leave each other's in place.
"""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import Any

_is_quiet = ContextVar("is_quiet", default=False)


def notify(message: str, category: type[Warning]) -> None:
    if not _is_quiet.get():
        warnings.warn(message, category, stacklevel=3)


@contextmanager
def quietly() -> Iterator[None]:
    """`notify` says nothing in this thread."""
    token = _is_quiet.set(True)
    try:
        yield
    finally:
        _is_quiet.reset(token)


@contextmanager
def ignoring(package: str) -> Iterator[None]:
    """Add one filter for another package's warnings, and then take that one away."""
    filters: Any = warnings.filters
    entry = ("ignore", None, Warning, re.compile(rf"{package}\b"), 0)
    filters.insert(0, entry)
    try:
        yield
    finally:
        with suppress(ValueError):  # the caller has reset the filters meanwhile
            filters.remove(entry)
