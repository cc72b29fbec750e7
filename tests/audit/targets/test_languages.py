"""R functions, and programs that speak the line protocol."""

import os
import shutil
import subprocess
import sys
import time

import pytest

from precisecoga.audit import Domain, Program, audit_callable, compare_callables, hunt
from tests.support import COMMAND, ROOT, cli

needs_r = pytest.mark.skipif(not shutil.which("Rscript"), reason="R is not installed")
CASES = "function,shapes,scales,x\n" + "".join(f"sf,1,1,{x}\n" for x in range(1, 9))
EXPECTED = ["", "exception", "hang", "crash", "nan", "", ""]

TROUBLED_R = """
paste <- function(...) stop("masked")
f <- function(fun, x, rate, tolerance = 1e-9) {
  cat(Sys.getpid(), "\\n", file = "pids", append = TRUE)
  print(x); cat("no newline"); system("echo 0.5")
  if (x == 2) stop("no luck")
  if (x == 3) Sys.sleep(1000)
  if (x == 4) quit(status = 7)
  if (x == 5) return(NaN)
  if (x == 6) skip("not today")
  if (x == 7) warning("two\\nlines")
  exp(-x * rate)
}
"""
TROUBLED_PROGRAM = """
import math, os, sys, time
print("x rates", flush=True)
for line in sys.stdin:
    print(os.getpid(), file=open("pids", "a"))
    x, count, rate = map(float, line.split())
    if x == 3: time.sleep(1000)
    if x == 4: os._exit(7)
    replies = {2: "error no luck", 5: "-nan", 6: "skip not today", 7: f"{math.exp(-7)!r} two lines"}
    print(replies.get(x, math.exp(-x * rate)), flush=True)
"""


@pytest.mark.parametrize(
    "target", [pytest.param("lib.R:f", marks=needs_r), Program([sys.executable, "lib.py"])], ids=str
)
def test_trouble_is_one_row_each_and_no_process_is_left(folder, target):
    for name, text in {"lib.R": TROUBLED_R, "lib.py": TROUBLED_PROGRAM, "c.csv": CASES}.items():
        (folder / name).write_text(text)
    report = audit_callable(target, cases="c.csv", functions=["sf"], timeout=2, rtol=1e-14)
    assert [row.finding for row in report.details] == EXPECTED and report.failed == 4
    assert "no luck" in report.details[1].detail and "status 7" in report.details[3].detail
    assert report.details[5].flag == "two lines"
    assert report.skipped_because == {"it declined (not today)": 1}
    pids = set(map(int, (folder / "pids").read_text().split()))
    assert len(pids) == 3
    for pid in pids:
        with pytest.raises(ProcessLookupError):
            os.kill(pid, 0)


@needs_r
def test_doubles_reach_r_exactly(folder):
    (folder / "lib.R").write_text("f <- function(q, rate) -q")
    points = [5e-324, 2.2250738585072009e-308, 0.1 + 0.2, 1.7976931348623157e308, 1 / 3e200]
    (folder / "c.csv").write_text("shapes,rates,x\n" + "".join(f"1,1,{x!r}\n" for x in points))
    report = audit_callable("lib.R:f", cases="c.csv", functions="logsf", rename={"q": "x"})
    assert [-float(row.value) for row in report.details] == points


@needs_r
def test_a_hunt_in_r(folder):
    (folder / "lib.R").write_text(
        "good <- function(x, df) pchisq(x, df, lower.tail = FALSE)\n"
        "bad <- function(x, df) 1 - pchisq(x, df)\n"
    )
    line = ["hunt", "--functions", "sf", "--rtol", "1e-9", "--budget", 100, "--callable"]
    assert cli(*line, "lib.R:good").stdout.startswith("NOTHING FOUND")
    done = cli(*line, "lib.R:bad")
    assert done.exit_code == 1 and "--weights 1 --df 1 --x" in done.stdout
    found = compare_callables(["lib.R:good", "lib.R:bad"], "one-term", functions=["sf"], rtol=1e-9)
    assert [report.passed for report in found.reports] == [True, False]


@needs_r
@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("f <- function(x, df) {", "unexpected end of input"),
        ("g <- 1", "'f' not found"),
        ("f <- function(x, df) list(Qq = 1, ifault = 0)", "the fields Qq, ifault"),
        ("f <- function(q, df) 1", "--rename q=x"),
    ],
)
def test_mistakes_in_r_are_named(folder, source, message):
    (folder / "lib.R").write_text(source)
    done = cli("hunt", "--callable", "lib.R:f", "--functions", "sf")
    assert done.exit_code == 2 and message in done.stderr


def test_a_missing_rscript_is_named(folder, monkeypatch):
    (folder / "lib.R").touch()
    monkeypatch.setenv("PATH", str(folder))
    assert "Rscript is not on the PATH" in cli("hunt", "--callable", "lib.R:f").stderr


@pytest.mark.skipif(not shutil.which("cc"), reason="there is no C compiler")
def test_the_example_in_c_passes(folder):
    subprocess.run(["cc", "-Wall", "-Werror", ROOT / "examples/chi_square.c", "-lm"], check=True)
    found = hunt(Program("./a.out"), rtol=1e-11, budget=150, domain=Domain(df=1))
    assert found.passed and found.learned == ["functions other than pdf"]


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("print('x df', flush=True)\nfor _ in sys.stdin: print(1)", "flush standard output"),
        ("print('x df', flush=True)\nfor _ in sys.stdin: print('hello', flush=True)", "'hello'"),
        ("print('x nu', flush=True)\nsys.stdin.read()", "--rename nu=df"),
        ("sys.exit(3)", "ended with status 3 before"),
    ],
)
def test_mistakes_in_a_program_are_named(folder, monkeypatch, source, message):
    monkeypatch.delenv("PYTHONUNBUFFERED", raising=False)
    (folder / "lib.py").write_text(f"import sys\n{source}")
    line = ["--program", f"'{sys.executable}' lib.py", "--functions", "sf", "--timeout", 1]
    done = cli("hunt", *line)
    assert done.exit_code == 2 and message in done.stderr


def test_no_shell_runs_a_program(folder):
    done = cli("audit", "--program", "missing; touch made")
    assert done.exit_code == 2 and "cannot start" in done.stderr and not list(folder.iterdir())


def test_a_command_is_split_as_windows_splits_it(monkeypatch):
    words = [r"C:\Program Files\lib.exe", r"--in=C:\a b\c", "", 'say "hi"', "ends\\", "a b\\", "'"]
    monkeypatch.setattr(sys, "platform", "win32")
    assert Program(subprocess.list2cmdline(words)).arguments == words
    assert Program('  lib --in="a b"  ').arguments == ["lib", "--in=a b"]


def test_a_hung_program_ends_when_we_are_killed(folder):
    (folder / "lib.py").write_text(
        "import time\nprint('x df', flush=True)\ninput()\nopen('hung', 'w').close()\ntime.sleep(99)"
    )
    line = [*COMMAND, "hunt", "--program", f"'{sys.executable}' lib.py", "--functions", "sf"]
    with subprocess.Popen(line, stderr=subprocess.PIPE) as process:
        while process.poll() is None and not (folder / "hung").exists():
            time.sleep(0.01)
        process.kill()
        # The program shares this pipe, which so ends only when the program does.
        assert process.communicate(timeout=30)[1] == b""
