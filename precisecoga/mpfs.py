"""Our values as mpmath numbers, and `digits` beside mpmath's own precision."""

import sys
import warnings
from decimal import Decimal
from typing import Any, TypeAlias

import mpmath

from precisecoga.basics.exact import to_digits
from precisecoga.basics.limits import DEFAULT_DIGITS
from precisecoga.basics.signatures import mpf
from precisecoga.errors import PrecisionWarning

Mpf: TypeAlias = Any
# None follows mpmath's working precision.
Digits: TypeAlias = int | None


class _Default(int):
    """Equal to the default number of digits, yet told apart from the same number written out."""


DEFAULT: int = _Default(DEFAULT_DIGITS)
_EXACT = "exact"


class _Whole(mpmath.mpf):  # type: ignore[misc]
    """A plain mpf is cut to the global precision when it is unpickled or copied."""

    __slots__ = ()

    def __reduce__(self) -> tuple[Any, ...]:
        return _restored, (*map(int, self._mpf_), _EXACT)

    if mpmath.mpf.__format__ is object.__format__:  # before mpmath 1.4

        def __format__(self, specification: str) -> str:
            if not specification:
                return str(self)
            if not (self and mpmath.isfinite(self)):
                return format(float(self), specification)
            # More digits than the mantissa has.
            return format(Decimal(mpmath.nstr(self, self._mpf_[3] + 20)), specification)


class RoundedMpf(_Whole):
    """A value that we return. Beside a ball, it stands for the result that it was rounded from."""

    __slots__ = ("_source",)
    # That result, or None if the value has no bound.
    _source: object

    def __reduce__(self) -> tuple[Any, ...]:
        return _restored, (*map(int, self._mpf_), self._source)


# Users know them as mpfs, in Python's messages too.
_Whole.__name__ = RoundedMpf.__name__ = "mpf"


def to_mpf(raw: tuple[int, ...], source: object = None) -> mpf:
    value = object.__new__(RoundedMpf)
    value._mpf_, value._source = raw, source
    return value


def exact_mpf(raw: tuple[int, ...]) -> mpf:
    value = object.__new__(_Whole)
    value._mpf_ = raw
    return value


def _restored(sign: int, mantissa: int, exponent: int, length: int, source: object = None) -> Mpf:
    """Users' pickles name this function."""
    raw = sign, mpmath.libmp.MPZ(mantissa), exponent, length
    return exact_mpf(raw) if source == _EXACT else to_mpf(raw, source)


def chosen_digits(digits: Digits) -> int:
    return to_digits(mpmath.mp.dps if digits is None else digits)


def digits_for_mpfs(digits: Digits) -> int:
    """An mpf prints at the global precision, and does not show where its right digits end."""
    if isinstance(digits, _Default) and mpmath.mp.dps > digits:
        message = (
            f"this value has {digits} digits, and mpmath is working with more; "
            "pass digits=None to follow mpmath's precision, or name the digits that you want"
        )
        warnings.warn(message, PrecisionWarning, stacklevel=callers_level())
    return chosen_digits(digits)


def callers_level() -> int:
    level, frame = 1, sys._getframe(1)
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("precisecoga."):
        level, frame = level + 1, frame.f_back
    return level
