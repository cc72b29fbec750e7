"""What one call of the caller's function runs under: a precision, and a trace of what it does."""

from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from precisecoga.basics.exact import BITS_PER_DIGIT
from precisecoga.basics.limits import DEFAULT_DIGITS

# `certify` raises this until its result is settled.
working_digits = ContextVar("working_digits", default=DEFAULT_DIGITS + 10)


def working_bits() -> int:
    return int(working_digits.get() * BITS_PER_DIGIT) + 24


@contextmanager
def working_with(digits: int) -> Iterator[None]:
    token = working_digits.set(digits)
    try:
        yield
    finally:
        working_digits.reset(token)


@dataclass
class Trace:
    """A checksum of the operations and the exact numbers of one call, in any order."""

    checksum: int = 0


_trace = ContextVar[Trace | None]("trace", default=None)


@contextmanager
def traced() -> Iterator[Trace]:
    """What happens inside goes into a trace of its own, and into no other."""
    trace = Trace()
    token = _trace.set(trace)
    try:
        yield trace
    finally:
        _trace.reset(token)


def record(event: Hashable) -> None:
    if trace := _trace.get():
        trace.checksum += hash((event,))
