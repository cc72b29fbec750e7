"""The normal vector of a form: as given, or its residual after least squares."""

from typing import Any

from flint import arb, fmpq, fmpq_mat

from precisecoga.basics import limits
from precisecoga.basics.matrices import EIGENVALUE_ADVICE, Rows
from precisecoga.basics.threads import cached
from precisecoga.certified.balls import precision
from precisecoga.certified.matrices import covariance
from precisecoga.certified.matrices.algebra import (
    beside,
    entry_bits,
    identity,
    independent_columns,
    matrix_of,
    null_space,
)
from precisecoga.errors import LimitExceeded
from precisecoga.parameters import NormalTerms

_SECONDS_A_STEP = 1e-10


class NormalVector:
    """With `covariance` None, it is white noise less its least-squares fit on `design`.

    A design beside a covariance has already been applied to that, and `design` is then empty.
    """

    def __init__(self, given: NormalTerms) -> None:
        self.order, self.note = len(given.mean), ""
        self.mean = matrix_of(tuple(zip(given.mean)))
        self.design = self._columns = fmpq_mat(self.order, 0)
        self.covariance: fmpq_mat | None = None
        if given.covariance is not None:
            self._checked = covariance.checked(matrix_of(given.covariance), given.repair)
            self.covariance, self.note = self._checked.matrix, self._checked.note
            if self.covariance == identity(self.order):
                self.covariance = None
        if given.design is not None:
            self.design = self._columns = independent_columns(matrix_of(given.design))
            self.mean = self.residual(self.mean)
            if self.covariance is not None:
                self.covariance = self.residual(self.residual(self.covariance).transpose())
                self.design = fmpq_mat(self.order, 0)

    def check_repair(self, matrix: fmpq_mat, linear: fmpq_mat | None = None) -> None:
        """Refuse a repair that has erased a variable of the form with this symmetric matrix."""
        if not (self.note and self._checked.doubted):
            return
        gradient = 2 * matrix * self.mean
        gradient = _residual(self._columns, gradient if linear is None else gradient + linear)
        projected = _residual(self._columns, _residual(self._columns, matrix).transpose())
        repaired, _, doubted = self._checked
        covariance.check_negligible(doubted, projected, gradient, repaired)

    def residual(self, columns: fmpq_mat) -> fmpq_mat:
        return _residual(self.design, columns)

    def point(self, noise: fmpq_mat) -> fmpq_mat:
        """One of the support."""
        return self.mean + (
            self.residual(noise) if self.covariance is None else self.covariance * noise
        )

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


def _residual(design: fmpq_mat, columns: fmpq_mat) -> fmpq_mat:
    if not design.ncols():
        return columns
    transposed = design.transpose()
    return columns - design * (transposed * design).solve(transposed * columns)


def doubles(matrix: fmpq_mat) -> Any:
    import numpy as np

    with precision(53):
        values = list(map(float, map(arb, matrix.entries())))
    return np.array(values).reshape(matrix.nrows(), matrix.ncols())


def scaled_doubles(matrix: fmpq_mat) -> tuple[Any, fmpq]:
    """In units of the largest entry, so that none overflows."""
    unit = max(map(abs, matrix.entries())) or fmpq(1)
    return doubles(matrix / unit), unit


def check_work(name: str, matrices: list[Rows], given: NormalTerms, more_bits: int = 0) -> None:
    """A characteristic polynomial takes order**3 steps for each word of its coefficients."""
    order, bits = len(given.mean), max(map(entry_bits, matrices)) + more_bits
    columns = 0 if given.design is None else min(len(given.design[0]), order)
    lengths = [entry_bits((column,)) for column in zip(*given.design or (), strict=True)]
    gram_bits = 2 * sum(sorted(lengths, reverse=True)[:columns])
    if given.covariance is not None:
        bits, columns = bits + entry_bits(given.covariance) + 2 * gram_bits, 0
    length = order * (bits + 2) + gram_bits
    steps = (3 + columns / 2) * order**3 * order * (bits + 2) + 60 * columns**3 * order * length
    if _SECONDS_A_STEP * (steps + 3 * order * length**1.5) > limits.MAX_SECONDS:
        raise LimitExceeded(
            f"the exact reduction of {name}, of order {order} with entries of {bits:,} bits, would "
            f"pass the work limit of about {limits.MAX_SECONDS} s; {EIGENVALUE_ADVICE}"
        )
