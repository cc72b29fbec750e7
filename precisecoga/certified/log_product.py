"""sum a_i log(1 + w / distance_i) on a disc, with the distant factors as one polynomial."""

import math

from flint import acb, acb_poly, arb

from precisecoga.certified import work
from precisecoga.certified.balls import plus_or_minus

# Horner's rule widens a complex ball by up to sqrt(2) a step, which this ratio outweighs.
_MAX_RATIO = 0.65
_MIN_DISTANT = 6


class LogProduct:
    """Encloses the sum for |w| <= radius, once `prepare` has run.

    With t = radius / distance < 1, the Taylor series of a log(1 + w / distance), cut after the
    power J, errs by at most a t**(J + 1) / (1 - t).
    """

    def __init__(self, shapes: list[arb], distances: list[arb], radius: arb, bits: int) -> None:
        self._radius = radius
        self._near: list[tuple[arb, arb]] = []
        self._distant: list[tuple[arb, arb, int]] = []
        wanted = bits + math.log2(len(shapes)) + 2
        ratios = [radius / distance for distance in distances]
        has_many = sum(ratio < _MAX_RATIO for ratio in ratios) >= _MIN_DISTANT
        for shape, distance, ratio in zip(shapes, distances, ratios, strict=True):
            if has_many and ratio < _MAX_RATIO:
                gain = -math.log2(max(float(ratio), 1e-300))
                powers = max(0, math.floor((wanted + math.log2(float(shape))) / gain))
                self._distant.append((shape, ratio, powers))
            else:
                self._near.append((shape, 1 / distance))
        self.direct_count = len(self._near)
        products = sum(powers for _, _, powers in self._distant)
        self.setup_seconds = 2 * products * work.multiplication_seconds(bits)
        self._polynomial = acb_poly([acb(arb.nan())])

    def prepare(self) -> None:
        degree = max((powers for _, _, powers in self._distant), default=0)
        power_sums = [arb(0)] * (degree + 1)
        remainder = arb(0)
        for shape, ratio, powers in self._distant:
            power = shape * ratio
            for j in range(1, powers + 1):
                power_sums[j] += power
                power *= ratio
            remainder += power / (1 - ratio)
        error = plus_or_minus(remainder)
        taylor = [power_sums[j] / (j if j % 2 else -j) for j in range(1, degree + 1)]
        self._polynomial = acb_poly([acb(error, error), *taylor])

    def __call__(self, w: acb) -> acb:
        value = self._polynomial(w / self._radius) if self._distant else acb(0)
        for shape, inverse_distance in self._near:
            value += (w * inverse_distance + 1).log() * shape
        return value
