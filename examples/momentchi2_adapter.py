"""momentchi2's approximations. They take no df, so a weight is passed once for each degree.

    precisecoga audit --callable examples/momentchi2_adapter.py:lpb4 --suite all \
        --functions cdf --atol 1e-2
"""

import math

import momentchi2
import numpy as np

# lpb4 calls numpy.math, which NumPy 2 removed; without this line every row is an exception.
np.math = math


def check_domain(weights, x, fewest):
    if min(weights) <= 0 or not 0 < x < math.inf:
        raise NotImplementedError("positive weights and x only")
    if len(weights) < fewest:
        raise NotImplementedError(f"at least {fewest} weights")


def hbe(weights, x):
    check_domain(weights, x, fewest=1)
    return momentchi2.hbe(weights, x)


def lpb4(weights, x):
    check_domain(weights, x, fewest=4)
    return momentchi2.lpb4(weights, x)
