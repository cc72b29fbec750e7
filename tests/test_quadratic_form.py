"""QuadraticForm and QuadraticFormRatio, against published values and closed forms."""

import json
import math
import pickle
from decimal import Decimal
from fractions import Fraction

import flint
import mpmath
import numpy as np
import pandas as pd
import pytest
from scipy import linalg, sparse, stats

from checks import matrix_sweep
from precisecoga import LimitExceeded, NotApplicable, QuadraticForm, QuadraticFormRatio
from tests.support import DATA, assert_digits, mp, real

ROWS = [json.loads(line) for line in (DATA / "forms.jsonl").read_text().splitlines()]
GOLDEN = [[1, 1], [1, 0]]
PHI = (1 + mp.sqrt(5)) / 2


def steps(count):
    differences = np.diff(np.eye(count, dtype=int), axis=0)
    return differences.T @ differences


@pytest.mark.parametrize("row", ROWS, ids=lambda row: row["regime"])
def test_the_published_values_and_their_quantiles(row):
    given = {n: v for n, v in row.items() if n not in ("regime", "function", "x", "expected")}
    law = (QuadraticForm if "matrix" in row else QuadraticFormRatio)(**given)
    assert_digits(law.evaluate(row["function"], row["x"]), row["expected"])
    assert getattr(law.float64, row["function"])(row["x"]) == float(row["expected"])
    if inverse := {"cdf": "ppf", "sf": "isf"}.get(row["function"]):
        assert Decimal(str(law.evaluate(inverse, row["expected"], 30))) == Decimal(row["x"])


def test_the_reduction_matches_a_worked_case():
    found = QuadraticForm(matrix=GOLDEN, mean=[1, 0], constant=2).reduction(60)
    for weight, ncp, w in zip(found.weights, found.ncp, (1 - PHI, PHI), strict=True):
        assert_digits(weight, w, 60)
        assert_digits(ncp, w**2 / (1 + w**2), 60)
    assert (found.df, str(found.sigma), found.loc) == ((1, 1), "0", 2)
    # 3 (x + y)^2 + z^2 + 4 z + x - y, and one coordinate that is not there.
    matrix = [[3, 6, 0, 0], [0, 3, 0, 0], [0, 0, 1, 0], [0, 0, 0, 0]]
    found = QuadraticForm(matrix=matrix, linear=[1, -1, 4, 0]).reduction()
    assert [*map(str, found.weights + found.ncp), found.loc] == ["1", "6", "4", "0", -4]
    assert_digits(found.sigma, mp.sqrt(2))
    assert QuadraticForm(matrix=np.kron(np.eye(3), GOLDEN)).reduction().df == (3, 3)


def test_no_threshold_decides_a_rank_or_a_sign():
    tiny = Fraction(1, 10**300)
    q = QuadraticForm(matrix=[[1, 1], [1, 1 - tiny]])
    assert q.support() == (-math.inf, math.inf)
    assert_digits(q.evaluate("cdf", 0), mp.sqrt(real(tiny)) / mp.pi)
    assert QuadraticForm(matrix=[[1, 1], [1, 1 + tiny]]).support() == (0, math.inf)


def test_values_at_loc_and_a_constant():
    q = QuadraticForm(matrix=[[1, 1], [1, -1]], constant=5)
    assert [str(q.evaluate(f, x, 1)) for f, x in (("cdf", 5), ("ppf", "0.5"))] == ["0.5", "5"]
    assert q.pdf(5) == math.inf
    with mp.workdps(90):
        assert_digits(q.evaluate("pdf", 6), mp.besselk(0, 1 / mp.sqrt(8)) / (mp.pi * mp.sqrt(8)))
    positive = QuadraticForm(matrix=[[2, 1], [1, 3]], mean=[1, 1])
    assert_digits(positive.evaluate("pdf", 0), mp.exp(-1) / mp.sqrt(20))
    assert [*positive.cdf([-1, 0, "inf"]), *positive.ppf([0, 1])] == [0, 0, 1, 0, math.inf]
    fixed = QuadraticForm(matrix=GOLDEN, mean=[1, 2], covariance=np.zeros((2, 2)))
    assert [*fixed.cdf(["4.9", 5]), fixed.median()] == [0, 1, 5]


def test_moments_intervals_draws_and_pickles():
    a, b, mu = np.array(GOLDEN), np.array([1, -2]), np.array([3, 1])
    s = np.array([[2, 1], [1, 3]])
    q, g = QuadraticForm(matrix=a, linear=b, constant=7, mean=mu, covariance=s), 2 * a @ mu + b
    assert q.mean() == np.trace(a @ s) + mu @ a @ mu + b @ mu + 7
    assert q.var() == 2 * np.trace(a @ s @ a @ s) + g @ s @ g
    assert q.cumulant(3) == 8 * np.trace(np.linalg.matrix_power(a @ s, 3)) + 6 * g @ s @ a @ s @ g
    low, high = q.interval("0.9", 70)
    assert_digits(q.evaluate_probability(low, high), "0.9")
    ratio = QuadraticFormRatio(numerator=steps(9), mean=np.arange(9) % 2, design=np.ones(9))
    for law in (q, ratio):
        assert stats.kstest(law.rvs(60, rng=0), law.float64.cdf).pvalue > 0.05
        assert isinstance(law.rvs(), float) and law.float64.rvs((2, 3)).shape == (2, 3)
        with flint.ctx.workprec(5):
            assert pickle.loads(pickle.dumps(law)).evaluate("sf", 2) == law.evaluate("sf", 2)
            assert flint.ctx.prec == 5


@pytest.mark.parametrize(
    "matrix",
    [
        np.array([[0.5, 1], [0, 2]], dtype=np.float32),
        pd.DataFrame({"a": [0.5, 0], "b": [1, 2]}),
        mpmath.matrix([[0.5, 1], [0, 2]]),
        sparse.csr_array([[0.5, 1], [0, 2]]),
        [["1/2", "0.5"], [Decimal("0.5"), Fraction(2)]],
        "0.5 1; 0 2",
    ],
    ids=lambda matrix: type(matrix).__name__,
)
def test_any_kind_of_matrix(matrix):
    q = QuadraticForm(matrix=matrix, mean=pd.Series([0, 0]), linear=np.zeros((2, 1)))
    assert_digits(q.reduction().weights[1], (5 + mp.sqrt(13)) / 4)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"matrix": [[1, 2], [3]]}, r"matrix\[1\] has 1 entries"),
        ({"matrix": [[1, 2, 3], [4, 5, 6]]}, "matrix must be square, but is 2 by 3"),
        ({"covariance": [[1, 0], [math.nan, 1]]}, r"covariance\[1\]\[0\] is NaN"),
        ({"covariance": np.eye(3)}, "covariance must be 2 by 2"),
        ({"mean": [1, 2, 3]}, "mean must have 2 entries"),
        ({"linear": [1, "a"]}, r"linear\[1\] is not a number"),
        ({"design": np.ones((3, 1))}, "design must have 2 rows"),
        ({"matrix": []}, "matrix is empty"),
        ({"covariance": [[1, 2], [2, 1]], "repair": True}, "eigenvalue -1.0.*too far"),
        ({"covariance": [[1, 0.5], [0.4, 1]], "repair": True}, "not symmetric.*too far"),
        ({"covariance": [[1e-20, 2e-10], [2e-10, 1]], "repair": True}, "too far"),
    ],
)
def test_bad_matrices_are_named(given, message):
    with pytest.raises(ValueError, match=message):
        QuadraticForm(**{"matrix": GOLDEN} | given)


def test_round_off_in_a_covariance_is_never_repaired_in_silence():
    spoiled = [[1, 1], [1, 1 - Fraction(1, 2**52)]]
    with pytest.raises(ValueError, match=r"eigenvalue -1.1e-16.*repair=True"):
        QuadraticForm(matrix=GOLDEN, covariance=spoiled)
    q = QuadraticForm(matrix=[[1, 0], [0, 0]], covariance=spoiled, repair=True)
    assert q.mean() == 1 + Fraction(1, 2**52)
    results = [q.evaluate("sf", 1), q.evaluate_probability(1, 1), *q.reduction().weights]
    assert all("raised by at most 2^-52" in result.note for result in results)
    uneven = {"numerator": GOLDEN, "covariance": [[1, 0.3], [0.1 + 0.2, 1]]}
    with pytest.raises(ValueError, match=r"\[0\]\[1\] and \[1\]\[0\] differ by 5.6e-17"):
        QuadraticFormRatio(**uneven)
    assert "transpose" in QuadraticFormRatio(**uneven, repair=True).evaluate("ppf", 0).note
    silent = QuadraticForm(matrix=np.eye(2), covariance=[[1, 1e-17], [1e-17, -1e-17]], repair=True)
    assert silent.mean() == 1
    assert (
        QuadraticForm(matrix=GOLDEN, covariance=np.eye(2), repair=True).evaluate("sf", 1).note == ""
    )


def test_too_much_work_is_refused_before_it_begins():
    rng = np.random.default_rng(0)
    with pytest.raises(LimitExceeded, match="eigenvalues"):
        QuadraticForm(matrix=np.broadcast_to(0.0, (10**5, 10**5)))
    with pytest.raises(LimitExceeded, match="eigenvalues"):
        QuadraticForm(matrix=rng.normal(size=(500, 500))).reduction()


def test_a_cluster_of_eigenvalues_and_a_long_regression():
    design = np.random.default_rng(0).normal(size=(24, 4))
    q = QuadraticForm(matrix=np.eye(24) - design @ np.linalg.pinv(design))
    assert len(q.reduction(3).weights) == 24
    assert q.float64.sf(30) == pytest.approx(stats.chi2.sf(30, 20), rel=1e-12)
    about_a_mean = QuadraticForm(matrix=steps(120), design=np.full(120, 0.1)).reduction(40)
    for k, weight in enumerate(about_a_mean.weights, 1):
        assert_digits(weight, 2 - 2 * mp.cospi(mp.mpf(k) / 120), 40)


def test_a_ratio_that_is_an_f_statistic():
    f = QuadraticFormRatio(numerator=np.diag([1, 1, 0, 0]), denominator=np.diag([0, 0, 1, 1]))
    assert str(f.evaluate("sf", 3, 1)) == "0.2" and [*f.ppf([0, 1])] == [0, math.inf]
    for p in ("0.3", "1e-40"):
        assert_digits(f.evaluate("isf", p), 1 / real(p) - 1)
        assert_digits(f.evaluate("ppf", p), real(p) / (1 - real(p)))
    assert_digits(f.evaluate("ilogsf", -5), mp.exp(5) - 1)
    assert [*f.cdf(["-inf", -1, 0, "inf"])] == [0, 0, 0, 1]


def test_a_ratio_on_a_circle():
    r = QuadraticFormRatio(numerator=GOLDEN)  # 1/2 + sqrt(5)/2 cos(angle)
    for p in ("0", "1e-12", "0.3", "0.5", "1"):
        assert_digits(r.evaluate("ppf", p), 0.5 - mp.sqrt(5) / 2 * mp.cospi(real(p)))
    assert_digits(r.evaluate("logsf", 1), mp.log(mp.acos(1 / mp.sqrt(5)) / mp.pi))
    assert QuadraticFormRatio(numerator=[[1, 1], [1, -1]]).median() == 0
    assert QuadraticFormRatio(numerator=[[1, 0], [0, -3]]).ppf("2/3") == 0
    huge = QuadraticFormRatio(numerator=[["1e500", 0], [0, 1]], mean=[False, False])
    assert_digits(huge.evaluate("ppf", "0.5", 5), "5e499", 5)
    assert (r.cdf(2), r.float64.interval(1)[1]) == (1, float(PHI))
    with pytest.raises(NotApplicable, match="no density"):
        r.evaluate("pdf", 1)


def test_the_ends_of_a_ratios_support():
    one_square = {"denominator": [[1, 0], [0, 0]]}
    assert [*QuadraticFormRatio(numerator=[[3, 1], [1, 2]], **one_square).ppf([0, 1])] == [
        2.5,
        math.inf,
    ]
    cauchy = QuadraticFormRatio(numerator=[[0, 1], [0, 0]], **one_square)
    assert [*cauchy.ppf([0, "0.5", "0.75", 1])] == [-math.inf, 0, 1, math.inf]
    fixed = QuadraticFormRatio(numerator=[[2, 0], [0, 9]], covariance=[[1, 0], [0, 0]])
    assert [*fixed.cdf(["1.9", 2]), fixed.ppf("0.1")] == [0, 1, 2]


def test_a_denominator_counts_only_where_the_vector_lies():
    signed, line = {"numerator": GOLDEN, "denominator": [[1, 0], [0, -1]]}, [[1, 0], [0, 0]]
    assert QuadraticFormRatio(**signed, covariance=line).median() == 1
    for given in ({}, {"covariance": line, "mean": [0, "1e-99"]}):
        with pytest.raises(ValueError, match="can be negative"):
            QuadraticFormRatio(**signed, **given)
    for given in ({"covariance": line, "denominator": [[0, 0], [0, 1]]}, {"design": GOLDEN}):
        with pytest.raises(ValueError, match="always 0"):
            QuadraticFormRatio(numerator=GOLDEN, **given)


@pytest.mark.parametrize("first", [0, 4])
def test_a_slice_of_the_sweep(first):
    assert [matrix_sweep.check(0, k, 6).problem for k in range(first, first + 4)] == [""] * 4


HUGE_BESIDE = [[1e13, 0, 0], [0, 1, 1], [0, 1, 1 - 2**-52]]


def test_a_repair_erases_no_variable_of_the_form():
    second = np.diag([0, 1, 0])
    q = QuadraticForm(matrix=second, covariance=HUGE_BESIDE, repair=True)
    assert_digits(q.evaluate("sf", 1, 12), mp.erfc(mp.sqrt(0.5)), 12)
    for block in ([[1, 5], [5, 1]], [[1, 0.9], [-0.9, 1]], [[-1, 0], [0, 1]]):
        covariance = linalg.block_diag(1e13, block)
        for given in ({"matrix": second}, {"matrix": np.diag([0, 0, 1]), "linear": [0, 1, 0]}):
            with pytest.raises(ValueError, match="too far"):
                QuadraticForm(**given, covariance=covariance, repair=True)
        with pytest.raises(ValueError, match="too far"):
            QuadraticFormRatio(
                numerator=np.diag([1, 0, 0]), denominator=second, covariance=covariance, repair=True
            )
        first = QuadraticForm(matrix=np.diag([1, 0, 0]), covariance=covariance, repair=True)
        assert first.mean() == 10**13


def test_symmetry_with_a_mean():
    assert QuadraticFormRatio(numerator=np.eye(3, k=1), mean=[1, 0, 0]).median() == 0
    moved = QuadraticFormRatio(numerator=np.eye(3, k=1) + np.eye(3), mean=[1, 0, 0])
    assert str(moved.evaluate("cdf", 1)) == "0.5"
    lopsided = {"mean": [1, 0], "matrix": [[1, 1], [1, -1]]}
    assert str(QuadraticForm(**lopsided).evaluate("cdf", 0, 15)) == "0.403962145822641"
    ratio = QuadraticFormRatio(numerator=lopsided["matrix"], mean=[1, 0])
    assert str(ratio.evaluate("cdf", 0, 15)) == "0.403962145822641"
    assert QuadraticForm(matrix=GOLDEN).cdf(0) < 0.4


def test_a_term_that_is_all_but_normal():
    q = QuadraticForm(matrix=[[1, 0], [0, "1e-600"]], linear=[0, 1])
    with mp.workdps(30):
        truth = mp.quad(lambda z: 2 * mp.npdf(z) * mp.ncdf(1 - z * z), [0, 1, 2, 4, 9])
    assert_digits(q.evaluate("cdf", 1, 20), truth, 20)
    assert_digits(q.evaluate("ppf", mp.nstr(truth, 25), 10), "1", 10)


def test_flints_numbers_are_taken_only_if_exact():
    half, ball = flint.fmpq(1, 2), flint.arb(1, 0.5)
    for matrix in (
        flint.fmpz_mat([[2, 0], [0, 2]]),
        flint.fmpq_mat([[2, half], [-half, 2]]),
        flint.arb_mat([[2, 0.5], [-0.5, 2]]),
    ):
        q = QuadraticForm(matrix=matrix, constant=half, mean=flint.fmpz_mat(2, 1))
        assert_digits(q.evaluate("sf", flint.arb(4.5)), mp.exp(-1))
        assert q.cdf(flint.fmpz_mat(1, 2)).shape == (1, 2)
    for given in ({"matrix": flint.arb_mat([[ball]])}, {"constant": ball}, {"mean": [ball]}):
        with pytest.raises(ValueError, match="radius"):
            QuadraticForm(**{"matrix": [[1]]} | given)
    with pytest.raises(ValueError, match="radius"):
        q.float64.cdf([ball])
