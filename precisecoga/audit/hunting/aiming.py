"""The x at which a sum of chi-squares has a given tail, roughly, by the saddlepoint in doubles."""

import math
from collections.abc import Sequence
from statistics import NormalDist

from precisecoga.audit.hunting.candidate import rounded_to

# Weight, df and ncp.
Term = tuple[float, float, float]

_FARTHEST = 690.0


def deviate(probability: float) -> float:
    """The normal deviate with this upper tail."""
    return -NormalDist().inv_cdf(probability)


def point_inside(terms: Sequence[Term], sigma: float, loc: float, z: float) -> float:
    """With few digits. NaN where it cannot be told from the end of a one-sided support."""
    x, width = point_at(terms, sigma, z)
    is_two_sided = sigma or min(w for w, _, _ in terms) < 0 < max(w for w, _, _ in terms)
    is_inside = is_two_sided or abs(x) > 1e-13 * abs(loc) + 1e-300
    return rounded_to(loc + x, width / 50) if is_inside else math.nan


def point_at(terms: Sequence[Term], sigma: float, z: float) -> tuple[float, float]:
    """The x whose cdf is about that of the normal deviate z, and the scale on which that moves."""
    spread = math.hypot(sigma, *(w * math.sqrt(2 * k + 4 * n) for w, k, n in terms))
    scaled, normal = [(2 * w / spread, k / 2, n / 2) for w, k, n in terms], sigma / spread
    low, high = -_FARTHEST, _FARTHEST * 1.01
    for _ in range(30):
        middle = (low + high) / 2
        reached, x, width = _saddle(scaled, normal, math.sinh(middle))
        low, high = (middle, high) if reached < z else (low, middle)
    return x * spread, width * spread


def _saddle(terms: list[Term], sigma: float, v: float) -> tuple[float, float, float]:
    """Barndorff-Nielsen's deviate, x and a scale, where the tilt s = v / (1 + v edge) is valid."""
    edge = max(0, *(b for b, _, _ in terms)) if v > 0 else min(0, *(b for b, _, _ in terms))
    s = v / (1 + v * edge)
    tilt = sigma * s
    x, half_square, curvature = sigma * tilt, tilt * tilt / 2, tilt * tilt
    for b, a, n in terms:
        # 1 / (1 - bs), and that less 1.
        ratio = (1 + v * edge) / (1 + v * (edge - b))
        excess = b * s * ratio
        if not ratio > 0:
            return math.copysign(math.inf, v), x, 1.0
        x += b * ratio * (a + n * ratio)
        half_square += a * (excess - math.log(ratio)) + n * excess * excess
        curvature += (a + 2 * n * ratio) * excess * excess
    if not 1e-8 < half_square < 1e5 or not 0 < curvature < math.inf:
        return (v if half_square <= 1e-8 else math.copysign(math.inf, v)), x, 1.0
    w = math.sqrt(2 * half_square)
    reached = w + math.log(math.sqrt(curvature) / w) / w
    return (reached if v > 0 else -reached), x, min(math.sqrt(curvature), 1) / abs(s)
