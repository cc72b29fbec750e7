"""Raising precision until an enclosure rounds to one decimal and one double."""

import math
from collections.abc import Callable

from flint import arb, fmpz

from precisecoga.basics import limits
from precisecoga.basics.exact import BITS_PER_DIGIT, Point
from precisecoga.certified.balls import precision
from precisecoga.certified.law import Attempt, Enclosure
from precisecoga.errors import CannotAnswer
from precisecoga.result import Outcome, Result, exact_result, note_on
from precisecoga.rounding import MODERATE_EXPONENT, Rounded, round_interval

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
    exact: Callable[[int], Point | None] = lambda _: None,
) -> list[Outcome]:
    """Round `count` values; `enclose(indices, bits)` is asked for those still unsettled.

    `exact(index)` is a costly exact route, which is tried once a ball lies on a boundary.
    """
    target = max(math.ceil(digits * BITS_PER_DIGIT), 53) + _GUARD_BITS
    outcomes: dict[int, Outcome] = {}
    pending, bits = list(range(count)), target
    while pending:
        unsettled, next_bits = [], bits
        for index, attempt in zip(pending, enclose(pending, bits), strict=True):
            if isinstance(attempt, CannotAnswer):
                outcomes.setdefault(index, attempt)  # an even double from before is kept
                continue
            rounded = round_ball(attempt.ball, digits)
            is_halfway = rounded is not None and rounded.is_halfway
            is_open = rounded is None or is_halfway
            more = _next_bits(attempt, bits, target, is_halfway) if is_open else bits
            if is_open and bits == target and (value := exact(index)) is not None:
                outcomes[index] = exact_result(value, digits)
                continue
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
    exact: Callable[[], Point | None] = lambda: None,
) -> Outcome:
    def enclose_all(_: list[int], bits: int) -> list[Attempt]:
        try:
            return [enclose(bits)]
        except CannotAnswer as refusal:
            return [refusal]

    return settle(enclose_all, 1, digits, lambda _: exact())[0]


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
