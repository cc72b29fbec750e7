"""momentchi2's approximations, which take one weight for each degree of freedom.

    precisecoga audit --callable examples/momentchi2_adapter.py:lpb4 --suite all \
        --functions cdf --atol 1e-2
"""

import math

import momentchi2
import numpy as np

# lpb4 calls numpy.math, which NumPy 2 removed; without this line every row is an exception.
np.math = math

MOST_WEIGHTS = 1000


def weights_of(shapes, scales, x, fewest=1):
    df = [2 * shape for shape in shapes]
    is_whole = all(k.is_integer() for k in df)
    if not (is_whole and fewest <= sum(df) <= MOST_WEIGHTS and 0 < x < float("inf")):
        raise NotImplementedError
    return [scale / 2 for scale, k in zip(scales, df, strict=True) for _ in range(int(k))]


def hbe(shapes, scales, x):
    return momentchi2.hbe(weights_of(shapes, scales, x), x)


def lpb4(shapes, scales, x):
    return momentchi2.lpb4(weights_of(shapes, scales, x, fewest=4), x)
