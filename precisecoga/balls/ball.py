"""A number with a proved error bound, whose arithmetic refuses whatever would lose the proof."""

import operator
from collections.abc import Callable
from contextvars import ContextVar
from decimal import Decimal
from fractions import Fraction
from numbers import Rational
from typing import Any, NoReturn, TypeAlias

from flint import arb, fmpq, fmpz

from precisecoga.basics.exact import BITS_PER_DIGIT, to_exact
from precisecoga.basics.limits import DEFAULT_DIGITS
from precisecoga.basics.signatures import Real
from precisecoga.certified.balls import plus_or_minus, precision, rational, size_in_bits
from precisecoga.certified.settle import ball_of
from precisecoga.result import Result

Operand: TypeAlias = "Ball | Result | int | str | Fraction | Decimal"
Value: TypeAlias = Fraction | arb

# `certify` raises this until its result is settled.
working_digits = ContextVar("working_digits", default=DEFAULT_DIGITS + 10)
# A longer fraction becomes a ball, or else a long sum of fractions would take for ever.
_LONGEST_FRACTION = 8_000


def working_bits() -> int:
    return int(working_digits.get() * BITS_PER_DIGIT) + 24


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
        "a Ball is not. Write y.ball.cdf(x) in place of y.cdf(x); a parameter cannot be a ball"
    )
    _value: Value
    # What a result must say if it depends on this ball.
    _notes: frozenset[str]

    def __init__(self, value: Real) -> None:
        if isinstance(value, Ball):
            self._value, self._notes = value._value, value._notes
        elif isinstance(value, Result):
            self._value, self._notes = _of_result(value), frozenset(filter(None, [value.note]))
        else:
            self._value, self._notes = to_exact(value, "the number of a Ball"), frozenset()

    def __repr__(self) -> str:
        with precision(working_bits()):
            return f"<Ball {as_arb(self._value).str(20)}>"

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
        return _combined(operator.pow, other, self)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> "Ball":
        return self * -1

    def __pos__(self) -> "Ball":
        return self

    def __abs__(self) -> "Ball":
        if isinstance(self._value, Fraction):
            return -self if self._value < 0 else self
        return self._mapped(abs)

    def exp(self) -> "Ball":
        """The exponential."""
        return self._mapped(arb.exp)

    def expm1(self) -> "Ball":
        """exp(x) - 1, which needs no extra precision for a tiny x."""
        return self._mapped(arb.expm1)

    def log(self) -> "Ball":
        """The natural logarithm of a positive number."""
        return self._mapped(arb.log, "log needs a positive number", self._value <= 0)

    def log1p(self) -> "Ball":
        """log(1 + x) for x > -1, which needs no extra precision for a tiny x."""
        return self._mapped(arb.log1p, "log1p needs a number above -1", self._value <= -1)

    def sqrt(self) -> "Ball":
        """The square root of a number that is not negative."""
        return self._mapped(arb.sqrt, "sqrt needs a number that is not negative", self._value < 0)

    def lgamma(self) -> "Ball":
        """The logarithm of the gamma function at a positive number."""
        return self._mapped(arb.lgamma, "lgamma needs a positive number", self._value <= 0)

    def _mapped(
        self, function: Callable[[arb], arb], need: str = "", is_outside: bool = False
    ) -> "Ball":
        if is_outside:
            raise ValueError(f"{need}, not {self!r}")
        with precision(working_bits()):
            return made(function(as_arb(self._value)), self._notes)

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

        given = (operand(x) if isinstance(x, np.generic) else x for x in inputs)
        return getattr(ufunc, method)(*(np.asarray(x, dtype=object) for x in given), **options)


def made(value: Value, notes: frozenset[str]) -> Ball:
    """Call it at the working precision."""
    if isinstance(value, Fraction):
        if _length(value) > _LONGEST_FRACTION + 2 * working_bits():
            value = as_arb(value)
    elif value.is_exact() and value.is_finite() and abs(size_in_bits(value)) < _LONGEST_FRACTION:
        value = as_fraction(value)
    ball = object.__new__(Ball)
    ball._value, ball._notes = value, notes
    return ball


def as_arb(value: Value) -> arb:
    return arb(rational(value)) if isinstance(value, Fraction) else value


def as_fraction(exact: arb) -> Fraction:
    ratio = exact.fmpq()
    return Fraction(int(ratio.p), int(ratio.q))


def operand(value: object) -> Ball:
    """A binary fraction is refused: 0.3 and 1/3 are not the numbers that were meant."""
    if isinstance(value, Ball):
        return value
    if isinstance(value, Result | str | Rational | Decimal | fmpq | fmpz):
        return Ball(value)
    if not hasattr(value, "__float__") or hasattr(value, "__len__"):
        raise TypeError(
            f"a Ball or an exact number was expected, not {type(value).__name__}. "
            "For many numbers, use a NumPy array"
        )
    exact = to_exact(value, "a number beside a Ball")
    if exact.denominator != 1 or abs(exact) >= 2**53:
        raise TypeError(
            f"the {type(value).__name__} {value} has been rounded, so it cannot be part of a "
            f'proof. Write "{value}" for that decimal, Fraction(1, 3) for a fraction, '
            "y.ball.cdf(x) in place of y.cdf(x), or Ball(value) for exactly that binary number"
        )
    return Ball(exact)


def _of_result(result: Result) -> Value:
    mantissa, exponent, _, is_exact, _ = result._rounded
    if result.status != "certified":
        raise ValueError(f"a Ball needs a certified result, and {result!r} is not; use 'auto'")
    if result._rounded.is_infinite:
        raise ValueError(f"a Ball is finite, and this value is {result}")
    if is_exact and abs(exponent) < _LONGEST_FRACTION:
        return mantissa * Fraction(10) ** exponent
    with precision(mantissa.bit_length() + exponent.bit_length() + 32):
        return ball_of(result)


def _length(value: Fraction) -> int:
    return value.numerator.bit_length() + value.denominator.bit_length()


def _combined(operation: Callable[[Any, Any], Any], left: object, right: object) -> Ball:
    if getattr(left, "ndim", 0) or getattr(right, "ndim", 0):
        return NotImplemented  # type: ignore[no-any-return]  # an array does it entry by entry
    first, second = operand(left), operand(right)
    a, b, notes = first._value, second._value, first._notes | second._notes
    if operation is operator.truediv and b == 0:
        raise ZeroDivisionError("a Ball was divided by exactly 0")
    with precision(working_bits()):
        if operation is operator.pow:
            return made(_power(a, b), notes)
        if isinstance(a, Fraction) and isinstance(b, Fraction):
            return made(operation(a, b), notes)
        return made(operation(as_arb(a), as_arb(b)), notes)


def _power(base: Value, exponent: Value) -> Value:
    if base == 0 and exponent < 0:
        raise ZeroDivisionError("exactly 0 was raised to a negative power")
    if not (isinstance(exponent, Fraction) and exponent.denominator == 1):
        if base < 0:
            raise ValueError("a negative number needs an exactly whole exponent")
        return Fraction(0) if base == 0 and exponent > 0 else as_arb(base) ** as_arb(exponent)
    if isinstance(base, Fraction) and (_length(base) - 2) * abs(exponent) < _LONGEST_FRACTION:
        return base**exponent.numerator
    ball = as_arb(base)
    if ball.contains(0) and exponent > 0:  # Arb would give NaN
        return plus_or_minus(ball.abs_upper() ** fmpz(exponent.numerator))
    return ball ** fmpz(exponent.numerator)
