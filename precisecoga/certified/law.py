"""A law is the engine behind a distribution: it encloses densities and tails in balls."""

from typing import NamedTuple, Protocol, TypeAlias

from flint import arb, fmpq

from precisecoga.basics.functions import Kind
from precisecoga.errors import CannotAnswer


class Enclosure(NamedTuple):
    ball: arb
    method: str
    # The predicted cost of a series, which decides how long a near tie is pursued.
    seconds: float = 0
    # A quantile costs several values, so a tie between two doubles is pursued less far.
    is_searched: bool = False


Attempt: TypeAlias = Enclosure | CannotAnswer


class Loss(NamedTuple):
    """E max(side * (Y - x), 0). The law chooses the side, and the mean gives the other loss."""

    side: int
    found: Enclosure


class Law(Protocol):
    def enclose(self, kind: Kind, points: list[fmpq], bits: int, method: str) -> list[Attempt]:
        """A ball for each point inside the support, aiming at a relative error of 2**-bits."""

    def smaller_tail(self, x: fmpq) -> Kind:
        """A guess, which only saves work."""


def enclosed(attempt: Attempt) -> Enclosure:
    if isinstance(attempt, CannotAnswer):
        raise attempt
    return attempt
