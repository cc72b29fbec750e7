"""Whether a symmetric matrix is semidefinite. Every answer is proved, by the cheapest way."""

from typing import Any

from flint import arb, fmpq, fmpq_mat, fmpq_poly

from precisecoga.basics.threads import cached
from precisecoga.certified.balls import precision
from precisecoga.certified.matrices import costs
from precisecoga.certified.matrices.algebra import diagonal_matrix, diagonal_of, doubles, rank
from precisecoga.certified.matrices.basis import Diagonalization, TooRough
from precisecoga.certified.matrices.pencil import Operator, Pencil
from precisecoga.certified.matrices.roots import count_above

_MOST_BITS = 200
# Within these sizes of the diagonal, what underflows in doubles is negligible.
_MODERATE = 2**200


def is_semidefinite(matrix: fmpq_mat) -> bool:
    return Definiteness(matrix).sign() >= 0


class Definiteness:
    """Of M + t D, where D has the largest power of two within each entry of M's diagonal.

    Powers of two keep the entries short, and t free of units.
    """

    def __init__(self, matrix: fmpq_mat) -> None:
        order = matrix.nrows()
        self.sizes = [_power_of_two_within(matrix[k, k]) for k in range(order)]
        live = [k for k, size in enumerate(self.sizes) if size]
        self._has_zero_row = len(live) < order
        dead = (k for k, size in enumerate(self.sizes) if not size)
        self._is_hopeless = any(matrix[k, j] for k in dead for j in range(order))
        if self._has_zero_row and not self._is_hopeless:
            matrix = fmpq_mat(len(live), len(live), [matrix[i, j] for i in live for j in live])
        self._matrix, self._sizes = matrix, [self.sizes[k] for k in live]
        self._signs: dict[fmpq, int] = {}

    def sign(self, t: fmpq | None = None) -> int:
        """1 if definite, -1 if not semidefinite, and 0 if semidefinite and perhaps singular."""
        if self._is_hopeless:
            return -1
        t = t or fmpq(0)
        if t not in self._signs:
            self._signs[t] = self._sign(t)
        return min(self._signs[t], 0) if self._has_zero_row else self._signs[t]

    def _sign(self, t: fmpq) -> int:
        if diagonal_of(self._matrix) is not None:
            return 1
        if not self._is_quick:
            with precision(64):
                if not (least := self._rough_least + t).contains(0):
                    return 1 if least > 0 else -1
        if self._is_dominant:
            return 0
        if not self._is_quick and (sign := self._by_diagonalizing(t)) is not None:
            return sign
        return -1 if count_above(self._negated, t) else int(self._negated(t) != 0)

    @cached
    def _is_quick(self) -> bool:
        return not costs.is_large([self._matrix])

    @cached
    def _is_dominant(self) -> bool:
        """By Gershgorin's discs."""
        rows = enumerate(self._matrix.tolist())
        return all(2 * row[k] >= sum(map(abs, row)) for k, row in rows)

    @cached
    def _negated(self) -> fmpq_poly:
        """Its roots are minus the eigenvalues of M / D."""
        costs.check_work("a test for negative eigenvalues", [self._matrix])
        return (-self._inverse_sizes * self._matrix).charpoly()

    @cached
    def _inverse_sizes(self) -> fmpq_mat:
        return diagonal_matrix([1 / size for size in self._sizes])

    @cached
    def _rough_least(self) -> arb:
        import numpy as np

        if not all(1 < size * _MODERATE < _MODERATE**2 for size in self._sizes):
            return arb.nan()
        deviations = np.sqrt(list(map(float, self._sizes)))
        with np.errstate(all="ignore"):
            return least_eigenvalue(doubles(self._matrix) / deviations / deviations[:, None])

    @cached
    def _diagonalization(self) -> Diagonalization:
        order = len(self._sizes)
        form, spread = Operator(order, self._matrix), Operator(order, self._inverse_sizes)
        return Diagonalization(Pencil(form, spread, order), power=1)

    def _by_diagonalizing(self, t: fmpq) -> int | None:
        zero, nullity = fmpq(0), None
        try:
            while True:
                diagonal = self._diagonalization.basis.at(zero)
                with precision(_MOST_BITS + 64):
                    weights = [weight + t for weight in diagonal.true_weights()]
                unsure = sum(not weight > 0 for weight in weights)
                if not unsure or weights[0] < 0:
                    return -1 if unsure else 1
                if nullity is None:
                    nullity = len(weights) - rank(self._matrix + diagonal_matrix(self._sizes) * t)
                if unsure == nullity:
                    return 0
                if diagonal.bits >= min(_MOST_BITS, self._diagonalization.reach(zero)):
                    return None
                self._diagonalization.improve(zero, diagonal.bits + 40)
        except TooRough:
            return None


def least_eigenvalue(matrix: Any) -> arb:
    """A ball for any symmetric matrix whose entries are within 8 roundings of these doubles.

    It is least * I + C C' + a residual, where C C' is singular since C's first column is 0.
    """
    import numpy as np

    order = len(matrix)
    if not 2.0**-20 < np.abs(matrix).max() < 2.0**100:
        return arb.nan()
    values, vectors = np.linalg.eigh(matrix)
    least = values[0]
    shifted, factor = matrix - least * np.eye(order), vectors * np.sqrt((values - least).clip(0))
    residual = _norm(shifted - factor @ factor.T)
    sizes = _norm(matrix) + _norm(shifted) + _norm(factor) ** 2
    rounding = (2 * order + 16) * 2.0**-53 * sizes
    return arb(float(least), 1.01 * float(residual + rounding))


def _norm(matrix: Any) -> float:
    """Frobenius'."""
    return float((matrix * matrix).sum() ** 0.5)


def _power_of_two_within(value: fmpq) -> fmpq:
    """The largest that is not above a positive value, and else 0."""
    if value <= 0:
        return fmpq(0)
    power = fmpq(2) ** (value.p.bit_length() - value.q.bit_length())
    return power if power <= value else power / 2
