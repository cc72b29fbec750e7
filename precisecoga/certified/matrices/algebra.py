"""Exact linear algebra on FLINT's rational matrices."""

import math
from fractions import Fraction

from flint import fmpq, fmpq_mat, fmpz_mat

from precisecoga.basics.matrices import Rows
from precisecoga.certified.balls import rational


def matrix_of(rows: Rows) -> fmpq_mat:
    return fmpq_mat([list(map(rational, row)) for row in rows])


def fraction(value: fmpq) -> Fraction:
    return Fraction(int(value.p), int(value.q))


def identity(order: int) -> fmpq_mat:
    matrix = fmpq_mat(order, order)
    for k in range(order):
        matrix[k, k] = 1
    return matrix


def symmetric(matrix: fmpq_mat) -> fmpq_mat:
    return (matrix + matrix.transpose()) / 2


def is_zero(matrix: fmpq_mat) -> bool:
    return not any(matrix.entries())


def beside(first: fmpq_mat, second: fmpq_mat) -> fmpq_mat:
    pairs = zip(first.tolist(), second.tolist(), strict=True)
    entries = [entry for left, right in pairs for entry in left + right]
    return fmpq_mat(first.nrows(), first.ncols() + second.ncols(), entries)


def independent_columns(matrix: fmpq_mat) -> fmpq_mat:
    reduced, rank = matrix.rref()
    pivots = [next(k for k, entry in enumerate(row) if entry) for row in reduced.tolist()[:rank]]
    return fmpq_mat(matrix.nrows(), rank, [row[k] for row in matrix.tolist() for k in pivots])


def null_space(matrix: fmpq_mat) -> fmpq_mat:
    basis, count = matrix.numer_denom()[0].nullspace()
    return fmpq_mat(matrix.ncols(), count, [e for row in basis.tolist() for e in row[:count]])


def on_span(matrix: fmpq_mat, basis: fmpq_mat) -> fmpq_mat:
    return basis.transpose() * matrix * basis


def is_semidefinite(matrix: fmpq_mat) -> bool:
    """A symmetric matrix is, if det(t I + M) has no negative coefficient."""
    rows = matrix.tolist()
    if all(2 * row[k] >= sum(map(abs, row)) for k, row in enumerate(rows)):
        return True  # by Gershgorin's discs
    return all(coefficient >= 0 for coefficient in (-matrix).charpoly().coeffs())


def entry_bits(rows: Rows) -> int:
    """Of the largest entry, once all are whole numbers."""
    denominators = {entry.denominator for row in rows for entry in row}
    common = 1
    for denominator in denominators:
        if (common := math.lcm(common, denominator)).bit_length() > 10**6:
            break  # far past the work limit, whatever follows
    sizes = (e.numerator.bit_length() - e.denominator.bit_length() for row in rows for e in row)
    return common.bit_length() + max(sizes) + 1


def whole(matrix: fmpq_mat) -> tuple[fmpz_mat, fmpq]:
    """A whole matrix, and the unit of its entries."""
    numerators, denominator = matrix.numer_denom()
    return numerators, fmpq(1, denominator)
