"""Rows that solve for a parameter: they have a probability, and may leave that parameter out."""

from collections.abc import Mapping

from precisecoga.basics.exact import quoted
from precisecoga.cases.columns import LIST_COLUMNS, PARAMETERS, is_conditional, unknown_of
from precisecoga.cases.families import Family
from precisecoga.cases.sources.cells import is_missing
from precisecoga.parameters import read_probability


def for_function(family: Family, function: str, cells: Mapping[str, str]) -> dict[str, str]:
    """The cells that make this function's question."""
    stated = {name: text for name, text in cells.items() if not is_conditional(name)}
    names = {*stated, family.axis}
    if function not in family.functions:
        return stated
    if not (unknown := unknown_of(function)):
        if family.is_named_by({*names, "probability"}) and not family.is_named_by(names):
            raise ValueError(
                f"{quoted(function)} takes no probability, and its distribution is not stated"
            )
        return stated
    if is_missing(probability := cells.get("probability", "")):
        raise ValueError(f"{function} needs a probability beside x")
    read_probability(probability)
    if not family.is_named_by({*names, unknown}):
        raise ValueError(f"{function} needs the other parameters of its distribution")
    return _with_a_stand_in(stated, unknown, function) | {"probability": probability}


def _with_a_stand_in(stated: dict[str, str], unknown: str, function: str) -> dict[str, str]:
    """Any value will do for the first term. One term's is left to the default, if there is one."""
    terms = max((stated[name].count(" ") + 1 for name in stated if name in LIST_COLUMNS), default=1)
    first, *others = stated.pop(unknown, "").split(" ")
    if others or (terms > 1 and not is_missing(first)):
        return stated | {unknown: " ".join(["1" if is_missing(first) else first, *others])}
    if PARAMETERS[unknown].default is not None:
        return stated
    if terms > 1:
        raise ValueError(f"{function} needs the {unknown} of the other terms")
    return stated | {unknown: "1"}
