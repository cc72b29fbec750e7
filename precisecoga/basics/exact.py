"""Numbers in: every input becomes the exact rational that it stands for."""

import math
import numbers
import operator
import re
import sys
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeAlias

from flint import acb, arb, fmpq, fmpz

from precisecoga.basics import limits
from precisecoga.basics.advice import PRODUCT_ADVICE, matrix_advice
from precisecoga.errors import LimitExceeded

# Text, int, Fraction, Decimal, float, mpf or a NumPy scalar; mpmath has no type hints to name.
Number: TypeAlias = Any
# One number, or a sequence or array of them.
Numbers: TypeAlias = Any
# The only floats are the two infinities.
Point: TypeAlias = Fraction | float

BITS_PER_DIGIT = math.log2(10)

DECIMAL = re.compile(r"([+-]?)(?=\.?\d)(\d*)\.?(\d*)(?:[ed]([+-]?\d+))?", re.I | re.A)
HEXADECIMAL = re.compile(
    r"([+-]?)0x(?=\.?[\da-f])([\da-f]*)\.?([\da-f]*)(?:p([+-]?\d+))?", re.I | re.A
)
_TEXT = (str, Decimal)
_INFINITY = re.compile(r"([+-]?)(?:inf|infinity|∞)", re.I)


def quoted(value: object) -> str:
    """A user's value as an error message shows it: in quotes, and short."""
    try:
        text = str(value)
    except ValueError:  # an integer past Python's limit on printing
        return "a very long number"
    return repr(text if len(text) <= 40 else text[:37] + "...")


def to_point(value: Number, name: str) -> Point:
    """The exact value of a number, which may be infinite. Errors call it `name`.

    >>> to_point("0.2", "x"), to_point(0.25, "x"), to_point("-Inf", "x")
    (Fraction(1, 5), Fraction(1, 4), -inf)
    """
    if type(value) is Fraction and type(value.numerator) is type(value.denominator) is int:
        return _within_limits(value, name)
    if type(value) is float and math.isfinite(value):
        return Fraction(*value.as_integer_ratio())
    if isinstance(value, _TEXT):
        return _from_text(str(value), name)
    if isinstance(value, numbers.Integral) and not isinstance(value, bool):
        return _within_limits(Fraction(int(value)), name)
    if isinstance(value, numbers.Rational | fmpz | fmpq) and not isinstance(value, bool):
        return _within_limits(Fraction(int(value.numerator), int(value.denominator)), name)
    if advice := getattr(value, "_advice_for_an_argument", ""):
        raise ValueError(f"{name} must be exact, and {advice}")
    value = _real(value, name)
    if hasattr(value, "_mpf_"):
        return _from_mpf(value, name)
    if hasattr(value, "as_integer_ratio") and not isinstance(value, bool):
        if value != value:
            raise ValueError(f"{name} is NaN")
        if abs(value) == math.inf:
            return float(value)
        return Fraction(*map(int, value.as_integer_ratio()))
    raise ValueError(f"{name} must be a real number or its text, not {quoted(value)}")


def _real(value: Number, name: str) -> Number:
    """Refuses a ball with a radius, and a complex number that is not real."""
    if isinstance(value, arb | acb) and not value.is_exact():
        raise ValueError(
            f"{name} is a ball with a radius, and answers are for exact inputs; pass its .mid(), "
            "or ask at both of its ends"
        )
    if isinstance(value, acb) and value.imag.is_zero():
        value = value.real
    if isinstance(value, numbers.Complex) and not isinstance(value, numbers.Real):
        if value.imag != 0:
            advice = f"; {PRODUCT_ADVICE}" if name.startswith(("weights", "scales")) else ""
            raise ValueError(f"{name} must be real, not the complex {quoted(value)}{advice}")
        value = value.real
    return value


def to_exact(value: Number, name: str) -> Fraction:
    """The exact value of a finite number, or of a Ball that is exact."""
    point = to_point(value._as_a_parameter() if hasattr(value, "_as_a_parameter") else value, name)
    if isinstance(point, float):
        raise ValueError(f"{name} must be finite, not {point}")
    return point


def to_whole(value: Number, name: str) -> int:
    """A whole number in any spelling, such as "12.0" or "1e3"."""
    exact = to_exact(value, name)
    if exact.denominator != 1:
        raise ValueError(f"{name} must be a whole number, not {quoted(value)}")
    return exact.numerator


def to_exact_list(values: Numbers, name: str) -> list[Fraction]:
    """One finite number, or a flat, non-empty collection of them."""
    _refuse_other_collections(values, name)
    if getattr(values, "shape", None) == ():
        values = values[()]
    if isinstance(values, str) or not hasattr(values, "__iter__"):
        return [to_exact(values, name)]
    if getattr(values, "dtype", None) == "float64" and 0 < len(values) <= limits.MAX_TERMS:
        doubles = values.tolist() if values.ndim == 1 else [math.nan]
        if all(type(double) is float and math.isfinite(double) for double in doubles):
            return [Fraction(*double.as_integer_ratio()) for double in doubles]
    exact = []
    for index, value in enumerate(values):
        if index == limits.MAX_TERMS:
            raise LimitExceeded(f"{name} has more than the limit of {limits.MAX_TERMS:,} terms")
        if isinstance(value, list | tuple) or getattr(value, "ndim", 0) > 0:
            raise ValueError(f"{name}[{index}] is itself a list, so {name} {matrix_advice(values)}")
        exact.append(to_exact(value, f"{name}[{index}]"))
    if not exact:
        raise ValueError(f"{name} is empty")
    return exact


def has_masked_entry(values: Numbers) -> bool:
    """Of a masked array, or of a list of them. `np.asarray` would show the hidden data."""
    if (masking := sys.modules.get("numpy.ma")) is None:
        return False
    if isinstance(values, list | tuple):
        nested = (list, tuple, masking.MaskedArray)
        return any(has_masked_entry(value) for value in values if isinstance(value, nested))
    return isinstance(values, masking.MaskedArray) and bool(masking.is_masked(values))


def refuse_masked(values: Numbers, name: str) -> None:
    if has_masked_entry(values):
        raise ValueError(f"{name} has a masked entry; fill it in, or leave it out")


def _refuse_other_collections(values: Numbers, name: str) -> None:
    refuse_masked(values, name)
    if isinstance(values, set | frozenset | dict | bytes):
        raise ValueError(f"{name} must be a number or a sequence, not {type(values).__name__}")
    is_of_mpmath = hasattr(values, "cols") and min(values.rows, values.cols) > 1
    if is_of_mpmath or (hasattr(values, "nrows") and min(values.nrows(), values.ncols()) > 1):
        raise ValueError(f"{name} {matrix_advice(values)}")
    if hasattr(values, "columns"):  # iterating would give a data frame's titles
        raise ValueError(f"{name} {matrix_advice(values)}; of a table, pass one column")


def to_count(value: Number, name: str, lowest: int, highest: int) -> int:
    """A whole-number setting, such as the number of digits."""
    if isinstance(value, bool) or not hasattr(value, "__index__"):
        raise ValueError(f"{name} must be an integer, not {quoted(value)}")
    count = operator.index(value)
    if count < lowest:
        raise ValueError(f"{name} must be at least {lowest}, not {quoted(count)}")
    if count > highest:
        raise LimitExceeded(f"{name} is {quoted(count)}, past the limit of {highest:,}")
    return count


def to_digits(digits: int) -> int:
    return to_count(digits, "digits", 1, limits.MAX_DIGITS)


def nearest_double(numerator: int, denominator: int) -> float:
    """Integer division rounds once, to even, and subnormals too."""
    try:
        return numerator / denominator
    except OverflowError:
        return math.inf if numerator > 0 else -math.inf


def moved(x: Point, by: Fraction) -> Point:
    """An infinity stays, even where `by` is too large for a float."""
    return x if isinstance(x, float) else x + by


def to_double(point: Point) -> float:
    return point if isinstance(point, float) else nearest_double(*point.as_integer_ratio())


def log10(value: Fraction) -> float:
    """Roughly log10 |value|, far outside the range of doubles too."""
    return math.log10(abs(value.numerator)) - math.log10(value.denominator)


def integer_text(value: int) -> str:
    """str() without its limit of 4,300 digits."""
    return str(value) if value.bit_length() < 2000 else str(Decimal(value))


def significant_digits(text: str) -> int:
    """How many digits a decimal shows; 0 for zero and for any other text."""
    match = DECIMAL.fullmatch(text)
    return len((match[2] + match[3]).lstrip("0")) if match else 0


def _past_exponent_limit(name: str) -> LimitExceeded:
    limit = limits.MAX_EXPONENT
    return LimitExceeded(f"{name} is past the limit on sizes, 1e-{limit} to 1e{limit}")


def _past_length_limit(name: str) -> LimitExceeded:
    return LimitExceeded(f"{name} has more than the limit of {limits.MAX_INPUT_DIGITS:,} digits")


def _within_limits(value: Fraction, name: str) -> Fraction:
    top, bottom = value.numerator.bit_length(), value.denominator.bit_length()
    if abs(top - bottom) > (limits.MAX_EXPONENT + 1) * BITS_PER_DIGIT:
        raise _past_exponent_limit(name)
    if min(top, bottom) > (limits.MAX_INPUT_DIGITS + 1) * BITS_PER_DIGIT:
        raise _past_length_limit(name)
    return value


def _from_mpf(value: Any, name: str) -> Point:
    if hasattr(value, "func"):
        raise ValueError(f"{name} is an mpmath constant, which has no fixed value; pass an mpf")
    sign, mantissa, exponent, _ = value._mpf_
    if not mantissa:
        return to_point(float(value), name)
    return _scaled(-int(mantissa) if sign else int(mantissa), 2, int(exponent), name)


def _scaled(mantissa: int, base: int, exponent: int, name: str) -> Fraction:
    """mantissa * base**exponent, whose size is checked before any memory is spent on it."""
    if not mantissa:
        return Fraction(0)
    if mantissa.bit_length() > (limits.MAX_INPUT_DIGITS + 1) * BITS_PER_DIGIT:
        raise _past_length_limit(name)
    if abs(exponent) > 10 * limits.MAX_EXPONENT:
        raise _past_exponent_limit(name)
    if abs(math.log10(abs(mantissa)) + exponent * math.log10(base)) > limits.MAX_EXPONENT + 1e-6:
        raise _past_exponent_limit(name)
    if exponent >= 0:
        return Fraction(mantissa * base**exponent)
    return Fraction(mantissa, base**-exponent)


def _integer(text: str) -> int:
    return int(text) if len(text) < 600 else int(Decimal(text))


def _from_text(text: str, name: str) -> Point:
    whole, _, part = text.partition(".")
    if len(text) < 100 and text.isascii() and (figures := whole + part).isdigit():
        return Fraction(int(figures), 10 ** len(part))  # nearly every point of a grid
    if len(text) > limits.MAX_INPUT_DIGITS:
        raise _past_length_limit(name)
    text = text.strip().replace("\N{MINUS SIGN}", "-")
    if match := DECIMAL.fullmatch(text):
        sign, whole, part, exponent = match.groups("0")
        return _scaled(_integer(sign + whole + part), 10, _integer(exponent) - len(part), name)
    if match := HEXADECIMAL.fullmatch(text):
        sign, whole, part, exponent = match.groups("0")
        return _scaled(int(sign + whole + part, 16), 2, _integer(exponent) - 4 * len(part), name)
    if match := _INFINITY.fullmatch(text):
        return -math.inf if match[1] == "-" else math.inf
    if text.count("/") == 1 and all(DECIMAL.fullmatch(side.strip()) for side in text.split("/")):
        top, bottom = (to_exact(side, name) for side in text.split("/"))
        if not bottom:
            raise ValueError(f"{name} divides by zero: {quoted(text)}")
        return _within_limits(top / bottom, name)
    raise ValueError(f"{name} is not a number: {quoted(text)}" if text else f"{name} is empty")
