"""The normal vector of a form: as given, or its residual after least squares."""

from typing import Any

from flint import fmpq, fmpq_mat

from precisecoga.certified.arbs import precision
from precisecoga.certified.matrices import costs, covariance
from precisecoga.certified.matrices.algebra import (
    beside,
    doubles,
    identity,
    independent_columns,
    is_zero,
    matrix_of,
    null_space,
    rank,
    scaled_columns,
)
from precisecoga.certified.matrices.basis.pencil import Operator
from precisecoga.certified.matrices.low_rank import directions
from precisecoga.certified.matrices.slices import power_of_two
from precisecoga.certified.matrices.square import Square, diagonal_square, square_of
from precisecoga.parameters import NormalTerms
from precisecoga.system.threads import cached


class NormalVector:
    """A normal vector less its least-squares fit on `columns`.

    `given` is its covariance before that, or None for white noise. The exact route takes either
    `covariance`, which is after the fit, or else `design`.
    """

    def __init__(self, terms: NormalTerms) -> None:
        self.order, self.note = len(terms.mean), ""
        self.columns = fmpq_mat(self.order, 0)
        self.given: Square | None = None
        if terms.covariance is not None:
            self._checked = covariance.checked(square_of(terms.covariance), terms.repair)
            self.note = self._checked.note
            self._doubted = {
                k: size
                for k, size in self._checked.doubted.items()
                if not covariance.is_known(terms.covariance[k][k], size, terms.mean[k])
            }
            if not self._checked.matrix.is_identity:
                self.given = self._checked.matrix
        if terms.design is not None:
            self.columns = independent_columns(matrix_of(terms.design))
        self.design = self.columns if self.given is None else fmpq_mat(self.order, 0)
        self.mean = self.residual(matrix_of(tuple(zip(terms.mean))))

    @cached
    def covariance(self) -> fmpq_mat | None:
        return None if self.given is None else self.projected(self.given.exact)

    @cached
    def spread(self) -> Operator:
        """The covariance after the fit, for the other route."""
        return Operator(self.given or diagonal_square([fmpq(1)] * self.order), self.columns)

    @cached
    def rank(self) -> int:
        if self.given is None or self._checked.is_definite:
            return self.order - int(self.columns.ncols())
        return rank(beside(self.given.exact, self.columns)) - int(self.columns.ncols())

    def makes_a_large_form(self, matrix: Square, is_central: bool) -> bool:
        """Whether the exact reduction would be slow, and no low rank shortens it."""
        is_slow = costs.is_large(self.factors(matrix), self.columns, is_central)
        return is_slow and directions(matrix, self.given) is None

    def factors(self, matrix: Square) -> list[Square]:
        """The matrices that the exact route multiplies."""
        return [matrix] if self.given is None else [matrix, self.given]

    def check_repair(self, matrix: Square, linear: fmpq_mat | None = None) -> None:
        """Refuse a repair that has erased a variable of the form with this symmetric matrix."""
        if not (self.note and self._doubted):
            return
        gradient = 2 * matrix.times(self.mean)
        gradient = self.residual(gradient if linear is None else gradient + linear)
        repaired, doubted = self._checked.matrix.exact, self._doubted
        covariance.check_negligible(doubted, self.projected(matrix.exact), gradient, repaired)

    def residual(self, columns: fmpq_mat) -> fmpq_mat:
        if not self.columns.ncols() or is_zero(columns):
            return columns
        transposed = self.columns.transpose()
        return columns - self.columns * (transposed * self.columns).solve(transposed * columns)

    def projected(self, matrix: fmpq_mat) -> fmpq_mat:
        """P M P, for a symmetric M."""
        return self.residual(self.residual(matrix).transpose())

    def times_covariance(self, columns: fmpq_mat) -> fmpq_mat:
        columns = self.residual(columns)
        return columns if self.given is None else self.residual(self.given.times(columns))

    def expanded(self, matrix: Square, linear: fmpq_mat) -> tuple[fmpq, fmpq_mat]:
        """The value and the gradient of X'AX + b'X at the mean."""
        at_mean = matrix.times(self.mean)
        center = (self.mean.transpose() * (at_mean + linear))[0, 0]
        return center, self.residual(2 * at_mean + linear)

    @cached
    def span(self) -> fmpq_mat:
        """A basis of the space that the support spans."""
        if self.covariance is not None:
            return independent_columns(beside(self.covariance, self.mean))
        return null_space(self.design.transpose()) if self.design.ncols() else identity(self.order)

    @cached
    def rough_root(self) -> Any:
        """L in doubles, with X = mean + L Z. It is for draws and guesses."""
        import numpy as np

        if self.given is None:
            if not self.design.ncols():
                return np.eye(self.order)
            basis = np.linalg.qr(scaled_columns(self.design), mode="complete")[0]
            return basis[:, self.design.ncols() :]
        matrix, exponent = (
            Square(self.projected(self.given.exact)) if self.columns.ncols() else self.given
        ).rough()
        sizes = np.sqrt(np.diag(matrix)) + 1e-150
        values, vectors = np.linalg.eigh(matrix / np.outer(sizes, sizes))
        # Round-off would otherwise give a null direction a deviation of 1e-8.
        values[values < 8 * self.order * np.finfo(float).eps] = 0
        with precision(53):
            return sizes[:, None] * vectors * np.sqrt(values) * float(power_of_two(exponent).sqrt())

    def draws(self, generator: Any, shape: tuple[int, ...]) -> Any:
        noise = generator.standard_normal((*shape, self.rough_root.shape[1]))
        return doubles(self.mean)[:, 0] + noise @ self.rough_root.T
