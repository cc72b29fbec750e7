"""Whether an mpmath value vouches for a printed one.

It reads and rounds with the decimal module, so that a fault in our own rounding cannot pass.
"""

import decimal
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction

import mpmath

from precisecoga.basics.exact import Point
from precisecoga.basics.functions import Described, Kind, described
from precisecoga.mpfs import Mpf
from precisecoga.result import Result

# The unrounded value of a function at a point, to some digits.
Formula = Callable[[str, Point, int], Mpf]

_GUARD_DIGITS = 20
# The decimal module stops near 10**18. Past this, the printed power of ten is divided out first.
_LARGEST_EXPONENT = 10**15


def read(text: str) -> Point:
    value = Decimal(text)
    return Fraction(value) if value.is_finite() else float(value)


def agrees(formula: Formula, function: str, x: Point, result: Result) -> bool:
    """The same decimal and the same double."""
    found = formula(function, x, max(result.digits, 17))
    significand, _, exponent = str(result).partition("e")
    if abs(int(exponent or 0)) > _LARGEST_EXPONENT:
        with mpmath.workdps(result.digits + 2 * _GUARD_DIGITS + len(exponent)):
            scaled = mpmath.mpf(found) / mpmath.mpf(10) ** int(exponent)
        return _context(result.digits).plus(_decimal(scaled, result.digits)) == Decimal(significand)
    value = _decimal(found, result.digits)
    is_same_text = _context(result.digits).plus(value) == Decimal(str(result))
    return is_same_text and float(value) == float(result)


def brackets(formula: Formula, function: str, p: Fraction, result: Result) -> bool:
    """Whether the formula's tail crosses p among the numbers that round to this quantile."""
    asked = described(function)
    tail, level = _compared(asked, p)
    low, high = _beside(formula, tail.name, result)
    return low < level < high if tail.kind is Kind.LOWER else low > level > high


def brackets_a_count(formula: Formula, function: str, p: Fraction, result: Result) -> bool:
    """The same for a count. The formula takes n in place of x."""
    (tail, level), n = _compared(described(function), p), Fraction(str(result))
    here = _decimal(formula(tail.name, n, _GUARD_DIGITS), _GUARD_DIGITS)
    is_lower = tail.kind is Kind.LOWER
    if (
        n
        and (_decimal(formula(tail.name, n - 1, _GUARD_DIGITS), _GUARD_DIGITS) >= level) == is_lower
    ):
        return False
    return here >= level if is_lower else here <= level


def solves(formula: Formula, function: str, p: Fraction, result: Result) -> bool:
    """The same for a solution. The formula takes the unknown parameter in place of x."""
    tail, level = _compared(described(function), p)
    if not result.value:  # no parameter lies below it, so the tail there must be the probability
        found = Fraction(_decimal(formula(tail.name, Fraction(0), result.digits), result.digits))
        return bool(abs(found - level) * 10**result.digits <= level)
    ends = _beside(formula, tail.name, result, _GUARD_DIGITS)
    return min(ends) < level < max(ends)


def _compared(function: Described, p: Fraction) -> tuple[Described, Fraction]:
    """The function whose value has all the digits of p: its logarithm, or the smaller tail."""
    tail = described(f"log{function.base.value}" if function.takes_log else function.base.value)
    return (tail.mirrored(), 1 - p) if 2 * p > 1 else (tail, p)


def _beside(formula: Formula, tail: str, result: Result, more: int = 0) -> list[Decimal]:
    """The tail at both ends of the numbers that round to the result."""
    short, value = _context(result.digits), Decimal(str(result))
    wide, digits = _context(result.digits + 2), result.digits + 15 + more
    if value:
        neighbours = (short.next_minus(value), short.next_plus(value))
        ends = [Fraction(wide.divide(wide.add(value, other), 2)) for other in neighbours]
    else:  # 0 has no neighbours, so it is confirmed to as many decimal places
        ends = [Fraction(side, 10**result.digits) for side in (-1, 1)]
    return [_decimal(formula(tail, end, digits), digits) for end in ends]


def _context(digits: int) -> decimal.Context:
    return decimal.Context(digits, decimal.ROUND_HALF_EVEN, decimal.MIN_EMIN, decimal.MAX_EMAX)


def _decimal(value: Mpf, digits: int) -> Decimal:
    sign, mantissa, exponent, _ = value._mpf_
    if not mantissa:
        return Decimal(float(value))
    wide = _context(digits + 2 * _GUARD_DIGITS)
    return wide.multiply(int(-mantissa if sign else mantissa), wide.power(2, int(exponent)))
