"""The cache and the budget of a recursion, so that its own code can be the paper's and no more."""

from collections.abc import Callable, Iterator
from itertools import islice

from precisecoga.formulas.support.budget import budget
from precisecoga.formulas.support.gamma import Sum
from precisecoga.formulas.support.precision import remembered
from precisecoga.formulas.support.truncation import term_budget
from precisecoga.mpfs import Mpf


class recursion:
    """Decorates a generator whose term k costs a power for each scale, and k products."""

    def __init__(self, generate: Callable[[Sum], Iterator[Mpf]]) -> None:
        self._generate = generate

    def budget(self, y: Sum) -> int:
        """The last index that may be asked for."""
        return term_budget(linear=len(y.a) / 4, convolutions=1)

    def up_to(self, y: Sum, m: int) -> list[Mpf]:
        """The terms 0..m. The points of a grid share them."""
        kept = remembered(self, y)
        if not kept:
            kept += [[], self._generate(y)]
        known: list[Mpf] = kept[0]
        missing = max(0, m + 1 - len(known))
        budget.spend(missing * (8 * len(y.a) + (m + len(known)) / 2))
        try:
            known += islice(kept[1], missing)
        except BaseException:
            kept.clear()  # Ctrl-C ends a generator for good
            raise
        return known[: m + 1]
