"""A number with a proved error bound, whose arithmetic refuses whatever would lose the proof."""

import operator
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from typing import Any, ClassVar, NoReturn, TypeAlias

from flint import arb, fmpz

from precisecoga.balls.attempts import record, working_bits
from precisecoga.balls.operands import LONGEST_FRACTION, Value, as_written, check_operand, read
from precisecoga.basics import limits
from precisecoga.basics.exact import BITS_PER_DIGIT, has_masked_entry
from precisecoga.basics.signatures import Real
from precisecoga.certified import work
from precisecoga.certified.arbs import (
    exact_fraction,
    plus_or_minus,
    precision,
    rational,
    size_in_bits,
)
from precisecoga.result import Result

Operand: TypeAlias = "Ball | Result | int | str | Fraction | Decimal"

# Where the functions' domains begin.
LEAST_ARGUMENTS = {"log": 0, "sqrt": 0, "lgamma": 0, "digamma": 0, "log1p": -1}
# The Python around one operation.
_SECONDS_AN_OPERATION = 1.5e-5


class Ball:
    """A real number that is known to lie within a proved bound. Use it inside `certify`.

    It has `+ - * / **` and `abs`, with whole numbers, text, fractions, decimals and certified
    results. Rational numbers stay exact. It has no float, no truth value and no order.

    Parameters
    ----------
    value : number, Result or Ball
        Text is an exact decimal or fraction, and a float its exact binary value.

    Examples
    --------
    >>> from precisecoga import certify
    >>> print(certify(lambda: Ball(2).log() * "0.3", digits=20))
    0.20794415416798359283
    """

    __slots__ = ("_notes", "_value")
    _advice_for_an_argument = (
        "a Ball is not. Write y.ball.cdf(x) in place of y.cdf(x). A parameter may be an exact "
        "ball, and any ball may stand in the lists of a GammaSum's shapes, scales or rates"
    )
    # Whether it is one of the stand-ins with which `derivative` and `expect` bound a function.
    _is_probe: ClassVar[bool] = False
    _value: Value
    # What a result must say if it depends on this ball; of an undecided ball, why it is so.
    _notes: frozenset[str]

    def __new__(cls, value: Real = 0) -> "Ball":  # an old pickle gives no value
        return value if isinstance(value, Ball) and value._is_probe else object.__new__(cls)

    def __init__(self, value: Real) -> None:
        if isinstance(value, Ball):
            self._value, self._notes = value._value, value._notes
        else:
            self._value, self._notes = read(value)

    @staticmethod
    def pi() -> "Ball":
        """The number pi."""
        with precision(working_bits()):
            return made(arb.pi(), frozenset())

    @property
    def _is_exact(self) -> bool:
        return not self._notes and fraction_in(self) is not None

    def _as_a_parameter(self) -> object:
        """Its fraction if it is exact, and else itself, which is then refused."""
        return self._value if self._is_exact or self._is_probe else self

    def __repr__(self) -> str:
        with precision(working_bits()):
            return f"<Ball {as_arb(self._value).str(20)}>"

    def __reduce__(self) -> tuple[Any, ...]:
        value = self._value
        if isinstance(value, Fraction):
            return _restored, (value, self._notes)
        parts = [part.man_exp() for part in (value.mid(), value.rad())] if value.is_finite() else []
        return _restored, ([(int(m), int(e)) for m, e in parts], self._notes)

    def __format__(self, specification: str) -> str:
        if specification:
            raise TypeError("a Ball has no settled digits; format the result of certify instead")
        return repr(self)

    def __add__(self, other: Operand) -> "Ball":
        return _combined(operator.add, self, other)

    def __sub__(self, other: Operand) -> "Ball":
        return _combined(operator.sub, self, other)

    def __rsub__(self, other: Operand) -> "Ball":
        return _combined(operator.sub, other, self)

    def __mul__(self, other: Operand) -> "Ball":
        return _combined(operator.mul, self, other)

    def __truediv__(self, other: Operand) -> "Ball":
        return _combined(operator.truediv, self, other)

    def __rtruediv__(self, other: Operand) -> "Ball":
        return _combined(operator.truediv, other, self)

    def __pow__(self, other: Operand) -> "Ball":
        return _combined(operator.pow, self, other)

    def __rpow__(self, other: Operand) -> "Ball":
        return _combined(operator.pow, as_written(other), self)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> "Ball":
        return self * -1

    def __pos__(self) -> "Ball":
        return self

    def __abs__(self) -> "Ball":
        if isinstance(self._value, Fraction):
            return -self if self._value < 0 else self
        return self._mapped("__abs__")

    def exp(self) -> "Ball":
        """The exponential."""
        return self._mapped("exp")

    def expm1(self) -> "Ball":
        """exp(x) - 1, which needs no extra precision for a tiny x."""
        return self._mapped("expm1")

    def log(self) -> "Ball":
        """The natural logarithm of a positive number."""
        return self._mapped("log")

    def log1p(self) -> "Ball":
        """log(1 + x) for x > -1, which needs no extra precision for a tiny x."""
        return self._mapped("log1p")

    def sqrt(self) -> "Ball":
        """The square root of a number that is not negative."""
        return self._mapped("sqrt")

    def lgamma(self) -> "Ball":
        """The logarithm of the gamma function at a positive number."""
        return self._mapped("lgamma")

    def digamma(self) -> "Ball":
        """The derivative of `lgamma` at a positive number."""
        return self._mapped("digamma")

    def erf(self) -> "Ball":
        """The error function."""
        return self._mapped("erf")

    def erfc(self) -> "Ball":
        """1 - erf(x), which needs no extra precision for a large x."""
        return self._mapped("erfc")

    def _mapped(self, name: str) -> "Ball":
        if name == "sqrt" and self._value < 0:
            raise ValueError(f"sqrt needs a number that is not negative, not {self!r}")
        if name != "sqrt" and name in LEAST_ARGUMENTS and self._value <= LEAST_ARGUMENTS[name]:
            need = "a number above -1" if LEAST_ARGUMENTS[name] else "a positive number"
            raise ValueError(f"{name} needs {need}, not {self!r}")
        if is_undecided(self):
            return self
        work.spend(work.logarithm_seconds(working_bits()) / 4)
        with precision(working_bits()):
            return made(getattr(as_arb(self._value), name)(), self._notes)

    def _combined(
        self, operation: Callable[[Any, Any], Any], first: "Ball", second: "Ball"
    ) -> "Ball":
        """Of two decided balls. One of them is this one, and so is a probe if either is."""
        a, b, notes = first._value, second._value, first._notes | second._notes
        with precision(working_bits()):
            if operation is operator.pow:
                return _power(a, b, notes)
            if isinstance(a, Fraction) and isinstance(b, Fraction):
                return made(operation(a, b), notes)
            return made(operation(as_arb(a), as_arb(b)), notes)

    def __float__(self, *_: object) -> NoReturn:
        raise TypeError(
            "a Ball has no float, since that would lose its proof. In place of math or mpmath, "
            "write ball.exp(), ball.log() and so on; in place of y.cdf(ball), write "
            "y.ball.cdf(ball). To see its digits, return it from the function that certify calls"
        )

    __int__ = __round__ = _mpmath_ = __float__

    def __bool__(self, *_: object) -> NoReturn:
        raise TypeError(
            "a Ball cannot be compared, since its bound may hold both answers. To branch, test "
            "exact inputs, or the sign of float(certify(lambda: a - b))"
        )

    __lt__ = __le__ = __gt__ = __ge__ = __eq__ = __ne__ = __floordiv__ = __mod__ = __bool__
    __hash__ = None  # type: ignore[assignment]

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **options: Any) -> Any:
        """NumPy then calls our own operators, entry by entry."""
        import numpy as np

        if any(map(has_masked_entry, inputs)):
            raise TypeError("this would show masked entries; write array.compressed() in its place")
        given = (operand(x) if isinstance(x, np.generic) else x for x in inputs)
        return getattr(ufunc, method)(*(np.asarray(x, dtype=object) for x in given), **options)


def made(value: Value, notes: frozenset[str]) -> Ball:
    """Call it at the working precision."""
    record("an operation")
    work.spend(_SECONDS_AN_OPERATION + work.multiplication_seconds(working_bits()))
    if isinstance(value, Fraction):
        if _length(value) > LONGEST_FRACTION + 2 * working_bits():
            value = as_arb(value)
    elif not value.is_finite():
        return undecided()
    elif value.is_exact() and abs(size_in_bits(value)) < LONGEST_FRACTION:
        value = exact_fraction(value)
    return _restored(value, notes)


def undecided(*causes: str) -> Ball:
    """It may be any number or none, so `certify` tries again with more digits."""
    return _restored(arb.nan(), frozenset(causes))


def fraction_in(ball: Ball) -> Fraction | None:
    """Its value, if that is exact. A probe has none."""
    return ball._value if not ball._is_probe and isinstance(ball._value, Fraction) else None


def is_undecided(ball: Ball) -> bool:
    return not ball._is_probe and isinstance(ball._value, arb) and not ball._value.is_finite()


def _restored(value: Value | list[tuple[int, int]], notes: frozenset[str]) -> Ball:
    """Users' pickles name this function. They hold an arb as its midpoint and its radius."""
    ball = object.__new__(Ball)
    if isinstance(value, list):
        value = arb(*value) if value else arb.nan()
    ball._value, ball._notes = value, notes
    return ball


def as_arb(value: Value) -> arb:
    return arb(rational(value)) if isinstance(value, Fraction) else value


def operand(value: object) -> Ball:
    if isinstance(value, Ball):
        return value
    check_operand(value)
    return _restored(*read(value))


def _length(value: Fraction) -> int:
    return value.numerator.bit_length() + value.denominator.bit_length()


def _combined(operation: Callable[[Any, Any], Any], left: object, right: object) -> Ball:
    if getattr(left, "ndim", 0) or getattr(right, "ndim", 0):
        return NotImplemented  # type: ignore[no-any-return]  # an array does it entry by entry
    first, second = operand(left), operand(right)
    if operation is operator.truediv and not second._is_probe and second._value == 0:
        raise ZeroDivisionError("a Ball was divided by exactly 0")
    if is_undecided(first) or is_undecided(second):
        return first if is_undecided(first) else second
    return (first if first._is_probe else second)._combined(operation, first, second)


def _power(base: Value, exponent: Value, notes: frozenset[str]) -> Ball:
    if base == 0 and exponent < 0:
        raise ZeroDivisionError("exactly 0 was raised to a negative power")
    if isinstance(exponent, Fraction) and exponent.denominator == 1:
        return made(_whole_power(base, exponent.numerator), notes)
    if base < 0:
        need = "a negative number needs an exactly whole exponent"
        if isinstance(exponent, arb) and exponent.contains_integer():
            return undecided(need)
        raise ValueError(need)
    work.spend(work.logarithm_seconds(working_bits()) / 2)
    is_zero = base == 0 and exponent > 0
    return made(Fraction(0) if is_zero else as_arb(base) ** as_arb(exponent), notes)


def _whole_power(base: Value, exponent: int) -> Value:
    if isinstance(base, Fraction) and (_length(base) - 2) * abs(exponent) < LONGEST_FRACTION:
        return base**exponent
    # Each bit of the exponent costs one of the result.
    spare = min(exponent.bit_length(), int(limits.MAX_DIGITS * BITS_PER_DIGIT) + 8)
    with precision(working_bits() + spare):
        ball = as_arb(base)
        if ball.contains(0) and exponent > 0:  # Arb would give NaN
            return plus_or_minus(ball.abs_upper() ** fmpz(exponent))
        return ball ** fmpz(exponent)
