"""A table as a pandas DataFrame."""

from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from typing import TYPE_CHECKING, Any

from precisecoga.basics.functions import function_name
from precisecoga.basics.limits import DEFAULT_DIGITS
from precisecoga.basics.signatures import Real
from precisecoga.cases import (
    CaseSource,
    Options,
    Reading,
    given_columns,
    index_titles,
    is_frame,
    load_pandas,
    read_cases,
)
from precisecoga.parameters import read_tolerance
from precisecoga.running import answer, fault_of, result_cells, stream, supplied, titles
from precisecoga.system.arithmetic import with_standard_arithmetic

if TYPE_CHECKING:
    from pandas import DataFrame


@with_standard_arithmetic
def to_frame(
    cases: CaseSource,
    digits: int = DEFAULT_DIGITS,
    *,
    functions: Sequence[str] = (),
    method: str = "auto",
    inputs: str | None = None,
    terms: int | None = None,
    tolerance: Real | None = None,
    executor: Executor | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    rename: Mapping[str, str] | None = None,
) -> "DataFrame":
    """The table of some cases as a DataFrame, with no digit lost. It needs the pandas extra.

    `value` and `error_bound` are text, and `nearest_double` is a float. An input's column holds
    floats if they are exactly what was asked, and else text. A DataFrame's rows keep their index.

    Parameters
    ----------
    functions : sequence of str, optional
        They stand in for a missing function column, and each case gets a row for each.
    cases, digits, method, inputs, terms, tolerance, executor, encoding, decimal, rename
        As in `write_table`.

    Returns
    -------
    pandas.DataFrame
        The columns of the cases, and then those that a table adds.

    Raises
    ------
    ValueError
        If the cases or an option are invalid, or pandas is missing.

    Examples
    --------
    >>> to_frame([{"function": "sf", "df": 2, "x": 500.0}], digits=20)["value"][0]
    '2.6691902155412763935e-109'
    """
    pandas = load_pandas()
    options = Options(digits, method, inputs, terms, read_tolerance(tolerance))
    names = [*map(function_name, [functions] if isinstance(functions, str) else functions)]
    reading = Reading(encoding, decimal, rename, are_doubles=inputs == "float64")
    opened = read_cases(cases, reading, functions=names)
    asked = list(opened.asked_with(options))
    for row, case in asked:
        if fault := fault_of(case):
            raise opened.layout.refusal(row, fault)
    answered = stream(iter(asked), answer, supplied(executor, [opened]))
    results = [result_cells(case, outcome) for _, case, outcome in answered]
    given = given_columns(
        [row.cells for row, _ in asked],
        [*opened.layout.names, *opened.family.points],
        [result["inputs"] == "float64" for result in results],
    )
    every = titles(opened.columns, options)
    columns = {new: given.get(old, []) for old, new in zip(opened.columns, every, strict=False)}
    columns |= {name: _results(name, results) for name in every[len(opened.columns) :]}
    table = pandas.DataFrame(columns)
    return _with_index_of(cases, table, len(names) or 1) if is_frame(cases) else table


def _results(name: str, results: list[dict[str, str]]) -> list[Any]:
    texts = [result[name] for result in results]
    if name == "nearest_double":
        return [float(text or "nan") for text in texts]
    return [int(text) if text else None for text in texts] if name in ("digits", "terms") else texts


def _with_index_of(frame: Any, table: Any, each: int) -> Any:
    """So that `frame["truth"] = table["value"]` puts each value on its own row."""
    if len(table) != each * len(frame):
        raise ValueError("the DataFrame has a row that is empty or a comment; drop it")
    moved = table.columns.intersection(index_titles(frame))
    return table.drop(columns=moved).set_axis(frame.index.repeat(each))
