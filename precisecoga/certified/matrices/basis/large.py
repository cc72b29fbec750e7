"""A form that is too large for the exact reduction: its support, its tails and its cumulants."""

import math
from fractions import Fraction
from functools import lru_cache

from flint import arb, fmpq, fmpq_mat

from precisecoga.basics.exact import Point
from precisecoga.basics.functions import Kind
from precisecoga.certified.arbs import fraction
from precisecoga.certified.matrices.algebra import is_zero
from precisecoga.certified.matrices.basis.near_form import NearForm
from precisecoga.certified.matrices.basis.pencil import Operator, Pencil
from precisecoga.certified.matrices.basis.products import Diagonalization
from precisecoga.certified.matrices.definiteness import is_semidefinite
from precisecoga.certified.matrices.normal import NormalVector
from precisecoga.certified.matrices.square import Square


class LargeForm:
    """X'AX + b'X for a symmetric A. `near` is the same form in a nearly diagonal basis."""

    def __init__(
        self, matrix: Square, linear: fmpq_mat, normal: NormalVector, near: NearForm
    ) -> None:
        self._matrix, self._linear, self._normal, self.near = matrix, linear, normal, near
        self._bound = lru_cache(maxsize=2)(self._bound_on)

    def end(self, side: int) -> Point | None:
        """The lower (-1) or upper (1) end of the support, or None if it is not known."""
        bound = self._bound(side)
        if bound is None or isinstance(bound, float) or self.near.gradient is None:
            return bound
        is_regular = self._normal.rank == self._normal.order - self._normal.columns.ncols()
        return bound if is_regular else None  # or else X may never come near 0

    def outside(self, side: int) -> Point:
        """A point that no value passes on that side. It may be infinite."""
        bound = self._bound(side)
        return side * math.inf if bound is None else bound

    def is_beyond(self, side: int, x: Point) -> bool:
        """Whether it is proved that no value lies further than x on that side."""
        if isinstance(x, float):
            return side * x > 0
        if side * x < side * fraction(self.near.center):
            return False
        bound = self._bound(side)
        if bound is not None and side * x >= side * bound:
            return True
        if self.near.gradient is None or isinstance(bound, float):
            return False
        vertex = self.near.past_the_vertex(side)
        return vertex is not None and side * x >= side * fraction(vertex)

    def surely_nonzero_weights(self) -> int:
        return sum(not weight.contains(0) for weight in self.near.true_weights())

    def tail(self, kind: Kind, x: fmpq, bits: int) -> arb:
        for side in (1, -1):
            if self.is_beyond(side, fraction(x)):
                return arb(int((side > 0) == (kind is Kind.LOWER)))
        return self.near.at(kind, x, bits)

    def underflows(self, kind: Kind, x: fmpq) -> bool:
        """Whether a tail is far below the doubles, as one at a nearer point shows."""
        nearer = self.near.far_point(kind)
        is_further = x > nearer if kind is Kind.UPPER else x < nearer
        return is_further and bool(self.tail(kind, nearer, 24) < arb((1, -1100)))

    def _bound_on(self, side: int) -> Point | None:
        """Infinite if the support is; or a number that the form never passes; or None."""
        is_central, is_homogeneous = self.near.gradient is None, is_zero(self._linear)
        bound = fraction(self.near.center) if is_central else Fraction(0)
        is_tested = False
        while True:
            weights = [
                weight if side > 0 else weight.neg(exact=True)
                for weight in self.near.true_weights()
            ]
            if any(weight > 0 for weight in weights):
                return side * math.inf
            if not (is_central or is_homogeneous):
                return None
            if is_central and all(weight < 0 for weight in weights):
                return bound
            if not is_tested and is_semidefinite(self._matrix.scaled(fmpq(-side))):
                # With no weight at all, the bound may be an atom.
                has_weight = any(weight < 0 for weight in weights)
                return bound if has_weight or self._matrix.is_zero else None
            is_tested = True
            if not self.near.sharpen_signs():
                return None


def about_the_mean(
    matrix: Square, linear: fmpq_mat, normal: NormalVector
) -> tuple[fmpq, fmpq_mat | None]:
    """The form's value and gradient there. A central form has no gradient that matters."""
    center, gradient = normal.expanded(matrix, linear)
    return center, None if is_zero(normal.times_covariance(gradient)) else gradient


def large_form(matrix: Square, linear: fmpq_mat, normal: NormalVector) -> LargeForm:
    center, gradient = about_the_mean(matrix, linear, normal)
    is_central = gradient is None
    form, diagonal = Operator(matrix), matrix.diagonal
    is_plain = min(diagonal) >= 0 and any(diagonal) and matrix.is_diagonal
    if is_central and normal.given is not None and is_plain:
        # AS and SA have the same eigenvalues, and a diagonal A has a plain rank and root.
        pencil = Pencil(normal.spread, form, sum(map(bool, diagonal)))
    else:
        pencil = Pencil(form, normal.spread, normal.rank)
    diagonalization = Diagonalization(pencil.balanced(), 2 if is_central else 1)
    return LargeForm(matrix, linear, normal, NearForm(diagonalization, fmpq(0), gradient, center))
