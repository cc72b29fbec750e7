"""Targets that need no wrapper, and code that we cannot call."""

import math
import shutil

import pytest
import scipy.stats

from precisecoga.audit import audit_callable, hunt
from tests.support import cli

needs_r = pytest.mark.skipif(not shutil.which("Rscript"), reason="R is not installed")


@pytest.fixture
def cases(folder):
    rows = ["sf,1,2,0,3", "pdf,1,4,0,3", "cdf,1.5,3,0,3", "sf,1,3,2,3", "ilogsf,1,2,0,-1"]
    (folder / "c.csv").write_text("\n".join(["function,weights,df,ncp,x", *rows]))
    return "c.csv"


@pytest.mark.parametrize(
    ("name", "rows"), [("gamma", 3), ("erlang", 2), ("expon", 1), ("chi2", 3), ("ncx2", 4)]
)
def test_scipys_distributions_are_audited_by_name(cases, name, rows):
    report = audit_callable(getattr(scipy.stats, name), cases=cases, rtol=1e-13)
    assert report.passed and report.rows == rows and report.name == f"scipy.stats:{name}"


def test_a_call_of_scipy_can_be_pasted(cases):
    row = audit_callable("scipy.stats:ncx2", cases=cases, rtol=0).worst[0]
    assert eval(row.call) == float(row.value)


def test_another_distribution_is_a_usage_error(cases):
    with pytest.raises(ValueError, match="norm is none of our distributions"):
        audit_callable(scipy.stats.norm, cases=cases)


@needs_r
def test_a_function_of_an_r_package(cases):
    report = audit_callable("stats::pgamma", cases=cases, rtol=1e-13)
    assert report.passed and report.rows == 2 and report.worst[0].call.startswith("stats::pgamma(")
    done = cli("audit", cases, "--callable", "absent::f")
    assert done.exit_code == 2 and "absent" in done.stderr


def test_code_that_always_raises_gets_no_verdict(cases):
    def broken(function, x, df):
        raise TypeError("no such thing")

    def only_when_easy(function, x, df):
        return 1 / math.floor(1 / x)

    with pytest.raises(ValueError, match=r"raised on every row.*TypeError: no such thing"):
        audit_callable(broken, cases=cases)
    with pytest.raises(ValueError, match="raised on every row"):
        hunt(broken, budget=5)
    assert audit_callable(only_when_easy, cases=cases, functions=["sf"]).findings["exception"] == 1
