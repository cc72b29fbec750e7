"""Hunts for faults planted in narrow bands that no shipped suite touches.

python -m benchmarks.planted
"""

import sys
from collections import Counter

from precisecoga import GeneralizedChiSquare
from precisecoga.audit import hunt

# Each takes the weights, df, ncp and the true upper tail.
BANDS = {
    "df": lambda w, k, n, p: any(61 <= own <= 63 for own in k),
    "weight": lambda w, k, n, p: any(7_000 <= abs(own) <= 7_700 for own in w),
    "ncp": lambda w, k, n, p: any(300 <= own <= 330 for own in n),
    "ratio": lambda w, k, n, p: 3_000 <= max(map(abs, w)) / min(map(abs, w)) <= 3_400,
    "value": lambda w, k, n, p: 2e-11 <= p <= 4e-11,
    "remote_value": lambda w, k, n, p: 1e-211 <= p <= 1e-210,
}


def flawless(function, weights, df, ncp, sigma, loc, x):
    q = GeneralizedChiSquare(weights=weights, df=df, ncp=ncp, sigma=sigma, loc=loc)
    return getattr(q.float64, function)(x)


def flawed(weights, df, ncp, x):
    """An exception of its own for each band, so that one hunt can tell them all apart."""
    value = flawless("sf", weights, df, ncp, 0, 0, x)
    for name, is_inside in BANDS.items():
        if is_inside(weights, df, ncp, value):
            raise type(name, (ArithmeticError,), {})
    return value


def main(seeds=10):
    found = Counter()
    for seed in range(seeds):
        failures = hunt(flawed, functions=["sf"], rtol=1e-9, seed=seed).failures
        found.update({failure.row.detail.partition(":")[0] for failure in failures})
    print("; ".join(f"{name}: {found[name]} of {seeds} seeds" for name in BANDS))
    print(hunt(flawless, max_ulps=0.5))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
