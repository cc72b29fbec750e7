"""Raising the working precision until a caller's balls round to one decimal and one double."""

from collections.abc import Callable
from fractions import Fraction
from typing import Any, NamedTuple, overload

from flint import arb

from precisecoga.balls.attempts import Trace, traced, working_with
from precisecoga.balls.ball import Ball, Operand, as_arb, is_undecided, operand
from precisecoga.balls.operands import refusing_vast_bases
from precisecoga.basics import limits
from precisecoga.basics.arrays import elementwise
from precisecoga.basics.exact import BITS_PER_DIGIT, to_count
from precisecoga.basics.signatures import Array, Objects
from precisecoga.certified import work
from precisecoga.certified.arbs import precision, size_in_bits
from precisecoga.certified.settle import round_ball
from precisecoga.errors import CannotAnswer
from precisecoga.mpfs import DEFAULT, Digits, chosen_digits
from precisecoga.result import Result, note_on, with_note
from precisecoga.rounding import round_exact
from precisecoga.system.arithmetic import with_standard_arithmetic

_METHOD = "balls"
_FIRST_EXTRA_DIGITS = 6
# By default we always go this far, and further only while the counted work of a call is small.
_SURE_EXTRA_DIGITS, _QUICK_SECONDS = 250, 1.5


class _Call(NamedTuple):
    """One call of the caller's function."""

    digits: int
    # One ball, or an array of them.
    returned: Any
    balls: list[Ball]
    trace: Trace
    # Predicted, and never timed.
    seconds: float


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
        again at higher precisions as needed, so it must make its balls and iterators itself.
    digits : int or None, default 50
        Significant digits. None follows `mpmath.mp.dps`.
    extra_digits : int, optional
        The most digits that may cancel. By default it is 250, or up to 6,000 for little work.

    Returns
    -------
    Result or numpy.ndarray
        The result, or an object array of them.

    Raises
    ------
    CannotAnswer
        If the value cannot be told from 0 or from a tie, if its ball does not narrow, or if the
        function changes between calls.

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
    first = call = _called(function, needed + extra)
    is_repeatable = False
    while True:
        is_slow = extra >= _SURE_EXTRA_DIGITS and call.seconds > _QUICK_SECONDS
        is_last = extra >= most or (is_slow and extra_digits is None)
        results = [_rounded(ball, count, is_last) for ball in call.balls]
        unsettled = [b for b, r in zip(call.balls, results, strict=True) if r is None]
        if not unsettled:
            found: Result | Objects = elementwise(lambda _, known=results: known, call.returned)
            return found
        ball = as_arb(unsettled[0]._value)
        widths.append(ball.rad() if ball.is_finite() else arb.nan())
        # Arb may bound a negligible term by its size, until the precision reaches that term.
        is_rough = 0 < ball.rel_accuracy_bits() < needed * BITS_PER_DIGIT
        if is_last or (is_rough and _is_stuck(widths)):
            raise _refusal(unsettled[0], needed, extra, _is_stuck(widths))
        extra = min(_raised(extra, ball, needed), most)
        before, call = call, _called(function, needed + extra)
        if call.trace != first.trace and not is_repeatable:
            # A higher precision may take other steps, but the same precision must not.
            _check_repeated(first, _called(function, first.digits))
            is_repeatable = True
        _check_overlap(before, call)


def _called(function: Callable[[], Any], digits: int) -> _Call:
    balls: list[Ball] = []

    def checked(values: list[object]) -> list[Ball]:
        balls.extend(map(_returned, values))
        return balls

    with working_with(digits), traced() as trace, work.metered() as meter, refusing_vast_bases():
        returned = elementwise(checked, function())
    return _Call(digits, returned, balls, trace, meter.seconds)


def _check_overlap(before: _Call, after: _Call) -> None:
    if len(before.balls) != len(after.balls):
        raise changed()
    with precision(int(after.digits * BITS_PER_DIGIT) + 64):
        for old, new in zip(before.balls, after.balls, strict=True):
            if not as_arb(old._value).overlaps(as_arb(new._value)):
                raise changed()


def _check_repeated(first: _Call, again: _Call) -> None:
    """A function that keeps what it has computed takes fewer steps, but gives the same balls."""
    if again.trace == first.trace:
        return
    if len(first.balls) != len(again.balls) or not all(map(_is_same, first.balls, again.balls)):
        raise changed()


def _is_same(first: Ball, second: Ball) -> bool:
    a, b = first._value, second._value
    if isinstance(a, arb) and isinstance(b, arb):
        return bool(a.mid() == b.mid() and a.rad() == b.rad())
    return isinstance(a, Fraction) and a == b


def changed() -> CannotAnswer:
    return CannotAnswer(
        "the function changed between two calls, as it does if it uses up an iterator or draws "
        "random numbers. certify calls it more than once, so use a list, and draw beforehand"
    )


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


def _refusal(unsettled: Ball, needed: int, extra: int, is_stuck: bool) -> CannotAnswer:
    ball, tried = as_arb(unsettled._value), f"with {extra:,} extra digits"
    if is_undecided(unsettled):
        cause = "; ".join(sorted(unsettled._notes)) or (
            "a divisor is 0, an argument is at an edge, or an exponent is vast"
        )
        return CannotAnswer(
            f"the value is still not enclosed {tried}. Perhaps {cause}; if not, raise extra_digits"
        )
    if ball.contains(0) and abs(size_in_bits(ball.rad())).bit_length() > 64:
        return CannotAnswer(f"the value's exponent is too long to find {tried}; raise extra_digits")
    if is_stuck:
        return CannotAnswer(
            "the ball does not narrow as the precision rises. Make every ball inside the function, "
            "by y.ball and not from a Result or y.cdf; in a thread of its own, run in "
            "contextvars.copy_context(). A step function at its step does not narrow either. "
            f"If over {extra:,} digits cancel, raise extra_digits"
        )
    if ball.rel_accuracy_bits() > needed * BITS_PER_DIGIT:
        return CannotAnswer(
            f"the value is on a rounding boundary {tried}; one more digit will settle it"
        )
    return CannotAnswer(
        f"the value cannot be told from 0 {tried}. Perhaps it is 0; if not, raise extra_digits"
    )
