"""A matrix that stays an array of doubles, against FLINT's exact fractions."""

import numpy as np
import pytest
from flint import arb, fmpq

from precisecoga.certified.matrices import algebra
from precisecoga.certified.matrices.slices import power_of_two
from precisecoga.certified.matrices.square import Square, sliced_rationals, square_of
from tests.certified.matrices.test_slices import doubles, holds


@pytest.mark.parametrize("spread", [0, 60])
def test_an_array_answers_as_its_fractions_do(spread):
    given, columns = doubles(5, 66, 66, spread=spread), algebra.matrix_of(doubles(6, 66, 2)) / 7
    scales = [k % 5 - 2 for k in range(66)]
    units = algebra.diagonal_matrix([fmpq(2) ** scale for scale in scales])
    array, plain = (
        m.with_transpose(1).scaled(fmpq(-1, 3)).plus_diagonal([fmpq(1, 10)] * 66).without([3])
        for m in (square_of(given), Square(algebra.matrix_of(given)))
    )
    assert type(array) is not Square and array.exact == plain.exact
    assert array.principal(range(1, 66)).exact == plain.principal(range(1, 66)).exact
    assert array.times(columns) == plain.times(columns)
    assert array.sum_of_squares() == plain.sum_of_squares()
    assert array.absolute_row_sums() == plain.absolute_row_sums()
    assert np.allclose(np.ldexp(*array.rough(scales)), np.ldexp(*plain.rough(scales)), 1e-15, 0)
    for matrix in (array, plain):
        assert holds(matrix.sliced(scales, power_of_two(-70)), units * plain.exact * units)


def test_an_entry_that_underflows_is_counted():
    matrix = np.zeros((64, 64))
    matrix[0, 1], matrix[1, 0] = 2.0**900, 2.0**-900
    for factor in (fmpq(1), fmpq(-1)):
        found = square_of(matrix).scaled(factor).sliced((), arb(1))
        assert holds(found, algebra.matrix_of(matrix) * factor)


def test_fractions_are_sliced_within_a_tolerance():
    thirds = algebra.matrix_of(doubles(2, 7, 7)) / 3
    found = sliced_rationals(thirds, power_of_two(-70))
    assert holds(found, thirds) and found.error < 2.0**-69
