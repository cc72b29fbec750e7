"""Parameters such as R's lower.tail and log.p, by which one function serves several of ours."""

import re
from collections.abc import Collection

from precisecoga.basics.names import QUANTILES

_SPELLINGS = {
    "lower": re.compile(r"lower[._]?tail", re.I),
    "upper": re.compile(r"upper[._]?tail", re.I),
    "log": re.compile(r"log(?:[._]?p)?|give_log", re.I),
}
TAILS = ("cdf", "sf", "logcdf", "logsf")
_PLAIN = {"ilogcdf": "ppf", "ilogsf": "isf"}
_LOWER = {"sf": "cdf", "isf": "ppf"}


def switch_named(name: str) -> str:
    """ "lower", "upper" or "log"; or "" for any other parameter."""
    return next((switch for switch, form in _SPELLINGS.items() if form.fullmatch(name)), "")


def settings_for(function: str) -> dict[str, bool]:
    is_upper = function.endswith("sf")
    return {"lower": not is_upper, "upper": is_upper, "log": "log" in function}


def base_of(function: str, switches: Collection[str]) -> str:
    """What is left of a function's name once these switches have said their part."""
    if "log" in switches:
        function = _PLAIN.get(function, function.removeprefix("log"))
    if has_a_tail(switches) and function.endswith("sf"):
        function = _LOWER.get(function, function.removesuffix("sf") + "cdf")
    return function


def served_by(switches: Collection[str], takes_probability: bool) -> list[str]:
    """The tails or the quantiles that a function with a switch for the tail computes."""
    if not has_a_tail(switches):
        return []
    group = QUANTILES if takes_probability else TAILS
    return [function for function in group if base_of(function, switches) == group[0]]


def has_a_tail(switches: Collection[str]) -> bool:
    return "lower" in switches or "upper" in switches
