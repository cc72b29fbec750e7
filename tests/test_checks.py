"""The longer checks must be able to fail."""

import sys

import pytest

from checks import broken_bounds, plain_sweep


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


def test_a_slice_of_the_plain_sweep():
    asked = list(plain_sweep.questions())[::193]
    assert {question.member for question in asked} == set(plain_sweep.MEMBERS)
    assert [question for question in asked if plain_sweep.ask(question).problem] == []


def test_the_plain_sweep_lists_a_refusal(monkeypatch):
    monkeypatch.setattr("precisecoga.certified.quantile._MAX_STEPS", 1)
    question = plain_sweep.Question(plain_sweep.MEMBERS[0], "isf", ("1e-65",))
    assert "did not converge" in plain_sweep.ask(question).problem
