"""Errors and tolerances, against values that can be worked out by hand."""

import math
from fractions import Fraction

import pytest

from precisecoga.audit.measures import Claim, Tolerance, correct_digits, measure, read_claim
from precisecoga.result import exact_result


def measured(text, truth, function="cdf"):
    return measure(read_claim(text), exact_result(Fraction(truth), 40), function)


@pytest.mark.parametrize("steps", [1, 7])
def test_ulps_count_doubles_at_the_truths_own_spacing(steps):
    found = measured(repr(0.5 + steps * math.ulp(0.5)), "1/2")
    assert (found.ulps, found.relative) == (steps, steps * 2.0**-52)
    assert measured(repr(0.5 - steps * math.ulp(0.25)), "1/2").ulps == steps / 2


@pytest.mark.parametrize(
    ("text", "truth", "function", "finding"),
    [
        ("0", "1e-300", "sf", "wrong_zero"),
        ("0", "1e-400", "sf", ""),
        ("inf", "1e400", "pdf", ""),
        ("inf", "1e300", "pdf", "infinite"),
        ("-1e-20", "1e-20", "pdf", "negative_density"),
        ("1.5", "1", "cdf", "outside_range"),
        ("1e-9", "-1e-9", "logsf", "outside_range"),
        ("-nan(ind)", "1", "cdf", "nan"),
        ("NA", "1", "cdf", "missing"),
    ],
)
def test_each_finding_has_its_own_cause(text, truth, function, finding):
    assert measured(text, truth, function).finding == finding


def test_every_limit_of_a_tolerance_must_hold_once_atol_is_taken_off():
    off = measured("0.5625", "1/2")  # by 1/16, or 1/8 of the truth
    assert Tolerance(rtol=0.125).admits(off) and not Tolerance(rtol=0.12).admits(off)
    assert Tolerance(rtol=1 / 16, atol=1 / 32).admits(off)
    assert not Tolerance(rtol=1, max_ulps=4).admits(off)
    assert not Tolerance(atol=1 / 32).admits(off)
    assert not Tolerance(rtol=2).admits(measured("0", "1e-300"))
    assert not Tolerance(atol=1).admits(
        measure(Claim("", "hang"), exact_result(Fraction(1), 5), "sf")
    )


def test_correct_digits_lie_between_none_and_all():
    assert [correct_digits(error, 17) for error in (0, 1e-30, 1e-5, 9)] == [17, 17, 5, 0]
