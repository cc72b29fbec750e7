"""Two limits, enclosed: the sum of a series, and a change of sign."""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any, NamedTuple, overload

from flint import arb

from precisecoga.balls.attempts import traced, working_bits, working_digits
from precisecoga.balls.ball import (
    Ball,
    Operand,
    as_arb,
    fraction_in,
    is_undecided,
    made,
    operand,
    undecided,
)
from precisecoga.balls.operands import Value
from precisecoga.basics import limits
from precisecoga.basics.arrays import elementwise
from precisecoga.basics.exact import BITS_PER_DIGIT, has_masked_entry, to_exact, to_whole
from precisecoga.basics.signatures import Array, Objects
from precisecoga.certified import work
from precisecoga.certified.arbs import exact_fraction, plus_or_minus, precision, sign_of
from precisecoga.errors import CannotAnswer

_REST_NOTE = "it rests on the caller's bound for the rest of an infinite sum"
# After this many terms, we look ahead at the bound, to refuse a hopeless series early.
_TERMS_BEFORE_A_LOOK = 200
# For arrays, a bound costs as much as a term, so we ask for one only this often.
_TERMS_A_BOUND = 8


@overload
def infinite_sum(
    term: Callable[[int], Operand], rest: "Callable[[int], Operand | None]", start: int = 0
) -> Ball: ...
@overload
def infinite_sum(
    term: Callable[[int], Array], rest: "Callable[[int], Array | Operand | None]", start: int = 0
) -> "Objects": ...
def infinite_sum(
    term: Callable[[int], Any], rest: Callable[[int], Any], start: int = 0
) -> "Ball | Objects":
    """The sum of term(n) over all n from `start` on, for use inside `certify`.

    The caller vouches that all the terms after term(n) add up to at most rest(n) in size, and the
    result's note says so. `rest` may return None where it has no bound yet.
    If the terms are arrays, each entry is a series, and `rest` gives one bound for each or for all.
    A series that needs over 100,000 terms raises `CannotAnswer`.

    Examples
    --------
    >>> from precisecoga import Ball, certify
    >>> half = Ball("0.5")
    >>> print(certify(lambda: infinite_sum(lambda n: half**n / n, lambda n: half**n, 1), 10))
    0.6931471806
    """
    with traced():  # the number of terms depends on the precision
        first = to_whole(start, "start")
        given = term(first)
        sums = _summed(
            _Series(term, rest, getattr(given, "shape", None) or _shape(given)), first, given
        )
    found: Ball | Objects = elementwise(lambda _: sums, given)
    return found


def _shape(value: object) -> tuple[int, ...]:
    if not isinstance(value, list | tuple):
        return ()
    import numpy as np

    return tuple(np.asarray(value, dtype=object).shape)


class _Series(NamedTuple):
    """One series, or an array of them."""

    term: Callable[[int], Any]
    rest: Callable[[int], Any]
    shape: tuple[int, ...]

    def entries(self, given: Any, what: str) -> list[Any]:
        if not self.shape:
            return [given]
        import numpy as np

        if has_masked_entry(given):
            raise TypeError(f"{what} has masked entries; write array.compressed() in its place")
        array = np.asarray(given, dtype=object)
        if array.shape not in (self.shape, ()):
            raise ValueError(f"{what} has the shape {array.shape}, and the first term {self.shape}")
        return list(np.broadcast_to(array, self.shape).flat)

    def bounds_after(self, n: int) -> list[arb]:
        """Infinite where there is none yet, and NaN where its ball is undecided."""
        given = self.entries(self.rest(n), f"rest({n})")
        values = [arb.pos_inf() if one is None else operand(one)._value for one in given]
        if any(value < 0 for value in values):
            raise ValueError(f"rest({n}) is negative, but it must bound the size of the rest")
        with precision(working_bits()):
            return [*map(as_arb, values)]


class _Partial:
    """The sum of one series so far."""

    def __init__(self) -> None:
        self.value: Value = Fraction(0)
        self.notes = frozenset([_REST_NOTE])
        # The sum of the terms' sizes, the last bound on the rest, and the terms since that one.
        self.size, self.bound, self.since = arb(0), arb.nan(), arb(0)
        self.result: Ball | None = None

    def add(self, term: Ball) -> None:
        if is_undecided(term):
            self.result = term
            return
        added, self.notes = as_arb(term._value), self.notes | term._notes
        if isinstance(self.value, Fraction) and isinstance(term._value, Fraction):
            self.value = made(self.value + term._value, self.notes)._value
        else:
            self.value = as_arb(self.value) + added
        self.size, self.since = self.size + abs(added), self.since + added

    def take_bound(self, bound: arb, share: arb) -> bool:
        """Whether it agrees with the bound before it. A small one ends the sum."""
        is_possible = not abs(self.since) > self.bound + bound
        self.bound, self.since = bound, arb(0)
        if _is_small(bound, self.size.upper() * share):
            value = self.value if bound.is_zero() else as_arb(self.value) + plus_or_minus(bound)
            self.result = made(value, self.notes)
        return is_possible


def _summed(series: _Series, first: int, first_term: Any) -> list[Ball]:
    share = arb((1, -int(working_digits.get() * BITS_PER_DIGIT)))
    sums = [_Partial() for _ in range(math.prod(series.shape))]
    stride = _TERMS_A_BOUND if series.shape else 1
    for n in range(first, first + limits.MAX_SERIES_TERMS + 1):
        terms = series.entries(first_term if n == first else series.term(n), f"term({n})")
        going = [k for k, partial in enumerate(sums) if partial.result is None]
        work.spend(len(going) * work.multiplication_seconds(working_bits()))
        with precision(working_bits()):
            for k in going:
                sums[k].add(operand(terms[k]))
        if (n - first) % stride:
            continue
        bounds = series.bounds_after(n)
        with precision(working_bits()):
            if not all(
                sums[k].take_bound(bounds[k], share) for k in going if sums[k].result is None
            ):
                raise ValueError(
                    f"term({n}) is too large for rest({n - stride}) and rest({n}) to hold"
                )
            most = {k: (s.size + s.bound) * share for k, s in enumerate(sums) if s.result is None}
        if not most or (n - first == _TERMS_BEFORE_A_LOOK and _is_hopeless(series, first, most)):
            break
    if any(partial.result is None and not partial.bound.is_nan() for partial in sums):
        raise CannotAnswer(
            f"the rest of the sum is still too large after {limits.MAX_SERIES_TERMS:,} terms; "
            "give a tighter bound, or ask for fewer digits"
        )
    unbounded = undecided("the bound on the rest of an infinite sum is undefined")
    return [unbounded if partial.result is None else partial.result for partial in sums]


def _is_small(bound: arb, tolerance: arb) -> bool:
    """A bound that is lost in its own rounding falls no further at this precision."""
    return bound.is_finite() and bool(bound.upper() <= tolerance or bound.contains(0))


def _is_hopeless(series: _Series, first: int, tolerances: dict[int, arb]) -> bool:
    """Look at doubling distances, so that `rest` is not asked far past the terms that we need."""
    count = _TERMS_BEFORE_A_LOOK
    while count < limits.MAX_SERIES_TERMS:
        count = min(2 * count, limits.MAX_SERIES_TERMS)
        try:
            bounds = series.bounds_after(first + count)
        except (ArithmeticError, LookupError):  # the sum may end before it gets there
            return False
        if all(bounds[k].is_finite() and not bounds[k] > most for k, most in tolerances.items()):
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
            are_exact = all(fraction_in(end) is not None for end in ends)
            if are_exact or as_arb(ends[0]._value) >= as_arb(ends[1]._value):
                raise ValueError("root needs lower below upper")
            return undecided("the lower end of a root is not below its upper end")
    with traced():  # the number of steps depends on the precision
        bracket = _narrowed(at, low, high, bits)
    if bracket is None:
        return undecided("the function given to root has no sign at lower or at upper")
    with precision(bits):
        low, high = bracket
        return made(low if low == high else as_arb(low).union(as_arb(high)), notes)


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
