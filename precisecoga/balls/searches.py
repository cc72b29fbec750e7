"""Two limits, enclosed: the sum of a series, and a change of sign."""

from collections.abc import Callable
from fractions import Fraction

from flint import arb

from precisecoga.balls.attempts import traced, working_bits, working_digits
from precisecoga.balls.ball import Ball, Operand, as_arb, is_undecided, made, operand, undecided
from precisecoga.basics import limits
from precisecoga.basics.exact import BITS_PER_DIGIT, to_exact, to_whole
from precisecoga.certified.arbs import exact_fraction, plus_or_minus, precision, sign_of
from precisecoga.errors import CannotAnswer

_REST_NOTE = "it rests on the caller's bound for the rest of an infinite sum"
# After this many terms, we look ahead at the bound, to refuse a hopeless series early.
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
    with traced():  # the number of terms depends on the precision
        return _summed(term, rest, to_whole(start, "start"))


def _summed(
    term: Callable[[int], Operand], rest: "Callable[[int], Operand | None]", first: int
) -> Ball:
    bits, last = working_bits(), first + limits.MAX_SERIES_TERMS
    total, size, bound = Ball(0), arb(0), arb.nan()
    share = arb((1, -int(working_digits.get() * BITS_PER_DIGIT)))

    def bound_after(n: int) -> arb:
        """Infinite if there is none yet, and NaN if its ball is undecided."""
        given = rest(n)
        value = arb.pos_inf() if given is None else operand(given)._value
        if value < 0:
            raise ValueError(f"rest({n}) is negative, but it must bound the size of the rest")
        with precision(bits):
            return as_arb(value)

    for n in range(first, last + 1):
        added, before, bound = operand(term(n)), bound, bound_after(n)
        total += added
        if is_undecided(total):
            return total
        with precision(bits):
            if abs(as_arb(added._value)) > before + bound:
                raise ValueError(f"term({n}) is too large for rest({n - 1}) and rest({n}) to hold")
            size += abs(as_arb(added._value))
            if _is_small(bound, size.upper() * share):
                rest_of_it = plus_or_minus(bound)
                value = total._value if bound.is_zero() else as_arb(total._value) + rest_of_it
                return made(value, total._notes | {_REST_NOTE})
            most = (size + bound) * share
        if n - first == _TERMS_BEFORE_A_LOOK and _is_hopeless(bound_after, first, most):
            break
    if bound.is_nan():
        return undecided("the bound on the rest of an infinite sum is undefined")
    raise CannotAnswer(
        f"the rest of the sum is still too large after {limits.MAX_SERIES_TERMS:,} terms; "
        "give a tighter bound, or ask for fewer digits"
    )


def _is_small(bound: arb, tolerance: arb) -> bool:
    """A bound that is lost in its own rounding falls no further at this precision."""
    return bound.is_finite() and bool(bound.upper() <= tolerance or bound.contains(0))


def _is_hopeless(bound_after: Callable[[int], arb], first: int, tolerance: arb) -> bool:
    """Look at doubling distances, so that `rest` is not asked far past the terms that we need."""
    count = _TERMS_BEFORE_A_LOOK
    while count < limits.MAX_SERIES_TERMS:
        count = min(2 * count, limits.MAX_SERIES_TERMS)
        try:
            bound = bound_after(first + count)
        except (ArithmeticError, LookupError):  # the sum may end before it gets there
            return False
        if bound.is_finite() and not bound > tolerance:
            return False
    return True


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
    if unknown := [end for end in ends if is_undecided(end)]:
        return unknown[0]
    notes = ends[0]._notes | ends[1]._notes

    def at(x: Fraction) -> arb:
        nonlocal notes
        found = operand(function(Ball(x)))
        if not is_undecided(found):
            notes |= found._notes
        with precision(bits):
            return as_arb(found._value)

    with precision(bits):
        low, high = _inner(ends[0], arb.upper, "lower"), _inner(ends[1], arb.lower, "upper")
        if not low < high:
            if as_arb(ends[0]._value) >= as_arb(ends[1]._value) or all(map(_is_exact, ends)):
                raise ValueError("root needs lower below upper")
            return undecided("the lower end of a root is not below its upper end")
    with traced():  # the number of steps depends on the precision
        bracket = _narrowed(at, low, high, bits)
    if bracket is None:
        return undecided("the function given to root has no sign at lower or at upper")
    with precision(bits):
        low, high = bracket
        return made(low if low == high else as_arb(low).union(as_arb(high)), notes)


def _is_exact(ball: Ball) -> bool:
    return isinstance(ball._value, Fraction)


def _inner(end: Ball, side: Callable[[arb], arb], name: str) -> Fraction:
    """The side of an end's ball that lies inside the range. A vast one is refused."""
    return end._value if isinstance(end._value, Fraction) else to_exact(side(end._value), name)


def _narrowed(
    at: Callable[[Fraction], arb], low: Fraction, high: Fraction, bits: int
) -> tuple[Fraction, Fraction] | None:
    """By the Illinois method, and by halving where that stalls. The ends keep opposite signs."""
    points, values = [low, high], [at(low), at(high)]
    for x, value in zip(points, values, strict=True):
        if value.is_zero():
            return x, x
    signs = [*map(sign_of, values)]
    if signs[0] == signs[1] != 0:
        raise ValueError("the function has the same sign at lower and at upper")
    if 0 in signs:
        return None
    if low < 0 < high and at(Fraction(0)).is_zero():  # no narrow ball could show that
        return Fraction(0), Fraction(0)
    widths, last_side = [high - low], -1
    while (width := points[1] - points[0]) > (least := _least_width(points, widths[0], bits)):
        with precision(bits + 32):
            is_stalled = len(widths) > 4 and 2 * width > widths[-4]
            share = arb(0.5) if is_stalled else values[0].mid() / (values[0] - values[1]).mid()
            # The share can be too minute for a fraction.
            step = (share * as_arb(width)).mid().max(as_arb(least / 2))
            x = exact_fraction((as_arb(points[0]) + step).mid())
        x = min(max(x, points[0] + least / 2), points[1] - least / 2)
        if (value := at(x)).is_zero():
            return x, x
        if not sign_of(value):
            return _around(at, x, points, signs, least)
        side = signs.index(sign_of(value))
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
            if sign_of(at(x + direction * stride)) == signs[side]:
                points[side] = x + direction * stride
                break
            stride, growth = stride * growth, min(growth**2, 2**32)
    return points[0], points[1]


def _least_width(points: list[Fraction], first_width: Fraction, bits: int) -> Fraction:
    """A root at 0 has no relative accuracy to reach."""
    return max(abs(points[0]), abs(points[1]), first_width / (1 << bits)) / (1 << (bits - 24))
