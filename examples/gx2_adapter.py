"""gx2, with its default method and with the one that it documents for far tails.

precisecoga audit --callable examples/gx2_adapter.py:gx2 --suite all --rtol 1e-6 --atol 1e-10
"""

import math

import gx2 as library


def gx2(function, weights, df, ncp, sigma, loc, x, method="auto"):
    if function not in ("pdf", "cdf", "sf"):
        raise NotImplementedError("only pdf, cdf and sf")
    if not math.isfinite(x):
        raise NotImplementedError("finite x only")
    if function == "pdf":
        return library.pdf(x, weights, df, ncp, sigma, loc, method=method)
    side = "lower" if function == "cdf" else "upper"
    return library.cdf(x, weights, df, ncp, sigma, loc, side=side, method=method)


def gx2_tail(weights, df, ncp, sigma, loc, x):
    if max(weights) <= 0 and not sigma:
        raise NotImplementedError("an infinite upper tail only")
    value = float(gx2("sf", weights, df, ncp, sigma, loc, x, method="tail"))
    return 10**value if value < 0 else value  # below 1e-308 it gives the logarithm
