"""The rows of reports as one pandas DataFrame."""

import math
from collections.abc import Sequence
from typing import Any

from precisecoga.audit.measures import sign_of_error
from precisecoga.audit.reports.records import AuditedRow
from precisecoga.cases import MODIFIERS, family_of, given_columns, load_pandas
from precisecoga.system.arithmetic import with_standard_arithmetic

_ERRORS = ("absolute_error", "relative_error", "ulps")
_AS_THEY_ARE = ("failed", "finding", "flag", "detail")


@with_standard_arithmetic
def of_reports(libraries: Sequence[tuple[str, Sequence[AuditedRow]]], inputs: str) -> Any:
    """A given column that has one of our names gets a prefix, as in a table."""
    pandas = load_pandas()
    rows = [row for _, details in libraries for row in details]
    first: dict[str, list[Any]] = {
        "library": [name for name, details in libraries for _ in details],
        "row": [row.row for row in rows],
    }
    last: dict[str, list[Any]] = {
        "regime": [row.regime for row in rows],
        "value": [row.value for row in rows],
        "truth": [row.truth for row in rows],
        "nearest_double": [float(row.truth or "nan") for row in rows],
        **{name: [_signed(row, getattr(row, name)) for row in rows] for name in _ERRORS},
        "correct_digits": [_or_nan(row.correct_digits) for row in rows],
        **{name: [getattr(row, name) for row in rows] for name in _AS_THEY_ARE},
    }
    # A report from an earlier release has only the function and the point.
    cells = [(row.cells or {"x": row.x}) | {"function": row.function} for row in rows]
    families = filter(None, map(family_of, {frozenset(given) for given in cells}))
    names = {"x", *MODIFIERS, *(name for family in families for name in family.columns)}
    given = given_columns(cells, names, [inputs == "float64"] * len(rows))
    if given.get("regime") == last["regime"]:
        del given["regime"]
    for title, column in given.items():
        while title in (*first, *last):
            title = f"input_{title}"
        first[title] = column
    return pandas.DataFrame(first | last)


def _or_nan(number: float | None) -> float:
    return math.nan if number is None else number


def _signed(row: AuditedRow, error: float | None) -> float:
    """Positive where the value is above the truth."""
    return error * sign_of_error(row.value, row.truth) if error else _or_nan(error)
