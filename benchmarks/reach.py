"""Cost across the parameter space: hard cases, wide scales, many terms and quantiles.

python -m benchmarks.reach
"""

import csv
import statistics
import time
from fractions import Fraction
from functools import partial

import mpmath

from benchmarks.common import DATA, growth, seconds, talbot
from precisecoga import GammaSum, GeneralizedChiSquare

CASES = DATA / "cases.csv"


def value(function, shapes, scales, x, digits=50):
    return GammaSum(shapes=shapes, scales=scales).evaluate(function, x, digits)


def hard_cases():
    rows = list(csv.DictReader(CASES.read_text().splitlines()))
    cases = [(r["function"], r["shapes"].split(), r["scales"].split(), r["x"]) for r in rows]
    ours = seconds(lambda: [value(*case) for case in cases])
    start = time.perf_counter()
    rivals = [talbot(*case) for case in cases]
    theirs = time.perf_counter() - start
    right = sum(
        abs(got / mpmath.mpf(row["expected"]) - 1) < 1e-10
        for got, row in zip(rivals, rows, strict=True)
    )
    print(
        f"{len(rows)} hard cases: {ours:.2f} s; invertlaplace {theirs:.2f} s ({theirs / ours:.1f}x)"
    )
    print(f"  invertlaplace has 10 right digits on {right} of them")


def scale_ratio():
    for function in ("pdf", "cdf", "sf"):
        near, far = (
            seconds(partial(value, function, ["1.5", "2.5", "0.7"], [1, "0.05", small], "2"), 9)
            for small in ("1e-3", "1e-12")
        )
        print(
            f"{function}, ratio 1e3 to 1e12: "
            f"{1e3 * near:.1f} to {1e3 * far:.1f} ms ({far / near:.2f}x)"
        )


def term_count():
    spectra = {
        "1/k^2": lambda k, n: 1 / k**2,
        "1/k": lambda k, n: 1 / k,
        "even in [1, 2]": lambda k, n: 1 + k / n,
    }

    def action(spectrum, count):
        scales = [spectrum(k, count) for k in range(1, count + 1)]
        return partial(value, "sf", "0.5", scales, 0.51 * sum(scales))

    for name, spectrum in spectra.items():
        growth(f"scales {name}", partial(action, spectrum))


def doubles():
    grid = [k / 8 for k in range(1, 101)]
    calls = {
        "a 100-point grid": (GammaSum(shapes=2, scales=[0.4, 0.3, 0.2]), "cdf", grid),
        "a contour": (GammaSum(shapes=[1.5, 2.5, 0.7], scales=[1, 0.05, 1e-9]), "sf", 2.0),
        "a quantile": (GammaSum(shapes=[1.5, 2.5, 0.7], scales=[1, 0.05, 1e-9]), "isf", 1e-6),
        "signed weights": (
            GeneralizedChiSquare(weights=[7, -3], df=[6, 2], ncp=[6, 2]),
            "sf",
            40.0,
        ),
    }
    for name, (law, function, x) in calls.items():
        long, short = (
            seconds(partial(getattr(kind, function), x), 9) for kind in (law, law.float64)
        )
        print(f"float64, {name}: {1e3 * short:.1f} ms, {long / short:.1f}x faster than 50 digits")


def quantiles():
    settings = {
        "ordinary": ([2, 2, 2], ["0.4", "0.3", "0.2"]),
        "long series": ([20, 20, 20], [4, 3, "0.2"]),
        "wide scales": ([2, "0.5", 3], [1, "1e-6", "1e-12"]),
        "tiny shapes": (["0.003", "1e-6"], [1, 3]),
        "large shapes": ([10**9, 10**5], [1, 3]),
        "mixed shapes": (["1e-10", 10**9], [1, "1e-15"]),
        "300 terms": ("0.5", [Fraction(1, k * k) for k in range(1, 301)]),
    }
    levels = [("ppf", p) for p in ("1e-1000", "1e-6", "0.05", "0.5", "0.95")]
    levels += [("isf", p) for p in ("1e-12", "1e-1000")]
    for name, parameters in settings.items():
        ratios = []
        for function, p in levels:
            x = str(value(function, *parameters, p))
            tail = partial(value, "cdf" if function == "ppf" else "sf", *parameters, x)
            ratios.append(seconds(partial(value, function, *parameters, p), 5) / seconds(tail, 5))
        print(
            f"quantile / tail there, {name}: "
            f"median {statistics.median(ratios):.1f}, most {max(ratios):.1f}"
        )


def thousand_digits():
    for name, small in (("ordinary", "0.3"), ("scales 1e15 apart", "1e-15")):
        took = seconds(partial(value, "cdf", ["0.2", 2, "1.5"], [4, 1, small], "3.5", 1000))
        print(f"1,000 digits, {name}: {took:.2f} s")


if __name__ == "__main__":
    for benchmark in (hard_cases, scale_ratio, term_count, doubles, quantiles, thousand_digits):
        benchmark()
