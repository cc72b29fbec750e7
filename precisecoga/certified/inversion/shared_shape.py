"""Factors of one shape, multiplied as polynomials inside FLINT, with one logarithm a node."""

import math
from itertools import chain
from operator import mul, truediv
from typing import Any

from flint import acb, acb_mat, arb, arb_poly, ctx

from precisecoga.certified.arbs import precision
from precisecoga.certified.inversion.doubles import half_turns

_LONGEST_CHUNK = 32
# Nodes times factors, which bounds the memory of one batch.
_BATCH = 500_000


def _chunk_length(factors: int, is_central: bool) -> int:
    """A node costs a product for each power of w, and a product or a quotient for each chunk."""
    best = 2 + math.isqrt(factors if is_central else 3 * factors)
    chunks = math.ceil(factors / min(_LONGEST_CHUNK, best))
    return math.ceil(factors / chunks)


class SharedShape:
    """Encloses a sum log(1 + w / d) - sum k / (w + d). `doubles` are the distances d."""

    def __init__(
        self, shape: arb, distances: list[arb], residues: list[arb | None], doubles: Any
    ) -> None:
        self._shape, self._distances, self._doubles = shape, distances, doubles
        is_central = all(k is None for k in residues)
        self._degree = degree = _chunk_length(len(distances), is_central)
        starts = range(0, len(distances), degree)
        self._chunks = len(starts)
        # An expanded product cancels up to a bit a factor, and each chunk widens a complex ball.
        self._bits = ctx.prec + degree + min(self._chunks, _LONGEST_CHUNK) // 2
        with precision(self._bits):
            if not is_central:
                sums = [
                    _fraction(distances[k : k + degree], residues[k : k + degree]) for k in starts
                ]
                columns = [bottom for _, bottom in sums] + [top for top, _ in sums]
            else:
                roots = [-d for d in distances]
                columns = [arb_poly.from_roots(roots[k : k + degree]) for k in starts]
            self._scale = 1 / math.prod(column[0] for column in columns[: self._chunks])
            self._columns = len(columns)
            entries = [column[power] for column in columns for power in range(degree + 1)]
            self._coefficients = acb_mat(len(columns), degree + 1, entries)

    def __call__(self, nodes: list[acb]) -> list[acb]:
        size = max(1, _BATCH // len(self._distances))
        return [v for k in range(0, len(nodes), size) for v in self._batch(nodes[k : k + size])]

    def _batch(self, nodes: list[acb]) -> list[acb]:
        count = len(nodes)
        with precision(self._bits):
            powers = [[acb(1)] * count, nodes]
            while len(powers) <= self._degree:
                half = len(powers) // 2
                powers.append(list(map(mul, powers[half], powers[len(powers) - half])))
            table = self._coefficients * acb_mat(len(powers), count, list(chain(*powers)))
            flat = table.entries()
            rows = [flat[k * count : (k + 1) * count] for k in range(self._columns)]
            bottoms, tops = rows[: self._chunks], rows[self._chunks :]
            products = _multiplied(bottoms)
        values = [log * self._shape for log in self._logarithms(products, nodes)]
        for top, bottom in zip(tops, bottoms, strict=False):
            values = list(map(acb.__sub__, values, map(truediv, top, bottom)))
        return values

    def _logarithms(self, products: list[acb], nodes: list[acb]) -> list[acb]:
        turns = half_turns(self._doubles, nodes)
        if turns is None:
            return [sum(((1 + w / d).log() for d in self._distances), acb(0)) for w in nodes]
        # Turned back into the right half plane, a product is far from the logarithm's cut.
        scales, half_turn = (self._scale, -self._scale), acb(0, arb.pi())
        return [
            (product * scales[turn % 2]).log() + half_turn * turn
            for product, turn in zip(products, turns, strict=True)
        ]


def _fraction(distances: list[arb], residues: list[arb | None]) -> tuple[arb_poly, arb_poly]:
    """The numerator and the denominator of sum k / (w + d)."""
    top, bottom, w = arb_poly([]), arb_poly([1]), arb_poly([0, 1])
    for d, k in zip(distances, residues, strict=True):
        factor = w + d
        top = top * factor if k is None else top * factor + bottom * k
        bottom *= factor
    return top, bottom


def _multiplied(rows: list[list[acb]]) -> list[acb]:
    """In pairs, so that the balls widen only with the depth."""
    while len(rows) > 1:
        pairs = [list(map(mul, *rows[k : k + 2])) for k in range(0, len(rows) - 1, 2)]
        rows = pairs + rows[2 * len(pairs) :]
    return rows[0]
