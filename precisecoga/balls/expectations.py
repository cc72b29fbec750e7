"""An expectation: bounds on the two ends of the range, and pieces between them."""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import NamedTuple

from flint import arb

from precisecoga.balls.attempts import traced, working_bits, working_digits, working_with
from precisecoga.balls.ball import Ball, Operand, as_arb, is_undecided, made, operand, undecided
from precisecoga.balls.certifying import changed
from precisecoga.balls.probes import cause_of, growth, growth_of
from precisecoga.balls.quadrature import BITS_A_NODE, Integrand, Piece, Span, Undecided
from precisecoga.balls.views import ContinuousBalls
from precisecoga.basics.exact import BITS_PER_DIGIT, Number, to_point
from precisecoga.certified.arbs import exact_fraction, plus_or_minus, precision, total
from precisecoga.errors import CannotAnswer
from precisecoga.mpfs import RoundedMpf
from precisecoga.result import Result

_MOST_PIECES, _MOST_NODES, _MOST_HALVINGS, _PIECES_A_ROUND = 4_000, 150_000, 64, 8
_TOO_MUCH = (
    "the expectation needs too many points, as it does for thousands of digits, for a function "
    "that grows near 0 beside a tiny total shape, or for a value of 0; ask for fewer digits, "
    "or give limits"
)


class _End(NamedTuple):
    """All of the range beyond a value of log x."""

    side: int
    cut: Fraction
    value: arb
    # How many pieces the next move of the cut adds.
    stride: int = 1


def expectation(
    view: ContinuousBalls,
    shapes: Sequence[Ball],
    scales: Sequence[Ball],
    function: Callable[[Ball], Operand],
    lower: Number,
    upper: Number,
) -> Ball:
    if not callable(function):
        raise TypeError("expect needs a function of a Ball, as in expect(lambda x: x.log1p())")
    try:
        with traced():  # the number of points depends on the precision
            return _Range(view, shapes, scales, function).integral(lower, upper)
    except Undecided as doubt:
        return doubt.args[0]  # type: ignore[no-any-return]


class _Range:
    def __init__(
        self,
        view: ContinuousBalls,
        shapes: Sequence[Ball],
        scales: Sequence[Ball],
        function: Callable[[Ball], Operand],
    ) -> None:
        self._bits = int(working_digits.get() * BITS_PER_DIGIT)
        with precision(working_bits()):
            self._terms = [
                (as_arb(a._value), as_arb(b._value)) for a, b in zip(shapes, scales, strict=True)
            ]
            self._total_shape = total([a for a, _ in self._terms])
        self._integrand = Integrand(view, function, self._total_shape, set())

    def integral(self, lower: Number, upper: Number) -> Ball:
        integrand = self._integrand
        low, high = self._logarithms(lower, upper)
        if low is not None and high is not None and low.is_zero() and high.is_zero():
            return Ball(0)
        first, last = self._first_span(low, high)
        with precision(working_bits() + 64):
            middle = exact_fraction(as_arb(first + (last - first) / 7).exp().mid())
        before = integrand.at(middle)
        ends = [
            self._first_end(side, cut)
            for side, cut, limit in ((-1, first, low), (1, last, high))
            if limit is None
        ]
        cuts = {end.side: end.cut for end in ends}
        pieces = integrand.pieces(_spans(cuts.get(-1, first), cuts.get(1, last)))
        plan = self._refined(pieces, ends)
        value = integrand.integral(plan)
        if not before.overlaps(integrand.at(middle)):
            raise changed()
        with precision(working_bits()):
            for limit, outermost in ((low, min), (high, max)):
                span, bound, *_ = outermost(pieces, key=lambda piece: piece.span.centre)
                if limit is not None and not 3 * limit.rad() < as_arb(span.half):
                    return undecided("a limit of an expectation is too wide a ball")
                value += 0 if limit is None else plus_or_minus(limit.rad() * bound)
            return made(value + total([end.value for end in ends]), frozenset(integrand.notes))

    def _logarithms(self, lower: Number, upper: Number) -> tuple[arb | None, arb | None]:
        """None for an end of the support. Two zeros stand for an empty range."""
        low, high = _limit(lower, -math.inf, "lower"), _limit(upper, math.inf, "upper")
        with working_with(2 * working_digits.get()), precision(working_bits()):
            a, b = (
                arb(x) if isinstance(x, float) else self._integrand.real(x) for x in (low, high)
            )
            if a > b:
                raise ValueError("expect needs lower at or below upper")
            are_exact = all(isinstance(x, Ball) and x._is_exact for x in (low, high))
            if b <= 0 or a == b or (are_exact and (Ball(low) - Ball(high))._value == 0):
                return arb(0), arb(0)
            if not (a < b and b > 0 and (a > 0 or a <= 0)):
                raise Undecided(undecided("the limits of an expectation meet, or one of them is 0"))
            return (a.log() if a > 0 else None), (b.log() if b.is_finite() else None)

    def _first_span(self, low: arb | None, high: arb | None) -> tuple[Fraction, Fraction]:
        with precision(24):
            bulk = exact_fraction(total([a * b for a, b in self._terms]).upper().log().mid())
        first, last = (None if end is None else exact_fraction(end.mid()) for end in (low, high))
        if first is None:
            first = bulk - 1 if last is None else min(bulk, last - 1) - 1
        return first, max(bulk, first + 1) + 1 if last is None else last

    def _first_end(self, side: int, start: Fraction) -> _End:
        """Far enough out that a power of x bounds the function."""
        for distance in (0, *(2**k for k in range(1, 11))):
            value, cause = self._beyond(side, start + side * distance)
            if not cause:
                return _End(side, start + side * distance, value)
        where, limit = ("for large x", "an upper") if side > 0 else ("near 0", "a lower")
        raise CannotAnswer(
            f"the expectation may not exist: we find no bound {where}, where {cause}. "
            f"Write the function in another way, or give {limit} limit"
        )

    def _beyond(self, side: int, cut: Fraction) -> tuple[arb, str]:
        """The integral over an end, or why there is no bound on it."""
        integrand, rho = self._integrand, self._total_shape
        digits = working_digits.get() + 10
        with working_with(digits):
            with precision(working_bits()):
                x = as_arb(cut).exp()
            found = operand(integrand.function(growth(x, Fraction(side))))
        if is_undecided(found):
            return arb.nan(), cause_of(found)
        with working_with(digits), precision(working_bits()):
            function = growth_of(found)
            power, most = as_arb(function.power), function.factor.abs_upper()
            if side < 0 < function.power:
                if not power < rho:
                    return arb.nan(), "the function may grow as fast as the probability falls"
                logarithm = total([a * (x / b).log() for a, b in self._terms]) - rho.lgamma()
                return plus_or_minus(most * logarithm.exp() / (rho - power)), ""
            name = "sf" if side > 0 else "cdf"
            tail = integrand.real(integrand.view._values(name, [[made(x, frozenset())]])[0])
            if function.power <= 0:
                return function.as_multiple_of(Fraction(0)) * tail, ""
            widest = max(b.upper() for _, b in self._terms)
            moment = 2 * power * (widest / x).log() + (rho + 2 * power).lgamma() - rho.lgamma()
            return plus_or_minus(most * (moment.upper().exp() * tail.upper()).sqrt()), ""

    def _refined(self, pieces: list[Piece], ends: list[_End]) -> list[tuple[Piece, int]]:
        """Halve pieces and move ends, in place. The largest bounds go first, to find a spike."""
        most_nodes = self._bits / BITS_A_NODE + 24
        while True:
            with precision(64):
                size = total(
                    [piece.guess for piece in pieces] + [abs(end.value.mid()) for end in ends]
                )
            allowed = _log2(size) - self._bits - math.log2(8 * len(pieces))
            sizes = [_log2(piece.bound) + math.log2(piece.span.half) for piece in pieces]
            late: list[tuple[float, Piece | _End]] = [
                (bits, piece)
                for bits, piece in zip(sizes, pieces, strict=True)
                if piece.cause or bits > allowed + most_nodes * BITS_A_NODE
            ]
            late += [(bits, end) for end in ends if (bits := _log2(end.value.rad())) > allowed]
            if not late:
                break
            late.sort(key=lambda pair: -pair[0])
            worst = [one for bits, one in late[:_PIECES_A_ROUND] if bits >= late[0][0] - self._bits]
            spans = [span for one in worst for span in self._replaced(one, pieces, ends)]
            pieces += self._integrand.pieces(spans)
            if len(pieces) > _MOST_PIECES:
                raise CannotAnswer(_TOO_MUCH)
        counts = [
            8 * math.ceil((bits - allowed) / (8 * BITS_A_NODE)) if bits > allowed else 0
            for bits in sizes
        ]
        if sum(counts) > _MOST_NODES:
            raise CannotAnswer(_TOO_MUCH)
        return list(zip(pieces, counts, strict=True))

    def _replaced(self, late: Piece | _End, pieces: list[Piece], ends: list[_End]) -> list[Span]:
        if isinstance(late, _End):
            moved = self._first_end(late.side, late.cut + 2 * late.side * late.stride)
            stride = min(2 * late.stride, _PIECES_A_ROUND) if late.side < 0 else 1
            ends[:] = [moved._replace(stride=stride) if end is late else end for end in ends]
            return _spans(*sorted((late.cut, moved.cut)))
        if late.span.depth >= _MOST_HALVINGS:
            with precision(64):
                place = as_arb(late.span.centre).exp().str(6, radius=False)
            raise CannotAnswer(
                f"the function has no bound near x = {place}, since "
                f"{late.cause or 'it changes too fast there'}. At a kink, split the range by "
                "lower and upper, and write each side without abs"
            )
        pieces[:] = [piece for piece in pieces if piece is not late]
        return late.span.halves()


def _limit(value: Number, default: float, name: str) -> Ball | float:
    """A float is an infinity."""
    if isinstance(value, Ball | Result | RoundedMpf):
        return Ball(value)
    point = default if value is None else to_point(value, name)
    return point if isinstance(point, float) else Ball(point)


def _spans(first: Fraction, last: Fraction) -> list[Span]:
    count = math.ceil((last - first) / 2)
    if count > _MOST_PIECES:
        raise CannotAnswer(_TOO_MUCH)
    if count < 1:
        raise Undecided(undecided("the limits of an expectation meet"))
    half = (last - first) / (2 * count)
    return [Span(first + (2 * k + 1) * half, half) for k in range(count)]


def _log2(value: arb) -> float:
    """Roughly, for a number that is not negative."""
    if not value.is_finite():
        return math.inf
    mantissa, exponent = value.mid().man_exp()
    return (
        max(min(int(exponent), 10**300), -(10**300)) + mantissa.bit_length()
        if mantissa
        else -math.inf
    )
