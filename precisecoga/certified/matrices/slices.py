"""Matrices as sums of slices of short whole numbers, whose products the BLAS makes exactly.

docs/proofs.md has the argument, under "Exact products".
"""

import math
from collections.abc import Iterator
from itertools import groupby
from typing import Any

from flint import arb, fmpq

from precisecoga.certified.arbs import plus_or_minus, precision, size_in_bits, total
from precisecoga.errors import CannotAnswer
from precisecoga.system.threads import cached

# An entry of a slice is at most 2**20 in size, so a sum of 2**13 products is still a double.
BITS, LONGEST_SUM = 21, 2**13
_HALF = 2 ** (BITS - 1)
# So few of those sums also add up within 64 bits.
_MOST_SLICES = 200
# A sum of squares in doubles is right to far less than this share.
_NORM_ERROR = 2.0**-20


class TooRough(CannotAnswer):
    """The basis is not good enough for this question."""


def badly_scaled() -> TooRough:
    return TooRough("the matrices are too badly scaled to be made diagonal")


def power_of_two(exponent: int) -> arb:
    return arb((1, exponent))


class Sliced:
    """The sum of slices[k] * 2**(exponent - BITS * k).

    It is within `error` of the matrix that it stands for. That, and every `tolerance`, is in
    Frobenius' norm. A tolerance is only an aim: whatever is dropped joins the error.
    """

    def __init__(
        self, shape: tuple[int, int], slices: list[Any], exponent: int = 0, error: arb | None = None
    ) -> None:
        if len(slices) > _MOST_SLICES:
            raise badly_scaled()
        self.shape, self.slices, self.exponent = shape, slices, exponent
        self.error = arb(0) if error is None else error.abs_upper()

    @classmethod
    def of_doubles(cls, doubles: Any, tolerance: arb, exponent: int = 0) -> "Sliced":
        """doubles * 2**exponent."""
        import numpy as np

        if not math.isfinite(largest := float(max(doubles.max(), -doubles.min()))):
            raise badly_scaled()
        shift = BITS - 1 - math.frexp(largest)[1]
        rest, top = np.ldexp(doubles, shift), exponent - shift
        root = arb(doubles.size).sqrt()
        # Scaling down may have rounded what is far below the largest entry.
        underflow = root * power_of_two(top - 1074) * (shift < 0)
        slices: list[Any] = []
        while rest.any():
            whole = np.rint(rest)
            rest -= whole
            slices.append(whole.astype(np.int32))
            left = root * power_of_two(top - BITS * (len(slices) - 1) - 1)
            if left <= tolerance:
                return cls(doubles.shape, slices, top, underflow + left * int(rest.any()))
            rest *= 2.0**BITS
        return cls(doubles.shape, slices, top, underflow)

    @classmethod
    def of_whole(cls, whole: Any, exponent: int, error: arb) -> "Sliced":
        """whole * 2**exponent, for an array of Python's integers."""
        import numpy as np

        bits, levels = max(int(whole.max()), -int(whole.min())).bit_length(), {}
        for level in range(0, -(bits // BITS) - 1, -2):
            is_last = (2 - level) * BITS > bits
            levels[level] = (whole if is_last else whole & (4**BITS - 1)).astype(np.int64)
            whole = whole if is_last else whole >> (2 * BITS)
        return _carried(whole.shape, levels, exponent, error)

    @cached
    def norms(self) -> list[arb]:
        """A bound for each slice, with its power of two."""
        import numpy as np

        squares = (float(np.einsum("ij,ij->", s, s, dtype=float)) for s in self.slices)
        return [
            arb(math.sqrt(square) * (1 + _NORM_ERROR)) * power_of_two(self.exponent - BITS * k)
            for k, square in enumerate(squares)
        ]

    @property
    def norm(self) -> arb:
        """A bound for the matrix that it stands for."""
        return (total(self.norms) + self.error).upper()

    def transpose(self) -> "Sliced":
        mirror = Sliced(self.shape[::-1], [s.T for s in self.slices], self.exponent, self.error)
        vars(mirror)["norms"] = self.norms
        return mirror

    def columns(self, width: int) -> list["Sliced"]:
        return [
            Sliced(
                (self.shape[0], min(width, self.shape[1] - k)),
                [s[:, k : k + width] for s in self.slices],
                self.exponent,
                self.error,
            )
            for k in range(0, self.shape[1], width)
        ]

    def shortened(self, tolerance: arb) -> "Sliced":
        count, dropped = len(self.slices), arb(0)
        while count and dropped + self.norms[count - 1] <= tolerance:
            count, dropped = count - 1, dropped + self.norms[count - 1]
        short = Sliced(self.shape, self.slices[:count], self.exponent, self.error + dropped)
        vars(short)["norms"] = self.norms[:count]
        return short

    def packed(self) -> "Sliced":
        """The same matrix with a full first slice, which spares products of later ones."""
        import numpy as np

        if not self.slices:
            return self
        spare = BITS - 1 - (int(np.abs(self.slices[0]).max()) + 1).bit_length()
        if spare < 2:
            return self
        levels = {k: s.astype(np.int64) << spare for k, s in enumerate(self.slices)}
        return _carried(self.shape, levels, self.exponent - spare, self.error)

    def mid(self, exponent: int = 0) -> "Sliced":
        """Exactly the sum of its slices, times 2**exponent. It is for guesses."""
        return Sliced(self.shape, self.slices, self.exponent + exponent)

    def widened(self, error: arb) -> "Sliced":
        return Sliced(self.shape, self.slices, self.exponent, self.error + error)

    def whole(self) -> Any:
        """As Python's integers, where it is exact and has no fractions."""
        import numpy as np

        numbers = np.zeros(self.shape, dtype=object)
        for k, part in enumerate(self.slices):
            numbers += part.astype(object) << (self.exponent - BITS * k)
        return numbers

    def without_diagonal(self) -> "Sliced":
        import numpy as np

        slices = [s - np.diag(np.diag(s)) for s in self.slices]
        return Sliced(self.shape, slices, self.exponent, self.error)

    def doubles(self, unit: int = 0) -> Any:
        """Roughly, in units of 2**unit."""
        import numpy as np

        rough = np.zeros(self.shape)
        for k in reversed(range(len(self.slices))):
            rough += self.slices[k] * float(power_of_two(self.exponent - BITS * k - unit))
        return rough

    def plus(self, other: "Sliced", sign: int = 1) -> "Sliced":
        import numpy as np

        levels: dict[int, Any] = {k: s.astype(np.int64) for k, s in enumerate(self.slices)}
        offset, shift = divmod(other.exponent - self.exponent, BITS)
        for k, part in enumerate(other.slices):
            levels[k - offset] = levels.get(k - offset, 0) + _multiple(part, sign << shift)
        return _carried(self.shape, levels, self.exponent, self.error + other.error)

    def scaled(self, factor: fmpq, tolerance: arb) -> "Sliced":
        import numpy as np

        if not (size := (self.norm * abs(factor)).mid()) > 0:
            return Sliced(self.shape, [])
        bits = max(size_in_bits(size / tolerance), 0) + 2
        with precision(bits):
            near = arb(factor).mid()
        mantissa, exponent = map(int, near.man_exp())
        digits = Sliced.of_whole(np.array([[mantissa]], dtype=object), exponent, arb(0))
        levels: dict[int, Any] = {}
        for i, digit in enumerate(digits.slices):
            for j, part in enumerate(self.slices):
                levels[i + j] = levels.get(i + j, 0) + _multiple(part, int(digit[0, 0]))
        error = self.norm * abs(factor - near.fmpq()) + self.error * abs(near)
        found = _carried(self.shape, levels, self.exponent + digits.exponent, error)
        return found.shortened(tolerance)

    def times(self, other: "Sliced", tolerance: arb) -> "Sliced":
        import numpy as np

        assert self.shape[1] == other.shape[0] <= LONGEST_SUM
        pairs, error = self._pairs(other, tolerance / 2)
        rights = {j: other.slices[j].astype(float) for j in {j for _, j in pairs}}
        levels: dict[int, Any] = {}
        for i, group in groupby(pairs, lambda pair: pair[0]):
            left, sums = self.slices[i].astype(float), self.slices[i].sum(axis=0, dtype=np.int64)
            for _, j in group:
                block = _product(left, rights[j]).astype(np.int64)
                # The sums of its columns, again in whole numbers modulo 2**64.
                if (block.sum(axis=0) != np.einsum("i,ij->j", sums, other.slices[j])).any():
                    raise CannotAnswer("this NumPy's BLAS does not multiply doubles exactly")
                if i + j in levels:
                    levels[i + j] += block
                else:
                    levels[i + j] = block
        shape, exponent = (self.shape[0], other.shape[1]), self.exponent + other.exponent
        return _carried(shape, levels, exponent, error).shortened(tolerance / 2)

    def column_products(self, other: "Sliced", tolerance: arb) -> list[arb]:
        """The diagonal of self' other, at the working precision."""
        import numpy as np

        pairs, error = self._pairs(other, tolerance)
        last, sums = max(map(sum, pairs), default=0), np.zeros(self.shape[1], dtype=object)
        for i, j in pairs:
            products = np.einsum("ij,ij->j", self.slices[i], other.slices[j], dtype=np.int64)
            sums += products.astype(object) << (BITS * (last - i - j))
        exponent, radius = self.exponent + other.exponent - BITS * last, plus_or_minus(error)
        return [arb((value, exponent)) + radius for value in sums.tolist()]

    def _pairs(self, other: "Sliced", tolerance: arb) -> tuple[list[tuple[int, int]], arb]:
        """Which slices to multiply, and the error of a product that has only those."""
        sizes = [
            ((first * second).upper(), i, j)
            for i, first in enumerate(self.norms)
            for j, second in enumerate(other.norms)
        ]
        sizes.sort(reverse=True)
        dropped = arb(0)
        while sizes and dropped + sizes[-1][0] <= tolerance:
            dropped += sizes.pop()[0]
        carried_over = self.error * other.norm + self.norm * other.error
        return sorted((i, j) for _, i, j in sizes), dropped + carried_over


def _multiple(part: Any, factor: int) -> Any:
    """Before NumPy 2, a scalar of 64 bits does not widen an array of 32, so the array is cast."""
    import numpy as np

    return part.astype(np.int64) * factor


def _product(left: Any, right: Any) -> Any:
    return left @ right


def _carried(shape: tuple[int, int], levels: dict[int, Any], exponent: int, error: arb) -> Sliced:
    """The sum of levels[k] * 2**(exponent - BITS * k), with each entry made short again."""
    import numpy as np

    if not levels:
        return Sliced(shape, [], exponent, error)
    level, first, rising = max(levels), min(levels), []
    if level - first > _MOST_SLICES:
        raise badly_scaled()
    value = np.zeros(shape, np.int64)
    while level >= first or value.any():
        if level in levels:
            value += levels.pop(level)
        value += _HALF
        rising.append((value & (2**BITS - 1)).astype(np.int32) - _HALF)
        value >>= BITS
        level -= 1
    while rising and not rising[-1].any():
        rising.pop()
        level += 1
    return Sliced(shape, rising[::-1], exponent - BITS * (level + 1), error)


def exact_slices(doubles: Any) -> Iterator[tuple[Any, int]]:
    """Slices in doubles, each with its exponent, that add up to these whatever their range."""
    import numpy as np

    rest = np.array(doubles)
    while largest := float(max(rest.max(), -rest.min())):
        exponent = math.frexp(largest)[1] - (BITS - 1)
        whole = np.rint(np.ldexp(rest, -exponent))
        rest -= np.ldexp(whole, exponent)
        yield whole, exponent
