"""A hunt hides no fault, and blames no correct code."""

import itertools
import math
import warnings

import numpy as np
import pytest
from scipy import special

from checks import planted
from precisecoga import GammaSum, GeneralizedChiSquare, Renewal
from precisecoga.audit import Domain, audit_callable, audit_file, hunt
from tests.support import cli, parse

SF = {"functions": ["sf"], "rtol": 1e-9}


def tail(x, shapes, scales):
    return float(GammaSum(shapes=shapes, scales=scales).float64.sf(x))


@pytest.mark.parametrize("pair", planted.PAIRS[:3])
def test_a_small_fault_hides_no_gross_one(pair):
    assert planted.shows_both(pair, seed=0, budget=350) == (True, 2)


def test_the_worst_comes_first_and_the_file_holds_both_ends_of_a_kind(folder):
    def rough(x, shape, scale):
        return tail(x, shape, scale) * (1 + 1e-7 if shape < 50 else 1 - min(shape / 500, 0.9))

    found = hunt(rough, budget=400, output="found.csv", **SF)
    gross, small = found.failures
    assert small.row.relative_error == pytest.approx(1e-7) and not (gross.flaky or small.flaky)
    rows = parse((folder / "found.csv").read_text())
    assert [row["kind"] for row in rows] == ["1", "1", "2"]
    assert gross.worst.relative_error > 2 * gross.row.relative_error > 0.06


def by_subtraction(x, shape, scale):
    return 1 - special.gammainc(shape, max(x, 0) / scale)


def truncated(x, shape, scale):
    z = max(x, 0) / scale
    powers = shape + np.arange(60)
    return 1 - np.exp(special.xlogy(powers, z) - z - special.gammaln(powers + 1)).sum()


@pytest.mark.parametrize(("target", "most"), [(by_subtraction, 1), (truncated, 3)])
def test_one_fault_is_few_kinds(target, most):
    assert 1 <= len(hunt(target, budget=400, **SF).failures) <= most


@pytest.mark.parametrize("x", [None, 0, (-1, 0)])
def test_the_edges_are_drawn(x):
    def naive(x, shapes, scales):
        return tail(x, shapes, scales) if x > 0 else math.nan

    (failure,) = hunt(naive, budget=150, domain=Domain(x=x), **SF).failures
    assert (failure.row.finding, failure.inputs["x"]) == ("nan", "0")


def test_the_probabilities_0_and_1_and_equal_rates_are_drawn():
    def quantile(x, shape):
        return special.gammaincinv(shape, x) if 0 < x < 1 else math.nan

    def distinct(x, rates):
        return tail(x, 1, [1 / rate for rate in rates]) if len(set(rates)) == len(rates) else 1 / 0

    assert hunt(quantile, functions=["ppf"], budget=150).failures[0].inputs["x"] in ("0", "1")
    assert hunt(distinct, budget=150, **SF).failures[0].inputs["rates"] == "1 1"


def noncentral(x, df, ncp=0, loc=0, scale=1):
    assert isinstance(df, float) and scale == 1
    return GeneralizedChiSquare(weights=1, df=df, ncp=ncp, loc=loc).float64.sf(x)


@pytest.mark.parametrize(
    "correct",
    [
        lambda x, shapes, scales, loc=0.0: tail(x - loc, shapes, scales),
        lambda x, shapes, scales, loc: tail(x - loc, shapes, scales),
        lambda x, shapes, scales, n=100: tail(x, shapes, scales) * (n / 100),
        lambda x, shapes, scales, /: tail(x, shapes, scales),
        np.vectorize(tail, excluded=["shapes", "scales"]),
        np.vectorize(lambda x, shape, scale: tail(x, float(shape), float(scale))),
        lambda x, rates: GammaSum.hypoexponential(rates).float64.sf(x),
        lambda x, df: noncentral(x, df),
        noncentral,
    ],
)
def test_correct_functions_pass(correct):
    assert hunt(correct, budget=25, functions=["sf"], max_ulps=0.5).passed
    assert audit_callable(correct, ["quick", "ordinary"], functions=["sf"], max_ulps=0.5).passed


@pytest.mark.parametrize(
    ("source", "cure"),
    [
        ("def f(x, shapes, scales, kind): return 1", "--rename kind=NAME"),
        ("def f(q, df): return 1", "--rename q=x"),
        ("def f(x): return 1", "state no distribution"),
        ("def f(x, shapes, scales): return 0.5, 1e-9", "--field NAME"),
        ("import numpy\n@numpy.vectorize\ndef f(x, shapes, scales): return 1", "excluded="),
        ("def f(x, df) return 1", "SyntaxError"),
    ],
)
@pytest.mark.parametrize("command", ["hunt", "audit"])
def test_our_failure_to_call_is_no_finding(folder, command, source, cure):
    (folder / "lib.py").write_text(source)
    done = cli(command, "--callable", "lib.py:f", "--functions", "sf")
    assert (done.exit_code, done.stdout) == (2, "") and cure in done.stderr


def test_parameters_can_be_renamed():
    def theirs(q, shape, scale, kind):
        return getattr(GammaSum(shapes=shape, scales=scale).float64, kind)(q)

    rename = {"q": "x", "shape": "shapes", "scale": "scales", "kind": "function"}
    found = hunt(theirs, budget=25, max_ulps=0.5, rename=rename)
    assert found.passed and found.ranges["terms"][1] > 1
    assert audit_callable(theirs, "ordinary", max_ulps=0.5, rename=rename).rows == 126
    with pytest.raises(ValueError, match="no parameter 'p'"):
        hunt(theirs, rename=rename | {"p": "x"})


def test_a_path_is_loaded_as_that_path(folder):
    right = "import math, secrets\ndef f(x, rate): return math.exp(-max(x, 0) * rate)"
    (folder / "old").mkdir()
    for name in ("lib.py", "statistics.py", "old/statistics.py"):
        (folder / name).write_text(right)
    for name in ("random.py", "old/random.py", "old/secrets.py"):
        (folder / name).write_text("raise SystemExit('the wrong module')")
    line = ["hunt", "--functions", "sf", "--rtol", "1e-9", "--budget", 5, "--callable"]
    for target in ("lib.py:f", "old/statistics.py:f", "statistics:f"):
        assert cli(*line, target).exit_code == 0
    assert "no file typo/lib.py" in cli(*line, "typo/lib.py:f").stderr


def test_a_flaky_failure_is_called_flaky():
    calls = itertools.count()

    def sometimes(x, shape, scale):
        return math.nan if next(calls) == 3 else tail(x, shape, scale)

    found = hunt(sometimes, budget=100, **SF)
    assert [failure.flaky for failure in found.failures] == [True] and "FLAKY" in str(found)


def test_a_hunt_learns_what_is_accepted():
    def picky(weights, df, ncp, sigma, x):
        if min(weights) < 0 or sigma or any(k % 1 for k in df):
            raise NotImplementedError
        return planted.flawless("sf", weights, df, ncp, 0, 0, x)

    found = hunt(picky, budget=200, **SF)
    assert found.passed and found.learned == ["--sigma 0", "--signs positive", "--whole-df"]


def test_mostly_skipped_is_no_pass():
    def narrow(x, shape, scale):
        if not 1 < shape < 2:
            raise NotImplementedError("shapes from 1 to 2")
        return tail(x, shape, scale)

    found = hunt(narrow, budget=200, **SF)
    text = str(found).replace("\n", " ")
    assert not found.passed and text.startswith("INCONCLUSIVE") and "shapes from 1 to 2" in text


def test_a_hunt_by_the_clock():
    found = hunt(tail, seconds=0.3, **SF)
    assert found.passed and found.stopped == "its 0.3 s were up"


def test_what_a_report_says(folder):
    def counts(weights, scales, t, n):
        warnings.warn("a long warning\n" + "with many words " * 30, stacklevel=1)
        return 2 + Renewal(weights=weights, scales=scales).float64.pmf(n, t)

    found = hunt(counts, functions=["pmf"], rtol=1e-9, budget=20)
    assert found.ranges["weights"][1] <= 1 and "that passed" not in str(found)
    assert "\\n" not in str(found)
    assert found.failures[0].row.flag.split()[-2] in ("with", "many", "words")
    (folder / "r.csv").write_text("function,df,x,value\nsf,2,2,0.36787944\nsf,2,4,0.1")
    text = str(audit_file("r.csv", rtol=1e-3))
    assert "FAILED row 2" in text and "passed row 1" in text


def test_shape_and_scale_are_lists_for_a_function_that_needs_them():
    def of_lists(function, shape, scale, x):
        return getattr(GammaSum(shapes=list(shape), scales=list(scale)).float64, function)(x)

    def of_numbers(function, shape, scale, x):
        return of_lists(function, [float(shape)], [float(scale)], x)

    lists, numbers = (audit_callable(f, "ordinary", max_ulps=0.5) for f in (of_lists, of_numbers))
    assert lists.passed and lists.rows == 126 and "given lists" in lists.notes[0]
    assert numbers.passed and numbers.rows == 18 and not numbers.notes
    found = hunt(of_lists, budget=20, max_ulps=0.5)
    assert found.passed and "given lists" in str(found).replace("\n", " ")
