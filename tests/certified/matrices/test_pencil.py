"""Residuals on a design in sliced products, against exact fractions."""

import pytest
from flint import arb, fmpq_mat

from precisecoga.certified.matrices import algebra
from precisecoga.certified.matrices.basis import pencil
from precisecoga.certified.matrices.basis.pencil import Operator
from precisecoga.certified.matrices.slices import Sliced, power_of_two
from precisecoga.certified.matrices.square import Square, sliced_rationals
from tests.certified.matrices.test_slices import ZERO, doubles, holds


@pytest.mark.parametrize("bits", [10, 60, 200])
@pytest.mark.parametrize("error", [0, 1])
def test_residuals_on_a_badly_conditioned_design(bits, error):
    design = fmpq_mat([[1, 10**9 + k, (10**9 + k) ** 2] for k in range(8)]) / 3
    fit = design * (design.transpose() * design).solve(design.transpose())
    residual, v = algebra.identity(8) - fit, doubles(7, 8, 2)
    columns = Sliced.of_doubles(v, ZERO).widened(arb(4 * error))
    truth = algebra.matrix_of(v) + fmpq_mat([[error * (-1) ** k] * 2 for k in range(8)])
    for matrix in (algebra.identity(8), algebra.matrix_of(doubles(8, 8, 8))):
        found = Operator(Square(matrix), design).times(columns, power_of_two(-bits))
        assert holds(found, residual * matrix * residual * truth)
        assert error or found.error < power_of_two(2 - bits)


def test_the_radius_of_the_fit_reaches_its_slices(monkeypatch):
    monkeypatch.setattr(pencil, "sliced_rationals", lambda m, _: sliced_rationals(m, arb(1e-99)))
    design = fmpq_mat([[1], [1], [1]]) / 2
    assert holds(pencil._Residual(design)._factors(10)[1], design.transpose() * 4 / 3)
