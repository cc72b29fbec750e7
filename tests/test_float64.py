"""The view `float64`: correctly rounded doubles, with SciPy's conventions."""

import math

import numpy as np
import pytest
from scipy import optimize, stats

from precisecoga import (
    GammaSum,
    GeneralizedChiSquare,
    QuadraticForm,
    Renewal,
)
from precisecoga.certified import functions
from tests.support import data_rows, mp

UNIT = GammaSum(shapes=1, scales=1)


def test_draws_follow_numpys_global_seed_as_scipys_do():
    ours = GammaSum(shapes=2.5, scales=3).float64
    for state in (None, np.random):
        np.random.seed(7)
        expected = stats.gamma(2.5, scale=3).rvs(4, random_state=state)
        np.random.seed(7)
        np.testing.assert_allclose(ours.rvs(4, random_state=state), expected, rtol=1e-15)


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


def test_daily_probabilities_keep_their_tail():
    days = np.array([0, 1, 20, 700, 800])
    expected = [float(mp.exp(-max(day - 0.5, 0)) - mp.exp(-day - 0.5)) for day in days.tolist()]
    for y in (UNIT, GeneralizedChiSquare(weights=0.5, df=2), QuadraticForm(matrix=np.eye(2) / 2)):
        assert y.float64.probability(days - 0.5, days + 0.5).tolist() == expected
    grid = UNIT.float64.probability([[-math.inf], [math.nan]], [1, math.inf])
    np.testing.assert_array_equal(grid, [[float(1 - mp.exp(-1)), 1], [math.nan] * 2])
    with pytest.raises(ValueError, match="lower must not be above upper"):
        UNIT.float64.probability(2, 1)
