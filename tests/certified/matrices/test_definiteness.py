"""The least eigenvalue of a large matrix, and matrices of low rank."""

import numpy as np
import pytest
from flint import arb, fmpq, fmpq_mat

from checks.route_sweep import only_the_basis
from precisecoga.certified.arbs import precision
from precisecoga.certified.matrices import algebra, low_rank
from precisecoga.certified.matrices.definiteness import Definiteness
from precisecoga.certified.matrices.least_eigenvalue import (
    LeastEigenvalue,
    _least_of,
    _near_zero,
    _set_apart,
    least_eigenvalue,
)
from precisecoga.certified.matrices.slices import Sliced
from precisecoga.certified.matrices.square import Square, square_of

ROOT = np.random.default_rng(0).integers(-3, 4, (12, 6))
GRAM = fmpq_mat((ROOT @ ROOT.T).tolist())


def test_the_least_eigenvalue_in_doubles_trusts_no_eigenvector():
    matrix = np.diag([1.0, 2.0])
    # Each entry may be a few roundings from the matrix that is meant.
    assert least_eigenvalue(matrix, *np.linalg.eigh(matrix)).contains(1 + 2.0**-51)
    for values in ([1.5, 2], [0.5, 2]):
        assert least_eigenvalue(matrix, np.array(values), np.eye(2)[::-1]).contains(1)
    assert least_eigenvalue(np.diag([1.0, 0.5]), np.ones(2), np.eye(2)).contains(0.5)


def test_definiteness_of_large_matrices_to_the_last_bit():
    root = ROOT.copy()
    root[-1] = root[-2]
    gram = fmpq_mat((root @ root.T).tolist())
    assert algebra.rank(gram) == 6 and algebra.rank(gram * algebra.PRIME) == 6
    tiny = algebra.diagonal_matrix([fmpq(1, 2**120)] + [fmpq(0)] * 11)
    with only_the_basis():
        identity = algebra.identity(12) / 2**120
        signs = [Definiteness(Square(m)).sign() for m in (gram + identity, gram, gram - tiny)]
    assert signs == [1, 0, -1]


@pytest.mark.parametrize("bits", [30, 48, 52])
def test_an_eigenvalue_near_zero_is_enclosed_below_the_rounding_of_doubles(bits):
    sizes = Definiteness(Square(GRAM)).sizes
    matrix = Square(GRAM).plus_diagonal([-size / 2**bits for size in sizes])
    with precision(128):
        ball = LeastEigenvalue(matrix, sizes).sharp
    assert ball.contains(-(2.0**-bits)) and ball.rad() < 2.0**-54


def test_each_part_of_the_bound_near_zero():
    # With U the first axis, U'MU is 0 and the residual is 1/8.
    true = np.linalg.eigvalsh([[0, 1 / 8], [1 / 8, 2]])[0]
    assert _near_zero(arb(0), arb(1 / 8), arb(2), arb(0)).contains(true)
    # With U'U = 0.8, the eigenvalue -1 shows as -0.8.
    assert _near_zero(arb(-0.8), arb(0), arb(2), arb(0.21)).contains(-1)
    assert not _near_zero(arb(0), arb(1), arb(-1), arb(0)).is_finite()
    assert _least_of(Sliced.of_doubles(np.eye(2), arb(0)).widened(arb(0.5))).contains(0.5)


def test_the_other_eigenvalues_allow_for_the_rounding_of_their_matrix():
    values = np.array([0.0, 0.5])
    lifted = least_eigenvalue(np.diag([1, 0.5]), np.array([1, 0.5]), np.eye(2))
    with precision(64):
        assert _set_apart(np.diag(values), values, np.eye(2))[2] < lifted.lower() - 2.0**-50


def test_a_low_rank_is_found_beside_a_multiple_of_the_identity():
    root = np.random.default_rng(0).integers(-3, 4, (70, 3))
    found = low_rank.low_rank(square_of(root * [1, -1, 2] @ root.T + 0.5 * np.eye(70)))
    assert found.multiple == fmpq(1, 2) and found.columns.ncols() == 3
    assert algebra.beside(found.columns, fmpq_mat(root.tolist())).rank() == 3
    assert low_rank.low_rank(square_of(root / 7 @ (root / 7).T)) is None


def test_a_low_rank_is_proved_and_not_only_guessed(monkeypatch):
    """Random columns that are all alike miss the second direction."""
    monkeypatch.setattr(low_rank.random.Random, "choices", lambda _, __, k: [1] * k)
    assert low_rank.low_rank(Square(algebra.diagonal_matrix([1, 2] + [0] * 18))) is None


@pytest.mark.parametrize(("multiple", "factor", "sign"), [(0, 1, 0), (9, -1, -1), (-1, 2, -1)])
def test_definiteness_from_a_few_directions(multiple, factor, sign):
    matrix = np.full((300, 300), factor) + multiple * np.eye(300)
    assert Definiteness(square_of(matrix)).sign() == sign
