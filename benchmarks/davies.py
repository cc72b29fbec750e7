"""Sums of 10 to 1,000 terms, against Davies' C code at an accuracy of 1e-12.

    python -m benchmarks.davies [tails arrays kstest noncentral quantiles round_off digits]

It needs the peers extra. Every time includes building the distribution.
"""

import statistics
import sys
from functools import partial

import numpy as np
from scipy import stats

from benchmarks.common import seconds
from precisecoga import GeneralizedChiSquare

KINDS = ("covariance", "signed", "noncentral")
SIZES = (10, 30, 100, 300, 1000)


def parameters(kind, count):
    rng = np.random.default_rng(count)
    if kind == "signed":
        return {"weights": rng.normal(size=count)}
    if count > 1000:
        weights = rng.uniform(0.1, 2.9, count)
    else:
        sample = rng.normal(size=(2 * count, count))
        weights = np.linalg.eigvalsh(sample.T @ sample / (2 * count))
    return {"weights": weights} | (
        {"ncp": rng.uniform(0, 2, count)} if kind == "noncentral" else {}
    )


def at_deviations(given, deviations):
    law = GeneralizedChiSquare(**given).float64
    return law.mean() + law.std() * deviations


def ours(given, x, function="sf"):
    return getattr(GeneralizedChiSquare(**given).float64, function)(x)


def davies(given, points):
    from fastlmmclib.quadform import qf

    options = {"noncentrality": given.get("ncp"), "lim": 10**7, "acc": 1e-12}
    return np.array([qf(x, given["weights"], **options)[0] for x in np.atleast_1d(points)])


def least_times(*actions):
    """Taken in turns, so that a slow spell of the machine falls on each alike."""
    times = [[seconds(action) for action in actions] for _ in range(7)]
    return map(min, zip(*times, strict=True))


def compare(title, sizes, first, second, counted=SIZES):
    """`first` and `second` turn the parameters into something to time."""
    print(f"{title}: ms / ms (ratio), for {', '.join(KINDS)}")
    ratios = []
    for count in sizes:
        cells = []
        for kind in KINDS:
            top, bottom = least_times(*(side(parameters(kind, count)) for side in (first, second)))
            cells.append(f"{1e3 * top:.2f} / {1e3 * bottom:.2f} ({top / bottom:.1f})")
            if count in counted:
                ratios.append(top / bottom)
        print(f"  {count:>6,}: " + "; ".join(cells))
    print(f"  median {statistics.median(ratios):.1f}, worst {max(ratios):.1f}")


def at(function, deviations):
    return lambda given: partial(function, given, at_deviations(given, deviations))


def tails():
    compare("one tail against Davies", SIZES, at(ours, 3), at(davies, 3), SIZES[:-1])


def arrays():
    grid = np.linspace(-1.5, 6, 100)
    compare("100 points against Davies", (10, 100), at(ours, grid), at(davies, grid))


def kstest():
    for count in (10, 30, 100):
        given = parameters("signed", count)
        draws = GeneralizedChiSquare(**given).rvs(10_000, rng=0)
        cdfs = (partial(ours, given, function="cdf"), lambda x, given=given: 1 - davies(given, x))
        first, second = (seconds(partial(stats.kstest, draws, cdf), 3) for cdf in cdfs)
        print(f"kstest, {count} signed terms: {first:.2f} s, and with Davies {second:.2f} s")


def noncentral():
    for count in (*SIZES, 10_000):
        ratios = []
        for kind in KINDS[:2]:
            central = parameters(kind, count)
            pair = (central | {"ncp": np.linspace(0.1, 2, count)}, central)
            first, second = least_times(*map(at(ours, 3), pair))
            ratios.append(f"{first / second:.1f}")
        print(f"noncentral against central, {count:,} terms: {' and '.join(ratios)}")


def quantiles():
    for p in (0.05, 1e-6):
        compare(
            f"isf({p}) against its tail",
            SIZES[:-1],
            lambda given, p=p: partial(ours, given, p, "isf"),
            lambda given, p=p: partial(ours, given, ours(given, p, "isf")),
        )


def round_off():
    for count in SIZES:
        clean = parameters("covariance", count)
        noisy = {"weights": np.append(clean["weights"], [-3e-17, -2e-16, 1e-16])}
        first, second = least_times(*map(at(ours, 3), (noisy, clean)))
        print(f"three round-off eigenvalues, {count:,} terms: {first / second:.1f} times")


def digits():
    def tail(given, x):
        return GeneralizedChiSquare(**given).sf(x)

    compare("50 digits against a double", SIZES, at(tail, 3), at(ours, 3))


if __name__ == "__main__":
    every = (tails, arrays, kstest, noncentral, quantiles, round_off, digits)
    for benchmark in every:
        if benchmark.__name__ in sys.argv[1:] or not sys.argv[1:]:
            benchmark()
