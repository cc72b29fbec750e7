"""The inputs that a hunt may try."""

import math
from dataclasses import dataclass, fields
from typing import TypeAlias

from precisecoga.basics.names import check_name

# The least and the greatest value; one number fixes it.
Range: TypeAlias = tuple[float, float] | float | None

SIGNS = ("any", "positive", "negative", "mixed")
DEFAULTS = {
    "terms": (1, 30),
    "weights": (1e-6, 1e6),
    "scales": (1e-6, 1e6),
    "rates": (1e-6, 1e6),
    "df": (0.01, 1e4),
    "shapes": (0.005, 5e3),
    "ncp": (0.0, 1e6),
    "sigma": (0.0, 1e6),
    "loc": (-1e3, 1e3),
    "t": (1e-9, 1e12),
    "x": (-math.inf, math.inf),
}
_MAY_BE_ZERO = ("ncp", "sigma")
_MAY_BE_NEGATIVE = ("loc", "x")


@dataclass(frozen=True, kw_only=True)
class Domain:
    """Each range is `(least, greatest)`, or one number. `weights` bounds their sizes.

    `whole_df` also keeps shapes at halves. No case is about a probability below `min_probability`.
    """

    terms: Range = None
    weights: Range = None
    df: Range = None
    ncp: Range = None
    sigma: Range = None
    loc: Range = None
    shapes: Range = None
    scales: Range = None
    rates: Range = None
    t: Range = None
    x: Range = None
    whole_df: bool = False
    signs: str = "any"
    min_probability: float = 1e-300

    def __post_init__(self) -> None:
        check_name("choice of signs", self.signs, SIGNS)
        if not 0 < self.min_probability < 0.5:
            raise ValueError(
                f"min_probability must lie between 0 and 0.5, not {self.min_probability}"
            )
        for name in self.bounded:
            low, high = self.range(name)
            least = (
                -math.inf if name in _MAY_BE_NEGATIVE else 0.0 if name in _MAY_BE_ZERO else 1e-100
            )
            if not least <= low <= high <= (math.inf if name == "x" else 1e100):
                hint = (
                    "; it bounds their sizes, and signs chooses the signs"
                    if name == "weights"
                    else ""
                )
                raise ValueError(f"the range of {name} must rise within {least:g} to 1e100{hint}")
        if any(count % 1 or count > 10_000 for count in self.range("terms")):
            raise ValueError("the range of terms must be whole numbers up to 10,000")

    @property
    def bounded(self) -> list[str]:
        """The names of the ranges that were given."""
        return [
            f.name for f in fields(self) if f.name in DEFAULTS and getattr(self, f.name) is not None
        ]

    def range(self, name: str) -> tuple[float, float]:
        given = getattr(self, name)
        given = DEFAULTS[name] if given is None else given
        low, high = given if isinstance(given, tuple | list) else (given, given)
        return low, high
