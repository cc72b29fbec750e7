"""The search for a quantile of a generalized chi-square, less its offset.

A quantile can lie extremely near 0. So its side is settled first, and the search is in log |x|.
"""

from collections.abc import Callable
from fractions import Fraction

from flint import arb, fmpq

from precisecoga.basics.functions import Kind
from precisecoga.certified.arbs import precision, rational, size_in_bits
from precisecoga.certified.chi_square.law import ChiSquareLaw
from precisecoga.certified.inversion.sharing import Approach
from precisecoga.certified.law import Enclosure
from precisecoga.certified.probability import Probability
from precisecoga.certified.quantile import Search, Start, TooNearZero, bracket, normal_deviate
from precisecoga.certified.settle import CONTOUR_TIE_BITS, tightly
from precisecoga.errors import CannotAnswer

_ROUGH_BITS, _SIGN_BITS = 16, 4
# The mass between 0 and the quantile is searched for itself once it is this small a share.
_LEAST_SHARE = 1 / 32
# Below a total shape of 2**-256, each step towards a quantile nearer to 0 than this takes seconds.
_MOST_SMALLNESS, _NEAREST = 256, arb((1, -(2**40)))


class ChiSquareQuantiles:
    """`exact_mass()` is P(Y < 0) where that is known and there is no atom, and else None."""

    def __init__(
        self, law: ChiSquareLaw, exact_mass: Callable[[], Fraction | None] = lambda: None
    ) -> None:
        def mirrored() -> Fraction | None:
            return None if (mass := exact_mass()) is None else 1 - mass

        self._law = law
        self._above = _Side(law, exact_mass)
        self._below = _Side(law.reflected, mirrored)
        if not law.has_atom:
            self._below.masses = {
                Kind.LOWER: self._above.masses[Kind.UPPER],
                Kind.UPPER: self._above.masses[Kind.LOWER],
            }

    def __call__(self, lower: Probability, bits: int) -> Enclosure:
        """An exact 0 if the quantile is 0."""
        sides = [(self._above, lower), (self._below, lower.complement())]
        for side, level in sides if self._law.moments[0] >= 0 else sides[::-1]:
            if (gap := side.rough_gap(level)) > 0:
                search = _Positive(side, level, gap)
                if search.is_out_of_reach():
                    refusal = TooNearZero(
                        "with df this small on both sides, the quantile is within 1e-300000000000 "
                        "of loc, and its digits are past the limit; float64 gives its double"
                    )
                    refusal.bound = _NEAREST if side is self._above else -_NEAREST
                    raise refusal
                ball = bracket(search, bits).ball
                return Enclosure(ball if side is self._above else ball.neg(exact=True), "contour")
        return Enclosure(arb(0), "contour")


class _Mass:
    """A tail at 0, kept at the best precision asked for so far."""

    def __init__(self, law: ChiSquareLaw, kind: Kind) -> None:
        self._law, self._kind, self._ball, self._bits = law, kind, arb(0), 0

    def __call__(self, bits: int) -> arb:
        if bits > self._bits:
            self._ball = tightly(lambda asked: self._law.at(self._kind, fmpq(0), asked), bits)
            self._bits = bits
        return self._ball


class _Side:
    """The part of a law above 0."""

    def __init__(self, law: ChiSquareLaw, exact_mass: Callable[[], Fraction | None]) -> None:
        self.law, self._exact_mass = law, exact_mass
        self.masses = {kind: _Mass(law, kind) for kind in (Kind.LOWER, Kind.UPPER)}

    def rough_gap(self, lower: Probability) -> arb:
        """`gap`, or a fair lower bound on it from Cantelli's inequality."""
        mean, variance = self.law.moments
        with precision(53):
            bound = lower.ball() - variance / (variance + mean**2)
            if mean > 0 and bound > 2 * _LEAST_SHARE * lower.ball():
                return bound
        return self.gap(lower, _SIGN_BITS)

    def gap(self, lower: Probability, bits: int) -> arb:
        """The probability less P(Y <= 0), with `bits` bits, from the smaller of the two tails."""
        kind, level = lower.smaller_tail()
        asked, exact = _ROUGH_BITS, None
        while exact is not None or asked < bits + CONTOUR_TIE_BITS:
            with precision(bits + asked + 64):
                if exact is None:
                    mass = self.masses[kind](asked)
                else:
                    mass = arb(exact if lower.is_small else 1 - exact)
                gap = level.ball() - mass if lower.is_small else mass - level.ball()
            if (accuracy := gap.rel_accuracy_bits()) >= bits:
                return gap
            if asked == _ROUGH_BITS and (known := self._exact_mass()) is not None:
                exact = rational(known)
                if lower == Probability(exact):
                    return arb(0)
            asked = asked + bits - accuracy + 8 if accuracy > 2 else 2 * asked
        raise CannotAnswer("this quantile is too near loc to tell on which side it lies")


class _Positive(Search):
    """A quantile above 0: from its smaller tail, or if it is near 0 from P(0 < Y <= x)."""

    last_method = "contour"

    def __init__(self, side: _Side, lower: Probability, gap: arb) -> None:
        self._side, self._law, self._lower, self._gap = side, side.law, lower, gap
        self._kind, self._small = lower.smaller_tail()
        self._tail = Approach(side.law, self._kind)
        terms = side.law.terms
        with precision(53):
            self._is_near_zero = not gap > _LEAST_SHARE * self._small.ball()
            shape = arb(terms.shapes.total)
            smallness = max(0, 1 - size_in_bits(shape)) if shape > 0 else 0
            self.flatness = max(
                0, min(smallness, -size_in_bits(terms.total_noncentrality() + shape))
            )
        self.is_falling = not (lower.is_small or self._is_near_zero)
        self.spare_bits = smallness + side.law.weight_bits
        self._smallness = smallness

    def is_out_of_reach(self) -> bool:
        terms = self._law.terms
        if self._smallness <= _MOST_SMALLNESS or terms.variance or terms.left == len(terms.rates):
            return False
        with precision(64):
            value, level = self.at(_NEAREST, _ROUGH_BITS, _ROUGH_BITS), self.level(_ROUGH_BITS)
            return bool(value < level if self.is_falling else value > level)

    def level(self, bits: int) -> arb:
        return self._side.gap(self._lower, bits + 4) if self._is_near_zero else self._small.ball()

    def at(self, x: arb, bits: int, final_bits: int) -> arb:
        if not self._is_near_zero:
            return self._tail.at(x, bits)
        mass = self._side.masses[self._kind]
        cancelled = max(size_in_bits(mass(_ROUGH_BITS)) - size_in_bits(self._gap) + 4, 0)
        tail, start = self._tail.at(x, bits + cancelled), mass(bits + cancelled)
        with precision(bits + 32):
            return tail - start if self._kind is Kind.LOWER else start - tail

    def rough_slope(self, x: arb, bits: int) -> arb:
        return self._tail.rough_slope(x, bits)

    def start(self) -> Start:
        terms, small = self._law.terms, self._small.ball()
        nats = -(-small).log1p() if self._lower.is_small else -small.log()
        largest = 1 / arb(terms.rates[0]) if terms.left else arb(0)
        # Bernstein's inequality for the terms that can be positive.
        mean, variance = self._law.moments
        if terms.left < len(terms.rates):
            mean, variance = (terms.cumulant(order, terms.left) for order in (1, 2))
        high = mean + (2 * variance * nats).sqrt() + largest * nats
        typical = (mean + variance.sqrt()).log()
        mean, variance = self._law.moments
        z, spread = normal_deviate(-small.log()), variance.sqrt()
        z = -z if self._lower.is_small else z
        skew, excess = 2 * terms.cumulant(3) / spread**3, 6 * terms.cumulant(4) / variance**2
        if abs(z * skew) < 3 and z * z * excess < 12:  # Cornish and Fisher's expansion
            z += skew * (z * z - 1) / 6 + z * (
                excess * (z * z - 3) / 24 - skew * skew * (2 * z * z - 5) / 36
            )
        elif not self._lower.is_small:
            z += largest * nats / (2 * spread)
        guess = mean + z * spread
        if self._law.has_atom and small < (count := terms.total_noncentrality()) < 0.01:
            guess = largest * (count / small).log()  # nearly all the rest is one exponential
        if not guess > 0:
            guess = high if self.is_falling else high * self._gap.max(arb(0.01))
        low = typical - arb(2) ** (64 + self._smallness)
        return Start(
            low.mid(), guess.min(high).log().mid(), (high.log() + 2**-40).mid(), typical.mid()
        )
