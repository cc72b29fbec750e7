"""Shapes and ncp up to 1e100, and df 0."""

import math
from fractions import Fraction

import numpy as np
import pytest
from flint import arb

from precisecoga import CannotAnswer, GammaSum, GeneralizedChiSquare, Renewal
from precisecoga import GeneralizedChiSquare as G
from tests.support import assert_digits, mp, real


@pytest.mark.parametrize("root", [447 * 10**12, 10**50])
@pytest.mark.parametrize("z", [-30, "0.5", 7])
def test_a_huge_ncp_is_a_normal_variable_squared(root, z):
    q, x = G(weights=1, ncp=root**2), (root + Fraction(z)) ** 2
    assert_digits(q.evaluate("sf", x), mp.ncdf(-real(z)))
    assert_digits(q.evaluate("logcdf", x), mp.log(mp.ncdf(real(z))))
    assert_digits(q.evaluate("isf", mp.nstr(mp.ncdf(-real(z)), 350), 70), real(x), 70)


@pytest.mark.parametrize("shape", [3 * 10**21, 10**100])
@pytest.mark.parametrize("method", ["auto", "contour"])
def test_a_huge_shape(shape, method):
    y, a = GammaSum(shapes=shape, scales=1), real(shape)
    for x in (shape + 3 * math.isqrt(shape), shape // 2):
        log_density = (a - 1) * mp.log(x) - x - mp.loggamma(a)
        assert_digits(y.evaluate("logpdf", x, method=method), log_density)
    # Ramanujan's expansions of the cdf at the mean, and of the median.
    excess = (1 + 1 / (180 * a)) / (3 * mp.sqrt(2 * mp.pi * a))
    assert_digits(y.evaluate("cdf", shape, method=method), 0.5 + excess)
    digits = len(str(shape)) + 15
    assert_digits(y.evaluate("ppf", "0.5", digits, method=method), a - mp.one / 3, digits)
    assert y.float64.isf(0.01) == pytest.approx(shape + 2.3263479 * shape**0.5, rel=1e-15)
    for formula in ("kummer", "inversion", "series"):
        with pytest.raises(CannotAnswer, match="auto"):
            y.sf(shape, method=formula)


def without_df(ncp, x):
    """The cdf, as a Poisson mixture whose first term is the atom."""
    half, weight = real(ncp) / 2, mp.exp(-real(ncp) / 2)
    total, tail, step = weight, mp.zero, mp.exp(-real(x) / 2)
    for k in range(1, 200):
        weight, tail, step = weight * half / k, tail + step, step * real(x) / 2 / k
        total += weight * (1 - tail)
    return total


def test_a_df_of_zero_has_an_atom_and_the_published_cdf():
    q = G(weights=1, df=0, ncp=1)
    assert str(q.evaluate("cdf", 1, 20)) == "0.73287980379682021825"
    for x in (0, "1e-30", 1, 40):
        assert_digits(q.evaluate("cdf", x), without_df(1, x))
        assert_digits(q.evaluate("logsf", x), mp.log(1 - without_df(1, x)))
    assert_digits(q.evaluate("pdf", 4), mp.exp(-2.5) * mp.besseli(1, 2) / 4)
    assert (q.cdf("-1e-99"), q.logcdf(0), q.pdf(0)) == (0, -0.5, math.inf)
    assert abs(np.mean(q.rvs(4000, rng=0) == 0) - math.exp(-0.5)) < 0.03


def test_quantiles_and_intervals_mind_the_atom():
    q = G(weights=1, df=0, ncp=1, loc=2)
    assert [*q.ppf(["1e-9", "0.6065"]), q.isf("0.3935"), *q.interval("0.2")] == [2] * 5
    assert str(q.evaluate("ilogcdf", "-0.5")) == "2"
    assert_digits(q.evaluate("ppf", mp.nstr(without_df(1, "1e-9"), 90), 30), "2.000000001", 30)
    assert_digits(q.evaluate_probability(2, 3), without_df(1, 1) - mp.exp(-0.5))
    assert_digits(q.evaluate_probability(1, 2), mp.exp(-0.5))
    assert_digits(q.evaluate_probability(2, "inf"), 1 - mp.exp(-0.5))
    mirrored = G(weights=-1, df=0, ncp=1)
    assert (mirrored.cdf(0), mirrored.ppf("0.4")) == (1, 0) and mirrored.ppf("0.39") < 0
    assert_digits(mirrored.evaluate_probability(-1, 0), without_df(1, 1))


def test_an_atom_inside_the_support():
    q, atom = G(weights=[1, -1], df=0, ncp=1), mp.exp(-1)
    assert_digits(q.evaluate("cdf", 0), (1 + atom) / 2)
    assert_digits(q.evaluate("sf", 0), (1 - atom) / 2)
    assert_digits(q.evaluate_probability("-1e-70", 0), atom)
    assert [*q.ppf(["0.317", "0.5", "0.683"])] == [0, 0, 0] and q.ppf("0.316") < 0 < q.ppf("0.684")
    skewed = G(weights=[3, -1], df=0, ncp=[1, 4])
    assert_digits(
        skewed.evaluate("cdf", 0, 12),
        str(skewed.evaluate("cdf", "1e-20", 16, method="inversion")),
        12,
    )


def test_a_tiny_df_beside_an_ncp():
    x = G(weights=1, df="1e-300", ncp="1.3863").evaluate("ppf", "0.5")
    assert_digits(x, mp.findroot(lambda x: without_df("1.3863", str(x)) - 0.5, 1e-5, tol=1e-150))


def test_a_count_far_above_its_mean_takes_the_contour():
    counts = Renewal(weights="1/2", scales=[1, 3])
    assert counts.evaluate("pmf", 10**7, t=1).method == "contour"


def test_a_density_that_jumps_at_loc_is_not_called_infinite():
    q = G(weights=[1, -2], df=[0, 2], ncp=[1, 0])
    below, above = q.float64.pdf(["-1e-40", "1e-40"])
    assert below - above == pytest.approx(math.exp(-0.5) / 4)
    with pytest.raises(CannotAnswer, match="jumps"):
        q.pdf(0)


@pytest.mark.parametrize("x", ["1e-3", "1e-20", "1e-5000"])
def test_the_density_beside_an_atom(x):
    t = mp.mpf(x)
    bessel = mp.exp(-(t + 3) / 2) * mp.sqrt(3 / t) * mp.besseli(1, mp.sqrt(3 * t)) / 2
    assert_digits(G(weights=1, df=0, ncp=3).evaluate("pdf", x), bessel)
    assert_digits(G(weights=-1, df=0, ncp=3).evaluate("pdf", "-" + x), bessel)


def test_the_density_beside_an_atom_inside_the_support():
    def one(t):
        return mp.exp(-(t + 1) / 2) * mp.hyp0f1(2, t / 4) / 4

    # One term is 0 and the other just above it, or both are the same.
    with mp.workdps(30):
        limit = mp.exp(-0.5) * one(0) + mp.quad(lambda t: one(t) ** 2, [0, 10, 50, 200])
    assert_digits(G(weights=[1, -1], df=0, ncp=1).evaluate("pdf", "1e-5000", 20), limit, 20)


def test_the_leading_terms_for_tiny_df_and_ncp():
    tiny = mp.mpf(10) ** -300
    atom = GeneralizedChiSquare(weights=1, df=0, ncp="1e-300")
    assert_digits(atom.evaluate("isf", "1e-301"), 2 * mp.log(5))
    assert_digits(atom.evaluate("pdf", 3), tiny / 4 * mp.exp(-1.5))
    shape = tiny / 2
    logarithm = (mp.log(mp.mpf(4) / 10) + 0.5 + mp.loggamma(1 + shape)) / shape + mp.log(2)
    found = GeneralizedChiSquare(weights=1, df="1e-300", ncp=1).ppf("0.4")
    assert abs(mp.log(found) - logarithm) < 1e-49


@pytest.mark.parametrize("is_density", [False, True])
@pytest.mark.parametrize("x", ["0.01", "0.3"])
def test_the_leading_terms_hold_the_value_where_they_are_wide(is_density, x):
    for df, ncp in ((["0.1", "0.3"], [3, 20]), ([1, "0.1"], [0, "0.01"]), (0, ["0.1", "0.2"])):
        q = GeneralizedChiSquare(weights=[1, 2], df=df, ncp=ncp)
        leading = q._law.terms.leading_power if df else q._law.terms.leading_count
        function = "pdf" if is_density else "cdf" if df else "sf"
        assert leading(arb(x), is_density).contains(
            arb(str(q.evaluate(function, x, 20, method="ruben" if df else "auto")))
        )


def test_a_quantile_with_an_endless_exponent_on_a_signed_law():
    given = {"weights": [1, -2], "df": "1e-300"}
    with pytest.raises(CannotAnswer, match="float64 gives its double"):
        GeneralizedChiSquare(**given).ppf("0.4")
    assert repr(float(GeneralizedChiSquare(**given).float64.ppf(0.4))) == "-0.0"
    assert GeneralizedChiSquare(**given, loc=3).ppf("0.4", 5) == 3
