"""The inputs that a hunt may try, and that an audit judges."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TypeAlias

from precisecoga.basics.names import check_name
from precisecoga.cases import PARAMETERS

# The least and the greatest value; one number fixes it.
Range: TypeAlias = tuple[float, float] | float | None

SIGNS = ("any", "positive", "negative", "mixed")
DEFAULTS = {
    "terms": (1, 30),
    **{name: parameter.bounds for name, parameter in PARAMETERS.items() if parameter.bounds},
    "x": (-math.inf, math.inf),
    "t": (1e-9, 1e12),
}


@dataclass(frozen=True, kw_only=True)
class Domain:
    """Bounds on the inputs of a hunt or an audit. A range is `(least, greatest)`, or one number.

    Parameters
    ----------
    terms : range, optional
        The number of terms, or the order of a matrix.
    weights : range, optional
        The sizes of the weights.
    df, ncp, sigma, loc, shapes, scales, rates, t, x : range, optional
        The parameter of that name.
    whole_df : bool, default False
        Keep to whole degrees of freedom, and to shapes that are halves.
    signs : {"any", "positive", "negative", "mixed"}
        The signs of the weights.
    min_probability : float, optional
        No case is about a smaller probability. By default, x goes to the ends of the doubles.
    others : mapping, optional
        Ranges by name, for any parameter.
    semidefinite : bool, default False
        Keep to a `matrix` or `numerator` that has no negative eigenvalue.
    full_rank : bool, default False
        Keep to designs whose columns are independent.
    distinct : bool, default False
        Keep to sums and counts in which no two scales, rates or weights are equal.

    Raises
    ------
    ValueError
        If a range is empty or past the limits.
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
    min_probability: float | None = None
    others: Mapping[str, Range] | None = None
    semidefinite: bool = False
    full_rank: bool = False
    distinct: bool = False

    def __post_init__(self) -> None:
        check_name("choice of signs", self.signs, SIGNS)
        if self.semidefinite and self.signs in ("negative", "mixed"):
            raise ValueError(f"a semidefinite matrix cannot have {self.signs} signs")
        for name in self.others or ():
            check_name("range", name, DEFAULTS)
        if self.min_probability is not None and not 0 < self.min_probability < 0.5:
            raise ValueError(
                f"min_probability must lie between 0 and 0.5, not {self.min_probability}"
            )
        for name in self.bounded:
            low, high = self.range(name)
            least = -math.inf if DEFAULTS[name][0] < 0 else min(DEFAULTS[name][0], 1e-100)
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
        return [name for name in DEFAULTS if self._given(name) is not None]

    def _given(self, name: str) -> Range:
        given: Range = (self.others or {}).get(name, getattr(self, name, None))
        return given

    def range(self, name: str) -> tuple[float, float]:
        """The least and the greatest value of a parameter, or of "terms", "x" or "t".

        It is the default range if none was given. An unknown name raises KeyError.
        """
        given = self._given(name)
        given = DEFAULTS[name] if given is None else given
        low, high = given if isinstance(given, tuple | list) else (given, given)
        return low, high
