"""Hunts for planted faults: in narrow bands, at special places, in matrices, in pairs and alone.

python -m checks.planted [bands places matrices pairs twins singles]
"""

import math
import sys
from collections import Counter

import numpy as np

from checks.names import FUNCTIONS
from precisecoga import GammaSum, GeneralizedChiSquare, QuadraticForm, QuadraticFormRatio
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
    _raise_for(BANDS, weights, df, ncp, value)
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


def chi_square(function, x, df, ncp):
    return float(flawless(function, 1, df, ncp, 0, 0, x))


def _is_power_of_two(value):
    return math.frexp(value)[0] == 0.5


# Each takes x, df and ncp.
PLACES = {
    "largest": lambda x, k, n: x == sys.float_info.max,
    "past_1e100": lambda x, k, n: 1e100 < x < math.inf,
    "past_5e4": lambda x, k, n: 5e4 < x < math.inf and x > 50 * (k + n),
    "subnormal": lambda x, k, n: 0 < x <= sys.float_info.min,
    "infinite": lambda x, k, n: x == math.inf,
    "at_df": lambda x, k, n: x == k,
    "at_the_mean": lambda x, k, n: n > 0 and x == k + n,
    "at_df_plus_2": lambda x, k, n: x == k + 2,
    "below_df": lambda x, k, n: x == math.nextafter(k, 0),
    "power_of_two": lambda x, k, n: x > 2 and _is_power_of_two(x) and k % 1 > 0,
    "half_whole_df": lambda x, k, n: k > 2 and k % 1 == 0.5,
    "beside_a_whole_df": lambda x, k, n: k % 1 > 0 and math.nextafter(k, 0) % 1 == 0,
}


def _raise_for(faults, *given):
    for name, holds in faults.items():
        if holds(*given):
            raise type(name, (ArithmeticError,), {})


def misplaced(function, x, df, ncp):
    _raise_for(PLACES, x, df, ncp)
    return chi_square(function, x, df, ncp)


def _has_repeats(matrix):
    values = np.linalg.eigvalsh(matrix)
    return any(np.isclose(values[1:], values[:-1], atol=0) & (abs(values[1:]) > 1e-9))


def _spread(matrix):
    sizes = [abs(entry) for entry in np.diag(matrix) if entry] or [1]
    return max(sizes) / min(sizes)


# Each takes the matrix, the mean and the covariance.
MATRIX_FAULTS = {
    "badly_scaled": lambda a, m, s: _spread(s) > 1e8,
    "singular": lambda a, m, s: np.linalg.matrix_rank(s) < len(s),
    "repeated": lambda a, m, s: _has_repeats(a),
    "large_mean": lambda a, m, s: max(map(abs, m)) > 100,
}


def form(function, x, matrix, mean, covariance, design=None):
    law = QuadraticForm(matrix=matrix, mean=mean, covariance=covariance, design=design)
    return getattr(law.float64, function)(x)


def flawed_form(x, matrix, mean, covariance):
    _raise_for(MATRIX_FAULTS, matrix, mean, covariance)
    return form("sf", x, matrix, mean, covariance)


def ratio(function, x, numerator, denominator, mean, covariance):
    given = {"denominator": denominator, "mean": mean, "covariance": covariance}
    return getattr(QuadraticFormRatio(numerator=numerator, **given).float64, function)(x)


def flawed_regression(x, numerator, design):
    _raise_for({"two_regressors": lambda: len(design[0]) > 1})
    return QuadraticFormRatio(numerator=numerator, design=design).float64.cdf(x)


def with_factors(faults):
    """An upper tail with factors that hold for some (x, df, ncp, p)."""

    def planted(x, df, ncp):
        value = chi_square("sf", x, df, ncp)
        return next((value * f for f, holds in faults if holds(x, df, ncp, value)), value)

    return planted


# Two unrelated faults of like size.
TWINS = [
    [(0.95, lambda x, k, n, p: k < 0.1), (0.5, lambda x, k, n, p: k > 3000)],
    [(0.5, lambda x, k, n, p: 0 < n < 0.01), (0.7, lambda x, k, n, p: n > 1e4)],
    [(0.8, lambda x, k, n, p: k > 500), (0.6, lambda x, k, n, p: p < 1e-100)],
    [(1 - 1e-6, lambda x, k, n, p: k < 0.3), (1 - 3e-6, lambda x, k, n, p: k > 100)],
    [(0.9, lambda x, k, n, p: x == k + 2), (0.5, lambda x, k, n, p: n > 1000)],
]
SINGLES = {
    "df above 100": with_factors([(0.5, lambda x, k, n, p: k > 100)]),
    "any ncp": with_factors([(0.9, lambda x, k, n, p: n > 0)]),
    "df not whole": with_factors([(1 - 1e-6, lambda x, k, n, p: k % 1)]),
    "0 below 1e-100": with_factors([(0.0, lambda x, k, n, p: p < 1e-100)]),
    "1 past 5e4": lambda x, df, ncp: 1.0 if x > 5e4 else chi_square("sf", x, df, ncp),
    "1 - cdf": lambda x, df, ncp: 1 - chi_square("cdf", x, df, ncp),
}


def named_faults(target, seed, **options):
    failures = hunt(target, rtol=1e-9, seed=seed, **options).failures
    return {failure.row.detail.partition(":")[0] for failure in failures}


def _count(names, seeds, target, **options):
    found = Counter(name for seed in range(seeds) for name in named_faults(target, seed, **options))
    print("; ".join(f"{name}: {found[name]} of {seeds} seeds" for name in names), flush=True)


def bands(seeds):
    _count(BANDS, seeds, flawed, functions=["sf"])
    print(hunt(flawless, max_ulps=0.5))


def places(seeds):
    _count(PLACES, seeds, misplaced, functions=["sf"], budget=1000)
    print(hunt(chi_square, functions=FUNCTIONS[:8], max_ulps=0.5, budget=1000))


def matrices(seeds):
    _count(MATRIX_FAULTS, seeds, flawed_form, functions=["sf"], budget=1000)
    _count(["two_regressors"], seeds, flawed_regression, functions=["cdf"], budget=200)
    for target in (form, ratio):
        print(hunt(target, max_ulps=0.5, budget=500))


def pairs(seeds):
    for number, pair in enumerate(PAIRS, 1):
        shown, kinds = zip(*(shows_both(pair, seed) for seed in range(seeds)), strict=True)
        print(f"pair {number}: both on {sum(shown)} of {seeds} seeds; kinds {kinds}", flush=True)


def kinds_of(target, seed, budget=1000):
    return hunt(target, functions=["sf"], rtol=1e-9, seed=seed, budget=budget).failures


def tells_apart(faults, seed, budget=1000):
    rows = [failure.row for failure in kinds_of(with_factors(faults), seed, budget)]
    return all(any(_is_off_by(row, 1 - factor) for row in rows) for factor, _ in faults), len(rows)


def twins(seeds):
    for number, faults in enumerate(TWINS, 1):
        shown, kinds = zip(*(tells_apart(faults, seed) for seed in range(seeds)), strict=True)
        print(f"twins {number}: both on {sum(shown)} of {seeds} seeds; kinds {kinds}", flush=True)


def singles(seeds):
    for name, target in SINGLES.items():
        print(f"{name}: kinds {[len(kinds_of(target, seed)) for seed in range(seeds)]}", flush=True)


if __name__ == "__main__":
    for benchmark in (bands, places, matrices, pairs, twins, singles):
        if benchmark.__name__ in sys.argv[1:] or not sys.argv[1:]:
            benchmark(10)
