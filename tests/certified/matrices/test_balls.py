"""Parameters as balls: with few bits in them, an enclosure still holds the truth."""

import random

import pytest
from flint import arb, fmpq, fmpz_poly

from precisecoga import QuadraticForm
from precisecoga.certified.balls import precision
from precisecoga.certified.chi_square.law import ChiSquareLaw
from precisecoga.certified.law import Kind
from precisecoga.certified.matrices import roots, spectrum
from tests.support import mp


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
