"""Rows that solve for a parameter: they have a probability, and may leave that parameter out."""

from collections.abc import Mapping

from precisecoga.basics.exact import quoted
from precisecoga.cases.columns import LIST_COLUMNS, PARAMETERS, is_conditional, unknown_of
from precisecoga.cases.families import Family
from precisecoga.cases.files.cells import is_missing
from precisecoga.parameters import read_probability


def for_function(family: Family, function: str, cells: Mapping[str, str]) -> dict[str, str]:
    """The cells that make this function's question, with a stand-in for a missing unknown."""
    unknown = unknown_of(function) if function in family.functions else ""
    if not unknown:
        kept = {name: text for name, text in cells.items() if not is_conditional(name)}
        names = {*kept, family.axis}
        is_unstated = family.is_named_by({*names, "probability"}) and not family.is_named_by(names)
        if is_unstated and function in family.functions:
            raise ValueError(f"{quoted(function)} takes no probability, and its law is not stated")
        return kept
    if is_missing(cells.get("probability", "")):
        raise ValueError(f"{function} needs a probability beside x")
    read_probability(cells["probability"])
    given, default = dict(cells), PARAMETERS[unknown].default
    if not family.is_named_by(
        {*filter(lambda n: not is_conditional(n), given), unknown, family.axis}
    ):
        raise ValueError(f"{function} needs the other parameters of its law")
    terms = max((given[n].count(" ") + 1 for n in given if n in LIST_COLUMNS), default=1)
    first, *others = given.pop(unknown, "").split(" ")
    if terms > 1 and not (is_missing(first) and not others):
        given[unknown] = " ".join(["1" if is_missing(first) else first, *others])
    elif default is None:
        if terms > 1:
            raise ValueError(f"{function} needs the {unknown} of the other terms")
        given[unknown] = "1"
    return given
