"""The longer checks must be able to fail."""

import sys

import pytest

from checks import broken_bounds


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("def test_it(): assert True", "passed"),
        ("def test_it(): assert False", "failed"),
        ("def test_it(: pass", "no test failed"),
        ("", "no test failed"),
        ("import os\ndef test_it(): os._exit(1)", "no test failed"),
    ],
)
def test_only_a_failed_test_counts_as_a_caught_break(folder, body, expected):
    (folder / "test_it.py").write_text(body)
    assert broken_bounds.outcome([str(folder / "test_it.py")]).endswith(expected)


@pytest.mark.skipif(sys.platform == "win32", reason="it needs the program false")
def test_no_break_is_judged_where_the_tests_cannot_run(monkeypatch):
    monkeypatch.setattr(sys, "executable", "false")
    with pytest.raises(SystemExit, match="without any break"):
        broken_bounds.main(["spot_check"])
