"""Parameters as balls: with few bits in them, an enclosure still holds the truth."""

import random
from fractions import Fraction
from functools import partial

import numpy as np
import pytest
from flint import arb, fmpq, fmpz_poly

from precisecoga import QuadraticForm, QuadraticFormRatio
from precisecoga.basics.functions import Kind
from precisecoga.certified.arbs import precision
from precisecoga.certified.chi_square.law import ChiSquareLaw
from precisecoga.certified.matrices.exact import roots, spectrum
from precisecoga.certified.matrices.ratio import law as ratio_law
from precisecoga.certified.matrices.ratio import quantile
from precisecoga.certified.probability import Probability
from tests.support import mp


def test_cauchys_bounds_hold_every_root():
    """It comes first, since a search for roots within wrong bounds would never end."""
    bottom, top = roots.Polynomial(fmpz_poly([-7, 1]) * fmpz_poly([1, 7])).sizes_of_roots()
    assert bottom < fmpq(1, 7) and top > 7


@pytest.mark.parametrize("mean", [0, [1, 2]])
def test_the_radii_of_the_parameters_reach_the_value(monkeypatch, mean):
    monkeypatch.setattr(spectrum, "_BITS_A_LEVEL", 1)
    q = QuadraticForm(matrix=[[2, 1], [1, 3]], mean=mean)
    coarse = q._spectrum.terms(fmpq(0))(20)
    ball = ChiSquareLaw(lambda _: coarse).at(Kind.DENSITY, fmpq(7), 200)

    def on_the_ellipse(angle):
        x, y = mp.cos(angle), mp.sin(angle)
        form = 2 * x * x + 2 * x * y + 3 * y * y
        radius, (a, b) = mp.sqrt(7 / form), mean or (0, 0)
        return mp.exp(-((radius * x - a) ** 2 + (radius * y - b) ** 2) / 2) / form

    truth = mp.fsum(on_the_ellipse(2 * mp.pi * k / 400) for k in range(400)) / 800
    with precision(300):
        assert ball.contains(arb(mp.nstr(truth, 70))) and ball.rel_accuracy_bits() > 8
        assert abs(ball.mid() - arb(mp.nstr(truth, 70))) > 1e-20


@pytest.mark.parametrize("seed", range(6))
def test_roots_are_proved_whatever_the_guesses(seed):
    rng = random.Random(seed)
    known = {fmpq(rng.randint(-99, 99) or 1, rng.choice([1, 7, 10**40])) for _ in range(9)}
    known |= {1 + fmpq(k, 10**30) for k in range(3)}
    exact = fmpz_poly([-2, 0, 1])
    for root in known:
        exact *= fmpz_poly([-root.p, root.q])
    guesses = [fmpq(rng.randint(-50, 50), 3) for _ in range(seed * 4)]
    found = roots.Polynomial(exact).roots(guesses)
    assert {root.rational() for root in found} == known | {None} and len(found) == len(known) + 2
    with precision(600):
        surds = [root.ball(500) for root in found if root.rational() is None]
        assert all(abs(ball).contains(arb(2).sqrt()) for ball in surds)


def test_a_wrong_newton_step_moves_no_end(monkeypatch):
    monkeypatch.setattr(roots.Polynomial, "newton_step", lambda *_: fmpq(0))
    with precision(200):
        for root in roots.Polynomial(fmpz_poly([-2, 0, 1])).roots([]):
            assert abs(root.ball(100)).contains(arb(2).sqrt())


def test_the_radius_of_an_ncp_reaches_the_terms(monkeypatch):
    monkeypatch.setattr(spectrum, "_BITS_A_LEVEL", 1)
    found = QuadraticForm(matrix=[[1, 1], [1, 0]], mean=[1, 0])._spectrum
    terms = found.terms(fmpq(0))(20)
    with precision(300):
        assert found.ncp(found.eigenvalues[1], 20).contains(0.5 + arb(5).sqrt() / 10)
        for rate, half, sign in zip(terms.rates, terms.noncentralities, (1, -1), strict=True):
            weight = (1 + sign * arb(5).sqrt()) / 2
            assert rate.contains(1 / (2 * weight))
            assert half.contains(weight**2 / (1 + weight**2) / 2)


def test_weights_of_different_df_are_sorted_however_close():
    golden = np.array([[1, 1], [1, 0]], dtype=object)
    for step in (Fraction(1, 10**40), Fraction(-1, 10**40)):
        matrix = np.kron(np.diag([1, 1, 1 + step]), golden)
        expected = (1, 2, 2, 1) if step > 0 else (2, 1, 1, 2)
        assert QuadraticForm(matrix=matrix).reduction(5).df == expected


def test_a_sign_is_never_read_from_a_ball_that_holds_zero():
    big = 10**200
    polynomial = roots.Polynomial(fmpz_poly([-big - 1, 3 * big]))
    assert [polynomial.sign(fmpq(1, 3)), roots.Polynomial(-polynomial.exact).sign(fmpq(1, 3))] == [
        -1,
        1,
    ]


def test_a_ratios_bracket_holds_its_quantile():
    law = QuadraticFormRatio(numerator=[[1, 1], [1, 0]])._law  # 1/2 + sqrt(5)/2 cos(angle)
    hints = quantile.Hints(fmpq(0), fmpq(1), lambda: False)
    for p in (fmpq(1, 4), fmpq(2, 3)):
        ball = quantile.ratio_quantile(
            partial(quantile.reduced_tail, law), hints, Probability(p), 30
        )
        with precision(200):
            assert ball.contains(0.5 - arb(5).sqrt() / 2 * arb(p).cos_pi())


def test_a_tail_that_overlaps_the_level_moves_no_end():
    search = quantile._Search(lambda *_: arb(0.26, 0.1), Probability(fmpq(1, 4)), 30, lambda: False)
    assert not search._is_placed(fmpq(1, 3), 24, 50)


def test_a_ratio_is_constant_only_if_that_is_proved(monkeypatch):
    monkeypatch.setattr(ratio_law, "_SAMPLES", 1)
    assert QuadraticFormRatio(numerator=[[1, 1], [1, 0]])._law.constant is None


def test_a_root_beside_a_whole_number_is_not_rational():
    found = roots.Polynomial(fmpz_poly([-(10**12) - 1, 0, 1])).roots([])
    assert [root.rational() for root in found] == [None, None]
