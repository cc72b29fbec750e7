"""From X'AX + b'X + c to two polynomials and a constant, exactly. docs/proofs.md has the proof.

With M = AS and g = 2 A mean + b, the weights are the nonzero roots of chi(t) = det(t I - M), and
h(t) = g'S (t I - M)^-1 g has the residue 4 ncp w^2 at the weight w, and sigma^2 at 0.
"""

from typing import NamedTuple

from flint import fmpq, fmpq_mat, fmpq_poly, fmpz_mat, fmpz_poly

from precisecoga.certified.matrices.algebra import beside, is_zero, whole
from precisecoga.certified.matrices.low_rank import Directions
from precisecoga.certified.matrices.normal import NormalVector
from precisecoga.certified.matrices.square import Square


class Reduced(NamedTuple):
    """The polynomials are in t / unit, and h = top / bottom is in lowest terms."""

    unit: fmpq
    chi: fmpz_poly
    top: fmpq_poly
    bottom: fmpq_poly
    # The form at the mean.
    center: fmpq
    # A root of chi, and how many times more it counts. That is more than chi's degree, if any.
    repeated: fmpq = fmpq(0)
    repeats: int = 0

    @classmethod
    def central(cls, unit: fmpq, chi: fmpz_poly) -> "Reduced":
        return cls(unit, chi, fmpq_poly([]), fmpq_poly([1]), fmpq(0))


def reduced(matrix: Square, linear: fmpq_mat, constant: fmpq, normal: NormalVector) -> Reduced:
    """For a symmetric matrix."""
    covariance, (center, gradient) = normal.covariance, normal.expanded(matrix, linear)
    center += constant
    weighted = gradient if covariance is None else covariance * gradient
    product, unit = whole(matrix.exact if covariance is None else matrix.exact * covariance)

    # The design's columns border M, and g comes last.
    right = left = fmpq_mat(whole(normal.design)[0])
    scale = 1 / unit
    if has_gradient := not is_zero(weighted):
        (last, last_unit), (first, first_unit) = whole(gradient), whole(weighted)
        right, left = beside(right, fmpq_mat(last)), beside(left, fmpq_mat(first))
        scale *= last_unit * first_unit
    minors = _bordered_minors(product, whole(left.transpose())[0], whole(right)[0])
    chi = minors[normal.design.ncols()]
    top = minors[-1] if has_gradient else fmpz_poly([])
    common = top.gcd(chi)
    top, bottom = top // common, chi // common
    return Reduced(unit, chi // chi.content(), fmpq_poly(top) * scale, fmpq_poly(bottom), center)


def reduced_by_rank(
    matrix: Square, linear: fmpq_mat, constant: fmpq, normal: NormalVector, few: Directions
) -> Reduced:
    """The same from a few columns, whose span M maps into itself."""
    center, gradient = normal.expanded(matrix, linear)
    weighted = normal.times_covariance(gradient)
    left, start = (gradient, weighted) if few.is_covariance_last else (weighted, gradient)
    # In echelon form, the coordinates of a vector in the span are its entries at the pivots.
    echelon, size = beside(normal.residual(few.columns), start).transpose().rref()
    rows = echelon.tolist()[:size]
    pivots = [next(k for k, entry in enumerate(row) if entry) for row in rows]
    basis = fmpq_mat(size, normal.order, [entry for row in rows for entry in row]).transpose()
    if few.is_covariance_last:
        images = normal.times_covariance(matrix.times(basis))
    else:
        images = normal.residual(matrix.times(normal.times_covariance(basis)))
    small = fmpq_mat(size, size, [images[i, j] for i in pivots for j in range(size)])
    right, moments = fmpq_mat(size, 1, [start[i, 0] for i in pivots]), []
    left = left.transpose() * basis
    for _ in range(size):
        moments.append((left * right)[0, 0])
        right = small * right
    chi = small.charpoly()
    top = (chi * fmpq_poly(moments[::-1])).right_shift(size)
    common = top.gcd(chi)
    others = normal.order - int(normal.columns.ncols()) - size if few.multiple else 0
    repeats = others - 1 if others > size + 2 else 0
    every = (chi * fmpq_poly([-few.multiple, 1]) ** (others - repeats)).numer()
    top, bottom = top // common, chi // common
    return Reduced(fmpq(1), every, top, bottom, center + constant, few.multiple, repeats)


def _bordered_minors(matrix: fmpz_mat, left: fmpz_mat, right: fmpz_mat) -> list[fmpz_poly]:
    """det(t I - M) times each leading minor of left (t I - M)^-1 right, from the empty one on.

    That matrix must be symmetric. Sylvester's identity makes every division exact.
    """
    minors, size = [matrix.charpoly()], right.ncols()
    if not size:
        return minors
    order, moments = matrix.nrows(), []
    for _ in range(order):
        moments.append(left * right)
        right = matrix * right
    # (t I - M)^-1 = sum M^k / t^(k + 1), and det(t I - M) times that is a polynomial.
    entries = {
        (i, j): (minors[0] * fmpz_poly([m[i, j] for m in reversed(moments)])).right_shift(order)
        for i in range(size)
        for j in range(i, size)
    }
    for k in range(size):
        pivot = entries[k, k]
        entries = {
            (i, j): (pivot * entry - entries[k, i] * entries[k, j]) // minors[-1]
            for (i, j), entry in entries.items()
            if i > k
        }
        minors.append(pivot)
    return minors


def power_sums(top: fmpq_poly, bottom: fmpq_poly, count: int) -> list[fmpq]:
    """sum residue * root**k for k < count, over the simple poles of a proper fraction."""
    quotient = top.left_shift(count) // bottom
    return [quotient[count - 1 - k] for k in range(count)]
