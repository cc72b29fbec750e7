"""One input that a hunt tries, in doubles."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

from precisecoga.cases import SCALARS


@dataclass(frozen=True)
class Candidate:
    function: str
    # By column name. sigma and loc have one entry, and the others one for each term.
    lists: Mapping[str, tuple[float, ...]]
    # x or t; and n, for a count.
    points: tuple[float, ...] = ()
    # The normal deviate that the last point was aimed at.
    z: float = 0.0
    # Whether that point was put at or past an end of the support instead.
    is_edge: bool = False

    @property
    def terms(self) -> int:
        return len(next(iter(self.lists.values())))

    def with_list(self, name: str, values: tuple[float, ...]) -> "Candidate":
        return replace(self, lists={**self.lists, name: values})

    def with_entry(self, name: str, index: int, value: float) -> "Candidate":
        values = self.lists[name]
        return self.with_list(name, (*values[:index], value, *values[index + 1 :]))

    def with_terms(self, kept: list[int]) -> "Candidate":
        chosen = {
            name: tuple(values[k] for k in kept)
            for name, values in self.lists.items()
            if name not in SCALARS
        }
        return replace(self, lists={**self.lists, **chosen})


def rounded(value: float, digits: int) -> float:
    return float(f"{value:.{digits - 1}e}")


def rounded_to(value: float, unit: float) -> float:
    """To the fewest digits that resolve the unit."""
    if not (value and unit > 0 and math.isfinite(value / unit) and value / unit):
        return value
    return rounded(value, min(17, max(1, math.ceil(math.log10(abs(value / unit))) + 1)))
