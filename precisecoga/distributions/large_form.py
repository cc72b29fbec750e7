"""The values of a large form, and the exact route for what those cannot settle."""

import math
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from typing import TypeAlias

from precisecoga.basics.exact import Point, integer_text, moved
from precisecoga.basics.names import QUANTILES, parsed
from precisecoga.certified import functions
from precisecoga.certified.balls import rational
from precisecoga.certified.law import Kind
from precisecoga.certified.matrices.algebra import fraction
from precisecoga.certified.matrices.basis.large import LargeForm
from precisecoga.certified.matrices.slices import TooRough
from precisecoga.errors import CannotAnswer, LimitExceeded
from precisecoga.exact_values.edges import ZERO, end_named, with_logarithm
from precisecoga.result import Outcome, Result, exact_result
from precisecoga.rounding import DOUBLE_ONLY

_Route: TypeAlias = Callable[[list[Point]], list[Outcome]]
_DIGITS_OF_A_DOUBLE, _TELLING_ZEROS = 16, 4


def by_either_route(
    nearly: _Route | None, exactly: _Route, points: list[Point], *, knows_more: bool = True
) -> list[Outcome]:
    """Both routes are certified, and so give the same digits.

    If the exact route `knows_more` exact values, it also gets those that seem to be short decimals.
    """
    if nearly is None:
        return exactly(points)
    try:
        outcomes = nearly(points)
    except CannotAnswer as refusal:
        outcomes = [refusal] * len(points)
    left = [
        k
        for k, outcome in enumerate(outcomes)
        if isinstance(outcome, CannotAnswer) or (knows_more and _may_be_exact(outcome))
    ]
    try:
        found = exactly([points[k] for k in left]) if left else []
    except LimitExceeded as refusal:
        found = [refusal] * len(left)
    for k, outcome in zip(left, found, strict=True):
        if isinstance(outcomes[k], CannotAnswer) and isinstance(outcome, LimitExceeded):
            outcomes[k] = CannotAnswer(
                f"{outcomes[k]}. The matrices are too large to reduce exactly"
            )
        elif isinstance(outcomes[k], CannotAnswer) or isinstance(outcome, Result):
            outcomes[k] = outcome
    return outcomes


def _may_be_exact(result: Result) -> bool:
    """Whether its decimal and its double agree for longer than chance would have them."""
    mantissa, _, double, is_exact, _ = result._rounded
    if is_exact or result.digits == DOUBLE_ONLY or not 0 < abs(double) < math.inf:
        return False
    if double == 1 or double != float(str(result)):  # many a tail is all but 1
        return False
    shown = len(integer_text(abs(mantissa)).rstrip("0"))
    is_short = shown <= max(result.digits, _DIGITS_OF_A_DOUBLE) - _TELLING_ZEROS
    return is_short or Fraction(double) == Fraction(Decimal(str(result)))


def large_values(
    form: LargeForm, constant: Fraction, function: str, points: list[Point], digits: int
) -> list[Outcome]:
    """Of the form plus a constant."""
    if function in QUANTILES:
        return [_quantile(form, constant, function, level, digits) for level in points]
    points = [moved(x, -constant) for x in points]
    known = [_on_edge(form, function, x, digits) for x in points]
    inside = [Fraction(x) for x, value in zip(points, known, strict=True) if value is None]
    found = iter(functions.evaluate(form.near, function, inside, digits, "contour"))
    return [next(found) if value is None else value for value in known]


def _on_edge(form: LargeForm, function: str, x: Point, digits: int) -> Outcome | None:
    """None inside the support, and where its end is not known."""
    side = next((side for side in (1, -1) if form.is_beyond(side, x)), 0)
    if not side:
        is_double_tail = digits == DOUBLE_ONLY and function in ("cdf", "sf")
        is_tiny = is_double_tail and form.underflows(Kind(function), rational(Fraction(x)))
        return exact_result(ZERO, digits) if is_tiny else None
    value = Fraction((side > 0) == parsed(function).is_lower)
    if parsed(function).is_density:
        value, may_be_the_end = ZERO, x in (0, fraction(form.near.center))
        if may_be_the_end and form.surely_nonzero_weights() < 3:
            return TooRough("the density at the end of the support turns on the exact rank")
    logarithm = with_logarithm(function, value)
    assert logarithm is not None
    return exact_result(logarithm, digits)


def _quantile(
    form: LargeForm, constant: Fraction, function: str, level: Point, digits: int
) -> Outcome:
    if not (side := end_named(function, level)):
        solve, levels = form.near.quantile, [Fraction(level)]
        return functions.quantiles(solve, function, levels, digits, constant)[0]
    if (end := form.end(side)) is None:
        return TooRough("the end of the support turns on an exact rank")
    return exact_result(moved(end, constant), digits)
