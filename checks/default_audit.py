"""Plant one bug at a time in working code: the default audit must fail each, and pass the code.

python -m checks.default_audit
"""

import sys
import time
from pathlib import Path

from precisecoga.audit import compare_callables

SOURCE = Path(__file__).with_name("sound.py").read_text()
TAILS = ["cdf", "sf"]
OPTIONS = {
    "one_chi_square": {"functions": ["pdf", *TAILS], "rtol": 1e-8},
    "one_gamma": {"functions": ["pdf", *TAILS, "ppf", "isf"], "rtol": 1e-8},
    "moschopoulos": {"functions": ["pdf", "cdf"], "rtol": 1e-8, "atol": 1e-12},
    "chi_squares": {"functions": TAILS, "atol": 1e-6},
    "renewal": {"functions": ["pmf", "cdf"], "rtol": 1e-8, "atol": 1e-12},
    "form": {"functions": TAILS, "atol": 1e-6},
    "ratio": {"functions": TAILS, "atol": 1e-6},
    "noncentrality": {"functions": ["ncp_for_cdf"], "rtol": 1e-6},
}
READ = "shapes, scales = np.array(shapes), np.array(scales)"
# For each function: the bug, some text of sound.py, and what replaces it.
BUGS = {
    "one_chi_square": [
        ("ignores ncp", "k, ncp / 2", "k, 0"),
        ("does not halve ncp", "k, ncp / 2", "k, ncp"),
        ("rounds df", "df + 2 * k", "max(round(df), 1) + 2 * k"),
        ("stops at 20 terms", "np.arange(6000)", "np.arange(20)"),
    ],
    "one_gamma": [
        ("takes the rate for a scale", "scale=1 / rate", "scale=rate"),
        ("has the wrong upper quantile", "rate), function)", "rate), function.replace('isf', 'ppf'))"),
    ],
    "moschopoulos": [
        ("stops at 500 terms", "count = int(", "count = 500 if z > 300 else int("),
        ("merges close scales", READ, READ + "; scales = np.array([scales[abs(scales / s - 1) < 1e-3][0] for s in scales])"),
        ("loses repeated scales", READ, "scales, k = np.unique(scales, return_index=True); shapes = np.array(shapes)[k]"),
        ("sorts only the scales", READ, READ + "; scales.sort()"),
        ("takes scales for rates", READ, READ + "; scales = 1 / scales"),
        ("reads only ten terms", READ, "shapes, scales = np.array(shapes[:10]), np.array(scales[:10])"),
        ("is off by one in the recursion", "sums / k", "sums / (k + 1)"),
    ],
    "chi_squares": [
        ("drops the signs", "= np.array(weights), np.array(df)", "= np.abs(weights), np.array(df)"),
        ("ignores sigma", "(normal * u) ** 2", "0"),
        ("takes sigma for a variance", "sigma / deviation", "sigma**0.5 / deviation"),
        ("ignores loc", "(x - loc)", "x"),
        ("adds loc", "(x - loc)", "(x + loc)"),
        ("halves ncp", "np.array(ncp)", "np.array(ncp) / 2"),
        ("uses only the first df", "np.array(df)", "np.full(len(df), df[0])"),
        ("ignores ncp beside sigma", "np.array(ncp)", "np.array(ncp) * (sigma == 0)"),
        ("ignores the ncp of negative terms", "np.array(ncp)", "np.array(ncp) * (np.array(weights) > 0)"),
    ],
    "renewal": [
        ("counts one too few", "mass[: n + 1]", "mass[:n]"),
        ("starts with equal chances", "state[0] = weights", "state[0] = 1 / len(scales)"),
        ("takes scales for rates", "np.array(weights), np.array(scales)", "np.array(weights), 1 / np.array(scales)"),
    ],
    "form": [
        ("ignores the constant", " + constant", ""),
        ("halves the mean's part", "2 * matrix @ mean", "matrix @ mean"),
        ("ignores the correlations", "eigh(covariance)", "eigh(np.diag(np.diag(covariance)))"),
        ("loses the normal term", "np.linalg.norm(slopes[~is_live])", "0"),
        ("forgets the linear term at the mean", " + linear @ mean", ""),
    ],
    "ratio": [
        ("ignores the denominator", "np.array(denominator)", "np.eye(order)"),
        ("fits only the first regressor", "np.array(design), len", "np.array(design)[:, :1], len"),
    ],
    "noncentrality": [("solves for the wrong tail", "ncp) - probability", "ncp) - (1 - probability)")],
}  # fmt: skip


def compiled(name, text="", broken=""):
    assert not text or SOURCE.count(text) == 1, text
    namespace = {}
    exec(SOURCE.replace(text, broken) if text else SOURCE, namespace)
    return namespace[name]


def audited(name, bugs):
    """The report of the sound function, and then that of each bug, all on the default rows."""
    targets = {bug: compiled(name, *change) for bug, *change in [("sound",), *bugs]}
    return compare_callables(targets, worst=0, **OPTIONS[name]).reports


def is_caught(report):
    """By its values. A bug that only made the code raise would fail any audit."""
    return report.failed > report.findings["exception"]


if __name__ == "__main__":
    wrong = 0
    for name, bugs in BUGS.items():
        start = time.perf_counter()
        (sound,) = audited(name, [])
        took = time.perf_counter() - start
        print(f"{name}: {str(sound).splitlines()[0]}, in {took:.1f} s")
        reports = audited(name, bugs)[1:]
        for report in reports:
            print(f"  {report.name}: {report.failed} of {report.rows} rows failed")
        wrong += (not sound.passed) + sum(not is_caught(report) for report in reports)
    print(f"{sum(map(len, BUGS.values()))} bugs in {len(BUGS)} functions, {wrong} wrong verdicts")
    sys.exit(bool(wrong))
