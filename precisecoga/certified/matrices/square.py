"""An exact square matrix. A large one of doubles stays an array, and has no object for an entry."""

import math
from collections.abc import Sequence
from typing import Any

from flint import arb, fmpq, fmpq_mat

from precisecoga.basics.matrices import ARRAY_ORDER, Rows, as_array
from precisecoga.certified.arbs import precision, size_in_bits
from precisecoga.certified.matrices import algebra
from precisecoga.certified.matrices.slices import Sliced, exact_slices, power_of_two
from precisecoga.system.threads import cached

# Below this size, no sum of a few entries overflows.
_LARGEST = 1e300
_MOST_BITS_OF_A_VECTOR = 4000


class Square:
    """Where a method takes `scales`, the entry (i, j) counts 2**(scales[i] + scales[j]) times."""

    def __init__(self, exact: fmpq_mat) -> None:
        self._exact, self.order = exact, int(exact.nrows())

    @property
    def exact(self) -> fmpq_mat:
        return self._exact

    def entry(self, i: int, j: int) -> fmpq:
        return self.exact[i, j]

    @cached
    def diagonal(self) -> list[fmpq]:
        return [self.entry(k, k) for k in range(self.order)]

    @cached
    def is_diagonal(self) -> bool:
        return bool(self.exact == algebra.diagonal_matrix(self.diagonal))

    @property
    def is_zero(self) -> bool:
        return not any(self.diagonal) and self.is_diagonal

    @property
    def is_identity(self) -> bool:
        return all(entry == 1 for entry in self.diagonal) and self.is_diagonal

    def times(self, columns: fmpq_mat) -> fmpq_mat:
        return self.exact * columns

    def with_transpose(self, sign: int) -> "Square":
        """Half the sum or the difference: the symmetric part, or the skew one."""
        return Square((self.exact + self.exact.transpose() * sign) / 2)

    def scaled(self, factor: fmpq) -> "Square":
        return Square(self.exact * factor)

    def plus_diagonal(self, entries: Sequence[fmpq]) -> "Square":
        return Square(self.exact + algebra.diagonal_matrix(list(entries)))

    def principal(self, kept: Sequence[int]) -> "Square":
        size = len(kept)
        return Square(fmpq_mat(size, size, [self.entry(i, j) for i in kept for j in kept]))

    def without(self, erased: Sequence[int]) -> "Square":
        """With those rows and columns set to 0."""
        matrix = fmpq_mat(self.exact)
        for k in erased:
            for other in range(self.order):
                matrix[k, other] = matrix[other, k] = 0
        return Square(matrix)

    def absolute_row_sums(self) -> list[fmpq]:
        return [sum(map(abs, row), fmpq(0)) for row in self.exact.tolist()]

    def sum_of_squares(self) -> fmpq:
        return algebra.trace_of_product(self.exact, self.exact.transpose())

    def rough(self, scales: Sequence[int] = ()) -> tuple[Any, int]:
        """Doubles of at most about 1, each within three roundings, and their unit's exponent."""
        if not any(scales):
            return algebra.scaled_doubles(self.exact)
        factors = [fmpq(2) ** scale for scale in scales]
        rows = zip(factors, self.exact.tolist(), strict=True)
        scaled = [[f * g * e for g, e in zip(factors, row, strict=True)] for f, row in rows]
        return algebra.scaled_doubles(fmpq_mat(scaled))

    def sliced(self, scales: Sequence[int], tolerance: arb) -> Sliced:
        return sliced_rationals(self.exact, tolerance, scales or [0] * self.order)


class DoubleSquare(Square):
    """unit * (the sum of the `parts`) + diag(`added`).

    A second part is what rounding the sum would lose, so it is 0 wherever the first is.
    """

    def __init__(self, parts: list[Any], unit: fmpq, added: Sequence[fmpq]) -> None:
        self._parts, self._unit, self._added, self.order = parts, unit, added, len(added)

    @cached
    def _exact(self) -> fmpq_mat:
        matrix = algebra.diagonal_matrix(list(self._added))
        for part in self._parts:
            matrix += algebra.matrix_of(part) * self._unit
        return matrix

    def entry(self, i: int, j: int) -> fmpq:
        parts = (fmpq(*float(part[i, j]).as_integer_ratio()) for part in self._parts)
        return self._unit * sum(parts, fmpq(0)) + (self._added[i] if i == j else 0)

    @cached
    def is_diagonal(self) -> bool:
        import numpy as np

        return all(np.count_nonzero(p) == np.count_nonzero(np.diag(p)) for p in self._parts)

    def times(self, columns: fmpq_mat) -> fmpq_mat:
        pairs = zip(self._added, columns.tolist(), strict=True)
        result = fmpq_mat(self.order, columns.ncols(), [a * e for a, row in pairs for e in row])
        for part in () if algebra.is_zero(columns) else self._parts:
            result += _exact_product(part, columns) * self._unit
        return result

    def with_transpose(self, sign: int) -> Square:
        if len(self._parts) != 1:
            return super().with_transpose(sign)
        (first,), added = self._parts, self._added if sign > 0 else [fmpq(0)] * self.order
        if (first == first.T).all():
            return self if sign > 0 else DoubleSquare([], self._unit, added)
        # Knuth's sum without error.
        second = first.T * sign
        rounded = first + second
        shared = rounded - first
        lost = (first - (rounded - shared)) + (second - shared)
        return DoubleSquare([rounded, lost] if lost.any() else [rounded], self._unit / 2, added)

    def scaled(self, factor: fmpq) -> Square:
        parts = self._parts if factor else []
        return DoubleSquare(parts, self._unit * factor, [a * factor for a in self._added])

    def plus_diagonal(self, entries: Sequence[fmpq]) -> Square:
        added = [a + b for a, b in zip(self._added, entries, strict=True)]
        return DoubleSquare(self._parts, self._unit, added)

    def principal(self, kept: Sequence[int]) -> Square:
        if len(kept) < ARRAY_ORDER:
            return super().principal(kept)
        parts = [part[list(kept)][:, list(kept)] for part in self._parts]
        return DoubleSquare(parts, self._unit, [self._added[k] for k in kept])

    def without(self, erased: Sequence[int]) -> Square:
        parts = [part.copy() for part in self._parts]
        for part in parts:
            part[list(erased)] = part[:, list(erased)] = 0
        added = [fmpq(0) if k in erased else a for k, a in enumerate(self._added)]
        return DoubleSquare(parts, self._unit, added)

    def absolute_row_sums(self) -> list[fmpq]:
        import numpy as np

        parts = [part * np.sign(self._parts[0]) for part in self._parts]
        sizes = DoubleSquare(parts, abs(self._unit), [fmpq(0)] * self.order)
        sums = sizes.times(fmpq_mat([[1]] * self.order)).entries()
        rows = zip(sums, sizes.diagonal, self.diagonal, strict=True)
        return [row_sum - counted + abs(entry) for row_sum, counted, entry in rows]

    def sum_of_squares(self) -> fmpq:
        import numpy as np

        cut = [(s.astype(np.int32), e) for part in self._parts for s, e in exact_slices(part)]
        squares = fmpq(0)
        for first, e in cut:
            for second, f in cut:
                rows = np.einsum("ij,ij->i", first, second, dtype=np.int64).tolist()
                squares += sum(rows) * fmpq(2) ** (e + f)
        pairs = zip(self.diagonal, self._added, strict=True)
        return sum((d * d - (d - a) ** 2 for d, a in pairs), squares * self._unit**2)

    def rough(self, scales: Sequence[int] = ()) -> tuple[Any, int]:
        import numpy as np

        diagonal = self._scaled_diagonal(scales)
        with precision(64):
            unit_bits = size_in_bits(arb(self._unit))
            tops = [size_in_bits(arb(entry)) for entry in diagonal if entry]
            if self.is_diagonal:
                rough, top = np.zeros((self.order,) * 2), max(tops, default=0)
            else:
                rough, exponent = _off_diagonal(self._parts[0], scales)
                top = max([exponent + unit_bits, *tops])
                rough *= float(self._unit * power_of_two(exponent - top))
            np.fill_diagonal(rough, [float(entry * power_of_two(-top)) for entry in diagonal])
        return rough, top

    def sliced(self, scales: Sequence[int], tolerance: arb) -> Sliced:
        import numpy as np

        if len(self._parts) == 1 and self._unit == 1 and not (any(scales) or any(self._added)):
            return Sliced.of_doubles(self._parts[0], tolerance)
        column = sliced_rationals(fmpq_mat([self._scaled_diagonal(scales)]), tolerance / 4)
        slices = [np.diag(part[0]) for part in column.slices]
        found = Sliced((self.order,) * 2, slices, column.exponent, column.error)
        for part in () if self.is_diagonal else self._parts:
            rough, exponent = _off_diagonal(part, scales)
            underflow = self.order * power_of_two(exponent - 1074) * abs(self._unit)
            more = Sliced.of_doubles(rough, tolerance / (8 * abs(self._unit)), exponent)
            if self._unit != 1:
                more = more.scaled(self._unit, tolerance / 8)
            found = more.plus(found).widened(underflow)
        return found.packed().shortened(tolerance / 8)

    def _scaled_diagonal(self, scales: Sequence[int]) -> list[fmpq]:
        if not any(scales):
            return self.diagonal
        return [e * fmpq(4) ** scale for e, scale in zip(self.diagonal, scales, strict=True)]


class Difference(Square):
    """first - r * second, whose entries are worked out only for a question that needs them all."""

    def __init__(self, first: Square, second: Square, r: fmpq) -> None:
        self.first, self.second, self.r, self.order = first, second, r, first.order

    @cached
    def _exact(self) -> fmpq_mat:
        return self.first.exact - self.second.exact * self.r

    def entry(self, i: int, j: int) -> fmpq:
        return self.first.entry(i, j) - self.second.entry(i, j) * self.r

    def times(self, columns: fmpq_mat) -> fmpq_mat:
        return self.first.times(columns) - self.second.times(columns) * self.r


def square_of(rows: Rows) -> Square:
    array = as_array(rows) if len(rows) >= ARRAY_ORDER else None
    if array is None or max(array.max(), -array.min()) > _LARGEST:
        return Square(algebra.matrix_of(rows))
    return DoubleSquare([array], fmpq(1), [fmpq(0)] * len(rows))


def in_doubles(matrix: Square) -> Any:
    import numpy as np

    with np.errstate(all="ignore"):
        return np.ldexp(*matrix.rough())


def diagonal_square(entries: list[fmpq]) -> Square:
    if len(entries) < ARRAY_ORDER:
        return Square(algebra.diagonal_matrix(entries))
    return DoubleSquare([], fmpq(1), entries)


def sliced_rationals(matrix: fmpq_mat, tolerance: arb, scales: Sequence[int] = ()) -> Sliced:
    """Each entry is rounded down to a multiple of one power of two."""
    import numpy as np

    root = arb(matrix.nrows() * matrix.ncols()).sqrt()
    exponent = size_in_bits(tolerance / root) - 2
    whole, is_exact = np.empty((matrix.nrows(), matrix.ncols()), dtype=object), True
    for i, row in enumerate(matrix.tolist()):
        shifts = [scales[i] + s - exponent for s in scales] if scales else [-exponent] * len(row)
        parts = [
            divmod(int(e.p) << shift, int(e.q))
            if shift > 0
            else divmod(int(e.p), int(e.q) << -shift)
            for e, shift in zip(row, shifts, strict=True)
        ]
        whole[i] = [quotient for quotient, _ in parts]
        is_exact = is_exact and not any(remainder for _, remainder in parts)
    error = root * power_of_two(exponent) * int(not is_exact)
    return Sliced.of_whole(whole, exponent, error).shortened(arb(0))


def _off_diagonal(part: Any, scales: Sequence[int]) -> tuple[Any, int]:
    """Scaled to less than 1, and the exponent of its unit. Only an underflow rounds."""
    import numpy as np

    rough = np.array(part)
    np.fill_diagonal(rough, 0)
    if not any(scales):
        top = math.frexp(max(rough.max(), -rough.min()))[1]
        return np.ldexp(rough, -top, out=rough), top
    steps = np.array(scales, dtype=np.int32)
    rough, exponents = np.frexp(rough)
    exponents += steps + steps[:, None]
    top = int(exponents.max(where=rough != 0, initial=2 * min(scales) - 1074))
    return np.ldexp(rough, exponents - top, out=rough), top


def _exact_product(doubles: Any, columns: fmpq_mat) -> fmpq_mat:
    import numpy as np

    numerators, unit = algebra.whole(columns)
    whole = np.array([[*map(int, row)] for row in numerators.tolist()], dtype=object)
    if algebra.entry_bits(columns) > _MOST_BITS_OF_A_VECTOR:
        return algebra.matrix_of(doubles) * columns
    right = Sliced.of_whole(whole, 0, arb(0))
    sums, last = np.zeros(whole.shape, dtype=object), None
    for part, exponent in exact_slices(doubles):
        left = Sliced(part.shape, [part.astype(np.int32)])
        sums = (sums << (0 if last is None else last - exponent)) + left.times(
            right, arb(0)
        ).whole()
        last = exponent
    return fmpq_mat(sums.tolist()) * (unit * fmpq(2) ** (last or 0))
