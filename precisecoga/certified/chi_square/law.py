"""A generalized chi-square, less its offset, as the polygon sees it."""

from collections.abc import Callable
from functools import cached_property

from flint import arb, fmpq

from precisecoga.certified.balls import Exact, precision, rational, size_in_bits, total
from precisecoga.certified.chi_square.integrand import ChiSquareIntegrand, Factor
from precisecoga.certified.gamma.law import Kind
from precisecoga.certified.inversion import polygon
from precisecoga.certified.inversion.crossing import barrier_height, crossing
from precisecoga.parameters import ChiSquareTerms


class ChiSquareLaw:
    """A term with the signed scale b has its singularity at -1/b: its rate is 1/b."""

    def __init__(self, terms: ChiSquareTerms) -> None:
        self.terms = terms
        self.variance_of_normal = rational(terms.sigma) ** 2
        factors = [
            Factor(rational(a), 1 / rational(b), rational(n))
            for a, b, n in zip(terms.shapes, terms.scales, terms.noncentralities, strict=True)
        ]
        # Each side in rising distance from the strip.
        self.left = [factor for factor in reversed(factors) if factor.rate > 0]
        self.right = [factor for factor in factors if factor.rate < 0]
        with precision(53):
            self._weight = total([arb(f.shape) + arb(f.noncentrality) for f in factors])

    @cached_property
    def reflected(self) -> "ChiSquareLaw":
        return ChiSquareLaw(self.terms.reflected())

    @cached_property
    def rough_mean(self) -> arb:
        with precision(128):
            return self.rough_moments(self.left + self.right)[0].mid()

    def rough_moments(self, factors: list[Factor]) -> tuple[arb, arb]:
        """The mean and the variance of these terms with the normal one."""
        means = [arb(a + n) / rate for a, rate, n in factors]
        variances = [arb(a + 2 * n) / rate**2 for a, rate, n in factors]
        return total(means), total(variances) + self.variance_of_normal

    def enclose(self, kind: Kind, x: Exact, bits: int, lean: float = polygon.MAX_LEAN) -> arb:
        """The density or a tail inside the support, aiming at a relative error of 2**-bits."""
        if kind is Kind.UPPER:
            return self.reflected.enclose(Kind.LOWER, _negated(x), bits, lean)
        return polygon.invert(self.integrand(kind, x, bits), bits, lean)

    def integrand(self, kind: Kind, x: Exact, bits: int) -> ChiSquareIntegrand:
        """For the density or the lower tail, about a good crossing."""
        polygon.check_affordable(bits, len(self.terms.shapes))
        anchor, shift = self._crossing(kind, x, bits)
        with precision(53):
            c = abs(shift + anchor) + abs(shift)
            logs = 64 + abs(size_in_bits(c)) + self._rate_bits
            size = size_in_bits(
                c * (abs(arb(x)) + c * self.variance_of_normal) + self._weight * logs
            )
        polygon.check_size(size)
        with precision(bits + max(size, 0) + bits // 16 + 96):
            has_pole = kind is Kind.LOWER
            return ChiSquareIntegrand(
                self.left, self.right, self.variance_of_normal, has_pole, x, anchor, shift
            )

    @cached_property
    def _rate_bits(self) -> int:
        ends = (side[end].rate for side in (self.left, self.right) if side for end in (0, -1))
        return max((abs(size_in_bits(arb(rate))) for rate in ends), default=0)

    def _crossing(self, kind: Kind, x: Exact, bits: int) -> tuple[fmpq, arb]:
        pole = [Factor(fmpq(1), fmpq(0), fmpq(0))] * (kind is Kind.LOWER)
        left, variance = pole + self.left, self.variance_of_normal
        if not (left or self.right):
            with precision(4096):
                return fmpq(0), (-arb(x) / variance).mid()

        def slopes_from(anchor: fmpq) -> Callable[[arb], tuple[arb, arb]]:
            drift, normal = arb(x) + arb(variance * anchor), arb(variance)
            terms = [
                (arb(a), arb(anchor + rate), arb(n * rate) if n else None)
                for a, rate, n in left + self.right
            ]

            def slopes(t: arb) -> tuple[arb, arb]:
                slope, second = drift + normal * t, normal
                for a, offset, k in terms:
                    z = 1 / (offset + t)
                    if k is None:
                        pull = a * z
                        slope, second = slope - pull, second + pull * z
                    else:
                        extra = k * z
                        slope, second = slope - (a + extra) * z, second + (a + 2 * extra) * z * z
                return slope, second

            return slopes

        with precision(53):
            scale = abs(arb(x)) + arb(variance).sqrt()
            if self.left and self.right:
                scale += 1 / arb(self.left[0].rate) - 1 / arb(self.right[0].rate)
            guess = (self._weight + barrier_height(bits)) / scale if scale > 0 else arb(1)
        low, high = (-side[0].rate if side else None for side in (left, self.right))
        return crossing(slopes_from, low, high, guess, bits)


def _negated(x: Exact) -> Exact:
    return -x if isinstance(x, fmpq) else x.neg(exact=True)
