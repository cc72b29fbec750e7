"""Parameters such as R's lower.tail and log.p, by which one function serves several of ours."""

import re
from collections.abc import Collection

from precisecoga.basics.names import QUANTILES, UPPER_OF, parsed

_SPELLINGS = {
    "lower": re.compile(r"lower[._]?tail", re.I),
    "upper": re.compile(r"upper[._]?tail", re.I),
    "log": re.compile(r"log(?:[._]?p)?|give_log", re.I),
}
TAILS = ("cdf", "sf", "logcdf", "logsf")
_PLAIN = {"ilogcdf": "ppf", "ilogsf": "isf"}
_LOWER = {upper: lower for lower, upper in UPPER_OF.items()}


def switch_named(name: str) -> str:
    """ "lower", "upper" or "log"; or "" for any other parameter."""
    return next((switch for switch, form in _SPELLINGS.items() if form.fullmatch(name)), "")


def settings_for(function: str) -> dict[str, bool]:
    name = parsed(function)
    return {
        "lower": not name.is_upper,
        "upper": name.is_upper,
        "log": name.is_log or name.takes_log,
    }


def base_of(function: str, switches: Collection[str]) -> str:
    """What is left of a function's name once these switches have said their part."""
    if "log" in switches:
        function = (
            parsed(function).base if parsed(function).is_log else _PLAIN.get(function, function)
        )
    return _LOWER.get(function, function) if has_a_tail(switches) else function


def served_by(switches: Collection[str], takes_probability: bool) -> list[str]:
    """The tails or the quantiles that a function with a switch for the tail computes."""
    if not has_a_tail(switches):
        return []
    group = QUANTILES if takes_probability else TAILS
    return [function for function in group if base_of(function, switches) == group[0]]


def has_a_tail(switches: Collection[str]) -> bool:
    return "lower" in switches or "upper" in switches
