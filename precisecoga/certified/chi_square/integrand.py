"""The inversion integrand of a generalized chi-square, about a crossing c.

With d_i = c + rate_i and k_i = (ncp_i / 2) rate_i, which has the sign of d_i,

    F(c + w) / F(c) = exp(drift w + sigma^2 w^2 / 2 + sum [k_i / (d_i + w) - k_i / d_i])
                      * prod (1 + w / d_i)**-a_i.

The lower tail's pole at s = 0 is one more factor, with a = 1 and d = c.
"""

from functools import cached_property
from typing import NamedTuple

from flint import acb, arb, fmpq

from precisecoga.certified import work
from precisecoga.certified.balls import Exact, precision, size_in_bits, total
from precisecoga.certified.chi_square import far_end
from precisecoga.certified.chi_square.far_end import Term
from precisecoga.certified.inversion.integrand import Evaluator, Integrand, Survey
from precisecoga.certified.inversion.log_product import LogProduct

# On a path within the polygon's lean, |w / (d + w)| stays below this.
_CLUSTER_RADIUS = 1.375


class Factor(NamedTuple):
    shape: fmpq
    rate: fmpq
    noncentrality: fmpq


class ChiSquareIntegrand(Integrand):
    def __init__(
        self,
        left: list[Factor],
        right: list[Factor],
        variance: fmpq,
        has_pole: bool,
        x: Exact,
        anchor: fmpq,
        shift: arb,
    ) -> None:
        """c = anchor + shift, which keeps a distance exact however near the anchor c lies."""
        c, self._x = shift + anchor, arb(x)
        self._variance = arb(variance) if variance else None
        self._drift = self._x + c * variance
        self._left, self._right = (
            [
                Term(arb(a), shift + (anchor + rate), arb(n * rate) if n else None)
                for a, rate, n in side
            ]
            for side in (left, right)
        )
        self._pole = c if has_pole else None
        factors, terms = left + right, self._left + self._right
        self._terms = [Term(arb(1), c, None)] * has_pole + terms
        self._total_shape = sum((factor.shape for factor in factors), fmpq(has_pole))
        self._right_shape = sum((factor.shape for factor in right), fmpq(0))
        self._at_zero = total([k / d for _, d, k in terms if k is not None])

        exponent = c * (self._x + c * variance / 2) + self._at_zero
        for (_, rate, n), (a, d, _) in zip(factors, terms, strict=True):
            exponent -= a * (d / rate).log() + n  # NaN unless c is on the strip's side of -rate
        self.front = exponent.exp()
        if has_pole:
            self.front = self.front / c if c > 0 else arb.nan()
        with precision(53):
            shape = arb(self._total_shape)
            self.guard_bits = max(size_in_bits(64 * (shape + 1) + self._at_zero), 0)
            strength = shape + self._at_zero + (variance != 0)
            self.cancellation = max(0.0, -float(strength.log()))

    def survey(self, w: acb) -> Survey:
        slope, second, bend = acb(self._drift), acb(0), arb(0)
        log_size = self._drift * w.real - self._at_zero
        closeness, nearest = arb(0), acb(0)
        if self._variance is not None:
            slope, second = slope + w * self._variance, acb(self._variance)
            log_size += (w * w).real * self._variance / 2
            bend = self._variance / 2
        for a, d, k in self._terms:
            z = 1 / (w + d)
            size, pull = abs(z), z * a
            log_size += a * (size * abs(d)).log()
            slope, second = slope - pull, second + pull * z
            bend += a * size * size / 2
            if k is not None:
                part = z * k
                log_size += part.real
                part *= z
                slope, second = slope - part, second + 2 * part * z
                bend += abs(part) * size
            if not size.upper() <= closeness:
                closeness, nearest = size.upper(), z
        return Survey(log_size, abs(slope), bend, arb(0), closeness, slope, second, nearest)

    def rest_bound(self, vertex: acb, survey: Survey) -> arb:
        """Each of these lengths, times the largest |F| on the ray, bounds the integral."""
        recovery, pulls = arb(0), arb(0)
        for _, d, k in self._noncentral:
            part = k / (vertex + d)
            recovery += (-part.real).max(arb(0))
            pulls += 2 * abs(part)
        lengths = []
        if self._variance is not None:
            lengths.append(1 / (self._variance * vertex.imag))
        elif not self._x.contains(0):
            lengths.append((1 + len(self._terms) + arb(self._total_shape) + pulls) / abs(self._x))
        power, distance = self._nearest_power
        if power > 1:
            lengths.append((abs(vertex) + distance) * power / (power - 1))
        shortest = min(lengths, key=arb.mid, default=arb.nan())
        return (survey.log_size + recovery).exp() * shortest

    def can_expand(self, vertex: acb) -> bool:
        if self._variance is not None or (self._x.contains(0) and self._total_shape <= 1):
            return False
        return far_end.is_far(vertex, self._far_scale, self._x)

    def expanded_rest(self, vertex: acb, tolerance: arb) -> acb:
        logs = total([a * abs(d).log() for a, d, _ in self._terms])
        front = (logs - self._at_zero).exp() * acb(self._right_shape).exp_pi_i()
        far = (self._terms, self._total_shape, self._far_scale, self._x)
        return front * far_end.integral(*far, vertex, tolerance / abs(front))

    def evaluator(self, radius: arb, bits: int) -> Evaluator:
        return _ChiSquareEvaluator(self, radius, bits)

    @cached_property
    def _noncentral(self) -> list[tuple[arb, arb, arb]]:
        return [(a, d, k) for a, d, k in self._terms if k is not None]

    @cached_property
    def _far_scale(self) -> arb:
        return far_end.scale_of(self._terms)

    @cached_property
    def _nearest_power(self) -> tuple[arb, arb]:
        """The exponents of the nearest factors, up to a sum past 2, and a bound on their |d|."""
        power, distance = arb(0), arb(0)
        for a, d, _ in sorted(self._terms, key=lambda term: abs(term.distance).mid()):
            power, distance = power + a, distance.max(abs(d))
            if power > 2:
                break
        return power, distance


class _ChiSquareEvaluator(Evaluator):
    def __init__(self, integrand: ChiSquareIntegrand, radius: arb, bits: int) -> None:
        self._bits = bits
        self._drift, self._pole = integrand._drift, integrand._pole
        self._half_variance = None if integrand._variance is None else integrand._variance / 2
        self._noncentral, self._at_zero = integrand._noncentral, integrand._at_zero
        # On the right, 1 + w/d is 1 + (-w)/|d|.
        self._left, self._right = (
            LogProduct(
                [t.shape for t in side],
                [abs(t.distance) for t in side],
                radius,
                bits,
                _CLUSTER_RADIUS,
            )
            if side
            else None
            for side in (integrand._left, integrand._right)
        )

    def __call__(self, w: acb) -> acb:
        if self._half_variance is None:
            exponent = w * self._drift
        else:
            exponent = w * (w * self._half_variance + self._drift)
        if self._left:
            exponent -= self._left(w)
        if self._right:
            exponent -= self._right(-w)
        if self._noncentral:
            exponent -= self._at_zero
            for _, d, k in self._noncentral:
                exponent += k / (w + d)
        value = exponent.exp()
        return value if self._pole is None else value * self._pole / (w + self._pole)

    def seconds(self, points: int) -> float:
        sides = sum(side.seconds(points) for side in (self._left, self._right) if side)
        divisions = 6 * len(self._noncentral) * work.multiplication_seconds(self._bits)
        return sides + points * (divisions + work.logarithm_seconds(self._bits))
