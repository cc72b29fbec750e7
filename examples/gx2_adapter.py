"""gx2 with its default method, which documents whole degrees of freedom.

precisecoga audit --callable examples/gx2_adapter.py:gx2 --suite all --rtol 1e-6 --atol 1e-10
"""

import math

import gx2 as library


def gx2(function, weights, df, ncp, sigma, loc, x):
    if function not in ("pdf", "cdf", "sf"):
        raise NotImplementedError("only pdf, cdf and sf")
    if not all(k >= 1 and k.is_integer() for k in df):
        raise NotImplementedError("whole df only")
    if not math.isfinite(x):
        raise NotImplementedError("finite x only")
    if function == "pdf":
        return library.pdf(x, weights, df, ncp, sigma, loc)
    side = "lower" if function == "cdf" else "upper"
    return library.cdf(x, weights, df, ncp, sigma, loc, side=side)
