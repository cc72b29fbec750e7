"""A generalized chi-square, less its offset, on the polygon."""

from collections.abc import Callable
from functools import lru_cache

from flint import arb, fmpq

from precisecoga.basics.functions import Kind
from precisecoga.certified.arbs import Exact, negated, precision, size_in_bits
from precisecoga.certified.chi_square.integrand import ChiSquareIntegrand
from precisecoga.certified.chi_square.planning import Planner
from precisecoga.certified.chi_square.terms import SignedTerms, signed_terms
from precisecoga.certified.inversion import polygon
from precisecoga.certified.inversion.integrand import MAX_LEAN
from precisecoga.certified.inversion.sharing import enclose_rising, in_rising_order
from precisecoga.certified.inversion.window import Window
from precisecoga.certified.law import Attempt, Enclosure, Loss
from precisecoga.parameters import ChiSquareTerms
from precisecoga.system.threads import cached

_ROUGH_BITS = 128
# Nearer to 0 than this share of a window, a path gets long, and ends in a series instead.
_NARROWEST_SHARE = 2.0**-20
_LEAST_STRENGTH = 2.0**-64


class ChiSquareLaw:
    """`terms_at(bits)` gives the terms with at least that many bits."""

    def __init__(self, terms_at: Callable[[int], SignedTerms]) -> None:
        self._terms_at = terms_at
        self.terms = terms = terms_at(_ROUGH_BITS)
        with precision(53):
            self._weight = terms.total_noncentrality() + terms.shapes.total
            self.weight_bits = max(size_in_bits(self._weight), 0)
            # Then hundreds of bits cancel, and a window costs more than the values that it gives.
            strength = arb(terms.shapes.total) if terms.shapes.total else self._weight
            self._is_weak = bool(strength < _LEAST_STRENGTH) and not terms.variance
        self.has_atom = not (terms.shapes.total or terms.variance)

    @classmethod
    def of(cls, terms: ChiSquareTerms) -> "ChiSquareLaw":
        exact = signed_terms(terms)
        return cls(lambda _: exact)

    @cached
    def reflected(self) -> "ChiSquareLaw":
        mirror = lru_cache(maxsize=4)(SignedTerms.reflected)
        return ChiSquareLaw(lambda bits: mirror(self._terms_at(bits)))

    @cached
    def moments(self) -> tuple[arb, arb]:
        """The mean and the variance, to far less than a standard deviation."""
        with precision(_ROUGH_BITS + self.weight_bits):
            terms = self._terms_at(_ROUGH_BITS + self.weight_bits)
            return terms.cumulant(1).mid(), terms.cumulant(2).mid()

    def smaller_tail(self, x: Exact) -> Kind:
        with precision(_ROUGH_BITS + self.weight_bits):
            return Kind.UPPER if arb(x) > self.moments[0] else Kind.LOWER

    def enclose(self, kind: Kind, points: list[fmpq], bits: int, method: str) -> list[Attempt]:
        return in_rising_order(lambda rising: enclose_rising(self, kind, rising, bits), points)

    def at(self, kind: Kind, x: Exact, bits: int, lean: float = MAX_LEAN) -> arb:
        """The density or a tail, inside the support or at 0."""
        if self._is_weak:
            law, point = (self.reflected, negated(x)) if kind is Kind.UPPER else (self, x)
            ball = law._leading_term(kind is Kind.DENSITY, point, bits)
            if ball.rel_accuracy_bits() >= bits:
                return ball
        if kind is Kind.DENSITY:
            return polygon.invert(self.integrand(kind, x, bits), bits, lean)
        if kind is Kind.UPPER:
            return self.reflected._below(negated(x), bits, lean)
        if not (self.has_atom and x == 0):
            return self._below(x, bits, lean)
        with precision(bits + self.weight_bits + 16):
            return self._below(x, bits, lean) + self._atom(bits)

    def loss(self, x: Exact, bits: int) -> Loss:
        side = self.smaller_tail(x).side
        law, point = (self.reflected, negated(x)) if side > 0 else (self, x)
        ball = polygon.invert(law.integrand(Kind.LOWER, point, bits, is_loss=True), bits, MAX_LEAN)
        return Loss(side, Enclosure(ball, "contour"))

    def window(self, kind: Kind, low: arb, high: arb, bits: int) -> Window:
        with precision(max(low.bits(), high.bits()) + 64):
            center = ((low + high) / 2).mid()
            radius = (high - center).max(center - low).upper()
        if kind is Kind.UPPER:
            integrand = self.reflected.integrand(Kind.LOWER, negated(center), bits, radius)
            radius = radius.neg(exact=True)
        else:
            integrand = self.integrand(kind, center, bits, radius)
        return Window(
            polygon.quadrature(integrand, polygon.plan_path(integrand, bits)), center, radius
        )

    def window_width(self, kind: Kind, x: Exact, bits: int) -> arb:
        law, point = (self.reflected, negated(x)) if kind is Kind.UPPER else (self, x)
        is_extreme = law._size(point) > _ROUGH_BITS * 4 or self._is_weak
        if is_extreme or (x == 0 and not self._is_two_sided):
            return arb(0)
        planner = law._planner(kind is not Kind.DENSITY, point)
        width, across_zero = planner.window_widths(self._weight, bits)
        with precision(53):
            # Up to twice x, or half of it.
            reach = width.min(arb(x) if x > 0 else -arb(x) / 2)
            if self._is_two_sided:
                reach = reach.max(across_zero)
            return reach.mid() if reach > _NARROWEST_SHARE * width else arb(0)

    def integrand(
        self, kind: Kind, x: Exact, bits: int, spread: arb | None = None, *, is_loss: bool = False
    ) -> ChiSquareIntegrand:
        """For the density, the lower tail or that tail's integral, about a good crossing."""
        polygon.check_affordable(bits, self.terms.shapes)
        poles = (kind is Kind.LOWER) + is_loss
        anchor, shift = self._planner(poles, x).crossing(self._weight, bits)
        with precision(53):
            c = abs(shift + anchor) + abs(shift)
            logs = 64 + abs(size_in_bits(c)) + self._rate_bits
            size = size_in_bits(c * (abs(arb(x)) + c * self.terms.variance) + self._weight * logs)
        # A term that is nearly normal has a vast ncp, which cancels and leaves a modest exponent.
        polygon.check_size(size - self.weight_bits)
        working = bits + max(size, 0) + bits // 16 + 96
        terms = self._terms_at(working)
        with precision(working):
            spread = arb(0) if spread is None else spread
            integrand = self._about(terms, poles, x, anchor, shift, spread)
        polygon.check_size(size_in_bits(integrand.front).bit_length())
        return integrand

    def _about(
        self, terms: SignedTerms, poles: int, x: Exact, anchor: fmpq, shift: arb, spread: arb
    ) -> ChiSquareIntegrand:
        return ChiSquareIntegrand(terms, poles, x, anchor, shift, spread)

    def _below(self, x: Exact, bits: int, lean: float) -> arb:
        """P(Y < x)."""
        if x == 0 and not self._is_two_sided:
            if self.terms.left:
                return arb(0)
            with precision(bits + self.weight_bits + 16):
                return -self._log_atom(bits).expm1() if self.has_atom else arb(1)
        return polygon.invert(self.integrand(Kind.LOWER, x, bits), bits, lean)

    def _leading_term(self, is_density: bool, x: Exact, bits: int) -> arb:
        """With tiny df or ncp, an elementary enclosure is often narrow enough. NaN without one."""
        with precision(53):
            working = bits + size_in_bits(arb(x)).bit_length() + self.weight_bits + 64
        terms = self._terms_at(working)
        with precision(working):
            if self.has_atom and (x < 0 or (x > 0 and is_density)):
                return terms.leading_count(arb(x), is_density)
            if not self.has_atom and x > 0 and terms.left == len(terms.rates):
                return terms.leading_power(arb(x), is_density)
        return arb.nan()

    def _log_atom(self, bits: int) -> arb:
        return -self._terms_at(bits + self.weight_bits + 16).total_noncentrality()

    def _atom(self, bits: int) -> arb:
        return self._log_atom(bits).exp()

    @property
    def _is_two_sided(self) -> bool:
        return bool(self.terms.variance) or 0 < self.terms.left < len(self.terms.rates)

    def _planner(self, poles: int, x: Exact) -> Planner:
        if self.has_atom and not (poles or self._is_two_sided):
            # Near the atom the saddle moves to infinity, so plan for a point further away.
            with precision(53):
                near = (1 / (256 * arb(self.terms.rates[-1]) * (1 + self._weight))).mid()
                x = near if abs(arb(x)) < abs(near) else x
        size = self._size(x)
        return Planner(self._terms_at(_ROUGH_BITS + size), poles, x, size)

    def _size(self, x: Exact) -> int:
        """About the bits before the point in log F, at the singularity nearest to the saddle."""
        terms = self.terms
        side = terms.rates[: terms.left] if x > 0 else terms.rates[terms.left :]
        with precision(53):
            phase = abs(arb(x) * side[0]) if side else arb(0)
            return max(self.weight_bits, min(size_in_bits(phase), polygon.LARGEST_SIZE))

    @cached
    def _rate_bits(self) -> int:
        rates, left = self.terms.rates, self.terms.left
        ends = (side[end] for side in (rates[:left], rates[left:]) if side for end in (0, -1))
        return max((abs(size_in_bits(arb(rate))) for rate in ends), default=0)
