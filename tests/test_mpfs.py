"""Values as mpmath numbers, and `digits` beside mpmath's own precision."""

import copy
import os
import pickle
import subprocess
import sys
import warnings
from decimal import Decimal

import mpmath
import pytest

from precisecoga import (
    GammaSum,
    PrecisionWarning,
    Renewal,
    formulas,
)
from tests.support import assert_close, mp, rounded

UNIT = GammaSum(shapes=1, scales=1)

COUNTS = Renewal(weights=["0.1", "0.9"], scales=[4, "0.3"])

RETURNING_MPFS = [
    lambda **digits: UNIT.cdf(2, **digits),
    lambda **digits: UNIT.isf(["0.5"], **digits)[0],
    lambda **digits: UNIT.probability(1, 2, **digits),
    lambda **digits: UNIT.median(**digits),
    lambda **digits: UNIT.interval("0.5", **digits)[1],
    lambda **digits: GammaSum(shapes=2, scales=1).std(**digits),
    lambda **digits: COUNTS.pmf(3, 10, **digits),
    lambda **digits: COUNTS.mean(10, **digits),
    lambda **digits: formulas.kummer.density([1, 1], [1, 2], 1, **digits),
]


def test_digits_none_follows_mpmath():
    with mpmath.workdps(80):
        assert Decimal(str(UNIT.cdf("3.5", digits=None))) == rounded(1 - mp.exp(-3.5), 80)
        assert UNIT.evaluate("cdf", 1, None).digits == 80
    with mpmath.workdps(50):
        assert_close(mpmath.diff(lambda x: UNIT.cdf(x, digits=None), 2), mp.exp(-2), 49)


@pytest.mark.parametrize("call", RETURNING_MPFS)
def test_the_default_warns_only_when_mpmath_wants_more(call):
    with mpmath.workdps(80), pytest.warns(PrecisionWarning, match="digits=None") as seen:
        short = call()
    assert [warning.filename for warning in seen] == [__file__]
    with warnings.catch_warnings(action="error"):
        with mpmath.workdps(50):
            assert call() == short
        with mpmath.workdps(80):
            assert call(digits=50) == short
            assert_close(call(digits=None), mp.mpf(call(digits=100)), 79)
            UNIT.evaluate("cdf", 1, method="kummer")


@pytest.mark.parametrize("call", RETURNING_MPFS)
def test_values_keep_their_digits_when_pickled_or_copied(call):
    value = call()
    for other in (pickle.loads(pickle.dumps(value)), copy.deepcopy(value), copy.copy(value)):
        assert isinstance(other, mpmath.mpf) and other == value != float(value)
    assert mpmath.sqrt(value) ** 2 == pytest.approx(float(value))


def test_mpmath_on_gmpy2():
    code = (
        "import mpmath, pickle; from precisecoga import GammaSum\n"
        "y = GammaSum(shapes=1, scales=1)\n"
        "value = pickle.loads(pickle.dumps(y.sf(1, 30, method='inversion')))\n"
        "print(mpmath.libmp.BACKEND, mpmath.nstr(value, 30))"
    )
    environment = {name: text for name, text in os.environ.items() if name != "MPMATH_NOGMPY"}
    printed = subprocess.check_output([sys.executable, "-c", code], env=environment, text=True)
    assert printed == f"gmpy {rounded(mp.exp(-1), 30)}\n"
