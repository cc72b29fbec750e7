"""Short sums for renewal counts must still hold the value of the other route."""

from fractions import Fraction

import pytest
from flint import arb
from hypothesis import given, settings
from hypothesis import strategies as st

from precisecoga import Renewal, formulas
from precisecoga.certified.arbs import precision
from precisecoga.certified.renewal import barnabani as fitted_counts
from precisecoga.certified.renewal import series as renewal_series
from precisecoga.parameters import read_mixture
from tests.support import holds, mp, real, tenths


@settings(max_examples=20)
@given(tenths(1, 9), tenths(1, 100), st.integers(0, 12), st.sampled_from(["pmf", "cdf", "sf"]))
def test_a_short_renewal_series_holds_proposition_one(p, t, n, function):
    counts = Renewal(weights=[p, 1 - p], scales=["0.5", 3])
    ball = renewal_series.enclose(counts._mixture, function, t, n, 1)
    assert ball.is_finite()
    assert holds(ball, counts.evaluate(function, n, t, 70, method="proposition"))


@pytest.mark.parametrize("t", ["0.7", 10, 50])
def test_a_short_series_holds_the_mean_count(t):
    # Rates 1 and 3 with equal weights: the closed form of the renewal function.
    expected = 1.5 * real(t) - mp.expm1(-2 * real(t)) / 4
    mixture = Renewal(weights="0.5", rates=[1, 3])._mixture
    ball = renewal_series.enclose(mixture, "mean", Fraction(t), 0, 1)
    assert ball.is_finite() and holds(ball, mp.nstr(expected, 70))


@pytest.mark.parametrize("tolerance", [1e-3, 1e-9])
def test_a_short_sum_of_barnabanis_cdfs_holds_the_formula(tolerance):
    weights, scales = ["0.1", "0.2", "0.7"], [4, 3, 2]
    truth = formulas.renewal.corollary(weights, scales, 10, 4, "barnabani")
    with precision(200):
        mixture = read_mixture(weights, scales)
        ball = fitted_counts._approximation(mixture, Fraction(10), 4, arb(tolerance))
        assert ball.contains(arb(mp.nstr(truth, 45))) and ball.rad() < 200 * tolerance
        first = fitted_counts._kernels(arb(5), 4, arb(tolerance))[0]
        assert first.contains(arb(mp.nstr(mp.gammainc(4, 0, 5, regularized=True), 45)))
