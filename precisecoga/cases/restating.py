"""A case in other columns: the same distribution as another library takes it."""

from collections.abc import Collection, Iterator
from typing import NamedTuple

from precisecoga.basics.exact import Point, to_double
from precisecoga.basics.names import PAPER_FUNCTIONS
from precisecoga.cases.model import Case, Setting
from precisecoga.cases.values import written


class Restated(NamedTuple):
    case: Case
    # False if a parameter, such as a reciprocal, had to be rounded to a double.
    is_exact: bool


def shortest(value: Point) -> str:
    """The shortest text of the nearest double."""
    return repr(to_double(value) + 0.0).removesuffix(".0")


def restatements(case: Case) -> Iterator[Restated]:
    """The case itself, then each other way to state it in doubles."""
    setting, function, _ = case.question
    yield Restated(case, True)
    for family, numbers in setting.family.restated(setting.numbers()):
        if function in PAPER_FUNCTIONS and family != setting.family_name:
            continue
        pairs = [(value, to_double(value)) for values in numbers.values() for value in values]
        if any(value and not 0 < abs(double) < float("inf") for value, double in pairs):
            continue
        lists = tuple((name, written(values, shortest)) for name, values in numbers.items())
        question = case.question._replace(setting=Setting(family, lists, "float64"))
        yield Restated(case._replace(question=question), all(a == b for a, b in pairs))


def stated_in(case: Case, names: Collection[str]) -> Restated | None:
    """The first statement that needs no column but these."""
    for found in restatements(case):
        setting = found.case.question.setting
        if setting.family.is_named_by(set(names)) and all(n in names for n, _ in setting.lists):
            return found
    return None
