"""The table as a person sees it, through a real pseudo-terminal."""

import os
import signal
import struct
import subprocess
from contextlib import suppress

import pytest

from tests.support import COMMAND, cli, parse


class Terminal:
    def __init__(self, flags, columns=80):
        fcntl, pty, termios = map(pytest.importorskip, ("fcntl", "pty", "termios"))
        self._near, far = pty.openpty()
        fcntl.ioctl(far, termios.TIOCSWINSZ, struct.pack("4H", 24, columns, 0, 0))
        self.process = subprocess.Popen(
            [*COMMAND, "table", *flags.split()],
            stdout=far,
            stderr=far,
            env={name: text for name, text in os.environ.items() if name != "COLUMNS"},
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )
        os.close(far)
        self._seen = b""

    def wait_for(self, text):
        while text not in self._seen:
            self._seen += os.read(self._near, 4096)

    def lines(self):
        """What is left on the screen, once the progress has been wiped."""
        with suppress(OSError):
            self.wait_for(b"\0")
        os.close(self._near)
        self.process.wait()
        return [line.split("\x1b[K")[-1].strip("\r") for line in self._seen.decode().split("\r\n")]


@pytest.mark.parametrize("columns", [80, 120])
@pytest.mark.parametrize(
    "flags",
    [
        "",
        "--weights 7,-3 --df 6,2 --ncp 6,2 --x -40,20000 --functions sf,logpdf",
        "--weights 0.1,0.9 --scales 4,0.3 --t 10 --n 0:5",
        "--matrix 2,1;1,-3 --mean 1,2 --x 1.23456789012345678901234567890,500",
        "--x 1,4 --method moschopoulos --tolerance 1e-10 --functions pdf,cdf",
    ],
)
def test_no_line_wraps_and_every_value_is_whole(flags, columns):
    lines = Terminal(flags, columns).lines()
    words, rows = " ".join(lines).split(), parse(cli("table", *flags.split()).stdout)
    assert max(map(len, lines)) <= columns and all(row["value"] in words for row in rows)
    assert sum(line.startswith(("shapes", "weights", "matrix")) for line in lines) == 1


def test_a_status_and_a_refusal_are_in_plain_sight():
    terminal = Terminal("--x 1,1e9 --functions pdf --method mathai --digits 5")
    lines = terminal.lines()
    assert "5 significant digits. Estimate by mathai: the digits are not proved." in lines
    at = next(k for k, line in enumerate(lines) if line.split() == ["pdf", "1e9", "no", "answer"])
    assert "past this method's budget" in lines[at + 1] and terminal.process.returncode == 1


def test_the_format_can_be_chosen(folder):
    assert Terminal("--format csv").lines()[:-1] == cli("table").stdout.splitlines()
    cli("table", "--format", "text", "-o", "t.txt")
    assert (folder / "t.txt").read_text().startswith("shapes  2 2 2\nscales  0.4 0.3 0.2\n")


def test_cases_that_differ_get_columns_or_blocks(monkeypatch):
    cases = "id,function,df,x\na\x1b[31m,sf,2,2\nb,sf,4,2\n"
    flags = ["table", "--cases", "-", "--format", "text", "--digits", 20]
    wide = cli(*flags, stdin=cases).stdout.splitlines()
    assert wide[-2].split()[:5] == ["a\\x1b[31m", "sf", "2", "2", "0.36787944117144232160"]
    monkeypatch.setenv("COLUMNS", "36")
    assert "id  b\ndf  4\n" in cli(*flags, stdin=cases).stdout


def test_checking_shows_progress_and_takes_ctrl_c_twice():
    terminal = Terminal("--grid -100:300:2000000")
    terminal.wait_for(b"rows checked")
    while terminal.process.poll() is None:
        terminal.process.send_signal(signal.SIGINT)
        with suppress(subprocess.TimeoutExpired):
            terminal.process.wait(0.002)
    assert [*filter(None, terminal.lines())] == ["Interrupted."]
    assert terminal.process.returncode == 130
