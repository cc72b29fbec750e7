"""A fault that is planted in the slices must end in a refusal, and never in a value."""

import numpy as np
import pytest

from checks.route_sweep import only_the_basis
from precisecoga import CannotAnswer, QuadraticForm, QuadraticFormRatio
from precisecoga.certified.matrices import slices, square
from precisecoga.certified.matrices.slices import Sliced

ORDER = 100
A = np.random.default_rng(0).standard_normal((ORDER, ORDER))
ROOT = np.random.default_rng(1).standard_normal((ORDER, 2 * ORDER))
TREND = np.c_[np.ones(ORDER), np.arange(ORDER)]
QUESTIONS = {
    "a matrix": lambda: QuadraticForm(matrix=A),
    "a design": lambda: QuadraticForm(matrix=A, design=TREND),
    "a covariance": lambda: QuadraticForm(matrix=np.eye(ORDER), covariance=ROOT @ ROOT.T / 900),
    "a denominator": lambda: QuadraticFormRatio(numerator=np.eye(ORDER), denominator=ROOT @ ROOT.T),
}


@pytest.mark.parametrize("name", QUESTIONS)
def test_slices_that_miss_one_entry_by_a_little_are_refused(name, monkeypatch):
    right = square.DoubleSquare.sliced

    def sliced(matrix, scales, tolerance):
        found = right(matrix, scales, tolerance)
        slip = np.zeros(found.shape)
        slip[3, 5] = slip[5, 3] = float(found.norm) * 2.0**-60
        return found.plus(Sliced.of_doubles(slip, tolerance))

    monkeypatch.setattr(square.DoubleSquare, "sliced", sliced)
    with only_the_basis(30), pytest.raises(CannotAnswer, match="failed its check"):
        QUESTIONS[name]().evaluate("cdf", 0.01 if name == "a denominator" else 10, 15)


def test_integers_that_wrap_are_refused(monkeypatch):
    def as_numpy_1_did(part, factor):
        return part * np.int32(factor)

    monkeypatch.setattr(slices, "_multiple", as_numpy_1_did)
    with only_the_basis(250), pytest.raises(CannotAnswer, match="failed its check"):
        QuadraticForm(matrix=A).evaluate("cdf", 10, 15)


def test_the_test_of_a_covariance_is_checked_too(monkeypatch):
    right = square.DoubleSquare.sliced
    monkeypatch.setattr(square.DoubleSquare, "sliced", lambda *given: right(*given).mid(1))
    with only_the_basis(), pytest.raises(CannotAnswer, match="failed its check"):
        QuadraticForm(matrix=A, covariance=ROOT[:, :30] @ ROOT[:, :30].T)


def test_a_wrong_diagonal_is_refused(monkeypatch):
    right = Sliced.column_products
    monkeypatch.setattr(Sliced, "column_products", lambda *a: [d + 2**-30 for d in right(*a)])
    with only_the_basis(30), pytest.raises(CannotAnswer, match="failed its check"):
        QuadraticForm(matrix=A).evaluate("cdf", 10, 15)
