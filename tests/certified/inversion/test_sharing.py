"""Work shared among factors and among points: each bound holds where it alone covers an error."""

import random
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from flint import acb, arb, fmpq

from checks import array_sweep
from precisecoga import GammaSum
from precisecoga import GeneralizedChiSquare as G
from precisecoga.basics.functions import Kind
from precisecoga.certified.arbs import precision
from precisecoga.certified.gamma import hyperbola
from precisecoga.certified.inversion import doubles, polygon, window
from precisecoga.certified.inversion.factors import Factors, Logarithm, ball_sums
from precisecoga.certified.inversion.shapes import Shapes
from tests.support import assert_digits, mp, real

NODES = [acb(0), acb(0.25), acb(0, 0.1), acb(-2, 3), acb(40, 45), acb(-900, 1000), acb(-3, 1e-9)]


def factors(seed, count=150):
    rng = random.Random(seed)
    left = sorted(rng.uniform(0.5, 9) for _ in range(count))
    right = sorted(rng.uniform(0.5, 9) for _ in range(count // 3))
    distances = [arb(d) / 3 * 3 for d in (*left, *(-d for d in right))]
    shapes = [fmpq(rng.choice([1, 1, 1, 3, 0, rng.randint(5, 999)]), 2) for _ in distances]
    residues = [d * rng.random() if rng.random() < 0.5 else None for d in distances]
    return Factors(Shapes(shapes), distances, residues, count)


@pytest.mark.parametrize("w", NODES)
def test_products_keep_the_branch_of_the_logarithms(w):
    with precision(120):
        product = factors(0)
        (found,) = Logarithm(product, arb(5), 100, 1.375)([w])
        direct = sum(
            a * (1 + w / d).log() - (0 if k is None else k / (w + d)) for a, d, k in product.terms
        )
    assert len(product.shapes.shared) == 3 and found.rad() < 1e-15 and found.overlaps(direct)


@pytest.mark.parametrize("w", [NODES[0], *NODES[2:-1]])
def test_sums_in_doubles_enclose_their_rounding(w):
    with precision(200):
        for seed in range(5):
            product = factors(seed)
            rough, exact = product.doubles.sums(w), ball_sums(product.terms, w)
            assert rough.log_size.contains(exact.log_size) and rough.slope.contains(exact.slope)
            assert rough.bend.contains(exact.bend) and rough.closeness >= exact.closeness
            recovery, sizes = product.noncentral_sums(w)
            product.doubles = None
            assert all(map(arb.contains, (recovery, sizes), product.noncentral_sums(w)))


def test_doubles_decline_what_their_bound_does_not_cover():
    with precision(200):
        terms = factors(0).doubles
    for w in (acb(-3, 1e-9), acb(0, 1e70), acb(arb(1, 1e-9), 1), acb(-0.9)):
        assert terms.sums(w) is None and doubles.half_turns(terms.distances, [w]) is None
    for ball in (arb(1, 1e-9), arb(2) ** 5000, arb(2) ** -5000):
        assert doubles.as_doubles([arb(1), ball]) is None


def test_a_short_taylor_series_holds_the_sum(monkeypatch):
    nodes, weights = [acb(-1, 2), acb(0.5, 0.25)], [acb(1, 2), acb(-3, 1)]
    found = window.Quadrature(arb(1), arb(0), nodes, weights, arb(0), arb(1), 200)
    monkeypatch.setattr(window, "_MAX_DEGREE", 6)
    short = window.Window(found._replace(error=arb(1e-40)), arb(0), arb(1))
    with precision(200):
        for u in (-1, 0.5, 1):
            truth = sum(weight * (w * u).exp() for w, weight in zip(nodes, weights, strict=True))
            (ball,) = short.enclose([arb(u)])
            assert ball.is_finite() and ball.contains(truth.imag)
    assert short.enclose([arb(1.001)])[0].is_nan()


@pytest.mark.parametrize("share", [0.1, 0.3])
@pytest.mark.parametrize("spread", [30, 90])
def test_the_polygons_bounds_cover_the_ends_of_a_window(share, spread):
    # A plan for the middle alone is poor at the ends, so only the bounds' share of them helps.
    law = G(weights=["1/2", "-1/2"], df=2)._law
    middle = law.integrand(Kind.DENSITY, fmpq(100), 200)
    wide = law.integrand(Kind.DENSITY, fmpq(100), 200, arb(spread))
    path = polygon.plan_path(middle, 60)
    with precision(200):
        steps = [
            step._replace(middle=wide.survey((step.start + step.end) / 2), nodes=nodes)
            for step in path.steps
            for nodes in [2 * round(1 + step.nodes * share * (8 if spread > 50 else 1))]
        ]
        path = path._replace(steps=steps, last=wide.survey(steps[-1].end), bits=200)
        found = window.Window(polygon.quadrature(wide, path), arb(100), arb(spread))
        for x in (100 - spread, 100 + spread):
            (ball,) = found.enclose([arb(x)])
            assert ball.is_finite() and ball.contains(arb(-x).exp() / 2)


@pytest.mark.parametrize("w", [acb(-0.1, 0.1), acb(0.05, 0.2), acb(0, 0.3)])
def test_a_disc_and_a_ray_cover_every_point_of_a_window(w):
    law = G(weights=["1/2", "-1/2"], df="0.1")._law
    wide = law.integrand(Kind.DENSITY, fmpq(100), 100, arb(99))
    with precision(200):
        survey, evaluate = wide.survey(w), wide.evaluator(arb(1), 100)
        radius = 0.5 / survey.closeness
        circle = [w + radius * acb(fmpq(k, 8)).exp_pi_i() for k in range(16)]
        for node, value in zip(circle, evaluate(circle), strict=True):
            assert abs(value) * (99 * abs(node.real)).exp() < survey.ceiling(radius)
        # At x = 1 the ray is about as long as 1 / x, and not as 1 / 100.
        assert wide.rest_bound(w, survey) > survey.log_size.exp()


@pytest.mark.parametrize(("coarser", "shorter"), [(2, 1), (6, 1), (1, 0.5), (1, 0.2)])
def test_the_hyperbolas_bounds_cover_the_ends_of_a_window(coarser, shorter):
    law = GammaSum(shapes=1, scales=1)._law
    plan = hyperbola.plan_contour(law, Kind.DENSITY, arb(1), 40)
    nodes = round(plan.nodes * shorter / coarser) + 1
    plan = replace(plan, step=plan.step * coarser, nodes=nodes, bits=400, spread=2)
    found = window.Window(hyperbola.quadrature(law, arb(1), plan), arb(3), arb(2))
    with precision(200):
        for x in (1, 5):
            (ball,) = found.enclose([arb(x)])
            assert ball.is_finite() and ball.contains(arb(-x).exp())


@pytest.mark.parametrize("function", ["pdf", "cdf", "logsf"])
def test_an_array_of_many_terms_against_a_closed_form(function):
    # The largest of 200 unit exponentials.
    xs = [Fraction(k, 8) for k in range(10, 200, 3)]
    found = GammaSum.hypoexponential(range(1, 201)).evaluate(function, xs, 30, method="contour")
    for x, result in zip(map(real, xs), found, strict=True):
        below = 1 - mp.exp(-x)
        truths = {"pdf": 200 * below**199 * mp.exp(-x), "cdf": below**200}
        assert_digits(result, truths.get(function, mp.log(1 - below**200)), 30)


def test_an_array_shares_its_paths(monkeypatch):
    paths, plan = [], polygon.plan_path
    monkeypatch.setattr(polygon, "plan_path", lambda *given: paths.append(1) or plan(*given))
    xs = np.linspace(-9, 9, 601)
    found = G(weights=["1/2", "-1/2"], df=2).float64.sf(xs)
    tails = [mp.exp(-abs(mp.mpf(x))) / 2 for x in xs]
    assert found.tolist() == [float(t if x > 0 else 1 - t) for x, t in zip(xs, tails, strict=True)]
    assert len(paths) < 30


def test_a_slice_of_the_sweep():
    assert [array_sweep.check(0, index, 6).problem for index in range(6)] == [""] * 6


@pytest.mark.parametrize(
    ("weight", "df", "ncp"), [("-1e-4", 1, 10**6), ("1e-33", 1, 10**39), ("1e-8", 10**10, 0)]
)
def test_points_beside_a_nearly_constant_term_take_their_own_paths(weight, df, ncp):
    # Beyond that term's reach, the exponential's tail is exp(-x/2) times the term's mgf at 1/2.
    q, w = G(weights=[weight, 1], df=[df, 2], ncp=[ncp, 0]), Fraction(weight)
    log_front = real(ncp * w / 2 / (1 - w)) - df * mp.log(1 - real(w)) / 2
    points = [w * (df + ncp) + step for step in range(4, 12)]
    for x, tail in zip(points, q.evaluate("sf", points, 20), strict=True):
        assert_digits(tail, mp.exp(log_front - real(x) / 2), 20)
    for p in ("0.1", "0.9") if weight != "-1e-4" else ("0.1",):
        assert_digits(q.evaluate("isf", p, 20), 2 * (log_front - mp.log(p)), 20)


def test_points_that_a_window_leaves_rough_share_a_narrower_one(monkeypatch):
    y, points = GammaSum(shapes=50, rates=[50 - k / 20 for k in range(200)]), np.arange(150, 500)
    alone = y.float64.cdf(points[60])
    paths, quadrature = [], hyperbola.quadrature
    monkeypatch.setattr(hyperbola, "quadrature", lambda *a: paths.append(a) or quadrature(*a))
    assert y.float64.cdf(points)[60] == alone and len(paths) < 30
