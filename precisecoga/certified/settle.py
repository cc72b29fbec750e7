"""Raising precision until an enclosure rounds to one decimal and one double."""

import math
from collections.abc import Callable
from typing import TypeAlias

from flint import arb, ctx, fmpz

from precisecoga.basics import limits
from precisecoga.basics.exact import BITS_PER_DIGIT, Point
from precisecoga.certified.arbs import exact_fraction, precision, rational
from precisecoga.certified.law import Attempt, Enclosure
from precisecoga.errors import CannotAnswer
from precisecoga.result import CLOSED_FORM, Outcome, Result, exact_result, note_on
from precisecoga.rounding import MODERATE_EXPONENT, Beside, Rounded, round_beside, round_interval

# What exact arithmetic knows of a value: the value itself, its side of a number, or nothing.
Known: TypeAlias = Point | Beside | None

_GUARD_BITS = 16
# How far a value on a boundary is pursued by a contour, or by a series that has become slow.
CONTOUR_TIE_BITS = 512
# Between two doubles, far enough to see a term that is as small as the smallest double.
_MIDPOINT_TIE_BITS = 1_280
_SERIES_TIE_SECONDS = 0.15


def settle(
    enclose: Callable[[list[int], int], list[Attempt]],
    count: int,
    digits: int,
    exact: Callable[[int], Known] = lambda _: None,
) -> list[Outcome]:
    """Round `count` values; `enclose(indices, bits)` is asked for those still unsettled.

    `exact(index)` is a costly exact route. It is tried if the first ball lies on a boundary, or
    comes from a closed form. If it gives the value's side of a number, that breaks a tie there.
    """
    target = max(math.ceil(digits * BITS_PER_DIGIT), 53) + _GUARD_BITS
    outcomes: dict[int, Outcome] = {}
    sides: dict[int, Beside] = {}
    pending, bits = list(range(count)), target
    while pending:
        unsettled, next_bits = [], bits
        for index, attempt in zip(pending, enclose(pending, bits), strict=True):
            if isinstance(attempt, CannotAnswer):
                outcomes.setdefault(index, attempt)  # an even double from before is kept
                continue
            rounded = round_ball(attempt.ball, digits)
            if bits == target and (_is_open(rounded) or attempt.method == CLOSED_FORM):
                known = exact(index)
                if isinstance(known, Beside):
                    sides[index] = known
                elif known is not None:
                    outcomes[index] = exact_result(known, digits)
                    continue
            if _is_open(rounded) and index in sides:
                rounded = _round_tie(attempt.ball, sides[index], digits) or rounded
            more = _next_bits(attempt, bits, target, bool(rounded)) if _is_open(rounded) else bits
            if rounded:
                outcomes[index] = Result(rounded, digits, attempt.method, note=note_on(rounded))
            if more > bits:
                unsettled.append(index)
                next_bits = max(next_bits, more)
            elif index not in outcomes:
                outcomes[index] = _unsettled(attempt.ball, bits, target)
        pending, bits = unsettled, next_bits
    return [outcomes[index] for index in range(count)]


def settle_one(
    enclose: Callable[[int], Attempt],
    digits: int,
    exact: Callable[[], Known] = lambda: None,
) -> Outcome:
    def enclose_all(_: list[int], bits: int) -> list[Attempt]:
        try:
            return [enclose(bits)]
        except CannotAnswer as refusal:
            return [refusal]

    return settle(enclose_all, 1, digits, lambda _: exact())[0]


def _is_open(rounded: Rounded | None) -> bool:
    return rounded is None or rounded.is_halfway


def _round_tie(ball: arb, beside: Beside, digits: int) -> Rounded | None:
    """For a ball that holds the number which its value is beside."""
    if not (ball.rel_accuracy_bits() > 2 and ball.is_finite()):
        return None
    with precision(max(ball.bits(), 4 * digits) + 2_000):
        rest = ball - rational(beside.number)
        # A tiny rest can have an exponent that is too long for a fraction.
        distance = abs(rest).max(abs(ball) * arb((1, -ctx.prec))).upper()
    return round_beside(beside, exact_fraction(distance), digits) if rest.contains(0) else None


def _next_bits(attempt: Enclosure, bits: int, target: int, is_halfway: bool) -> int:
    """No more than `bits`, to give up. A contour's cost grows with the cube of the precision."""
    is_contour = attempt.method == "contour"
    most = target + limits.MAX_EXTRA_BITS // (5 if is_contour else 1)
    surplus = attempt.ball.rel_accuracy_bits() - target
    if surplus > -_GUARD_BITS and (is_contour or attempt.seconds > _SERIES_TIE_SECONDS):
        # The ball is narrow and lies on a boundary, as it may for ever.
        is_longer = is_halfway and not (attempt.is_searched and is_contour)
        left = (_MIDPOINT_TIE_BITS if is_longer else CONTOUR_TIE_BITS) - surplus
        most = min(most, bits + left if left > CONTOUR_TIE_BITS // 8 else bits)
    return min(raised(bits, attempt.ball, target), most)


def _unsettled(ball: arb, bits: int, target: int) -> CannotAnswer:
    if (accuracy := ball.rel_accuracy_bits()) > target:
        return CannotAnswer(
            f"the value is on a rounding boundary to {int(accuracy / BITS_PER_DIGIT):,} digits; "
            "one more digit will settle it"
        )
    what = "cannot be told from 0" if ball.is_finite() else "is still not enclosed"
    return CannotAnswer(f"the value {what} after {bits - target:,} extra bits")


def tightly(enclose: Callable[[int], arb], bits: int) -> arb:
    """An enclosure that really has about `bits` bits."""
    asked = bits
    while asked < bits + limits.MAX_EXTRA_BITS:
        if (ball := enclose(asked)).rel_accuracy_bits() >= bits - 4:
            return ball
        asked = raised(asked, ball, bits)
    raise CannotAnswer("the tail beside this quantile cannot be enclosed tightly enough")


def raised(bits: int, ball: arb, target: int) -> int:
    """The next precision: make up a measured shortfall, or else double."""
    accuracy = ball.rel_accuracy_bits()
    if 2 < accuracy < target - _GUARD_BITS:
        return bits + target - accuracy + _GUARD_BITS
    return 2 * bits


def ball_of(result: Result) -> arb:
    """What a finite, certified result says of its true value, at the working precision."""
    mantissa, exponent, _, is_exact, _ = result._rounded
    return arb(mantissa, 0 if is_exact else 0.5) * arb(10) ** fmpz(exponent)


def round_ball(ball: arb, digits: int) -> Rounded | None:
    """What the whole ball rounds to, or None if it is too wide for that."""
    accuracy = ball.rel_accuracy_bits()
    if accuracy < 2 or not ball.is_finite():
        return None
    mantissa, power = ball.mid().man_exp()
    middle, exponent = int(mantissa), int(power)
    size = exponent + middle.bit_length()
    if abs(size) > MODERATE_EXPONENT:
        with precision(max(middle.bit_length(), 4 * digits) + 2 * size.bit_length() + 64):
            places = int((size / arb.const_log10() * arb.const_log2()).mid().floor().fmpz())
            rounded = round_ball(ball / arb(10) ** fmpz(places), digits)
        return rounded.shifted(places) if rounded else None
    # Widen the radius to a whole number of units, where a unit is far below the last digit, and
    # below the 2^-100 ULP within which a value counts as on the midpoint of two doubles.
    unit = min(exponent - 8, size - 4 * digits - 192)
    radius, radius_exponent = (int(part) for part in ball.rad().man_exp())
    shift = radius_exponent - unit
    radius = radius << shift if shift >= 0 else -(-radius >> min(-shift, 64))
    return round_interval(middle << (exponent - unit), radius, unit, digits)
