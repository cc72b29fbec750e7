"""Starting a long table, and carrying it on."""

import json
import signal
import subprocess
import sys
import time

import pytest

from tests.support import cli

JOB = ["table", "--cases", "cases.csv", "-o", "out.csv"]
# The command, saving its progress at once. A short run can then be stopped part of the way.
EAGER = [
    sys.executable,
    "-c",
    "from precisecoga import cli, tables; tables.output._CHECKPOINT_SECONDS = 0; cli.main()",
]


def wait_for(condition):
    for _ in range(6000):
        if condition():
            return
        time.sleep(0.01)
    pytest.fail("the run never got there")


def started(folder, *flags):
    """A run that has some rows safely on disk."""
    process = subprocess.Popen(
        [*EAGER, *JOB, *flags],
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
