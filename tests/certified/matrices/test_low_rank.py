"""Large forms of low rank, with a mean or a linear term."""

import math
from contextlib import nullcontext
from fractions import Fraction

import numpy as np
import pytest

from checks.route_sweep import only_the_basis
from precisecoga import GeneralizedChiSquare, QuadraticForm, QuadraticFormRatio

ORDER = 400


def text(distribution, function, x, digits=20):
    return str(distribution.evaluate(function, x, digits))


def test_the_power_of_a_kernel_test():
    genes = np.random.default_rng(0).binomial(2, 0.05, (ORDER, 10))
    weights, mean = np.linspace(0.3, 1, 10), genes[:, 0] / 4
    form = QuadraticForm(matrix=genes * weights @ genes.T, design=np.ones(ORDER), mean=mean)
    # The same statistic in the ten scores, which the exact route takes.
    centred = genes.astype(object) - genes.sum(axis=0).astype(object) * Fraction(1, ORDER)
    covariance = centred.T @ centred
    scores = QuadraticForm(
        matrix=np.diag(weights), covariance=covariance, mean=covariance[:, 0] / 4
    )
    assert text(form, "sf", 700, 10) == text(scores, "sf", 700, 10) == "0.005284127073"


@pytest.mark.parametrize("by_the_basis", [False, True])
def test_a_value_at_risk_with_three_factors(by_the_basis):
    order = 60 if by_the_basis else ORDER
    loadings = np.random.default_rng(0).integers(-9, 10, (order, 3))
    gamma = np.linspace(-1, 0.5, order)
    inner = loadings.T.astype(object) * [*map(Fraction, gamma)] @ loadings.astype(object)
    expected = text(QuadraticForm(matrix=inner, linear=loadings.sum(axis=0)), "ppf", "0.01")
    with only_the_basis(250) if by_the_basis else nullcontext():
        form = QuadraticForm(matrix=np.diag(gamma), linear=1, covariance=loadings @ loadings.T)
        assert text(form, "ppf", "0.01") == expected


def test_a_matrix_of_ones_is_one_chi_square_at_any_order():
    form = QuadraticForm(matrix=np.ones((2500, 2500)), mean="0.1")
    assert form.sf(1500) == GeneralizedChiSquare(weights=[2500], ncp=[25]).sf(1500)
    assert form.reduction().df == (1,) and form.support() == (0, math.inf)


def test_a_noncentral_analysis_of_variance():
    between = np.kron(np.eye(4), np.ones((64, 64))) / 64 - 1 / 256
    within, mean = np.eye(256) - 1 / 256 - between, np.repeat([0, 0, 0.25, 0.25], 64)
    ratio = QuadraticFormRatio(numerator=between, denominator=within, mean=mean)
    expected = GeneralizedChiSquare(weights=[1, "-0.03"], df=[3, 252], ncp=[4, 0])
    assert ratio.sf("0.03") == expected.sf(0)
