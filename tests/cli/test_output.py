"""Exit statuses and files, when pipes close, names collide and systems differ."""

import errno
import os
import subprocess
import sys
from pathlib import Path

import pytest

from precisecoga.system import files
from tests.support import COMMAND, cli, run

WRONG = "function,shapes,scales,x,value,regime\nsf,1,1,1,0,\N{GREEK SMALL LETTER ALPHA}\n"


@pytest.fixture
def wrong(folder):
    (folder / "r.csv").write_text(WRONG, "utf-8")
    return folder / "r.csv"


@pytest.mark.parametrize(
    "line",
    ["verify r.csv", "audit r.csv", "audit r.csv --json", "table --x 1e9 --method mathai"],
)
def test_a_failure_keeps_its_status_when_the_reader_has_left(wrong, line, monkeypatch):
    monkeypatch.delenv("PYTHONUNBUFFERED", raising=False)
    reading, writing = os.pipe()
    os.close(reading)
    done = subprocess.run([*COMMAND, *line.split()], stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert done.returncode == 1 and b"Error" not in done.stderr


def test_windows_reports_a_closed_pipe_as_an_invalid_argument(monkeypatch):
    error = OSError(errno.EINVAL, "Invalid argument")
    assert not files.is_closed_pipe(error)
    monkeypatch.setattr(sys, "platform", "win32")
    assert files.is_closed_pipe(error)
    assert not files.is_closed_pipe(OSError(errno.EINVAL, "Invalid argument", "a?.csv"))


@pytest.mark.parametrize(
    "line",
    [
        "audit r.csv --html r.csv",
        "audit r.csv --html link",
        "audit other.csv --baseline r.csv --html ./r.csv",
        "table --cases r.csv --row 1 -o r.csv",
        "table --x @r.csv -o link",
    ],
)
def test_no_output_overwrites_an_input(wrong, line):
    Path("link").symlink_to(wrong)
    done = cli(*line.split())
    assert done.exit_code == 2 and "is an input" in done.stderr
    assert wrong.read_text("utf-8") == WRONG


def test_nor_the_file_behind_standard_input(wrong):
    with wrong.open() as source:
        assert run("audit", "-", "--html", "r.csv", stdin=source).returncode == 2
    assert wrong.read_text("utf-8") == WRONG


def test_a_label_outside_the_code_page_costs_no_report(wrong):
    done = run("audit", wrong, env=os.environ | {"PYTHONIOENCODING": "cp1252"})
    assert done.returncode == 1 and b"\\u03b1" in done.stdout and b"wrong zero" in done.stdout


@pytest.mark.parametrize(("refusals", "status"), [(2, 0), (99, 2)])
def test_a_target_that_a_reader_holds_open(folder, monkeypatch, refusals, status):
    left, replace = [None] * refusals, Path.replace

    def held(draft, target):
        if target.name == "t.csv" and left:
            raise PermissionError(left.pop())
        return replace(draft, target)

    monkeypatch.setattr(files, "_REPLACE_PAUSES", (0, 0, 0))
    monkeypatch.setattr(Path, "replace", held)
    assert cli("table", "-o", "t.csv").exit_code == status
    left.clear()
    assert cli("table", "-o", "t.csv", "--resume").exit_code == 0
    assert [path.name for path in folder.iterdir()] == ["t.csv"]
