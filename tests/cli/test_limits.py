"""Full disks, endless files and folders without locks."""

import contextlib
import errno
import gzip
import os
import subprocess
import sys

import filelock
import pytest

from precisecoga.tables.lock import Lock
from tests.support import COMMAND, cli, run

ROWS = ("function,shapes,scales,x\n" + "sf,1,1,1.234567\n" * 1000).encode()
DEEP = "[" * 330 + "]" * 330


def limited(kind, size):
    resource = pytest.importorskip("resource")
    return {"preexec_fn": lambda: resource.setrlimit(getattr(resource, kind), (size, size))}


def assert_refused(done, message=b""):
    assert (done.returncode, done.stdout, done.stderr.count(b"\n")) == (2, b"", 1), done.stderr
    assert message in done.stderr


@pytest.mark.parametrize("content", [ROWS, gzip.compress(ROWS)], ids=["plain", "gzip"])
def test_a_short_write_loses_no_row(content):
    done = run("table", "--cases", "-", input=content, **limited("RLIMIT_FSIZE", 14_000))
    assert_refused(done, b"temporary copy of standard input")


def test_nor_does_one_to_unbuffered_output(folder):
    with (folder / "out").open("wb") as output:
        line, unbuffered = [*COMMAND, "table", "--df", "1"], os.environ | {"PYTHONUNBUFFERED": "1"}
        size = len(subprocess.check_output(line))
        limit = limited("RLIMIT_FSIZE", size - 9)
        assert subprocess.run(line, stdout=output, env=unbuffered, **limit).returncode == 2


@pytest.mark.parametrize(
    ("content", "line"),
    [
        (lambda: f'[{{"function": "sf", "x": 1, "weights": {DEEP}}}]'.encode(), "table --cases f"),
        (
            lambda: f'{{"details": {DEEP}}}'.encode(),
            "audit --suite quick --callable a:b --baseline f",
        ),
        (lambda: f'{{"0": {DEEP}}}'.encode(), "table --weights @f"),
        (lambda: b"\x93NUMPY\x01\x00\x10\x00{'descr': '<f8',\n", "table --weights @f"),
        (lambda: b"\x93NUMPY\x01\x00\x10\x00{[1]: 2}       \n", "table --weights @f"),
        (lambda: gzip.compress(b"1" * 10**7) * 200, "table --cases f"),
        (lambda: gzip.compress(b"1\n" * 10**7) * 100, "table --weights @f"),
        (lambda: gzip.compress(b"1\n" * 10**7), "table --x @f"),
        (lambda: ROWS + b"1," * (17 * 10**6), "table --cases f"),
    ],
)
def test_hostile_files_get_one_line_in_little_memory(folder, content, line):
    (folder / "f").write_bytes(content())
    one_thread = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    assert_refused(run(*line.split(), env=one_thread, **limited("RLIMIT_AS", 700 * 10**6)))


def test_a_folder_without_locks_gets_a_warning(folder, monkeypatch):
    def no_locks(*_):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr(pytest.importorskip("fcntl"), "flock", no_locks)
    done = cli("table", "-o", "t.csv")
    assert done.exit_code == 0 and "has no locks" in done.stderr
    assert [path.name for path in folder.iterdir()] == ["t.csv"]


def test_a_lock_on_a_removed_file_is_no_lock(folder, monkeypatch):
    acquire, name = filelock.FileLock.acquire, folder / "t.csv.partial.lock"

    def overtaken(lock):
        acquire(lock)
        name.unlink()  # as the first run ends
        name.touch()  # and a third begins

    monkeypatch.setattr(filelock.FileLock, "acquire", overtaken)
    with pytest.raises(ValueError, match="another run"):
        Lock(folder / "t.csv", folder / "t.csv")


@pytest.mark.skipif(sys.platform == "win32", reason="an open file cannot be removed there")
@pytest.mark.parametrize("filelock_removes_it", [False, True])
def test_a_run_that_ends_leaves_the_next_run_its_lock(folder, monkeypatch, filelock_removes_it):
    table, release, later = folder / "t.csv", filelock.FileLock.release, []

    def start_another():
        with contextlib.suppress(ValueError):
            later.append(Lock(table, table))

    def overtaken(lock):
        monkeypatch.undo()
        start_another()
        if filelock_removes_it:  # as its versions 3.21 to 3.29 do
            (folder / "t.csv.partial.lock").unlink()
        release(lock)
        start_another()

    first = Lock(table, table)
    monkeypatch.setattr(filelock.FileLock, "release", overtaken)
    first.release()
    start_another()
    assert len(later) == 1
    later[0].release()
    assert list(folder.iterdir()) == []


@pytest.mark.parametrize(
    ("flags", "size", "name"),
    [
        (["-o", "t.csv"], 9_000, b"t.csv.partial"),
        ([], 9_000, b"standard output"),
        ([], 200, b"temp"),
    ],
)
def test_a_file_that_is_too_large_is_named(folder, flags, size, name):
    with (folder / "out").open("wb") as output:
        limit, line = limited("RLIMIT_FSIZE", size), [*COMMAND, "table", "--df", "1", *flags]
        done = subprocess.run(line, stdout=output, stderr=subprocess.PIPE, **limit)
    assert done.returncode == 2 and name in done.stderr and b"File too large" in done.stderr
