"""A product of matrices that is not symmetric has other eigenvalues than its symmetric part."""

import mpmath
import numpy as np
import pandas as pd
import pytest

from precisecoga import GeneralizedChiSquare, QuadraticForm
from tests.support import cli

PRODUCT = [[1, 0.5], [2, 4]]


@pytest.mark.parametrize("kind", [list, np.array, pd.DataFrame, mpmath.matrix])
def test_a_matrix_in_place_of_weights(kind):
    with pytest.raises(ValueError, match=r"not symmetric.*matrix=A and covariance=S"):
        GeneralizedChiSquare(weights=kind(PRODUCT))
    with pytest.raises(ValueError, match="takes the matrix itself"):
        GeneralizedChiSquare(weights=kind([[1, 0.5], [0.5 + 1e-15, 4]]))


def test_the_advice_leads_to_the_eigenvalues_of_the_product():
    form = QuadraticForm(matrix=np.diag([1, 4]), covariance=[[1, 0.5], [0.5, 1]])
    assert str(form.evaluate("sf", 40, 11)) == "0.0025315722952"


@pytest.mark.parametrize("dtype", [np.complex128, np.complex64])
def test_complex_weights_are_taken_only_if_real(dtype):
    assert GeneralizedChiSquare(weights=np.array([1, 2], dtype=dtype)).weights == (1, 2)
    with pytest.raises(ValueError, match=r"weights\[1\] must be real.*covariance=S"):
        GeneralizedChiSquare(weights=np.array([1, 2 + 1e-17j], dtype=dtype))


def test_the_commands_advise_on_a_product_of_matrices(folder):
    np.savetxt("product.txt", PRODUCT)
    np.save("complex.npy", [1, 1j])
    for weights in ("[[1,0.5],[2,4]]", "@product.txt", "@complex.npy"):
        assert "--matrix and --covariance" in cli("table", "--weights", weights).stderr
    note = "only its symmetric part counts"
    assert note in cli("table", "--matrix", "@product.txt", "--x", 40, "-o", "t.csv").stderr
    assert note in cli("table", "--cases", "t.csv").stderr
    assert note in " ".join(cli("audit", "t.csv").stdout.split())
    assert not cli("table", "--matrix", "1,1/3;0.333333333,4", "--x", 40).stderr
