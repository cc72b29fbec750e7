"""R's lower.tail, log.p and log, which turn a row's function into another."""

from collections.abc import Mapping

from precisecoga.basics.exact import quoted
from precisecoga.basics.names import UPPER_OF, parsed
from precisecoga.cases.case_files.cells import is_blank

SWITCHES = ("lower.tail", "log.p", "log")

_TRUTHS = dict.fromkeys(("true", "t", "yes", "wahr", "vrai", "1", "1.0"), True)
_TRUTHS |= dict.fromkeys(("false", "f", "no", "falsch", "faux", "0", "0.0"), False)
_DENSITY_LOGS = {"pdf": "logpdf", "pmf": "logpmf"}
_LOGS = _DENSITY_LOGS | {"cdf": "logcdf", "sf": "logsf", "ppf": "ilogcdf", "isf": "ilogsf"}


def is_switch(text: str) -> bool:
    return text.lower() in _TRUTHS


def switched(function: str, cells: Mapping[str, str]) -> str:
    """The function that a row means. `cells` holds those of the switches that the file has."""
    given = {name: is_true(name, text) for name, text in cells.items() if not is_blank(text)}
    meant = function
    if given.get("lower.tail") is False:
        meant = UPPER_OF.get(meant, meant)
    elif given.get("lower.tail") and function in UPPER_OF.values():
        raise ValueError(f"{function} is an upper tail, but lower.tail is true")
    # In R, log belongs to densities and log.p to the rest. Either serves where the other is silent.
    is_density = parsed(function).is_density
    preferred = ("log", "log.p") if is_density else ("log.p", "log")
    name = next((switch for switch in preferred if switch in given), None)
    if name and given[name]:
        if meant not in (*_LOGS, *_LOGS.values()):
            raise ValueError(f"{name} is true, but {quoted(function)} has no logarithm here")
        return _LOGS.get(meant, meant)
    if name and function in _LOGS.values():
        raise ValueError(f"{function} is a logarithm, but {name} is false")
    return meant


def is_true(name: str, text: str) -> bool:
    if is_blank(text):
        return False
    if not is_switch(text):
        raise ValueError(
            f"{name} is {quoted(text)}, and neither true nor false; "
            f"--rename {name}=label makes the column a label"
        )
    return _TRUTHS[text.lower()]
