"""Renewal counts by inversion along a polygon, at a cost that depends on neither t nor n.

With phi(s) = sum p_j rate_j / (s + rate_j), each quantity is the inverse of phi**m psi:

    pmf: m = n, psi = sum p_j / (s + rate_j)      sf: m = n + 1, psi = 1/s right of 0
                                                  cdf: m = n + 1, psi = -1/s left of 0
"""

from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

from flint import acb, arb, fmpq

from precisecoga.certified import work
from precisecoga.certified.arbs import precision, rational, size_in_bits, total
from precisecoga.certified.inversion import polygon
from precisecoga.certified.inversion.crossing import barrier_height, crossing
from precisecoga.certified.inversion.integrand import Evaluator, Integrand, Survey
from precisecoga.parameters import Mixture


class _Transform(NamedTuple):
    weights: list[fmpq]
    rates: list[fmpq]
    power: int
    # The sign of the crossing for a tail, and 0 for the pmf.
    side: int
    t: fmpq


def rough_seconds(mixture: Mixture, bits: int) -> float:
    return 2 * (bits + 30) * _node_seconds(len(mixture.scales), bits) + 2e-3


def _node_seconds(size: int, bits: int) -> float:
    return 3 * work.logarithm_seconds(bits) + 16 * size * work.multiplication_seconds(bits)


def enclose(mixture: Mixture, function: str, t: Fraction, n: int, bits: int) -> arb:
    return polygon.invert(integrand(mixture, function, t, n, bits), bits)


def integrand(mixture: Mixture, function: str, t: Fraction, n: int, bits: int) -> Integrand:
    rates = [1 / rational(scale) for scale in mixture.scales]
    side = {"pmf": 0, "sf": 1, "cdf": -1}[function]
    transform = _Transform(
        [*map(rational, mixture.weights)], rates, n + abs(side), side, rational(t)
    )
    with precision(53):
        size = max(n.bit_length(), size_in_bits(arb(transform.t * rates[-1])))
        guess = (arb(n) + barrier_height(bits)) / transform.t
    polygon.check_size(size)
    if not work.is_affordable(rough_seconds(mixture, bits + size)):
        raise work.contour_too_long()
    low, high = fmpq(0) if side > 0 else -rates[-1], fmpq(0) if side < 0 else None
    anchor, shift = crossing(lambda end: _slopes(transform, end), low, high, guess, bits)
    with precision(bits + bits // 16 + size + 128):
        return _CountIntegrand(transform, anchor, shift)


def _slopes(transform: _Transform, anchor: fmpq) -> Callable[[arb], tuple[arb, arb]]:
    weights, rates, power, side, t = transform
    offsets = [arb(anchor + rate) for rate in rates]
    masses, shares = (
        [arb(p * rate) for p, rate in zip(weights, rates, strict=True)],
        [*map(arb, weights)],
    )

    def slopes(shift: arb) -> tuple[arb, arb]:
        z = [1 / (offset + shift) for offset in offsets]
        first, second = _log_derivatives(masses, z)
        last = _log_derivatives(*(([arb(1)], [1 / (shift + anchor)]) if side else (shares, z)))
        return t + power * first + last[0], power * second + last[1]

    return slopes


def _log_derivatives(masses: list[arb], z: list[arb]) -> tuple[arb, arb]:
    """The first two of log sum mass_j z_j, where z_j = 1 / (s + rate_j)."""
    value = first = second = arb(0)
    for mass, z_j in zip(masses, z, strict=True):
        term = mass * z_j
        value, first, second = value + term, first + term * z_j, second + term * z_j * z_j
    return -first / value, 2 * second / value - first * first / (value * value)


class _CountIntegrand(Integrand, Evaluator):
    """phi and psi are scaled to 1 at the crossing."""

    def __init__(self, transform: _Transform, anchor: fmpq, shift: arb) -> None:
        weights, rates, self._power, side, t = transform
        self.crossing = c = shift + anchor
        self._t = arb(t)
        distances = [shift + (anchor + rate) for rate in rates]
        masses = [arb(p * rate) for p, rate in zip(weights, rates, strict=True)]
        phi = total([mass / d for mass, d in zip(masses, distances, strict=True)])
        self._phi = [(mass / phi, d) for mass, d in zip(masses, distances, strict=True)]
        parts = [(arb(side), c)] if side else [*zip(map(arb, weights), distances, strict=True)]
        self._psi_at_crossing = psi = total([share / d for share, d in parts])
        self._psi = [(share / psi, d) for share, d in parts]
        self._has_pole = bool(side)
        is_in_strip = psi > 0 and all(d > 0 for d in distances)
        self.front = (c * t + self._power * phi.log()).exp() * psi if is_in_strip else arb.nan()
        self.guard_bits = (64 * (self._power + len(rates))).bit_length()
        self._bits = 0

    def survey(self, w: acb) -> Survey:
        phi, first, second = acb(0), acb(0), acb(0)
        steep, curved, closeness, nearest = arb(0), arb(0), arb(0), acb(0)
        for mass, d in self._phi:
            z = 1 / (w + d)
            size, term = abs(z), z * mass
            phi, first, second = phi + term, first + term * z, second + term * z * z
            steep, curved = steep + mass * size**2, curved + mass * size**3
            if not size.upper() <= closeness:
                closeness, nearest = size.upper(), z
        terms = [(share, 1 / (w + d)) for share, d in self._psi]
        if self._has_pole and not abs(terms[0][1]).upper() <= closeness:
            closeness, nearest = abs(terms[0][1]).upper(), terms[0][1]
        # |psi| grows by at most 1 / (1 - R * reach) over its sum of absolute values.
        reach = abs(terms[0][1]) if self._has_pole else closeness
        psi_size = total([abs(share * z) for share, z in terms])
        psi_slope = sum(z * z * share for share, z in terms) / sum(z * share for share, z in terms)
        m, size, ratio = self._power, abs(phi), first / phi
        slope = self._t - m * ratio
        return Survey(
            log_size=self._t * w.real + m * size.log() + psi_size.log(),
            linear=abs(slope) + reach,
            bend=m * curved / size + reach**2 / 2,
            sharp_bend=m * (steep / size) ** 2 / 2,
            closeness=closeness,
            slope=slope - psi_slope,
            second=m * (2 * second / phi - ratio**2) + psi_slope**2,
            nearest=nearest,
        )

    def rest_bound(self, vertex: acb, survey: Survey) -> arb:
        """By parts, with |phi| below its sum of absolute values, which falls along the ray."""
        phi = total([mass / abs(vertex + d) for mass, d in self._phi])
        size = (self._t * vertex.real + self._power * phi.log()).exp()
        return size * (self._power + 2) / (vertex.imag * self._t * self._psi_at_crossing)

    def evaluator(self, radius: arb, bits: int) -> Evaluator:
        self._bits = bits
        return self

    def __call__(self, nodes: list[acb]) -> list[acb]:
        return list(map(self._at, nodes))

    def _at(self, w: acb) -> acb:
        phi = psi = acb(0)
        if self._has_pole:
            psi = self._psi[0][0] / (w + self._psi[0][1])
            for mass, d in self._phi:
                phi += mass / (w + d)
        else:
            for (mass, d), (share, _) in zip(self._phi, self._psi, strict=True):
                z = 1 / (w + d)
                phi, psi = phi + z * mass, psi + z * share
        value: acb = (w * self._t + phi.log() * self._power).exp() * psi
        return value

    def seconds(self, points: int) -> float:
        return points * _node_seconds(len(self._phi), self._bits)
