"""A parameter's numbers, and their plain text: spaces between entries, and ; between rows."""

from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import Any, TypeAlias, TypeVar

from precisecoga.basics.exact import Point
from precisecoga.cases.columns import MATRICES, SCALARS

_Entry = TypeVar("_Entry")


class Matrix(list[Point]):
    """The entries, row after row."""

    def __init__(self, entries: Iterable[Point], width: int) -> None:
        super().__init__(entries)
        self.width = width


class ArrayMatrix(Matrix):
    """Only for building a distribution: it lists no entries, and holds a NumPy array instead."""

    def __init__(self, array: Any) -> None:
        super().__init__((), array.shape[1])
        self.array = array


Parameters: TypeAlias = dict[str, list[Point]]


def identity(order: int) -> Matrix:
    one, zero = Fraction(1), Fraction(0)
    return Matrix((zero if k % (order + 1) else one for k in range(order**2)), order)


def rows_of(values: list[Point], convert: Callable[[Point], _Entry]) -> list[list[_Entry]]:
    """A list that is no matrix is one row."""
    width = values.width if isinstance(values, Matrix) else max(len(values), 1)
    return [list(map(convert, values[k : k + width])) for k in range(0, len(values), width)]


def written(values: list[Point], spell: Callable[[Point], str]) -> str:
    return ";".join(map(" ".join, rows_of(values, spell)))


def shaped(name: str, values: list[Point], convert: Callable[[Point], Any]) -> Any:
    """A number, a list or a list of rows, as the parameter was declared."""
    if isinstance(values, ArrayMatrix):
        return values.array
    if name in MATRICES:
        return rows_of(values, convert)
    if name in SCALARS and len(values) != 1:
        raise ValueError(f"{name} is one number for the whole distribution, not {len(values)}")
    return convert(values[0]) if name in SCALARS else list(map(convert, values))
