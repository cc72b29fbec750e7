"""Long tables and audits: memory against rows, and two jobs against one. It needs a Unix.

python -m benchmarks.large_runs
"""

import compileall
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import precisecoga

# The command, which then reports what its own process used, without its workers.
MEASURED = """
import atexit, resource, sys
from precisecoga.cli import main
used = lambda: resource.getrusage(resource.RUSAGE_SELF)
atexit.register(lambda: print(used().ru_utime + used().ru_stime, used().ru_maxrss, file=sys.stderr))
main()
"""


class Cost(NamedTuple):
    seconds: float
    parent_seconds: float
    megabytes: float


def write_cases(path, rows, points_each, small_scale):
    with path.open("w") as file:
        file.write("function,shapes,scales,x\n")
        for row in range(rows):
            setting, point = divmod(row, points_each)
            x = 1 + 7 * (point + 0.5) / points_each
            file.write(f"cdf,{1 + setting / 8192} 2 0.5,4 1 {small_scale},{x:.4f}\n")


def run(*arguments):
    start = time.perf_counter()
    command = [sys.executable, "-c", MEASURED, *map(str, arguments)]
    done = subprocess.run(command, check=True, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE)
    parent_seconds, memory = map(float, done.stderr.split()[-2:])
    megabytes = memory / (2**20 if sys.platform == "darwin" else 2**10)
    return Cost(time.perf_counter() - start, parent_seconds, megabytes)


def table(cases, jobs):
    return run("table", "--cases", cases, "-o", cases.with_suffix(f".{jobs}"), "--jobs", jobs)


def memory(cases):
    for rows in (10_000, 100_000):
        write_cases(cases, rows, 100, "0.3")
        one, two = (table(cases, jobs).megabytes for jobs in (1, 2))
        print(f"{rows:,} rows: peak {one:.0f} MB; {two:.0f} MB in the parent of two jobs")
    line = ["audit", cases.with_suffix(".1"), "--column", "nearest_double"]
    for flags in ([], ["--json", "--html", cases.with_suffix(".html")]):
        cost = run(*line, *flags)
        print(f"audit {' '.join(flags[:2])}: {cost.seconds:.0f} s, peak {cost.megabytes:.0f} MB")


def jobs(cases):
    tables = {
        "200,000 rows on 100-point grids": (200_000, 100, "0.3"),
        "3,000 contour rows": (3_000, 10, "1e-9"),
        "10,000 rows, no two alike": (10_000, 1, "0.3"),
    }
    for name, layout in tables.items():
        write_cases(cases, *layout)
        pairs = [(table(cases, 1), table(cases, 2)) for _ in range(3)]
        one, two = (statistics.median(pair[side].seconds for pair in pairs) for side in (0, 1))
        serial = statistics.median(pair[1].parent_seconds for pair in pairs) / one
        is_same = cases.with_suffix(".1").read_bytes() == cases.with_suffix(".2").read_bytes()
        print(
            f"{name}: {one:.1f} s, two jobs {two:.1f} s ({one / two:.2f}x); same: {is_same}; "
            f"serial share {serial:.1%}, which allows {1 / (serial + (1 - serial) / 64):.0f}x on 64"
        )


if __name__ == "__main__":
    # As pip does on installing; else every start might compile the package anew.
    compileall.compile_dir(Path(precisecoga.__file__).parent, quiet=1)
    with tempfile.TemporaryDirectory() as folder:
        memory(Path(folder) / "cases.csv")
        jobs(Path(folder) / "cases.csv")
