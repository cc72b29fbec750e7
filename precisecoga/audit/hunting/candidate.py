"""One input that a hunt tries, in doubles."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

from precisecoga.audit.admitting import signs_of
from precisecoga.basics.functions import Described, described
from precisecoga.cases import PARAMETERS, Shape, shape_of
from precisecoga.certified.matrices.algebra import matrix_of


@dataclass(frozen=True)
class Candidate:
    function: str
    # By column name. sigma and loc have one entry, and the others one for each term. A matrix
    # goes row after row.
    lists: Mapping[str, tuple[float, ...]]
    # x or t; and n, for a count.
    points: tuple[float, ...] = ()
    # The normal deviate that the last point was aimed at.
    z: float = 0.0
    # Whether that point was put at or past an end of the support instead.
    is_edge: bool = False
    # Or else the place that it was put at, such as "mean", and how many doubles beside that.
    place: str = ""
    nudge: int = 0

    @property
    def described(self) -> Described:
        return described(self.function)

    @property
    def terms(self) -> int:
        """Or the order of its matrices."""
        name, values = next(iter(self.lists.items()))
        return math.isqrt(len(values)) if shape_of(name) is Shape.MATRIX else len(values)

    @property
    def signs(self) -> str:
        """Of its weights, or of the eigenvalues of its first matrix: as `Domain.signs` has them."""
        name, sizes = next(iter(self.lists.items()))
        if shape_of(name) is Shape.MATRIX:
            return signs_of(matrix_of(tuple(zip(*[iter(sizes)] * self.terms, strict=True))))
        sizes = self.lists.get("weights", (1.0,))
        return "positive" if min(sizes) > 0 else "negative" if max(sizes) < 0 else "mixed"

    def plain(self, name: str) -> tuple[float, ...]:
        """The simplest values of a parameter: ones, zeros or the identity."""
        count, shape = len(self.lists[name]), shape_of(name)
        if shape is Shape.MATRIX:
            return tuple(float(k % (self.terms + 1) == 0) for k in range(count))
        if shape is Shape.COLUMNS:
            return (1.0,) * self.terms
        return (float(PARAMETERS[name].default != 0),) * count

    def with_list(self, name: str, values: tuple[float, ...]) -> "Candidate":
        return replace(self, lists={**self.lists, name: values})

    def with_entry(self, name: str, index: int, value: float) -> "Candidate":
        values = self.lists[name]
        return self.with_list(name, (*values[:index], value, *values[index + 1 :]))

    def with_terms(self, kept: list[int]) -> "Candidate":
        lists = {}
        for name, values in self.lists.items():
            shape, width = shape_of(name), len(values) // self.terms
            columns = kept if shape is Shape.MATRIX else range(width)
            is_one = shape is Shape.NUMBER
            lists[name] = (
                values if is_one else tuple(values[i * width + j] for i in kept for j in columns)
            )
        return replace(self, lists=lists)


def nudged(value: float, steps: int) -> float:
    """The double next to it, for 1 or -1."""
    return math.nextafter(value, steps * math.inf) if steps else value


def rounded(value: float, digits: int) -> float:
    """A finite number stays finite."""
    short = float(f"{value:.{digits - 1}e}")
    return value if math.isinf(short) else short


def rounded_to(value: float, unit: float) -> float:
    """To the fewest digits that resolve the unit."""
    if not (value and unit > 0 and math.isfinite(value / unit) and value / unit):
        return value
    return rounded(value, min(17, max(1, math.ceil(math.log10(abs(value / unit))) + 1)))
