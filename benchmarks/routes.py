"""The method 'auto' against the better of the series and the contour, on the sweeps' cases.

python -m benchmarks.routes [CASES]

It needs a Unix. A generalized chi-square that is no gamma sum has one route only.
"""

import math
import signal
import statistics
import sys
from functools import partial

import numpy  # noqa: F401  (loaded now, so that no route is timed or interrupted loading it)

from benchmarks.common import seconds
from checks import renewal_sweep, sweep
from checks.sweeping import Draws
from precisecoga import CannotAnswer, GammaSum, GeneralizedChiSquare


def gamma_sum(index):
    y, function, x, digits, _ = sweep.draw(0, index, most_terms=300)
    points = [x * (1 + k / 64) for k in range(30)] if index % 4 == 0 and y.mean() > x > 1 else x
    build = partial(GammaSum, shapes=y.shapes, scales=y.scales)
    if index % 2:
        lists = {"weights": [b / 2 for b in y.scales], "df": [2 * a for a in y.shapes]}
        build = partial(GeneralizedChiSquare, **lists)
    return lambda method: build().evaluate(function, points, min(digits, 100), method=method)


def count(index):
    rng = Draws(0, index)
    process, t, n, _ = renewal_sweep.draw(rng, rng.pick(short=7, long=3))
    n = rng.choice([n, n, 10 ** rng.randint(1, 8)])
    function = rng.choice(["pmf", "cdf", "sf", "logsf", "mean", "ppf"])
    return lambda method: process.evaluate(
        function, "0.1" if function == "ppf" else n, t, method=method
    )


def timed(action, patience):
    """Infinite for a refusal, and for a route that is plainly not the better one."""

    def give_up(*_):
        raise TimeoutError

    signal.signal(signal.SIGALRM, give_up)
    signal.setitimer(signal.ITIMER_REAL, patience)
    try:
        return seconds(action, 3)
    except (CannotAnswer, TimeoutError):
        return math.inf
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)


def main(cases=300):
    for family in (gamma_sum, count):
        ratios = {}
        for index in range(cases):
            evaluate = family(index)
            auto = timed(partial(evaluate, "auto"), 60)
            patience = min(4 * auto + 0.02, 60)
            routes = [timed(partial(evaluate, route), patience) for route in ("series", "contour")]
            ratios[index] = auto / min(auto, *routes) if min(auto, *routes) < math.inf else 1
        worst = sorted(ratios, key=ratios.get)[:-4:-1]
        listed = ", ".join(f"{ratios[index]:.1f} (case {index})" for index in worst)
        print(f"{family.__name__}: median {statistics.median(ratios.values()):.2f}; worst {listed}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
