"""A case in other columns: the same distribution as another library takes it."""

from collections.abc import Collection, Iterator
from typing import NamedTuple

from precisecoga.basics.exact import Point, to_double
from precisecoga.basics.functions import Need
from precisecoga.cases.families.sums import MOST_REPEATS
from precisecoga.cases.model import Case, Setting
from precisecoga.cases.values import Parameters, written


class Restated(NamedTuple):
    case: Case
    # False if a parameter, such as a reciprocal, had to be rounded to a double.
    is_exact: bool


def shortest(value: Point) -> str:
    """The shortest text of the nearest double."""
    return repr(to_double(value) + 0.0).removesuffix(".0")


def restatements(case: Case) -> Iterator[Restated]:
    """The case itself, then each other way to state it in doubles."""
    setting, function = case.question.setting, case.question.described
    yield Restated(case, True)
    for family, numbers in setting.family.restated(setting.numbers()):
        if function.needs is Need.PAPER and family != setting.family_name:
            continue
        # Other columns, or a term that is repeated, would have another first term to solve for.
        if function.unknown and (
            family != setting.family_name or numbers.keys().isdisjoint(("df", "shapes"))
        ):
            continue
        pairs = [(value, to_double(value)) for values in numbers.values() for value in values]
        if any(value and not 0 < abs(double) < float("inf") for value, double in pairs):
            continue
        yield Restated(_with_numbers(case, numbers, family), all(a == b for a, b in pairs))


def statements_in(case: Case, names: Collection[str]) -> Iterator[Restated]:
    """Those that need no column but these."""
    for found in restatements(case):
        setting = found.case.question.setting
        if setting.family.is_named_by(set(names)) and all(n in names for n, _ in setting.lists):
            yield found


def as_unit_terms(found: Restated, name: str) -> Restated | None:
    """For code that takes every shape to be 1, or that has one term of weight or scale 1."""
    setting, function = found.case.question.setting, found.case.question.described
    numbers = setting.family.completed(setting.numbers())
    if name not in numbers:
        return None
    values, x = numbers[name], found.case.point()
    if all(value == 1 for value in values):
        return found
    if name == "shapes":
        if (
            function.unknown
            or any(shape % 1 for shape in values)
            or not 0 < sum(values) <= MOST_REPEATS
        ):
            return None
        size = "scales" if "scales" in numbers else "rates"
        sizes = [b for a, b in zip(values, numbers[size], strict=True) for _ in range(int(a))]
        return Restated(_with_numbers(found.case, {name: [1.0], size: sizes}), found.is_exact)
    if len(values) > 1 or values[0] <= 0 or any(numbers.get("sigma", []) + numbers.get("loc", [])):
        return None
    # This is another question, in other units, and so it gets a truth of its own.
    point = x if function.takes_level else x / values[0]
    case = _with_numbers(found.case, setting.numbers() | {name: [1.0]})
    return Restated(case._replace(x=shortest(point)), False)


def _with_numbers(case: Case, numbers: Parameters, family_name: str = "") -> Case:
    lists = tuple((name, written(values, shortest)) for name, values in numbers.items())
    setting = Setting(family_name or case.question.setting.family_name, lists, "float64")
    return case._replace(question=case.question._replace(setting=setting))
