"""Calling the audited function in a process of its own, so that a hang or a crash is one row."""

import contextlib
import multiprocessing
import os
import pickle
import signal
import subprocess
import sys
from typing import Any, Self

from precisecoga.audit.measures import Claim
from precisecoga.audit.targets.arguments import Signature
from precisecoga.audit.targets.serving import Target, serve
from precisecoga.cases import Case

_START_SECONDS = 120
# multiprocessing's spawn would import the user's main script again.
_BOOT = """\
import sys
from multiprocessing.connection import Connection
pipe = Connection(int(sys.argv.pop()))
sys.path[:] = pipe.recv()
from precisecoga.audit.targets.serving import serve
serve(pipe.recv(), pipe)
"""


def name_of_target(target: Target) -> str:
    return target if isinstance(target, str) else getattr(target, "__name__", "the callable")


class Caller:
    signature: Signature

    def __init__(self, target: Target, timeout: float) -> None:
        if not timeout > 0:
            raise ValueError(f"timeout must be positive, not {timeout}")
        self._target, self._timeout = target, timeout
        self._is_fresh = _can_start_fresh(target)
        self._process: Any = None
        self._pipe: Any = None

    def __enter__(self) -> Self:
        try:
            self.signature = Signature(self._start())
        except BaseException:
            self._stop()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        self._stop()

    def __call__(self, case: Case) -> Claim:
        """For a case that the signature has stated."""
        arguments = self.signature.arguments(case)
        if self._process is None:
            self._start()
        try:
            self._pipe.send(arguments)
            if self._pipe.poll(self._timeout):
                claim: Claim = self._pipe.recv()
                return claim
        except (EOFError, OSError):
            return Claim("", "crash", f"the process ended with status {self._stop(1)}")
        self._stop()
        advice = "" if self._is_fresh else "; if it uses OpenMP, name it as module:function"
        return Claim("", "hang", f"no answer in {self._timeout:g} s{advice}")

    def _start(self) -> list[tuple[str, bool]]:
        """Loading the function is no part of the first row's time."""
        self._pipe, far_end = multiprocessing.Pipe()
        with far_end:
            if self._is_fresh and sys.platform != "win32":
                number = far_end.fileno()
                command = [sys.executable, "-c", _BOOT, str(number)]
                self._process = subprocess.Popen(
                    command, stdin=subprocess.DEVNULL, pass_fds=[number]
                )
                self._pipe.send(sys.path)
                self._pipe.send(self._target)
            else:
                context: Any = multiprocessing.get_context(
                    "spawn" if sys.platform == "win32" else "fork"
                )
                process = context.Process(target=serve, args=(self._target, far_end))
                process.start()
                self._process = process
        try:
            reply = self._pipe.recv() if self._pipe.poll(_START_SECONDS) else None
        except (EOFError, OSError):
            reply = f"cannot load {name_of_target(self._target)}: its process ended"
        if not isinstance(reply, list):
            raise ValueError(reply or f"{name_of_target(self._target)} did not load in time")
        return reply

    def _stop(self, grace: float = 0) -> int | None:
        """Returns the exit status."""
        process, self._process = self._process, None
        if process is None:
            return None
        is_plain = isinstance(process, subprocess.Popen)
        wait = process.wait if is_plain else process.join
        with contextlib.suppress(subprocess.TimeoutExpired):
            wait(grace)
        if sys.platform != "win32":
            with contextlib.suppress(OSError):
                os.killpg(process.pid, signal.SIGKILL)
        process.kill()
        wait()
        self._pipe.close()
        status: int | None = process.returncode if is_plain else process.exitcode
        return status


def _can_start_fresh(target: Target) -> bool:
    """A fork inherits the locks of OpenMP's threads, and is unsafe on macOS.

    But only a fork carries a lambda, a function from a notebook, or a module's changed state.
    """
    if isinstance(target, str):
        name = target.rpartition(":")[0]
        return name != "__main__" and getattr(sys.modules.get(name), "__spec__", True) is not None
    if sys.platform == "linux":
        return False
    try:
        return b"__main__" not in pickle.dumps(target)
    except (pickle.PicklingError, AttributeError, TypeError):
        return False
