"""Large matrices whose eigenvalues have a closed form."""

import mpmath
import numpy as np


def durbin_watson(count):
    """Its numerator, and the eigenvalues of that about a mean."""
    steps = np.diff(np.eye(count), axis=0)
    with mpmath.workdps(80):
        halves = [mpmath.sinpi(mpmath.mpf(k) / (2 * count)) for k in range(1, count)]
        return steps.T @ steps, [4 * half**2 for half in halves]


def kpss(count):
    """The sum of squared partial sums, and its eigenvalues about a mean."""
    sums = np.tril(np.ones((count, count)))
    with mpmath.workdps(80):
        return sums.T @ sums, [1 / value for value in durbin_watson(count)[1]]
