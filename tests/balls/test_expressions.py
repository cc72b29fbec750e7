"""Drawn expressions over every operation and type of operand, against mpmath."""

import operator
import random
from collections import Counter
from decimal import Decimal
from fractions import Fraction

import flint
import gmpy2
import mpmath
import numpy as np
import pytest

from precisecoga import Ball, CannotAnswer, GammaSum, certify
from tests.support import rounded

DIGITS = 20
mp = mpmath.MPContext()
mp.dps = 3 * DIGITS
Y = GammaSum(shapes=2, scales=1)

BINARY = [operator.add, operator.sub, operator.mul, operator.truediv, operator.pow]
UNARY = {
    "neg": (operator.neg, operator.neg),
    "pos": (operator.pos, operator.pos),
    "abs": (abs, abs),
    "exp": (Ball.exp, mp.exp),
    "expm1": (np.expm1, mp.expm1),
    "log": (Ball.log, mp.log),
    "log1p": (Ball.log1p, mp.log1p),
    "sqrt": (np.sqrt, mp.sqrt),
    "lgamma": (Ball.lgamma, mp.loggamma),
    "digamma": (Ball.digamma, lambda x: mp.digamma(x) if x > 0 else mp.nan),
    "erf": (Ball.erf, mp.erf),
    "erfc": (Ball.erfc, mp.erfc),
    "pdf": (Y.ball.pdf, lambda x: max(x, 0) * mp.exp(-x)),
    "sf": (Y.ball.sf, lambda x: (1 + x) * mp.exp(-x) if x > 0 else mp.one),
}
# Each holds any fraction that it is given exactly.
FOR_DECIMALS = [
    Fraction,
    str,
    Ball,
    gmpy2.mpq,
    lambda v: flint.fmpq(v.numerator, v.denominator),
    lambda v: Decimal(f"{v * 10**18}e-18"),
    lambda v: np.array([v]),
]
FOR_WHOLE_NUMBERS = [
    int,
    float,
    np.int64,
    np.float32,
    gmpy2.mpz,
    flint.fmpz,
    mpmath.mpf,
    lambda v: np.array([v]),
]
# The last three are whole, or 0, as doubles.
DECIMALS = ["0.3", "-1.7", "2.5", "0.999999999999999999", "3.000000000000000001", "1e-18"]


class Skip(Exception):
    """mpmath's value is complex, vast, or too near a cancellation to be a reference."""


def real(value):
    return mp.mpf(value.numerator) / value.denominator


def leaf(draw, seen):
    """An operand, and its true value."""
    match draw.choice(["decimal", "whole", "ours"]):
        case "decimal":
            value, kind = Fraction(draw.choice(DECIMALS)), draw.choice(FOR_DECIMALS)
            given = kind(value)
        case "whole":
            value, kind = Fraction(draw.randint(-2, 5)), draw.choice(FOR_WHOLE_NUMBERS)
            given = kind(int(value))
        case _:
            # With few digits, or so near 1, their rounding shows unless their bounds are kept.
            x, digits = draw.choice([1, 3, 45]), draw.choice([12, 50, 50])
            kind = draw.choice([Y.cdf, lambda *at: Y.evaluate("cdf", *at)])
            return kind(x, digits), 1 - (1 + x) * mp.exp(-x)
    seen[kind] += 1
    return given, real(value)


def expression(draw, depth, seen):
    """A function that gives a ball, and its true value."""
    if not depth:
        value = Fraction(draw.choice([*DECIMALS, 2, 10**18]))
        return (lambda: Ball(value)), real(value)
    inner, x = expression(draw, depth - 1, seen)
    if draw.random() < 0.35:
        name = draw.choice(list(UNARY))
        ours, theirs = UNARY[name]
        seen[name] += 1
        return (lambda: ours(inner())), checked(theirs, x)
    operation, order = draw.choice(BINARY), draw.choice([1, -1])
    seen[operation, order] += 1
    if draw.random() < 0.25:
        other, y = expression(draw, depth - 1, seen)
    else:
        given, y = leaf(draw, seen)
        other = lambda: given  # noqa: E731

    def combined():
        found = operation(*[inner(), other()][::order])
        return found[0] if isinstance(found, np.ndarray) else found

    return combined, checked(operation, *[x, y][::order])


def checked(function, *arguments):
    if function in (mp.exp, mp.expm1, mp.erfc) and abs(arguments[0]) > 1e6:
        raise Skip
    try:
        value = function(*arguments)
    except (ZeroDivisionError, ValueError):
        raise Skip from None
    if not (isinstance(value, mp.mpf) and mp.isfinite(value) and 1e-99 < abs(value) < 1e19):
        raise Skip
    return value


def drawn(index, seen):
    """None unless three times the digits, and six times, give one reference."""
    references = []
    for digits in (6 * DIGITS, 3 * DIGITS):
        with mp.workdps(digits):
            try:
                function, truth = expression(random.Random(index), 1 + index % 3, seen)
            except Skip:
                return None
            references.append(rounded(truth, DIGITS))
    return (function, references[0]) if references[0] == references[1] else None


@pytest.mark.filterwarnings("ignore:a whole float")
def test_no_expression_gets_a_wrong_digit():
    seen, outcomes = Counter(), Counter()
    for index in range(2_500):
        parts = Counter()
        if case := drawn(index, parts):
            function, expected = case
            try:
                found = certify(function, DIGITS, extra_digits=80)
            except CannotAnswer:
                outcomes["refused"] += 1
            else:
                assert Decimal(str(found)) == expected, index
                outcomes["right"] += 1
                seen += parts
    assert outcomes["right"] > 1_200 and outcomes["refused"] < outcomes["right"] / 6
    pairs = {(operation, order) for operation in BINARY for order in (1, -1)}
    assert set(seen) == {*UNARY, *pairs, *FOR_DECIMALS, *FOR_WHOLE_NUMBERS}
