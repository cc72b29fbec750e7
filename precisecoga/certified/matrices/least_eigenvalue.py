"""Balls for the least eigenvalue of a large symmetric matrix, from its eigenvectors in doubles.

docs/proofs.md has both bounds, under "Covariances".
"""

from typing import Any

from flint import arb, fmpq

from precisecoga.certified.arbs import plus_or_minus, precision
from precisecoga.certified.matrices import spot_check
from precisecoga.certified.matrices.basis.pencil import Operator
from precisecoga.certified.matrices.slices import Sliced, power_of_two
from precisecoga.certified.matrices.square import Square
from precisecoga.system.threads import cached

_ROUNDING = 2.0**-53
# The eigenvalues below this are set apart, and their products are made to this many bits.
_SMALL, _BITS = 2.0**-24, 56


class LeastEigenvalue:
    """Of D^-1/2 M D^-1/2, where D has these `sizes`, which are powers of two."""

    def __init__(self, matrix: Square, sizes: list[fmpq]) -> None:
        import numpy as np

        exponents = [size.p.bit_length() - size.q.bit_length() for size in sizes]
        self._matrix, self._scales = matrix, [-(exponent // 2) for exponent in exponents]
        # What is left of D, once the powers of four are in the scales.
        self._left = np.array([2.0 ** (exponent % 2) for exponent in exponents])[:, None]
        self.rough, self._small = arb.nan(), None
        rough, exponent = matrix.rough(self._scales)
        if exponent < 100:
            rough *= 2.0**exponent / np.sqrt(self._left * self._left.T)
            values, vectors = np.linalg.eigh(rough)
            self.rough = least_eigenvalue(rough, values, vectors)
            if abs(values[0]) < _SMALL:
                self._small = _set_apart(rough, values, vectors)

    @cached
    def sharp(self) -> arb:
        """Where it is near 0. If it is positive, the ball only shows that."""
        import numpy as np

        if self._small is None:
            return arb.nan()
        values, vectors, others = self._small
        self._small, vectors = None, np.rint(vectors / np.sqrt(self._left) * 2.0**53) / 2.0**53
        with precision(64):
            tolerance, columns = power_of_two(-_BITS), Sliced.of_doubles(vectors, arb(0)).mid()
            matrix = self._matrix.sliced(self._scales, tolerance / columns.norm**2)
            images = matrix.times(columns, tolerance / columns.norm)
            with precision(128):
                given = Operator(self._matrix, scales=self._scales)
                expected = given.times_balls(spot_check.applied(columns))
                spot_check.require_overlap(spot_check.applied(images), expected)
            inner = columns.transpose().times(images, tolerance)
            weighted = Sliced.of_doubles(vectors * self._left, arb(0))
            gram = columns.transpose().times(weighted, arb(_SMALL))
            defect = gram.plus(Sliced.of_doubles(np.eye(len(values)), arb(0)), -1).norm
            diagonal = Sliced.of_doubles(np.diag(values), tolerance).mid()
            residual = images.plus(weighted.times(diagonal, tolerance), -1).norm
            return _near_zero(_least_of(inner), residual, others, defect)


def least_eigenvalue(matrix: Any, values: Any, vectors: Any) -> arb:
    """A ball for any symmetric matrix whose entries are within 8 roundings of these doubles.

    It is least * I + C C' + a residual, where C C' is singular since C's first column is 0.
    The eigenvalues and eigenvectors are only guesses.
    """
    import numpy as np

    order = len(matrix)
    if not 2.0**-20 < np.abs(matrix).max() < 2.0**100:
        return arb.nan()
    least = values.min()
    factor = vectors * np.sqrt(values - least)
    left = factor @ factor.T
    left -= matrix
    left[np.diag_indices(order)] += least
    sizes = 2 * _norm(matrix) + abs(least) * order**0.5 + _norm(factor) ** 2
    rounding = (2 * order + 16) * _ROUNDING * sizes
    return arb(float(least), 1.01 * float(_norm(left) + rounding))


def _set_apart(matrix: Any, values: Any, vectors: Any) -> tuple[Any, Any, arb]:
    """The small eigenvalues, their vectors U, and a lower bound for M + UU'."""
    is_small = values < _SMALL
    small = vectors[:, is_small]
    lifted = least_eigenvalue(matrix + small @ small.T, values + is_small, vectors)
    # For the roundings in that sum, in M, and in U when it is taken to the scaled units.
    rounding = (2 * len(matrix) + 32) * _ROUNDING * (_norm(matrix) + _norm(small) ** 2)
    with precision(64):
        return values[is_small], small, (lifted - 1.01 * rounding).lower()


def _least_of(matrix: Sliced) -> arb:
    import numpy as np

    rough = matrix.doubles(unit := matrix.exponent)
    rough = np.triu(rough) + np.triu(rough, 1).T
    found = least_eigenvalue(rough, *np.linalg.eigh(rough)) if rough.any() else arb(0)
    return found * power_of_two(unit) + plus_or_minus(2 * matrix.error)


def _near_zero(inner: arb, residual: arb, others: arb, defect: arb) -> arb:
    """`inner` is the least eigenvalue of U'MU, and `others` is below M's on the rest of space."""
    if not (others > 0 and defect < 0.5):
        return arb.nan()
    return inner.union(inner - residual**2 / others) / (1 + plus_or_minus(defect))


def _norm(matrix: Any) -> float:
    """Frobenius'."""
    import numpy as np

    return float(np.einsum("ij,ij->", matrix, matrix) ** 0.5)
