"""R's lower.tail, log.p and log, which turn a row's function into another."""

from collections.abc import Mapping

from precisecoga.basics.exact import quoted
from precisecoga.basics.functions import TABLE
from precisecoga.cases.sources.cells import is_blank

SWITCHES = ("lower.tail", "log.p", "log")

_TRUTHS = dict.fromkeys(("true", "t", "yes", "wahr", "vrai", "1", "1.0"), True)
_TRUTHS |= dict.fromkeys(("false", "f", "no", "falsch", "faux", "0", "0.0"), False)


def is_switch(text: str) -> bool:
    return text.lower() in _TRUTHS


def switched(function: str, cells: Mapping[str, str]) -> str:
    """The function that a row means. `cells` holds those of the switches that the file has."""
    given = {name: is_true(name, text) for name, text in cells.items() if not is_blank(text)}
    if not given or function not in TABLE:  # an unknown one is refused with its row
        return function
    meant = asked = TABLE[function]
    if given.get("lower.tail") is False and asked.side < 0:
        meant = asked.mirrored()
    elif given.get("lower.tail") and asked.side > 0:
        raise ValueError(f"{function} is an upper tail, but lower.tail is true")
    # In R, log belongs to densities and log.p to the rest. Either serves where the other is silent.
    preferred = ("log", "log.p") if asked.is_density else ("log.p", "log")
    name = next((switch for switch in preferred if switch in given), None)
    if name and given[name]:
        if not (logarithm := meant.with_log(True)):
            raise ValueError(f"{name} is true, but {quoted(function)} has no logarithm here")
        return logarithm.name
    if name and (asked.is_log or asked.takes_log):
        raise ValueError(f"{function} is a logarithm, but {name} is false")
    return meant.name


def is_true(name: str, text: str) -> bool:
    if is_blank(text):
        return False
    if not is_switch(text):
        raise ValueError(
            f"{name} is {quoted(text)}, and neither true nor false; "
            f"--rename {name}=label makes the column a label"
        )
    return _TRUTHS[text.lower()]
