"""One quadrature for a whole interval of points: only exp(sx) depends on x."""

import math
from itertools import chain
from operator import mul
from typing import NamedTuple

from flint import acb, acb_mat, arb, arb_poly, fmpq

from precisecoga.certified.arbs import plus_or_minus, precision, size_in_bits, total
from precisecoga.errors import CannotAnswer

# Neighbouring nodes share one bound on their remainders.
_NODES_A_BOUND = 8
_MAX_DEGREE = 2_000
_LONGEST_PHASE = 300


def check_phase(phase: float, bits: int) -> None:
    """Give up a window whose |wh| gets large, as it does beside a nearly constant term."""
    if phase > _LONGEST_PHASE + 2 * bits:
        raise CannotAnswer("these points cannot share a path")


class Quadrature(NamedTuple):
    """For every |h| <= spread, the inverse transform at the point moved by h lies in

    front exp(crossing h) (Im sum weights[j] exp(nodes[j] h) +- error).
    """

    front: arb
    crossing: arb
    nodes: list[acb]
    weights: list[acb]
    error: arb
    spread: arb
    bits: int

    def value(self) -> arb:
        """At h = 0."""
        with precision(self.bits):
            return self.front * (sum(self.weights, acb(0)).imag + plus_or_minus(self.error))


class Window:
    """Encloses a function at x = center + u radius for |u| <= 1, where h = u spread."""

    def __init__(
        self, quadrature: Quadrature, center: arb, radius: arb, *, is_complement: bool = False
    ) -> None:
        self._center, self._radius, self._is_complement = center, radius, is_complement
        with precision(53):
            exponent_bits = size_in_bits(quadrature.crossing * quadrature.spread)
            shared_bits = size_in_bits(center / radius)
        self._bits = quadrature.bits + max(exponent_bits, 0) + max(shared_bits, 0) + 8
        with precision(self._bits):
            self._front, self._rate = quadrature.front, quadrature.crossing * quadrature.spread
        with precision(quadrature.bits + 8):
            steps = [node * quadrature.spread for node in quadrature.nodes]
            degree, remainder = _cut(steps, quadrature.weights, quadrature.error)
            coefficients = _taylor(steps, quadrature.weights, degree)
            coefficients[0] += plus_or_minus(quadrature.error + remainder)
            self._polynomial = arb_poly(coefficients)

    def enclose(self, points: list[fmpq] | list[arb]) -> list[arb]:
        """NaN for a point outside."""
        balls = []
        with precision(self._bits):
            for x in points:
                u = (x - self._center) / self._radius
                if abs(u) <= 1:
                    balls.append(self._front * (self._rate * u).exp() * self._polynomial(u))
                else:
                    balls.append(arb.nan())
            return [1 - ball for ball in balls] if self._is_complement else balls

    def rough_slope(self, x: arb) -> arb:
        """|x f'(x)|. It is not an enclosure."""
        with precision(self._bits):
            u = (x - self._center) / self._radius
            change = self._rate * self._polynomial(u) + self._polynomial.derivative()(u)
            return abs(self._front * (self._rate * u).exp() * change * x / self._radius).mid()


def _cut(steps: list[acb], weights: list[acb], tolerance: arb) -> tuple[int, arb]:
    """How many Taylor terms to keep, and a bound on the rest.

    With |z| <= r < K + 1, the terms of exp(z) from the K-th on are below r^K / K! / (1 - r/(K+1)).
    """
    with precision(53):
        parts = []
        for start in range(0, len(steps), _NODES_A_BOUND):
            block = slice(start, start + _NODES_A_BOUND)
            size = total(list(map(acb.abs_upper, weights[block])))
            parts.append((size, max(map(acb.abs_upper, steps[block]))))
        count = 2
        for size, reach in parts:
            nats, r = float((size / tolerance).log()) + 3, max(float(reach), 1e-300)
            while count < _MAX_DEGREE and (
                count < 1.1 * r or nats + count * math.log(r) > math.lgamma(count + 1)
            ):
                count += 2
        if not all(reach < count + 1 for _, reach in parts):
            return 2, arb.nan()
        rests = [size * reach.upper() ** count / (1 - reach / (count + 1)) for size, reach in parts]
        return count, total(rests) / arb.fac_ui(count)


def _taylor(steps: list[acb], weights: list[acb], count: int) -> list[arb]:
    """Im sum weight step**k / k! for k < count, from a product of two short tables of powers."""
    width = math.isqrt(count - 1) + 1
    low = [[acb(1)] * len(steps), steps]
    while len(low) <= width:
        half = len(low) // 2
        low.append(list(map(mul, low[half], low[len(low) - half])))
    stride, high = low.pop(), [weights]
    while len(high) * width < count:
        high.append(list(map(mul, high[-1], stride)))
    left = acb_mat(len(high), len(steps), list(chain(*high)))
    right = acb_mat(len(steps), width, list(chain(*zip(*low, strict=True))))
    moments = (left * right).entries()[:count]
    return [moment.imag / arb.fac_ui(k) for k, moment in enumerate(moments)]
