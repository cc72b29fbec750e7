"""Sums and multiples of sums, and the reprs that rebuild them."""

import pickle
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given

from precisecoga import CannotAnswer, GammaSum, GeneralizedChiSquare, LimitExceeded, Renewal
from tests.support import assert_digits, forms, mp, tenths

Y, Z = GammaSum(shapes=[1, 2], scales=[4, 1]), GammaSum(shapes="0.5", scales=1)


def test_sums_and_positive_multiples_are_gamma_sums():
    for found, shapes, scales in [
        (Y + Z, ["5/2", 1], [1, 4]),
        (sum([Y, Z, Y]), ["9/2", 2], [1, 4]),
        (Y + Y, [4, 2], [1, 4]),
        (2 * Y, [2, 1], [2, 8]),
        ("0.1" * Y - 0, [2, 1], ["0.1", "0.4"]),
        (np.float32(0.1) * Z, ["0.5"], [float(np.float32(0.1))]),
        (Y / 3, [2, 1], ["1/3", "4/3"]),
        (np.array([2, 0]) @ np.array([Z, Y]), ["0.5"], [2]),
    ]:
        assert type(found) is GammaSum
        assert (found.shapes, found.scales) == tuple((*map(Fraction, v),) for v in (shapes, scales))


def test_a_difference_of_exponentials_is_a_laplace_variable():
    one = GammaSum(shapes=1, scales=1)
    assert_digits((one - one).evaluate("sf", 3), mp.exp(-3) / 2)
    assert_digits((5 - one).evaluate("cdf", 3), mp.exp(-2))
    assert_digits((-one / 2 + "0.5").evaluate("cdf", -1), mp.exp(-3))


@given(forms(), forms(), tenths(-30, 30))
def test_cumulants_add_and_scale(first, second, c):
    y, z = GeneralizedChiSquare(**first, loc=2), GeneralizedChiSquare(**second | {"sigma": 0})
    found = c * y - z + Y + 7
    for k in (1, 2, 3, 4):
        expected = c**k * y.cumulant(k) + (-1) ** k * z.cumulant(k) + Y.cumulant(k) + 7 * (k == 1)
        assert found.cumulant(k) == expected


def test_normal_terms_add_their_variances():
    three, four = (GeneralizedChiSquare(weights=0, sigma=sigma) for sigma in (3, 4))
    assert (three - four).sigma == 5
    both = three + three
    for same in (both, eval(repr(both)), pickle.loads(pickle.dumps(both))):
        assert_digits(same.evaluate("sf", 6), mp.erfc(1) / 2)
    assert_digits(both.evaluate("stop_loss", 0), 3 / mp.sqrt(mp.pi))
    assert both.rvs(2000, rng=1).var() == pytest.approx(18, rel=0.1)
    with pytest.raises(CannotAnswer, match="square root of 18"):
        _ = both.sigma


@pytest.mark.parametrize("method", ["auto", "inversion"])
def test_an_exponential_with_two_normal_terms_is_exponentially_modified(method):
    noise = GeneralizedChiSquare(weights=0, sigma=1)
    y = GammaSum(shapes=1, scales=1) + noise - noise
    assert_digits(y.evaluate("pdf", 2, 20, method=method), mp.exp(-1) / 2, 20)


def test_a_long_sum_is_the_sum_of_its_terms():
    scales = [k * 37 % 1009 + 1 for k in range(2000)]
    found, expected = (
        sum(GammaSum(shapes=1, scales=b) for b in scales),
        GammaSum(shapes=1, scales=scales),
    )
    assert (found.shapes, found.scales) == (expected.shapes, expected.scales)


@pytest.mark.parametrize(
    ("expression", "error"),
    [
        (lambda: Y * Y, TypeError),
        (lambda: 1 / Y, TypeError),
        (lambda: Y + Renewal(weights=1, scales=1), TypeError),
        (lambda: Y + None, TypeError),
        (lambda: Y / 0, ZeroDivisionError),
        (lambda: Y * float("nan"), ValueError),
        (lambda: Y + float("inf"), ValueError),
        (lambda: Y * "two", ValueError),
        (lambda: Y * "1e10000", LimitExceeded),
        (lambda: Y * "-1e10000", LimitExceeded),
        (lambda: GeneralizedChiSquare(weights=0, sigma=2) * "1e10000", LimitExceeded),
        (lambda: sum([GammaSum(shapes="1e100", scales=1)] * 2), LimitExceeded),
    ],
)
def test_what_is_no_such_sum_is_refused(expression, error):
    with pytest.raises(error):
        expression()


@pytest.mark.parametrize(
    ("y", "function"),
    [
        (Y, "shape_for_sf"),
        (
            GammaSum(shapes="0.1", scales=[Fraction(k, 25) for k in range(100, 0, -1)]),
            "shape_for_sf",
        ),
        (GammaSum(shapes=[0, 2, 1], scales=[4, 1, 4]), "shape_for_sf"),
        (GeneralizedChiSquare(weights=[3, -1, 3], df=[1, 2, 4], ncp=[2, 0, 1]), "df_for_sf"),
        (GeneralizedChiSquare(weights=[3, 1], df=[0, 2]), "ncp_for_sf"),
    ],
)
def test_a_repr_and_a_sum_keep_the_first_term(y, function):
    expected = str(y.solve(function, 30, "0.5", 10))
    for same in (eval(repr(y)), y + 0, 2 * y / 2, eval(repr(pickle.loads(pickle.dumps(y))))):
        assert str(same.solve(function, 30, "0.5", 10)) == expected


@given(forms(), forms(), tenths(-30, 30))
def test_the_repr_of_a_sum_rebuilds_it(first, second, c):
    for y in (c * GeneralizedChiSquare(**first) - GeneralizedChiSquare(**second), c * Y + Z):
        same = eval(repr(y))
        assert [same.cumulant(k) for k in (1, 2, 3)] == [y.cumulant(k) for k in (1, 2, 3)]
        assert repr(same) == repr(y)


def test_the_first_term_of_a_sum_is_that_of_its_left_operand():
    assert repr(Y + Z) == "GammaSum(shapes=['1', '2.5'], scales=['4', '1'])"
    assert repr(Z + Y) == "GammaSum(shapes=['0.5', '2', '1'], scales=['1', '1', '4'])"
