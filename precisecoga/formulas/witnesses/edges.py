"""Unrounded second opinions in mpmath, on what the paper has no formula for too: the edges."""

import math

from precisecoga.basics.exact import Point
from precisecoga.basics.names import parsed
from precisecoga.formulas.support.context import mp
from precisecoga.formulas.support.precision import formula, real
from precisecoga.mpfs import Mpf
from precisecoga.parameters import Terms


@formula
def limit(terms: Terms, function: str, x: Point, *, digits: int = 50) -> Mpf:
    """The value at or past an end of the support, as a limit of the paper's Equation (1)."""
    if parsed(function).is_log:
        return mp.log(limit(terms, parsed(function).base, x))
    if function in ("ppf", "isf"):
        return mp.inf if (x == 1) == (function == "ppf") else mp.zero
    if function != "pdf":
        return mp.mpf((x == math.inf) == (function == "cdf"))
    if x != 0:
        return mp.zero
    rho = terms.total_shape
    power = mp.inf if rho < 1 else mp.zero ** real(rho - 1)
    scales = mp.fprod(real(b) ** real(a) for a, b in zip(terms.shapes, terms.scales, strict=True))
    return power / (scales * mp.gamma(real(rho)))
