"""The 100-point grids of the paper's Tables 1 and 2, beside invertlaplace, gx2 and R's coga.

python -m benchmarks.grids
"""

import importlib.util
import statistics
import subprocess
import warnings
from functools import partial
from pathlib import Path

from benchmarks.common import has_r_package, seconds, talbot
from precisecoga import GammaSum
from precisecoga.cases.spacing import bulk
from precisecoga.suites.gamma_sums import TABLE_1, TABLE_2


def ours(function, shapes, scales, points):
    return getattr(GammaSum(shapes=shapes, scales=scales), function)(points, digits=50)


def invertlaplace(function, shapes, scales, points):
    return [talbot(function, shapes, scales, x) for x in points]


def with_gx2(function, shapes, scales, points):
    import gx2

    weights, df = [float(b) / 2 for b in scales], [2 * float(a) for a in shapes]
    with warnings.catch_warnings(action="ignore"):
        return getattr(gx2, function)([*map(float, points)], weights, df, [0] * len(df), 0, 0)


def coga_seconds(function, *lists):
    command = ["Rscript", Path(__file__).with_name("time_coga.R"), function, *map(" ".join, lists)]
    return float(subprocess.check_output(command))


def main():
    grids = [
        (function, shapes, scales, bulk(GammaSum(shapes=shapes, scales=scales)))
        for shapes, scales in TABLE_1 + TABLE_2
        for function in ("pdf", "cdf")
    ]
    timers = {
        "precisecoga": lambda *grid: seconds(partial(ours, *grid), 5),
        "coga": has_r_package("coga") and coga_seconds,
        "gx2": importlib.util.find_spec("gx2")
        and (lambda *grid: seconds(partial(with_gx2, *grid), 2)),
        "invertlaplace": lambda *grid: seconds(partial(invertlaplace, *grid)),
    }
    times = {name: [] for name in timers}
    # Grid by grid, so that a change in the machine's load touches all alike.
    for grid in grids:
        for name, timer in timers.items():
            times[name] += [timer(*grid)] if timer else []
    measured = {name: values for name, values in times.items() if values}
    print(f"{'ms for 100 points':32}" + "".join(f"{name:>15}" for name in measured))
    for index, (function, shapes, scales, _) in enumerate(grids):
        label = f"{function} a={shapes[0]} b={','.join(scales)}"
        print(f"{label:32}" + "".join(f"{1e3 * row[index]:15.1f}" for row in measured.values()))
    for name, values in times.items():
        if not values:
            print(f"{name}: not installed")
            continue
        ratios = [theirs / ours for theirs, ours in zip(values, times["precisecoga"], strict=True)]
        print(
            f"{name}: median {1e3 * statistics.median(values):.1f} ms; ratio to ours: median "
            f"{statistics.median(ratios):.1f}, from {min(ratios):.1f} to {max(ratios):.0f}"
        )


if __name__ == "__main__":
    main()
