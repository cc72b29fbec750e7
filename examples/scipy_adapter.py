"""SciPy's gamma and noncentral chi-square.

precisecoga hunt --callable examples/scipy_adapter.py:ncx2 --rtol 1e-9
"""

from scipy import stats


def gamma(function, x, shape, scale):
    return getattr(stats.gamma, function)(x, shape, scale=scale)


def ncx2(function, x, df, ncp):
    return getattr(stats.ncx2, function)(x, df, ncp)
