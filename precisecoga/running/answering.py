"""Checking cases, and answering those that share a question."""

from precisecoga.basics.names import check_name
from precisecoga.cases import Arguments, Case, distribution_of
from precisecoga.errors import CannotAnswer
from precisecoga.result import Outcome


def fault_of(case: Case) -> str:
    """What is wrong with a case, or "". A case past a limit is valid; it has no answer."""
    setting, _, options = case.question
    family = setting.family
    try:
        function = case.question.described
        check_name(f"method for {family.description}", options.method, family.methods)
        family.check(function, case.arguments(), options.cut)
        distribution_of(setting)
    except CannotAnswer:
        return ""
    except ValueError as error:
        return str(error)
    return ""


def first_fault(cases: list[Case]) -> tuple[int, str] | None:
    """The index of the first bad case, and what is wrong with it."""
    return next(((k, fault) for k, case in enumerate(cases) if (fault := fault_of(case))), None)


def answer(cases: list[Case]) -> list[Outcome]:
    """Outcomes for valid cases that share one question."""
    (setting, _, options), function = cases[0].question, cases[0].question.described
    outcomes: dict[int, Outcome] = {}
    valid: dict[int, Arguments] = {}
    for index, case in enumerate(cases):
        try:
            arguments = case.arguments()
            setting.family.check(function, arguments, options.cut)
        except CannotAnswer as refusal:
            outcomes[index] = refusal
        else:
            valid[index] = arguments
    try:
        distribution = distribution_of(setting)
        found = setting.family.answer(
            distribution, setting.numbers, function, [*valid.values()], options
        )
    except CannotAnswer as refusal:
        return [refusal] * len(cases)
    outcomes.update(zip(valid, found, strict=True))
    return [outcomes[index] for index in range(len(cases))]
