"""Values on a rounding boundary, of a decimal or of a double."""

import math
from fractions import Fraction

import pytest
from flint import arb

from checks import midpoint_sweep
from precisecoga import CannotAnswer, GammaRenewal, GammaSum, Renewal
from precisecoga import GeneralizedChiSquare as G
from precisecoga.certified.arbs import precision
from precisecoga.certified.law import Enclosure
from precisecoga.certified.settle import settle_one
from precisecoga.rounding import Beside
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
@pytest.mark.parametrize("method", ["series", "contour"])
@pytest.mark.parametrize("distance", [99, 101, 1100, None])
def test_the_even_double_is_a_last_resort(odd, method, distance):
    def enclose(bits):
        with precision(bits + 2000):
            below = arb((1, -distance)) if distance else 0
            value = arb(odd) + arb(math.ulp(odd)) * (arb(0.5) - below)
            return Enclosure(value * arb(1, arb((1, -bits))), method)

    result = settle_one(enclose, 20)
    assert float(result) == (odd if distance else math.nextafter(odd, math.inf))
    assert bool(result.note) == (distance is None)


@pytest.mark.parametrize("exponent", [40, 56, 77, 150, 299])
def test_values_beside_a_midpoint(exponent):
    """Three times a double is often a midpoint, and these values differ from it far down."""
    assert GammaSum(shapes=1, rates=3).float64.cdf(1e-56) == 3e-56
    for k in range(1, 8):
        small, large = (float(f"{k}e{sign * exponent}") for sign in (-1, 1))
        one, two = GammaSum(shapes=1, rates=3), GammaSum(shapes=1, rates=[3, 5])
        expected = {
            one.float64.cdf(small): -mp.expm1(-3 * real(small)),
            GammaSum(shapes=1, scales=3).float64.ppf(small): -3 * mp.log1p(-real(small)),
            GammaSum(shapes=2, rates=3).float64.pdf(small): 9
            * real(small)
            * mp.exp(-3 * real(small)),
            two.float64.logsf(large): mp.log(2.5) - 3 * real(large),
        }
        for found, truth in expected.items():
            assert found == float(Fraction(mp.nstr(truth, 390)))
        partial = one.evaluate("cdf", small, method="moschopoulos")
        assert float(partial) == one.float64.cdf(small)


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


def test_a_slice_of_the_midpoint_sweep():
    assert [midpoint_sweep.check(0, k).problem for k in range(25)] == [""] * 25


@pytest.mark.parametrize(("sign", "double"), [(1, 1 + 2**-52), (-1, 1)])
def test_a_quantile_that_hugs_loc_is_rounded_to_its_own_side(sign, double):
    weights = [sign * Fraction(k, 10**200) for k in (1, 2)]
    q = G(weights=weights, ncp=[1, 0], loc=1 + Fraction(1, 2**53))
    assert q.float64.ppf(0.5) == double and q.evaluate("ppf", 0.5, 5).note == ""


def test_a_side_settles_nothing_while_the_ball_holds_other_boundaries():
    def enclose(bits):
        with precision(bits + 400):
            return Enclosure(1 + arb((1, -40)) + arb(0, (1, -39)) * int(bits < 80), "series")

    assert float(settle_one(enclose, 1, lambda: Beside(Fraction(1), 1))) == 1 + 2**-40


ERLANG = GammaRenewal(shapes=2, scales=1)
REGULAR = GammaRenewal(shapes=400, rates=400, first="stationary")
CLOCK = GammaRenewal(shapes=10**7, rates=10**7)
EXPONENTIAL = GammaSum(shapes=1, scales=4)
SHORTFALL = "expected_shortfall"


@pytest.mark.parametrize(
    ("ask", "expected"),
    [
        # t / 2 - 1/4 + exp(-2t) / 4
        (lambda: ERLANG.evaluate("mean", t=1000, digits=4), "499.8"),
        (lambda: ERLANG.evaluate("mean", t=10**9 + 1, digits=10), "500000000.3"),
        # A falling hazard keeps the mean below its asymptote t + 1/2.
        (lambda: GammaRenewal(shapes="0.5", scales=2).evaluate("mean", None, 9999, 4), "9999"),
        # 3t/2 + 1/4 - exp(-2t) / 4
        (lambda: Renewal(weights="0.5", rates=[1, 3]).evaluate("mean", None, 9001, 6), "13501.7"),
        # Renewal 25 is nearer to t than renewal 26, so one fewer is likelier than one more.
        (lambda: CLOCK.evaluate("mean", t="25.4", digits=1), "2e+1"),
        (lambda: CLOCK.evaluate("mean", t="25.6", digits=1), "3e+1"),
        # The chance of a first renewal is below t over the mean holding time.
        (lambda: REGULAR.evaluate("sf", 0, "0.035", 1), "0.03"),
        (lambda: REGULAR.evaluate("isf", "0.025", "0.025"), "0"),
        (lambda: REGULAR.evaluate("ppf", "0.975", "0.025"), "0"),
        (lambda: EXPONENTIAL.evaluate("cdf", "1.4e-9000", 1), "3e-9001"),
        (lambda: EXPONENTIAL.evaluate("pdf", "1e-9000", 1), "0.2"),
        (lambda: G(weights=1, df="1e-5", loc="0.25").evaluate("ppf", "0.5", 1), "0.3"),
        (lambda: G(weights=-1, df="1e-5", loc="0.35").evaluate(SHORTFALL, "0.9", 1), "0.3"),
        (lambda: GammaSum(shapes="1e-9", scales="1.75e8").evaluate(SHORTFALL, "0.5", 1), "0.3"),
    ],
)
def test_a_tiny_rest_of_a_known_sign_breaks_a_tie(ask, expected):
    assert str(ask()) == expected
