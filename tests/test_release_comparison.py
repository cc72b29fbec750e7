"""The command that compares the working tree with an earlier revision."""

import sys

from checks import release_questions, releases


def test_each_kind_of_difference_is_listed():
    old = {"values": [["0.5", "0.5", "0"]], "seconds": 1}
    assert releases.differences(old, old | {"seconds": 2.9}) == []
    assert releases.differences({"refusal": "too large", "seconds": 0}, old) == []
    changes = [{"values": [["0.5", "0.5", "5e-11"]]}, {"refusal": "no"}, {"seconds": 3.1}]
    kinds = [releases.differences(old, old | change)[0].split(":")[0] for change in changes]
    assert kinds == ["changed", "newly refused", "slower"]


def test_every_family_is_asked_and_answers():
    asked = {question["family"]: question for question in release_questions.questions(0, 2)}
    answers = releases.answers(sys.executable, list(asked.values()))
    assert len(asked) == 5 and all(answer.get("values") for answer in answers)
