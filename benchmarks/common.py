"""Timing, and the rival that several benchmarks share."""

import time
from fractions import Fraction

import mpmath


def seconds(action, repeats=1):
    """The best of a few runs."""
    best = float("inf")
    for _ in range(repeats):
        start = time.perf_counter()
        action()
        best = min(best, time.perf_counter() - start)
    return best


def talbot(function, shapes, scales, x):
    """mpmath.invertlaplace at 50 digits."""
    with mpmath.workdps(50):
        terms = [(_real(a), _real(b)) for a, b in zip(shapes, scales, strict=True)]

        def transform(s):
            value = mpmath.fprod((1 + b * s) ** -a for a, b in terms)
            if function == "pdf":
                return value
            return (value if function == "cdf" else 1 - value) / s

        return mpmath.invertlaplace(transform, _real(x), method="talbot")


def _real(text):
    value = Fraction(text)
    return mpmath.mpf(value.numerator) / value.denominator
