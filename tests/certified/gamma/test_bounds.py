"""Each part of a bound for gamma sums, where it alone keeps the truth in the ball."""

from dataclasses import replace

import pytest
from flint import arb, fmpq

from precisecoga import GammaSum
from precisecoga.basics.functions import Kind
from precisecoga.certified.arbs import precision
from precisecoga.certified.gamma import barnabani, hyperbola, series


@pytest.mark.parametrize("shape", [fmpq(1, 100), fmpq(1), fmpq(30)])
@pytest.mark.parametrize("z", [fmpq(1, 50), fmpq(1, 2), fmpq(9, 10), fmpq(8), fmpq(40)])
def test_the_shortest_series_of_kummers_function_has_room_for_its_rest(shape, z):
    with precision(200):
        a, q = arb(shape), arb(1)
        polynomial, rest = series._truncated(series.deltas([a], [q]), arb(1), q, a * q, arb(z), 0)
        assert rest > 0
        assert not arb(z).hypgeom_1f1(a, 1) > polynomial(arb(z)) * (1 + rest)


@pytest.mark.parametrize("x", [fmpq(1, 2), fmpq(1), fmpq(9)])
def test_the_series_of_a_cdf_goes_on_where_that_of_the_density_has_ended(x):
    law = GammaSum(shapes=1, scales=1)._law
    (ball,) = series.Series(law, series.plan_series(law, Kind.LOWER, x, 1)).enclose([x])
    with precision(200):
        assert ball.contains(1 - arb(-x).exp())


@pytest.mark.parametrize(
    ("kind", "x", "center"),
    [
        (Kind.DENSITY, 1, -5.0),  # on the cut
        (Kind.DENSITY, 1, 0.5),  # left of the saddle
        (Kind.LOWER, 9, -4.0),  # left of the pole
        (Kind.UPPER, 9, 12.0),  # right of it
    ],
)
def test_a_strip_that_the_proof_does_not_cover_has_no_nodes(kind, x, center):
    law = GammaSum(shapes=2, scales=1)._law
    plan = hyperbola.ContourPlan(kind, center, width=0.01, step=0.1, nodes=5, bits=60)
    found = hyperbola.quadrature(law, fmpq(x), plan)
    assert found.error.is_nan() and not found.nodes


def test_the_error_of_a_window_covers_both_of_its_ends():
    law, x = GammaSum(shapes=2, scales=1)._law, fmpq(3)
    plan = replace(hyperbola.plan_contour(law, Kind.DENSITY, x, 40), spread=0.5, nodes=12)
    # The window's last point is 2 x, and its first has the same path without a spread.
    window, first = (hyperbola.quadrature(law, x, replace(plan, spread=s)) for s in (0.5, 0))
    assert window.error > first.error


@pytest.mark.parametrize("x", [fmpq(1, 10), fmpq(2), fmpq(30)])
@pytest.mark.parametrize("bits", [0, 3])
def test_barnabanis_rest_allows_for_weights_that_are_all_one(monkeypatch, x, bits):
    # With such weights, the kernels of the shapes 3, 4, ... add up to the gamma cdf of shape 2.
    law = GammaSum(shapes=1, scales=[1, 2, 3])._law
    monkeypatch.setattr(barnabani, "fitted_weights", lambda *_: iter(lambda: arb(1), None))
    with precision(200):
        expected = 1 - arb(-x).exp() * (1 + x)
        assert barnabani._approximation(law, Kind.DENSITY, x, bits).contains(expected)
