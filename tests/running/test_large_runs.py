"""Workers, interruptions and resuming, on real processes."""

import json
import os
import resource
import signal
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from precisecoga.cases.families import GAMMA
from precisecoga.cases.model import case_of
from precisecoga.cases.options import Options
from precisecoga.running.streaming import stream
from precisecoga.tables import write_table
from tests.support import COMMAND, cli, run

JOB = ["table", "--cases", "cases.csv", "-o", "out.csv"]


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    """Cases that mix both routes and hold one refusal, and their table from a single process."""
    lines = ["label,function,shapes,scales,x", "first,sf,1,1,1e5000"]
    for k in range(2600):
        small = "1e-7" if k % 3 == 0 else "0.1"
        lines.append(f'"row\n{k}",cdf,{1 + k // 100} 2,1 {small},{1 + k % 37}')
    path = tmp_path_factory.mktemp("whole")
    (path / "cases.csv").write_text("\n".join(lines))
    assert write_table(path / "cases.csv", path / "out.csv") == (2601, 1)
    return (path / "cases.csv").read_bytes(), (path / "out.csv").read_bytes()


@pytest.fixture
def expected(folder, whole):
    (folder / "cases.csv").write_bytes(whole[0])
    (folder / "out.csv").write_text("an older table")
    return whole[1]


def wait_for(condition):
    for _ in range(6000):
        if condition():
            return
        time.sleep(0.01)
    pytest.fail("the run never got there")


def started(folder, *flags):
    """A run that has some rows safely on disk."""
    process = subprocess.Popen(
        [*COMMAND, *JOB, *flags],
        stderr=subprocess.PIPE,
        start_new_session=True,
        # A shell's background jobs inherit an ignored SIGINT.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    record = folder / "out.csv.partial.json"
    wait_for(lambda: record.exists() and json.loads(record.read_text())["rows"])
    return process


def assert_resumes(folder, expected):
    assert (folder / "out.csv").read_text() == "an older table"
    done = cli(*JOB, "--resume")
    assert done.exit_code == 1 and "1 of 2,601" in done.stderr
    assert (folder / "out.csv").read_bytes() == expected
    assert not list(folder.glob("out.csv.*"))


def test_any_executor_gives_the_same_bytes(folder, expected):
    assert run(*JOB[:3], "--jobs", 2).stdout == expected
    with ThreadPoolExecutor(3) as pool:
        write_table("cases.csv", "out.csv", executor=pool)
    assert (folder / "out.csv").read_bytes() == expected


@pytest.mark.parametrize("jobs", ["1", "2"])
@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL])
def test_resume_after_a_signal(folder, expected, jobs, stop):
    with started(folder, "--jobs", jobs) as process:
        (os.killpg if stop == signal.SIGINT else os.kill)(process.pid, stop)
        # This ends only when the workers, which share the pipe, are gone too.
        _, errors = process.communicate(timeout=60)
    if stop == signal.SIGINT:
        assert (process.returncode, errors) == (130, b"Interrupted.\n")
    assert_resumes(folder, expected)


def fill_disk():
    done = run(*JOB, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (300_000,) * 2))
    assert done.returncode == 2 and done.stderr.count(b"\n") == 1


def test_resume_after_a_full_disk(folder, expected):
    fill_disk()
    assert_resumes(folder, expected)


def test_resume_refuses_another_job_or_altered_rows(folder, expected):
    fill_disk()
    assert "changed" in cli(*JOB, "--resume", "--digits", 20).stderr
    cases = (folder / "cases.csv").read_bytes()
    (folder / "cases.csv").write_bytes(cases + b"0")
    assert "changed" in cli(*JOB, "--resume").stderr
    (folder / "cases.csv").write_bytes(cases)
    with (folder / "out.csv.partial").open("r+b") as file:
        file.write(b"L")
    done = cli(*JOB, "--resume")
    assert done.exit_code == 2 and "altered" in done.stderr


def test_two_runs_do_not_share_a_file(folder, expected):
    with started(folder) as process:
        process.send_signal(signal.SIGSTOP)
        done = cli(*JOB)
        process.kill()
    assert done.exit_code == 2 and "another run" in done.stderr


def test_rows_stream():
    pulled = 0

    def items():
        nonlocal pulled
        for pulled in range(10**6):
            cells = {"function": "cdf", "shapes": "1", "scales": "1", "x": str(pulled)}
            yield pulled, case_of(GAMMA, cells, Options())

    for index, _, group_size in stream(items(), lambda cases: [len(cases)] * len(cases)):
        assert pulled - index < 3000 and group_size > 100
        if index == 10_000:
            break


def test_a_dask_cluster_survives_a_killed_worker(folder, expected):
    from distributed import Client, LocalCluster

    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with LocalCluster(n_workers=2, **options) as cluster, Client(cluster) as client:
        victim = next(iter(client.run(os.getpid).values()))
        with started(folder, "--scheduler", cluster.scheduler_address) as process:
            assert process.poll() is None
            os.kill(victim, signal.SIGKILL)
            process.communicate(timeout=120)
    assert (folder / "out.csv").read_bytes() == expected
