"""Numbers out: a rounded value, and what can be said for it."""

import re
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, Literal, TypeAlias

import mpmath
from mpmath import libmp

from precisecoga.basics.exact import Point
from precisecoga.basics.formatting import formatted
from precisecoga.basics.signatures import mpf
from precisecoga.errors import CannotAnswer
from precisecoga.mpfs import exact_mpf, to_mpf
from precisecoga.rounding import Rounded, decimal_text, power_of_ten, round_exact, short_text

Status: TypeAlias = Literal["certified", "estimate", "approximation", "partial sum"]

CLOSED_FORM = "closed-form"
_HALFWAY_NOTE = "within 2^-100 ULP of the midpoint of two doubles; the double is the even one"
_PARTIAL_SUM_NOTE = re.compile(r"terms 0\.\.(\d+)")
_GUARD_BITS = 64
_ONE = libmp.MPZ(1)


@dataclass(frozen=True, slots=True, repr=False)
class Result:
    """A value rounded to `digits` significant digits. Results come from `evaluate`.

    `str(result)` is its decimal text, and `float(result)` the double nearest to the unrounded
    value. A format such as ``f"{result:.30e}"`` uses no float, and raises `CannotAnswer` if it
    asks for digits that the result does not settle.

    Attributes
    ----------
    digits : int
        The significant digits that were asked for.
    method : str
        How it was computed.
    status : str
        "certified": every digit is proved. "estimate": an exact formula with guard digits, but
        no proof. "approximation": it may be far from the truth. "partial sum": a series that
        was cut where the caller asked.
    note : str
        A remark, such as what a repair changed.

    Examples
    --------
    >>> from precisecoga import GammaSum
    >>> y = GammaSum(shapes=1, scales=2)
    >>> result = y.evaluate("sf", 2, digits=8)
    >>> str(result), f"{result:.2f}", result.status
    ('0.36787944', '0.37', 'certified')
    """

    _rounded: Rounded
    digits: int
    method: str
    status: Status = "certified"
    note: str = ""
    _is_bounded: bool = field(default=True, kw_only=True)
    # (mantissa, exponent) of the error bound, where that is more than the final rounding.
    _wider_bound: tuple[int, int] | None = field(default=None, kw_only=True)

    _advice_for_an_argument: ClassVar[str] = (
        "a Result is rounded. Write str(result) for its decimal, or keep the proof with "
        "certify(lambda: y.ball.cdf(y.ball.ppf(p)))"
    )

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
    def value(self) -> mpf:
        """The decimal text as an `mpmath.mpf`, with guard bits, whatever `mp.prec` is."""
        mantissa, exponent, double, *_ = self._rounded
        if not mantissa and double:
            infinity: mpf = mpmath.inf if double > 0 else mpmath.ninf
            return infinity
        return to_mpf(_binary(mantissa, exponent)[0], self)

    @property
    def error_bound(self) -> "mpf | None":
        """How far the truth can be from `value` or from the text. None where nothing bounds it."""
        bound = self._text_bound()
        if bound is None:
            return None
        total = _binary(*self._rounded[:2])[1]
        for part in _binary(*bound):
            total = libmp.mpf_add(total, part, 53, libmp.round_ceiling)
        return exact_mpf(total)

    @property
    def terms(self) -> int | None:
        """For a partial sum, the index of its last term. The first has the index 0."""
        found = _PARTIAL_SUM_NOTE.match(self.note)  # pickles of every release have the note
        return int(found[1]) if found else None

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


def lasting_notes(result: Result) -> frozenset[str]:
    """What also holds for a number that is computed from this one."""
    note = result.note.replace(f"{_HALFWAY_NOTE}; ", "").removesuffix(_HALFWAY_NOTE)
    return frozenset([note] if note else [])


def with_note(outcome: Outcome, note: str) -> Outcome:
    if not (note and isinstance(outcome, Result)):
        return outcome
    return replace(outcome, note="; ".join(filter(None, (outcome.note, note))))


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
