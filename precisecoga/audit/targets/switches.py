"""Parameters such as R's lower.tail and log.p, by which one function serves several of ours."""

import re
from collections.abc import Collection

from precisecoga.basics.functions import Need, described, names_of

_SPELLINGS = {
    "lower": re.compile(r"lower[._]?tail", re.I),
    "upper": re.compile(r"upper[._]?tail", re.I),
    "log": re.compile(r"log(?:[._]?p)?|give_log", re.I),
}


def switch_named(name: str) -> str:
    """ "lower", "upper" or "log"; or "" for any other parameter."""
    return next((switch for switch, form in _SPELLINGS.items() if form.fullmatch(name)), "")


def settings_for(function: str) -> dict[str, bool]:
    asked = described(function)
    is_upper = asked.side > 0
    return {"lower": not is_upper, "upper": is_upper, "log": asked.is_log or asked.takes_log}


def base_of(function: str, switches: Collection[str]) -> str:
    """What is left of a function's name once these switches have said their part."""
    left = described(function)
    if "log" in switches:
        left = left.with_log(False) or left
    return (left.mirrored() if has_a_tail(switches) and left.side > 0 else left).name


def served_by(switches: Collection[str], takes_probability: bool) -> list[str]:
    """The tails or the quantiles that a function with a switch for the tail computes."""
    if not has_a_tail(switches):
        return []
    base = "ppf" if takes_probability else "cdf"
    return [function for function in names_of(Need.TAILS) if base_of(function, switches) == base]


def has_a_tail(switches: Collection[str]) -> bool:
    return "lower" in switches or "upper" in switches
