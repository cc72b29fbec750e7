"""Unrounded second opinions in mpmath, on what the paper has no formula for too: the edges."""

import math

from precisecoga.basics.exact import Point
from precisecoga.basics.functions import Kind, Step, described
from precisecoga.errors import refuse_function
from precisecoga.formulas.support.context import mp
from precisecoga.formulas.support.precision import formula, real
from precisecoga.mpfs import Mpf
from precisecoga.parameters import Terms


@formula
def limit(terms: Terms, function: str, x: Point, *, digits: int = 50) -> Mpf:
    """The value at or past an end of the support, as a limit of the paper's Equation (1)."""
    asked = described(function)
    if asked.is_quantile:
        is_sure = x == (0 if asked.takes_log else 1)
        return mp.inf if is_sure == (asked.kind is Kind.LOWER) else mp.zero
    if x != 0 or not asked.is_density:
        return past_the_end(function, is_above=x == math.inf)
    if asked.is_log:
        return mp.log(limit(terms, "pdf", x))
    rho = terms.total_shape
    power = mp.inf if rho < 1 else mp.zero ** real(rho - 1)
    scales = mp.fprod(real(b) ** real(a) for a, b in zip(terms.shapes, terms.scales, strict=True))
    return power / (scales * mp.gamma(real(rho)))


@formula
def past_the_end(function: str, *, is_above: bool, digits: int = 50) -> Mpf:
    asked = described(function)
    if asked.step not in (Step.VALUE, Step.LOGARITHM):
        raise refuse_function(function)
    value = {Kind.DENSITY: 0, Kind.LOWER: is_above, Kind.UPPER: not is_above}[asked.base]
    return mp.log(int(value)) if asked.is_log else mp.mpf(int(value))
