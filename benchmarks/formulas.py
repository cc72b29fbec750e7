"""The paper's formulas, beside those of an older checkout, in one run.

    python -m benchmarks.formulas OLDER_CHECKOUT [WORD ...]

A word such as "barnabani" or "n = 19" keeps the tasks whose name holds it. Each task runs in a
fresh process, and the two checkouts must give the same digits.
"""

import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[1]
TABLE_4 = {
    "0.4 0.3 0.2": (36, 42, 51),
    "4 0.3 0.2": (10, 19, 35),
    "4 3 0.2": (5, 10, 19),
    "4 3 2": (2, 4, 7),
}
# The widest setting of each of Tables 1 and 2, by the methods that the table times.
GRIDS = {
    "Table 1": ("20 20", "4 0.3", 160, ("mathai", "kummer", "moschopoulos")),
    "Table 2": ("20 20 20", "4 3 0.2", 230, ("mathai", "moschopoulos", "barnabani")),
}
TIMED = """
import time
from precisecoga import *
from precisecoga.formulas.methods import gamma
start = time.process_time()
try:
    found = str({})
except CannotAnswer:
    found = "refused"
print(time.process_time() - start, found)
"""


def tasks():
    for scales, counts in TABLE_4.items():
        law = f"Renewal(weights=['0.1', '0.2', '0.7'], scales={scales.split()})"
        for n in counts:
            for method in ("mathai", "moschopoulos", "barnabani"):
                call = f"{law}.evaluate('pmf', {n}, 10, method={method!r})"
                yield f"Table 4, scales {scales}, n = {n}, {method}", call
    for table, (shapes, scales, end, methods) in GRIDS.items():
        law = f"GammaSum(shapes={shapes.split()}, scales={scales.split()})"
        for method in methods:
            points = f"[k * {end} / 20 for k in range(1, 21)]"
            call = f"[*map(str, {law}.evaluate('cdf', {points}, method={method!r}))]"
            yield f"{table}, 20 points, {method}", call
    for method in ("proposition", "kummer", "moschopoulos"):
        law = "Renewal(weights=['0.5', '0.5'], scales=['0.4', '0.3'])"
        yield f"Table 3, {method}", f"{law}.evaluate('pmf', 40, 10, method={method!r})"


def timed(checkout, call):
    command = [sys.executable, "-c", TIMED.format(call)]
    done = subprocess.run(command, cwd=checkout, capture_output=True, text=True, check=True)
    seconds, found = done.stdout.strip().split(" ", 1)
    return float(seconds), found


def main(older, *words):
    for name, call in tasks():
        if any(word in name for word in words or [""]):
            (before, old), (now, new) = timed(older, call), timed(ROOT, call)
            if new == "refused" or old not in (new, "refused"):
                sys.exit(f"{name}: {new} is not {old}")
            refused = ", and then refused" * (old == "refused")
            print(f"{name}: {now:.2f} s against {before:.2f} s{refused}, {before / now:.1f} times")


if __name__ == "__main__":
    main(*sys.argv[1:])
