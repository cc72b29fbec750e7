"""G(w) = prod (1 + w / d_i)**-a_i exp(k_i / (w + d_i)), the product in an inversion integrand."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from flint import acb, arb, ctx, fmpq

from precisecoga.certified import work
from precisecoga.certified.arbs import precision, total
from precisecoga.certified.inversion.doubles import DoubleTerms, Sums, as_doubles
from precisecoga.certified.inversion.log_product import LogProduct, added
from precisecoga.certified.inversion.shapes import Shapes
from precisecoga.certified.inversion.shared_shape import SharedShape
from precisecoga.system.threads import cached


class Term(NamedTuple):
    shape: arb
    distance: arb
    # k, the residue of log G at its pole, with the sign of the distance. None if central.
    residue: arb | None


class Factors:
    """The distances rise in size on each side of 0, and the first `left` are the positive ones."""

    def __init__(
        self, shapes: Shapes, distances: list[arb], residues: list[arb | None], left: int
    ) -> None:
        self.shapes, self.distances, self.residues, self.left = shapes, distances, residues, left
        self.is_central = all(k is None for k in residues)
        self._bits = ctx.prec
        self.doubles = self._as_doubles()

    def term(self, index: int) -> Term:
        with precision(self._bits):
            return Term(arb(self.shapes.exact[index]), self.distances[index], self.residues[index])

    @cached
    def terms(self) -> list[Term]:
        with precision(self._bits):
            return list(map(Term, map(arb, self.shapes.exact), self.distances, self.residues))

    def log_against(self, rates: Sequence[fmpq | arb]) -> arb:
        """sum a log(d / rate), for rates that have the signs of the distances."""
        shapes, d = self.shapes, self.distances
        value = total([(d[k] / rates[k]).log() * shapes.exact[k] for k in shapes.lone])
        for group in shapes.shared:
            ratio: arb = math.prod((d[k] / rates[k] for k in group), start=arb(1))
            value += ratio.log() * shapes.exact[group[0]]
        return value

    def sums(self, w: acb) -> Sums:
        return (self.doubles and self.doubles.sums(w)) or ball_sums(self.terms, w)

    def noncentral_sums(self, w: acb) -> tuple[arb, arb]:
        """sum max(0, -Re k / (w + d)) and sum |k / (w + d)|."""
        if self.is_central:
            return arb(0), arb(0)
        if self.doubles and (found := self.doubles.noncentral_sums(w)):
            return found
        parts = [k / (w + d) for _, d, k in self.terms if k is not None]
        return total([(-part.real).max(arb(0)) for part in parts]), total(list(map(abs, parts)))

    def _as_doubles(self) -> DoubleTerms | None:
        if self.shapes.doubles is None or (distances := as_doubles(self.distances)) is None:
            return None
        if self.is_central:
            return DoubleTerms(self.shapes.doubles, distances, None)
        residues = as_doubles([arb(0) if k is None else k for k in self.residues])
        return None if residues is None else DoubleTerms(self.shapes.doubles, distances, residues)


def ball_sums(terms: Iterable[Term], w: acb) -> Sums:
    slope, second, nearest = acb(0), acb(0), acb(0)
    log_size, bend, closeness = arb(0), arb(0), arb(0)
    for a, d, k in terms:
        z = 1 / (w + d)
        size, part = abs(z), z * a
        log_size += a * (size * abs(d)).log()
        slope, second = slope - part, second + part * z
        bend += a * size * size / 2
        if k is not None:
            part = z * k
            log_size += part.real
            part *= z
            slope, second = slope - part, second + 2 * part * z
            bend += abs(part) * size
        if not size.upper() <= closeness:
            closeness, nearest = size.upper(), z
    return Sums(log_size, slope, second, bend, closeness, nearest)


class Logarithm:
    """Encloses -log G at many w, fastest for |w| <= radius.

    On the path, |w / (d + w)| should stay below `cluster_radius`.
    """

    def __init__(self, factors: Factors, radius: arb, bits: int, cluster_radius: float) -> None:
        self._bits, self._shared = bits, []
        lone: Sequence[int] = range(len(factors.distances))
        if factors.doubles:
            lone = factors.shapes.lone
            self._shared = [
                SharedShape(
                    factors.term(group[0]).shape,
                    [factors.distances[k] for k in group],
                    [factors.residues[k] for k in group],
                    factors.doubles.distances[group],
                )
                for group in factors.shapes.shared
            ]
        self._shared_count = len(factors.distances) - len(lone)
        terms = {index: factors.term(index) for index in lone}
        self._noncentral = [(d, k) for _, d, k in terms.values() if k is not None]
        self._sides: list[tuple[bool, LogProduct]] = []
        for is_left in (True, False):
            side = [term for index, term in terms.items() if (index < factors.left) == is_left]
            if side := [term for term in side if not term.shape.is_zero()]:
                shapes, distances = [t.shape for t in side], [abs(t.distance) for t in side]
                product = LogProduct(shapes, distances, radius, bits, cluster_radius)
                self._sides.append((is_left, product))

    def __call__(self, nodes: list[acb]) -> list[acb]:
        parts = [shared(nodes) for shared in self._shared]
        for is_left, product in self._sides:
            # On the right, 1 + w/d is 1 + (-w)/|d|.
            parts.append(product(nodes if is_left else [-w for w in nodes]))
        values = added(parts, len(nodes))
        for d, k in self._noncentral:
            values = [value - k / (w + d) for value, w in zip(values, nodes, strict=True)]
        return values

    def seconds(self, points: int) -> float:
        """The predicted cost of that many nodes."""
        products = 6 * len(self._noncentral) + self._shared_count
        logarithms = len(self._shared) + 1
        each = products * work.multiplication_seconds(self._bits)
        each += logarithms * work.logarithm_seconds(self._bits)
        return points * each + sum(product.seconds(points) for _, product in self._sides)
