"""The exponents of a product of factors, and which factors share one."""

import math
from collections import defaultdict
from typing import Any

from flint import arb, fmpq

from precisecoga.certified.arbs import precision
from precisecoga.certified.inversion.doubles import as_doubles
from precisecoga.system.threads import cached

_FEWEST_SHARING = 4


class Shapes:
    """`shared` holds the positions of each shape that many factors have, and `lone` the rest."""

    def __init__(self, exact: list[fmpq]) -> None:
        self.exact = exact
        groups = [list(range(len(exact)))]
        if exact and exact.count(exact[0]) < len(exact):
            by_shape = defaultdict(list)
            for index, shape in enumerate(exact):
                by_shape[shape.p, shape.q].append(index)
            groups = list(by_shape.values())
        self.shared = [group for group in groups if len(group) >= _FEWEST_SHARING]
        self.lone = sorted(k for group in groups if len(group) < _FEWEST_SHARING for k in group)
        self.total = sum((exact[group[0]] * len(group) for group in groups if group), fmpq(0))

    @property
    def logarithms_a_node(self) -> float:
        """About what one value of the product costs, in complex logarithms."""
        shared = sum(2 + math.sqrt(len(group)) / 4 + len(group) / 40 for group in self.shared)
        return min(len(self.lone), 30 + 0.07 * len(self.lone)) + shared + 3

    @cached
    def doubles(self) -> Any:
        """An array, or None for too few factors to pay for one, or for extreme shapes."""
        if len(self.exact) < _FEWEST_SHARING:
            return None
        with precision(64):
            return as_doubles(list(map(arb, self.exact)))
