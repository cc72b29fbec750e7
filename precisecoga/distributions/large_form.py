"""The values of a large form, and the exact route for what those cannot settle."""

import math
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from typing import TypeAlias

from precisecoga.basics.exact import Point, integer_text, moved
from precisecoga.certified import functions
from precisecoga.certified.arbs import fraction, rational
from precisecoga.certified.matrices.basis.large import LargeForm
from precisecoga.certified.matrices.slices import TooRough
from precisecoga.distributions.driver import Driven, Request
from precisecoga.errors import CannotAnswer, LimitExceeded
from precisecoga.exact_values.edges import ZERO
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


class LargeValues(Driven):
    """A large form plus a constant. A point counts as inside where an end is not known."""

    def __init__(self, form: LargeForm, constant: Fraction) -> None:
        self._form, self._constant = form, constant

    def _side(self, x: Point) -> int:
        x = moved(x, -self._constant)
        return next((side for side in (1, -1) if self._form.is_beyond(side, x)), 0)

    def _end(self, side: int, digits: int) -> Outcome:
        if (end := self._form.end(side)) is None:
            return TooRough("the end of the support turns on an exact rank")
        return exact_result(moved(end, self._constant), digits)

    def _special(self, request: Request, x: Point, side: int) -> Outcome | None:
        form, function, x = self._form, request.function, moved(x, -self._constant)
        if not side:
            is_double_tail = request.digits == DOUBLE_ONLY and function.is_plain_tail
            is_tiny = is_double_tail and form.underflows(function.base, rational(Fraction(x)))
            return request.exactly(ZERO) if is_tiny else None
        may_be_the_end = function.is_density and x in (0, fraction(form.near.center))
        if may_be_the_end and form.surely_nonzero_weights() < 3:
            return TooRough("the density at the end of the support turns on the exact rank")
        return None

    def _route(self, request: Request, points: list[Fraction]) -> list[Outcome]:
        near, function, digits = self._form.near, request.function, request.digits
        if function.is_quantile:
            return functions.quantiles(near.quantile, function, points, digits, self._constant)
        centered = [x - self._constant for x in points]
        return functions.evaluate(near, function, centered, digits, "contour")
