"""The inversion integrand of a generalized chi-square, about a crossing c.

With d_i = c + rate_i and k_i = (ncp_i / 2) rate_i, which has the sign of d_i,

    F(c + w) / F(c) = exp(drift w + sigma^2 w^2 / 2 + sum [k_i / (d_i + w) - k_i / d_i])
                      * prod (1 + w / d_i)**-a_i.

The lower tail's pole at s = 0 is one more factor, with a = 1 and d = c. Its integral has
that factor twice.
"""

import heapq

from flint import acb, arb, fmpq

from precisecoga.certified.arbs import Exact, plus_or_minus, precision, size_in_bits, total
from precisecoga.certified.chi_square import far_end
from precisecoga.certified.chi_square.terms import SignedTerms
from precisecoga.certified.inversion.factors import Factors, Logarithm, Term, ball_sums
from precisecoga.certified.inversion.integrand import Evaluator, Integrand, Survey
from precisecoga.system.threads import cached

# On a path within the polygon's lean, |w / (d + w)| stays below this.
_CLUSTER_RADIUS = 1.375


class ChiSquareIntegrand(Integrand):
    def __init__(
        self, terms: SignedTerms, poles: int, x: Exact, anchor: fmpq, shift: arb, spread: arb
    ) -> None:
        """c = anchor + shift, which keeps a distance exact however near the anchor c lies."""
        self.crossing = c = shift + anchor
        self.spread, self._x, self._terms = spread, arb(x), terms
        self._variance = arb(terms.variance) if terms.variance else None
        self._drift = self._x + c * terms.variance
        distances = [shift + (anchor + rate) for rate in terms.rates]
        pairs = zip(terms.noncentralities, terms.rates, strict=True)
        residues = [None if n is None else arb(n * rate) for n, rate in pairs]
        self._factors = Factors(terms.shapes, distances, residues, terms.left)
        self._pole = [Term(arb(1), c, None)] * poles
        self._total_shape = terms.shapes.total + len(self._pole)
        self._at_zero = total(
            [k / d for k, d in zip(residues, distances, strict=True) if k is not None]
        )

        exponent = c * (self._x + c * terms.variance / 2) + self._at_zero
        exponent -= self._factors.log_against(terms.rates) + terms.total_noncentrality()
        # The nearest singularity on each side, and the pole, must lie on their sides of c.
        is_in_strip = all(d > 0 for d in distances[: terms.left][:1])
        is_in_strip &= all(d < 0 for d in distances[terms.left :][:1]) and (c > 0 or not poles)
        self.front = exponent.exp() / (c**poles if poles else 1) if is_in_strip else arb.nan()
        with precision(53):
            shape = arb(self._total_shape)
            self.guard_bits = max(size_in_bits(64 * (shape + 1) + self._at_zero), 0)
            strength = shape
            if poles and self._x < 0:
                # The pole by itself adds nothing there, and weak terms have their mass near 0.
                strength = terms.shapes.total * (1 + abs(size_in_bits(self._x * c))) + arb(0)
            strength += self._at_zero + (terms.variance != 0)
            self.cancellation = max(0.0, -float(strength.log()))
        if spread > 0:
            with precision(53 + self.guard_bits):
                here = self.survey(acb(0))
                # How far the ends of the window lie below exp(ch) times its middle.
                self.cancellation += float(spread * (abs(here.slope) + spread / 2) / here.bend / 2)

    def survey(self, w: acb) -> Survey:
        log_size, slope, second, bend, closeness, nearest = self._factors.sums(w)
        if self._pole:
            pole = ball_sums(self._pole, w)
            log_size, slope = log_size + pole.log_size, slope + pole.slope
            second, bend = second + pole.second, bend + pole.bend
            if not pole.closeness <= closeness:
                closeness, nearest = pole.closeness, pole.nearest
        log_size += self._drift * w.real + self.spread * abs(w.real) - self._at_zero
        slope += self._drift
        if self._variance is not None:
            slope, second = slope + w * self._variance, second + self._variance
            log_size += (w * w).real * self._variance / 2
            bend += self._variance / 2
        linear = abs(slope) + self.spread
        return Survey(log_size, linear, bend, arb(0), closeness, slope, second, nearest)

    def rest_bound(self, vertex: acb, survey: Survey) -> arb:
        """Each of these lengths, times the largest |F| on the ray, bounds the integral."""
        recovery, sizes = self._factors.noncentral_sums(vertex)
        lengths, x = [], self._x + plus_or_minus(self.spread)
        if self._variance is not None:
            lengths.append(1 / (self._variance * vertex.imag))
        elif not x.contains(0):
            count = len(self._terms.rates) + len(self._pole)
            lengths.append((1 + count + arb(self._total_shape) + 2 * sizes) / x.abs_lower())
        power, distance = self._nearest_power
        if power > 1:
            lengths.append((abs(vertex) + distance) * power / (power - 1))
        shortest = min(lengths, key=arb.mid, default=arb.nan())
        return (survey.log_size + recovery).exp() * shortest

    def can_expand(self, vertex: acb) -> bool:
        if self._variance is not None or not self.spread.is_zero():
            return False
        if self._x.contains(0) and self._total_shape < 1:
            return False
        if not vertex.imag > far_end.FAR * abs(self._factors.distances[-1]):
            return False  # which spares a pass over the terms
        return far_end.is_far(vertex, self._far_scale, self._x)

    def expanded_rest(self, vertex: acb, tolerance: arb) -> acb:
        terms = self._pole + self._factors.terms
        logs = total([a * abs(d).log() for a, d, _ in terms])
        right_shape = sum(self._terms.shapes.exact[self._terms.left :], fmpq(0))
        front = (logs - self._at_zero).exp() * acb(right_shape).exp_pi_i()
        far = (terms, self._total_shape, self._far_scale, self._x)
        return front * far_end.integral(*far, vertex, tolerance / abs(front))

    def evaluator(self, radius: arb, bits: int) -> Evaluator:
        return _ChiSquareEvaluator(self, Logarithm(self._factors, radius, bits, _CLUSTER_RADIUS))

    @cached
    def _far_scale(self) -> arb:
        return far_end.scale_of(self._pole + self._factors.terms)

    @cached
    def _nearest_power(self) -> tuple[arb, arb]:
        """The exponents of the nearest factors, up to a sum past 2, and a bound on their |d|."""
        left, count = self._terms.left, len(self._terms.rates)
        sides = (map(self._factors.term, side) for side in (range(left), range(left, count)))
        power, distance = arb(0), arb(0)
        for a, d, _ in heapq.merge(self._pole, *sides, key=lambda term: abs(term.distance).mid()):
            power, distance = power + a, distance.max(abs(d))
            if power > 2:
                break
        return power, distance


class _ChiSquareEvaluator(Evaluator):
    def __init__(self, integrand: ChiSquareIntegrand, logarithm: Logarithm) -> None:
        self._integrand, self._logarithm = integrand, logarithm

    def __call__(self, nodes: list[acb]) -> list[acb]:
        integrand, logs = self._integrand, self._logarithm(nodes)
        drift, c = integrand._drift, integrand.crossing
        if integrand._variance is None:
            exponents = [w * drift for w in nodes]
        else:
            half = integrand._variance / 2
            exponents = [w * (w * half + drift) for w in nodes]
        if not integrand._factors.is_central:
            exponents = [exponent - integrand._at_zero for exponent in exponents]
        values = list(map(acb.exp, map(acb.__sub__, exponents, logs)))
        for _ in integrand._pole:
            values = [value * c / (w + c) for value, w in zip(values, nodes, strict=True)]
        return values

    def seconds(self, points: int) -> float:
        return self._logarithm.seconds(points)
