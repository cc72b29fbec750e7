"""Forms and ratios that are too large for the exact reduction, against closed forms."""

import io
import math
import sys
from fractions import Fraction

import numpy as np
import pytest
import scipy.linalg
from flint import fmpq

from checks import known_spectra, route_sweep
from precisecoga import CannotAnswer, GeneralizedChiSquare, QuadraticForm, QuadraticFormRatio
from precisecoga.basics import limits
from precisecoga.certified.matrices.ratio.guessed_quantile import rough_quantile
from precisecoga.certified.probability import Probability
from precisecoga.system import progress
from tests.support import cli, mp, parse

ORDER = 260


def texts(law, function, points, digits=20):
    return [*map(str, law.evaluate(function, points, digits))]


@pytest.mark.parametrize("first", range(0, 40, 20))
def test_a_slice_of_the_sweep(first):
    verdicts = [route_sweep.check(0, index) for index in range(first, first + 20)]
    assert not any(v.problem for v in verdicts) and sum(v.is_compared for v in verdicts) >= 14


def test_the_numerator_of_kpss():
    matrix, weights = known_spectra.kpss(ORDER)
    form = QuadraticForm(matrix=matrix, design=np.ones(ORDER), constant=5)
    expected = GeneralizedChiSquare(weights=weights, loc=5)
    for function in ("pdf", "cdf", "logsf"):
        points = [-1, 5, 900, 31_000, 10**9, math.inf]
        assert texts(form, function, points) == texts(expected, function, points)
    assert texts(form, "isf", [0, "1e-30", 1], 50) == texts(expected, "isf", [0, "1e-30", 1], 50)
    assert form.probability(900, 901, 20) == expected.probability(900, 901, 20)
    assert form.float64.sf(1e300) == 0 and form.mean() == 5 + Fraction(ORDER**2 - 1, 6)


def test_durbin_watson_matches_its_known_eigenvalues():
    matrix, weights = known_spectra.durbin_watson(ORDER)
    ratio = QuadraticFormRatio(numerator=matrix, design=np.ones(ORDER))

    def cdf(r):
        return GeneralizedChiSquare(weights=[mp.mpf(w) - mp.mpf(r) for w in weights]).cdf(0, 20)

    assert [*ratio.cdf(["0.5", "1.75", 0, 4], 20)] == [cdf("0.5"), cdf("1.75"), 0, 1]
    critical = mp.mpf(str(ratio.evaluate("ppf", "0.05", 12)))
    assert cdf(critical - 5e-12) < 0.05 < cdf(critical + 5e-12)
    assert ratio.float64.median() == 2


@pytest.mark.parametrize("given", [{}, {"covariance": 9 * np.eye(6)}, {"mean": 1}])
@pytest.mark.parametrize("unit", [1, 3, 1e9])
def test_the_search_for_a_ratios_quantile_starts_from_a_good_guess(given, unit):
    ratio = QuadraticFormRatio(numerator=known_spectra.durbin_watson(6)[0] * unit, **given)
    guess = rough_quantile(ratio._law, Probability(fmpq(1, 20)))[0]
    assert ratio.float64.cdf(float(guess)) == pytest.approx(0.05, 1e-6)


def test_many_digits_of_a_tridiagonal_come_from_the_quicker_exact_route():
    matrix, weights = known_spectra.durbin_watson(200)
    ratio = QuadraticFormRatio(numerator=matrix, design=np.ones(200))
    form = QuadraticForm(matrix=matrix, design=np.ones(200))
    assert [ratio._law.prefers_basis(digits) for digits in (20, 50)] == [True, False]
    assert [form._prefers_basis(digits, "auto") for digits in (20, 50)] == [True, False]
    assert form.sf(450) == GeneralizedChiSquare(weights=weights).sf(450)
    for slow in (known_spectra.kpss(200)[0], matrix / 3, known_spectra.durbin_watson(700)[0]):
        assert QuadraticFormRatio(numerator=slow)._law.prefers_basis(50)


def test_a_mean_and_a_linear_term_in_a_rotated_basis():
    rng, order = np.random.default_rng(0), 128
    rotation = np.array([[1]])
    while len(rotation) < order:
        rotation = np.block([[rotation, rotation], [rotation, -rotation]])
    weights, mean = rng.integers(-40, 41, order) * 2.0 + 1, rng.integers(-2, 3, order)
    # X = rotation Z has the covariance order * I, and rotation'X is order * Z.
    form = QuadraticForm(
        matrix=rotation * weights @ rotation.T * (1 + 2.0**-30) / order**2,
        covariance=order * np.eye(order),
        mean=rotation @ mean,
        linear=rotation @ weights * (1 + 2.0**-30) * 2 / order,
    )
    weights *= 1 + 2.0**-30
    expected = GeneralizedChiSquare(weights=weights, ncp=(mean + 1) ** 2, loc=-weights.sum())
    assert form._is_large
    for function, x in (("sf", 9000), ("pdf", 0), ("ppf", "0.01")):
        assert texts(form, function, [x], 50) == texts(expected, function, [x], 50)
    assert [*map(form.cumulant, (1, 2, 3, 4))] == [*map(expected.cumulant, (1, 2, 3, 4))]


def test_too_many_digits_are_refused_with_the_number_that_can_be_had(monkeypatch):
    monkeypatch.setattr(limits, "MAX_SECONDS", 0.02)
    form = QuadraticForm(matrix=np.random.default_rng(0).normal(size=(200, 200)))
    with pytest.raises(CannotAnswer, match=r"about 2\d digits") as refusal:
        form.sf(10)
    assert form.evaluate("sf", 10, int(str(refusal.value).split()[4])).status == "certified"


def correlations(order, count):
    rng = np.random.default_rng(order)
    return np.corrcoef(rng.normal(size=(order, count)).cumsum(axis=0)).astype(np.float32)


def test_single_precision_is_repaired_by_its_order():
    pair = np.array([[0.9999994, 1], [1, 0.9999994]], dtype=np.float32)
    result = QuadraticForm(matrix=np.eye(2), covariance=pair, repair=True).evaluate("sf", 4, 6)
    assert str(result) == "0.157299" and "2^-19" in result.note
    with pytest.raises(ValueError, match="too far"):
        QuadraticForm(matrix=np.eye(2), covariance=pair.astype(float) + 2.0**-50, repair=True)
    genes = correlations(200, 30)
    repaired = QuadraticForm(matrix=np.eye(200), covariance=genes, repair=True)
    load = int(repaired.evaluate("sf", 900, 5).note.split("2^-")[1].split()[0])
    assert 2.0 ** -(load + 1) < -np.linalg.eigvalsh(genes.astype(float))[0] <= 2.0**-load
    raised = genes.astype(float) + np.eye(200) / 2**load
    assert repaired.float64.sf(900) == QuadraticForm(matrix=raised).float64.sf(900)
    assert repaired.support() == (0, math.inf)


def test_a_plainly_indefinite_matrix_is_shown_the_way_on():
    genes = correlations(200, 30).round(2)
    with pytest.raises(ValueError, match=r"negative eigenvalue -0.0\d\d, .* give matrix=R"):
        QuadraticForm(matrix=np.eye(200), covariance=genes, repair=True)


def test_the_recipe_for_complex_forms():
    def real(matrix):
        return np.block([[matrix.real, -matrix.imag], [matrix.imag, matrix.real]])

    hermitian = np.array([[2, 1j], [-1j, 2]])  # its eigenvalues are 1 and 3
    with pytest.raises(ValueError, match="Complex forms"):
        QuadraticForm(matrix=hermitian)
    form = QuadraticForm(matrix=real(hermitian), covariance=real(np.eye(2)) / 2)
    assert form.float64.sf(3) == float((3 * mp.exp(-1) - mp.exp(-3)) / 2)


def test_long_work_shows_progress_on_a_terminal_only(monkeypatch):
    monkeypatch.setattr(progress, "_QUIET_SECONDS", 0)
    for is_terminal in (False, True):
        monkeypatch.setattr(sys, "stderr", shown := io.StringIO())
        shown.isatty = lambda answer=is_terminal: answer
        with route_sweep.only_the_basis():
            QuadraticForm(matrix=known_spectra.kpss(20)[0]).float64.sf(1)
        assert ("order 20 to 108 bits: 100%" in shown.getvalue()) == is_terminal
    assert shown.getvalue().endswith("\x1b[K\r")


def test_a_table_names_the_file_of_a_large_matrix(folder, monkeypatch):
    monkeypatch.setattr(limits, "MAX_ENTRIES_IN_A_CELL", 8)
    np.savez("genes.npz", near=np.diag([2.0, 2, 0]), far=np.eye(3))
    (folder / "out").mkdir()
    flags = ["--matrix", "@genes.npz:near", "--x", "4,8", "--functions", "sf", "-o", "out/t.csv"]
    assert cli("table", *flags).exit_code == 0
    rows = parse((folder / "out/t.csv").read_text())
    assert rows[0]["matrix"].startswith("file:../genes.npz:near 3x3 sha256:")
    assert float(rows[0]["nearest_double"]) == float(mp.exp(-1))
    assert cli("verify", "out/t.csv").exit_code == cli("audit", "out/t.csv").exit_code == 0
    np.savez("genes.npz", near=np.eye(3))
    for word in ("has changed", "is missing"):
        for command in ("verify", "audit"):
            done = cli(command, "out/t.csv")
            assert done.exit_code and word in done.output
        (folder / "genes.npz").unlink(missing_ok=True)


def test_a_mean_along_the_one_large_weight_of_a_singular_matrix():
    weights = [10_000, *range(2, 21)]
    form = QuadraticForm(matrix=np.diag(weights + [0] * 580), mean=np.eye(600)[0])
    terms = GeneralizedChiSquare(weights=weights, ncp=[1] + [0] * 19)
    assert texts(form, "cdf", [10_000], 15) == texts(terms, "cdf", [10_000], 15)


def test_a_path_that_must_go_far_past_the_small_weights():
    weights, rotation = [3 * 2**20, 5 * 2**20, *range(3, 21)], scipy.linalg.hadamard(64)
    matrix = rotation * (weights + [0] * 44) @ rotation.T / 64
    terms = GeneralizedChiSquare(weights=weights, ncp=[4] + [0] * 19)
    with route_sweep.only_the_basis(64):
        form = QuadraticForm(matrix=matrix, mean=rotation[:, 0] / 4)
        assert texts(form, "cdf", [1200], 15) == texts(terms, "cdf", [1200], 15)


def text(distribution, function, x, digits=20):
    return str(distribution.evaluate(function, x, digits))


def test_an_interval_of_a_form_whose_end_is_not_known():
    times = np.arange(200)
    form = QuadraticForm(matrix=0.5 ** abs(times - times[:, None]), linear=1)
    weights, vectors = np.linalg.eigh(0.5 ** abs(times - times[:, None]))
    ncp = (vectors.sum(axis=0) / (2 * weights)) ** 2
    rough = GeneralizedChiSquare(weights=weights, ncp=ncp, loc=-ncp @ weights).float64
    assert float(form.probability(180, 220, 15)) == pytest.approx(
        rough.probability(180, 220), 1e-11
    )
    assert form.cdf(-1000) == 0


def test_a_matrix_of_zeros_leaves_a_normal_variable():
    root = np.random.default_rng(0).integers(-2, 3, (ORDER, 2 * ORDER))
    form = QuadraticForm(matrix=np.zeros((ORDER, ORDER)), linear=1, covariance=root @ root.T)
    sigma = mp.sqrt(int((root @ root.T).sum()))
    assert form.float64.cdf(700) == float(mp.ncdf(700 / sigma))


def test_variances_of_any_size_are_scaled():
    matrix, units = np.random.default_rng(0).integers(-3, 4, (2, 200, 200)), np.ones(200)
    units[:2] = 2.0**332, 2.0**-332
    matrix, covariance = matrix[0], matrix[1] @ matrix[1].T + np.eye(200)
    both = np.outer(units, units)
    scaled = QuadraticForm(matrix=matrix / both, covariance=covariance * both)
    plain = QuadraticForm(matrix=matrix, covariance=covariance)
    assert text(scaled, "sf", 1e5) == text(plain, "sf", 1e5)
