"""Second opinions in mpmath on what the paper has no formula for: quantiles, and the edges."""

import math
from fractions import Fraction

from precisecoga.exact import Point, to_exact
from precisecoga.formulas._context import mp
from precisecoga.formulas._precision import formula, real
from precisecoga.formulas._route import unrounded
from precisecoga.formulas._settling import settled
from precisecoga.mpfs import Mpf
from precisecoga.parameters import Terms
from precisecoga.result import Result, exact_result


def brackets(terms: Terms, function: str, p: Fraction, result: Result, method: str) -> bool:
    """Whether the method's tail crosses p among the numbers that round to this quantile."""
    mantissa, exponent, *_ = result._rounded
    tail, level = ("cdf" if function == "ppf" else "sf"), p
    if 2 * p > 1:
        tail, level = ("sf" if tail == "cdf" else "cdf"), 1 - p
    # Just below a power of ten, the last digit is ten times finer.
    below = 5 if 10 * mantissa == 10**result.digits else 50
    ends = (to_exact(f"{100 * mantissa + step}e{exponent - 2}", "x") for step in (-below, 50))
    low, high = (
        to_exact(unrounded(terms, tail, end, method, digits=result.digits + 15), tail)
        for end in ends
    )
    return low < level < high if tail == "cdf" else low > level > high


def limit(terms: Terms, function: str, x: Point, digits: int) -> Result:
    """The value at or past an end of the support, as a limit of the paper's Equation (1)."""
    value = _limit(terms, function, x, digits=digits)
    if abs(float(value)) in (0, math.inf):
        rounded = exact_result(float(value), digits)._rounded
    else:
        rounded = settled(lambda: _limit(terms, function, x), digits=digits)
    return Result(rounded, digits, "limit", "estimate")


@formula
def _limit(terms: Terms, function: str, x: Point, *, digits: int = 50) -> Mpf:
    if function.startswith("log"):
        return mp.log(_limit(terms, function[3:], x))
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
