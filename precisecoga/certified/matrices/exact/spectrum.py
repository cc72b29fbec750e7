"""The weights and noncentralities of a reduced form, as balls that narrow on demand."""

import math
from collections.abc import Callable
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from flint import arb, arb_poly, fmpq, fmpq_poly

from precisecoga.certified.arbs import precision
from precisecoga.certified.chi_square.terms import Real, SignedTerms
from precisecoga.certified.inversion.shapes import Shapes
from precisecoga.certified.matrices.exact.reduction import Reduced, power_sums
from precisecoga.certified.matrices.exact.roots import Polynomial, Root, exact_balls
from precisecoga.system.threads import cached

# Balls come at multiples of this, so that a few more bits seldom cost another refinement.
_BITS_A_LEVEL = 384


class Eigenvalue(NamedTuple):
    root: Root
    df: int
    is_central: bool


class Spectrum:
    """`guesses()` gives rough weights, which only save work."""

    def __init__(self, reduced: Reduced, guesses: Callable[[], list[fmpq]]) -> None:
        self._reduced, self._guesses, self._unit = reduced, guesses, reduced.unit
        top, bottom = reduced.top, reduced.bottom
        if bottom[0]:
            self.variance, regular = fmpq(0), top[0] / bottom[0]
        else:
            self.variance = self._unit * top[0] / bottom[1]
            regular = (top[1] * bottom[1] - top[0] * bottom[2]) / bottom[1] ** 2
        self.loc = reduced.center + regular / 4
        self._slope = bottom.derivative()
        self._spare_bits = 32
        self._ncps = lru_cache(maxsize=2)(self._all_ncps)

    @cached
    def eigenvalues(self) -> list[Eigenvalue]:
        """The nonzero ones, rising."""
        chi, poles = self._reduced.chi, self._reduced.bottom.numer()
        nonzero = chi.right_shift(next(k for k, c in enumerate(chi.coeffs()) if c))
        guesses = [g / self._unit for g in self._guesses()] if nonzero.degree() > 8 else []
        found = []
        for factor, df in nonzero.factor_squarefree()[1]:
            noncentral = factor.gcd(poles)
            for part, is_central in ((noncentral, False), (factor // noncentral, True)):
                if part.degree() > 0:
                    roots = Polynomial(part).roots(guesses if part.degree() > 8 else [])
                    found += [Eigenvalue(r, df + self._repeats(r), is_central) for r in roots]
        bits = 32
        while True:
            found.sort(key=lambda eigenvalue: eigenvalue.root.low)
            tied = [(a.root, b.root) for a, b in pairwise(found) if a.root.high > b.root.low]
            if not tied:
                return found
            for root in {root for pair in tied for root in pair}:
                root.ball(bits)
            bits *= 2

    def weight(self, eigenvalue: Eigenvalue, bits: int, shift: fmpq) -> arb:
        """Plus a shift, which must not make it exactly 0."""
        extra = 4
        while True:
            with precision(bits + extra + 8):
                ball = eigenvalue.root.ball(bits + extra) * self._unit + shift
            if ball.rel_accuracy_bits() >= bits:
                return ball
            extra = 2 * extra + 60

    def ncp(self, eigenvalue: Eigenvalue, bits: int) -> arb:
        while True:
            # Near a root, both polynomials magnify its radius.
            with precision(bits + self._spare_bits):
                root = eigenvalue.root.ball(bits + self._spare_bits)
                top, slope, scale = self._for_residues
                ball = top(root) / slope(root) * scale / root**2
            if ball.rel_accuracy_bits() >= bits:
                return ball
            self._spare_bits *= 2

    def exactly(self, eigenvalue: Eigenvalue) -> tuple[fmpq, fmpq] | None:
        """The weight and the ncp, if the weight is rational."""
        if (root := eigenvalue.root.rational()) is None:
            return None
        if eigenvalue.is_central:
            return root * self._unit, fmpq(0)
        residue = self._reduced.top(root) / self._slope(root)
        return root * self._unit, residue / (4 * self._unit * root**2)

    def kept(self, shift: fmpq) -> list[int]:
        """The positions of the weights that the shift does not make 0."""
        zero = -shift / self._unit
        return [
            index
            for index, (root, _, _) in enumerate(self.eigenvalues)
            if not (root.low <= zero <= root.high and not root.polynomial.sign(zero))
        ]

    def terms(self, shift: fmpq) -> Callable[[int], SignedTerms]:
        """At any precision, with every weight shifted and every ncp as it is."""
        kept = self.kept(shift)

        @lru_cache(maxsize=2)
        def at_level(bits: int) -> SignedTerms:
            ncps = self._ncps(bits)
            weights = {k: self.weight(self.eigenvalues[k], bits, shift) for k in kept}
            left = [k for k in reversed(kept) if weights[k] > 0]
            order = left + [k for k in kept if weights[k] < 0]
            with precision(bits + 8):
                rates: list[Real] = [1 / (2 * weights[k]) for k in order]
                halves: list[Real | None] = [ncps[k] / 2 if k in ncps else None for k in order]
            shapes = Shapes([fmpq(self.eigenvalues[k].df, 2) for k in order])
            return SignedTerms(shapes, rates, halves, len(left), self.variance)

        return lambda bits: at_level(_BITS_A_LEVEL * math.ceil(bits / _BITS_A_LEVEL))

    def is_symmetric(self, shift: fmpq) -> bool:
        """Whether the shifted weights come in pairs w and -w, with equal df and ncp."""
        chi, (_, _, top, bottom, _, repeated, repeats) = fmpq_poly(self._reduced.chi), self._reduced
        if repeats and repeated + shift:
            return False
        mirror = fmpq_poly([-2 * shift / self._unit, -1])
        if chi(mirror) not in (chi, -chi):
            return False
        if shift:
            # Without its pole at 0, h(t) / t^2 is a multiple of sum ncp / (t - weight).
            top = top * fmpq_poly([0, 0, 1]).xgcd(bottom)[1] % bottom
        return top(mirror) * bottom == -top * bottom(mirror)

    def cumulant(self, order: int) -> fmpq:
        unit, chi, top, bottom, center, repeated, repeats = self._reduced
        trace = power_sums(fmpq_poly(chi.derivative()), fmpq_poly(chi), order + 1)[-1] * unit**order
        trace += repeats * repeated**order
        if order == 1:
            return center + trace
        noncentral = power_sums(top, bottom, order - 1)[-1] * unit ** (order - 1)
        return fmpq(2 ** (order - 1) * math.factorial(order - 1)) * (trace + order * noncentral / 4)

    def _repeats(self, root: Root) -> int:
        value = self._reduced.repeated
        is_it = root.low <= value <= root.high and not root.polynomial.sign(value)
        return self._reduced.repeats if is_it else 0

    @cached
    def _for_residues(self) -> tuple[arb_poly, arb_poly, fmpq]:
        top, slope = self._reduced.top, self._slope
        scale = fmpq(slope.denom(), top.denom()) / (4 * self._unit)
        return exact_balls(top.numer()), exact_balls(slope.numer()), scale

    def _all_ncps(self, bits: int) -> dict[int, arb]:
        return {k: self.ncp(e, bits) for k, e in enumerate(self.eigenvalues) if not e.is_central}
