"""Rounding to significant decimal digits and to a double, in exact integer arithmetic.

Rounding is monotonic, so when both ends of an interval round alike, all of it does.
"""

import math
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from precisecoga.basics.exact import Point, integer_text, nearest_double, to_double

# Past this binary exponent a value is far outside the doubles, and its caller moves the decimal
# point before rounding, so that no integer grows with the exponent.
MODERATE_EXPONENT = 4_000

# As a number of digits: round to a double, and to no decimal.
DOUBLE_ONLY = 0


class Rounded(NamedTuple):
    """mantissa * 10**exponent, and the double nearest to the value that it was rounded from."""

    mantissa: int
    exponent: int
    double: float
    is_exact: bool = False
    # Whether it could not be told from the midpoint of two doubles, and was given the even one.
    is_halfway: bool = False

    @property
    def is_infinite(self) -> bool:
        return not self.mantissa and math.isinf(self.double)

    def shifted(self, places: int) -> "Rounded":
        """This value times 10**places, where the product lies far outside the doubles."""
        double = math.copysign(math.inf if places > 0 else 0.0, self.double)
        return Rounded(self.mantissa, self.exponent + places, double)


class Beside(NamedTuple):
    """A value is proved to lie strictly above (side 1) or below (side -1) this number."""

    number: Fraction
    side: int


@lru_cache(maxsize=64)
def power_of_ten(exponent: int) -> int:
    return int(10**exponent)


def round_exact(value: Point, digits: int) -> Rounded:
    """Round an exact value; a tie goes to the even digit.

    >>> round_exact(Fraction(1, 4), 1)
    Rounded(mantissa=2, exponent=-1, double=0.25, is_exact=False, is_halfway=False)
    """
    if isinstance(value, float) or not value:
        return Rounded(0, 0, float(value), is_exact=True)
    mantissa, exponent, is_exact = _round_ratio(abs(value.numerator), value.denominator, digits)
    return Rounded(mantissa if value > 0 else -mantissa, exponent, to_double(value), is_exact)


def round_interval(middle: int, radius: int, exponent: int, digits: int) -> Rounded | None:
    """What all of (middle +- radius) * 2**exponent rounds to, or None if it is not one thing.

    A very narrow interval around the midpoint of two doubles gets the even one, and `is_halfway`.
    That is a last resort, for a caller that cannot narrow it further.
    """
    low, high = abs(middle) - radius, abs(middle) + radius
    if low <= 0:
        return None
    if exponent > 0:
        low, high, exponent = low << exponent, high << exponent, 0
    denominator = 1 << -exponent
    mantissa, place, _ = _round_ratio(low, denominator, digits)
    if radius and digits != DOUBLE_ONLY:
        # The upper end must lie below the point half way to the next decimal.
        above, below = power_of_ten(max(-place, 0)), power_of_ten(max(place, 0))
        if 2 * high * above >= (2 * mantissa + 1) * below << -exponent:
            return None
    double, is_halfway = nearest_double(low, denominator), False
    if double != nearest_double(high, denominator):
        even = _even_at_midpoint(Fraction(low, denominator), Fraction(high, denominator), double)
        if even is None:
            return None
        double, is_halfway = even, True
    sign = 1 if middle > 0 else -1
    return Rounded(sign * mantissa, place, sign * double, False, is_halfway)


def round_beside(beside: Beside, distance: Fraction, digits: int) -> Rounded | None:
    """What a value on that side, and within `distance`, rounds to. The number may be a tie.

    >>> round_beside(Beside(Fraction(1, 4), 1), Fraction(1, 10**30), 1).mantissa
    3
    """
    number, side = beside
    # A boundary's denominator divides 2**1075, or twice the power of ten of the last digit.
    # So no boundary but the number itself is as near to it as this.
    size = number.numerator.bit_length() - number.denominator.bit_length()
    room = number.denominator.bit_length() + max(1_076, 4 * digits + max(-size, 0) + 12)
    least = Fraction(1, 2 << room)
    nearest = round_exact(number + side * least, digits)
    farthest = round_exact(number + side * max(distance, least), digits)
    return nearest if nearest == farthest else None


def _even_at_midpoint(low: Fraction, high: Fraction, below: float) -> float | None:
    """The even double, if both ends are within 2^-100 ULP of the midpoint above `below`."""
    ulp = Fraction(math.ulp(below))
    midpoint = Fraction(below) + ulp / 2
    is_near = max(midpoint - low, high - midpoint) <= ulp / 2**100
    return to_double(midpoint) if is_near else None


def decimal_text(mantissa: int, exponent: int) -> str:
    """mantissa * 10**exponent with every digit of the mantissa, and no padding zeros after it.

    >>> decimal_text(120, -4), decimal_text(-120, -9), decimal_text(12, 1)
    ('0.0120', '-1.20e-7', '1.2e+2')
    """
    sign, figures = "-" if mantissa < 0 else "", integer_text(abs(mantissa))
    point = len(figures) + exponent
    if exponent > 0 or point < -3 or point > 16:
        power = ("e+" if point > 0 else "e") + integer_text(point - 1)
        return f"{sign}{figures[0]}.{figures[1:]}".removesuffix(".") + power
    if point <= 0:
        return f"{sign}0.{'0' * -point}{figures}"
    return f"{sign}{figures[:point]}.{figures[point:]}".removesuffix(".")


def short_text(mantissa: int, exponent: int) -> str:
    """The same number without trailing zeros after the decimal point."""
    if not mantissa:
        return "0"
    figures = integer_text(mantissa)
    zeros = len(figures) - len(figures.rstrip("0"))
    mantissa, exponent = mantissa // 10**zeros, exponent + zeros
    if 0 < exponent < 16 and abs(mantissa) * 10**exponent < 10**16:
        mantissa, exponent = mantissa * 10**exponent, 0
    return decimal_text(mantissa, exponent)


def exact_text(value: Fraction) -> str:
    """Text for exactly this value: its decimal expansion if that ends, else a fraction.

    >>> exact_text(Fraction(3, 8)), exact_text(Fraction(1, 3))
    ('0.375', '1/3')
    """
    numerator, denominator = value.as_integer_ratio()
    twos = (denominator & -denominator).bit_length() - 1
    fives = round(math.log(denominator >> twos, 5))
    if 5**fives << twos != denominator:
        return f"{integer_text(numerator)}/{integer_text(denominator)}"
    places = max(twos, fives)
    return short_text(numerator * 5 ** (places - fives) << (places - twos), -places)


def _round_ratio(numerator: int, denominator: int, digits: int) -> tuple[int, int, bool]:
    if digits == DOUBLE_ONLY:
        return 0, 0, False
    ceiling = power_of_ten(digits)
    # Start at or below the right exponent, and move up.
    magnitude = math.log10(numerator) - math.log10(denominator)
    exponent = math.floor(magnitude - 1e-6) - digits + 1
    if exponent < 0:
        numerator *= power_of_ten(-exponent)
    else:
        denominator *= power_of_ten(exponent)
    mantissa, rest = divmod(numerator, denominator)
    while mantissa >= ceiling:
        denominator, exponent = denominator * 10, exponent + 1
        mantissa, rest = divmod(numerator, denominator)
    if 2 * rest + (mantissa & 1) > denominator:
        mantissa += 1
    if mantissa == ceiling:
        mantissa, exponent = mantissa // 10, exponent + 1
    return mantissa, exponent, not rest
