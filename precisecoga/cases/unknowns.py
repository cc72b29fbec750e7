"""Rows that solve for a parameter: they have a probability, and may leave that parameter out."""

from collections.abc import Mapping

from precisecoga.basics.exact import quoted
from precisecoga.cases.columns import LIST_COLUMNS, PARAMETERS, is_conditional, unknown_of
from precisecoga.cases.families import Family
from precisecoga.cases.files.cells import is_missing
from precisecoga.parameters import read_probability


def for_function(family: Family, function: str, cells: Mapping[str, str]) -> dict[str, str]:
    """The cells that make this function's question."""
    law = {name: text for name, text in cells.items() if not is_conditional(name)}
    names = {*law, family.axis}
    if function not in family.functions:
        return law
    if not (unknown := unknown_of(function)):
        if family.is_named_by({*names, "probability"}) and not family.is_named_by(names):
            raise ValueError(f"{quoted(function)} takes no probability, and its law is not stated")
        return law
    if is_missing(probability := cells.get("probability", "")):
        raise ValueError(f"{function} needs a probability beside x")
    read_probability(probability)
    if not family.is_named_by({*names, unknown}):
        raise ValueError(f"{function} needs the other parameters of its law")
    return _with_a_stand_in(law, unknown, function) | {"probability": probability}


def _with_a_stand_in(law: dict[str, str], unknown: str, function: str) -> dict[str, str]:
    """Any value will do for the first term. One term's is left to the default, if there is one."""
    terms = max((law[name].count(" ") + 1 for name in law if name in LIST_COLUMNS), default=1)
    first, *others = law.pop(unknown, "").split(" ")
    if others or (terms > 1 and not is_missing(first)):
        return law | {unknown: " ".join(["1" if is_missing(first) else first, *others])}
    if PARAMETERS[unknown].default is not None:
        return law
    if terms > 1:
        raise ValueError(f"{function} needs the {unknown} of the other terms")
    return law | {unknown: "1"}
