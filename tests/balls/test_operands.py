"""What may stand beside a ball."""

import copy
import math
import pickle
import warnings
from fractions import Fraction

import mpmath
import numpy as np
import pandas as pd
import pytest

from precisecoga import Ball, CannotAnswer, GammaSum, PrecisionWarning, Renewal, certify
from precisecoga.formulas import mathai
from tests.support import assert_digits, mp

Y = GammaSum(shapes=1, scales=1)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "power",
    [
        lambda base, exponent: base**exponent,
        lambda base, exponent: (base ** np.array([exponent]))[0],
        lambda base, exponent: (np.array([base]) ** exponent)[0],
        lambda base, exponent: (base ** pd.Series([exponent]))[0],
    ],
)
def test_a_fraction_as_a_base_is_not_rounded(power):
    nearly_one = 1 - Fraction(1, 10**18)
    found = certify(lambda: power(nearly_one, Ball(10**18)))
    assert_digits(found, (1 - mp.mpf(10) ** -18) ** 10**18)
    assert_digits(certify(lambda: power(Fraction(1, 10**400), Ball("0.5"))), "1e-200")
    assert str(certify(lambda: power(Fraction(1, 3), Ball(-2)))) == "9"


def test_a_fraction_too_large_for_a_float_is_right_or_refused_with_advice():
    vast = Fraction(10**400)
    try:
        assert_digits(certify(lambda: vast ** Ball("0.5")), "1e200")
    except CannotAnswer as refusal:
        assert "Ball(fraction) ** x" in str(refusal)
    assert_digits(certify(lambda: Ball(vast) ** Ball("0.5")), "1e200")
    with pytest.raises(OverflowError):
        certify(lambda: Ball(math.exp(1000)))


@pytest.mark.parametrize(
    "kept", [lambda v: v, copy.deepcopy, lambda v: pickle.loads(pickle.dumps(v))]
)
def test_an_mpf_of_ours_carries_its_bound(kept):
    one, quantile = kept(Y.cdf(200)), kept(Y.ppf("0.99"))
    for function in (lambda: Ball(1) - one, lambda: one - Ball(1), lambda: 1 - Ball(one)):
        with pytest.raises(CannotAnswer, match="does not narrow"):
            certify(function)
    with pytest.raises(CannotAnswer, match="does not narrow"):
        certify(lambda: Y.ball.sf(quantile), 70)
    assert_digits(certify(lambda: Y.ball.sf(quantile), 40), "0.01", 40)
    assert_digits(certify(lambda: Y.ball.sf(Y.ppf(["0.5", "0.9"])), 40)[1], "0.1", 40)


@pytest.mark.filterwarnings("error")
def test_an_exact_mpf_of_ours_passes():
    counts = Renewal(weights=1, scales=1)
    median = counts.median(10)
    assert str(certify(lambda: median * Ball(3) - median)) == "20"
    assert_digits(certify(lambda: counts.ball.pmf(median, 1)), 1 / mp.e / mp.factorial(10))
    assert str(certify(lambda: Ball(5) * Y.logsf("0.2"))) == "-1"
    bound = copy.copy(Y.evaluate("cdf", 1, 5).error_bound)
    assert float(certify(lambda: Ball(bound))) == float(bound)


def test_an_mpf_without_a_bound_is_refused():
    with pytest.raises(ValueError, match="certified"):
        Ball(1) - Y.cdf(200, method="moschopoulos")
    with pytest.raises(ValueError, match="no proved bound"):
        Y.ball.cdf(mathai.density([1, 1], [1, 2], 1))


@pytest.mark.parametrize("whole", [math.exp(-800), np.float32(0), mpmath.mpf(0), np.zeros(1)])
def test_a_whole_float_warns_at_the_callers_line(whole):
    with pytest.warns(PrecisionWarning, match="taken as exact.*Write 2") as caught:
        certify(lambda: Y.ball.pdf(1) * whole)
    assert caught[0].filename == __file__
    with warnings.catch_warnings(action="error"):
        certify(lambda: Y.ball.pdf(1.0) * Ball(2.0))


def test_messages_are_true_and_name_public_types():
    with pytest.raises(TypeError, match=r"the float 0\.5 may be a rounded number"):
        Ball(1) * 0.5
    with pytest.raises(TypeError, match="returned the mpf 0"):
        certify(lambda: Y.cdf(1))


def test_a_note_about_a_midpoint_stays_with_its_own_number():
    midpoint = certify(lambda: Ball(2).log().exp() / 2 + Fraction(1, 2**53), extra_digits=80)
    assert "midpoint" in midpoint.note
    assert certify(lambda: Ball(midpoint) / 3, 20).note == ""


@pytest.mark.parametrize(
    "kept", [copy.copy, copy.deepcopy, lambda b: pickle.loads(pickle.dumps(b))]
)
def test_a_ball_can_be_copied_and_pickled(kept):
    assert_digits(certify(lambda: kept(Ball(2).log()), 200), mp.log(2), 200)
    assert str(certify(lambda: kept(Ball("1/3")) * 3)) == "1"
    assert_digits(certify(lambda: kept(Ball(10) ** 10**12).log()), 10**12 * mp.log(10))
    rough = kept(Ball(Y.evaluate("cdf", 1, 5)))
    with pytest.raises(CannotAnswer, match="does not narrow"):
        certify(lambda: rough, 9)
    with pytest.raises(CannotAnswer, match="not enclosed"):
        certify(lambda: kept(1 / (rough - rough)))
