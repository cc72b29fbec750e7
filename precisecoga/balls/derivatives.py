"""A derivative, as a central difference whose error Cauchy's estimate bounds."""

import math
from collections.abc import Callable
from fractions import Fraction

from flint import acb, arb

from precisecoga.balls.attempts import record, traced, working_bits, working_digits, working_with
from precisecoga.balls.ball import Ball, Operand, as_arb, is_undecided, made, operand, undecided
from precisecoga.balls.certifying import changed
from precisecoga.balls.polydisc import centre_of
from precisecoga.balls.probes import Box, box, cause_of
from precisecoga.basics.exact import BITS_PER_DIGIT, to_count
from precisecoga.certified.arbs import plus_or_minus, precision

# The first disc is this many bits smaller than x, or more at a high precision.
_LEAST_SHRINKAGE = 24


def derivative(function: Callable[[Ball], Operand], x: Operand, order: int = 1) -> Ball:
    """The first or second derivative of a function at x, for use inside `certify`.

    The function takes a `Ball`. It may use the operations of balls, and a gamma sum's density,
    tails, their logarithms and losses, with that ball in x or in any parameter. Any other step
    raises `CannotAnswer`, and so does `certify` at a kink or a pole.

    Examples
    --------
    >>> from precisecoga import GammaSum, certify
    >>> def tail(a):
    ...     return GammaSum(shapes=[a, 2], scales=[4, "0.3"]).ball.logsf(2500)
    >>> print(certify(lambda: derivative(tail, "0.2"), 30))
    11.7281278381717914895671239737
    """
    order, point = to_count(order, "order", 1, 2), operand(x)
    if is_undecided(point):
        return point
    bits = int(working_digits.get() * BITS_PER_DIGIT)
    with precision(working_bits()):
        place = as_arb(point._value)
        centre = Fraction(0) if 0 in place else centre_of(point)
        offset = abs(place - as_arb(centre)).upper() if isinstance(point._value, arb) else arb(0)
    shrinkage = max(_LEAST_SHRINKAGE, bits // 8)
    with traced():  # the number of discs depends on the precision
        while True:
            radius = _unit(centre) / (1 << shrinkage)
            bound = _over_a_disc(function, centre, radius, shrinkage)
            if not is_undecided(bound) or shrinkage > bits // 2:
                break
            shrinkage *= 2
    if is_undecided(bound):
        return undecided(f"the function has no derivative at x, since {cause_of(bound)}")
    if not isinstance(bound, Box):
        record("a constant function")
        return made(Fraction(0), frozenset())
    step_bits = (bits + 16 + (order - 1) * shrinkage) // 2
    with working_with(math.ceil((bits + order * (shrinkage + step_bits)) / BITS_PER_DIGIT)):
        step = radius / (1 << step_bits)
        values = [operand(function(Ball(centre + k * step))) for k in (-1, 1, 0)[: order + 1]]
        if order == 1:
            quotient = (values[1] - values[0]) / (2 * step)
        else:
            quotient = (values[0] + values[1] - 2 * values[2]) / step**2
        if is_undecided(quotient):
            return quotient
        with precision(working_bits()):
            if not all(bound.numbers.real.overlaps(as_arb(value._value)) for value in values):
                raise changed()
            error = _error(order, bound.numbers.rad(), as_arb(radius), as_arb(step), offset)
            return made(as_arb(quotient._value) + error, quotient._notes | point._notes)


def _unit(centre: Fraction) -> Fraction:
    """A power of 2 near its size."""
    size = centre.numerator.bit_length() - centre.denominator.bit_length()
    return Fraction(2) ** size if centre else Fraction(1)


def _over_a_disc(
    function: Callable[[Ball], Operand], centre: Fraction, radius: Fraction, shrinkage: int
) -> Ball:
    with working_with(int(2 * shrinkage / BITS_PER_DIGIT)):
        with precision(working_bits()):
            around = plus_or_minus(as_arb(radius))
            disc = box(acb(as_arb(centre) + around, around))
        return operand(function(disc))


def _error(order: int, most: arb, radius: arb, step: arb, offset: arb) -> arb:
    """The function is within `most` of a constant, and x within `offset` of the disc's centre."""
    if not 2 * offset < radius:
        return arb.nan()
    of_the_step = order * most * step**2 / (radius**order * (radius**2 - step**2))
    of_the_offset = math.factorial(order + 1) * most * offset / (radius / 2) ** (order + 1)
    return plus_or_minus(of_the_step + of_the_offset)
