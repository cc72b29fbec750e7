"""Several libraries at once, other layouts, and what a report must say."""

import json
import math
import shlex
import subprocess
import sys
import warnings

import pytest

from checks.planted import flawless
from precisecoga.audit import audit_callable, compare_callables, compare_columns, judging
from precisecoga.tables import load_suite
from tests.support import DATA, cli, parse

E = math.exp(-1)
TWO = "function,shapes,scales,x,good,bad,bad_flag\n"
TWO += f"sf,1,1,1,{E!r},0.3,0\nsf,1,1,40,{math.exp(-40)!r},0,1\n"


def sf_only(function, weights, df, ncp, x):
    if function != "sf":
        raise NotImplementedError("sf only")
    return flawless(function, weights, df, ncp, 0, 0, x)


def half(function, shapes, scales, x):
    if x > 100:
        warnings.warn("too far out", stacklevel=1)
    return 0.5


def test_columns_side_by_side(folder):
    (folder / "r.csv").write_text(TWO)
    line = ["audit", "r.csv", "--column", "good", "--column", "bad", "--rtol", "1e-9"]
    done = cli(*line, "--json", "--html", "r.html")
    good, bad = json.loads(done.stdout)["reports"]
    assert (
        json.loads(done.stdout)
        == compare_columns("r.csv", ["good", "bad"], rtol=1e-9, worst=3).to_dict()
    )
    assert (done.exit_code, good["failed"], bad["failed"], bad["flagged"]) == (1, 0, 2, 1)
    assert "upper-tail" in (folder / "r.html").read_text()
    assert "1 of 2 libraries" in cli(*line).stdout
    (folder / "old.json").write_text(done.stdout)
    assert cli(*line, "--baseline", "old.json").exit_code == 0


def test_callables_share_each_truth(monkeypatch):
    asked, answer = [], judging.answer
    monkeypatch.setattr(judging, "answer", lambda cases: asked.extend(cases) or answer(cases))
    found = compare_callables(
        [sf_only, half], ["ordinary", "upper-tail"], functions=["sf"], rtol=1e-15
    )
    exact, constant = found.reports
    assert len(asked) == exact.rows == constant.rows == 42 + 24
    assert exact.passed and exact.seconds > 0 and constant.failed == 66
    assert constant.flagged == sum(float(row.x) > 100 for row in constant.details) > 0
    for text in (str(found), str(constant)):
        assert max(len(line) for line in text.splitlines() if "precisecoga table" not in line) <= 80


@pytest.mark.parametrize("flags", [[], ["--column", "pdf", "--column", "SF"]])
def test_a_wide_file(flags):
    content = f"shapes,scales,x,pdf,cdf,SF\n1,1,1,{E!r},{1 - E!r},0.3\n"
    report = json.loads(cli("audit", "-", "--rtol", "1e-9", "--json", *flags, stdin=content).stdout)
    assert [(row["function"], row["failed"]) for row in report["details"]] == [
        pair
        for pair in [("pdf", False), ("cdf", False), ("sf", True)]
        if not flags or pair[0] != "cdf"
    ]


def test_rows_are_restated_for_the_callable_or_skipped_with_a_reason():
    def plain(function, weights, df, x):
        return flawless(function, weights, df, 0, 0, 0, x)

    def without_df(weights, x):
        return flawless("sf", weights, 1, 0, 0, 0, x)

    options = {"functions": ["sf"], "max_ulps": 0.5}
    assert audit_callable(plain, "chi-square", **options).rows == 60
    report = audit_callable(plain, "quick-generalized", **options)
    assert (
        report.passed and {"it takes no ncp", "it takes no sigma"} & report.skipped_because.keys()
    )
    assert "because it takes no" in str(report).replace("\n", " ")
    assert audit_callable(without_df, "chi-square", **options).passed
    assert audit_callable(flawless, "normal-term", **options).skipped_because.keys() == {
        "their function was not asked for"
    }
    with pytest.raises(ValueError, match=r"no rows to audit.*no negative weight"):
        audit_callable(half, "signed")
    with pytest.raises(ValueError, match="it needs"):
        audit_callable(lambda function, weights, df, q: 0.5)


def test_a_mixtures_weights_are_not_taken_for_a_chi_squares(folder):
    def both(function, x, t, n, shapes, scales, weights):
        return flawless(function, [b / 2 for b in scales], [2 * a for a in shapes], 0, 0, 0, x)

    (folder / "c.csv").write_text("function,weights,x\nsf,1 2,3\n")
    assert audit_callable(both, cases="c.csv", max_ulps=0.5).passed


def test_a_callable_on_a_file_without_functions(folder):
    (folder / "c.csv").write_text(f"shapes,q,scales\n{'0.005 ' * 200},3,1\n")
    (row,) = audit_callable(half, cases="c.csv", functions=["sf"], rename={"q": "x"}).worst
    printed = parse(cli(*shlex.split(row.command)[1:]).stdout)
    assert float(printed[0]["value"]) == pytest.approx(math.exp(-3))


def test_exporting_either_layout():
    line = ["table", "--inputs-only", "--suite", "chi-square", "--suite", "collision", "--layout"]
    rows = parse(cli(*line, "chi-square").stdout)
    assert len(rows) == len(load_suite("chi-square")) + len(load_suite("collision"))
    assert [rows[0][name] for name in ("weights", "df", "ncp")] == ["1 0.5 0.25", "1 1 1", "0 0 0"]
    done = cli(*line, "gamma")
    assert len(parse(done.stdout)) == 180 and "collision: 50 rows left out" in done.stderr


def test_without_a_tolerance_the_report_says_what_it_checked():
    report = audit_callable(half, "ordinary")
    text = str(report).replace("\n", " ")
    assert report.passed and "PASSED" not in text and "none in 126 of 126 rows" in text
    assert f"relative error {max(row.relative_error for row in report.details):.1e}" in text


def test_rows_dropped_since_the_baseline_are_a_regression():
    def fewer(function, weights, df, ncp, x):
        if x > 10:
            raise NotImplementedError
        return sf_only(function, weights, df, ncp, x)

    before = audit_callable(sf_only, "ordinary")
    after = audit_callable(fewer, "ordinary", baseline=before)
    assert (
        after.failed
        == after.findings["dropped"]
        == sum(float(r.x) > 10 for r in before.details)
        > 0
    )
    assert audit_callable(sf_only, "ordinary", baseline=before).passed


def test_a_released_report_serves_as_a_baseline():
    folder = DATA / "format1"
    line = ["audit", folder / "results.txt", "--baseline", folder / "audit.json", "--rtol", "1e-9"]
    done = cli(*line)
    assert done.exit_code == 0 and "not in the baseline" not in done.stdout


def test_a_named_target_starts_in_a_fresh_process(folder):
    # Like OpenMP's, this module's worker thread does not survive a fork.
    (folder / "threaded.py").write_text(
        "import math\nfrom concurrent.futures import ThreadPoolExecutor\n"
        "pool = ThreadPoolExecutor(1)\npool.submit(int).result()\n"
        "def sf(shapes, scales, x):\n    return pool.submit(math.exp, -x).result()\n"
    )
    (folder / "c.csv").write_text("function,shapes,scales,x\nsf,1,1,1\n")
    (folder / "unguarded.py").write_text(
        "import threaded\nfrom precisecoga.audit import assert_accurate\n"
        "assert_accurate('threaded:sf', cases='c.csv', functions='sf', rtol=1e-15)\nprint('once')\n"
    )
    assert subprocess.check_output([sys.executable, "unguarded.py"], text=True) == "once\n"


def test_the_plot_shows_error_against_the_true_value(folder):
    (folder / "r.csv").write_text(TWO)
    axes = compare_columns("r.csv", ["bad"]).reports[0].figure().axes[0]
    (far, near), heights = axes.lines[0].get_data()
    assert (far, near) == pytest.approx((-40 / math.log(10), -1 / math.log(10)), abs=0.01)
    assert heights[1] == pytest.approx(math.log10(1 - 0.3 / E), abs=0.05)
