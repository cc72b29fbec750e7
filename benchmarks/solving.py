"""The cost of solving for a parameter, in values of the tail.

python -m benchmarks.solving
"""

import statistics

from benchmarks.common import seconds
from checks.solve_sweep import draw
from precisecoga import CannotAnswer


def costs(count):
    """Against one value of the tail at the solution, to the same digits."""
    ratios = {}
    for case in (draw(0, index) for index in range(count)):
        asked, tail = (case.function, case.x, case.probability), case.function.rpartition("_")[2]
        for digits in (17, 50):
            try:
                root = str(case.distribution().solve(*asked, digits))
            except CannotAnswer:
                continue
            solving = seconds(lambda c=case, a=asked, d=digits: c.distribution().solve(*a, d), 2)
            value = seconds(
                lambda c=case, r=root, t=tail, d=digits: c.distribution(r).evaluate(t, c.x, d), 2
            )
            ratios.setdefault(digits, []).append(solving / value)
    for digits, found in ratios.items():
        median, tenth = statistics.median(found), statistics.quantiles(found, n=10)[-1]
        print(f"{digits} digits: a median of {median:.1f} values; a tenth take over {tenth:.0f}")


if __name__ == "__main__":
    costs(120)
