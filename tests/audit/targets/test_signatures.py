"""Code with no wrapper and no flags: what it takes, what it computes, and what it returns."""

import shutil
import sys
from collections import namedtuple

import pytest
from scipy import stats

from precisecoga.audit import Domain, Program, audit_callable, hunt
from tests.support import cli

needs_r = pytest.mark.skipif(not shutil.which("Rscript"), reason="R is not installed")

# Each is right for one term and for equal rates, and wrong for any other sum.
LIBRARIES = {
    "lib.R": """
dsum <- function(x, shape, rate) dgamma(x, sum(shape), mean(rate))
psum <- function(x, shape, rate) pgamma(x, sum(shape), mean(rate))
deach <- function(x, shape, rate) dgamma(x, shape, rate)
ptwo <- function(x, shape1, shape2, rate1, rate2) pgamma(x, shape1 + shape2, (rate1 + rate2) / 2)
record <- function(q, lambda, h = 1) {
  list(trace = 1:3, ifault = 0L, Qq = pchisq(q / mean(lambda), sum(h), lower.tail = FALSE))
}
""",
    "lib.py": """
import numpy as np
from scipy.special import chdtrc, gammainc, gammaln
def deach(x, shape, rate):
    shape, rate = np.asarray(shape), np.asarray(rate)
    return np.exp(shape * np.log(rate) + (shape - 1) * np.log(x) - rate * x - gammaln(shape))
def dsum(x, shape, rate):
    return deach(x, np.sum(shape), np.mean(rate))
def psum(x, shape, rate):
    return gammainc(np.sum(shape), x * np.mean(rate))
def ptwo(x, shape1, shape2, rate1, rate2):
    return psum(x, [shape1, shape2], [rate1, rate2])
def record(q, lam, h=1):
    return {"trace": [1, 2, 3], "ifault": 0, "Qq": chdtrc(np.sum(h), q / np.mean(lam))}
""",
}


@pytest.fixture(params=[pytest.param("lib.R", marks=needs_r), "lib.py"])
def library(request, folder):
    (folder / request.param).write_text(LIBRARIES[request.param])
    return request.param


def audited(target, *flags):
    done = cli("audit", "--callable", target, *flags)
    return done, done.output.partition("\n")[0], " ".join(done.output.split())


@pytest.mark.parametrize(("name", "function"), [("dsum", "pdf"), ("ptwo", "cdf")])
def test_a_wrong_sum_fails_with_no_other_flag(library, name, function):
    _, first, text = audited(f"{library}:{name}", "--rtol", "1e-6", "--worst", 0)
    assert first.startswith("FAILED") and "one term" not in first
    assert f"it computes {function};" in text
    assert ("Each row had 2 terms" in text) == (name == "ptwo")


def test_a_number_for_each_term_is_no_sum_and_the_first_line_says_so(library):
    assert "one term only" in audited(f"{library}:deach", "--rtol", "1e-6")[1]


def test_code_for_three_terms_or_more_is_judged_on_those(folder):
    def cdf(x, shape, rate):
        if len(shape) < 3:
            raise ValueError("three terms at least")
        return stats.gamma.cdf(x * min(rate), sum(shape))

    report = audit_callable(cdf, "ordinary", functions="cdf")
    assert report.rows and not report.failed
    assert report.skipped_because["it takes at least 3 terms"]


def test_a_hunt_finds_the_wrong_sum_too(library):
    found = hunt(f"{library}:psum", rtol=1e-6, budget=40, domain=Domain(terms=(1, 3)))
    assert any(len(failure.inputs["rates"].split()) > 1 for failure in found.failures)


def test_one_command_mends_every_fault_of_a_signature(library):
    done, _, text = audited(f"{library}:record")
    assert done.exit_code == 2 and "--rename q=x" in text and "=weights" in text
    command = done.output[done.output.index("precisecoga audit --callable") :].split("\n")[0]
    assert "--field Qq" in command
    _, first, text = audited(*command.split()[3:], "--terms", "1:2", "--signs", "positive")
    assert "Right digits" in first and "it computes sf;" in text


def test_without_a_field_the_error_lists_them(folder):
    Answer = namedtuple("Answer", "value fault")

    def survival(x, rate):
        return Answer(stats.expon.sf(x * rate), 0)

    with pytest.raises(ValueError, match=r"value, fault.*--field"):
        audit_callable(survival, functions="sf")
    with pytest.raises(ValueError, match="value, fault"):
        audit_callable(survival, functions="sf", field="valeu")
    report = audit_callable(survival, functions="sf", field="value", rtol=1e-12)
    assert report.rows and not report.failed


def test_a_function_that_fits_nothing_must_be_named():
    with pytest.raises(ValueError, match=r"--functions.*none of our functions"):
        audit_callable(lambda x, rate: 1e5)
    with pytest.raises(ValueError, match="none of our functions"):  # the hazard rate
        audit_callable(lambda x, df: stats.chi2.pdf(x, df) / stats.chi2.sf(x, df))


def test_failures_at_a_broken_df_suggest_whole_df():
    def truncating(x, df):
        return stats.chi2.sf(x, max(int(df), 1))

    assert "--whole-df" in str(audit_callable(truncating, functions="sf", rtol=1e-6))
    assert "--whole-df" not in str(
        audit_callable(lambda x, df: 2.0, "one-term", functions="sf", domain=Domain(whole_df=True))
    )


def program(folder, reply, header='print("x rates", flush=True)'):
    lines = ["import math, os, sys, time", header, "for line in sys.stdin:"]
    lines += ["    x, count, rate = map(float, line.split())", f"    {reply}"]
    (folder / "p.py").write_text("\n".join(lines))
    (folder / "c.csv").write_text("shapes,scales,x\n" + "".join(f"1,1,{x}\n" for x in range(1, 31)))
    target = Program([sys.executable, "p.py"])
    return audit_callable(target, cases="c.csv", functions="sf", timeout=0.5, rtol=1e-12)


def test_an_audit_stops_after_repeated_hangs(folder):
    report = program(folder, "time.sleep(99 * (x > 2)); print(math.exp(-x), flush=True)")
    assert report.rows == 7 and report.skipped_because == {"we stopped after 5 hangs": 23}
    assert not report.passed


def test_a_decimal_comma_or_a_banner_is_named_at_once(folder):
    with pytest.raises(ValueError, match="decimal comma"):
        program(folder, 'print("0,88", flush=True)')
    with pytest.raises(ValueError, match=r"Welcome.*standard error"):
        program(folder, "pass", 'print("Welcome to GammaTool 2.1!\\nx rates", flush=True)')


def test_a_line_cut_off_by_an_abort_is_a_crash_and_no_wrong_zero(folder):
    cut_off = '(print("0.", end="", flush=True), os._exit(9))'
    report = program(folder, f"{cut_off} if x == 3 else print(math.exp(-x), flush=True)")
    assert [row.finding for row in report.details if row.failed] == ["crash"]
