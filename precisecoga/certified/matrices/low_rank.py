"""A matrix that is a multiple of the identity plus one of low rank makes a small form."""

import random
from typing import NamedTuple
from weakref import WeakKeyDictionary

from flint import fmpq, fmpq_mat, nmod_mat

from precisecoga.certified.matrices import algebra
from precisecoga.certified.matrices.square import Difference, Square

MOST_RANK = 16


class LowRank(NamedTuple):
    """The matrix less `multiple` times the identity has its columns in the span of these."""

    multiple: fmpq
    columns: fmpq_mat


_known: WeakKeyDictionary[Square, LowRank | None] = WeakKeyDictionary()


def low_rank(matrix: Square) -> LowRank | None:
    """Of a symmetric matrix. What it finds is proved, and it finds almost all that there is."""
    if matrix not in _known:
        _known[matrix] = (
            _of_a_difference(matrix) if isinstance(matrix, Difference) else _found(matrix)
        )
    return _known[matrix]


class Directions(NamedTuple):
    """Beyond the span of `columns`, the product of a matrix and a covariance is this `multiple`."""

    multiple: fmpq
    columns: fmpq_mat
    # Whether that product is SA, and not AS.
    is_covariance_last: bool = False


def directions(matrix: Square, covariance: Square | None) -> Directions | None:
    """None is white noise."""
    own = low_rank(matrix)
    if own and (covariance is None or not own.multiple):
        return Directions(*own)
    spread = covariance and low_rank(covariance)
    if spread and not spread.multiple:
        return Directions(*spread, is_covariance_last=True)
    if own and spread:
        return Directions(
            own.multiple * spread.multiple, algebra.beside(own.columns, spread.columns)
        )
    return None


def _of_a_difference(matrix: Difference) -> LowRank | None:
    first, second = low_rank(matrix.first), low_rank(matrix.second)
    if first is None or second is None:
        return None
    multiple = first.multiple - second.multiple * matrix.r
    return LowRank(multiple, algebra.beside(first.columns, second.columns))


def _found(matrix: Square) -> LowRank | None:
    order, most = matrix.order, min(MOST_RANK, matrix.order // 4)
    if most < 1 or (multiple := _repeated_eigenvalue(matrix, most)) is None:
        return None
    rest, rng = matrix.plus_diagonal([-multiple] * order), random.Random(0)
    if rest.is_zero:
        return LowRank(multiple, fmpq_mat(order, 0))
    noise = fmpq_mat(order, most + 1, rng.choices(range(-99, 100), k=order * (most + 1)))
    columns = algebra.independent_columns(rest.times(noise))
    if not 0 < columns.ncols() <= most:
        return None
    # Projecting the matrix on those columns keeps its sum of squares only if they span it.
    images = rest.times(columns)
    kept = (columns.transpose() * columns).solve(images.transpose() * images)
    is_spanned = sum((kept[k, k] for k in range(kept.nrows())), fmpq(0)) == rest.sum_of_squares()
    return LowRank(multiple, columns) if is_spanned else None


def _repeated_eigenvalue(matrix: Square, most: int) -> fmpq | None:
    """A guess, from a principal part in which it would be most of the eigenvalues."""
    size = 2 * most + 1
    part = matrix.principal(sorted(random.Random(0).sample(range(matrix.order), size))).exact
    if algebra.entry_bits(part) > 3000:
        return None
    # Modulo a prime, an ordinary matrix is dismissed at once.
    factors = nmod_mat(algebra.whole(part)[0], algebra.PRIME).charpoly().factor_squarefree()[1]
    if all(power <= most for _, power in factors):
        return None
    repeated = [factor for factor, power in part.charpoly().factor_squarefree()[1] if power > most]
    return -repeated[0][0] / repeated[0][1] if repeated else None
