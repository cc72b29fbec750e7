"""DataFrames and lists of dicts, in and out."""

import sys
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

from precisecoga.tables import to_frame, verify, write_table
from tests.support import mp, parse, real, rounded

ROW = {"function": "logsf", "shapes": 1, "scales": 1}


@pytest.mark.parametrize("make", [list, pd.DataFrame])
def test_a_float_is_its_binary_value_and_text_its_decimal(folder, make):
    points = [0.1, "0.1", np.float32(0.1), Fraction(1, 3), mp.mpf(2) ** -70, 3]
    exact = [0.1, "0.1", float(np.float32(0.1)), "1/3", 2.0**-70, 3]
    cases = make([ROW | {"x": x} for x in points])
    write_table(cases, "t.csv")
    table = to_frame(cases)
    assert [*map(rounded, table["value"])] == [rounded(-real(x)) for x in exact]
    assert [row["value"] for row in parse((folder / "t.csv").read_text())] == list(table["value"])
    assert list(table["nearest_double"]) == [-float(Fraction(x)) for x in exact]
    assert table["x"][1] == "0.1" and verify(table).problems == []


def test_lists_arrays_and_matrices_in_cells_come_back_as_they_went():
    sums = to_frame(
        [
            {"weights": np.array([0.1, 0.1]), "x": 0.3, "name": "=A1", "size": 0.1, "code": "007"},
            {"weights": [0.1], "df": (2,), "x": 0.3, "name": "b, c", "size": 2.0, "code": "1"},
        ],
        functions=["Log SF"],
        rename={"name": "name", "size": "size", "code": "code"},
    )
    assert {*map(rounded, sums["value"])} == {rounded(-real(0.3) / real(0.2))}
    assert sums[["weights", "x", "name", "size", "code"]].to_numpy().tolist() == [
        [[0.1, 0.1], 0.3, "=A1", 0.1, "007"],
        [[0.1], 0.3, "b, c", 2.0, "1"],
    ]
    form = to_frame(pd.DataFrame({"function": "logsf", "matrix": [np.eye(2)], "x": 3}))
    assert (form["value"][0], form["matrix"][0]) == ("-1.5", [[1, 0], [0, 1]])


def test_each_value_keeps_the_index_of_its_row():
    frame = pd.DataFrame(ROW | {"x": [1.0, 2.0, 3.0, 4.0]}).iloc[[3, 1]]
    assert frame.assign(truth=to_frame(frame)["nearest_double"]).eval("x + truth").eq(0).all()
    by_x = to_frame(frame.drop(columns="function").set_index("x"), functions=["logsf", "cdf"])
    assert list(by_x.index) == [4, 4, 2, 2] and "x" not in by_x


def test_a_row_without_an_answer_says_why_and_a_wrong_digit_is_found():
    table = to_frame([ROW | {"x": 1, "ncp": 2}, ROW | {"x": 2}])
    assert np.isnan(table["nearest_double"][0]) and "cannot honour" in table["note"][0]
    assert verify(table[1:]).problems == []
    (problem,) = verify(table[1:].assign(value="-2.1")).problems
    assert problem.startswith("the DataFrame, record 1") and "should be -2" in problem


@pytest.mark.parametrize(
    ("cases", "fault"),
    [
        ([ROW | {"x": 1}, ROW | {"x": float("nan")}], "the list of cases, record 2"),
        ([ROW | {"x": 1j}], r"record 1 \(x\)"),
        ([ROW | {"x": 1, "scales": np.ma.array([1, 2], mask=[0, 1])}], "record 1"),
        ([{"function": "sf", "weights": 1, "dof": 2, "x": 1}], "'dof' would be ignored"),
        (pd.DataFrame([["sf", 1, 1, 2]], columns=["function", "df", "x", "x"]), "a second column"),
        (pd.DataFrame([ROW | {"x": 1}, {}]), "a row that is empty"),
        (ROW, "a pandas DataFrame or a list of dicts"),
        ([], "found no header"),
    ],
)
def test_the_checks_of_a_file_hold(cases, fault):
    with pytest.raises(ValueError, match=fault):
        to_frame(cases)


def test_a_missing_pandas_is_named_and_a_list_of_dicts_needs_none(folder, monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    assert write_table([ROW | {"x": 1}], "t.csv").rows == 1
    with pytest.raises(ValueError, match="pandas extra"):
        to_frame("t.csv")
