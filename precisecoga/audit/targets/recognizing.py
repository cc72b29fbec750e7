"""Learning from easy cases what some code computes, and whether we call it as it is meant."""

from collections.abc import Sequence
from typing import NamedTuple

from precisecoga.audit.reports.records import Doubt
from precisecoga.audit.targets import trials
from precisecoga.audit.targets.arguments import (
    NAME_THE_FUNCTION,
    Signature,
    Unclear,
    likely_meaning,
)
from precisecoga.audit.targets.calling import Caller
from precisecoga.audit.targets.switches import base_of
from precisecoga.cases import LIST_COLUMNS, PARAMETERS, Case
from precisecoga.running import fault_of

_RECIPROCALS = {"scales": "rate", "rates": "scale"}


class _Fit(NamedTuple):
    """Counts of easy distributions. A parameter of 1 hides many a difference between functions."""

    without_ones: int
    of_all: int


def settle_functions(caller: Caller, asked: list[str]) -> None:
    """Settle what it computes, whether it takes lists, and whether it is given its switches."""
    caller.functions = caller.signature.functions(asked or caller.own_functions())
    is_unknown = not caller.functions and "function" not in caller.signature.names
    if caller.signature.as_lists and caller.may_take_lists:
        _try_lists(caller, caller.functions or (["cdf"] if is_unknown else trials.USUAL))
    signature = caller.signature
    if is_unknown:
        caller.functions = _recognized(caller)
        names = " and ".join(caller.functions)
        caller.notes.append(
            f"Easy cases show that it computes {names}; --functions overrides that."
        )
    switches = signature.switches
    if len(caller.functions) == 1 and switches and not any(p.is_required for p in switches):
        # A function that is right with its defaults may mean something else by those names.
        signature.switches = {}
        easy = caller.easy_cases(caller.functions[0])
        if not any(trials.is_near(case, caller(case)) for case in easy):
            signature.switches = switches
    if idle := [parameter.name for parameter in signature.idle()]:
        caller.notes.append(f"These parameters kept their defaults: {', '.join(idle)}.")


def idle_parameters(caller: Caller) -> list[Doubt]:
    """Those that kept their defaults, though they probably mean one of ours."""
    doubts = []
    for parameter in caller.signature.idle():
        meaning = likely_meaning(parameter)
        is_free = meaning not in caller.signature.names or meaning == caller.signature.implied
        if meaning in PARAMETERS and is_free and _could_take(caller, parameter.name, meaning):
            name, flag = parameter.name, f"--rename {parameter.name}={meaning}"
            explanation = (
                f"Its parameter {name} probably means our {meaning}, but no row varied it. "
                f"To audit it too, give {flag}."
            )
            doubts.append(Doubt(f"{name} kept its default, so try {flag}", explanation))
    return doubts


def misfit(caller: Caller) -> list[Doubt]:
    """For a verdict in which most rows fail: whether it fails the easiest ones too."""
    functions = caller.functions or ["cdf", "sf", "pdf", "pmf"]
    if caller.hangs or any(_fits_one(caller, function) for function in functions):
        return []
    explanation = "It is far from the truth on easy cases whose parameters are not 1. "
    if rename := _reciprocal_that_fits(caller, functions):
        ((name, meaning),) = rename.items()
        explanation += f"It fits if {name} is a {meaning}. If so, give --rename {name}={meaning}."
    else:
        explanation += "It may be for another distribution, or mean something else by its names."
    return [Doubt("it fits no easy case", explanation)]


def _could_take(caller: Caller, name: str, meaning: str) -> bool:
    try:
        families = caller.signature_with({name: meaning}).families
    except ValueError:
        return False
    return any(meaning in family.parameters for family in families)


def _try_lists(caller: Caller, functions: Sequence[str]) -> None:
    """It takes lists if a sum gets one number back, or if only a list of one works."""
    with_numbers, with_lists = caller.signature, caller.signature_with(caller.signature.as_lists)
    names, notes = " and ".join(with_numbers.as_lists), caller.notes

    def gives_numbers(signature: Signature, function: str, *lengths: int) -> bool:
        caller.signature = signature
        cases = (trials.sum_of(length, function) for length in lengths)
        stated = [None if fault_of(case) else signature.state(case) for case in cases]
        return all(found and not caller.trial(found.case).finding for found in stated)

    for function in functions:
        if gives_numbers(with_lists, function, 2, 3):
            notes.append(f"It gave one number for a sum, so it was given lists for {names}.")
            return
        if gives_numbers(with_numbers, function, 1):
            break
        if gives_numbers(with_lists, function, 3, 4):
            with_lists.fewest_terms = 3
            notes.append(
                f"It gave no number for one or two terms, so it was given lists of "
                f"at least three for {names}."
            )
            return
        if with_numbers.may_want_lists and gives_numbers(with_lists, function, 1):
            notes.append(f"It raised when {names} were numbers, so it was given lists.")
            return
    caller.signature = with_numbers


def _recognized(caller: Caller) -> list[str]:
    """The function that fits the most easy cases, with its logarithm where a switch gives that."""
    signature, fits = caller.signature, dict[str, _Fit]()
    families = signature.families
    for function in dict.fromkeys(n for f in families for n in signature.usual_functions(f)):
        fits[function] = _fit(caller, function)
        if caller.hangs > 1:
            break
    best = max(fits.values(), default=_Fit(0, 0))
    if not best.without_ones and (rename := _reciprocal_that_fits(caller, list(fits))):
        ((name, meaning),) = rename.items()
        raise Unclear(f"easy cases fit it only if its {name} is a {meaning}", rename)
    leading = [function for function, fit in fits.items() if fit == best and fit.of_all]
    bases = {base_of(function, signature.switches.values()) for function in leading}
    if len(bases) != 1:
        caller.refuse_if_it_only_raised()
        opening = (
            ""
            if leading
            else "it fits no easy case, so it may be for another distribution. If not, "
        )
        found = f"Easy cases fit {' and '.join(leading) or 'none of our functions'}"
        raise ValueError(f"{opening}{NAME_THE_FUNCTION}. {found}")
    caller.forget_what_it_raised()
    switches = signature.switches.values()
    return [name for name, fit in fits.items() if fit.of_all and base_of(name, switches) in bases]


def _pairs(caller: Caller, function: str) -> list[tuple[Case, ...]]:
    """Each easy distribution that it takes, at two points."""
    return list(zip(*(caller.easy_cases(function, x) for x in trials.POINTS), strict=False))


def _fit(caller: Caller, function: str) -> _Fit:
    fitted = [
        pair[0]
        for pair in _pairs(caller, function)
        if caller.hangs < 2 and all(trials.is_near(case, caller(case)) for case in pair)
    ]
    return _Fit(sum(not _has_ones(caller.signature, case) for case in fitted), len(fitted))


def _fits_one(caller: Caller, function: str) -> bool:
    """By calls that count for nothing in the verdict."""
    pairs = _pairs(caller, function)
    for pair in [p for p in pairs if not _has_ones(caller.signature, p[0])] or pairs:
        claims = [caller.trial(case) for case in pair]
        # After a hang we would rather say nothing than wait again.
        if all(map(trials.is_near, pair, claims)) or any(c.finding == "hang" for c in claims):
            return True
    return False


def _has_ones(signature: Signature, case: Case) -> bool:
    """Whether one of the lists that the code takes holds nothing but 1."""
    numbers = case.question.setting.family.completed(case.question.setting.numbers())
    taken = {*signature.names} & {*LIST_COLUMNS} - {signature.implied}
    return any({*numbers[name]} == {1} for name in taken & numbers.keys())


def _reciprocal_that_fits(caller: Caller, functions: list[str]) -> dict[str, str]:
    """The rename under which it fits, if it has a scale for a rate, or the reverse."""
    signature = caller.signature
    columns = [
        name for name in _RECIPROCALS if name in signature.names and name != signature.implied
    ]
    if len(columns) != 1 or signature.terms > 1 or caller.hangs:
        return {}
    meaning = _RECIPROCALS[columns[0]]
    rename = {signature.own_name(columns[0]): meaning if signature.is_one_term else f"{meaning}s"}
    as_lists = {} if signature.is_one_term else caller.signature_with({}).as_lists
    try:
        caller.signature = caller.signature_with(as_lists | rename)
        return rename if any(_fits_one(caller, function) for function in functions) else {}
    except Unclear:  # it takes its arguments by position, and so no rename applies
        return {}
    finally:
        caller.signature = signature
