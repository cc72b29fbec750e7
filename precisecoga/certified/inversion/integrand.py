"""What the polygon needs to know of an inversion integrand F.

The path crosses the real axis at c, and w = s - c. All of F's singularities are real.
"""

from abc import ABC, abstractmethod
from typing import NamedTuple

from flint import acb, arb

from precisecoga.certified import work
from precisecoga.errors import CannotAnswer

# Radians off the vertical. Within pi/4, a normal factor falls along every step.
MAX_LEAN = 0.75


class Survey(NamedTuple):
    """F / F(c) near a point m. For |h| <= R and r = R * closeness < 1,

    log |F(m + h) / F(c)| <= log_size + R linear + R**2 (bend / (1 - r) + sharp_bend / (1 - r)**2).
    """

    log_size: arb
    linear: arb
    bend: arb
    sharp_bend: arb
    closeness: arb
    # For planning only: (log F)', (log F)'', and 1 / (m - the nearest singularity).
    slope: acb
    second: acb
    nearest: acb

    def ceiling(self, radius: arb) -> arb:
        """A bound on |F / F(c)| over the disc, or NaN if the disc may hold a singularity."""
        room = 1 - radius * self.closeness
        if not room > 0:
            return arb.nan()
        curved = radius * (self.bend + self.sharp_bend / room) / room
        return (self.log_size + radius * (self.linear + curved)).exp()


class Integrand(ABC):
    crossing: arb
    # The bounds also hold for F(c + w) exp(wh), for any |h| up to this.
    spread: arb = arb(0)
    # F(c), or NaN if c is not in the strip of the inversion.
    front: arb
    # Bits before the point in log(F / F(c)), which exp() turns into error.
    guard_bits: int
    # Nats by which weak singularities leave the integral below its integrand.
    cancellation: float = 0
    most_lean: float = MAX_LEAN
    most_steps: int = 2_000

    @abstractmethod
    def survey(self, w: acb) -> Survey: ...

    @abstractmethod
    def rest_bound(self, vertex: acb, survey: Survey) -> arb:
        """A bound on the integral of F / F(c) straight up from a vertex, surveyed there."""

    @abstractmethod
    def evaluator(self, radius: arb, bits: int) -> "Evaluator":
        """F(c + w) / F(c) in the upper half plane, fastest for |w| <= radius."""

    def log_factor(self, w: acb, radius: arb, closeness: arb) -> arb | None:
        """Where F only approximates the true integrand: a bound on |log(true / F)| over a disc."""
        return None

    def endless(self) -> CannotAnswer:
        """The refusal for a path that has not ended within its steps."""
        return work.contour_too_long()

    def can_expand(self, vertex: acb) -> bool:
        """Whether `expanded_rest` is of use at this vertex."""
        return False

    def expanded_rest(self, vertex: acb, tolerance: arb) -> acb:
        """An enclosure of the integral of F / F(c) straight up from the vertex."""
        return acb(arb.nan(), arb.nan())


class Evaluator(ABC):
    @abstractmethod
    def __call__(self, nodes: list[acb]) -> list[acb]: ...

    @abstractmethod
    def seconds(self, points: int) -> float:
        """The predicted cost of that many nodes."""
