"""Numbers out: a rounded value, and what can be said for it."""

from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

import mpmath
from mpmath import libmp

from precisecoga.basics.exact import Point
from precisecoga.errors import CannotAnswer
from precisecoga.formatting import formatted
from precisecoga.mpfs import Mpf, to_mpf
from precisecoga.rounding import Rounded, decimal_text, power_of_ten, round_exact, short_text

Status: TypeAlias = Literal["certified", "estimate", "approximation", "partial sum"]

CLOSED_FORM = "closed-form"
_HALFWAY_NOTE = "within 2^-100 ULP of the midpoint of two doubles; the double is the even one"
_GUARD_BITS = 64
_ONE = libmp.MPZ(1)


@dataclass(frozen=True, slots=True, repr=False)
class Result:
    """A value rounded to `digits` significant digits.

    `str(result)` is its decimal text, and `float(result)` the double nearest to the unrounded
    value. `status` says how far to trust it:

    - "certified": rounding and truncation are both enclosed, so every digit is right;
    - "estimate": an exact formula in floating point with guard digits, without a proof;
    - "approximation": the digits of an approximation, which may be far from the truth;
    - "partial sum": the digits of a series cut where the caller asked.

    Results come from `evaluate`; the constructor is private.
    """

    _rounded: Rounded
    digits: int
    method: str
    status: Status = "certified"
    note: str = ""
    _is_bounded: bool = field(default=True, kw_only=True)
    # (mantissa, exponent) of the error bound, where that is more than the final rounding.
    _wider_bound: tuple[int, int] | None = field(default=None, kw_only=True)

    def __str__(self) -> str:
        mantissa, exponent, double, is_exact, _ = self._rounded
        if self._rounded.is_infinite:
            return str(double)
        return short_text(mantissa, exponent) if is_exact else decimal_text(mantissa, exponent)

    def __float__(self) -> float:
        return self._rounded.double

    def __format__(self, specification: str) -> str:
        return formatted(self._rounded, str(self), specification)

    def __repr__(self) -> str:
        return f"<Result {self} ({self.status}, {self.method})>"

    @property
    def value(self) -> Mpf:
        """The decimal text as an `mpmath.mpf`, with guard bits, whatever `mp.prec` is."""
        mantissa, exponent, double, *_ = self._rounded
        if not mantissa and double:
            return mpmath.inf if double > 0 else mpmath.ninf
        return to_mpf(_binary(mantissa, exponent)[0])

    @property
    def error_bound(self) -> Mpf | None:
        """How far the truth can be from `value` or from the text. None where nothing bounds it."""
        bound = self._text_bound()
        if bound is None:
            return None
        total = _binary(*self._rounded[:2])[1]
        for part in _binary(*bound):
            total = libmp.mpf_add(total, part, 53, libmp.round_ceiling)
        return to_mpf(total)

    def _text_bound(self) -> tuple[int, int] | None:
        if not self._is_bounded:
            return None
        if self._wider_bound:
            return self._wider_bound
        return (0, 0) if self._rounded.is_exact else (5, self._rounded.exponent - 1)


Outcome: TypeAlias = Result | CannotAnswer


def exact_result(value: Point, digits: int) -> Result:
    return Result(round_exact(value, digits), digits, CLOSED_FORM)


def note_on(rounded: Rounded) -> str:
    return _HALFWAY_NOTE if rounded.is_halfway else ""


def answered(outcome: Outcome) -> Result:
    if isinstance(outcome, CannotAnswer):
        raise outcome
    return outcome


def bound_text(result: Result) -> str:
    """The error bound of the decimal text, as a table shows it."""
    bound = result._text_bound()
    return "" if bound is None else short_text(*bound)


def _binary(mantissa: int, exponent: int) -> tuple[Any, Any]:
    """mantissa * 10**exponent as a raw mpf, and a bound on the error of that conversion."""
    precision = mantissa.bit_length() + _GUARD_BITS
    if 0 <= exponent <= 2_000 or not mantissa:
        return libmp.from_int(mantissa * power_of_ten(max(exponent, 0))), libmp.fzero
    if -20_000 <= exponent < 0:
        denominator = power_of_ten(-exponent)
        shift = denominator.bit_length() + _GUARD_BITS
        quotient, rest = divmod(mantissa << shift, denominator)
        return libmp.from_man_exp(quotient, -shift), (0, _ONE, -shift, 1) if rest else libmp.fzero
    low, high = (
        libmp.mpf_mul(
            libmp.from_int(mantissa), libmp.mpf_pow_int(libmp.ften, exponent, precision, direction)
        )
        for direction in (libmp.round_floor, libmp.round_ceiling)
    )
    return low, libmp.mpf_abs(libmp.mpf_sub(high, low))
