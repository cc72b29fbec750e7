"""Long tables: memory against rows, and two jobs against one. It needs a Unix.

python -m benchmarks.large_runs
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path


def write_cases(path, rows, points_each, small_scale):
    with path.open("w") as file:
        file.write("function,shapes,scales,x\n")
        for row in range(rows):
            setting, point = divmod(row, points_each)
            x = 1 + 7 * (point + 0.5) / points_each
            file.write(f"cdf,{1 + setting / 8192} 2 0.5,4 1 {small_scale},{x:.4f}\n")


def run(cases, jobs):
    """Seconds, peak memory in MB, and the table's path."""
    output = cases.with_suffix(f".{jobs}.out")
    command = [sys.executable, "-m", "precisecoga", "table", "--cases", cases, "-o", output]
    start = time.perf_counter()
    process = subprocess.Popen([*command, "--jobs", str(jobs)])
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0
    megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return time.perf_counter() - start, megabytes, output


def main():
    with tempfile.TemporaryDirectory() as folder:
        cases = Path(folder) / "cases.csv"
        for rows in (10_000, 100_000):
            write_cases(cases, rows, 100, "0.3")
            took, megabytes, _ = run(cases, 1)
            print(f"{rows:,} rows: {took:.1f} s, peak memory {megabytes:.0f} MB")
        tables = {
            "6,000 contour rows": (6_000, 10, "1e-9"),
            "30,000 rows, no two alike": (30_000, 1, "0.3"),
            "200,000 rows on 100-point grids": (200_000, 100, "0.3"),
        }
        for name, layout in tables.items():
            write_cases(cases, *layout)
            pairs = [(run(cases, 1), run(cases, 2)) for _ in range(3)]
            one, two = (statistics.median(pair[side][0] for pair in pairs) for side in (0, 1))
            is_same = pairs[0][0][2].read_bytes() == pairs[0][1][2].read_bytes()
            print(f"{name}: {one:.1f} s, two jobs {two:.1f} s ({one / two:.2f}x); same: {is_same}")


if __name__ == "__main__":
    main()
