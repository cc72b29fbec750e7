"""Raising the working precision until a caller's balls round to one decimal and one double."""

import time
from collections.abc import Callable
from fractions import Fraction
from typing import Any, overload

from flint import arb

from precisecoga.balls.ball import Ball, Operand, operand, working_digits
from precisecoga.basics import limits
from precisecoga.basics.arithmetic import with_standard_arithmetic
from precisecoga.basics.arrays import elementwise
from precisecoga.basics.exact import BITS_PER_DIGIT, to_count
from precisecoga.basics.signatures import Array, Objects
from precisecoga.certified.settle import round_ball
from precisecoga.errors import CannotAnswer
from precisecoga.mpfs import DEFAULT, Digits, chosen_digits
from precisecoga.result import Result, note_on, with_note
from precisecoga.rounding import round_exact

_METHOD = "balls"
_FIRST_EXTRA_DIGITS = 6
# By default we always go this far, and further only while that is quick.
_SURE_EXTRA_DIGITS, _QUICK_SECONDS = 250, 0.5


@overload
def certify(
    function: Callable[[], Array], digits: Digits = DEFAULT, *, extra_digits: int | None = None
) -> "Objects": ...
@overload
def certify(
    function: Callable[[], Operand], digits: Digits = DEFAULT, *, extra_digits: int | None = None
) -> Result: ...
@with_standard_arithmetic
def certify(
    function: Callable[[], Any], digits: Digits = DEFAULT, *, extra_digits: int | None = None
) -> "Result | Objects":
    """The proved digits of a number that is computed from balls.

    Parameters
    ----------
    function : callable
        It takes no arguments, and returns a `Ball`, or a list or array of them. It is called
        again at higher precisions as needed, so it must make its balls itself.
    digits : int or None, default 50
        Significant digits. None follows `mpmath.mp.dps`.
    extra_digits : int, optional
        The most digits that may cancel. By default it is 250, or up to 6,000 while that is quick.

    Returns
    -------
    Result or numpy.ndarray
        The result, or an object array of them.

    Raises
    ------
    CannotAnswer
        If the value cannot be told from 0 or from a tie, or if its ball does not narrow.

    Examples
    --------
    >>> from precisecoga import GammaSum
    >>> y = GammaSum(shapes=1, scales=["0.9", "0.9"])
    >>> print(certify(lambda: y.ball.pdf(Ball(2).log()) * "0.9", digits=30))
    0.356537470207603285054177104886
    """
    if not callable(function):
        raise TypeError("certify needs a function to call: write certify(lambda: ...)")
    count, most = chosen_digits(digits), int(limits.MAX_EXTRA_BITS / BITS_PER_DIGIT)
    if extra_digits is not None:
        most = to_count(extra_digits, "extra_digits", _FIRST_EXTRA_DIGITS, limits.MAX_DIGITS)
    needed, extra, widths = max(count, 17), _FIRST_EXTRA_DIGITS, list[arb]()
    while True:
        start, token = time.monotonic(), working_digits.set(needed + extra)
        try:
            balls = elementwise(lambda flat: [*map(_returned, flat)], function())
        finally:
            working_digits.reset(token)
        is_slow = extra >= _SURE_EXTRA_DIGITS and time.monotonic() - start > _QUICK_SECONDS
        is_last = extra >= most or (is_slow and extra_digits is None)
        flat = [balls] if isinstance(balls, Ball) else list(balls.flat)
        results = [_rounded(ball, count, is_last) for ball in flat]
        unsettled = [b._value for b, r in zip(flat, results, strict=True) if r is None]
        if not unsettled:
            found: Result | Objects = elementwise(lambda _, known=results: known, balls)
            return found
        ball = unsettled[0]
        assert isinstance(ball, arb)
        widths.append(ball.rad())
        # Arb may bound a negligible term by its size, until the precision reaches that term.
        is_rough = 0 < ball.rel_accuracy_bits() < needed * BITS_PER_DIGIT
        if is_last or (is_rough and _is_stuck(widths)):
            raise _refusal(ball, needed, extra, _is_stuck(widths))
        extra = min(_raised(extra, ball, needed), most)


def _returned(value: object) -> Ball:
    if isinstance(value, float) or hasattr(value, "_mpf_") or hasattr(value, "dtype"):
        raise TypeError(
            f"the function returned the {type(value).__name__} {value}, which has no error bound. "
            "Compute it from balls: write y.ball.cdf(x) in place of y.cdf(x)"
        )
    return operand(value)


def _rounded(ball: Ball, digits: int, is_last: bool) -> Result | None:
    value = ball._value
    found = round_exact(value, digits) if isinstance(value, Fraction) else round_ball(value, digits)
    if found is None or (found.is_halfway and not is_last):
        return None
    result = Result(found, digits, _METHOD, note=note_on(found))
    noted = with_note(result, "; ".join(sorted(ball._notes)))
    assert isinstance(noted, Result)
    return noted


def _raised(extra: int, ball: arb, needed: int) -> int:
    """Make up a measured shortfall, or else leap."""
    right = ball.rel_accuracy_bits() / BITS_PER_DIGIT
    if 1 < right < needed:
        return extra + int(needed - right) + 2 * _FIRST_EXTRA_DIGITS
    leap = max(3 * extra, 80)
    return min(leap, _SURE_EXTRA_DIGITS) if extra < _SURE_EXTRA_DIGITS else 2 * extra


def _is_stuck(widths: list[arb]) -> bool:
    is_comparable = len(widths) > 2 and widths[-3].is_finite()
    return is_comparable and widths[-1].is_finite() and 2 * widths[-1] > widths[-3]


def _refusal(ball: arb, needed: int, extra: int, is_stuck: bool) -> CannotAnswer:
    if is_stuck:
        return CannotAnswer(
            "the ball does not narrow as the precision rises. Make every ball inside the function, "
            "by y.ball and not from a Result; in a thread of its own, run in "
            "contextvars.copy_context(). A step function at its step does not narrow either. "
            f"If over {extra:,} digits cancel, raise extra_digits"
        )
    if ball.rel_accuracy_bits() > needed * BITS_PER_DIGIT:
        return CannotAnswer(
            f"the value is on a rounding boundary with {extra:,} extra digits; "
            "one more digit will settle it"
        )
    what = "cannot be told from 0" if ball.is_finite() else "is still not enclosed"
    cause = "it is 0" if ball.is_finite() else "a divisor is 0, or an argument is at an edge"
    return CannotAnswer(
        f"the value {what} with {extra:,} extra digits. Perhaps {cause}; if not, raise extra_digits"
    )
