"""The paper's Table 4, certified and by the Corollary, and a larger mixture.

python -m benchmarks.renewal
"""

import time
from fractions import Fraction

from benchmarks.common import seconds
from precisecoga import Renewal
from precisecoga.suites.gamma_sums import TABLE_4


def table_4(method):
    start = time.perf_counter()
    values = [
        str(Renewal(weights=weights, scales=scales).evaluate("pmf", n, t=10, method=method))
        for weights, scales, counts in TABLE_4
        for n in counts
    ]
    return values, time.perf_counter() - start


def main():
    (certified, own), (corollary, theirs) = table_4("auto"), table_4("moschopoulos")
    print(f"Table 4: {1e3 * own:.0f} ms; the Corollary {theirs:.0f} s ({theirs / own:,.0f}x)")
    print(f"  same 50 digits: {certified == corollary}")
    mixture = Renewal(weights=["0.1"] * 10, scales=[Fraction(k, 20) for k in range(1, 11)])
    print(f"S = 10, n = 200, t = 55: {seconds(lambda: mixture.pmf(200, t=55)):.2f} s")


if __name__ == "__main__":
    main()
