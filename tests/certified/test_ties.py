"""Values on a rounding boundary, of a decimal or of a double."""

import math
from fractions import Fraction

import pytest
from flint import arb

from precisecoga import CannotAnswer, GammaSum, Renewal
from precisecoga import GeneralizedChiSquare as G
from precisecoga.certified.balls import precision
from precisecoga.certified.law import Enclosure
from precisecoga.certified.settle import round_ball, settle_one
from tests.support import assert_digits, mp, real

TENTH = Fraction(0.1)


def test_f_ratios_are_exact_at_any_df():
    result = G(weights=[1, -1], df=[10, 100]).evaluate("cdf", 0)
    assert_digits(result, 1 - real(342541) / 2**54)
    assert float(result) == 1 - 342541 / 2**54 and result.note == ""
    assert str(G(weights=[1, -1], df=[2, 50]).evaluate("sf", 0, 17)) == "2.9802322387695312e-8"
    far = G(weights=[-1, 1], df=[2, 600]).evaluate("cdf", 0, len(str(5**300)) - 1)
    assert far.method == "closed-form" and float(far) == 2.0**-300


def test_settled_digits_do_not_wait_for_the_double():
    result = G(weights=3, ncp=5000.2).evaluate("ppf", "0.5", 6)
    assert (str(result), float(result)) == ("15000.6", 3 * 5000.2)
    assert "2^-100 ULP" in result.note


def test_rational_logarithms_and_their_quantiles():
    assert_digits(GammaSum(shapes=1, scales=3).evaluate("ilogsf", -0.1, 30), real(3 * TENTH), 30)
    assert str(G(weights=-2, df=2, loc=1).evaluate("ilogcdf", "-0.625", 1)) == "-2"
    laplace = G(weights=["1/3", "-1/6"], df=2)
    assert laplace.float64.logpdf(0.1) == -1.5 * 0.1
    assert str(laplace.evaluate("logpdf", ["0.1", "-0.05"], 1)[1]) == "-0.2"
    assert str(G(weights="1/2", df=2, ncp=5).evaluate("logpdf", 0, 1)) == "-2"
    counts = Renewal(weights=1, scales=1)
    assert [str(counts.evaluate("ilogcdf", level, 1)) for level in (-1, "-0.999")] == ["0", "1"]


@pytest.mark.parametrize(("df", "weights", "p"), [(1, [3, -1], "1/3"), ([2, 60], [-1, 1], 2**-30)])
def test_a_quantile_exactly_at_loc(df, weights, p):
    assert str(G(weights=weights, df=df, loc="0.25").evaluate("ppf", p, 1)) == "0.2"


@pytest.mark.parametrize("odd", [1.0 + 2**-52, 5e-324 * 3, math.nextafter(math.inf, 0)])
@pytest.mark.parametrize(("bits", "is_halfway"), [(99, False), (101, True)])
def test_only_a_value_within_the_stated_distance_gets_the_even_double(odd, bits, is_halfway):
    with precision(400):
        ball = arb(odd) + arb(math.ulp(odd)) * (arb(0.5) - arb((1, -bits)))
    rounded = round_ball(ball, 20)
    assert rounded.is_halfway == is_halfway
    assert rounded.double == (math.nextafter(odd, math.inf) if is_halfway else odd)


def test_a_tie_that_is_left_is_refused_early_and_with_true_advice():
    asked = []

    def quarter(bits):
        asked.append(bits)
        return Enclosure(arb(0.25, arb((1, -bits))), "contour")

    assert "one more digit" in str(settle_one(quarter, 1)) and max(asked) < 600
    assert str(settle_one(quarter, 2)) == "0.25"
    # (1/2)^2 by two routes at once, which no closed form of ours sees.
    q = G(weights=[1, -1, "1e-400"], df=[2, 4, 1])
    with pytest.raises(CannotAnswer, match="one more digit"):
        q.sf(0, 1)
    assert mp.mpf(q.sf(0, 2)) == 0.25
