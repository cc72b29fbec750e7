"""Matrices and vectors in: every entry becomes the exact rational that it stands for."""

import math
import re
import warnings
from fractions import Fraction
from itertools import combinations
from typing import Any, TypeAlias

from precisecoga.basics import limits
from precisecoga.basics.exact import Numbers, log10, refuse_masked, to_exact
from precisecoga.errors import LimitExceeded

Vector: TypeAlias = tuple[Fraction, ...]
# Whole numbers and doubles are exact already, and a million fractions take seconds to make.
# A large matrix of doubles stays a NumPy array.
Rows: TypeAlias = tuple[tuple[Fraction | float, ...], ...] | Any
# The least order at which it does.
ARRAY_ORDER = 64

EIGENVALUE_ADVICE = (
    "take the eigenvalues in floating point, and give them to GeneralizedChiSquare as weights; "
    "for a ratio's tail at r, take those of numerator - r * denominator, and ask at 0"
)
COMPLEX_ADVICE = (
    "complex ones; a Hermitian form in circular Gaussians is a real form of twice the order, "
    "as docs/forms.md shows under 'Complex forms'"
)


class LabelNotice(UserWarning):
    """Labelled objects go by position, though their labels are in different orders."""


def check_order(order: int, name: str, *, is_array: bool = True) -> None:
    if order > limits.MAX_ORDER:
        raise LimitExceeded(
            f"{name} is past the limit of {limits.MAX_ORDER:,} rows and columns; "
            f"{EIGENVALUE_ADVICE}"
        )
    if order > limits.MAX_TEXT_ORDER and not is_array:
        raise LimitExceeded(
            f"{name} is past the limit of {limits.MAX_TEXT_ORDER:,} rows and columns for text and "
            f"fractions; an array of doubles or a .npy file may have {limits.MAX_ORDER:,}"
        )


def as_array(values: Any) -> Any:
    """A matrix as an array of finite doubles, if each entry is one exactly; or else None."""
    import numpy as np

    if isinstance(values, list | tuple):
        kinds = {kind for row in values for kind in set(map(type, row))}
        if not kinds <= {float, int, bool} or len(set(map(len, values))) > 1:
            return None
        if int in kinds and any(type(e) is int and abs(e) > 2**53 for row in values for e in row):
            return None
        values = np.array(values, dtype=float)
    kind = values.dtype.kind
    if type(values) is not np.ndarray or kind not in "biuf" or values.dtype.itemsize > 8:
        return None
    if kind in "iu" and max(int(values.max()), -int(values.min())) > 2**53:
        return None
    return values.astype(float, copy=False) if np.isfinite(values).all() else None


def warn_of_labels(**given: object) -> None:
    """Of pandas objects that have the same labels in another order."""
    axes = [
        (f"the {'columns' if k else 'index'} of {name}", list(axis))
        for name, value in given.items()
        for k, axis in enumerate(getattr(value, "axes", ()))
    ]
    for (first, ours), (second, theirs) in combinations(axes, 2):
        if ours != theirs and len(ours) == len(theirs) and set(ours) == set(theirs):
            start = next(k for k, label in enumerate(ours) if label != theirs[k])
            message = (
                f"{first} has {ours[start : start + 5]} where {second} has "
                f"{theirs[start : start + 5]}; entries go by position, so reindex them to match"
            )
            warnings.warn(message, LabelNotice, stacklevel=4)
            return


def to_square(values: Numbers, name: str, order: int | None = None) -> Rows:
    rows = to_rows(values, name)
    size = f"{len(rows)} by {len(rows[0])}"
    if len(rows) != len(rows[0]):
        raise ValueError(f"{name} must be square, but is {size}")
    if order is not None and len(rows) != order:
        raise ValueError(f"{name} must be {order} by {order}, as the form is, but is {size}")
    return rows


def to_columns(values: Numbers, name: str, height: int) -> Rows:
    """A flat list is one column."""
    rows = to_rows(values, name)
    if len(rows) == 1 and len(rows[0]) == height:
        rows = tuple(zip(rows[0]))
    if len(rows) != height:
        raise ValueError(f"{name} must have {height} rows, as the form has, but has {len(rows)}")
    return rows


def to_vector(values: Numbers, name: str, length: int) -> Vector:
    """A row or a column; or one number, not in a list, for every entry."""
    listed = _listed(values, name)
    if listed is None:
        return (to_exact(values, name),) * length
    if all(_listed(entry, name) is None for entry in listed):
        vector = _entries(listed, name)
    else:
        rows = to_rows(values, name)
        if min(len(rows), len(rows[0])) > 1:
            raise ValueError(f"{name} must be a vector, but is {len(rows)} by {len(rows[0])}")
        vector = tuple(entry for row in rows for entry in row)
    if len(vector) != length:
        raise ValueError(
            f"{name} must have {length} entries, as the form has rows, not {len(vector)}"
        )
    return tuple(Fraction(entry) for entry in vector)


def to_rows(values: Numbers, name: str) -> Rows:
    """A number is one row of one entry, and a flat list is one row."""
    if (array := _large_array(values, name)) is not None:
        return array
    listed = _listed(values, name)
    if listed is None:
        return ((to_exact(values, name),),)
    if not listed:
        raise ValueError(f"{name} is empty")
    inner = [_listed(row, name) for row in listed]
    if all(row is None for row in inner):
        return (_entries(listed, name),)
    rows = [[entry] if row is None else row for entry, row in zip(listed, inner, strict=True)]
    for index, row in enumerate(rows):
        if len(row) != len(rows[0]) or not row:
            raise ValueError(
                f"{name}[{index}] has {len(row)} entries, and {name}[0] has {len(rows[0])}"
                if rows[0]
                else f"{name}[0] is empty"
            )
    if min(len(rows), len(rows[0])) > limits.MAX_TEXT_ORDER:
        check_order(len(rows), name, is_array=(array := as_array(rows)) is not None)
        return array
    return tuple(_entries(row, f"{name}[{index}]") for index, row in enumerate(rows))


def _large_array(values: Any, name: str) -> Any:
    """A copy, which the caller cannot change."""
    shape = getattr(values, "shape", ())
    if not isinstance(shape, tuple) or len(shape) != 2 or min(shape) < ARRAY_ORDER:
        return None
    check_order(max(shape), name)
    if hasattr(values, "toarray"):
        values = values.toarray()
    elif hasattr(values, "to_numpy") and len(set(map(str, values.dtypes))) == 1:
        values = values.to_numpy()
    array = as_array(values) if hasattr(values, "dtype") else None
    return None if array is None else array.copy()


def _listed(values: Any, name: str) -> list[Any] | None:
    """The rows or the entries of a collection; None for a number."""
    if isinstance(values, str):
        return _from_text(values)
    if isinstance(values, set | frozenset | dict | bytes):
        raise ValueError(f"{name} must be a matrix or a list, not {type(values).__name__}")
    if hasattr(values, "mask"):
        refuse_masked(values, name)
    shape = getattr(values, "shape", None)
    if hasattr(values, "nrows"):  # FLINT's matrices
        shape = values.nrows(), values.ncols()
    if shape == () or not hasattr(values, "__iter__"):
        return None
    check_order(max(shape or [len(values) if hasattr(values, "__len__") else 0]), name)
    if hasattr(values, "toarray"):  # SciPy's sparse matrices
        values = values.toarray()
    if hasattr(values, "to_numpy"):  # pandas would otherwise make floats of mixed columns
        values = values.to_numpy(dtype=object)
    return list(values.tolist() if hasattr(values, "tolist") else values)


def _from_text(text: str) -> list[Any] | None:
    """As in a table's cell: spaces between entries, and semicolons or line ends between rows."""
    rows = re.split(r"\s*[;\n]\s*", text.strip())
    if len(rows) > 1:
        return [row.split() for row in rows]
    return text.split() if len(text.split()) > 1 and "/ " not in text else None


def _entries(values: list[Any], name: str) -> tuple[Fraction | float, ...]:
    if set(map(type, values)) == {float} and all(map(math.isfinite, values)):
        return tuple(values)
    entries: list[Fraction | float] = []
    for index, value in enumerate(values):
        if type(value) in (int, bool) and abs(value) < 2**64:  # dummies and adjacencies are bools
            entries.append(int(value))
        elif type(value) is float and math.isfinite(value):
            entries.append(value)
        elif isinstance(value, complex) or hasattr(value, "_mpc_"):
            if value.imag != 0:
                raise ValueError(f"{name} must hold real numbers, not {COMPLEX_ADVICE}")
            entries.append(to_exact(value.real, f"{name}[{index}]"))
        else:
            entries.append(entry := to_exact(value, f"{name}[{index}]"))
            if entry and abs(log10(entry)) > (most := limits.MAX_SCALE_EXPONENT):
                raise LimitExceeded(f"{name}[{index}] is past the limit, 1e-{most} to 1e{most}")
    return tuple(entries)
