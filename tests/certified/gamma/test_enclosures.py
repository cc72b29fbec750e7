"""The bounds themselves: at low precision and coarse steps, a ball still holds the truth."""

from dataclasses import replace
from fractions import Fraction

import pytest
from flint import arb
from hypothesis import given, settings
from hypothesis import strategies as st

from checks import sweep
from precisecoga import GammaSum
from precisecoga.basics import limits
from precisecoga.basics.functions import Kind
from precisecoga.certified.arbs import precision, rational
from precisecoga.certified.gamma import barnabani, hyperbola
from precisecoga.certified.gamma.series import Series, plan_series
from tests.support import data_rows, holds, points, sums

kinds = st.sampled_from(Kind)


@settings(max_examples=100)
@given(sums(), points, kinds, st.integers(1, 30), st.sampled_from([1, 2, 50]))
def test_a_short_series_holds_the_contours_value(parameters, reach, kind, bits, divisor):
    y, x = GammaSum(shapes=parameters[0], scales=parameters[1]), reach / divisor
    plan = plan_series(y._law, kind, rational(reach), bits)
    (ball,) = Series(y._law, plan).enclose([rational(x)])
    assert ball.is_finite()
    assert holds(ball, y.evaluate(kind.value, x, 70, method="contour"))


@pytest.mark.parametrize(
    ("coarser", "shorter"), [(1, 1), (3, 1), (10, 1), (40, 1), (1, 0.7), (1, 0.3), (5, 0.1)]
)
def test_a_coarse_or_short_contour_holds_the_published_value(coarser, shorter):
    visible_errors = 0
    for row in data_rows("cases.csv"):
        y = GammaSum(shapes=row["shapes"].split(), scales=row["scales"].split())
        kind, x = Kind(row["function"]), rational(Fraction(row["x"]))
        plan = hyperbola.plan_contour(y._law, kind, x, 40)
        nodes = max(1, round(plan.nodes * shorter / coarser) + 1)
        # Ample precision, so that only the two bounds can cover the error.
        plan = replace(plan, step=plan.step * coarser, nodes=nodes, bits=200)
        ball = hyperbola.quadrature(y._law, x, plan).value()
        with precision(400):
            ball, truth = ball if plan.kind is kind else 1 - ball, arb(row["expected"])
            assert ball.is_finite()
            assert ball.contains(truth)
            visible_errors += abs(ball.mid() / truth - 1) > 1e-45
    assert visible_errors == 80


@given(sums(), points, kinds, st.integers(2, 24))
def test_a_low_precision_contour_holds_the_series_value(parameters, x, kind, bits):
    y = GammaSum(shapes=parameters[0], scales=parameters[1])
    ball = hyperbola.Hyperbola(y._law).at(kind, rational(x), bits)
    assert ball.is_finite()
    assert holds(ball, y.evaluate(kind.value, x, 70, method="series"))


def test_a_path_that_the_proof_does_not_cover_gives_no_enclosure():
    law, x = GammaSum(shapes=[20, 30], scales=[1, 2])._law, rational(Fraction(400))
    plan = hyperbola.plan_contour(law, Kind.UPPER, x, 60)
    assert hyperbola.quadrature(law, x, plan).value().is_finite()
    for center in (-5.0, plan.center / 3, 199.0):  # on the cut, left of the saddle, at the pole
        assert hyperbola.quadrature(law, x, replace(plan, center=center)).value().is_nan()


@pytest.mark.parametrize("first", [0, 40, 60])
def test_a_slice_of_the_sweep(first, monkeypatch):
    # A witness that would not finish then gives way sooner to the next one.
    monkeypatch.setattr(limits, "MAX_SECONDS", 20)
    for index in range(first, first + 20):
        assert sweep.check(0, index, most_terms=200, most_digits=6)[-1] == "", index


def test_the_pole_counts_in_the_slack():
    # For one unit exponential at x = 1, the slack is 1 - 1/(s + 1) - 1/s, and 0 at s = 1.618.
    law, x = GammaSum(shapes=1, scales=1)._law, rational(Fraction(1))
    plan = replace(hyperbola.plan_contour(law, Kind.LOWER, x, 60), width=0.01)
    assert hyperbola.quadrature(law, x, replace(plan, center=1.7)).value().is_finite()
    assert hyperbola.quadrature(law, x, replace(plan, center=1.5)).value().is_nan()


@pytest.mark.parametrize("kind", [Kind.DENSITY, Kind.LOWER])
def test_a_short_sum_holds_barnabanis_approximation(kind):
    y = GammaSum(shapes=2, scales=["0.4", "0.3", "0.2"])
    with precision(200):
        ball = barnabani._approximation(y._law, kind, rational(Fraction(2)), 3)
    assert ball.is_finite() and holds(ball, y.evaluate(kind.value, 2, 70, method="barnabani"))
