"""The terms of a generalized chi-square: exact, or as balls where they come from matrices."""

from dataclasses import dataclass
from typing import TypeAlias

from flint import arb, fmpq

from precisecoga.certified.arbs import negated, precision, rational, total
from precisecoga.certified.inversion.doubles import DoubleTerms, as_doubles
from precisecoga.certified.inversion.shapes import Shapes
from precisecoga.parameters import ChiSquareTerms
from precisecoga.system.threads import cached

Real: TypeAlias = fmpq | arb


@dataclass(frozen=True, eq=False)
class SignedTerms:
    """A term with the signed scale b has its singularity at -1/b: its rate is 1/b.

    The first `left` rates are positive, and on each side they rise in size.
    """

    shapes: Shapes
    rates: list[Real]
    # ncp / 2, or None for exactly 0.
    noncentralities: list[Real | None]
    left: int
    # Of the normal term.
    variance: fmpq

    def reflected(self) -> "SignedTerms":
        order = [*range(self.left, len(self.rates)), *range(self.left)]
        return SignedTerms(
            Shapes([self.shapes.exact[k] for k in order]),
            [negated(self.rates[k]) for k in order],
            [self.noncentralities[k] for k in order],
            len(order) - self.left,
            self.variance,
        )

    def total_noncentrality(self) -> arb:
        return total([arb(n) for n in self.noncentralities if n is not None])

    def cumulant(self, order: int, count: int | None = None) -> arb:
        """Over (order - 1)!, of the first `count` terms and the normal one."""
        terms = zip(self.shapes.exact[:count], self.rates, self.noncentralities, strict=False)
        parts = [arb(a if n is None else a + order * n) / arb(r) ** order for a, r, n in terms]
        return total(parts) + (self.variance if order == 2 else 0)

    def leading_power(self, x: arb, is_density: bool) -> arb:
        """An enclosure of the cdf or the density for positive weights, which is narrow near 0."""
        shape, largest, halves = arb(self.shapes.total), self.rates[-1], self.total_noncentrality()
        pairs = zip(self.shapes.exact, self.rates, strict=True)
        logarithm = total([a * (x * rate).log() for a, rate in pairs]) - halves
        lead = (logarithm - (shape + 1).lgamma()).exp()
        least, others = (-x * largest).exp(), (x * largest * halves).expm1()
        if is_density:
            return lead / x * (shape * least).union(shape + others)
        return lead * least.union(1 + others)

    def leading_count(self, x: arb, is_density: bool) -> arb:
        """An enclosure of the density or the tail beyond x for df 0, narrow if the ncp are tiny."""
        halves, single = self.total_noncentrality(), arb(0)
        for half, rate in zip(self.noncentralities, self.rates, strict=True):
            if half is not None and x * rate > 0:
                single += half * (-x * rate).exp() * (abs(arb(rate)) if is_density else 1)
        largest = total([abs(arb(rate)) for rate in self.rates]) if is_density else arb(1)
        return (-halves).exp() * single + (halves**2 * largest).union(arb(0))

    @cached
    def doubles(self) -> DoubleTerms | None:
        """For plans: the distances from s = 0."""
        if self.shapes.doubles is None:
            return None
        with precision(64):
            rates = as_doubles(list(map(arb, self.rates)))
            if rates is None:
                return None
            if all(n is None for n in self.noncentralities):
                return DoubleTerms(self.shapes.doubles, rates, None)
            halves = as_doubles([arb(0 if n is None else n) for n in self.noncentralities])
        return None if halves is None else DoubleTerms(self.shapes.doubles, rates, halves * rates)


def signed_terms(terms: ChiSquareTerms) -> SignedTerms:
    count, right = len(terms.scales), sum(scale.numerator < 0 for scale in terms.scales)
    order = [*range(count - 1, right - 1, -1), *range(right)]
    halves = (terms.noncentralities[k] for k in order)
    return SignedTerms(
        Shapes([rational(terms.shapes[k]) for k in order]),
        [fmpq(terms.scales[k].denominator, terms.scales[k].numerator) for k in order],
        [rational(half) if half else None for half in halves],
        count - right,
        rational(terms.normal_variance),
    )
