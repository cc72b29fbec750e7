"""Two limits, enclosed: the sum of a series, and a change of sign."""

from collections.abc import Callable
from fractions import Fraction

from flint import arb

from precisecoga.balls.ball import (
    Ball,
    Operand,
    as_arb,
    as_fraction,
    made,
    operand,
    working_bits,
    working_digits,
)
from precisecoga.basics import limits
from precisecoga.basics.exact import BITS_PER_DIGIT, to_whole
from precisecoga.certified.balls import plus_or_minus, precision
from precisecoga.errors import CannotAnswer

_REST_NOTE = "it rests on the caller's bound for the rest of an infinite sum"
# After this many terms, we look at the bound for the last term that we would sum.
_TERMS_BEFORE_A_LOOK = 200


def infinite_sum(
    term: Callable[[int], Operand], rest: "Callable[[int], Operand | None]", start: int = 0
) -> Ball:
    """The sum of term(n) over all n from `start` on, for use inside `certify`.

    The caller vouches that all the terms after term(n) add up to at most rest(n) in size, and the
    result's note says so. `rest` may return None where it has no bound yet.
    A series that needs over 100,000 terms raises `CannotAnswer`.

    Examples
    --------
    >>> from precisecoga import Ball, certify
    >>> half = Ball("0.5")
    >>> print(certify(lambda: infinite_sum(lambda n: half**n / n, lambda n: half**n, 1), 10))
    0.6931471806
    """
    first, bits = to_whole(start, "start"), working_bits()
    total, size, bound, last = Ball(0), arb(0), arb.nan(), first + limits.MAX_SERIES_TERMS
    share = arb((1, -int(working_digits.get() * BITS_PER_DIGIT)))

    def bound_after(n: int) -> arb:
        given = rest(n)
        value = arb.nan() if given is None else operand(given)._value
        if value < 0:
            raise ValueError(f"rest({n}) is negative, but it must bound the size of the rest")
        with precision(bits):
            return as_arb(value)

    for n in range(first, last + 1):
        added, before, bound = operand(term(n)), bound, bound_after(n)
        total += added
        with precision(bits):
            if abs(as_arb(added._value)) > before + bound:
                raise ValueError(f"term({n}) is too large for rest({n - 1}) and rest({n}) to hold")
            size += abs(as_arb(added._value))
            if bound.upper() <= size.upper() * share or not size.is_finite():
                rest_of_it = plus_or_minus(bound)
                value = total._value if bound.is_zero() else as_arb(total._value) + rest_of_it
                return made(value, total._notes | {_REST_NOTE})
            most = (size + bound) * share
        if n - first == _TERMS_BEFORE_A_LOOK and _is_hopeless(bound_after(last), most):
            break
    raise CannotAnswer(
        f"the rest of the sum is still too large after {limits.MAX_SERIES_TERMS:,} terms; "
        "give a tighter bound, or ask for fewer digits"
    )


def _is_hopeless(last_bound: arb, most: arb) -> bool:
    return bool(not last_bound.is_finite() or last_bound > most)


def root(function: Callable[[Ball], Operand], lower: Operand, upper: Operand) -> Ball:
    """A ball between `lower` and `upper` that holds a proved change of sign of the function.

    For a continuous function that is a root, though it may be one of several. The function must
    have opposite signs at the two ends. Use it inside `certify`.

    Examples
    --------
    >>> from precisecoga import certify
    >>> print(certify(lambda: root(lambda x: x * x - 2, 1, 2), 10))
    1.414213562
    """
    bits, ends = working_bits(), (operand(lower), operand(upper))
    notes = ends[0]._notes | ends[1]._notes

    def at(x: Fraction) -> arb:
        nonlocal notes
        found = operand(function(Ball(x)))
        notes |= found._notes
        with precision(bits):
            return as_arb(found._value)

    with precision(bits):
        low, high = (
            end._value if isinstance(end._value, Fraction) else as_fraction(inner(end._value))
            for end, inner in zip(ends, (arb.upper, arb.lower), strict=True)
        )
    if not low < high:
        raise ValueError("root needs lower below upper")
    low, high = _narrowed(at, low, high, bits)
    with precision(bits):
        return made(low if low == high else as_arb(low).union(as_arb(high)), notes)


def _narrowed(
    at: Callable[[Fraction], arb], low: Fraction, high: Fraction, bits: int
) -> tuple[Fraction, Fraction]:
    """By the Illinois method, and by halving where that stalls. The ends keep opposite signs."""
    points, values = [low, high], [at(low), at(high)]
    for x, value in zip(points, values, strict=True):
        if value.is_zero():
            return x, x
    signs = [*map(_sign, values)]
    if signs[0] == signs[1] != 0:
        raise ValueError("the function has the same sign at lower and at upper")
    if 0 in signs:
        raise CannotAnswer("the sign of the function at lower or at upper cannot be told")
    if low < 0 < high and at(Fraction(0)).is_zero():  # no narrow ball could show that
        return Fraction(0), Fraction(0)
    widths, last_side = [high - low], -1
    while (width := points[1] - points[0]) > (least := _least_width(points, widths[0], bits)):
        with precision(bits + 32):
            is_stalled = len(widths) > 4 and 2 * width > widths[-4]
            share = arb(0.5) if is_stalled else values[0].mid() / (values[0] - values[1]).mid()
            x = as_fraction((as_arb(points[0]) + share * as_arb(width)).mid())
        x = min(max(x, points[0] + least / 2), points[1] - least / 2)
        if (value := at(x)).is_zero():
            return x, x
        if not _sign(value):
            return _around(at, x, points, signs, least)
        side = signs.index(_sign(value))
        with precision(bits):
            values[1 - side] /= 2 if side == last_side else 1
        points[side], values[side], last_side = x, value, side
        widths.append(width)
    return points[0], points[1]


def _around(
    at: Callable[[Fraction], arb],
    x: Fraction,
    points: list[Fraction],
    signs: list[int],
    step: Fraction,
) -> tuple[Fraction, Fraction]:
    """Stride away from a point whose sign cannot be told, until each end has its own sign."""
    for side, direction in enumerate((-1, 1)):
        stride, growth = step, 16
        while stride < abs(points[side] - x):
            if _sign(at(x + direction * stride)) == signs[side]:
                points[side] = x + direction * stride
                break
            stride, growth = stride * growth, min(growth**2, 2**32)
    return points[0], points[1]


def _least_width(points: list[Fraction], first_width: Fraction, bits: int) -> Fraction:
    """A root at 0 has no relative accuracy to reach."""
    return max(abs(points[0]), abs(points[1]), first_width / (1 << bits)) / (1 << (bits - 24))


def _sign(value: arb) -> int:
    return (value > 0) - (value < 0)
