"""The flags that bound the inputs of a hunt or an audit."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import click

from precisecoga.cases import PARAMETERS

if TYPE_CHECKING:
    from precisecoga.audit import Domain

_RANGES = {
    "terms": "The number of terms, or the order of a matrix. [default: 1:30, or 1:5]",
    **{
        name: f"Bounds on {name}{'; 0 for none' * (p.default == 0)}. "
        f"[default: {p.bounds[0]:g}:{p.bounds[1]:g}]"
        for name, p in PARAMETERS.items()
        if p.bounds
    },
    "x": "The point; 1e-300:inf keeps it positive.",
    "t": "The time of a renewal count. [default: 1e-9:1e12]",
}
_SWITCHES = {
    "whole_df": "Whole degrees of freedom only.",
    "distinct": "No two scales, rates or weights are equal.",
    "semidefinite": "Only a matrix or numerator without negative eigenvalues.",
    "full_rank": "Only designs whose columns are independent.",
}
_OTHERS = (*_SWITCHES, "signs", "min_probability")
NAMES = (*_RANGES, *_OTHERS)


def options(command: Callable[..., Any]) -> Callable[..., Any]:
    command = click.option(
        "--min-probability",
        type=float,
        metavar="P",
        help="The smallest probability that matters. [default: none]",
    )(command)
    command = click.option(
        "--signs",
        type=click.Choice(["any", "positive", "negative", "mixed"]),
        default="any",
        metavar="SIGNS",
        help="Of the weights: any, positive, negative or mixed. --weights bounds their sizes.",
    )(command)
    for name, text in _SWITCHES.items():
        command = click.option(f"--{name.replace('_', '-')}", is_flag=True, help=text)(command)
    for name, text in reversed(_RANGES.items()):
        command = click.option(f"--{name}", metavar="LOW:HIGH", callback=_range, help=text)(command)
    return command


def domain_of(given: dict[str, Any]) -> "Domain":
    from precisecoga.audit import Domain

    ranges = {name: given[name] for name in _RANGES if given[name] is not None}
    return Domain(**{name: given[name] for name in _OTHERS}, others=ranges or None)


def _range(_: click.Context, __: click.Parameter, text: str | None) -> tuple[float, float] | None:
    if text is None:
        return None
    try:
        low, high = text.split(":") if ":" in text else (text, text)
        return float(low), float(high)
    except ValueError:
        raise click.BadParameter(f"give LOW:HIGH or one number, not {text!r}") from None
