"""Renewal counts: long horizons against one contour value, flatness, and the paper's Table 4.

python -m benchmarks.renewal
"""

import csv
from fractions import Fraction
from functools import partial

from benchmarks.common import DATA, seconds
from precisecoga import GammaSum, Renewal
from precisecoga.suites.gamma_sums import TABLE_4


def pmf(weights, scales, n, t):
    return Renewal(weights=weights, scales=scales).evaluate("pmf", n, t)


def timed(*case):
    return seconds(partial(pmf, *case), 7)


def span(name, times):
    low, high = min(times), max(times)
    print(f"{name}: {1e3 * low:.1f} to {1e3 * high:.1f} ms ({high / low:.2f}x)")


def main():
    lists = {"shapes": ["1.5", "2.5", "0.7"], "scales": [1, "0.05", "1e-9"]}
    unit = seconds(lambda: GammaSum(**lists).evaluate("sf", 2, method="contour"), 15)
    rows = csv.DictReader((DATA / "renewal_long.csv").read_text().splitlines())
    times = [
        timed(row["weights"].split(), row["scales"].split(), row["n"], row["t"]) for row in rows
    ]
    span("8 long horizons", times)
    print(f"  {min(times) / unit:.1f} to {max(times) / unit:.1f}x a contour of {1e3 * unit:.1f} ms")
    span(
        "t / (smallest scale) from 1e5 to 1e12",
        [timed("0.5", [1, f"1e-{k}"], 20, 10) for k in range(4, 12)],
    )
    mixture = (["0.1", "0.2", "0.7"], ["0.6", "0.3", "0.2"])
    span(
        "n from 1e3 to 1e9",
        [timed(*mixture, 10**k, Fraction(26, 100) * 10**k) for k in range(3, 10)],
    )
    scales = [Fraction(1, k**3) for k in range(1, 51)]
    print(f"50 scales, n = 1e6: {1e3 * timed('0.02', scales, 10**6, 24_000):.0f} ms")
    cases = [(weights, scales, n, 10) for weights, scales, counts in TABLE_4 for n in counts]
    print(f"Table 4: {1e3 * sum(timed(*case) for case in cases):.0f} ms")


if __name__ == "__main__":
    main()
