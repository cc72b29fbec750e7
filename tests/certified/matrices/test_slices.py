"""Sliced products, against FLINT's exact fractions."""

import numpy as np
import pytest
from flint import arb, fmpq, fmpq_mat

from precisecoga import CannotAnswer
from precisecoga.certified.arbs import precision
from precisecoga.certified.matrices import algebra, slices
from precisecoga.certified.matrices.slices import BITS, Sliced, power_of_two

ZERO = arb(0)


def doubles(seed, *shape, spread=0):
    rng = np.random.default_rng(seed)
    return rng.normal(size=shape) * 2.0 ** rng.integers(-spread, spread + 1, shape)


def exactly(sliced):
    found = fmpq_mat(*sliced.shape)
    for k, part in enumerate(sliced.slices):
        assert np.abs(part).max() <= 2 ** (BITS - 1)
        found += fmpq_mat(part.tolist()) * fmpq(2) ** (sliced.exponent - BITS * k)
    return found


def holds(sliced, truth):
    """Whether its error and its norm are bounds."""

    def squared(matrix):
        return sum(entry**2 for entry in matrix.entries())

    error, norm = (bound.upper().fmpq() for bound in (sliced.error, sliced.norm))
    return squared(exactly(sliced) - truth) <= error**2 and squared(truth) <= norm**2


@pytest.mark.parametrize("spread", [0, 40])
def test_sums_and_products_with_no_tolerance_are_exact(spread):
    a, b = doubles(0, 9, 9, spread=spread), doubles(1, 9, 9, spread=spread) / 32
    left, right = Sliced.of_doubles(a, ZERO), Sliced.of_doubles(b, ZERO)
    a, b = algebra.matrix_of(a), algebra.matrix_of(b)
    assert exactly(left.times(right, ZERO)) == a * b and exactly(left.plus(right, -1)) == a - b
    total = left.plus(right).plus(left, -1)
    assert exactly(total.packed()) == b and np.abs(total.packed().slices[0]).max() >= 2**17
    with precision(999):
        diagonal = left.column_products(right, ZERO)
    assert [d.mid().fmpq() for d in diagonal] == [(a.transpose() * b)[k, k] for k in range(9)]


def test_the_longest_sum_of_the_largest_entries_is_exact():
    row = np.full((1, slices.LONGEST_SUM), 1 - 2.0 ** (1 - BITS))
    row[0, 0] -= 2.0 ** (1 - BITS)
    sliced, exact = Sliced.of_doubles(row, ZERO), algebra.matrix_of(row)
    assert exactly(sliced.times(sliced.transpose(), ZERO)) == exact * exact.transpose()


@pytest.mark.parametrize("bits", range(4, 120, 9))
def test_whatever_is_dropped_joins_the_error(bits):
    a, b, tolerance = doubles(2, 7, 7), doubles(3, 7, 7), power_of_two(-bits)
    left, right = Sliced.of_doubles(a, ZERO), Sliced.of_doubles(b, ZERO)
    short, exact = Sliced.of_doubles(a, tolerance), algebra.matrix_of(a)
    product = exact * algebra.matrix_of(b)
    pairs = [
        (short, exact),
        (left.shortened(tolerance), exact),
        (left.times(right, tolerance), product),
        (left.scaled(fmpq(1, 3), tolerance), exact / 3),
    ]
    assert all(holds(found, truth) and found.error < 2 * tolerance for found, truth in pairs)
    with precision(200):
        diagonal = left.transpose().column_products(right, tolerance)
        assert all(ball.contains(arb(product[k, k])) for k, ball in enumerate(diagonal))


def test_errors_are_carried_along():
    one, three = (Sliced.of_doubles(np.array([[x]]), ZERO) for x in (1.0, 3.0))
    two = one.widened(arb(1))
    assert holds(two.times(three, ZERO), six := fmpq_mat([[6]]))
    assert holds(three.times(two, ZERO), six) and holds(two.scaled(fmpq(3), arb(1e-9)), six)
    assert holds(two.plus(three), five := fmpq_mat([[5]])) and holds(three.plus(two), five)


def test_an_entry_that_underflows_is_counted():
    row = np.array([[2.0**900, 2.0**-900]])
    assert holds(Sliced.of_doubles(row, ZERO), algebra.matrix_of(row))


def test_a_blas_that_rounds_is_noticed(monkeypatch):
    monkeypatch.setattr(slices, "_product", lambda a, b: (a @ b).astype(np.float32))
    sliced = Sliced.of_doubles(doubles(4, 9, 9), ZERO)
    with pytest.raises(CannotAnswer, match="BLAS"):
        sliced.times(sliced, ZERO)


def test_multiples_of_a_slice_do_not_wrap():
    large, small = doubles(7, 9, 9), doubles(8, 9, 9) / 2**25
    left, right = Sliced.of_doubles(large, ZERO), Sliced.of_doubles(small, ZERO)
    exact = algebra.matrix_of(large)
    assert exactly(left.plus(right)) == exact + algebra.matrix_of(small)
    assert holds(left.scaled(fmpq(10**6 - 1), arb(1e-30)), exact * (10**6 - 1))
