"""The paper's formulas in mpmath, each beside the certified default method, in one run.

    python -m benchmarks.formulas [WORD ...]

A word such as "barnabani" or "n = 19" keeps the tasks whose name holds it. Each task runs in a
fresh process. A formula that is not an approximation must give the default method's digits.
"""

import subprocess
import sys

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
import numpy  # or else its import would be timed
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
    """Each name and method, and a call with a place for the method."""
    for scales, counts in TABLE_4.items():
        law = f"Renewal(weights=['0.1', '0.2', '0.7'], scales={scales.split()})"
        for n in counts:
            for method in ("mathai", "moschopoulos", "barnabani"):
                call = f"{law}.evaluate('pmf', {n}, 10, method=METHOD)"
                yield f"Table 4, scales {scales}, n = {n}", method, call
    for table, (shapes, scales, end, methods) in GRIDS.items():
        law = f"GammaSum(shapes={shapes.split()}, scales={scales.split()})"
        points = f"[k * {end} / 20 for k in range(1, 21)]"
        for method in methods:
            call = f"[*map(str, {law}.evaluate('cdf', {points}, method=METHOD))]"
            yield f"{table}, 20 points", method, call
    for method in ("proposition", "kummer", "moschopoulos"):
        law = "Renewal(weights=['0.5', '0.5'], scales=['0.4', '0.3'])"
        yield "Table 3", method, f"{law}.evaluate('pmf', 40, 10, method=METHOD)"


def timed(call, method):
    command = [sys.executable, "-c", TIMED.format(call.replace("METHOD", repr(method)))]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    seconds, found = done.stdout.strip().split(" ", 1)
    return float(seconds), found


def main(*words):
    for task, method, call in tasks():
        name = f"{task}, {method}"
        if any(word in name for word in words or [""]):
            (baseline, truth), (seconds, found) = timed(call, "auto"), timed(call, method)
            if found == "refused" or (method != "barnabani" and found != truth):
                sys.exit(f"{name}: {found} is not {truth}")
            print(
                f"{name}: {seconds:.2f} s, {seconds / baseline:.0f} times auto's {baseline:.4f} s"
            )


if __name__ == "__main__":
    main(*sys.argv[1:])
