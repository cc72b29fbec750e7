"""The stop-loss, the integrated cdf and the expected shortfall."""

import math
from fractions import Fraction
from functools import partial

import pytest

from checks import loss_sweep
from precisecoga import (
    CannotAnswer,
    GammaSum,
    GeneralizedChiSquare,
    NotApplicable,
    QuadraticForm,
    QuadraticFormRatio,
)
from precisecoga.audit import audit_callable, hunt
from precisecoga.basics import limits
from precisecoga.certified.losses import Losses
from precisecoga.tables import verify
from tests.support import assert_close, assert_digits, cli, data_rows, mp


@pytest.mark.parametrize("row", data_rows("losses.csv"), ids=lambda row: row["regime"])
def test_hard_cases(row):
    q = GeneralizedChiSquare(
        **{name: row[name].split() for name in ("weights", "df", "ncp")}, sigma=row["sigma"]
    )
    assert_digits(q.evaluate(row["function"], row["x"]), row["expected"])


@pytest.mark.parametrize("method", ["auto", "series", "contour"])
@pytest.mark.parametrize("x", ["1e-40", "0.5", "6", "9", "900"])
def test_an_erlang_in_both_tails(method, x):
    y, z = GammaSum(shapes=2, scales=3), mp.mpf(x) / 3
    assert_digits(y.evaluate("stop_loss", x, method=method), 3 * (2 + z) * mp.exp(-z))
    lower = 3 * (z * mp.gammainc(2, 0, z) - mp.gammainc(3, 0, z))
    assert_digits(y.evaluate("integrated_cdf", x, method=method), lower)
    mirror = GeneralizedChiSquare(weights="-1.5", df=4, loc=1)
    assert_digits(mirror.evaluate("stop_loss", 1 - Fraction(x), method=method), lower)


@pytest.mark.parametrize("x", [-30, -1, 0, "1e-30", 2, 30])
def test_a_laplace_and_a_normal_distribution(x):
    z = mp.mpf(x)
    laplace = GeneralizedChiSquare(weights=["0.5", "-0.5"], df=2)
    assert_digits(laplace.evaluate("stop_loss", x), mp.exp(-abs(z)) / 2 + max(-z, 0))
    normal = GeneralizedChiSquare(weights=0, sigma=1)
    assert_digits(normal.evaluate("integrated_cdf", x), mp.npdf(z) + z * mp.ncdf(z))


@pytest.mark.parametrize("p", ["1e-60", "0.3", "0.5", "0.99", "0." + "9" * 60])
def test_shortfalls_in_closed_form(p):
    level = mp.mpf(p)
    exponential = GammaSum(shapes=1, scales=2)
    assert_digits(exponential.evaluate("expected_shortfall", p), 2 - 2 * mp.log1p(-level))
    normal, v = GeneralizedChiSquare(weights=0, sigma=1), mp.sqrt(2) * mp.erfinv(2 * level - 1)
    assert_digits(normal.evaluate("expected_shortfall", p, 20), mp.npdf(v) / (1 - level), 20)


def test_the_ends_of_the_support_and_beyond():
    y = GammaSum(shapes=[1, 2], scales=[1, 3])
    points = [-math.inf, -2, 0, math.inf]
    assert [*y.float64.stop_loss(points)] == [math.inf, 9, 7, 0]
    assert [*y.float64.integrated_cdf(points)] == [0, 0, 0, math.inf]
    assert [*y.float64.expected_shortfall([0, 1])] == [7, math.inf]
    assert math.isnan(y.float64.expected_shortfall(2))
    assert str(GammaSum(shapes=0, scales=1).evaluate("expected_shortfall", "0.5")) == "0"


def test_atoms():
    q = GeneralizedChiSquare(weights=1, df=0, ncp=2, loc=5)  # 5 with probability 1/e
    assert [str(q.evaluate(f, 5)) for f in ("stop_loss", "integrated_cdf")] == ["2", "0"]
    assert_digits(q.evaluate("expected_shortfall", "0.2"), 5 + mp.mpf(2) / mp.mpf("0.8"))
    top = GeneralizedChiSquare(weights=-1, df=0, ncp=2, loc=5)
    assert str(top.evaluate("expected_shortfall", "0.9")) == "5"
    # Of two Poisson counts of exponentials, the first wins by the sum over its leads.
    both = GeneralizedChiSquare(weights=["0.5", "-0.5"], df=0, ncp=2)
    lead = sum(
        mp.binomial(i + j - 1, i) / 2 ** (i + j) * (m - i) / mp.factorial(m) / mp.factorial(j)
        for m in range(1, 22)
        for j in range(1, 22)
        for i in range(m)
    )
    assert_digits(both.evaluate("stop_loss", 0, 12), (lead + mp.e) / mp.e**2, 12)


def test_a_tiny_loss_breaks_a_tie_in_the_other():
    y = GammaSum(shapes=1, scales=1)
    assert str(y.evaluate("integrated_cdf", 25001, 1)) == "3e+4"
    assert y.float64.integrated_cdf(2**53 + 2) == 2**53 + 2
    assert GammaSum(shapes=1, scales=2**-44).float64.integrated_cdf(1024) == 1024
    assert str(y.evaluate("integrated_cdf", 251, 1)) == "3e+2"


def test_a_quantile_far_below_any_fraction():
    y = GammaSum(shapes="1e-10", scales=1)
    assert_digits(y.evaluate("expected_shortfall", "0.5", 20), mp.mpf("2e-10"), 20)


def test_a_form_has_them_and_a_ratio_does_not():
    form = QuadraticForm(matrix="0 1; 1 0", constant=3)  # twice a product of normals
    assert_digits(form.evaluate("stop_loss", 3), 2 / mp.pi)
    irrational = QuadraticForm(matrix="1 1; 1 -1")
    assert_digits(irrational.evaluate("integrated_cdf", 0), 2 * mp.sqrt(2) / mp.pi)
    with pytest.raises(NotApplicable, match="a ratio of forms has no stop_loss"):
        QuadraticFormRatio(numerator="1 0; 0 2").evaluate("stop_loss", 1)
    with pytest.raises(NotApplicable, match="'mathai' has no stop_loss"):
        GammaSum(shapes=1, scales=1).stop_loss(1, method="mathai")


def test_tables_audits_and_hunts(folder):
    functions = ("--functions", "stop_loss,integrated_cdf,expected_shortfall")
    cli("table", "--shapes", "1,2", "--scales", "1,3", "--x", "0.5,0.9", *functions, "-o", "t.csv")
    assert verify("t.csv").rows == 6 and not verify("t.csv").problems

    def sloppy(x, rate):
        return (1 - (1 - math.exp(-rate * x))) / rate if x > 0 else 1 / rate - x

    assert audit_callable(sloppy, functions="stop_loss", rtol=1e-6).failed
    assert hunt(sloppy, functions="stop_loss", rtol=1e-6, budget=40).failures

    def shortfall(x, rate):
        return (1 - math.log1p(-x)) / rate if x < 1 else math.inf

    assert audit_callable(shortfall, functions="expected_shortfall", rtol=1e-13).passed
    assert hunt(shortfall, functions="expected_shortfall", rtol=1e-13, budget=25).passed


def test_a_slice_of_the_sweep():
    assert [
        v for v in (loss_sweep.check(1, index, digits=17) for index in range(2)) if v.problem
    ] == []


@pytest.mark.parametrize("p", ["0.2", "0.9"])
def test_a_shortfall_is_never_settled_from_a_rough_quantile(p, monkeypatch):
    monkeypatch.setattr(limits, "MAX_EXTRA_BITS", 400)
    y = GammaSum(shapes=1, scales=1)
    smaller = partial(y._smaller_loss, method="auto")
    losses = Losses(Fraction(1), 0, math.inf, smaller, lambda level, _: y.evaluate("ppf", level, 3))
    assert isinstance(losses.shortfall(Fraction(p), 20), CannotAnswer)


@pytest.mark.parametrize("df", ["0.00001", "1e-12"])
def test_a_shortfall_as_minute_as_its_quantile(df):
    """So near 0, the density of a chi-square is a power of x."""
    a = mp.mpf(df) / 2
    quantile = 2 * (mp.mpf("0.01") * mp.gamma(a + 1)) ** (1 / a)
    found = GeneralizedChiSquare(weights=-1, df=df).expected_shortfall("0.99")
    assert_close(found, -quantile * a / (a + 1), 49)
    noncentral = GeneralizedChiSquare(weights=-1, df=df, ncp=2).expected_shortfall("0.99", 20)
    assert_close(noncentral, -quantile * mp.exp(1 / a) * a / (a + 1), 19)


def test_a_minute_shortfall_is_never_settled_from_a_rough_quantile(monkeypatch):
    monkeypatch.setattr(limits, "MAX_EXTRA_BITS", 400)
    q = GeneralizedChiSquare(weights=-1, df="1e-5")
    smaller = partial(q._smaller_loss, method="auto")
    losses = Losses(q.mean(), -math.inf, 0, smaller, lambda p, _: q.evaluate("ppf", p, 12))
    assert isinstance(losses.shortfall(Fraction("0.99"), 40), CannotAnswer)
