"""Raising precision until an enclosure rounds to one decimal and one double."""

import math
from collections.abc import Callable

from flint import arb, fmpz

from precisecoga.basics import limits
from precisecoga.basics.exact import BITS_PER_DIGIT
from precisecoga.certified.balls import precision
from precisecoga.certified.gamma.routes import Attempt
from precisecoga.errors import CannotAnswer
from precisecoga.result import Outcome, Result
from precisecoga.rounding import MODERATE_EXPONENT, Rounded, round_interval

_GUARD_BITS = 16


def settle(
    enclose: Callable[[list[int], int], list[Attempt]], count: int, digits: int
) -> list[Outcome]:
    """Round `count` values; `enclose(indices, bits)` is asked for those still unsettled."""
    target = max(math.ceil(digits * BITS_PER_DIGIT), 53) + _GUARD_BITS
    outcomes: dict[int, Outcome] = {}
    pending, bits = list(range(count)), target
    while pending:
        unsettled, next_bits = [], bits
        for index, attempt in zip(pending, enclose(pending, bits), strict=True):
            if isinstance(attempt, CannotAnswer):
                outcomes[index] = attempt
            elif rounded := round_ball(attempt.ball, digits):
                outcomes[index] = Result(rounded, digits, attempt.method)
            elif bits - target >= _most_extra_bits(attempt.method):
                outcomes[index] = CannotAnswer(
                    f"the rounding is still open after {bits - target:,} extra bits; "
                    "if the value is on a rounding boundary, one more digit will settle it"
                )
            else:
                unsettled.append(index)
                next_bits = max(next_bits, raised(bits, attempt.ball, target))
        pending, bits = unsettled, min(next_bits, target + limits.MAX_EXTRA_BITS)
    return [outcomes[index] for index in range(count)]


def _most_extra_bits(method: str) -> int:
    """The contour's cost grows with the cube of the precision, so it gives up sooner."""
    return limits.MAX_EXTRA_BITS // (5 if method == "contour" else 1)


def settle_one(enclose: Callable[[int], Attempt], digits: int) -> Outcome:
    def enclose_all(_: list[int], bits: int) -> list[Attempt]:
        try:
            return [enclose(bits)]
        except CannotAnswer as refusal:
            return [refusal]

    return settle(enclose_all, 1, digits)[0]


def raised(bits: int, ball: arb, target: int) -> int:
    """The next precision: make up a measured shortfall, or else double."""
    accuracy = ball.rel_accuracy_bits()
    if 2 < accuracy < target - _GUARD_BITS:
        return bits + target - accuracy + _GUARD_BITS
    return 2 * bits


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
    # Widen the radius to a whole number of units, where a unit is far below the last digit.
    unit = min(exponent, size - 4 * digits - 128)
    radius, radius_exponent = (int(part) for part in ball.rad().man_exp())
    shift = radius_exponent - unit
    radius = radius << shift if shift >= 0 else -(-radius >> min(-shift, 64))
    return round_interval(middle << (exponent - unit), radius, unit, digits)
