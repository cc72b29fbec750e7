"""The symmetric matrices of a large form, exact, as they act on balls and roughly in doubles."""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

from flint import arb, arb_mat, ctx, fmpq, fmpq_mat

from precisecoga.basics import limits
from precisecoga.basics.threads import cached
from precisecoga.certified.balls import precision
from precisecoga.certified.matrices.algebra import identity, scaled_doubles
from precisecoga.errors import CannotAnswer

Product: TypeAlias = Callable[[arb_mat], arb_mat]


class Operator:
    """P M P, where P takes residuals on the independent columns of `design`.

    A matrix of None is the identity.
    """

    def __init__(self, order: int, matrix: fmpq_mat | None, design: fmpq_mat | None = None) -> None:
        self.order, self.matrix = order, None if matrix == identity(order) else matrix
        self._design = design if design is not None and design.ncols() else None
        self.is_identity = self.matrix is None and self._design is None

    def in_balls(self) -> Product:
        """Multiplication by it, at the working precision."""
        residual = _unchanged if self._design is None else _residual_in_balls(self._design)
        if self.matrix is None:
            return residual
        matrix = arb_mat(self.matrix)
        return lambda columns: residual(matrix * residual(columns))

    @cached
    def rough(self) -> tuple[Any, fmpq]:
        """In doubles, and their unit."""
        import numpy as np

        if self.matrix is None:
            matrix, unit = np.eye(self.order), fmpq(1)
        else:
            matrix, unit = scaled_doubles(self.matrix)
        if self._design is not None:
            columns = [
                scaled_doubles(fmpq_mat([c]))[0][0] for c in self._design.transpose().tolist()
            ]
            fits = np.linalg.qr(np.array(columns).T)[0]
            matrix = matrix - fits @ (fits.T @ matrix)
            matrix = matrix - (matrix @ fits) @ fits.T
        return matrix, unit

    @cached
    def rough_deviations(self) -> Any:
        """Units in which its diagonal is about 1. A projection mixes them, and gets none."""
        import numpy as np

        sizes = np.sqrt(np.abs(np.diag(self.rough[0])))
        return np.where((sizes > 1e-140) & (self._design is None), sizes, 1.0)


class Pencil(NamedTuple):
    """The weights are the eigenvalues of (form - r * slope) * spread, on the range of `spread`."""

    form: Operator
    # Semidefinite, of exactly this rank.
    spread: Operator
    rank: int
    # A ratio's denominator.
    slope: Operator | None = None

    def form_in_balls(self, r: fmpq) -> Product:
        form = self.form.in_balls()
        if self.slope is None or not r:
            return form
        slope = self.slope.in_balls()
        return lambda columns: form(columns) - slope(columns) * arb(r)


def _unchanged(columns: arb_mat) -> arb_mat:
    return columns


def _residual_in_balls(design: fmpq_mat) -> Product:
    """With as many more bits as the design's condition costs."""
    wanted, extra = ctx.prec, 32
    while extra < limits.MAX_EXTRA_BITS:
        with precision(wanted + extra):
            columns = arb_mat(design)
            transposed = columns.transpose()
            fit = (transposed * columns).solve(transposed, nonstop=True)
            probe = arb_mat([[1 / arb(k + 1)] for k in range(design.nrows())])
            if all(e.rad() < arb((1, -wanted)) for e in (columns * (fit * probe)).entries()):
                break
        extra *= 4
    else:
        raise CannotAnswer("the columns of the design are too nearly dependent")

    def residual(others: arb_mat) -> arb_mat:
        with precision(wanted + extra):
            fitted = columns * (fit * others)
        return others - fitted

    return residual
