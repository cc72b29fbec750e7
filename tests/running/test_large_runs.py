"""Workers, interruptions and resuming, on real processes."""

import os
import signal
from concurrent.futures import ThreadPoolExecutor

import pytest

from precisecoga.cases.model import cases_from
from precisecoga.cases.options import Options
from precisecoga.running.pipeline import stream
from precisecoga.tables import write_table
from tests.running.runs import JOB, assert_resumes, started
from tests.support import cli, run


def test_any_executor_gives_the_same_bytes(folder, expected):
    assert run(*JOB[:3], "--jobs", 2).stdout == expected
    with ThreadPoolExecutor(3) as pool:
        write_table("cases.csv", "out.csv", executor=pool)
    assert (folder / "out.csv").read_bytes() == expected


@pytest.mark.skipif(os.name != "posix", reason="it sends signals to a group")
@pytest.mark.parametrize("jobs", ["1", "2"])
@pytest.mark.parametrize("stop", ["SIGINT", "SIGKILL"])
def test_resume_after_a_signal(folder, expected, jobs, stop):
    stop = getattr(signal, stop)
    with started(folder, "--jobs", jobs) as process:
        (os.killpg if stop == signal.SIGINT else os.kill)(process.pid, stop)
        # This ends only when the workers, which share the pipe, are gone too.
        _, errors = process.communicate(timeout=60)
    if stop == signal.SIGINT:
        assert (process.returncode, errors) == (130, b"Interrupted.\n")
    assert_resumes(folder, expected)


def fill_disk():
    resource = pytest.importorskip("resource")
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


def test_rows_are_pulled_only_as_they_are_needed():
    pulled = 0

    def items():
        nonlocal pulled
        for pulled in range(10**6):
            cells = {"function": "cdf", "shapes": "1", "scales": "1", "x": str(pulled)}
            yield pulled, next(cases_from([cells]).asked_with(Options()))[1]

    for index, _, group_size in stream(items(), lambda cases: [len(cases)] * len(cases)):
        assert pulled - index < 3000 and group_size > 100
        if index == 10_000:
            break
