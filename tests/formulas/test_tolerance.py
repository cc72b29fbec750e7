"""Series that stop at the fewest terms whose bound meets a tolerance."""

from fractions import Fraction

import pytest

from precisecoga import CannotAnswer, GammaSum, GeneralizedChiSquare
from precisecoga.formulas.methods import partial_sums
from tests.support import cli, mp, parse

Y = GammaSum(shapes=["0.2", 2], scales=[4, "0.3"])
NONCENTRAL = GeneralizedChiSquare(weights=[1, 3], df=[1, 2], ncp=[2, 0])


@pytest.mark.parametrize("function", ["pdf", "cdf"])
@pytest.mark.parametrize("method", ["moschopoulos", "mathai", "kummer", "ruben"])
@pytest.mark.parametrize("tolerance", ["0.01", "1e-10", "1e-40"])
def test_the_fewest_terms_that_meet_the_tolerance(function, method, tolerance):
    y = NONCENTRAL if method == "ruben" else Y
    near, far = y.evaluate(function, [1, 9], method=method, tolerance=tolerance)
    assert near.terms < far.terms and far.status == "partial sum"
    assert far == y.evaluate(function, 9, method=method, terms=far.terms)
    shorter = y.evaluate(function, 9, method=method, terms=far.terms - 1)
    error = abs(mp.mpf(far.value) - mp.mpf(y.evaluate(function, 9, 60).value))
    assert error <= far.error_bound <= float(tolerance) * 1.001 < shorter.error_bound


def test_two_exponentials_by_hand():
    # The weights are 2^-(k + 1), and far out every kernel is 1, so the rest is 2^-(m + 1).
    y = GammaSum(shapes=1, scales=[1, 2])
    assert y.evaluate("cdf", 500, method="moschopoulos", tolerance="1e-3").terms == 9
    assert y.cdf(500, 10, method="moschopoulos", tolerance="1e-3") == 1 - 2.0**-10
    assert y.cdf(500, 10, method="moschopoulos", terms=1) == 0.75
    assert float(y.pdf(1, method="moschopoulos", terms=0)) == float(mp.exp(-1) / 2)
    assert y.evaluate("cdf", 1).terms is None


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"tolerance": 1e-3}, "tolerance needs a series method"),
        ({"method": "mathai", "tolerance": 0}, "must be positive"),
        ({"method": "mathai", "tolerance": 1, "terms": 3}, "not both"),
    ],
)
def test_a_bad_tolerance_is_refused_with_its_cause(given, message):
    with pytest.raises(ValueError, match=message):
        Y.cdf(1, **given)


def test_a_tolerance_past_the_budget_is_refused():
    with pytest.raises(CannotAnswer, match="budget"):
        GammaSum(shapes=1, scales=[Fraction(1, 10**9), 1]).pdf(1, method="kummer", tolerance=1e-9)


def test_tables_hold_each_rows_last_index_and_verify():
    flags = ["--shapes", 1, "--scales", "1,2", "--x", "0,500", "--functions", "cdf"]
    table = cli("table", *flags, "--method", "moschopoulos", "--tolerance", "1e-3").stdout
    assert [row["terms"] for row in parse(table)] == ["", "9"]
    assert cli("verify", "-", stdin=table).exit_code == 0
    assert cli("verify", "-", stdin=table.replace("decimal,9,", "decimal,8,")).exit_code == 1


@pytest.mark.parametrize("method", ["moschopoulos", "mathai", "kummer", "ruben"])
@pytest.mark.parametrize("function", ["pdf", "cdf"])
def test_a_hopeless_tolerance_is_refused_before_any_search(method, function, monkeypatch):
    monkeypatch.setattr(partial_sums, "_first_within", None)
    y = NONCENTRAL if method == "ruben" else Y
    with pytest.raises(CannotAnswer, match="this tolerance"):
        y.evaluate(function, 1, method=method, tolerance="1e-1000000")
