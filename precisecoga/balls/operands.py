"""What may stand beside a ball, and the exact number or the enclosure that it stands for."""

import sys
import traceback
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal
from fractions import Fraction
from numbers import Rational
from types import FrameType
from typing import NamedTuple, TypeAlias

from flint import arb, fmpq, fmpz

from precisecoga.balls.attempts import record
from precisecoga.basics.exact import to_double, to_exact
from precisecoga.certified.arbs import precision
from precisecoga.certified.settle import ball_of
from precisecoga.errors import CannotAnswer, PrecisionWarning
from precisecoga.mpfs import RoundedMpf, callers_level
from precisecoga.result import Result, lasting_notes

Value: TypeAlias = Fraction | arb

# A longer fraction becomes a ball, or else a long sum of fractions would take for ever.
LONGEST_FRACTION = 8_000

_WHOLE_FLOAT = (
    "a whole float beside a Ball was taken as exact, but rounding makes whole floats too: "
    "1 - 1e-18 is 1.0, and math.exp(-800) is 0.0. Write 2 in place of 2.0, Ball(-800).exp() in "
    "place of math.exp(-800), or Ball(value) for exactly that binary number"
)


class Reading(NamedTuple):
    value: Value
    # What a result must say if it depends on this value.
    notes: frozenset[str] = frozenset()


def read(value: object) -> Reading:
    """A number of ours keeps its bound. Any other is exact, and a float is its binary value."""
    if isinstance(value, Result):
        return _of_result(value)
    if isinstance(value, RoundedMpf):
        if not isinstance(source := value._source, Result):
            raise ValueError(
                f"the mpf {value} is rounded, and has no proved bound. Compute it by y.ball inside "
                "the function, or give its decimal as text"
            )
        return _of_result(source)
    exact = to_exact(value, "the number of a Ball")
    record(exact.as_integer_ratio())
    return Reading(exact)


def check_operand(value: object) -> None:
    """A binary fraction is refused: 0.3 and 1/3 are not the numbers that were meant."""
    if isinstance(value, Result | RoundedMpf | str | Rational | Decimal | fmpq | fmpz):
        return
    if not hasattr(value, "__float__") or hasattr(value, "__len__"):
        raise TypeError(
            f"a Ball or an exact number was expected, not {type(value).__name__}. "
            "For many numbers, use a NumPy array"
        )
    exact = to_exact(value, "a number beside a Ball")
    if exact.denominator != 1 or abs(exact) >= 2**53:
        raise TypeError(
            f"the {type(value).__name__} {value} may be a rounded number, so it cannot be part of "
            f'a proof. Write "{value}" for that decimal, Fraction(1, 3) for a fraction, '
            "y.ball.cdf(x) in place of y.cdf(x), or Ball(value) for exactly that binary number"
        )
    warnings.warn(_WHOLE_FLOAT, PrecisionWarning, stacklevel=callers_level())


def as_written(base: object) -> object:
    """The base of a power. Python 3.11 turns a Fraction into a float before we are asked."""
    frame: FrameType | None = sys._getframe() if isinstance(base, float) else None
    while frame:
        if frame.f_code is Fraction.__pow__.__code__:
            fraction = frame.f_locals[frame.f_code.co_varnames[0]]
            return fraction if to_double(fraction) == base else base
        frame = frame.f_back
    return base


@contextmanager
def refusing_vast_bases() -> Iterator[None]:
    """A Fraction that no float holds overflows in Python's own power, before we are asked."""
    try:
        yield
    except OverflowError as error:
        for frame, _ in traceback.walk_tb(error.__traceback__):
            if frame.f_code is Fraction.__pow__.__code__:
                raise CannotAnswer(
                    "Python turns the Fraction in Fraction ** x into a float, and this one is too "
                    "large for that. Write Ball(fraction) ** x"
                ) from None
        raise


def _of_result(result: Result) -> Reading:
    mantissa, exponent, _, is_exact, _ = result._rounded
    if result.status != "certified":
        raise ValueError(f"a Ball needs a certified result, and {result!r} is not; use 'auto'")
    if result._rounded.is_infinite:
        raise ValueError(f"a Ball is finite, and this value is {result}")
    if is_exact and abs(exponent) < LONGEST_FRACTION:
        return Reading(mantissa * Fraction(10) ** exponent, lasting_notes(result))
    with precision(mantissa.bit_length() + exponent.bit_length() + 32):
        return Reading(ball_of(result), lasting_notes(result))
