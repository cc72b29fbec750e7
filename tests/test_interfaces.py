"""Values on their way out to mpmath, SciPy, pickles and format strings."""

import copy
import json
import math
import os
import pickle
import subprocess
import sys
import warnings
from decimal import Decimal
from fractions import Fraction

import gmpy2
import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

from precisecoga import (
    CannotAnswer,
    GammaSum,
    GeneralizedChiSquare,
    PrecisionWarning,
    QuadraticForm,
    Renewal,
    formulas,
)
from precisecoga.certified import functions
from tests.support import DATA, assert_close, data_rows, mp, real, rounded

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


def test_released_pickles_load():
    y, counts, result = pickle.loads((DATA / "released.pickle").read_bytes())
    assert str(y.evaluate("cdf", "3.5", 20)) == str(result) == "0.91662601128969046908"
    assert str(counts.evaluate("pmf", 18, 10, 20)) == "0.040522333978081527153"
    assert f"{result:.3f}" == "0.917" and result.status == "certified"


def test_released_pickles_of_chi_squares_doubles_and_values_load():
    q, doubles, gammas, counts, result, value = pickle.loads(
        (DATA / "released-1.1.pickle").read_bytes()
    )
    assert (
        str(q.evaluate("cdf", 100, 8)) == str(result) == f"{doubles.cdf(100):.8f}" == "0.59134212"
    )
    assert gammas.cdf("3.5") == float(value) and mpmath.nstr(value, 20) == "0.91662601128969046908"
    assert counts.pmf(18, 10) == 0.040522333978081527153


@pytest.mark.parametrize("version", ["1.0", "1.1", "1.2", "1.3", "1.4", "1.5"])
def test_every_public_object_of_a_release_loads(version):
    # These hold a plain mpf or an array, in a form that only the newer library can read.
    if version == "1.0":
        pytest.importorskip("mpmath", "1.4")
    if version == "1.4":
        pytest.importorskip("numpy", "1.26.1")
    saved = pickle.loads((DATA / "pickles" / f"{version}.pickle").read_bytes())
    for name, value in saved.items():
        assert str(value) and repr(pickle.loads(pickle.dumps(value))) == repr(value), name
        if hasattr(value, "to_dict"):
            assert json.dumps(value.to_dict()) and not value.passed
    tail = math.exp(-1)
    assert float(saved["gamma"].sf(2)) == float(saved["result"]) == tail
    assert saved["renewal"].float64.pmf(0, 2) == tail and saved["verification"].hints == []
    assert str(saved["report"]).startswith("FAILED: 1 of 2") and saved["report"].to_html()
    if version != "1.0":
        assert saved["doubles"].sf(2) == saved["count doubles"].pmf(0, 2) == tail
        assert str(saved["hunt"]).startswith("FOUND") and saved["domain"].range("df")
    if version >= "1.2":
        assert saved["form"].float64.sf(2) == tail and saved["ratio doubles"].cdf(0.5) == 0.5


def test_draws_follow_numpys_global_seed_as_scipys_do():
    ours = GammaSum(shapes=2.5, scales=3).float64
    for state in (None, np.random):
        np.random.seed(7)
        expected = stats.gamma(2.5, scale=3).rvs(4, random_state=state)
        np.random.seed(7)
        np.testing.assert_allclose(ours.rvs(4, random_state=state), expected, rtol=1e-15)


def test_formats_of_zeros_counts_and_values():
    zero, count = UNIT.evaluate("cdf", 0), COUNTS.evaluate("ppf", "0.5", 10_000)
    assert f"{zero:.3e}|{zero:9.1E}|{zero:.2f}|{zero:d}" == "0.000e+0|   0.0E+0|0.00|0"
    assert (
        f"{count:,d}" == f"{int(str(count)):,}" and f"{UNIT.sf(1):.20f}" == "0.36787944117144232160"
    )
    for result in (UNIT.evaluate("sf", 1), COUNTS.evaluate("ppf", "0.5", 10_000, 1)):
        with pytest.raises(ValueError, match="exact whole number"):
            format(result, "d")


def test_float64_is_correctly_rounded():
    for row in data_rows("cases.csv"):
        y = GammaSum(shapes=row["shapes"].split(), scales=row["scales"].split())
        assert getattr(y.float64, row["function"])(row["x"]) == float(row["expected"])
    for row in data_rows("renewal.csv"):
        counts = Renewal(weights=row["weights"].split(), scales=row["scales"].split())
        assert counts.float64.pmf(row["n"], row["t"]) == float(row["expected"])
    xs = np.array([1e-320, 740, 745, 746, 1e300])
    assert UNIT.float64.sf(xs).tolist() == [float(mp.nstr(mp.exp(-x), 99)) for x in xs]


def test_float64_pays_for_a_double(monkeypatch):
    asked, enclose = [], functions.enclose_function
    monkeypatch.setattr(
        functions, "enclose_function", lambda *given: asked.append(given[3]) or enclose(*given)
    )
    UNIT.float64.cdf(1.0)
    assert len(asked) == 1 and asked[0] < 80


def test_float64_serves_scipy():
    ours, theirs = GammaSum(shapes=2.5, scales=3).float64, stats.gamma(2.5, scale=3)
    data = theirs.rvs(50, random_state=1)
    assert stats.kstest(data, ours.cdf)[:2] == pytest.approx(stats.kstest(data, theirs.cdf)[:2])
    assert optimize.brentq(lambda x: ours.sf(x) - 0.1, 0, 99) == pytest.approx(theirs.isf(0.1))
    grid = [[math.nan, -1, 0], [0.25, 1, math.inf]]
    calls = dict.fromkeys(("pdf", "cdf", "sf", "logpdf", "logcdf", "logsf", "ppf"), (grid,))
    calls |= {"isf": (grid,), "interval": ([0.9, 1],), "moment": (3,), "stats": ("mvsk",)}
    calls |= dict.fromkeys(("mean", "var", "std", "median", "support"), ())
    for name, arguments in calls.items():
        with np.errstate(all="ignore"):
            got, expected = (np.array(getattr(d, name)(*arguments)) for d in (ours, theirs))
        assert got.dtype == float and got.shape == expected.shape
        if name.endswith("pdf"):  # at infinity SciPy has NaN
            got, expected = got.flat[:-1], expected.flat[:-1]
        np.testing.assert_allclose(got, expected, rtol=1e-13)
    assert isinstance(ours.cdf(1), float) and ours.cdf([]).shape == (0,)
    assert ours.rvs((2, 3), random_state=np.random.RandomState(1)).shape == (2, 3)


def test_renewal_doubles_take_any_real_count():
    ours, theirs = Renewal(weights=1, scales=2).float64, stats.poisson(1.5)
    counts = [math.nan, -math.inf, -1, 0, 2, 2.5]
    for name in ("pmf", "cdf", "sf"):
        np.testing.assert_allclose(getattr(ours, name)(counts, 3), getattr(theirs, name)(counts))
    assert (ours.pmf(math.inf, 3), ours.cdf(math.inf, 3), ours.mean(3)) == (0, 1, 1.5)


def test_medians_and_intervals_match_their_closed_forms():
    y = GammaSum(shapes=1, scales=3)
    assert_close(y.median(), 3 * mp.log(2), 49)
    for end, tail in zip(y.interval("0.9"), ("0.95", "0.05"), strict=True):
        assert_close(end, -3 * mp.log(real(tail)), 49)
    assert (y.var(), y.std(), y.support()) == (9, 3, (0, math.inf))
    assert_close(GammaSum(shapes=2, scales=1).std(), mp.sqrt(2), 49)
    with pytest.raises(ValueError, match="confidence"):
        y.interval(95)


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


@pytest.mark.parametrize(
    "third", [gmpy2.mpq(1, 3), Fraction(np.int64(1), np.int64(3)), Fraction(gmpy2.mpz(1), 3)]
)
def test_other_libraries_rationals(third):
    y = GammaSum(shapes=gmpy2.mpz(1), scales=[third])
    assert str(y.evaluate("logsf", third)) == "-1" and y.logsf(gmpy2.mpfr("0.5")) == -1.5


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


def test_daily_probabilities_keep_their_tail():
    days = np.array([0, 1, 20, 700, 800])
    expected = [float(mp.exp(-max(day - 0.5, 0)) - mp.exp(-day - 0.5)) for day in days.tolist()]
    for y in (UNIT, GeneralizedChiSquare(weights=0.5, df=2), QuadraticForm(matrix=np.eye(2) / 2)):
        assert y.float64.probability(days - 0.5, days + 0.5).tolist() == expected
    grid = UNIT.float64.probability([[-math.inf], [math.nan]], [1, math.inf])
    np.testing.assert_array_equal(grid, [[float(1 - mp.exp(-1)), 1], [math.nan] * 2])
    with pytest.raises(ValueError, match="lower must not be above upper"):
        UNIT.float64.probability(2, 1)
