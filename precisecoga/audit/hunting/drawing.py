"""Seeded numbers that cover a range evenly, so that no narrow band of it is left out."""

import math
import random
from collections.abc import Sequence
from typing import TypeVar

from precisecoga.audit.hunting.candidate import rounded
from precisecoga.system.threads import cached

# The multiples of an irrational spread evenly; different roots keep the streams out of step.
_STRIDES = [(math.sqrt(k) - 1) / 2 % 1 for k in (5, 13, 21, 29, 17, 37)]
_STRIDES += [math.sqrt(k) % 1 for k in (2, 3, 7, 6, 11, 19, 22, 23, 31, 14, 33, 34, 43, 46, 47, 57)]

_Choice = TypeVar("_Choice")


class Draws(random.Random):
    def __init__(self, seed: int) -> None:
        super().__init__(seed)
        self._streams: dict[str, tuple[float, float]] = {}

    @cached
    def aside(self) -> "Draws":
        """For draws that are partly thrown away, which would leave holes in these sequences."""
        return Draws(self.getrandbits(64))

    def pick(self, **shares: float) -> str:
        return self.choices(list(shares), list(shares.values()))[0]

    def even(self, stream: str) -> float:
        """The next of a sequence in (0, 1) whose gaps shrink as 1/n. Random ones leave holes."""
        if stream not in self._streams:
            self._streams[stream] = self.random(), _STRIDES[len(self._streams) % len(_STRIDES)]
        position, stride = self._streams[stream]
        self._streams[stream] = (position + stride) % 1, stride
        return position

    def in_turn(self, stream: str, choices: Sequence[_Choice]) -> _Choice:
        """Each comes up about equally often, even in a short run."""
        return choices[int(self.even(stream) * len(choices))]

    def spread(self, stream: str, low: float, high: float) -> float:
        """Even in the logarithm."""
        return min(high, max(low, rounded(low * math.pow(high / low, self.even(stream)), 5)))

    def size(self, name: str, bounds: tuple[float, float], usual: tuple[float, float]) -> float:
        """Half the time within the usual range, where that is allowed."""
        low, high = max(bounds[0], usual[0]), min(bounds[1], usual[1])
        if low <= high and self.random() < 0.5:
            return self.spread(f"usual {name}", low, high)
        return self.spread(name, *bounds)

    def probability(self, least: float) -> float:
        """In the bulk, among everyday p-values, or anywhere down to the least."""
        kind = self.pick(bulk=22, small=33, remote=45 if least < 1e-16 else 0)
        if kind == "bulk":
            return max(least, 0.01) + (1 - 2 * max(least, 0.01)) * self.even("bulk")
        if kind == "small":
            return self.spread("small", max(least, 1e-16), max(least, 0.05))
        return self.spread("remote", least, 1e-16)
