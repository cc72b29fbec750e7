"""Exact linear algebra on FLINT's rational matrices."""

import math
from typing import Any

from flint import arb_mat, fmpq, fmpq_mat, fmpz, fmpz_mat, nmod_mat

from precisecoga.basics import limits
from precisecoga.basics.matrices import Rows
from precisecoga.certified.arbs import precision
from precisecoga.errors import LimitExceeded

PRIME = 2**59 - 55
_SECONDS_A_STEP = 3e-11


def matrix_of(rows: Rows) -> fmpq_mat:
    matrix = fmpq_mat(len(rows), len(rows[0]))
    for i, row in enumerate(rows):  # a list of all entries would take several times the memory
        for j, entry in enumerate(row.tolist() if hasattr(row, "tolist") else row):
            if entry:
                matrix[i, j] = fmpq(*entry.as_integer_ratio())
    return matrix


def diagonal_matrix(entries: list[fmpq]) -> fmpq_mat:
    matrix = fmpq_mat(len(entries), len(entries))
    for k, entry in enumerate(entries):
        matrix[k, k] = entry
    return matrix


def identity(order: int) -> fmpq_mat:
    return diagonal_matrix([fmpq(1)] * order)


def symmetric(matrix: fmpq_mat) -> fmpq_mat:
    return (matrix + matrix.transpose()) / 2


def is_zero(matrix: fmpq_mat) -> bool:
    return bool(matrix == fmpq_mat(matrix.nrows(), matrix.ncols()))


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


def rank(matrix: fmpq_mat) -> int:
    """That modulo a prime is never larger, and is the rank where there are no more rows."""
    bits = entry_bits(matrix)
    check_steps(matrix.nrows() * matrix.ncols() * bits * 1000, "the exact rank")
    numerators, _ = whole(matrix)
    least = int(nmod_mat(numerators, PRIME).rank())
    if least == matrix.nrows() or least == len({tuple(r) for r in numerators.tolist() if any(r)}):
        return least
    check_steps(least**3 * (matrix.ncols() - least + 10) * bits, "the exact rank")
    return int(numerators.rank())


def check_steps(steps: float, what: str) -> None:
    """A step is a product of two entries, for each of their bits."""
    if steps * _SECONDS_A_STEP > limits.MAX_SECONDS:
        raise LimitExceeded(f"{what} would pass the work limit of about {limits.MAX_SECONDS} s")


def entry_bits(matrix: fmpq_mat) -> int:
    """Of the largest entry, once all are whole numbers."""
    entries, common = matrix.entries(), 1
    for denominator in {int(entry.q) for entry in entries}:
        if (common := math.lcm(common, denominator)).bit_length() > 10**6:
            break  # far past the work limit, whatever follows
    return common.bit_length() + max(e.p.bit_length() - e.q.bit_length() for e in entries) + 1


def whole(matrix: fmpq_mat) -> tuple[fmpz_mat, fmpq]:
    """A whole matrix, and the unit of its entries."""
    numerators, denominator = matrix.numer_denom()
    return numerators, fmpq(1, denominator)


def doubles(matrix: fmpq_mat) -> Any:
    import numpy as np

    with precision(64):
        values = list(map(float, arb_mat(matrix).entries()))
    return np.array(values).reshape(matrix.nrows(), matrix.ncols())


def scaled_columns(matrix: fmpq_mat) -> Any:
    """In doubles, with each column in a unit of its own."""
    import numpy as np

    return np.array([scaled_doubles(fmpq_mat([c]))[0][0] for c in matrix.transpose().tolist()]).T


def scaled_doubles(matrix: fmpq_mat) -> tuple[Any, int]:
    """In a unit near the largest entry, so that none overflows, and its exponent of two."""
    import numpy as np

    rough = doubles(matrix)
    if 1e-100 < (largest := np.abs(rough).max()) < 1e100:
        exponent = math.frexp(largest)[1]
        return rough / 2.0**exponent, exponent
    top = max(map(abs, matrix.entries())) or fmpq(1)
    exponent = top.p.bit_length() - top.q.bit_length()
    return doubles(matrix / fmpq(2) ** exponent), exponent


def trace_of_product(first: fmpq_mat, second: fmpq_mat) -> fmpq:
    (left, left_unit), (right, right_unit) = whole(first), whole(second.transpose())
    return left_unit * right_unit * sum(map(fmpz.__mul__, left.entries(), right.entries()), fmpz(0))
