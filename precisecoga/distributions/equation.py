"""A tail at one point, as a function of the size of one term: its shape, or half its ncp."""

from dataclasses import replace
from fractions import Fraction

from flint import arb, fmpq

from precisecoga.basics.exact import Point, moved
from precisecoga.basics.functions import Described, Kind
from precisecoga.certified.arbs import exact_fraction, fraction, precision, rational
from precisecoga.certified.chi_square.law import ChiSquareLaw
from precisecoga.certified.gamma.law import GammaLaw
from precisecoga.certified.law import Enclosure, enclosed
from precisecoga.certified.parameter_search import Moments, ParameterSearch
from precisecoga.certified.quantile import bracket
from precisecoga.certified.settle import settle_one
from precisecoga.errors import CannotAnswer, NoSolution
from precisecoga.exact_values import chi_square as closed
from precisecoga.exact_values.edges import ZERO, outside
from precisecoga.parameters import ChiSquareTerms, FirstTerm, Terms
from precisecoga.result import Outcome, answered, exact_result

_RANGE_DIGITS = 17
# A solution on a rounding boundary is tried as a fraction with at most this denominator.
_ROUND = 10**6


class Equation:
    def __init__(
        self, function: Described, terms: ChiSquareTerms, first: FirstTerm, x: Point, loc: Fraction
    ) -> None:
        self._unknown, self._kind = function.unknown, function.base
        self._terms, self._first = terms, first
        self._x, self._asked = moved(x, -loc), f"the {self._kind.value} at x"
        self._is_ncp = self._unknown == "ncp"
        # The tail that falls as the term grows.
        self._inner = Kind.LOWER if first.scale > 0 else Kind.UPPER
        self._unit = 1 if self._unknown == "shape" else 2

    def solution(self, probability: Fraction, digits: int) -> Outcome:
        try:
            return self._solved(probability, digits)
        except CannotAnswer as refusal:
            return refusal

    def _solved(self, probability: Fraction, digits: int) -> Outcome:
        if not self._first.scale:
            raise NoSolution(
                f"the first term's weight or scale is 0, so its {self._unknown} has no effect"
            )
        inner = probability if self._kind is self._inner else 1 - probability
        start = self._exact(ZERO, self._inner)
        if isinstance(self._x, float) or start == 0:
            constant = self._exact(ZERO, self._kind)
            raise NoSolution(f"{self._asked} is {constant} whatever the {self._unknown} is")
        if inner == start:
            return exact_result(ZERO, digits)
        self._check_for_a_jump()
        if inner in (0, 1):
            raise self._out_of_range()
        is_inner = 2 * inner <= 1
        kind = self._inner if is_inner else self._inner.mirrored
        level = rational(min(inner, 1 - inner))

        def tail(size: fmpq, bits: int) -> arb:
            return self._enclosed(fraction(size), kind, bits)

        search = ParameterSearch(tail, level, is_inner, self._moments())
        if search.gap < 0:
            raise self._out_of_range()
        balls: list[arb] = []

        def attempt(bits: int) -> Enclosure:
            found = bracket(search, bits)
            with precision(bits + 64):
                balls.append(found.ball * self._unit)
            return Enclosure(balls[-1], found.method, is_searched=True)

        def round_solution() -> Fraction | None:
            near = exact_fraction(balls[-1].mid()).limit_denominator(_ROUND)
            return near if self._exact(near / self._unit, self._kind) == probability else None

        return settle_one(attempt, digits, round_solution)

    def _with_size(self, size: Fraction) -> ChiSquareTerms:
        """The first term may have been merged with others of its weight, or dropped."""
        terms, (scale, shape, half) = self._terms, self._first
        by_scale = dict(
            zip(terms.scales, zip(terms.shapes, terms.noncentralities, strict=True), strict=True)
        )
        shapes, halves = by_scale.get(scale, (ZERO, ZERO))
        by_scale[scale] = (
            (shapes, halves - half + size) if self._is_ncp else (shapes - shape + size, halves)
        )
        kept = sorted(b for b, amounts in by_scale.items() if any(amounts))
        return replace(
            terms,
            scales=tuple(kept),
            shapes=tuple(by_scale[b][0] for b in kept),
            noncentralities=tuple(by_scale[b][1] for b in kept),
        )

    def _exact(self, size: Fraction, kind: Kind) -> Point | None:
        terms = self._with_size(size)
        if side := closed.side_of(terms, self._x):
            return outside(kind, side)
        return None if self._x else closed.at_zero(terms, kind)

    def _enclosed(self, size: Fraction, kind: Kind, bits: int) -> arb:
        terms, x = self._with_size(size), rational(Fraction(self._x))
        if side := closed.side_of(terms, self._x):
            return arb(int(outside(kind, side)))
        if terms.is_central and terms.scales[0] > 0:
            gammas = GammaLaw(Terms(terms.shapes, terms.scales))
            return enclosed(gammas.enclose(kind, [x], bits, "auto")[0]).ball
        return ChiSquareLaw.of(terms).at(kind, x, bits)

    def _moments(self) -> Moments:
        terms, scale = self._with_size(ZERO), self._first.scale
        distance, variance = Fraction(self._x) - terms.cumulant(1), terms.cumulant(2)
        return Moments(rational(distance / scale), rational(variance / scale**2), 1 + self._is_ncp)

    def _check_for_a_jump(self) -> None:
        """Any df at all moves an atom at x, which the cdf included, to above x."""
        terms = self._with_size(ZERO)
        if self._is_ncp or self._x or not terms.has_atom or self._first.scale < 0:
            return
        if terms.reaches_below:
            raise CannotAnswer(f"{self._asked} jumps as the df leaves 0, since x is on an atom")
        constant = int(self._kind is Kind.UPPER)
        raise NoSolution(f"{self._asked} is {constant} for every {self._unknown} above 0")

    def _out_of_range(self) -> NoSolution:
        if (exact := self._exact(ZERO, self._kind)) is not None:
            start = exact_result(exact, _RANGE_DIGITS)
        else:
            start = answered(
                settle_one(
                    lambda bits: Enclosure(self._enclosed(ZERO, self._kind, bits), "contour"),
                    _RANGE_DIGITS,
                )
            )
        way = "falls from {} towards 0" if self._kind is self._inner else "rises from {} towards 1"
        return NoSolution(
            f"no {self._unknown} gives that probability: as it rises from 0, "
            f"{self._asked} {way.format(start)}"
        )
