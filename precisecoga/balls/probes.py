"""Balls that stand for many numbers at once, to bound a caller's function. Users never see one.

A probe has no real value. So whatever has no rule for it refuses, when it asks for that value.
"""

import operator
from collections.abc import Callable
from fractions import Fraction
from typing import Any, NoReturn

from flint import acb, arb

from precisecoga.balls.attempts import working_bits
from precisecoga.balls.ball import (
    LEAST_ARGUMENTS,
    Ball,
    as_arb,
    fraction_in,
    is_undecided,
    undecided,
)
from precisecoga.certified.arbs import exact_fraction, plus_or_minus, precision
from precisecoga.errors import CannotAnswer

_Operation = Callable[[Any, Any], Any]
_UP_TO_1 = arb(0.5, 0.5)
# log t is at most a constant times this power of t.
_POWER_OF_A_LOGARITHM = Fraction(1, 128)
# Of the monotonic functions, at minus and plus infinity.
_LIMITS = {"exp": (0, None), "expm1": (-1, None), "erf": (-1, 1), "erfc": (2, 0)}


class Probe(Ball):
    __slots__ = ()
    _is_probe, _notes = True, frozenset()

    def __init__(self, *_: object) -> None:
        """`Ball(probe)` is that probe again."""

    @property
    def _value(self) -> NoReturn:  # type: ignore[override]
        raise CannotAnswer(
            "derivative and expect cannot follow their variable through this step. They follow "
            "the operations of a Ball, but not root, infinite_sum, certify or each other. "
            "derivative also follows the parameters and the x of a GammaSum's density, tails and "
            "losses, but not a quantile or another family"
        )

    def __repr__(self) -> str:
        return "<Ball that stands for a range of numbers>"


class Box(Probe):
    """A rectangle of complex numbers. Whatever gives a finite one is analytic on it."""

    __slots__ = ("numbers",)
    numbers: acb

    def __abs__(self) -> Ball:
        if self.numbers.real > 0:
            return self
        return -self if self.numbers.real < 0 else undecided("abs has a kink there")

    def _mapped(self, name: str) -> Ball:
        if name in LEAST_ARGUMENTS and not self.numbers.real > LEAST_ARGUMENTS[name]:
            return undecided(f"the argument of {name} reaches {LEAST_ARGUMENTS[name]} there")
        with precision(working_bits()):
            return box(getattr(self.numbers, name)())

    def _combined(self, operation: _Operation, first: Ball, second: Ball) -> Ball:
        with precision(working_bits()):
            if operation is not operator.pow:
                return box(operation(numbers_of(first), numbers_of(second)))
            if (exponent := fraction_in(second)) is not None and exponent.denominator == 1:
                return box(numbers_of(first) ** exponent.numerator)
        return (second * first.log()).exp()


def box(numbers: acb) -> Ball:
    if not numbers.is_finite():
        return undecided("a divisor reaches 0 there, or a value is vast")
    made = object.__new__(Box)
    made.numbers = numbers
    return made


def numbers_of(ball: Ball) -> acb:
    """Call it at the working precision."""
    return ball.numbers if isinstance(ball, Box) else acb(as_arb(ball._value))


class Growth(Probe):
    """A function of t >= 1 whose every value is c * t**power, for some c in `factor`."""

    __slots__ = ("factor", "power")
    factor: arb
    power: Fraction

    def __abs__(self) -> Ball:
        with precision(working_bits()):
            return growth(abs(self.factor), self.power)

    def as_multiple_of(self, power: Fraction) -> arb:
        """The factor that goes with a power which is no lower than its own."""
        return self.factor if power == self.power else self.factor * _UP_TO_1

    def _mapped(self, name: str) -> Ball:
        with precision(working_bits()):
            if name == "sqrt":
                return self._raised(Ball("0.5"))
            if name == "log" and self.power:
                return self._logarithm()
            if self.power <= 0 and name in _LIMITS:
                return growth(getattr(self.as_multiple_of(Fraction(0)), name)())
            if name in _LIMITS:
                return self._to_its_limits(name)
            return self._with_an_edge(name)

    def _with_an_edge(self, name: str) -> Ball:
        if (
            self.power <= 0
            and (bounded := self.as_multiple_of(Fraction(0))) > LEAST_ARGUMENTS[name]
        ):
            return growth(getattr(bounded, name)())
        if not (self.power and self.factor > 0):
            return undecided(f"the argument of {name} may reach {LEAST_ARGUMENTS[name]}")
        if name == "log1p":
            return (1 + self).log()
        if self.power < 0:
            shifted = (1 + self)._mapped(name)
            return shifted - (self.log() if name == "lgamma" else 1 / self)
        if not self.factor > 1:
            return undecided(f"the argument of {name} may be below 1")
        # From 1 on, lgamma(u) and digamma(u) are both at most u**2 in size.
        return growth(plus_or_minus(self.factor**2), 2 * self.power)

    def _logarithm(self) -> Ball:
        if not self.factor > 0:
            return undecided("the argument of log may reach 0")
        most = 1 / (as_arb(_POWER_OF_A_LOGARITHM) * arb.const_e())
        of_t = growth(as_arb(self.power) * most * _UP_TO_1, _POWER_OF_A_LOGARITHM)
        return growth(self.factor.log()) + of_t

    def _to_its_limits(self, name: str) -> Ball:
        values = getattr(self.factor, name)()
        reaches = (not self.factor >= 0, not self.factor <= 0)
        for limit, is_reached in zip(_LIMITS[name], reaches, strict=True):
            if is_reached and limit is None:
                return undecided(f"{name} may grow faster than any power")
            values = values.union(limit) if is_reached else values
        return growth(values)

    def _raised(self, exponent: Ball) -> Ball:
        exact = fraction_in(exponent)
        if exact is not None and exact.denominator == 1:
            if exact > 0 and 0 in self.factor:  # Arb would give NaN
                return growth(
                    plus_or_minus(self.factor.abs_upper() ** int(exact)), self.power * exact
                )
            return growth(self.factor ** int(exact), self.power * exact)
        if not self.factor > 0:
            return undecided("the base of a power or a root may reach 0")
        factor = self.factor ** as_arb(exponent._value)
        if exact is not None or not self.power:
            return growth(factor, self.power * (exact or 0))
        highest = exact_fraction((as_arb(self.power) * as_arb(exponent._value)).upper())
        return growth(factor * _UP_TO_1, highest)

    def _combined(self, operation: _Operation, first: Ball, second: Ball) -> Ball:
        with precision(working_bits()):
            if operation is operator.pow:
                return (second * first.log()).exp() if second._is_probe else self._raised(second)
            a, b = growth_of(first), growth_of(second)
            if operation in (operator.add, operator.sub):
                # An exact 0 has every power.
                power = max([g.power for g in (a, b) if not g.factor.is_zero()], default=a.power)
                return growth(operation(a.as_multiple_of(power), b.as_multiple_of(power)), power)
            power = a.power + b.power if operation is operator.mul else a.power - b.power
            return growth(operation(a.factor, b.factor), power)


def growth(factor: arb, power: Fraction = Fraction(0)) -> Ball:
    if not factor.is_finite():
        return undecided("a divisor may reach 0")
    made = object.__new__(Growth)
    made.factor, made.power = factor, power
    return made


def growth_of(ball: Ball) -> Growth:
    """Of a ball that is not undecided. Call it at the working precision."""
    found = ball if isinstance(ball, Growth) else growth(as_arb(ball._value))
    assert isinstance(found, Growth)
    return found


def cause_of(ball: Ball) -> str:
    """Why a ball is undecided, or else ""."""
    return ("; ".join(sorted(ball._notes)) or "a value is undefined") if is_undecided(ball) else ""
