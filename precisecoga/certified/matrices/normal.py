"""The normal vector of a form: as given, or its residual after least squares."""

from typing import Any

from flint import arb, fmpq, fmpq_mat

from precisecoga.basics.threads import cached
from precisecoga.certified.balls import precision
from precisecoga.certified.matrices import covariance
from precisecoga.certified.matrices.algebra import (
    beside,
    doubles,
    identity,
    independent_columns,
    is_zero,
    matrix_of,
    null_space,
    rank,
    scaled_doubles,
)
from precisecoga.certified.matrices.pencil import Operator
from precisecoga.parameters import NormalTerms


class NormalVector:
    """A normal vector less its least-squares fit on `columns`.

    `given` is its covariance before that, or None for white noise. The exact route takes either
    `covariance`, which is after the fit, or else `design`.
    """

    def __init__(self, terms: NormalTerms) -> None:
        self.order, self.note = len(terms.mean), ""
        self.columns = fmpq_mat(self.order, 0)
        self.given: fmpq_mat | None = None
        if terms.covariance is not None:
            self._checked = covariance.checked(matrix_of(terms.covariance), terms.repair)
            self.note = self._checked.note
            self._doubted = {
                k: size
                for k, size in self._checked.doubted.items()
                if not covariance.is_known(terms.covariance[k][k], size, terms.mean[k])
            }
            if self._checked.matrix != identity(self.order):
                self.given = self._checked.matrix
        if terms.design is not None:
            self.columns = independent_columns(matrix_of(terms.design))
        self.design = self.columns if self.given is None else fmpq_mat(self.order, 0)
        self.mean = self.residual(matrix_of(tuple(zip(terms.mean))))

    @cached
    def covariance(self) -> fmpq_mat | None:
        return None if self.given is None else self.projected(self.given)

    @cached
    def spread(self) -> Operator:
        """The covariance after the fit, for the other route."""
        return Operator(self.order, self.given, self.columns)

    @cached
    def rank(self) -> int:
        if self.given is None or self._checked.is_definite:
            return self.order - int(self.columns.ncols())
        return rank(beside(self.given, self.columns)) - int(self.columns.ncols())

    def factors(self, matrix: fmpq_mat) -> list[fmpq_mat]:
        """The matrices that the exact route multiplies."""
        return [matrix] if self.given is None else [matrix, self.given]

    def check_repair(self, matrix: fmpq_mat, linear: fmpq_mat | None = None) -> None:
        """Refuse a repair that has erased a variable of the form with this symmetric matrix."""
        if not (self.note and self._doubted):
            return
        gradient = 2 * matrix * self.mean
        gradient = self.residual(gradient if linear is None else gradient + linear)
        repaired, doubted = self._checked.matrix, self._doubted
        covariance.check_negligible(doubted, self.projected(matrix), gradient, repaired)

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
        return columns if self.given is None else self.residual(self.given * columns)

    def expanded(self, matrix: fmpq_mat, linear: fmpq_mat) -> tuple[fmpq, fmpq_mat]:
        """The value and the gradient of X'AX + b'X at the mean."""
        at_mean = matrix * self.mean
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

        if self.covariance is None:
            if not self.design.ncols():
                return np.eye(self.order)
            columns = [
                scaled_doubles(fmpq_mat([c]))[0][0] for c in self.design.transpose().tolist()
            ]
            return np.linalg.qr(np.array(columns).T, mode="complete")[0][:, len(columns) :]
        matrix, unit = scaled_doubles(self.covariance)
        sizes = np.sqrt(np.diag(matrix)) + 1e-150
        values, vectors = np.linalg.eigh(matrix / np.outer(sizes, sizes))
        # Round-off would otherwise give a null direction a deviation of 1e-8.
        values[values < 8 * self.order * np.finfo(float).eps] = 0
        with precision(53):
            return sizes[:, None] * vectors * np.sqrt(values) * float(arb(unit).sqrt())

    def draws(self, generator: Any, shape: tuple[int, ...]) -> Any:
        noise = generator.standard_normal((*shape, self.rough_root.shape[1]))
        return doubles(self.mean)[:, 0] + noise @ self.rough_root.T
