"""Aiming, drawing and simplifying candidates, without a function to hunt in."""

import math

import pytest
from scipy import stats

from precisecoga.audit.hunting import aiming, moves, places
from precisecoga.audit.hunting.candidate import Candidate, rounded_to
from precisecoga.audit.hunting.drawing import Draws

SUM = Candidate("sf", {"weights": (2.5, -0.37, 11.0), "df": (1.0, 4.0, 0.3)}, (7.123,), 2.0)


@pytest.mark.parametrize("z", [-6, -1, 1, 6])
@pytest.mark.parametrize("sign", [1, -1])
def test_a_point_is_aimed_near_its_tail(z, sign):
    x = aiming.point_inside([(sign * 2.0, 5.0, 3.0)], 0, 0, z * sign)
    assert stats.norm.isf(stats.ncx2.sf(sign * x / 2, 5, 3)) == pytest.approx(z, abs=0.1)


def test_a_point_that_loc_would_swallow_is_not_aimed_at():
    assert math.isnan(aiming.point_inside([(1.0, 1.0, 0.0)], 0, 1e6, -8))


def test_a_point_keeps_the_digits_that_resolve_its_unit():
    assert (rounded_to(123.456789, 0.1), rounded_to(123.456789, 0)) == (123.46, 123.456789)


def test_dropping_terms_keeps_each_with_its_own_parameters():
    assert SUM.with_terms([0, 2]).lists == {"weights": (2.5, 11.0), "df": (1.0, 0.3)}
    form = Candidate("sf", {"matrix": tuple(map(float, range(9))), "mean": (7.0, 8.0, 9.0)})
    assert form.with_terms([0, 2]).lists == {"matrix": (0, 2, 6, 8), "mean": (7, 9)}


def test_taking_any_simpler_move_ends_at_one_plain_term():
    candidate = SUM
    while simpler := [
        other
        for _, other in moves.simpler_terms(candidate, "weights")
        if moves.complexity(other) < moves.complexity(candidate)
    ]:
        candidate = simpler[-1]
    assert candidate.lists == {"weights": (1.0,), "df": (1.0,)}


def test_remote_points_reach_both_ends_of_the_doubles():
    rng = Draws(0)
    sizes = {abs(places.remote(rng, SUM, 0, 1, [1]).points[0]) for _ in range(60)}
    assert {5e-324, math.inf} <= sizes and any(1e300 < size < math.inf for size in sizes)
