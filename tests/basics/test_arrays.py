"""A masked entry stays masked, or its array is refused."""

import math

import numpy as np
import pytest

from precisecoga import (
    CannotAnswer,
    GammaSum,
    GeneralizedChiSquare,
    QuadraticForm,
    QuadraticFormRatio,
    Renewal,
    certify,
)

Y, POISSON = GammaSum(shapes=1, scales=1), Renewal(weights=1, scales=1)
# The hidden entry would be invalid as a probability, a count or a time.
DATA = np.ma.array([0.25, -7.5, 0.5], mask=[False, True, False])


@pytest.mark.parametrize(
    ("ask", "truth"),
    [
        (Y.sf, lambda x: math.exp(-x)),
        (Y.isf, lambda x: -math.log(x)),
        (Y.float64.sf, lambda x: math.exp(-x)),
        (lambda x: Y.evaluate("logpdf", x), lambda x: -x),
        (lambda x: Y.probability(0, x), lambda x: -math.expm1(-x)),
        (lambda x: Y.interval(x)[1], lambda x: -math.log((1 - x) / 2)),
        (lambda x: Y.float64.interval(x)[1], lambda x: -math.log((1 - x) / 2)),
        (lambda x: POISSON.pmf(0, x), lambda x: math.exp(-x)),
        (POISSON.float64.mean, lambda x: x),
        (lambda x: Y.solve("shape_for_sf", x, np.exp(-x)), lambda _: 1),
        (lambda x: certify(lambda: 2 * Y.ball.logpdf(x)), lambda x: -2 * x),
        (lambda x: Y.sf([x, x])[1], lambda x: math.exp(-x)),
        (lambda x: Y.float64.sf(list(x)), lambda x: math.exp(-x)),
    ],
)
def test_a_masked_entry_stays_masked(ask, truth):
    found = ask(DATA)
    assert found.mask.tolist() == [False, True, False]
    assert [*map(float, found.compressed())] == pytest.approx([truth(0.25), truth(0.5)], 1e-14)


def test_masks_are_broadcast():
    found = POISSON.float64.pmf(np.ma.array([[0], [1]], mask=[[False], [True]]), DATA)
    assert found.mask.tolist() == [[False, True, False], [True] * 3]
    assert Y.cdf(np.ma.masked) is Y.float64.cdf(np.ma.masked) is np.ma.masked


def test_a_likelihood_leaves_out_the_masked_data():
    assert str(certify(lambda: Y.ball.logpdf(DATA).sum())) == "-0.75"
    with pytest.raises(CannotAnswer, match="masked"):
        certify(lambda: np.asarray(Y.ball.logpdf(DATA)).sum())
    with pytest.raises(TypeError, match="masked"):
        certify(lambda: np.multiply(Y.ball.pdf(1), np.ma.array([1, 2], mask=[0, 1])))


MATRIX = np.ma.array(np.eye(2), mask=[[0, 0], [0, 1]])
LARGE = np.ma.masked_equal(np.diag(np.arange(1.0, 301)), 7)
ENTRIES = np.ma.array([1.0, 2.0], mask=[0, 1])


@pytest.mark.parametrize(
    "build",
    [
        lambda: GammaSum(shapes=ENTRIES, scales=1),
        lambda: GeneralizedChiSquare(weights=ENTRIES),
        lambda: QuadraticForm(matrix=MATRIX),
        lambda: QuadraticForm(matrix=list(MATRIX)),
        lambda: QuadraticForm(matrix=LARGE),
        lambda: QuadraticForm(matrix=np.eye(2), covariance=MATRIX),
        lambda: QuadraticForm(matrix=np.eye(2), mean=ENTRIES),
        lambda: QuadraticFormRatio(numerator=np.eye(2), design=ENTRIES[:, None]),
    ],
)
def test_a_masked_parameter_is_refused(build):
    with pytest.raises(ValueError, match="masked"):
        build()
