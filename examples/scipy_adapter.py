"""SciPy's gamma and noncentral chi-square, and its solutions for their parameters.

precisecoga hunt --callable examples/scipy_adapter.py:ncx2 --rtol 1e-9
"""

from fractions import Fraction

from scipy import special, stats


def gamma(function, x, shape, scale):
    return getattr(stats.gamma, function)(x, shape, scale=scale)


def ncx2(function, x, df, ncp):
    return getattr(stats.ncx2, function)(x, df, ncp)


# Solutions for a parameter. Give --functions ncp_for_cdf or df_for_cdf.


def chndtrinc(x, probability, df):
    return special.chndtrinc(x, df, probability)


def chndtridf(x, probability, ncp):
    return special.chndtridf(x, probability, ncp)


def chdtriv(x, probability):
    return special.chdtriv(probability, x)


def ncfdtrinc(x, probability, weights, df, ncp):
    """F(m, n) is below f where chi-square(m) / m - f chi-square(n) / n is below 0."""
    if x or len(weights) != 2 or not weights[0] > 0 > weights[1] or ncp[1]:
        raise NotImplementedError("not an F ratio")
    f = Fraction(-weights[1]) * Fraction(df[1]) / (Fraction(weights[0]) * Fraction(df[0]))
    return special.ncfdtrinc(df[0], df[1], probability, float(f))
