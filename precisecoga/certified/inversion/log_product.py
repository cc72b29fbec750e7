"""sum a_i log(1 + w / distance_i) at many w, for factors of any shapes, by Taylor series.

Distant factors expand about w = 0. Factors at nearly the same distance D expand about each
other: 1 + w/d = (1 + w/D) (1 + (D/d - 1) y), where y = w / (D + w) stays small on the path.
"""

import math
from bisect import bisect_right
from collections.abc import Iterable

from flint import acb, acb_poly, arb

from precisecoga.certified import work
from precisecoga.certified.arbs import plus_or_minus, total
from precisecoga.system.threads import cached

# Horner's rule widens a complex ball by up to sqrt(2) a step, which this ratio outweighs.
_MAX_RATIO = 0.65
_MIN_DISTANT = 6
# A cluster's distances lie within this factor, so |D/d - 1| <= 0.2 about their harmonic middle.
_CLUSTER_SPAN = 1.5


class _Expansion:
    """sum a_i log(1 + t_i y), by its Taylor polynomial wherever |y| <= radius.

    With r = |t| radius < 1, a term cut after the power J errs by at most a r**(J + 1) / (1 - r).
    """

    def __init__(self, shapes: list[arb], slopes: list[arb], radius: arb, bits: float) -> None:
        self._terms, self._radius = list(zip(shapes, slopes, strict=True)), radius
        self._powers = []
        for shape, slope in self._terms:
            gain = -math.log2(max(abs(float(slope * radius)), 1e-300))
            self._powers.append(max(0, math.floor((bits + math.log2(float(shape))) / gain)))
        self.degree, self.products = max(self._powers), sum(self._powers)

    def __call__(self, nodes: list[acb]) -> list[acb]:
        scaled = [y / self._radius for y in nodes]
        strays = [k for k, y in enumerate(scaled) if not y.abs_upper() <= 1]
        direct = _logarithms(self._terms, [nodes[k] for k in strays]) if strays else []
        known = dict(zip(strays, direct, strict=True))
        return [known[k] if k in known else self._taylor(y) for k, y in enumerate(scaled)]

    @cached
    def _taylor(self) -> acb_poly:
        power_sums = [arb(0)] * (self.degree + 1)
        remainder = arb(0)
        for (shape, slope), powers in zip(self._terms, self._powers, strict=True):
            ratio = slope * self._radius
            if not abs(ratio) < 1:
                return acb_poly([acb(arb.nan())])
            power = shape * ratio
            for j in range(1, powers + 1):
                power_sums[j] += power
                power *= ratio
            remainder += abs(power) / (1 - abs(ratio))
        error = plus_or_minus(remainder)
        taylor = [power_sums[j] / (j if j % 2 else -j) for j in range(1, self.degree + 1)]
        return acb_poly([acb(error, error), *taylor])


class LogProduct:
    """Encloses the sum at any w off its branch cut, fastest for |w| <= radius. Distances rise."""

    def __init__(
        self,
        shapes: list[arb],
        distances: list[arb],
        radius: arb,
        bits: int,
        cluster_radius: float,
    ) -> None:
        self._bits = bits
        wanted = bits + math.log2(len(shapes)) + 2
        rough = [float(distance / radius) for distance in distances]
        near = bisect_right(rough, 1 / _MAX_RATIO)
        self._distant: list[_Expansion] = []
        if len(shapes) - near >= _MIN_DISTANT:
            slopes = [1 / distance for distance in distances[near:]]
            self._distant.append(_Expansion(shapes[near:], slopes, radius, wanted))
        else:
            near = len(shapes)
        self._direct: list[tuple[arb, arb]] = []
        self._clusters: list[tuple[arb, _Expansion]] = []
        worthwhile = 2 + wanted * work.multiplication_seconds(bits) / work.logarithm_seconds(bits)
        start = 0
        while start < near:
            end = max(start + 1, bisect_right(rough, rough[start] * _CLUSTER_SPAN, start, near))
            if end - start < worthwhile or not 0 < rough[start] < math.inf:
                self._direct.append((shapes[start], 1 / distances[start]))
                start += 1
                continue
            middle = (2 / (1 / distances[start] + 1 / distances[end - 1])).mid()
            slopes = [middle / distance - 1 for distance in distances[start:end]]
            expansion = _Expansion(shapes[start:end], slopes, arb(cluster_radius), wanted)
            self._direct.append((total(shapes[start:end]), 1 / middle))
            self._clusters.append((middle, expansion))
            start = end

    def seconds(self, points: int) -> float:
        """The predicted cost of that many nodes."""
        expansions = self._distant + [expansion for _, expansion in self._clusters]
        products = sum(2 * (series.products + points * series.degree) for series in expansions)
        logarithms = points * (len(self._direct) + 3) * work.logarithm_seconds(self._bits)
        return logarithms + products * work.multiplication_seconds(self._bits)

    def __call__(self, nodes: list[acb]) -> list[acb]:
        parts = [_logarithms(self._direct, nodes)] if self._direct else []
        parts += [expansion(nodes) for expansion in self._distant]
        for middle, expansion in self._clusters:
            parts.append(expansion([w / (w + middle) for w in nodes]))
        return added(parts, len(nodes))


def added(parts: Iterable[list[acb]], count: int) -> list[acb]:
    """The sum at each of `count` nodes."""
    values = None
    for part in parts:
        values = part if values is None else list(map(acb.__add__, values, part))
    return values or [acb(0)] * count


def _logarithms(terms: list[tuple[arb, arb]], nodes: list[acb]) -> list[acb]:
    # FLINT would convert a real operand anew in each operation.
    one, pairs = acb(1), ((acb(shape), acb(slope)) for shape, slope in terms)
    parts = ([(y * slope + one).log() * shape for y in nodes] for shape, slope in pairs)
    return added(parts, len(nodes))
