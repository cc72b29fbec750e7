import json
import math
import os
import shlex
import time

import pytest

from precisecoga.audit import assert_accurate, audit_callable, audit_file
from precisecoga.tables import suite_names, suite_path
from tests.support import cli, mp, parse, rounded

HEADER = "function,shapes,scales,x,value"
TRUE = math.exp(-1)


def results(*lines, header=HEADER):
    return "\n".join([header, *lines])


def audit(content, *flags):
    done = cli("audit", "-", "--json", *flags, stdin=content)
    report = json.loads(done.stdout, parse_constant=pytest.fail)
    assert done.exit_code == int(bool(report["failed"] or report["unanswered"]))
    return report


@pytest.mark.parametrize("name", [n for n in suite_names() if not n.startswith("paper-table")])
def test_our_own_doubles_are_within_half_an_ulp(folder, name):
    header, *lines = suite_path(name).read_bytes().splitlines(keepends=True)
    (folder / "some.csv").write_bytes(b"".join([header, *lines[::7]]))
    report = audit_file("some.csv", column="nearest_double", max_ulps=0.5, worst=0)
    assert report.passed and not any(report.findings.values())
    assert max(row.ulps for row in report.details) <= 0.5


def test_planted_errors_are_measured():
    # logsf is exactly -x here.
    planted = [-3 + k * 2**-51 for k in (1, 7, 1000)] + [-3 * (1 + 1e-6), -3 * 1.5]
    report = audit(results(*(f"logsf,1,1,3,{value!r}" for value in planted)))
    assert [row["ulps"] for row in report["details"][:3]] == [1, 7, 1000]
    assert report["details"][3]["relative_error"] == pytest.approx(1e-6, rel=1e-9)
    assert report["details"][3]["correct_digits"] == pytest.approx(6)
    assert report["overall"]["ulps"]["median"] == 1000
    assert report["by_function"]["logsf"]["relative_error"]["worst"] == 0.5
    long = audit(results(f"sf,1,1,1,{mp.nstr(mp.exp(-1) * (1 + mp.mpf('1e-45')), 60)}"))
    assert long["details"][0]["relative_error"] == pytest.approx(1e-45, rel=1e-9, abs=0)


def test_the_truth_is_taken_at_the_doubles():
    content = results(f"sf,1,1,700.1,{mp.nstr(mp.exp(-700.1), 17)}")
    assert audit(content, "--max-ulps", 1)["failed"] == 0
    assert audit(content, "--max-ulps", 1, "--inputs", "decimal")["failed"] == 1
    table = cli("table", "--x", "0.2").stdout
    assert "--inputs" in audit(table)["notes"][0]


@pytest.mark.parametrize(
    ("line", "finding"),
    [
        ("sf,1,1,1,0", "wrong_zero"),
        ("sf,1,1,740,0", "wrong_zero"),
        ("sf,1,1,1,NA", "missing"),
        ("sf,1,1,1,", "missing"),
        ("sf,1,1,1,-nan", "nan"),
        ("sf,1,1,1,Inf", "infinite"),
        ("logsf,1,1,800,-Inf", "infinite"),
        ("pdf,1,1,40,-1e-17", "negative_density"),
        ("cdf,1,1,1,1.5", "outside_range"),
        ("sf,1,1,800,0", ""),
        ("pdf,0.5,1,0,Inf", ""),
        ("pdf,1,1e-320,0,Inf", ""),
        ("sf,1,1,740,4.2e-322", ""),
    ],
)
def test_a_finding_fails_with_or_without_a_tolerance(line, finding):
    for flags in ([], ["--rtol", "1e-10"]):
        report = audit(results(line), *flags)
        assert (report["details"][0]["finding"], report["failed"]) == (finding, bool(finding))


@pytest.mark.parametrize(
    ("flags", "failed"),
    [
        ("--rtol 1e-5", 1),
        ("--rtol 1e-7", 2),
        ("--atol 1e-6", 0),
        ("--atol 1e-10", 1),
        ("--rtol 1e-5 --atol 1e-40", 0),
        ("--rtol 1e-5 --atol 1e-40 --max-ulps 100", 1),
    ],
)
def test_each_tolerance_fails_the_rows_past_it(flags, failed):
    content = results(f"sf,1,1,1,{TRUE * (1 + 1e-6)!r}", "sf,1,1,100,0")
    assert audit(content, *flags.split())["failed"] == failed


def test_few_digits_and_rows_without_a_truth():
    report = audit(results("sf,1,1,1,0.367879", "sf,1,1,1e5000,0"), "--inputs", "decimal")
    assert "at most 6 significant digits" in report["notes"][0]
    assert (report["rows"], report["failed"], report["unanswered"]) == (2, 0, 1)
    assert audit(results(f"sf,1,1,1,{TRUE!r}"))["notes"] == []


def test_the_worst_row_has_its_condition_number_and_command(folder):
    (folder / "r.csv").write_text(results("sf,1,1,300,0", f"sf,{'0.005 ' * 200},1,200,0"))
    for row, x in zip(audit_file("r.csv").worst, (300, 200), strict=True):
        assert row.condition == x
        printed = parse(cli(*shlex.split(row.command)[1:]).stdout)
        assert rounded(printed[0]["value"], 10) == rounded(mp.exp(-x), 10)


def test_a_baseline_fails_only_rows_that_got_worse(folder):
    before = results("sf,1,1,1,0.3", "sf,1,1,2,0", "sf,1,1,3,0.0497")
    (folder / "old.json").write_text(json.dumps(audit(before)), encoding="utf-16")
    assert audit(before, "--baseline", "old.json", "--rtol", "1e-10")["failed"] == 0
    after = results("sf,1,1,3.0,0.049", "sf,1,1,2,0.1", "sf,1,1,1,0.3", "sf,1,1,4,0")
    report = audit(after, "--baseline", "old.json")
    assert [row["failed"] for row in report["details"]] == [True, False, False, True]
    (folder / "old.json").write_text("[]")
    assert cli("audit", "-", "--baseline", "old.json", stdin=after).exit_code == 2


def test_users_text_stays_text(folder):
    label = "<script>$\\x$\x1b[2J"
    content = results(f"sf,1,1,1,0,{label}", header=HEADER + ",regime")
    done = cli("audit", "-", "--html", "r.html", stdin=content)
    page = (folder / "r.html").read_text()
    assert "<script>" not in page and "&lt;script&gt;" in page and "data:image/png" in page
    assert "\\x1b[2J" in done.stdout and "wrong zero" in done.stdout


def troubled(function, shapes, scales, x):
    if x == 2:
        raise ZeroDivisionError("no luck")
    if x == 3:
        time.sleep(1000)
    if x == 4:
        os._exit(7)
    if x == 5:
        raise NotImplementedError
    return math.exp(-x / scales[0])


def test_an_exception_a_hang_and_a_crash_are_one_row_each(folder):
    (folder / "c.csv").write_text(results(*(f"sf,1,1,{x}," for x in range(1, 7))))
    report = audit_callable(troubled, cases="c.csv", timeout=2, rtol=1e-14)
    assert [row.finding for row in report.details] == ["", "exception", "hang", "crash", ""]
    assert (report.failed, report.skipped) == (3, 1)
    assert "ZeroDivisionError: no luck" in str(report)


def test_a_callable_is_judged_at_the_doubles_that_it_got(folder):
    (folder / "c.csv").write_text(results("sf,1,3,2000,"))
    report = audit_callable(
        lambda shapes, rates, x: mp.exp(-mp.mpf(rates[0]) * x), cases="c.csv", functions=["sf"]
    )
    assert report.details[0].relative_error < 1e-90


def test_a_callable_from_the_command_line(folder):
    (folder / "noisy_library.py").write_text(
        "print('loading')\ndef half(name, a, b, point):\n    print(point)\n    return 0.5\n"
    )
    done = cli("audit", "--callable", "noisy_library:half", "--rtol", "1e-3", "--json")
    assert done.exit_code == 1 and json.loads(done.stdout)["rows"] > 50
    for target in ("noisy_library:other", "no_such_library:f", "noisy_library", "math:pi"):
        assert cli("audit", "--callable", target).exit_code == 2


def test_the_assertion_helper():
    def exact(function, shapes, scales, x):
        if len(shapes) > 1 or function != "pdf":
            raise NotImplementedError
        z = x / scales[0]
        return z ** (shapes[0] - 1) * math.exp(-z) / math.gamma(shapes[0]) / scales[0]

    assert_accurate(exact, "ordinary", rtol=1e-13)
    with pytest.raises(AssertionError, match=r"(?s)6 of 6 rows failed.*precisecoga table"):
        assert_accurate(lambda *row: exact(*row) * 1.001, "ordinary", rtol=1e-13)
    with pytest.raises(ValueError, match="no rows"):
        assert_accurate(exact, "paper-renewal", rtol=1)
