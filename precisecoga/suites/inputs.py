"""What the suites are made of. Every input is a double, written out in full.

No random numbers or libm calls go into them, so they are the same on every machine.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from typing import NamedTuple

from precisecoga.basics.exact import Point
from precisecoga.rounding import exact_text

Cells = dict[str, str]


class Suite(NamedTuple):
    description: str
    rows: Callable[[], Iterator[Cells]]


def doubles(values: Iterable[Point | str]) -> str:
    numbers = map(float, values)
    return " ".join(str(v) if math.isinf(v) else exact_text(Fraction(v)) for v in numbers)


def shortened(value: Fraction, bits: int) -> Fraction:
    """The nearest number of about `bits` binary digits, which keeps its decimal text short."""
    unit = Fraction(2) ** (value.numerator.bit_length() - value.denominator.bit_length() - bits)
    return round(value / unit) * unit


def twos(*exponents: int) -> list[float]:
    return [math.ldexp(1, exponent) for exponent in exponents]
