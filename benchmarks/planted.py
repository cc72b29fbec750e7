"""Hunts for planted faults: narrow bands that no suite touches, and a small beside a gross one.

python -m benchmarks.planted [bands pairs]
"""

import math
import sys
from collections import Counter

from precisecoga import GammaSum, GeneralizedChiSquare
from precisecoga.audit import hunt

# Each takes the weights, df, ncp and the true upper tail.
BANDS = {
    "df": lambda w, k, n, p: any(61 <= df <= 63 for df in k),
    "weight": lambda w, k, n, p: any(7_000 <= abs(weight) <= 7_700 for weight in w),
    "ncp": lambda w, k, n, p: any(300 <= ncp <= 330 for ncp in n),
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


def gamma(function, x, shape, scale):
    return getattr(GammaSum(shapes=shape, scales=scale).float64, function)(x)


# A small and a gross fault: each a function, a factor, and where it holds for (x, shape, scale, p).
PAIRS = [
    (("pdf", 1 + 1e-6, lambda *_: True), ("cdf", 0.5, lambda x, a, b, p: 20 < a < 200)),
    (("sf", 1 + 2e-9, lambda *_: True), ("sf", 1.5, lambda x, a, b, p: 1e-40 < p < 1e-20)),
    (("cdf", 1 - 1e-8, lambda *_: True), ("cdf", 0.5, lambda x, a, b, p: 40 < a < 60)),
    (("sf", 1 - 1e-7, lambda x, a, b, p: a < 1), ("sf", 0.0, lambda x, a, b, p: 0 < p < 1e-200)),
    (("pdf", 1 + 1e-5, lambda x, a, b, p: b > 100), ("pdf", 3.0, lambda x, a, b, p: a > 2000)),
    (("cdf", 1 - 1e-4, lambda x, a, b, p: a > 10), ("sf", math.nan, lambda x, a, b, p: b < 1e-4)),
    (("sf", 1 - 1e-3, lambda *_: True), ("sf", 0.7, lambda x, a, b, p: 3 < a < 5)),
    (("pdf", 1 - 3e-8, lambda *_: True), ("pdf", -1.0, lambda x, a, b, p: a < 0.02)),
    (("cdf", 1 - 1e-6, lambda x, a, b, p: p < 1e-10), ("cdf", 0.1, lambda x, a, b, p: b > 1e5)),
    (("sf", 1 - 5e-9, lambda x, a, b, p: 5 < a < 9), ("pdf", 2.0, lambda x, a, b, p: 7 < b < 12)),
]


def shows_both(pair, seed, budget=2000):
    def planted(function, x, shape, scale):
        value = float(gamma(function, x, shape, scale))
        for name, factor, holds in reversed(pair):
            if name == function and holds(x, shape, scale, value):
                return value * factor
        return value

    rows = [failure.row for failure in hunt(planted, rtol=1e-9, seed=seed, budget=budget).failures]
    return all(
        any(row.function == name and _is_off_by(row, abs(factor - 1)) for row in rows)
        for name, factor, _ in pair
    ), len(rows)


def _is_off_by(row, error):
    if math.isnan(error):
        return row.finding == "nan"
    return math.isclose(row.relative_error or 0, error, rel_tol=0.01)


def bands(seeds):
    found = Counter()
    for seed in range(seeds):
        failures = hunt(flawed, functions=["sf"], rtol=1e-9, seed=seed).failures
        found.update({failure.row.detail.partition(":")[0] for failure in failures})
    print("; ".join(f"{name}: {found[name]} of {seeds} seeds" for name in BANDS))
    print(hunt(flawless, max_ulps=0.5))


def pairs(seeds):
    for number, pair in enumerate(PAIRS, 1):
        shown, kinds = zip(*(shows_both(pair, seed) for seed in range(seeds)), strict=True)
        print(f"pair {number}: both on {sum(shown)} of {seeds} seeds; kinds {kinds}", flush=True)


if __name__ == "__main__":
    for benchmark in (bands, pairs):
        if benchmark.__name__ in sys.argv[1:] or not sys.argv[1:]:
            benchmark(10)
