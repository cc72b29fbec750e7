"""Each part of a bound for renewal counts, where it alone keeps the truth in the ball."""

from fractions import Fraction

import pytest
from flint import arb, fmpq

from precisecoga import Renewal
from precisecoga.certified.arbs import precision
from precisecoga.certified.renewal import mean, series

POISSON = Renewal(weights=1, scales=1)._mixture
TWO = Renewal(weights="0.5", rates=[1, 3])._mixture


@pytest.mark.parametrize("last", [21, 24, 30])
def test_a_series_cut_just_past_its_peak_holds_a_poisson_count(monkeypatch, last):
    monkeypatch.setattr(series, "_last_tick", lambda *_: last)
    with precision(200):
        assert series.enclose(POISSON, "mean", Fraction(20), 0, 100).contains(20)
        # A count of over 1,000 has a chance far below these balls' radii.
        assert series.enclose(POISSON, "cdf", Fraction(20), 1000, 100).contains(1)


def test_a_series_cut_before_its_peak_gives_no_enclosure(monkeypatch):
    monkeypatch.setattr(series, "_last_tick", lambda *_: 10)
    assert series.enclose(POISSON, "mean", Fraction(20), 0, 100).is_nan()


@pytest.mark.parametrize(("function", "tilt"), [("pmf", 1.25), ("cdf", 1.25), ("sf", 0.75)])
def test_no_tilted_coefficient_is_above_its_ceiling(function, tilt):
    with precision(200):
        components = series._components(TWO)
        ceiling = series._ceiling(components, function, arb(tilt), 6)
        assert all(
            c < ceiling for c in series._coefficients(components, function, arb(tilt), 6, 60)
        )


@pytest.mark.parametrize(("function", "tilt"), [("pmf", 2), ("pmf", 9), ("sf", 1.25)])
def test_a_tilt_outside_the_circle_of_convergence_has_no_ceiling(function, tilt):
    assert series._ceiling(series._components(TWO), function, arb(tilt), 1).is_nan()


def test_the_ball_of_a_zero_holds_it():
    # 1 / (0 - u) + 1 / (2 - u) is 0 at u = 1.
    with precision(200):
        assert mean._zero([arb(1), arb(1)], [arb(0), arb(2)], 0, fmpq(2), 30).contains(1)


@pytest.mark.parametrize("t", [1, 20, 60])
def test_the_mean_is_as_near_its_asymptote_as_the_bound_says(t):
    line, distance = mean.asymptote(TWO, Fraction(t))
    assert line == Fraction(6 * t + 1, 4)
    with precision(200):  # the one zero of 1 / (s + 1) + 1 / (s + 3) is at -2
        assert arb(-2 * t).exp() / 4 < distance < arb(1 - t).exp()
