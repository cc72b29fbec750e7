"""Predicted seconds of Arb operations called from Python, their count, and the limit on them."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from precisecoga.basics import limits
from precisecoga.errors import CannotAnswer


@dataclass
class Meter:
    """Predicted work, which is the same on every machine. Whole numbers add up in any order."""

    nanoseconds: int = 0

    @property
    def seconds(self) -> float:
        return self.nanoseconds / 1e9


_meters = ContextVar[tuple[Meter, ...]]("meters", default=())


@contextmanager
def metered() -> Iterator[Meter]:
    """Count the work that is done inside."""
    meter = Meter()
    token = _meters.set((*_meters.get(), meter))
    try:
        yield meter
    finally:
        _meters.reset(token)


def spend(seconds: float) -> None:
    for meter in _meters.get():
        meter.nanoseconds += int(seconds * 1e9)


def multiplication_seconds(bits: float) -> float:
    return 1e-6 * (0.2 + 0.22 * math.pow(min(bits, 1e12) / 1000, 1.6))


def logarithm_seconds(bits: float) -> float:
    """A complex logarithm or exponential, with the arithmetic around it."""
    return 1e-6 * (3.0 + 0.7 * math.pow(min(bits, 1e12) / 200, 1.75))


def is_affordable(seconds: float, size_in_bytes: float = 0) -> bool:
    return seconds <= limits.MAX_SECONDS and size_in_bytes <= limits.MAX_BYTES


def past_work_limit(what: str, advice: str) -> CannotAnswer:
    return CannotAnswer(
        f"{what} would pass the work limit of about {limits.MAX_SECONDS} s and "
        f"{limits.MAX_BYTES // 10**6} MB a value; {advice}"
    )


def contour_too_long() -> CannotAnswer:
    return past_work_limit("the contour integral", "ask for fewer digits")
