"""A rounded value under a format specification, without a float and without a false digit.

`rounded` is a `rounding.Rounded` throughout.
"""

import decimal
import re
from decimal import Decimal
from fractions import Fraction
from typing import Any

from precisecoga.basics.exact import quoted
from precisecoga.errors import CannotAnswer
from precisecoga.system.arithmetic import with_standard_arithmetic

_PRECISION = re.compile(r"\.(\d+)[a-zA-Z%]?$")
_MOST_FIXED_PLACES = 10**7


@with_standard_arithmetic
def formatted(rounded: Any, text: str, specification: str) -> str:
    if not specification:
        return text
    if specification[-1] == "d":
        return format(_whole(rounded, text), specification)
    if rounded.is_infinite:
        return format(rounded.double, specification)
    if (
        not rounded.mantissa
        and specification[-1] in "eE"
        and (cut := _PRECISION.search(specification))
    ):
        text = f"0e-{cut[1]}"  # or Decimal would move the zeros into the exponent
    is_fixed, is_cut = specification[-1] in "fF%", bool(_PRECISION.search(specification))
    is_spelled_out = is_fixed and (rounded.exponent > 0 or not is_cut)
    if abs(rounded.exponent) > (_MOST_FIXED_PLACES if is_spelled_out else decimal.MAX_EMAX // 2):
        raise CannotAnswer(f"the exponent is too large for the format {specification!r}; use str()")
    wide = decimal.Context(
        len(text) + 20, decimal.ROUND_HALF_EVEN, decimal.MIN_EMIN, decimal.MAX_EMAX
    )
    with decimal.localcontext(wide):
        value = Decimal(text)
        is_padded = is_fixed and rounded.exponent > (-2 if specification[-1] == "%" else 0)
        if rounded.is_exact or not (is_cut or is_padded):
            return format(value, specification)
        if not is_cut:
            specification = f"{specification[:-1]}.0{specification[-1]}"
        low, high = (format(end, specification) for end in _ends(rounded, value))
    if low != high:
        raise CannotAnswer(
            f"the digits of this result do not settle the format {specification!r}; ask for more"
        )
    return low


def _whole(rounded: Any, text: str) -> int:
    if rounded.is_exact and not rounded.is_infinite and (value := Fraction(Decimal(text))) % 1 == 0:
        return int(value)
    raise ValueError(f"the format 'd' needs an exact whole number, and {quoted(text)} is none")


def _ends(rounded: Any, value: Decimal) -> tuple[Decimal, Decimal]:
    """Just inside the numbers that round to this value: rounding again must not depend on which."""
    outer = Decimal("0.4999").scaleb(rounded.exponent)
    # Just below a power of ten, the last digit is ten times finer.
    inner = outer / 10 if abs(value) == Decimal(1).scaleb(value.adjusted()) else outer
    below, above = (inner, outer) if value > 0 else (outer, inner)
    # The double shows on which side the truth lies, if it is not the text's own.
    if rounded.is_halfway:
        return value - below, value + above
    if rounded.double > float(value):
        below = -inner / 1000
    elif rounded.double < float(value):
        above = -inner / 1000
    return value - below, value + above
