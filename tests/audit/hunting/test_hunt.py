import json
import math
import signal
import subprocess
import time

import pytest
from scipy import stats

from checks import planted
from precisecoga import GammaSum, Renewal
from precisecoga.audit import Domain, draw_cases, hunt
from precisecoga.audit.hunting import aiming
from precisecoga.tables import load_suite, suite_names, verify
from tests.support import COMMAND, cli, parse

ONE_TERM = Domain(terms=1)
LIBRARY = """
import math, os, time
from scipy.special import gammaincc

def sf(shapes, scales, x):
    return gammaincc(shapes[0], max(x, 0) / scales[0]) * (1.001 if 30 < shapes[0] < 33 else 1)

def troubled(shapes, scales, x):
    if shapes[0] > 1000:
        time.sleep(100)
    if shapes[0] < 0.01:
        os._exit(3)
    return gammaincc(shapes[0], max(x, 0) / scales[0])

def stuck_after_a_failure(shapes, scales, x, calls=[]):
    calls.append(x)
    if len(calls) == 3:
        open("stuck", "w").close()
        time.sleep(100)
    return 0.0
"""


@pytest.fixture
def library(folder):
    (folder / "lib.py").write_text(LIBRARY)
    return ["--functions", "sf", "--rtol", "1e-9", "--callable"]


def test_no_suite_touches_a_planted_band():
    for name in suite_names():
        for row in load_suite(name):
            is_sum = "x" in row and ("weights" in row or "scales" in row)
            if is_sum and row["function"] == "sf":
                lists = {
                    n: [*map(float, row.get(n, "").split())]
                    for n in ("weights", "df", "ncp", "shapes", "scales")
                }
                weights = lists["weights"] or [b / 2 for b in lists["scales"]]
                df = lists["df"] or [2 * a for a in lists["shapes"]]
                arguments = (weights, df, lists["ncp"], float(row["value"]))
                assert not any(is_inside(*arguments) for is_inside in planted.BANDS.values()), row


def test_planted_faults_are_found_and_shrunk():
    few = Domain(terms=(1, 2), signs="positive")
    found = hunt(planted.flawed, functions=["sf"], rtol=1e-9, seed=0, domain=few)
    by_band = {failure.row.detail.partition(":")[0]: failure.inputs for failure in found.failures}
    assert by_band.keys() == planted.BANDS.keys() and found.calls == 2000
    assert len(found.failures) <= 2 * len(by_band)
    assert by_band["df"]["weights"] == "1" and by_band["df"]["df"] in ("61", "62", "63")
    assert len(by_band["ratio"]["weights"].split()) == 2


def gamma_doubles(function, shapes, rates, x):
    return getattr(GammaSum(shapes=shapes, rates=rates).float64, function)(x)


def count_doubles(function, weights, scales, t, n):
    return getattr(Renewal(weights=weights, scales=scales).float64, function)(n, t)


@pytest.mark.parametrize("target", [planted.flawless, gamma_doubles, count_doubles])
@pytest.mark.parametrize("functions", [(), ("logsf", "ppf")])
def test_nothing_is_found_in_our_own_doubles(target, functions):
    found = hunt(target, max_ulps=0.5, budget=40, functions=functions)
    assert found.passed and found.regimes.total() == 40
    assert str(found).startswith("NOTHING FOUND in 40 calls") and "true value" in str(found)


def test_climbing_reaches_what_drawing_would_miss():
    def peaked(shapes, scales, x):
        error = 1e-12 / (1e-4 + abs(math.log(shapes[0] / 7.3)))
        return stats.gamma.sf(x, shapes[0], scale=scales[0]) * (1 + error)

    options = {"functions": ["sf"], "rtol": 1e-9, "domain": Domain(terms=1, min_probability=1e-6)}
    assert sum(not hunt(peaked, budget=500, seed=seed, **options).passed for seed in range(3)) >= 2


def test_the_command_writes_a_file_that_replays(folder, library):
    line = [
        "hunt",
        *library,
        "lib.py:sf",
        "--terms",
        1,
        "--budget",
        300,
        "--seed",
        1,
        "-o",
        "found.csv",
    ]
    first, saved = cli(*line), (folder / "found.csv").read_bytes()
    assert first.exit_code == 1 and first.stdout.startswith("FOUND 1 kind")
    assert (cli(*line).stdout, (folder / "found.csv").read_bytes()) == (first.stdout, saved)
    (row,) = parse(saved.decode())
    assert row["shapes"] in ("31", "32") and row["scales"] == "1"
    assert cli("audit", "found.csv", *library, "lib.py:sf").stdout.startswith("FAILED: 1 of 1")
    assert verify("found.csv").problems == []
    clean = cli(*line, "--shapes", "1:20", "--json")
    assert clean.exit_code == 0 and json.loads(clean.stdout)["calls"] == 300
    assert cli(*line[:-1], "lib.py").exit_code == 2 and (folder / "lib.py").read_text() == LIBRARY


def test_hangs_and_crashes_are_findings(library):
    options = {"functions": ["sf"], "budget": 8, "timeout": 0.5}
    for shapes, finding in ((2000, "hang"), (0.006, "crash")):
        found = hunt(
            "lib.py:troubled", domain=Domain(terms=1, shapes=shapes), **options | {"budget": 2}
        )
        assert found.failures[0].row.finding == finding


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_keeps_what_was_found(folder, library, number):
    line = [*COMMAND, "hunt", *library, "lib.py:stuck_after_a_failure", "-o", "found.csv"]

    def restore():
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    with subprocess.Popen(line, stdout=subprocess.PIPE, preexec_fn=restore) as process:
        while process.poll() is None and not (folder / "stuck").exists():
            time.sleep(0.01)
        for _ in range(3):  # as under `timeout`, it comes more than once
            process.send_signal(number)
            time.sleep(0.002)
        assert b"Stopped early: interrupted" in process.communicate(timeout=60)[0]
    assert process.returncode == 128 + number
    assert parse((folder / "found.csv").read_text())[0]["failure"] == "wrong zero"


def test_the_domain_bounds_every_call(folder):
    def spy(weights, df, ncp, sigma, x):
        is_inside = 2 <= len(weights) <= 3 and min(weights) < 0 < max(weights) and not sigma
        is_inside &= all(0.5 <= abs(w) <= 40 for w in weights) and all(1 <= n <= 9 for n in ncp)
        assert is_inside and all(k in (1, 2, 3, 4) for k in df)
        value = planted.flawless("sf", weights, df, ncp, 0, 0, x)
        assert value >= 1e-12
        return value * (1 + 1e-6 * (value < 1e-3))

    ranges = {"terms": (2, 3), "weights": (0.5, 40), "df": (1, 4), "ncp": (1, 9), "sigma": 0}
    domain = Domain(**ranges, whole_df=True, signs="mixed", min_probability=1e-12)
    found = hunt(spy, functions=["sf"], rtol=1e-9, budget=120, domain=domain)
    assert found.failures and not any(failure.row.finding for failure in found.failures)


def test_exported_cases_can_be_filled_in_and_audited(folder):
    line = ["hunt", "--export", 30, "--seed", 2, "--whole-df", "--terms", "1:3", "--loc", 0]
    exported = cli(*line).stdout
    assert exported == cli(*line).stdout != cli(*line, "--seed", 3).stdout
    rows = parse(exported)
    assert rows == list(draw_cases(30, seed=2, domain=Domain(whole_df=True, terms=(1, 3), loc=0)))
    lines = exported.splitlines()
    for index, row in enumerate(rows, 1):
        lists = ([*map(float, row[name].split())] for name in ("weights", "df", "ncp"))
        lines[index] += str(
            planted.flawless(row["function"], *lists, float(row["sigma"]), 0, float(row["x"]))
        )
    assert cli("audit", "-", "--max-ulps", 0.5, stdin="\n".join(lines)).exit_code == 0
    assert "n" in next(draw_cases(1, family="renewal"))


@pytest.mark.parametrize("p", [0.3, 1e-5, 1e-200])
def test_aiming_is_near(p):
    theirs = stats.ncx2(7, 3, scale=2)
    x, _ = aiming.point_at([(2, 7, 3)], 0, aiming.deviate(p))
    assert theirs.sf(x) == pytest.approx(p, rel=0.1, abs=0)
    x, _ = aiming.point_at([(2, 7, 3)], 0, -aiming.deviate(p))
    assert theirs.cdf(x) == pytest.approx(p, rel=0.1, abs=0)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("", "--callable"),
        ("--export 1 --df 5:1", "range of df"),
        ("--export 1 --df a", "LOW:HIGH"),
        ("--export 1 --weights -1:1", "signs"),
        ("--export 1 --family gamma --ncp 1:2", "ncp cannot be bounded"),
        ("--export 1 --family gamma --signs mixed", "no negative"),
        ("--export 1 --functions pmf", "unknown function"),
        ("--export 1 --terms 1 --signs mixed", "widen"),
        ("--callable lib.py:sf --functions sf -o missing/a.csv", "No such file"),
    ],
)
def test_bad_usage_exits_with_2_and_names_its_cause(library, flags, message):
    done = cli("hunt", *flags.split())
    assert done.exit_code == 2 and message in done.stderr
