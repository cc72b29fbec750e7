"""Numbers in, and numbers out."""

import decimal
import math
import pickle
from fractions import Fraction

import gmpy2
import mpmath
import numpy as np
import pytest
from flint import arb
from hypothesis import given
from hypothesis import strategies as st

from precisecoga import (
    GammaSum,
    LimitExceeded,
)
from precisecoga.basics.exact import to_point
from precisecoga.certified.arbs import precision
from precisecoga.certified.settle import round_ball
from precisecoga.rounding import decimal_text, exact_text, round_exact, round_interval
from tests.support import assert_digits, mp, real


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        ("0.2", Fraction(1, 5)),
        (" 3/10 ", Fraction(3, 10)),
        ("1D-3", Fraction(1, 1000)),
        ("-.5E+1", -5),
        ("0x1.8p-1", Fraction(3, 4)),
        ("-Inf", -math.inf),
        ("0e999999999", 0),
        ("1" * 5000, (10**5000 - 1) // 9),
        (0.2, Fraction(3602879701896397, 2**54)),
        (decimal.Decimal("1.25"), Fraction(5, 4)),
        (np.float32(0.1), Fraction(13421773, 2**27)),
        (np.int8(7), 7),
        (mp.ldexp(2**200 + 1, -200), 1 + Fraction(1, 2**200)),
        (mpmath.inf, math.inf),
    ],
    ids=lambda _: "",
)
def test_inputs_mean_their_exact_value(value, expected):
    assert to_point(value, "x") == expected


@pytest.mark.parametrize(
    "value",
    ["", "nan", "1_0", "1/0", ".", "1e", math.nan, mpmath.nan, mpmath.pi, True, None, 1j],
)
def test_what_is_no_number_is_named(value):
    with pytest.raises(ValueError, match=r"^width"):
        to_point(value, "width")


@pytest.mark.parametrize(
    "value",
    [
        "1e999999999",
        "1e-999999999",
        "0x1p99999999999",
        "1e" + "9" * 5000,
        "1" * 60_000,
        decimal.Decimal("1e999999999"),
        mpmath.ldexp(1, 10**12),
    ],
    ids=lambda _: "",
)
def test_huge_numbers_are_refused_before_they_are_built(value):
    with pytest.raises(LimitExceeded):
        to_point(value, "x")


@given(st.fractions().filter(bool), st.integers(-400, 400), st.integers(1, 30))
def test_rounding_matches_the_decimal_module(fraction, exponent, digits):
    value = fraction * Fraction(10) ** exponent
    expected = decimal.Context(digits).divide(value.numerator, value.denominator)
    assert decimal.Decimal(decimal_text(*round_exact(value, digits)[:2])) == expected
    assert to_point(exact_text(value), "x") == value


def test_an_interval_across_a_boundary_is_not_rounded():
    assert round_interval(2**100, 1, -102, 1) is None  # 0.25, to one digit
    assert round_interval(2**100, 1, -102, 2)[:3] == (25, -2, 0.25)
    assert round_interval((2**53 + 1) << 60, 1, -60, 5) is None  # between two doubles
    assert round_interval(1, 2, 0, 1) is None


def test_a_ball_is_rounded_with_its_whole_radius():
    with precision(200):
        assert round_ball(arb("0.1235", "1e-40"), 3) is None
        assert round_ball(arb("1.235e-100000", "1e-100040"), 3) is None
        assert round_ball(arb("-1.236e100000", "1e99960"), 3)[:3] == (-124, 99998, -math.inf)


@pytest.mark.parametrize("x", [700, 709, 720, 738, 744, 745, 746])
def test_float_is_the_nearest_double_among_subnormals(x):
    result = GammaSum(shapes=1, scales=1).evaluate("sf", x, digits=1)
    assert float(result) == float(mp.nstr(mp.exp(-x), 100))


def test_exact_ties_round_to_even():
    at_zero = GammaSum(shapes="1/2", scales=[2, 8])
    assert str(at_zero.evaluate("pdf", 0, digits=1)) == "0.2"
    assert at_zero.evaluate("pdf", 0).error_bound == 0
    exponential = GammaSum(shapes=1, scales=2)
    assert str(exponential.evaluate("logsf", [5, 7], digits=1)[1]) == "-4"
    assert str(GammaSum(shapes=2, scales="2.5").evaluate("logpdf", "6.25", digits=1)) == "-2"
    assert str(GammaSum(shapes="1/2", scales=["1/3", 3]).evaluate("logpdf", 0)) == "0"
    assert float(exponential.evaluate("logsf", 2 * (2**53 + 1))) == -(2.0**53)


def test_a_near_tie_is_decided():
    # 1 - exp(-x) is just below x, and its inverse just above.
    y = GammaSum(shapes=1, scales=1)
    assert str(y.evaluate("cdf", "3.5e-1000", digits=1)) == "3e-1000"
    assert str(y.evaluate("ppf", "2.5e-1000", digits=1)) == "3e-1000"


@pytest.mark.parametrize("x", ["0.001", "3", "5000", "1e9"])
@pytest.mark.parametrize("digits", [1, 17, 50])
def test_the_error_bound_covers_the_value(x, digits):
    result = GammaSum(shapes=1, scales=3).evaluate("sf", x, digits)
    truth = mp.exp(-real(x) / 3)
    assert isinstance(result.value, mpmath.mpf)
    assert abs(truth - result.value) <= result.error_bound <= truth * mp.mpf(10) ** (1 - digits)
    assert_digits(mpmath.nstr(result.value, digits + 5), truth, digits)
    assert pickle.loads(pickle.dumps(result)) == result


@pytest.mark.parametrize(
    "third", [gmpy2.mpq(1, 3), Fraction(np.int64(1), np.int64(3)), Fraction(gmpy2.mpz(1), 3)]
)
def test_other_libraries_rationals(third):
    y = GammaSum(shapes=gmpy2.mpz(1), scales=[third])
    assert str(y.evaluate("logsf", third)) == "-1" and y.logsf(gmpy2.mpfr("0.5")) == -1.5
