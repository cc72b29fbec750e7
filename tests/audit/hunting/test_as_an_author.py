"""A hunt as the author of a library meets it: what it finds, what it spares, and what it shows."""

import math
import shutil
import subprocess
import sys

import pytest
from scipy import stats

from checks import planted
from precisecoga.audit import Domain, Program, audit_callable, audit_file, draw_cases, hunt
from tests.support import cli

MODERATE = Domain(df=(0.5, 100), min_probability=1e-100)
needs_r = pytest.mark.skipif(not shutil.which("Rscript"), reason="R is not installed")


def test_faults_at_special_places_are_found():
    found = planted.named_faults(planted.misplaced, 0, functions=["sf"], budget=600)
    assert found == set(planted.PLACES)


def test_our_own_doubles_are_not_blamed_there_or_on_matrices():
    functions = ["pdf", "cdf", "logsf", "logcdf", "isf"]
    hunt(planted.chi_square, functions=functions, max_ulps=0.5, budget=100).assert_passed()
    for target in (planted.form, planted.ratio):
        hunt(target, max_ulps=0.5, budget=20).assert_passed()


def test_an_explicit_least_probability_keeps_x_near():
    def farthest(**bounds):
        domain = Domain(terms=1, weights=1, ncp=0, sigma=0, loc=0, signs="positive", **bounds)
        points = [float(row["x"]) for row in draw_cases(200, functions=["sf"], domain=domain)]
        return max(x for x in points if x < math.inf)

    assert farthest(min_probability=1e-300) < 5e4 and farthest() > 1e100


def test_faults_in_matrices_shrink_to_small_whole_ones():
    found = hunt(planted.flawed_form, functions=["sf"], rtol=1e-9, budget=200)
    inputs = {f.row.detail.partition(":")[0]: f.inputs for f in found.failures}
    assert inputs.keys() == planted.MATRIX_FAULTS.keys()
    assert (
        set(inputs["repeated"]["matrix"]) <= set("01 ;") and inputs["large_mean"]["matrix"] == "1"
    )


def test_the_suites_have_rows_for_a_general_ratio():
    report = audit_callable(planted.ratio, "form-ratios", max_ulps=0.5)
    assert report.rows == 35 and report.passed


def test_two_faults_of_like_size_stay_apart_and_one_stays_whole():
    assert planted.tells_apart(planted.TWINS[0], 0, 200) == (True, 2)
    assert planted.tells_apart(planted.TWINS[2], 3, 200) == (True, 2)
    assert len(planted.kinds_of(planted.SINGLES["df above 100"], 0, 120)) == 1


def tails(q, df, lower_tail=True, log_p=False):
    return getattr(stats.chi2, "log" * log_p + ("cdf" if lower_tail else "sf"))(q, df)


def test_switches_choose_among_four_tails():
    def forgets_the_log(q, df, lowerTail, logP):
        return tails(q, df, lowerTail)

    found = hunt(forgets_the_log, rtol=1e-9, budget=100, domain=MODERATE)
    assert {failure.row.function for failure in found.failures} == {"logcdf", "logsf"}
    assert audit_callable(tails, "one-term", functions=["sf"], rtol=1e-9).passed
    with pytest.raises(ValueError, match="choose between"):
        audit_callable(tails, functions=["pdf", "sf"])


def test_a_function_that_is_right_with_its_defaults_keeps_them():
    def complement(x, df, lower_tail=True):
        return tails(x, df, not lower_tail)

    def named(function, x, df, log=False):
        return getattr(stats.chi2, function)(x, df) + log

    assert audit_callable(complement, "one-term", functions=["sf"], rtol=1e-9).passed
    assert hunt(named, functions=["logsf"], rtol=1e-9, budget=20, domain=MODERATE).passed


def test_switches_and_few_digits_in_a_program(folder):
    (folder / "six.py").write_text(
        "from scipy.special import chdtr, chdtrc\nprint('q df lower_tail', flush=True)\n"
        "for line in open(0):\n    q, df, lower = map(float, line.split())\n"
        "    value = (chdtr if lower else chdtrc)(df, q)\n"
        "    print('?!' if df > 90 else '%g' % value, flush=True)\n"
    )
    program = Program([sys.executable, "six.py"])
    assert hunt(program, rtol=1e-5, budget=40, domain=Domain(df=(1, 9), x=(0.1, 50))).passed
    found = hunt(program, rtol=1e-9, budget=10, domain=Domain(df=(1, 9), x=(0.1, 50)))
    assert "at most 6 significant digits" in " ".join(found.notes)
    row = found.failures[0].row
    assert subprocess.check_output(row.call, shell=True, text=True).split()[-1] == row.value
    (folder / "cases.csv").write_text("function,df,x\nsf,99,1\nsf,2,1\n")
    report = audit_callable(program, cases="cases.csv", rtol=1e-9)
    assert report.findings["unreadable"] == 1 and "at most 6" in report.notes[0]


@needs_r
def test_r_with_its_own_names_bad_returns_and_closed_connections(folder):
    (folder / "lib.R").write_text(
        "f <- function(q, df, lower.tail = TRUE, log.p = FALSE) {\n"
        "  closeAllConnections()\n"
        "  if (df > 50) numeric(0) else pchisq(q, df, lower.tail = lower.tail, log.p = log.p)\n}\n"
        "g <- function(p, df, lower.tail = TRUE, log.p = FALSE)\n"
        "  qchisq(p, df, lower.tail = lower.tail, log.p = log.p)\n"
    )
    found = hunt("lib.R:f", rtol=1e-9, budget=100, domain=Domain(df=(40, 100), x=(30, 130)))
    rows = [failure.row for failure in found.failures]
    assert {row.finding for row in rows} == {"unreadable"}
    assert {row.function for row in rows} == {"cdf", "sf", "logcdf", "logsf"}
    script = f"source('lib.R'); cat(length({rows[0].call}))"
    assert subprocess.check_output(["Rscript", "-e", script], text=True) == "0"
    bulk = Domain(df=(1, 50), min_probability=1e-3)
    hunt("lib.R:g", rtol=1e-6, budget=30, domain=bulk).assert_passed()


def test_a_python_call_can_be_pasted():
    def rough(x, /, df):
        return 1 - stats.chi2.cdf(x, df)

    found = hunt(rough, functions=["sf"], rtol=1e-9, budget=60)
    report = audit_callable(rough, "one-term", functions=["sf"], rtol=1e-9)
    for outcome, row in ((found, found.failures[0].row), (report, report.worst[0])):
        assert eval(row.call, {"rough": rough}) == float(row.value)
        with pytest.raises(AssertionError, match=r"rough\("):
            outcome.assert_passed()


def test_a_remote_row_has_its_condition_number_and_a_short_line(folder):
    (folder / "a.csv").write_text("function,shapes,scales,x,value\nsf,1,1,1e100,1\n")
    report = audit_file("a.csv", rtol=1e-9)
    assert report.worst[0].condition == 1e100 and "an exponent of 100 digits" in " ".join(
        str(report).split()
    )


def test_input_ulps_excuses_what_a_nearby_x_would_give(folder):
    step = math.ulp(600.0)
    values = [math.exp(-600 - k * step) for k in (2, 5)] + [math.exp(-600) * (1 - step / 2), 0.0]
    rows = "".join(f"sf,1,1,600,{value!r}\n" for value in values)
    # The density jumps at 0, so a value between its two sides is right nowhere.
    (folder / "a.csv").write_text(f"function,shapes,scales,x,value\n{rows}pdf,1,1,0,0.5\n")
    assert audit_file("a.csv", max_ulps=2).failed == 5
    report = audit_file("a.csv", max_ulps=2, input_ulps=3)
    assert [row.failed for row in report.details] == [False, True, False, True, True]
    assert (
        "within input_ulps: 2" in cli("audit", "a.csv", "--max-ulps", 2, "--input-ulps", 3).stdout
    )
    assert "give rtol" in cli("audit", "a.csv", "--input-ulps", 3).stderr
