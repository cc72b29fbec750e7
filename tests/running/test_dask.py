"""Real clusters on loopback, each part in a process of its own."""

import json
import os
import signal
import subprocess
import time
from concurrent.futures import BrokenExecutor
from threading import Timer

import numpy as np
import pytest
from distributed import Client

from precisecoga.running import dask_cluster, executors
from precisecoga.running.dask_cluster import Cluster
from tests.running import dask_parts
from tests.running.runs import EAGER, JOB, assert_resumes, started, wait_for
from tests.support import parse, run

PACKAGES = {"old": "__version__ = '0.9'", "missing": "raise ImportError('not installed')"}
BLIND = """
import sys
def hook(event, arguments):
    if event == "open" and str(arguments[0]).endswith({!r}):
        raise FileNotFoundError(arguments[0])
sys.addaudithook(hook)
"""


class Parts:
    """`package` shadows precisecoga in one process. The scheduler always lacks it."""

    def __init__(self, folder):
        self.folder, self.processes = folder, []
        file = folder / "scheduler.json"
        flags = ["--port", "0", "--scheduler-file", file, "--protocol", "tcp"]
        self.scheduler = self._start("scheduler", "missing", *flags)
        wait_for(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
        self.address = json.loads(file.read_text())["address"]
        self.flags = ["--scheduler", self.address]

    def worker(self, package=None, threads=1, cannot_open=None):
        flags = ["--no-nanny", "--nthreads", str(threads)]
        if cannot_open:
            (self.folder / "blind.py").write_text(BLIND.format(cannot_open))
            flags += ["--preload", self.folder / "blind.py"]
        return self._start("worker", package, self.address, *flags)

    def wait_for_workers(self, count):
        with Client(self.address) as client:
            client.wait_for_workers(count, timeout=60)

    def _start(self, part, package, *flags):
        place = self.folder / f"{part}{len(self.processes)}"
        place.mkdir()
        if package:
            (place / "precisecoga.py").write_text(PACKAGES[package])
        local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        self.processes.append(dask_parts.start(part, place, [*local, *map(str, flags)]))
        return self.processes[-1]


@pytest.fixture
def parts(folder):
    cluster = Parts(folder)
    yield cluster
    for process in cluster.processes:
        process.kill()
        process.join()


def test_a_run_waits_for_workers_aloud_and_survives_a_killed_one(folder, expected, parts):
    with subprocess.Popen([*EAGER, *JOB, *parts.flags], stderr=subprocess.PIPE) as process:
        assert b"waiting for workers" in process.stderr.readline()
        victim, _ = parts.worker(), parts.worker()
        record = folder / "out.csv.partial.json"
        wait_for(lambda: record.exists() and json.loads(record.read_text())["rows"])
        victim.kill()
        process.communicate(timeout=120)
    assert (folder / "out.csv").read_bytes() == expected


@pytest.mark.filterwarnings("ignore:waiting for workers")
def test_a_silent_scheduler_is_given_up(parts, monkeypatch):
    monkeypatch.setattr(dask_cluster, "_SILENT_SECONDS", 1)
    with dask_cluster.cluster(parts.address) as executor:
        task = executor.submit(abs, -1)
        os.kill(parts.scheduler.pid, signal.SIGSTOP)
        with pytest.raises(BrokenExecutor, match="lost its scheduler"):
            task.result()


def test_a_lost_scheduler_ends_the_run_with_one_line(folder, expected, parts):
    parts.worker()
    parts.wait_for_workers(1)
    with started(folder, *parts.flags) as process:
        parts.scheduler.kill()
        _, errors = process.communicate(timeout=90)
    assert process.returncode == 1 and errors.count(b"\n") == 1 and b"--resume" in errors, errors
    assert_resumes(folder, expected)


@pytest.mark.parametrize(("package", "message"), [("old", b"0.9"), ("missing", b"cannot import")])
def test_a_wrong_worker_is_refused_before_or_during_the_run(
    folder, expected, parts, package, message
):
    good = parts.worker()
    parts.wait_for_workers(1)
    with started(folder, *parts.flags) as process:
        os.kill(good.pid, signal.SIGKILL)
        parts.worker(package)
        _, errors = process.communicate(timeout=90)
    assert process.returncode == 1 and message in errors
    done = run("table", *parts.flags, timeout=90)
    assert (done.returncode, done.stdout) == (1, b"") and message in done.stderr


def test_the_tasks_in_flight_follow_the_cluster(parts):
    parts.worker(threads=50)
    parts.wait_for_workers(1)
    with Client(parts.address) as client:
        assert executors._in_flight(Cluster(client)) == 200
        for executor in (client, client.get_executor()):
            assert [*executors.in_order(abs, [0, -1, -2], executor)] == [0, 1, 2]


@pytest.mark.parametrize("as_executor", [lambda client: client, Client.get_executor])
def test_a_callers_own_client_notices_a_lost_scheduler(parts, as_executor):
    parts.worker()
    parts.wait_for_workers(1)
    with Client(parts.address, timeout=3) as client:
        task = dask_cluster.guarded(as_executor(client)).submit(time.sleep, 1000)
        parts.scheduler.kill()
        with pytest.raises(BrokenExecutor, match="lost"):
            task.result()


def test_a_slow_task_is_waited_for_without_spinning(parts, monkeypatch):
    parts.worker()
    parts.wait_for_workers(1)
    with dask_cluster.cluster(parts.address) as executor:
        task, looks = executor.submit(time.sleep, 1.5), []
        monkeypatch.setattr(executor, "watch", lambda: looks.append(1))
        assert task.result() is None and len(looks) < 100


@pytest.mark.filterwarnings("ignore:waiting for workers")
def test_a_result_held_by_a_stalled_worker_is_not_blamed_on_the_scheduler(parts, monkeypatch):
    holder = parts.worker()
    parts.wait_for_workers(1)
    with dask_cluster.cluster(parts.address) as executor:
        task = executor.submit(abs, -1)
        wait_for(task.done)
        monkeypatch.setattr(dask_cluster, "_SILENT_SECONDS", 3)
        os.kill(holder.pid, signal.SIGSTOP)
        Timer(5, os.kill, [holder.pid, signal.SIGCONT]).start()
        assert task.result() == 1


@pytest.mark.filterwarnings("ignore:waiting for workers")
def test_a_wrong_worker_is_named_while_a_lost_result_is_awaited(parts):
    holder = parts.worker()
    parts.wait_for_workers(1)
    with dask_cluster.cluster(parts.address) as executor:
        task = executor.submit(abs, -1)
        wait_for(task.done)
        os.kill(holder.pid, signal.SIGSTOP)
        parts.worker("missing")
        with pytest.raises(BrokenExecutor, match="cannot import"):
            task.result()


def test_a_cancelled_task_is_not_blamed_on_the_scheduler(parts):
    parts.worker()
    parts.wait_for_workers(1)
    with Client(parts.address) as client:
        future = client.submit(time.sleep, 1000)
        future.cancel()
        with pytest.raises(BrokenExecutor, match="lost part of the job"):
            Cluster(client)._result(future)


def test_workers_without_our_disk_are_sent_a_named_matrix(folder, parts):
    np.savez("A.npz", A=np.diag([2.0, 2] + [0] * 318))
    parts.worker(cannot_open="A.npz")
    flags = ["--matrix", "@A.npz:A", "--x", "4", "--functions", "sf", "--digits", "10"]
    assert run("table", *flags, "-o", "t.csv", *parts.flags).returncode == 0
    (row,) = parse((folder / "t.csv").read_text())
    assert row["matrix"].startswith("file:") and row["value"] == "0.3678794412"
    assert run("verify", "t.csv", *parts.flags).stdout.startswith(b"OK")
    assert run("audit", "t.csv", "--rtol", "1e-9", *parts.flags).stdout.startswith(b"PASSED")
