"""Audits and hunts of other libraries, each at its own stated tolerance.

    python -m benchmarks.peers [NAME ...]

It needs the peers extra; R with CompQuadForm, mgcv, survey and coga; ./boost_math and ./gsl_gamma,
built from examples/; and Node with the packages that examples/stdlib.js names. The name `figure`
draws docs/audit.png.
"""

import statistics
import sys
from pathlib import Path
from typing import NamedTuple

from precisecoga.audit import Domain, Program, audit_callable, compare_callables, hunt
from precisecoga.audit.reports.wording import duration

ROOT = Path(__file__).parent.parent
R, GX2, MOMENTS, SCIPY = (
    f"{ROOT}/examples/{name}:"
    for name in ("peers.R", "gx2_adapter.py", "momentchi2_adapter.py", "scipy_adapter.py")
)
WHOLE, POSITIVE = Domain(whole_df=True), Domain(whole_df=True, signs="positive")
TAILS = [(1e-3, 0.5), (1e-8, 1e-3), (1e-16, 1e-8), (1e-300, 1e-16)]


class Peer(NamedTuple):
    target: object
    functions: str = "pdf cdf sf"
    tolerance: tuple = (1e-9, None)
    # None for a method that is not meant for a whole domain, and so is not hunted in.
    domain: Domain | None = Domain()


PEERS = {
    "scipy_gamma": Peer(SCIPY + "gamma"),
    "scipy_ncx2": Peer(SCIPY + "ncx2"),
    "r_gamma": Peer(R + "r_gamma"),
    "r_ncx2": Peer(R + "r_ncx2"),
    "boost_gamma": Peer(Program("./boost_math gamma")),
    "boost_ncx2": Peer(Program("./boost_math ncx2")),
    "r_quantiles": Peer(R + "r_gamma", "ppf isf ilogcdf"),
    "gsl": Peer(Program("./gsl_gamma"), "pdf cdf sf ppf isf"),
    "stdlib": Peer(Program(["node", f"{ROOT}/examples/stdlib.js"]), "pdf cdf ppf"),
    "chndtrinc": Peer(SCIPY + "chndtrinc", "ncp_for_cdf", (1e-6, None)),
    "chndtridf": Peer(SCIPY + "chndtridf", "df_for_cdf", (1e-6, None)),
    "chdtriv": Peer(SCIPY + "chdtriv", "df_for_cdf", (1e-6, None)),
    "ncfdtrinc": Peer(SCIPY + "ncfdtrinc", "ncp_for_cdf", (1e-6, None), None),
    "davies": Peer(R + "davies", "sf", (None, 1e-4), WHOLE),
    "davies_advised": Peer(R + "davies_advised", "sf", (None, 5e-5), WHOLE),
    "imhof": Peer(R + "imhof", "sf", (1e-6, 1e-6), WHOLE),
    "imhof_advised": Peer(R + "imhof_advised", "sf", (1e-10, 1e-10), None),
    "mgcv": Peer(R + "mgcv", "sf cdf", (None, 2e-5), WHOLE),
    "mgcv_advised": Peer(R + "mgcv_advised", "sf cdf", (None, 1e-9), None),
    "survey": Peer(R + "survey", "sf", (None, None), WHOLE),
    "coga": Peer(R + "coga", "pdf cdf", (1e-10, None), Domain(terms=(2, 30), rates=(0.01, 100))),
    "hbe": Peer(MOMENTS + "hbe", "cdf", (None, 1e-2), POSITIVE),
    "lpb4": Peer(MOMENTS + "lpb4", "cdf", (None, 1e-2), Domain(signs="positive", terms=(4, 30))),
    "gx2_tail": Peer(GX2 + "gx2_tail", "sf", (None, None), None),
    "gx2": Peer(GX2 + "gx2", "sf cdf pdf", (1e-6, 1e-10)),
    "farebrother": Peer(R + "farebrother", "sf", (None, 1e-10), POSITIVE),
    "survey_advised": Peer(R + "survey_advised", "sf", (None, None), None),
}


def digits_by_tail(report):
    """The median right digits of upper tails; of lower ones where there are no others."""
    function = "sf" if any(row.function == "sf" for row in report.details) else "cdf"
    rows = [row for row in report.details if row.function == function]
    for low, high in TAILS:
        digits = [
            0 if r.finding else r.correct_digits for r in rows if low <= float(r.truth) < high
        ]
        yield f"{statistics.median(digits):.1f}" if digits else "-"


def measure(name):
    target, functions, (rtol, atol), domain = PEERS[name]
    options = {"functions": functions.split(), "rtol": rtol, "atol": atol}
    report = audit_callable(target, "all", worst=3, **options)
    hangs = report.findings["hang"]
    cells = [f"{report.rows:,}", report.failed - report.flagged - hangs, report.flagged, hangs]
    cells += [duration(report.seconds), *digits_by_tail(report)]
    print(f"== {name} | {' | '.join(map(str, cells))}\n{report}\n", flush=True)
    if domain:
        print(hunt(target, domain=domain, seed=1, budget=2000, seconds=60, **options), flush=True)


def figure():
    names = {"davies": "CompQuadForm: davies", "survey": "survey: saddlepoint", "gx2": "gx2"}
    names |= {"gx2_tail": 'gx2: method="tail"'}
    targets = {title: PEERS[name].target for name, title in names.items()}
    found = compare_callables(targets, "all", functions=["sf"], worst=0)
    found.figure().savefig(ROOT / "docs" / "audit.png", dpi=90, metadata={"Software": None})


if __name__ == "__main__":
    for name in sys.argv[1:] or PEERS:
        figure() if name == "figure" else measure(name)
