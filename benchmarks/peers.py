"""Audits and hunts of other libraries, each at its own stated tolerance.

    python -m benchmarks.peers [NAME ...]

It needs the peers extra, and R with CompQuadForm, mgcv, survey and coga.
"""

import statistics
import sys
from pathlib import Path

from precisecoga.audit import Domain, audit_callable, hunt
from precisecoga.audit.reports.wording import duration

EXAMPLES = Path(__file__).parent.parent / "examples"
WHOLE, POSITIVE = Domain(whole_df=True), Domain(whole_df=True, signs="positive")
# The adapter's file, its functions, its tolerance and its domain.
PEERS = {
    "davies": ("r_adapters", ["sf"], {"atol": 1e-4}, WHOLE),
    "imhof": ("r_adapters", ["sf"], {"atol": 1e-6, "rtol": 1e-6}, WHOLE),
    "farebrother": ("r_adapters", ["sf"], {"atol": 1e-10}, POSITIVE),
    "mgcv": ("r_adapters", ["sf", "cdf"], {"atol": 2e-5}, WHOLE),
    "survey": ("r_adapters", ["sf"], {}, WHOLE),
    "coga": (
        "r_adapters",
        ["pdf", "cdf"],
        {"rtol": 1e-10},
        Domain(rates=(0.01, 100), shapes=(0.005, 500)),
    ),
    "hbe": ("momentchi2_adapter", ["cdf"], {"atol": 1e-2}, POSITIVE),
    "lpb4": (
        "momentchi2_adapter",
        ["cdf"],
        {"atol": 1e-2},
        Domain(signs="positive", terms=(4, 30)),
    ),
    "gx2": ("gx2_adapter", ["sf", "cdf", "pdf"], {"atol": 1e-10, "rtol": 1e-6}, WHOLE),
}
TAILS = [(1e-3, 0.5), (1e-8, 1e-3), (1e-16, 1e-8), (1e-300, 1e-16)]


def digits_by_tail(report):
    """The median right digits of upper tails; of lower ones where there are no others."""
    function = "sf" if any(row.function == "sf" for row in report.details) else "cdf"
    rows = [row for row in report.details if row.function == function]
    for low, high in TAILS:
        digits = [
            0 if r.finding else r.correct_digits for r in rows if low <= float(r.truth) < high
        ]
        yield f"{statistics.median(digits):.1f}" if digits else "-"


def main(names):
    for name in names or PEERS:
        file, functions, tolerance, domain = PEERS[name]
        target = f"{EXAMPLES / file}.py:{name}"
        options = {"functions": functions, "timeout": 5, **tolerance}
        report = audit_callable(target, "all", worst=4, **options)
        print(
            f"== {name}: {report.rows} rows, {report.failed - report.flagged} silent failures, "
            f"{report.flagged} flagged, {duration(report.seconds)} a call, "
            f"digits by tail {' / '.join(digits_by_tail(report))}"
        )
        print(report, hunt(target, domain=domain, seed=1, **options), sep="\n\n", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
