"""The way on for someone who gives a matrix, or complex numbers, in place of weights."""

import math
import re
from collections.abc import Sequence
from typing import Any, cast

PRODUCT_ADVICE = (
    "for the eigenvalues of a product A S, give its two factors to QuadraticForm, "
    "as matrix=A and covariance=S (or --matrix and --covariance)"
)
_SYMMETRIC_ADVICE = (
    "weights are its eigenvalues, and QuadraticForm or --matrix takes the matrix itself"
)
# Mirrored entries that differ by this share of the largest entry are no mere round-off.
_PLAINLY = 1e-5
_NUMBER = re.compile(r"(?<![\w.])[+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?(?:/\d+)?", re.I)


def is_plainly_asymmetric(rows: Sequence[Sequence[Any]]) -> bool:
    """False for whatever is not a square of numbers."""
    if getattr(rows, "dtype", None) == "float64" and len(shape := cast(Any, rows).shape) == 2:
        array = cast(Any, rows)
        return shape[0] == shape[1] and bool(
            abs(array - array.T).max() > _PLAINLY * abs(array).max()
        )
    try:
        table = [list(map(_rough, row)) for row in rows]
    except (ValueError, TypeError, ArithmeticError):
        return False
    if not table or any(len(row) != len(table) for row in table):
        return False
    allowed = _PLAINLY * max(max(map(abs, row)) for row in table)
    return any(abs(row[j] - table[j][i]) > allowed for i, row in enumerate(table) for j in range(i))


def matrix_advice(matrix: Any) -> str:
    """It follows the matrix's name. The matrix may be an array, a list of rows, or text."""
    if not is_plainly_asymmetric(_rows_of(matrix)):
        return f"is a matrix, not a list; {_SYMMETRIC_ADVICE}"
    return (
        "is a matrix, not a list, and it is not symmetric. Do not pass it as matrix, which takes "
        f"only its symmetric part: {PRODUCT_ADVICE}"
    )


def _rows_of(matrix: Any) -> Any:
    if isinstance(matrix, str):
        entries = _NUMBER.findall(matrix)
        order = math.isqrt(len(entries)) or 1
        return [entries[k : k + order] for k in range(0, len(entries), order)]
    for method in ("toarray", "to_numpy", "tolist"):
        if hasattr(matrix, method):
            matrix = getattr(matrix, method)()
    return matrix


def _rough(entry: Any) -> float:
    if isinstance(entry, str) and "/" in entry:
        top, bottom = entry.split("/")
        return float(top) / float(bottom)
    return float(entry.real if isinstance(entry, complex) else entry)
