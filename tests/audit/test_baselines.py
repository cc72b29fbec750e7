"""What an audit says of a baseline, and what a failed assertion says."""

import pytest

from precisecoga.audit import audit_file, compare_columns

TRUTH = "0.36787944117144233"  # exp(-1), which is sf at x = scale


def write(path, values):
    lines = (f"sf,1,{k},{k},{value},0.5\n" for k, value in enumerate(values, 1))
    path.write_text("function,shapes,scales,x,value,other\n" + "".join(lines))


def test_changes_are_counted_and_the_old_value_is_shown(folder):
    write(folder / "a.csv", [0.3, 0.3, TRUTH, TRUTH, 0.3])
    earlier = audit_file("a.csv", rtol=1e-9)
    write(folder / "a.csv", [TRUTH, 0.2, 0.1, TRUTH, 0.3, TRUTH])
    report = audit_file("a.csv", rtol=1e-9, baseline=earlier)
    assert report.changes == {"better": 1, "worse": 2, "newly_failed": 1, "new": 1}
    text = " ".join(str(report).split())
    assert "got better: 1; got worse: 2; newly failed: 1; are new: 1. To refresh" in text
    assert "got 0.2 (in the baseline: 0.3)" in text


def test_an_assertion_shows_the_verdict_and_three_rows(folder):
    write(folder / "a.csv", [0.3] * 30)
    for verdict in (
        audit_file("a.csv", rtol=1e-9),
        compare_columns("a.csv", ["value", "other"], rtol=1e-9),
    ):
        with pytest.raises(AssertionError, match=r"(?s)FAILED.*got 0.3, true 0.3678") as caught:
            verdict.assert_passed()
        assert len(str(caught.value).splitlines()) < 20


def test_a_probability_just_past_1_is_a_finding_with_right_digits(folder):
    (folder / "a.csv").write_text("function,shapes,scales,x,value\ncdf,1,1,99,1.0000000000000002\n")
    report = audit_file("a.csv")
    assert report.failed == report.findings["outside_range"] == 1
    assert str(report).startswith("FAILED. Right digits: median 15.7, worst 15.7, none in 0 of 1")
