"""The integral of a function against a gamma sum's density, on one piece of the axis of log x."""

import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import lru_cache
from itertools import islice, product
from typing import NamedTuple

from flint import acb, arb

from precisecoga.balls.attempts import working_bits, working_with
from precisecoga.balls.ball import Ball, Operand, as_arb, is_undecided, operand
from precisecoga.balls.probes import box, cause_of, numbers_of
from precisecoga.balls.views import ContinuousBalls
from precisecoga.certified.arbs import exact_fraction, plus_or_minus, precision

# The ellipse around a piece is as high as the piece is long, so each node gains this many bits.
BITS_A_NODE = 2 * math.log2(1 + math.sqrt(2))
_DIGITS_OF_A_BOUND = 5


class Undecided(Exception):
    """Its argument is an undecided ball, which a higher precision may decide."""


class Span(NamedTuple):
    centre: Fraction
    # Of its length. It is at most 1.
    half: Fraction
    # How often it has been halved.
    depth: int = 0

    def halves(self) -> list["Span"]:
        return [
            Span(self.centre + k * self.half / 2, self.half / 2, self.depth + 1) for k in (-1, 1)
        ]


class Piece(NamedTuple):
    span: Span
    # Of the integrand on the ellipse. Where there is none, `cause` says why.
    bound: arb
    cause: str = ""
    # For the plan alone: a guess at the integral of its size.
    guess: arb = arb(0)


class Integrand(NamedTuple):
    """function(x) times x f(x), as a function of log x."""

    view: ContinuousBalls
    function: Callable[[Ball], Operand]
    total_shape: arb
    # It gathers what the result must say.
    notes: set[str]

    def real(self, ball: Ball) -> arb:
        if is_undecided(ball):
            raise Undecided(ball)
        self.notes.update(ball._notes)
        with precision(working_bits()):
            return as_arb(ball._value)

    def at(self, x: Fraction) -> arb:
        """The caller's function alone."""
        return self.real(operand(self.function(Ball(x))))

    def _weights(self, points: list[Fraction]) -> Iterator[arb]:
        densities = [*map(self.real, self.view._values("pdf", [[x] for x in points]))]
        with precision(working_bits()):
            return iter([as_arb(x) * f for x, f in zip(points, densities, strict=True)])

    def pieces(self, spans: list[Span]) -> list[Piece]:
        found = [*map(self._bounded, spans)]
        places = [_places(piece.span) for piece in found if not piece.cause]
        with working_with(_DIGITS_OF_A_BOUND):
            weights = self._weights([x for three in places for x in three])
        each = iter(places)
        return [
            p if p.cause else self._weighted(p, next(each), [*islice(weights, 3)]) for p in found
        ]

    def _bounded(self, span: Span) -> Piece:
        """The caller's function on boxes over the ellipse's upper half. The lower mirrors it."""
        rows, most = 2 if 4 * span.half > 1 else 1, arb(0)
        for across, up in product(range(1 - 3 * rows, 3 * rows, 2), range(1, 2 * rows, 2)):
            with precision(working_bits() + span.depth):
                unit = as_arb(span.half / (2 * rows))
                around = plus_or_minus(unit)
                numbers = acb(
                    as_arb(span.centre) + across * unit + around, up * unit + around
                ).exp()
            value = operand(self.function(box(numbers)))
            if is_undecided(value):
                return Piece(span, arb.pos_inf(), cause_of(value))
            with precision(64):
                most = most.max(numbers_of(value).abs_upper())
        return Piece(span, most)

    def _weighted(self, piece: Piece, places: list[Fraction], weights: list[arb]) -> Piece:
        sample = self.at(places[1])
        with precision(working_bits() + 2 * piece.span.depth):
            width, half = as_arb(places[2] / places[0]).log(), as_arb(piece.span.half)
            excess = self.total_shape * ((width * width / 8).min(width) - half.cos().log())
            bound = piece.bound * weights[0].max(weights[2]) * excess.upper().exp()
            return Piece(
                piece.span, bound.upper(), guess=(2 * half * sample * weights[1]).abs_upper()
            )

    def integral(self, plan: list[tuple[Piece, int]]) -> arb:
        """By a Gauss-Legendre rule with so many nodes on each piece."""
        points: list[Fraction] = []
        factors: list[arb] = []
        error = arb(0)
        for (span, bound, *_), count in plan:
            bits = max(working_bits(), int(count * BITS_A_NODE) + 24) + _size(span) + span.depth
            with precision(bits):
                centre, half = as_arb(span.centre), as_arb(span.half)
                error += half * bound * (7 * (1 + arb(2).sqrt()) ** (-2 * count) if count else 2)
                for node, weight in _rule(count, -(-bits // 64) * 64):
                    x = (centre + half * node).exp()
                    points.append(exact_fraction(x.mid()))
                    factors.append(half * weight)
                    # The node is moved to that exact point, by at most this in log x.
                    error += 3 * bound * weight * (x.rad() / x.lower())
        values = [*map(self.at, points)]
        terms = zip(factors, values, self._weights(points), strict=True)
        with precision(working_bits()):
            return sum((a * b * c for a, b, c in terms), plus_or_minus(error))


def _size(span: Span) -> int:
    """The bits that exp loses at its centre, and that tell its nodes apart."""
    return int(abs(span.centre)).bit_length() + int(1 / span.half).bit_length()


def _places(span: Span) -> list[Fraction]:
    """The least real part of x on the ellipse, the middle of the piece, and the greatest."""
    with precision(32 + _size(span)):
        centre, half = as_arb(span.centre), as_arb(span.half)
        least, most = (centre - 1.5 * half).exp() * half.cos(), (centre + 1.5 * half).exp()
        return [*map(exact_fraction, (least.lower(), centre.exp().mid(), most.upper()))]


@lru_cache(maxsize=64)
def _rule(count: int, bits: int) -> list[tuple[arb, arb]]:
    """For an even count."""
    with precision(bits):
        half = [arb.legendre_p_root(count, k, weight=True) for k in range(count // 2)]
        return [(sign * node, weight) for node, weight in half for sign in (1, -1)]
