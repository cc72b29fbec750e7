"""GeneralizedChiSquare, against closed forms, published values and its own symmetries."""

import math
import pickle
from fractions import Fraction

import flint
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from checks import chi_square_sweep
from precisecoga import CannotAnswer, GammaSum, LimitExceeded, NotApplicable
from precisecoga import GeneralizedChiSquare as Q
from tests.support import (
    assert_close,
    assert_digits,
    chi_squares_of,
    data_rows,
    forms,
    functions,
    mp,
    real,
    tenths,
)

anywhere = st.just(Fraction(0)) | tenths(-300, 300)
MIRRORED = {"cdf": "sf", "sf": "cdf", "logcdf": "logsf", "logsf": "logcdf"}
LAPLACE = Q(weights=["1/2", "-1/2"], df=2)


def test_the_eighty_cases():
    for row in data_rows("general.csv"):
        result = chi_squares_of(row).evaluate(row["function"], row["x"])
        assert_digits(result, row["expected"])
        assert (float(result), result.status) == (float(row["expected"]), "certified")


@pytest.mark.parametrize(
    ("q", "function", "x", "expected"),
    [
        (Q(weights=[7, 3], df=[6, 2], ncp=[6, 2]), "cdf", 100, "0.59134212"),
        (Q(weights=[2, 1, "-0.5", "-1.5"]), "sf", 0, "0.6044056341289529060744"),
        (Q(weights=["1e6", "9e6"], ncp=[100, 0]), "cdf", 100, "3.2185582e-27"),
        (
            Q(weights=[1, -10, 2], df=[1, 2, 3], ncp=[2, 3, 7], sigma=5, loc=10),
            "cdf",
            25,
            "0.87899866",
        ),
    ],
)
def test_published_values_are_reproduced(q, function, x, expected):
    assert str(q.evaluate(function, x, 22 if len(expected) > 20 else 8)) == expected


@settings(max_examples=20)
@given(forms(), anywhere, functions, st.sampled_from([-300, -7, 1, 300]), tenths(-99, 99))
def test_reflecting_scaling_shifting_and_splitting(given, x, function, exponent, loc):
    expected, unit = Q(**given).evaluate(function, x, 30), Fraction(10) ** exponent

    def same(changes, function, x):
        assert str(Q(**given | changes).evaluate(function, x, 30)) == str(expected)

    weights, df, ncp = given["weights"], given["df"], given["ncp"]
    same({"weights": [-w for w in weights]}, MIRRORED.get(function, function), -x)
    same({"loc": loc}, function, x + loc)
    # The two parts of the first term differ just enough not to merge.
    parts = {"weights": [weights[0] * (1 + Fraction(1, 10**70)), *weights]}
    parts |= {"df": [df[0] / 3, 2 * df[0] / 3, *df[1:]], "ncp": [ncp[0], 0, *ncp[1:]]}
    if not expected._rounded.is_exact:
        same(parts, function, x)
    if not function.endswith("pdf"):
        same(
            {"weights": [unit * w for w in weights], "sigma": unit * given["sigma"]},
            function,
            unit * x,
        )


@given(anywhere, tenths(1, 50), tenths(-50, 50))
def test_the_normal_law(x, sigma, loc):
    q, z = Q(weights=0, sigma=sigma, loc=loc), real((x - loc) / sigma)
    assert_digits(q.evaluate("pdf", x), mp.npdf(z) / real(sigma))
    assert_digits(q.evaluate("sf", x), mp.erfc(z / mp.sqrt(2)) / 2)


@given(anywhere, tenths(1, 50), tenths(1, 50))
def test_the_asymmetric_laplace_law(x, up, down):
    q, near = Q(weights=[up / 2, -down / 2], df=2), up if x > 0 else down
    density = mp.exp(-real(abs(x) / near)) / real(up + down)
    assert_digits(q.evaluate("pdf", x), density)
    assert_digits(q.evaluate("sf" if x > 0 else "cdf", x), density * real(near))


@given(st.sampled_from(["1e-5", "0.3", 1, 2, 5, 40]), tenths(1, 90), tenths(1, 500))
def test_the_f_law(top, bottom, ratio):
    with mp.workdps(90):
        tail = mp.betainc(
            real(bottom) / 2, real(top) / 2, 0, real(1 / (1 + ratio)), regularized=True
        )
    assert_digits(Q(weights=[1, -ratio], df=[top, bottom]).evaluate("sf", 0), tail)


@given(tenths(1, 90), tenths(1, 900), tenths(1, 900))
def test_the_noncentral_chi_square_law(df, ncp, x):
    k, n, at = real(df), real(ncp), real(x)
    density = (
        mp.exp(-(at + n) / 2) * (at / n) ** (k / 4 - 0.5) * mp.besseli(k / 2 - 1, mp.sqrt(n * at))
    )
    assert_digits(Q(weights=1, df=df, ncp=ncp).evaluate("pdf", x), density / 2)
    lower = mp.ncdf(mp.sqrt(at) - mp.sqrt(n)) - mp.ncdf(-mp.sqrt(at) - mp.sqrt(n))
    assert_digits(Q(weights=-1, ncp=ncp).evaluate("sf", -x), lower)


@pytest.mark.parametrize("x", ["1e-300", "-1e-30", "0.001", 3, "-460000"])
def test_a_product_of_normals_beside_its_infinite_density(x):
    q = Q(weights=["1/2", "-1/2"])
    with mp.workdps(90):
        assert_digits(q.evaluate("pdf", x), mp.besselk(0, abs(real(x))) / mp.pi)
    assert q.pdf(0) == q.logpdf(0) == math.inf


def test_a_tiny_negative_weight_is_honoured():
    tiny = Fraction(1, 10**17)
    assert_digits(
        Q(weights=[1, -tiny]).evaluate("cdf", 0), 2 * mp.atan(mp.sqrt(real(tiny))) / mp.pi
    )


def test_three_hundred_digits_and_ten_thousand_terms():
    assert_digits(LAPLACE.evaluate("sf", 3, 300), mp.exp(-3) / 2, 300)
    # The largest of n unit exponentials, less one more: a sum whose mass below 0 is 1 / (n + 1).
    weights = [Fraction(1, 2 * k) for k in range(1, 10_000)] + ["-1/2"]
    assert_digits(Q(weights=weights, df=2).evaluate("cdf", -1, 20), mp.exp(-1) / 10_000, 20)


def test_exact_values_at_loc():
    symmetric = Q(weights=[3, -3, 1, -1], df=[1, 1, 5, 5], ncp=[2, 2, 0, 0], sigma=1, loc=7)
    assert [str(symmetric.evaluate(f, x)) for f, x in (("sf", 7), ("ppf", "0.5"))] == ["0.5", "7"]
    skewed = Q(weights=[1, -3], df=2)
    assert str(skewed.evaluate("sf", 0, digits=1)) == "0.2"  # 1/4, a tie
    assert (
        str(skewed.evaluate("isf", "1/4"))
        == str(Q(weights=["1/4", "-1/4"], df=2).evaluate("logpdf", 0))
        == "0"
    )
    for q in (Q(weights=[1, 3, -2], df=[4, 6, 2]), Q(weights=[1, -3], df=[6, 1])):
        for function in ("pdf", "cdf"):
            exact = q.evaluate(function, 0, 20)
            assert exact.method == "closed-form"
            assert_digits(q.evaluate(function, "1e-60", 20), str(exact), 20)


def test_the_edges_of_a_one_sided_law():
    q = Q(weights=[-1, -4], ncp=[2, 0], loc=5)
    assert q.support() == (-math.inf, 5)
    assert [*q.cdf([5, 6, "-inf"]), *q.pdf([6, "inf"]), *q.ppf([0, 1])] == [
        1,
        1,
        0,
        0,
        0,
        -math.inf,
        5,
    ]
    assert_digits(q.evaluate("pdf", 5), mp.exp(-1) / 4)
    assert (Q(weights=1, ncp=1).pdf(0), Q(weights=1, df=3, ncp=1).pdf(0)) == (math.inf, 0)
    constant = Q(weights=[], loc=2)
    assert [*constant.cdf([1, 2]), constant.ppf("0.3"), constant.probability(1, 2)] == [0, 1, 2, 1]


@pytest.mark.parametrize("function", ["pdf", "logsf", "isf"])
@pytest.mark.parametrize("method", ["auto", "series", "contour"])
def test_a_positive_central_sum_is_a_gamma_sum(function, method):
    xs, lists = ["0.01", "0.5", 0], {"weights": [3, 1, 0], "df": [1, "2.5", 9]}
    ours, theirs = (
        y.evaluate(function, xs, method=method)
        for y in (Q(**lists), GammaSum.weighted_chi_square(**lists))
    )
    assert list(ours) == list(theirs)


@pytest.mark.parametrize("p", ["1e-1000", "0.2", "0.4" + "9" * 60, "0.5" + "0" * 30 + "1", "0.99"])
def test_laplace_quantiles_match_their_closed_form(p):
    small = min(Fraction(p), 1 - Fraction(p))
    expected = mp.log(2 * real(small)) * (1 if small == Fraction(p) else -1)
    assert_digits(LAPLACE.evaluate("ppf", p), expected)
    assert_digits(LAPLACE.evaluate("isf", p), -expected)


def test_quantiles_with_an_offset_or_one_sign_or_a_logarithm():
    loc = Fraction(mp.nstr(mp.log(2), 40))  # so that 40 digits cancel
    assert_digits(Q(weights="-1/2", df=2, loc=loc).evaluate("ppf", "0.5"), real(loc) - mp.log(2))
    assert_digits(
        Q(weights=0, sigma=2).evaluate("isf", "0.025"), mp.sqrt(8) * mp.erfinv(real("0.95"))
    )
    assert_digits(LAPLACE.evaluate("ilogsf", "-1e9"), 10**9 - mp.log(2))
    unit = GammaSum(shapes=1, scales=1)
    assert_digits(unit.evaluate("ilogcdf", "-1e-30"), -mp.log(-mp.expm1(-real("1e-30"))))
    assert list(unit.evaluate("ilogcdf", ["-inf", 0])) == list(unit.evaluate("ppf", [0, 1]))


def test_a_quantile_far_below_the_doubles_on_either_side():
    q = Q(weights=[1, -1], df="1e-5")
    x = str(q.evaluate("ppf", "0.3", 20))
    assert x.startswith("-") and int(x.split("e")[1]) < -20_000
    assert_digits(q.evaluate("cdf", x, 12, method="inversion"), "0.3", 12)


@pytest.mark.parametrize(("lower", "upper"), [(-1, 2), ("-1e-40", "1e-40"), (600, 601), (-3, 0)])
def test_the_probability_of_an_interval(lower, upper):
    def cdf(x):
        return 1 - mp.exp(-real(x)) / 2 if real(x) > 0 else mp.exp(real(x)) / 2

    assert_digits(LAPLACE.evaluate_probability(lower, upper), cdf(upper) - cdf(lower))
    assert_close(Q(weights="-1/2", df=2, loc=1).probability(-1, 0), mp.exp(-1) - mp.exp(-2), 49)


def test_moments_draws_and_doubles():
    q, theirs = Q(weights=-2, df=3, ncp=5, loc=1), stats.ncx2(3, 5, scale=2)
    mean, variance, skewness, kurtosis = theirs.stats("mvsk")
    assert q.float64.stats("mvsk") == pytest.approx((1 - mean, variance, -skewness, kurtosis))
    assert q.float64.cdf([-9.0, -30.0]) == pytest.approx(theirs.sf([10, 31]), rel=1e-12)
    mixed = Q(weights=[1, -2], df=[1, 3], ncp=[4, 0], sigma=3, loc=2)
    assert (mixed.mean(), mixed.var()) == (1, 18 + 24 + 9)
    assert stats.kstest(mixed.rvs(200, rng=1), mixed.float64.cdf).pvalue > 0.05
    assert isinstance(mixed.rvs(), float) and np.isnan(mixed.float64.ppf(2))


def test_pickling_repr_and_the_callers_precision():
    q = Q(weights=[1, "-1/3"], ncp=[0, 2], sigma="0.1", loc=-2)
    with flint.ctx.workprec(5):
        expected = q.evaluate("ppf", "0.1", 20)
        assert flint.ctx.prec == 5
    for copy in (pickle.loads(pickle.dumps(q)), eval(repr(q), {"GeneralizedChiSquare": Q})):
        assert copy.evaluate("ppf", "0.1", 20) == expected


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"weights": [1, 2], "df": [1, 2, 3]}, "df has 3 entries and weights has 2"),
        ({"weights": 1, "df": [1, 2], "ncp": [1, 2, 3]}, "ncp has 3 entries and df has 2"),
        ({"weights": 1, "ncp": -1}, "ncp"),
        ({"weights": 1, "sigma": -1}, "sigma"),
        ({"weights": 1, "sigma": [1, 2]}, "sigma"),
        ({"weights": 1, "loc": math.inf}, "loc"),
    ],
)
def test_bad_parameters_are_named(arguments, message):
    with pytest.raises(ValueError, match=message):
        Q(**arguments)


def test_bad_input_is_refused_with_its_cause():
    with pytest.raises(ValueError, match="GeneralizedChiSquare"):
        GammaSum.weighted_chi_square([1, -1])
    with pytest.raises(LimitExceeded):
        Q(weights=1, ncp="1e101")
    with pytest.raises(CannotAnswer, match="work limit"):
        LAPLACE.sf(1, digits=10_000)
    with pytest.raises(CannotAnswer, match="work limit"):
        Q(weights=[1, "-1e-5000"], df="1e-9").sf(0)
    with pytest.raises(CannotAnswer, match="1e1000"):
        LAPLACE.sf("1e2000")
    for method in ("series", "mathai", "ruben"):
        with pytest.raises(NotApplicable, match="one sign"):
            LAPLACE.sf(1, method=method)


@pytest.mark.parametrize("first", [0, 10])
def test_a_slice_of_the_sweep(first):
    for index in range(first, first + 10):
        assert chi_square_sweep.check(0, index, most_terms=100, most_digits=6).problem == "", index
