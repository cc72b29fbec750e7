"""Expectations: their digits, the bounds on their pieces and their ends, and their refusals."""

from fractions import Fraction

import pytest
from flint import arb

from precisecoga import Ball, CannotAnswer, GammaSum, certify
from precisecoga.balls import quadrature
from precisecoga.balls.ball import is_undecided
from precisecoga.balls.expectations import _Range
from precisecoga.balls.quadrature import Integrand, Span
from tests.balls.enclosures import CALCULUS, holds, wide
from tests.support import assert_digits, mp

Y = GammaSum(shapes=2, scales=1)
OF = {
    "log(1 + Y)": Ball.log1p,
    "erfc(sqrt(Y))": lambda x: x.sqrt().erfc(),
    "log(Y)": Ball.log,
    "1 / (1 + Y)": lambda x: 1 / (1 + x),
    "sqrt(Y)": Ball.sqrt,
}


def beyond(power, x):
    """E[Y**power; Y > x]."""
    with mp.workdps(120):
        return mp.gammainc(2 + power, x)


@pytest.mark.parametrize("row", CALCULUS["expectation"])
def test_against_the_laplace_transform(row):
    y = GammaSum(shapes=row["shapes"], scales=row["scales"])
    assert_digits(certify(lambda: y.ball.expect(OF[row["of"]]), 20), row["expected"], 20)


@pytest.mark.parametrize(
    ("expectation", "truth"),
    [
        (lambda: Y.ball.expect(lambda x: 1 / x), mp.one),
        (lambda: Y.ball.expect(lambda x: x ** Ball.pi()), beyond(mp.pi, 0)),
        (lambda: Y.ball.expect(Ball.exp, -1, 3), mp.mpf("4.5")),
        (lambda: Y.ball.expect(lambda x: x, 2000, "inf"), beyond(1, 2000)),
        (lambda: Y.ball.expect(abs, 1, Ball.pi()), beyond(1, 1) - beyond(1, mp.pi)),
        (lambda: Y.ball.expect(lambda x: 1, 1, 1 + Fraction(1, 10**70)), mp.exp(-1) / 10**70),
        (lambda: Y.ball.expect(abs, "0.3", "0.3") + Y.ball.expect(abs, upper=0), mp.zero),
        (lambda: GammaSum(shapes=10**8, scales=1).ball.expect(Ball.log), mp.digamma(10**8)),
        (
            lambda: GammaSum(shapes="1e-3", scales=1).ball.expect(lambda x: 2**-x),
            (1 + mp.log(2)) ** -mp.mpf("1e-3"),
        ),
        (
            lambda: GammaSum(shapes=Ball.pi(), rates=Ball(2).log()).ball.expect(abs),
            mp.pi / mp.log(2),
        ),
    ],
)
def test_closed_forms(expectation, truth):
    assert_digits(certify(expectation, 20), truth, 20)


@pytest.mark.parametrize("floor", [0, 1])
def test_a_narrow_spike_is_found(floor):
    k = 10**10
    found = certify(lambda: Y.ball.expect(lambda x: floor + (-k * (x - 3) ** 2).exp()), 20)
    spike = mp.sqrt(mp.pi / k) * (3 - mp.one / (2 * k)) * mp.exp(mp.one / (4 * k) - 3)
    assert_digits(found, floor + spike, 20)


@pytest.mark.parametrize(
    ("function", "cause"),
    [
        (lambda x: abs(x - 1), r"near x = 1\.0+, since abs has a kink"),
        (lambda x: 1 / (x - 10**6), r"near x = 1\.0+e\+6, since a divisor reaches 0"),
        (lambda x: (-(10**60) * (x - 3) ** 2).exp(), r"near x = 3\.0+, since it changes too fast"),
        (lambda x: x**-2, "may not exist: we find no bound near 0"),
        (Ball.exp, "may not exist: we find no bound for large x"),
        (Y.ball.cdf, "cannot follow"),
    ],
)
def test_what_cannot_be_proved_is_refused_with_its_cause(function, cause):
    with pytest.raises(CannotAnswer, match=cause):
        certify(lambda: Y.ball.expect(function), 5)


def test_a_spent_iterator_and_reversed_limits_are_refused():
    weights = iter([1, 2])
    with pytest.raises(CannotAnswer, match="changed between two calls"):
        Y.ball.expect(lambda x: sum(w * x for w in weights))
    with pytest.raises(ValueError, match="lower at or below upper"):
        Y.ball.expect(abs, 3, 1)


def test_a_limit_that_is_a_ball_keeps_its_radius():
    assert holds(Y.ball.expect(abs, wide(1, 2.0**-30)), beyond(1, 1 + mp.mpf(2) ** -30))
    assert is_undecided(Y.ball.expect(abs, wide(1, 0.25), "1.5"))


@pytest.mark.parametrize("power", [-1, 0, 3])
def test_the_two_ends_are_enclosed(power):
    ends = _Range(Y.ball, [Ball(2)], [Ball(1)], lambda x: x**power)
    assert holds(ends._beyond(1, Fraction(0))[0], beyond(power, 1))
    assert holds(ends._beyond(-1, Fraction(-2))[0], beyond(power, 0) - beyond(power, mp.exp(-2)))


def test_the_ends_are_part_of_the_result():
    # Here nearly all the probability lies in the end at 0.
    y = GammaSum(shapes="1e-6", scales=1)
    assert_digits(certify(lambda: y.ball.expect(lambda x: 1), 5), mp.one, 5)


@pytest.mark.parametrize("half", [Fraction(1, 8), Fraction(1)])
def test_the_bound_holds_on_the_ellipse(half):
    integrand = Integrand(GammaSum(shapes=300, rates=300).ball, abs, arb(300), set())
    (piece,) = integrand.pieces([Span(Fraction(0), half)])
    for point in (0, 1j, mp.sqrt(2), -mp.sqrt(2)):
        x = mp.exp(point * float(half))
        assert piece.bound > arb(
            float(abs(x * (300 * x) ** 300 * mp.exp(-300 * x) / mp.gamma(300)))
        )


def test_a_rule_is_enclosed_with_few_nodes_and_with_inexact_ones(monkeypatch):
    integrand = Integrand(Y.ball, abs, arb(2), set())
    (piece,) = integrand.pieces([Span(Fraction(0), Fraction(1))])
    truth = beyond(1, mp.exp(-1)) - beyond(1, mp.exp(1))
    assert all(holds(integrand.integral([(piece, count)]), truth) for count in (0, 2, 8))
    rule = [(node + arb(1e-6, 2e-6), weight) for node, weight in quadrature._rule(40, 256)]
    monkeypatch.setattr(quadrature, "_rule", lambda *_: rule)
    assert holds(integrand.integral([(piece, 40)]), truth)
