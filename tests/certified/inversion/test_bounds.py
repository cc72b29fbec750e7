"""Inputs made so that a single bound is all that covers an error."""

import numpy as np
import pytest
from flint import acb, arb, fmpq

from checks import broken_bounds
from precisecoga import GeneralizedChiSquare
from precisecoga.basics.functions import Kind
from precisecoga.certified.arbs import precision
from precisecoga.certified.inversion import log_product, polygon, window
from precisecoga.certified.inversion.doubles import DoubleTerms
from precisecoga.certified.inversion.factors import Term, ball_sums
from precisecoga.certified.inversion.integrand import Survey
from precisecoga.certified.inversion.log_product import LogProduct
from tests.support import ROOT


def test_every_listed_break_is_still_in_the_code():
    for name, pairs in broken_bounds.BREAKS.items():
        source = (ROOT / "precisecoga" / "certified" / name).read_text()
        assert [text for text, _ in pairs if text not in source] == []


@pytest.mark.parametrize(("shape", "residue"), [(1.0, 0.0), (1e-30, 0.7)])
@pytest.mark.parametrize("w", [acb(0), acb(0, 1e-9), acb(-7, 0.3)])
def test_each_sum_in_doubles_has_a_radius_of_its_own(shape, residue, w):
    with precision(300):
        exact = [Term(arb(shape), arb(k) / 7, arb(residue)) for k in range(3, 9)]
        rough = DoubleTerms(*(np.array([float(term[k]) for term in exact]) for k in range(3)))
        found, truth = rough.sums(w), ball_sums(exact, w)
        assert found.log_size.contains(truth.log_size) and found.slope.contains(truth.slope)
        assert found.bend.contains(truth.bend)
        parts = [k / (w + d) for _, d, k in exact]
        recovery, sizes = rough.noncentral_sums(w)
        assert recovery.contains(sum((-part.real).max(arb(0)) for part in parts))
        assert sizes.contains(sum(map(abs, parts)))


def test_a_ceiling_grows_without_bound_towards_a_singularity():
    # The logarithms of these two at h = r are r^2 / (1 - r) and r^2 / (1 - r)^2.
    zero, one, r = arb(0), arb(1), arb(0.75)
    for bend, sharp, logarithm in ((one, zero, 2.25), (zero, one, 9)):
        survey = Survey(zero, zero, bend, sharp, one, acb(0), acb(0), acb(0))
        assert survey.ceiling(r).log() > logarithm - 1e-9


def test_a_series_of_logarithms_near_and_past_its_radius():
    with precision(100):
        short = log_product._Expansion([arb(1)], [arb(-0.99)], arb(1), 0.001)
        nodes = [acb(1), acb(-50), acb(0.5)]
        for y, value in zip(nodes, short(nodes), strict=True):
            assert value.is_finite() and value.contains((1 - y * 0.99).log())
        slow = log_product._Expansion([arb(1)], [arb(-0.5)], arb(1), 20)
        assert slow([acb(-50)])[0].contains(acb(26).log())
        assert not log_product._Expansion([arb(1)], [arb(2)], arb(1), 9)([acb(1)])[0].is_finite()


def one_window(nodes, error):
    weights = [acb(0, 1)] * len(nodes)
    rule = window.Quadrature(arb(1), arb(0), nodes, weights, arb(error), arb(1), 200)
    return window.Window(rule, arb(0), arb(1)).enclose([arb(1)])[0]


def test_each_part_of_a_windows_radius(monkeypatch):
    with precision(200):
        assert one_window([acb(1e-9)], 0.25).contains(arb(1.2))
        monkeypatch.setattr(window, "_MAX_DEGREE", 6)
        for nodes in ([acb(5)], [acb(0.01), acb(5)]):
            ball = one_window(nodes, 1e-40)
            assert ball.is_finite() and ball.contains(sum(node.real.exp() for node in nodes))
        assert one_window([acb(30)], 1e-40).is_nan()


def test_an_odd_rule_gives_no_enclosure():
    integrand = GeneralizedChiSquare(weights=[1, -1], df=3)._law.integrand(
        Kind.DENSITY, fmpq(1), 60
    )
    path = polygon.plan_path(integrand, 60)
    odd = [step._replace(nodes=step.nodes + 1) for step in path.steps]
    assert polygon.integrate(integrand, path._replace(steps=odd)).is_nan()


@pytest.mark.parametrize("w", [acb(0.5), acb(-0.9), acb(-1, 3), acb(-3.8, 9.2), acb(-20, 50)])
def test_short_expansions_hold_the_sum_of_logarithms(w):
    with precision(200):
        distances = [arb(1) + arb(k) / 64 for k in range(60)] + [arb(16 + k) for k in range(40)]
        shapes = [arb(k % 5 + 1) / 4 for k in range(100)]
        product = LogProduct(shapes, distances, arb(10), 6, 1.125)
        assert product._clusters and product._distant
        direct = sum(a * (1 + w / d).log() for a, d in zip(shapes, distances, strict=True))
        assert product([w])[0].rad() < 0.1
        assert product([w])[0].overlaps(direct)
