"""Moschopoulos' series as one polynomial with positive coefficients, shared by a grid.

With z = x / (smallest scale) and C = prod (1 - q_i)**a_i,

    pdf * (smallest scale) = C z**(r - 1) exp(-z) / Gamma(r) * sum_k d_k z**k / (r)_k

for r = rho and d_k = delta_k. The cdf is the same expression for r = rho + 1 and
d_k = delta_0 + ... + delta_k. Summing once more, with r = rho + 2, gives the cdf's integral over
the smallest scale.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, count

from flint import arb, arb_poly

from precisecoga.basics.functions import Kind
from precisecoga.certified import work
from precisecoga.certified.arbs import LN2, Exact, plus_or_minus, precision, total
from precisecoga.certified.gamma.terms import GammaTerms

_CHECK_EVERY = 8


@dataclass(frozen=True)
class SeriesPlan:
    """What a series up to `reach` takes. `bits` includes those that 1 - cdf will cancel."""

    kind: Kind
    reach: Exact
    bits: float
    length: float
    term_count: int

    def seconds(self, points: int) -> float:
        operations = self.length * (4 * self.term_count + 3 + 0.45 * points)
        front = (self.term_count + 3 * points + 12) * work.logarithm_seconds(self.bits)
        return operations * work.multiplication_seconds(self.bits) + front

    @property
    def is_affordable(self) -> bool:
        return work.is_affordable(self.seconds(1), self.length * (200 + self.bits / 4))


def plan_series(terms: GammaTerms, kind: Kind, reach: Exact, bits: int) -> SeriesPlan:
    z = min(terms.times_rate(reach, -1), 1e120)
    needed = float(bits)
    if kind is Kind.UPPER and terms.is_within_doubles:
        needed += terms.saddle(reach).tail_nats(terms.times_rate(reach, 0)) / LN2
    shape, q, drift = terms.rough_total, terms.rough_ratios[0], terms.rough_drift
    if kind is not Kind.DENSITY:
        shape, q, drift = shape + 1, 1.0, drift + 1
    length = _predicted_length(z, shape, q, drift, needed * LN2)
    return SeriesPlan(kind, reach, needed, length, len(terms.shapes))


def _predicted_length(z: float, shape: float, q: float, drift: float, nats: float) -> float:
    """Where the bound on the ratio of terms passes 1, and the run-out after that."""
    half = (q * z - shape) / 2
    root = math.sqrt(half * half + z * drift)
    peak = half + root if half >= 0 else z * drift / (root - half)
    width = min(q * z, peak + shape)
    run_out = math.sqrt(2 * nats * width) + nats / math.log(8 + nats / max(width, 1e-300))
    if (first_ratio := z * max(q, drift) / shape) < 1:
        run_out = min(run_out, nats / -math.log(max(first_ratio, 1e-300)))
    return peak + run_out + _CHECK_EVERY


class Series:
    """Encloses one function on (0, reach].

    The remainder is bounded once, at the reach, relative to the partial sum. All coefficients
    are positive, so that ratio is smaller at every smaller x.
    """

    def __init__(self, terms: GammaTerms, plan: SeriesPlan, *, is_loss: bool = False) -> None:
        self.plan = plan
        work.spend(plan.seconds(0))
        bits = math.ceil(plan.bits)
        guard = terms.exponent_bits(plan.reach) + int(plan.length).bit_length() + 4
        self._precision = bits + guard
        integrations = (plan.kind is not Kind.DENSITY) + is_loss
        with precision(self._precision):
            fastest = terms.rates[-1]
            self._rate = arb(fastest)
            shapes = [arb(shape) for shape in terms.shapes[:-1]]
            ratios = [arb(1 - rate / fastest) for rate in terms.rates[:-1]]
            drift = total([a * q for a, q in zip(shapes, ratios, strict=True)])
            weights = deltas(shapes, ratios)
            order, largest = arb(terms.total_shape), ratios[0] if ratios else arb(0)
            for _ in range(integrations):
                weights, order, largest, drift = accumulate(weights), order + 1, arb(1), drift + 1
            self._polynomial, remainder = _truncated(
                weights, order, largest, drift, arb(plan.reach) * self._rate, bits
            )
            self._power = order - 1
            log_c = terms.log_front() - terms.total_shape * self._rate.log()
            self._log_front = log_c - order.lgamma()
            self._factor = (1 + plus_or_minus(remainder)) * self._rate ** (1 - integrations)

    def enclose(self, points: Sequence[Exact]) -> list[arb]:
        """Enclosures at points that the caller knows to be within the reach."""
        work.spend(self.plan.seconds(len(points)) - self.plan.seconds(0))
        with precision(self._precision):
            values = []
            for x in points:
                z = self._rate * x
                values.append(self._front(z) * self._polynomial(z))
            return [1 - value for value in values] if self.plan.kind is Kind.UPPER else values

    def rough_slope(self, x: Exact) -> arb:
        """x * pdf(x), from the derivative of a cdf's polynomial. It is not an enclosure."""
        with precision(self._precision):
            z = self._rate * x
            change = (self._power - z) * self._polynomial(z) + z * self._polynomial.derivative()(z)
            return (self._front(z) * change).mid()

    def _front(self, z: arb) -> arb:
        return (self._power * z.log() - z + self._log_front).exp() * self._factor


def deltas(shapes: list[arb], ratios: list[arb]) -> Iterator[arb]:
    """The Taylor coefficients of prod (1 - q_i u)**-a_i, each in O(n) positive operations."""
    delta = arb(1)
    zero = arb(0)
    sums = [zero] * len(shapes)
    for k in count(1):
        yield delta
        sums = [q * (s + delta) for q, s in zip(ratios, sums, strict=True)]
        delta = sum(map(arb.__mul__, shapes, sums), zero) / k


def _truncated(
    weights: Iterator[arb], order: arb, largest: arb, drift: arb, z: arb, bits: int
) -> tuple[arb_poly, arb]:
    """sum_k d_k u**k / (order)_k, cut where its relative remainder at u = z is below 2**-bits.

    (k + 1) d_(k+1) <= (largest * k + drift) d_k, so a geometric series bounds the remainder.
    """
    tolerance = arb((1, -bits))
    coefficients = []
    rising, power, stride = arb(1), arb(1), z**_CHECK_EVERY
    # A lower bound on the partial sum: it adds up only the terms at which we check.
    seen = arb(0)
    for k, weight in enumerate(weights):
        coefficients.append(weight / rising)
        rising *= order + k
        if k % _CHECK_EVERY:
            continue
        term = coefficients[-1] * power
        power *= stride
        seen += term
        if not seen.is_finite():
            break
        if term > seen * tolerance and largest != 0:
            continue
        ratio = z * largest.max((largest * k + drift) / (k + 1)) / (order + k)
        if ratio < 1:
            return arb_poly(coefficients), term * ratio / (1 - ratio) / seen
    return arb_poly(coefficients), arb.nan()
