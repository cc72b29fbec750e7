"""Drawn functions of x: what a probe says of them must hold, and so must their derivatives."""

import operator
import random
from contextlib import suppress
from fractions import Fraction

import mpmath
import pytest
from flint import acb, arb

from precisecoga import Ball, CannotAnswer, certify
from precisecoga.balls import derivative
from precisecoga.balls.ball import is_undecided
from precisecoga.balls.probes import box, growth, growth_of
from tests.support import rounded

mp = mpmath.MPContext()
mp.dps = 120
UNARY = {"exp": mp.exp, "expm1": mp.expm1, "log": mp.log, "log1p": mp.log1p, "sqrt": mp.sqrt}
UNARY |= {"erf": mp.erf, "erfc": mp.erfc, "lgamma": mp.loggamma, "digamma": mp.digamma}
UNARY |= {"__abs__": abs, "__neg__": operator.neg}
BINARY = [operator.add, operator.sub, operator.mul, operator.truediv, operator.pow]
CONSTANTS = [
    *((lambda v=v: Ball(v), mp.mpf(v)) for v in ("2", "-1", "0.3", "3")),
    (Ball.pi, +mp.pi),
]


def function(draw, depth):
    """As a function of a Ball, and of an mpf."""
    if not depth:
        return (lambda x: x), (lambda x: x)
    ours, theirs = function(draw, depth - 1)
    if draw.random() < 0.5:
        name = draw.choice(list(UNARY))
        return (lambda x: getattr(ours(x), name)()), (lambda x: UNARY[name](moderate(theirs(x))))
    operation, order, (ball, number) = (
        draw.choice(BINARY),
        draw.choice([1, -1]),
        draw.choice(CONSTANTS),
    )
    other = (
        function(draw, depth - 1) if draw.random() < 0.4 else (lambda _: ball(), lambda _: number)
    )
    return (
        lambda x: operation(*[ours(x), other[0](x)][::order]),
        lambda x: operation(*map(moderate, [theirs(x), other[1](x)][::order])),
    )


def moderate(value):
    if abs(value) > 1e30:
        raise OverflowError
    return value


def drawn(count):
    draws = (random.Random(seed) for seed in range(count))
    return [function(draw, draw.randint(1, 3)) for draw in draws]


@pytest.mark.parametrize(("start", "side"), [(20, 1), (0.0625, -1)])
def test_a_growth_holds_all_the_way_out(start, side):
    compared = 0
    for seed, (ours, theirs) in enumerate(drawn(400)):
        with suppress(ValueError, ArithmeticError):
            if is_undecided(found := ours(growth(arb(start), Fraction(side)))):
                continue
            found = growth_of(found)
            power = mp.mpf(found.power.numerator) / found.power.denominator
            for t in map(mp.mpf, (1, 3, 1e3, 1e25)):
                factor = theirs(start * t**side) / t**power
                assert isinstance(factor, mp.mpf), seed
                assert found.factor.overlaps(arb(mp.nstr(factor, 40)) + arb(0, 1e-35)), seed
                compared += 1
    assert compared > 700


def test_derivatives_agree_with_mpmath():
    compared = 0
    for seed, (ours, theirs) in enumerate(drawn(150)):
        x, order = ["0.7", "2.5", "-1.3"][seed % 3], 1 + seed % 2
        with suppress(ValueError, ArithmeticError, CannotAnswer):
            found = certify(lambda f=ours, x=x, k=order: derivative(f, x, k), 20, extra_digits=40)
            assert rounded(str(found)) == rounded(mp.diff(theirs, mp.mpf(x), order), 20), seed
            compared += 1
    assert compared > 80


@pytest.mark.parametrize("name", ["log", "sqrt", "lgamma", "digamma", "log1p", "__abs__"])
def test_a_box_over_a_branch_cut_or_a_kink_is_undecided(name):
    place = arb(0, 1) if name == "__abs__" else arb(-2.5)
    assert is_undecided(getattr(box(acb(place, arb(0, 0.01))), name)())
