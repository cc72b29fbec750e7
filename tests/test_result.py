"""A result under a format specification."""

from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from precisecoga import (
    CannotAnswer,
    GammaSum,
    Renewal,
)
from tests.support import mp, real, rounded

UNIT = GammaSum(shapes=1, scales=1)

COUNTS = Renewal(weights=["0.1", "0.9"], scales=[4, "0.3"])


def test_formats_of_zeros_counts_and_values():
    zero, count = UNIT.evaluate("cdf", 0), COUNTS.evaluate("ppf", "0.5", 10_000)
    assert f"{zero:.3e}|{zero:9.1E}|{zero:.2f}|{zero:d}" == "0.000e+0|   0.0E+0|0.00|0"
    assert (
        f"{count:,d}" == f"{int(str(count)):,}" and f"{UNIT.sf(1):.20f}" == "0.36787944117144232160"
    )
    for result in (UNIT.evaluate("sf", 1), COUNTS.evaluate("ppf", "0.5", 10_000, 1)):
        with pytest.raises(ValueError, match="exact whole number"):
            format(result, "d")


def test_a_result_takes_a_format_without_a_float():
    result = UNIT.evaluate("sf", 1)
    assert f"{result:.30f}" == "0.367879441171442321595523770161"
    assert f"{result:>8.2%}|{result}" == f"  36.79%|{result!s}"
    assert f"{UNIT.evaluate('sf', 2000):.3e}" == "2.577e-869"
    assert f"{UNIT.evaluate('logsf', 2.5):.60f}" == "-2.5" + "0" * 59
    assert f"{UNIT.evaluate('logcdf', 0):>6.2f}" == "  -inf"
    for short, specification in ((result, ".51f"), (UNIT.evaluate("logcdf", "1e-999", 2), "f")):
        with pytest.raises(CannotAnswer, match="ask for more"):
            format(short, specification)


@given(st.integers(1, 400), st.integers(1, 4), st.integers(0, 3))
def test_a_format_never_rounds_twice(hundredths, digits, places):
    x = Fraction(hundredths, 100)
    try:
        text = format(UNIT.evaluate("sf", x, digits), f".{places}e")
    except CannotAnswer:
        assert places >= digits
    else:
        assert Decimal(text) == rounded(mp.exp(-real(x)), places + 1)


def test_a_tie_left_by_the_first_rounding_is_not_guessed():
    assert f"{UNIT.evaluate('sf', '1.385', 2):.1f}" == "0.3"  # 0.2503, printed as 0.25
    with pytest.raises(CannotAnswer):
        format(UNIT.evaluate("sf", mp.nstr(mp.log(4), 40), 20), ".1f")
