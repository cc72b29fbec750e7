"""What earlier releases answered and wrote. The files in data/ were frozen by those releases."""

import numpy as np
import pytest

from precisecoga import QuadraticForm, QuadraticFormRatio
from precisecoga.laws import large_form
from tests.support import DATA, cli


def durbin_watson(order):
    steps = np.diff(np.eye(order), axis=0)
    return steps.T @ steps


@pytest.mark.parametrize("digits", [10, 20])
def test_an_exact_value_does_not_depend_on_the_route(digits):
    half = QuadraticFormRatio(numerator=durbin_watson(90), design=np.ones(90))
    exponential = QuadraticForm(matrix=np.diag([1, 1] + [0] * 198), constant=3)
    symmetric = QuadraticForm(matrix=np.eye(90, k=1) / 3, constant=5)
    results = [
        half.evaluate("cdf", 2, digits),
        exponential.evaluate("logsf", 7, digits),
        symmetric.evaluate("ppf", "0.5", digits),
    ]
    assert [(str(r), r.error_bound) for r in results] == [("0.5", 0), ("-2", 0), ("5", 0)]


@pytest.mark.parametrize("version", ["1.2", "1.3"])
def test_a_table_of_an_exact_half_verifies(version):
    assert cli("verify", DATA / "releases" / f"half-{version}.csv").exit_code == 0


def test_verify_looks_further_before_it_rejects_an_exact_value(monkeypatch):
    monkeypatch.setattr(large_form, "_may_be_exact", lambda result: result.digits > 10)
    assert cli("verify", DATA / "releases" / "half-1.2.csv").exit_code == 0
    claim = "function,shapes,scales,x,value,error_bound\ncdf,1,1,1,0.632,0\n"
    assert "error_bound is '0'" in cli("verify", "-", stdin=claim).stdout
