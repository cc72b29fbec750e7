"""A Python function in a process of its own."""

import contextlib
import math
import multiprocessing
import pickle
import subprocess
import sys
from collections.abc import Mapping
from typing import Any

from precisecoga.audit.measures import Claim
from precisecoga.audit.targets.known import scipy_call, scipy_name
from precisecoga.audit.targets.loading import PythonTarget
from precisecoga.audit.targets.process import (
    Ended,
    Parameter,
    Silent,
    kill_group,
    not_one_number,
    number_text,
)
from precisecoga.audit.targets.serving import serve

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


class PythonProcess:
    def __init__(self, target: PythonTarget, name: str) -> None:
        self._target, self._name = target, name
        self._is_fresh = _can_start_fresh(target)
        self.hang_advice = (
            "" if self._is_fresh else "; if it uses OpenMP, name it as module:function"
        )
        self._process: Any = None
        self._pipe: Any = None

    def ask(self, arguments: Mapping[str, Any], timeout: float) -> Claim:
        try:
            self._pipe.send(arguments)
            if not self._pipe.poll(timeout):
                raise Silent
            reply: Claim | str = self._pipe.recv()
        except (EOFError, OSError):
            raise Ended from None
        if isinstance(reply, str):
            raise not_one_number(self._name, reply)
        return reply

    def spelled(self, arguments: Mapping[str, Any]) -> str:
        if name := scipy_name(self._target):
            return scipy_call(name, {ours: _literal(v) for ours, v in arguments.items()})
        named = {p.name for p in self._parameters if not p.is_positional_only}
        parts = [f"{name}=" * (name in named) + _literal(v) for name, v in arguments.items()]
        function = self._name.rpartition(":")[2]
        return (
            f"{function if function.replace('.', '').isidentifier() else 'f'}({', '.join(parts)})"
        )

    def start(self) -> list[Parameter]:
        """Loading the function is no part of the first row's time."""
        self._pipe, far_end = multiprocessing.Pipe()
        with far_end:
            if self._is_fresh and sys.platform != "win32":
                number = far_end.fileno()
                # With -P, a random.py in the folder does not stand in for Python's.
                command = [sys.executable, "-P", "-c", _BOOT, str(number)]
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
            reply = f"cannot load {self._name}: its process ended"
        if not isinstance(reply, list):
            raise ValueError(reply or f"{self._name} did not load in time")
        self._parameters: list[Parameter] = reply
        return reply

    def stop(self, grace: float = 0) -> int | None:
        process, self._process = self._process, None
        if process is None:
            return None
        is_plain = isinstance(process, subprocess.Popen)
        wait = process.wait if is_plain else process.join
        with contextlib.suppress(subprocess.TimeoutExpired):
            wait(grace)
        kill_group(process.pid)
        process.kill()
        wait()
        self._pipe.close()
        status: int | None = process.returncode if is_plain else process.exitcode
        return status


def _can_start_fresh(target: PythonTarget) -> bool:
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


def _literal(value: Any) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(_literal, value))}]"
    if not isinstance(value, float):
        return repr(value)
    if math.isinf(value):
        return f"float('{value}')"
    text = number_text(value)
    return f"{text}.0" if text.lstrip("-").isdigit() else text
