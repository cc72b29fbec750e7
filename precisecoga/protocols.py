"""What families and `float64` ask of a distribution.

The methods are private to the package. They give a result or a refusal for each point, so that a
table or an array can keep the rest.
"""

from fractions import Fraction
from typing import Any, ClassVar, Protocol

from flint import arb

from precisecoga.basics.draws import Size
from precisecoga.basics.exact import Number, Point
from precisecoga.basics.functions import Need
from precisecoga.parameters import Truncation
from precisecoga.result import Outcome


class HasTails(Protocol):
    def _outcomes(
        self,
        function: str,
        points: list[Number],
        digits: int,
        method: str = "auto",
        cut: Truncation | None = None,
    ) -> list[Outcome]:
        """A point is a tuple where the function has several arguments."""

    def _draws(self, generator: Any, size: Size) -> Any:
        """From a NumPy generator of either kind."""


class HasMoments(HasTails, Protocol):
    def _probabilities(
        self, pairs: list[tuple[Number, ...]], digits: int, method: str = "auto"
    ) -> list[Outcome]:
        """Of intervals, each given by its ends."""

    def _density_over(self, x: arb, digits: int) -> arb:
        """An enclosure for every point of a ball inside the support, or else NaN."""

    def support(self) -> tuple[Point, Point]: ...

    @property
    def _note(self) -> str: ...

    def cumulant(self, order: int) -> Fraction: ...

    def moment(self, order: int) -> Fraction: ...


class HasSolutions(HasMoments, Protocol):
    _solves: ClassVar[Need]


class HasCounts(Protocol):
    def _outcomes(self, function: str, points: list[Any], digits: int) -> list[Outcome]:
        """At each n and t."""

    def _outcome_at_real(self, function: str, n: Number, t: Number, digits: int) -> Outcome:
        """At any real count."""
