"""Derivatives: their digits, their bounds and their refusals."""

import pytest

from checks import calculus_sweep
from precisecoga import Ball, CannotAnswer, GammaSum, GeneralizedChiSquare, certify
from precisecoga.balls import derivative, infinite_sum, root
from precisecoga.balls.ball import is_undecided
from tests.balls.enclosures import CALCULUS, holds, wide
from tests.support import assert_digits, mp

Y = GammaSum(shapes=2, scales=1)


@pytest.mark.parametrize("row", CALCULUS["derivative"])
def test_in_a_shape_a_scale_or_x(row):
    given = {"shapes": row["shapes"], "scales": row["scales"], "x": [row["x"]]}

    def function(entry):
        lists = {name: list(values) for name, values in given.items()}
        lists[row["in"]][row["index"]] = entry
        (x,) = lists.pop("x")
        return getattr(GammaSum(**lists).ball, row["function"])(x)

    at = given[row["in"]][row["index"]]
    assert_digits(certify(lambda: derivative(function, at, row["order"])), row["expected"])


@pytest.mark.parametrize(
    ("function", "x", "order", "truth"),
    [
        (Y.ball.logcdf, 1000, 1, 1000 / (mp.exp(1000) - 1001)),
        (Y.ball.stop_loss, -1, 1, -mp.one),
        (Y.ball.integrated_cdf, 3, 2, 3 * mp.exp(-3)),
        (lambda r: GammaSum(shapes=2, rates=r).ball.probability(1, "inf"), 1, 1, -mp.exp(-1)),
        (lambda r: GammaSum(shapes=2, rates=r).ball.logpdf([1, 2, 4]).sum(), 3, 2, -mp.mpf(2) / 3),
        (lambda x: abs(Ball(x) - 1), "0." + "9" * 40, 1, -mp.one),
        (Ball.exp, "1e-30", 2, mp.exp(mp.mpf("1e-30"))),
        (Ball.erf, 0, 1, 2 / mp.sqrt(mp.pi)),
        (lambda x: 3, 1, 1, mp.zero),
    ],
)
def test_closed_forms(function, x, order, truth):
    assert_digits(certify(lambda: derivative(function, x, order)), truth)


def test_at_a_computed_point():
    assert_digits(certify(lambda: derivative(Ball.digamma, Ball.pi(), 2)), mp.psi(2, mp.pi))
    assert_digits(certify(lambda: derivative(Ball.exp, Ball.pi() - Ball.pi())), mp.one)


@pytest.mark.parametrize(
    ("function", "cause"),
    [
        (lambda x: abs(x - 1), "abs has a kink"),
        (lambda x: 1 / (x - 1), "a divisor reaches 0"),
        (lambda x: (x - 1).sqrt(), "the argument of sqrt reaches 0"),
        (lambda x: Y.ball.pdf(x - 1), "the end of a gamma sum's support"),
        (lambda a: GammaSum(shapes=[a - 1, 1], scales=[1, 2]).ball.pdf(2), "rate reaches 0"),
        (lambda p: Y.ball.ppf(p / 2), "cannot follow"),
        (GeneralizedChiSquare(weights=1).ball.cdf, "cannot follow"),
        (lambda w: GeneralizedChiSquare(weights=w).ball.cdf(1), "cannot follow"),
        (lambda a: root(lambda x: x * x - a, 0, 5), "cannot follow"),
        (lambda a: infinite_sum(lambda n: a / 2**n, lambda n: a / 2**n), "cannot follow"),
        (lambda a: certify(lambda: a), "cannot follow"),
        (lambda a: derivative(lambda x: x * a, 1), "cannot follow"),
        (lambda a: Y.ball.expect(lambda x: a * x), "cannot follow"),
    ],
)
def test_what_cannot_be_proved_is_refused_with_its_cause(function, cause):
    with pytest.raises(CannotAnswer, match=cause):
        certify(lambda: derivative(function, 1), 5, extra_digits=30)


def test_a_spent_iterator_and_a_third_order_are_refused():
    data = iter([1, 2])
    with pytest.raises(CannotAnswer, match="changed between two calls"):
        derivative(lambda a: sum(a * x for x in data), 1)
    with pytest.raises(ValueError, match="order"):
        derivative(Ball.exp, 1, 3)


def test_the_bound_covers_the_step_and_the_radius_of_x():
    # At exact points these differences have no rounding error, so only the bound can cover h**2.
    assert holds(derivative(lambda x: x**3, 1), 3) and holds(derivative(lambda x: x**4, 1, 2), 12)
    assert holds(derivative(lambda x: x * x, wide(1, 2.0**-60)), 2 + mp.mpf(2) ** -59)
    assert is_undecided(derivative(lambda x: abs(x - "1.01"), wide(1, 0.1)))


def test_a_slice_of_the_sweep():
    assert [calculus_sweep.check(0, index).problem for index in range(3)] == [""] * 3
