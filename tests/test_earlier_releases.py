"""What earlier releases answered and wrote. The files in data/ were frozen by those releases."""

import json
import math
import pickle
import shutil
from unittest.mock import Mock

import mpmath
import numpy as np
import pytest

from precisecoga import Ball, QuadraticForm, QuadraticFormRatio, certify
from precisecoga.basics import limits
from precisecoga.distributions import large_form
from precisecoga.tables import output
from tests.support import DATA, assert_digits, cli, mp


def durbin_watson(order):
    steps = np.diff(np.eye(order), axis=0)
    return steps.T @ steps


@pytest.mark.parametrize("digits", [10, 20])
def test_an_exact_value_does_not_depend_on_the_route(digits):
    half = QuadraticFormRatio(numerator=durbin_watson(70), design=np.ones(70))
    exponential = QuadraticForm(matrix=np.diag([1, 1] + [0] * 198), constant=3)
    symmetric = QuadraticForm(matrix=np.eye(70, k=1) / 3, constant=5)
    results = [
        half.evaluate("cdf", 2, digits),
        exponential.evaluate("logsf", 7, digits),
        symmetric.evaluate("ppf", "0.5", digits),
    ]
    assert [(str(r), r.error_bound) for r in results] == [("0.5", 0), ("-2", 0), ("5", 0)]


@pytest.mark.parametrize("version", ["1.2", "1.3", "1.4"])
def test_a_table_of_an_exact_half_verifies(version):
    assert cli("verify", DATA / "releases" / f"half-{version}.csv").exit_code == 0


@pytest.mark.parametrize("version", ["1.3", "1.4"])
def test_a_table_that_names_a_file_verifies(version):
    assert cli("verify", DATA / "releases" / f"named-{version}.csv").exit_code == 0


def test_verify_names_a_row_that_was_written_wrongly_on_numpy_1(folder):
    np.save("r.npy", np.random.default_rng(0).standard_normal((330, 330)))
    shutil.copy(DATA / "releases" / "wrong-1.4.csv", "t.csv")
    done = cli("verify", "t.csv")
    assert done.exit_code == 1 and "(row 1): value is" in done.stdout


def test_verify_looks_further_before_it_rejects_an_exact_value(monkeypatch):
    monkeypatch.setattr(large_form, "_may_be_exact", lambda result: result.digits > 10)
    assert cli("verify", DATA / "releases" / "half-1.2.csv").exit_code == 0
    claim = "function,shapes,scales,x,value,error_bound\ncdf,1,1,1,0.632,0\n"
    assert "error_bound is '0'" in cli("verify", "-", stdin=claim).stdout


def pickled(version):
    return pickle.loads((DATA / "pickles" / f"{version}.pickle").read_bytes())


@pytest.mark.parametrize("version", ["1.0", "1.1", "1.2", "1.3", "1.4", "1.5"])
def test_an_old_pickle_of_one_term_can_be_solved(version):
    # With the scale 2, the upper tail at 2 is 2 / e for the shape 2.
    found = pickled(version)["gamma"].solve("shape_for_sf", 2, mp.nstr(2 / mp.e, 40), 20)
    assert_digits(found, "2", 20)
    assert ("one term" in found.note) == (version < "1.3")


def test_pickled_balls_and_gamma_counts_still_answer():
    saved = pickled("1.5")
    found = certify(
        lambda: 3 * saved["ball"] * saved["balls"].sf(2) * saved["count balls"].pmf(0, 2)
    )
    assert_digits(found, mp.exp(-2))
    assert float(saved["gamma renewal"].pmf(0, 2)) == float(saved["certified"]) == float(1 / mp.e)
    with pytest.raises(ValueError, match="no proved bound"):
        Ball(saved["mpf"])


def test_a_pickled_form_keeps_every_parameter():
    # The residual is (u, -u) with u ~ N(1/4, 5/8), and the form is 2 u^2 + 2 u / 3 + 1.
    low, high = ((-1 + sign * mp.sqrt(37)) / 6 for sign in (-1, 1))
    below, inside = (mp.ncdf(end, 0.25, mp.sqrt(0.625)) for end in (low, high))
    assert_digits(pickled("1.3")["full form"].evaluate("sf", 3), 1 - inside + below)


@pytest.mark.parametrize("known", [100, 10**9])
def test_a_known_coordinate_with_a_variance_of_round_off(known):
    given = {"matrix": np.eye(2), "covariance": [[1, 0], [0, -1e-16]], "repair": True}
    form = QuadraticForm(**given, mean=[0, known])
    assert_digits(form.evaluate("sf", known**2 + 1), mp.erfc(mp.sqrt(0.5)))
    assert_digits(QuadraticForm(**given, linear=[0, 200]).evaluate("sf", 1), mp.erfc(mp.sqrt(0.5)))


def test_a_real_variable_with_a_large_mean_is_not_erased():
    spoiled = [[1e13, 0, 0], [0, 1, 5], [0, 5, 1]]
    with pytest.raises(ValueError, match="too far"):
        QuadraticForm(matrix=np.diag([0, 1, 0]), mean=1e9, covariance=spoiled, repair=True)


def test_a_baseline_knows_a_matrix_in_an_array_of_doubles(folder):
    releases, flags = DATA / "releases", ["--x", "4,8", "--functions", "sf", "-o", "t.csv"]
    np.save("A.npy", np.load(releases / "rank2.npz")["A"].astype(float))
    cli("table", "--matrix", "@A.npy", *flags)
    done = cli("audit", "t.csv", "--baseline", releases / "baseline-1.2.json")
    assert done.exit_code == 0 and "not in the baseline" not in done.stdout


@pytest.mark.parametrize("version", ["1.2", "1.3", "1.4"])
def test_a_baseline_knows_a_matrix_wherever_it_is_kept(version):
    releases = DATA / "releases"
    flags = ["--column", "nearest_double", "--baseline", releases / f"baseline-{version}.json"]
    done = cli("audit", releases / "named-1.3.csv", *flags, "--rtol", "1e-30", "--worst", 0)
    assert done.exit_code == 0 and "not in the baseline" not in done.stdout


@pytest.mark.parametrize("version", ["1.2", "1.3", "1.4"])
def test_an_unfinished_run_is_carried_on(folder, version):
    flags = ["--shapes", 1, "--scales", 1, "--x", "1,2", "--functions", "sf,cdf", "--digits", 10]
    shutil.copy(DATA / "releases" / f"unfinished-{version}.txt", "t.csv.partial")
    shutil.copy(DATA / "releases" / f"unfinished-{version}.json", "t.csv.partial.json")
    assert (
        "changed" in cli("table", *flags, "--method", "contour", "-o", "t.csv", "--resume").stderr
    )
    done = cli("table", *flags, "-o", "t.csv", "--resume")
    assert f"rows of t.csv are from precisecoga {version}" in done.stderr
    assert (folder / "t.csv").read_text() == cli("table", *flags).stdout


def test_a_run_that_wrote_its_matrix_out_goes_on_so(folder, monkeypatch):
    np.save("A.npy", np.diag([2, 2, 0]))
    flags = ["table", "--matrix", "@A.npy", "--x", "4", "--functions", "sf"]
    whole = cli(*flags).stdout
    with monkeypatch.context() as patch:
        patch.setattr(output, "move_into_place", Mock(side_effect=KeyboardInterrupt))
        assert cli(*flags, "-o", "t.csv").exit_code == 130
    monkeypatch.setattr(limits, "MAX_ENTRIES_IN_A_CELL", 8)
    assert cli(*flags, "-o", "t.csv", "--resume").exit_code == 0
    assert (folder / "t.csv").read_text() == whole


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
