"""What Windows and macOS do differently. Each test runs wherever it can."""

import math
import multiprocessing
import os
import shutil
import subprocess
import sys
import threading

import mpmath
import pytest
from filelock import FileLock

from precisecoga.audit import Program, audit_callable
from precisecoga.audit.targets import python, r
from precisecoga.basics import limits
from precisecoga.running import pool
from precisecoga.system import shell
from tests.support import cli, parse, run

SCRIPT = """
import math
from precisecoga.audit import audit_callable
from precisecoga.audit.targets import python
python._PREFERS_FORK = False
RATE = 1
def mine(x, shape, scale): return math.exp(-RATE * x)
for target in (mine, "__main__:mine", lambda x, shape, scale: 0.5):
    print(audit_callable(target, cases="one.csv", functions=["sf"], rtol=1e-12).passed)
"""
needs_r = pytest.mark.skipif(not shutil.which("Rscript"), reason="R is not installed")


@pytest.fixture(autouse=True)
def one_case(folder):
    (folder / "one.csv").write_text("function,shapes,scales,x\nsf,1,1,2\n")


@pytest.mark.parametrize("how", [["-c", SCRIPT], ["unguarded.py"]], ids=["-c", "script"])
def test_a_function_that_no_module_holds_is_audited_without_a_fork(folder, how):
    (folder / "unguarded.py").write_text(SCRIPT)
    done = subprocess.run([sys.executable, *how], capture_output=True, text=True, timeout=100)
    assert done.stdout.split() == ["True", "True", "False"], done.stderr


def test_a_fresh_process_gets_mpmath_and_caches_and_the_report_says_what_it_lacks(monkeypatch):
    monkeypatch.setattr(python, "_PREFERS_FORK", False)
    monkeypatch.delattr(os, "fork", raising=False)
    source = """
import functools, mpmath
from mpmath import exp
@functools.lru_cache
def tail(x): return exp(-mpmath.mpf(x))
def sf(x, shape, scale): return tail(x)
"""
    exec(source, notebook := {"__name__": "__main__"})
    with mpmath.workdps(40):
        report = audit_callable(notebook["sf"], cases="one.csv", functions=["sf"], rtol=1e-35)
    assert report.passed and any("imported afresh" in note for note in report.notes)


def forking(x, shape, scale):
    if x == 1:
        os.fork()
    return math.exp(-x)


def passes_in_a_worker(_):
    return audit_callable(forking, cases="one.csv", functions=["sf"], rtol=1e-12).passed


@pytest.mark.skipif(sys.platform != "linux", reason="only there is a fork safe")
def test_a_function_may_fork_and_an_audit_may_run_in_a_pool(folder):
    rows = "".join(f"sf,1,1,{x}\n" for x in range(1, 30))
    (folder / "many.csv").write_text("function,shapes,scales,x\n" + rows)
    assert audit_callable(forking, cases="many.csv", functions=["sf"], rtol=1e-12).passed
    with multiprocessing.get_context("fork").Pool(1) as workers:
        assert workers.map(passes_in_a_worker, [0]) == [True]


@needs_r
def test_a_warning_is_no_failure_in_an_r_that_lacks_try_invoke_restart(folder):
    (folder / "old.R").write_text(
        'unlockBinding("tryInvokeRestart", baseenv())\n'
        'assign("tryInvokeRestart", function(...) stop("not in R 3.6"), baseenv())\n'
        'sf <- function(x, shape, scale) { warning("mind"); exp(-x) }\n'
    )
    report = audit_callable("old.R:sf", cases="one.csv", functions=["sf"], rtol=1e-12)
    assert report.passed and report.details[0].flag == "mind"


class Deadly:
    def __call__(self, x, shape, scale):
        return 1.0

    def __reduce__(self):
        return os._exit, (3,)


def test_a_process_that_dies_while_loading_is_noticed(monkeypatch):
    monkeypatch.setattr(python, "_PREFERS_FORK", False)
    with pytest.raises(ValueError, match="its process ended"):
        audit_callable(Deadly(), cases="one.csv", functions=["sf"])


def test_a_function_that_cannot_be_sent_gets_advice(monkeypatch):
    monkeypatch.setattr(python, "_PREFERS_FORK", False)
    monkeypatch.delattr(os, "fork", raising=False)
    lock = threading.Lock()
    with pytest.raises(ValueError, match=r"file\.py:function"):
        audit_callable(lambda x, shape, scale: lock.locked(), cases="one.csv", functions=["sf"])


def test_a_hung_program_behind_a_script_ends_with_the_audit(folder):
    hung = "import filelock, time\nwith filelock.FileLock('held'):\n"
    hung += "    print('x shape scale', flush=True)\n    time.sleep(200)"
    (folder / "hung.py").write_text(hung)
    script = folder / ("run.bat" if sys.platform == "win32" else "run.sh")
    first = "@echo off" if sys.platform == "win32" else "#!/bin/sh"
    script.write_text(f'{first}\n"{sys.executable}" hung.py\nexit\n')
    script.chmod(0o755)
    report = audit_callable(Program(script), cases="one.csv", functions=["sf"], timeout=1)
    assert report.findings["hang"] == 1
    with FileLock("held", timeout=20) as lock:
        assert lock.is_locked


def test_commands_are_quoted_for_the_shells_of_windows(monkeypatch):
    monkeypatch.setattr(sys, "platform", "win32")
    words = ["precisecoga", "--x", "-1.5,2", "--matrix", "@my A.csv", r"C:\a\b.csv", "$(it's)"]
    expected = r"""precisecoga --x "-1.5,2" --matrix "@my A.csv" C:\a\b.csv '$(it''s)' """
    assert shell.command_line(words) == expected.strip()
    assert shell.piped("sf 1 2", "a.exe") == "cmd /c echo sf 1 2 | a.exe"


def test_more_jobs_than_windows_allows(monkeypatch):
    def refusing(jobs, *_):
        raise OverflowError(jobs)

    monkeypatch.setattr(pool, "ProcessPoolExecutor", refusing)
    monkeypatch.setattr(sys, "platform", "win32")
    with pytest.warns(UserWarning, match="61"), pytest.raises(OverflowError, match="61"):
        pool.processes(62).__enter__()


def test_a_list_in_brackets_is_no_wildcard(folder):
    (folder / "3").touch()
    done = run("table", "--df", 2, "--x", "[1,2,3]", "--functions", "sf", text=True)
    assert [row["x"] for row in parse(done.stdout)] == ["1", "2", "3"]


def test_verify_expands_wildcards_where_the_shell_does_not(folder, monkeypatch):
    for name in ("a.csv", "b.csv"):
        cli("table", "--df", 2, "--x", 1, "-o", name)
    monkeypatch.setattr(sys, "platform", "win32")
    assert cli("verify", "?.csv").stdout.count("OK") == 2


@pytest.mark.parametrize(("before", "after"), [(b"\n", b"\r\n"), (b"\r\n", b"\n")])
def test_git_may_change_the_line_ends_of_a_named_matrix(folder, monkeypatch, before, after):
    monkeypatch.setattr(limits, "MAX_ENTRIES_IN_A_CELL", 3)
    (folder / "A.txt").write_bytes(b"2 1" + before + b"1 3" + before)
    cli("table", "--matrix", "@A.txt", "--x", 1, "-o", "t.csv")
    assert "sha256" in (folder / "t.csv").read_text()
    (folder / "A.txt").write_bytes(b"2 1" + after + b"1 3" + after)
    assert cli("verify", "t.csv").exit_code == 0
    (folder / "A.txt").write_bytes(b"2 1" + after + b"1 4" + after)
    assert "has changed" in cli("verify", "t.csv").output


@pytest.mark.parametrize("encoding", ["utf-16", "utf-8-sig"])
@pytest.mark.parametrize(
    ("name", "code"),
    [
        ("lib.py", "import math\r\ndef f(x, shape, scale): return math.exp(-x)  # é\r\n"),
        pytest.param("lib.R", "# é\r\nf <- function(x, shape, scale) exp(-x)\r\n", marks=needs_r),
    ],
    ids=["Python", "R"],
)
def test_code_as_powershell_writes_it(folder, encoding, name, code):
    (folder / name).write_bytes(code.encode(encoding))
    assert audit_callable(f"{name}:f", cases="one.csv", functions=["sf"], rtol=1e-12).passed


def test_r_is_found_by_its_home(folder, monkeypatch):
    program = folder / "bin" / ("Rscript.exe" if sys.platform == "win32" else "Rscript")
    program.parent.mkdir()
    program.touch(0o755)
    monkeypatch.setenv("PATH", "")
    monkeypatch.setenv("R_HOME", str(folder))
    assert program.samefile(r._rscript())
