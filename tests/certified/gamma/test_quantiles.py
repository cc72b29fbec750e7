import math
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from checks.sweep import brackets
from precisecoga import GammaSum, NotApplicable
from precisecoga.certified.gamma.series import Series
from tests.support import assert_digits, mp, real, sums

TINY = Fraction(1, 10**1000)


@pytest.mark.parametrize("method", ["auto", "series", "contour"])
@pytest.mark.parametrize("p", [TINY, "1e-9", "0.5", "0.975", 1 - TINY], ids=lambda _: "")
def test_the_largest_of_three_exponentials(p, method):
    y, p = GammaSum.hypoexponential([1, 2, 3]), Fraction(p)
    with mp.workdps(1200):
        expected = -mp.log1p(-mp.cbrt(real(p)))
    assert_digits(y.evaluate("ppf", p, method=method), expected)
    assert_digits(y.evaluate("isf", 1 - p, method=method), expected)


@pytest.mark.parametrize("p", ["1e-1000", "0.5", "0.99"])
def test_tiny_shapes_follow_their_power_law(p):
    a, b = real("1e-10"), real("3e-10")
    log_x = (mp.log(real(p)) + mp.loggamma(a + b + 1) + b * mp.log(7)) / (a + b)
    y = GammaSum(shapes=["1e-10", "3e-10"], scales=[1, 7])
    assert_digits(y.evaluate("ppf", p), mp.exp(log_x))


@settings(max_examples=15)
@given(sums(), st.integers(1, 999), st.sampled_from(["ppf", "isf"]), st.integers(1, 50))
def test_the_paper_brackets_each_quantile(parameters, thousandths, function, digits):
    y, p = GammaSum(shapes=parameters[0], scales=parameters[1]), Fraction(thousandths, 1000)
    assert brackets(y, function, p, y.evaluate(function, p, digits), "mathai")


def test_the_bracket_check_can_fail():
    y = GammaSum.hypoexponential([1, 2])
    assert not brackets(y, "ppf", Fraction(1, 2), y.evaluate("ppf", "0.5001", 6), "kummer")


def test_ends_and_bad_probabilities():
    y = GammaSum.hypoexponential([1, 2])
    assert [*y.ppf([0, 1]), *y.isf([0, 1])] == [0, math.inf, math.inf, 0]
    with pytest.raises(ValueError, match="between 0 and 1"):
        y.ppf("1.01")
    with pytest.raises(NotApplicable, match="'auto'"):
        y.ppf("0.5", method="kummer")


def test_a_candidate_counts_only_once_it_is_bracketed(monkeypatch):
    # With a wrong slope, Newton's method believes too early that it has converged.
    slope = Series.rough_slope
    monkeypatch.setattr(Series, "rough_slope", lambda *given: slope(*given) * 1.001)
    result = GammaSum.hypoexponential([1, 2, 3]).evaluate("ppf", "1/8", method="series")
    assert_digits(result, mp.log(2))


@pytest.mark.parametrize("digits", [17, 50])
def test_a_step_that_lands_on_the_root_is_taken(digits):
    """An exponential's log tail is straight, so Newton's first step is exact."""
    y = GammaSum(shapes=1, scales=1)
    for k in range(30, 100):
        assert_digits(y.evaluate("isf", f"1e-{k}", digits), k * mp.log(10), digits)
