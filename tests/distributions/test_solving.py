"""Solving for an ncp, a df or a shape: in Python, in tables, and in audits."""

import json
import math
import pickle
from fractions import Fraction

import numpy as np
import pytest
from scipy import stats

from checks import solve_sweep
from precisecoga import CannotAnswer, GammaSum, GeneralizedChiSquare, LimitExceeded, NoSolution
from precisecoga.audit import Domain, audit_callable, audit_file, hunt
from tests.support import assert_digits, cli, mp, parse

TWO = GeneralizedChiSquare(weights=1, df=2)
NCP, DF = "0.033371445415767057678", "1.5971476022624016601"


def test_published_values_are_reproduced():
    f_ratio = GeneralizedChiSquare(weights=["1/4", "-35/750"], df=[4, 75])
    assert str(TWO.solve("ncp_for_cdf", "7.5", "0.975", 20)) == NCP
    assert str(f_ratio.solve("ncp_for_cdf", 0, "0.975", 20)) == "0.77833272851324291530"
    assert str(TWO.solve("df_for_sf", 1, "0.5", 20)) == DF
    assert_digits(
        GammaSum(shapes=9, scales=2).solve("shape_for_cdf", 1, "0.5", 18), mp.mpf(DF) / 2, 18
    )


@pytest.mark.parametrize("p", ["0.4", "1e-500", 1 - Fraction(1, 10**200)])
def test_closed_forms_far_out_and_near_0(p):
    logarithm = mp.log(mp.mpf(Fraction(p).numerator) / Fraction(p).denominator)
    # The atom of df 0, and a difference whose tail at 0 is 2^(-df / 2).
    assert_digits(GeneralizedChiSquare(weights=1, df=0).solve("ncp_for_cdf", 0, p), -2 * logarithm)
    difference = GeneralizedChiSquare(weights=[-1, 1], df=2)
    assert_digits(difference.solve("df_for_sf", 0, p), -2 * logarithm / mp.log(2))


def test_the_first_term_is_the_first_as_given_even_if_merged_or_dropped():
    merged = GeneralizedChiSquare(weights=[1, 1], df=[7, 1], loc=3)
    assert_digits(merged.solve("df_for_cdf", 4, "0.5", 15), mp.mpf(DF) - 1, 15)
    dropped = pickle.loads(pickle.dumps(GeneralizedChiSquare(weights=[-1, 1], df=[0, 2])))
    assert dropped.float64.solve("df_for_sf", 0, 0.25) == 4
    with pytest.raises(NoSolution, match="no effect"):
        GammaSum.weighted_chi_square([0, 1]).solve("shape_for_cdf", 1, 0.5)
    unordered = GeneralizedChiSquare(weights=[-1, 1], df=2)
    del unordered._first
    with pytest.raises(CannotAnswer, match="build it again"):
        unordered.solve("df_for_sf", 0, 0.25)
    del dropped._first
    with pytest.raises(NoSolution, match="the one term that this pickle has"):
        dropped.solve("df_for_sf", 0, 0.25)


def test_round_solutions_are_printed_rightly():
    even = GeneralizedChiSquare(weights=[1, -1], df=[1, "2.5"])
    assert [str(even.solve("df_for_cdf", 0, "0.5", digits)) for digits in (1, 3)] == ["2", "2.50"]
    assert str(GeneralizedChiSquare(weights=[1, -1]).solve("ncp_for_sf", 0, "0.5")) == "0"


@pytest.mark.parametrize(
    ("asked", "message"),
    [
        (("ncp_for_cdf", 2, "0.975"), "falls from 0.63212055882855768 towards 0"),
        (("ncp_for_sf", 2, 1), "rises from 0.36787944117144232 towards 1"),
        (("df_for_cdf", -1, 0), "is 0 whatever"),
        (("df_for_sf", 0, 0.5), "is 1 for every df above 0"),
        (("ncp_for_sf", math.inf, 0.5), "is 0 whatever"),
    ],
)
def test_no_solution_is_an_error_or_nan(asked, message):
    with pytest.raises(NoSolution, match=message):
        TWO.solve(*asked)
    assert math.isnan(TWO.float64.solve(*asked))


def test_bad_input_and_limits():
    for asked, message in [
        (("ncp_for_sf", 1, 2), "between 0 and 1"),
        (("shape_for_sf", 1, 1), "unknown"),
    ]:
        with pytest.raises(ValueError, match=message):
            TWO.solve(*asked)
    for x, p in ((1, "1e-500"), ("1e200", 0.5)):
        with pytest.raises(LimitExceeded):
            TWO.solve("df_for_sf", x, p)


def test_float64_solutions_broadcast_and_satisfy_scipy():
    found = TWO.float64.solve("ncp_for_sf", [[10], [20]], [0.8, 0.9, math.nan, 2])
    assert stats.ncx2.sf([[10], [20]], 2, found[:, :2]) == pytest.approx(
        np.tile([0.8, 0.9], (2, 1))
    )
    assert np.isnan(found[:, 2:]).all()


def test_a_slice_of_the_sweep():
    verdicts = [solve_sweep.check(0, index, most_digits=5) for index in (0, 3, 4)]
    assert all(verdict.is_compared and not verdict.problem for verdict in verdicts)


def value(*flags, stdin=None):
    done = cli("table", *flags, "--digits", 20, stdin=stdin)
    assert done.exit_code == 0, done.stderr
    assert cli("verify", "-", stdin=done.stdout).exit_code == 0
    return parse(done.stdout)[0]["value"]


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("function,df,x,probability\nncp_for_cdf,2,7.5,0.975\n", NCP),
        ("function;df;ncp;x;Probability\nncp_for_cdf;2;99;7,5;0,975\n", NCP),
        ("function,df,x,probability,lower.tail\nncp_for_cdf,2,7.5,0.025,FALSE\n", NCP),
        ("function,x,probability\ndf_for_cdf,1,0.5\n", DF),
        ("function,df,x,probability\ndf_for_cdf,,1,0.5\ncdf,2,1,high\n", DF),
        ("function,weights,df,x,probability\ndf_for_cdf,1 5,NA 0,1,0.5\n", DF),
        ("function,weight1,weight2,df1,df2,x,probability\ndf_for_cdf,1,5,,0,1,0.5\n", DF),
        (
            json.dumps(
                [
                    {
                        "function": "df_for_cdf",
                        "weights": [1, 5],
                        "df": [None, 0],
                        "x": 1,
                        "probability": 0.5,
                    }
                ]
            ),
            DF,
        ),
        ("function,scales,x,probability\nshape_for_cdf,2,1,0.5\n", "0.7985738011312008300"),
    ],
)
def test_rows_of_a_case_file_solve_for_a_parameter(content, expected):
    assert value("--cases", "-", stdin=content).startswith(expected)


def test_flags_solve_for_a_parameter():
    asked = ["--x", 1, "--probability", 0.5, "--functions", "df_for_cdf"]
    assert value(*asked) == value("--weights", "1,5", "--df", ",0", *asked) == DF
    for flags, message in [
        (["--df", 2, *asked[:4]], "needs --functions"),
        (["--df", 2, *asked[2:]], "needs --x"),
        (["--df", 2, *asked[:2], *asked[4:]], "needs a probability"),
        ([*asked[:5], "ncp_for_cdf"], "other parameters"),
        (["--scales", "1,2", *asked[:5], "shape_for_cdf"], "shapes of the other terms"),
    ]:
        done = cli("table", *flags)
        assert done.exit_code == 2 and message in done.stderr


def test_on_other_rows_a_probability_is_a_label():
    done = cli("table", "--cases", "-", stdin='function,df,x,Probability\ncdf,2,1,"0,5"\n')
    assert parse(done.stdout)[0]["Probability"] == "0,5"
    done = cli("table", "--cases", "-", stdin="function,x,probability\ncdf,1,0.5\n")
    assert done.exit_code == 2 and "distribution is not stated" in done.stderr


def test_where_there_is_no_solution_an_audit_takes_nan_and_judges_no_number(folder):
    rows = "".join(f"ncp_for_cdf,2,2,0.975,{text}\n" for text in ("NaN", "0"))
    (folder / "a.csv").write_text(f"function,df,x,probability,value\n{rows}")
    report = audit_file("a.csv", rtol=1e-9)
    assert (report.failed, report.unanswered) == (0, 1) and "no ncp gives" in str(report)
    assert "no-solution" in report.to_html()


def chi_squares(function, x, probability, weights, df, ncp, sigma):
    law = GeneralizedChiSquare(weights=weights, df=df, ncp=ncp, sigma=sigma)
    return law.float64.solve(function, x, probability)


def test_audits_and_hunts():
    def shape(x, probability, scale):
        return GammaSum(shapes=1, scales=scale).float64.solve("shape_for_sf", x, probability)

    def rough(x, probability):
        return round(TWO.float64.solve("df_for_cdf", x, probability), 6)

    assert audit_callable(chi_squares, ["solutions", "quick"], max_ulps=0.5).passed
    assert audit_callable(shape, "gamma-solutions", functions=["shape_for_sf"], max_ulps=0.5).passed
    hunt(chi_squares, max_ulps=0.5, budget=12, domain=Domain(terms=(1, 3))).assert_passed()
    hunt(shape, functions=["shape_for_sf"], max_ulps=0.5, budget=12).assert_passed()
    found = hunt(rough, functions=["df_for_cdf"], rtol=1e-12, budget=30)
    assert "probability=" in found.failures[0].row.call
