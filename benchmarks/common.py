"""Timing, and the rival that several benchmarks share."""

import shutil
import subprocess
import time
import tracemalloc
from fractions import Fraction
from pathlib import Path

import mpmath

DATA = Path(__file__).parent.parent / "tests" / "data"


def seconds(action, repeats=1):
    """The best of a few runs."""
    best = float("inf")
    for _ in range(repeats):
        start = time.perf_counter()
        action()
        best = min(best, time.perf_counter() - start)
    return best


def has_r_package(name):
    probe = ["Rscript", "-e", f"library({name})"]
    return shutil.which("Rscript") and not subprocess.run(probe, capture_output=True).returncode


def growth(name, action_for):
    """How time and the Python heap grow from 100 to 10,000 terms."""
    costs = []
    for count in (100, 1000, 10_000):
        action = action_for(count)
        took = seconds(action, 3)
        tracemalloc.start()
        action()
        costs.append((took, tracemalloc.get_traced_memory()[1]))
        tracemalloc.stop()
    times, sizes = zip(*costs, strict=True)
    print(
        f"{name}, 100 / 1,000 / 10,000 terms: "
        + " / ".join(f"{1e3 * took:.0f}" for took in times)
        + f" ms ({times[1] / times[0]:.1f}x, {times[2] / times[1]:.1f}x); "
        + f"peak Python heap {sizes[1] / sizes[0]:.1f}x, {sizes[2] / sizes[1]:.1f}x"
    )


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
