"""The generalized chi-square: against the contour on central sums, by terms, and beside rivals.

python -m benchmarks.generalized
"""

import csv
import importlib.util
import statistics
from fractions import Fraction
from functools import partial
from pathlib import Path

from benchmarks.common import DATA, growth, has_r_package, seconds
from precisecoga import GammaSum, GeneralizedChiSquare
from precisecoga.audit import audit_callable
from precisecoga.audit.reports.wording import duration

CASES = DATA / "general.csv"
EXAMPLES = Path(__file__).parent.parent / "examples"


def value(function, x, digits=50, **parameters):
    return GeneralizedChiSquare(**parameters).evaluate(function, x, digits)


def central(function, weights, df, x):
    return GammaSum.weighted_chi_square(weights, df).evaluate(function, x, method="contour")


def hard_cases():
    ours, ratios = [], []
    for row in csv.DictReader(CASES.read_text().splitlines()):
        lists = {name: row[name].split() for name in ("weights", "df", "ncp")}
        sizes = [weight.removeprefix("-") for weight in lists["weights"]]
        mean = GammaSum.weighted_chi_square(sizes, lists["df"]).mean()
        ours.append(
            seconds(partial(value, row["function"], row["x"], sigma=row["sigma"], **lists), 3)
        )
        ratios.append(
            ours[-1] / seconds(partial(central, row["function"], sizes, lists["df"], mean), 3)
        )
    print(
        f"{len(ours)} hard cases: median {duration(statistics.median(ours))}; against "
        f"the central sum's contour at its mean: median {statistics.median(ratios):.1f}x, "
        f"most {max(ratios):.1f}x"
    )


def term_count():
    def spectrum(ncp, count):
        weights = [Fraction((-1) ** (k % 3 == 0), k) for k in range(1, count + 1)]
        return partial(value, "sf", 9, weights=weights, ncp=ncp)

    def ratio(count):
        return partial(value, "sf", 0, weights=[k / count - 0.5001 for k in range(count)])

    growth("signed weights 1/k", partial(spectrum, 0))
    growth("the same, noncentral", partial(spectrum, 1))
    growth("a ratio at 0", ratio)


def float64(function, weights, df, ncp, sigma, x):
    return getattr(
        GeneralizedChiSquare(weights=weights, df=df, ncp=ncp, sigma=sigma).float64, function
    )(x)


def rivals():
    targets = {"our float64": float64}
    if importlib.util.find_spec("gx2"):
        targets["gx2"] = f"{EXAMPLES}/gx2_adapter.py:gx2"
    if has_r_package("mgcv"):
        targets["mgcv"] = f"{EXAMPLES}/peers.R:mgcv"
    for name, target in targets.items():
        report = audit_callable(target, cases=CASES, timeout=30, worst=0)
        digits = [0 if row.finding else row.correct_digits for row in report.details]
        print(
            f"{name}: {report.rows} rows, median {duration(report.seconds)} and "
            f"{statistics.median(digits):.1f} right digits; under 3 on {sum(d < 3 for d in digits)}"
        )


if __name__ == "__main__":
    for benchmark in (hard_cases, term_count, rivals):
        benchmark()
