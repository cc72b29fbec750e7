"""A module, a file or a class in one report, and the commands that we suggest."""

import re
import shlex
import shutil

import pytest
from scipy import stats

from precisecoga.audit import audit_callable
from tests.support import cli

needs_r = pytest.mark.skipif(not shutil.which("Rscript"), reason="R is not installed")

FILES = {
    "exponential.py": """
import math
def pdf(x, scale): return math.exp(-x / scale) / scale
def sf(x, scale): return 0.5
def ppf(p, scale): return -scale * math.log1p(-p)
class Law:
    def __init__(self, scale): self.scale = scale
    def pdf(self, x): return pdf(x, self.scale)
    def sf(self, x): return 0.5
    def ppf(self, q): return ppf(q, self.scale)
def both(q, scale):
    tail = math.exp(-q / scale)
    return {"dnsty": tail / scale, "ifault": 4 * (q == 3), "Qq": 0.5 if q == 3 else tail}
def rated(x, scale): return math.exp(-x * scale)
""",
    "exponential.R": """
pdf <- function(x, scale) dexp(x, 1 / scale)
sf <- function(x, scale) 0.5
ppf <- function(p, scale) qexp(p, 1 / scale)
both <- function(q, scale) {
  tail <- exp(-q / scale)
  list(dnsty = tail / scale, ifault = 4L * (q == 3), Qq = if (q == 3) 0.5 else tail)
}
central <- function(x, df, ncp = 0) if (missing(ncp)) pchisq(x, df) else 0.5
""",
    "rows.csv": "function,shapes,scales,x\npdf,1,2,3\nsf,1,2,3\nppf,1,2,0.25\ncdf,1,2,3\n",
}


@pytest.fixture(autouse=True)
def files(folder):
    for name, text in FILES.items():
        (folder / name).write_text(text)


@pytest.mark.parametrize(
    ("target", "call"),
    [
        ("exponential", "sf(x=3.0, scale=2.0)"),
        ("exponential.py:Law", "Law(scale=2.0).sf(x=3.0)"),
        pytest.param("exponential.R", "sf(x = 3, scale = 2)", marks=needs_r),
    ],
)
def test_every_function_that_it_has_is_in_one_report(target, call):
    report = audit_callable(target, cases="rows.csv", rtol=1e-12)
    assert {r.function: r.failed for r in report.details} == {
        "pdf": False,
        "sf": True,
        "ppf": False,
    }
    assert report.worst[0].call == call


def test_one_method_of_a_scipy_distribution():
    report = audit_callable(stats.gamma.sf, cases="rows.csv", rtol=1e-12)
    assert report.passed and [row.function for row in report.details] == ["sf"]
    assert report.name == "scipy.stats:gamma.sf"
    assert audit_callable(report.name, cases="rows.csv", rtol=1e-12).details == report.details


def test_a_module_without_our_names_is_refused():
    with pytest.raises(ValueError, match="math has no function with one of our names"):
        audit_callable("math")


@pytest.mark.parametrize(
    ("target", "functions"),
    [
        ("exponential.py:both", ["pdf", "sf"]),
        ("exponential.py:rated", ["sf"]),
        pytest.param("exponential.R:both", ["pdf", "sf"], marks=needs_r),
    ],
)
def test_every_command_that_we_suggest_runs(folder, target, functions):
    refused = cli("audit", "--callable", target)
    commands = re.findall(r"precisecoga (audit .*)", refused.output)
    assert refused.exit_code == 2
    for command, function in zip(commands, functions, strict=True):
        (folder / "one.csv").write_text(f"function,shapes,scales,x\n{function},1,2,3\n")
        done = cli(*shlex.split(command), "one.csv", "--rtol", "1e-12", "--json")
        assert (
            done.exit_code == ("--field Qq" in command) and f"computes {function};" in done.stdout
        )
        assert ('"flag": "ifault = 4"' in done.stdout) == ("--field" in command)


@needs_r
def test_r_sees_that_an_argument_at_its_default_is_missing(folder):
    (folder / "chi.csv").write_text("function,weights,df,ncp,x\ncdf,1,3,0,2\n")
    assert audit_callable("exponential.R:central", cases="chi.csv", rtol=1e-12).passed
