"""A Python function in a process of its own."""

import contextlib
import math
import multiprocessing
import os
import subprocess
import sys
from collections.abc import Mapping, Sequence
from typing import Any

from precisecoga.audit.measures import SKIPPED, Claim
from precisecoga.audit.targets.known import scipy_call, scipy_method, scipy_name
from precisecoga.audit.targets.loading import PythonTarget, load, module_and_names
from precisecoga.audit.targets.members import Members
from precisecoga.audit.targets.process import (
    DeclaredArgument,
    Ended,
    Silent,
    kill_group,
    not_one_number,
    number_text,
    started,
)
from precisecoga.audit.targets.serving import serve

_START_SECONDS = 120
_IMPORTED_AFRESH = (
    "It ran in a process of its own, where every module was imported afresh. So what you have "
    "changed in a module since importing it, as by a monkeypatch, was not audited."
)
# A fork keeps a module's changed state, but is unsafe on macOS, and Windows has none.
_PREFERS_FORK = sys.platform == "linux"
# multiprocessing's spawn would import the user's main script again.
_BOOT = """\
import sys
from multiprocessing import connection
pipe = getattr(connection, "PipeConnection", connection.Connection)(int(sys.argv.pop()))
sys.path[:] = pipe.recv()
from precisecoga.audit.targets.serving import serve
serve(*pipe.recv(), pipe)
"""


class PythonProcess:
    def __init__(self, target: PythonTarget, name: str, field: str) -> None:
        self._target, self._name, self._field = target, name, field
        self._sent = _for_a_fresh_process(target, name)
        self.hang_advice = "; if it uses OpenMP, name it as module:function" * (self._sent is None)
        self.notes: Sequence[str] = [_IMPORTED_AFRESH] * _may_differ(target, self._sent)
        self.functions: Sequence[str] = [*filter(None, [scipy_method(target)])]
        self._members: Members | None = None
        self._process: Any = None
        self._pipe: Any = None

    def ask(self, arguments: Mapping[str, Any], timeout: float) -> Claim:
        if self._members and (reason := self._members.lacked(arguments)):
            return Claim("", SKIPPED, reason)
        try:
            self._pipe.send(self._members.call(arguments) if self._members else arguments)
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
        name = module_and_names(self._name)[1] or self._name
        name = name if name.replace(".", "").isidentifier() else "f"
        if not self._members:
            return _spelled(name, self._parameters, arguments)
        function, to_build, given = self._members.call(arguments)
        call = _spelled(function, self._members.functions[function], given)
        constructor = self._members.constructor
        return call if constructor is None else f"{_spelled(name, constructor, to_build)}.{call}"

    def start(self) -> list[DeclaredArgument]:
        """Loading the function is no part of the first row's time."""
        self._pipe, far_end = multiprocessing.Pipe()
        with far_end:
            if self._sent is not None:
                self._process = _fresh_process(far_end.fileno())
            else:
                self._process = _forked(self._target, self._field, far_end)
        try:
            if self._sent is not None:
                self._pipe.send(sys.path)
                self._pipe.send((self._sent, self._field))
            reply = self._pipe.recv() if self._pipe.poll(_START_SECONDS) else None
        except (EOFError, OSError):
            reply = f"cannot load {self._name}: its process ended"
        if isinstance(reply, Members):
            self._members, self.functions, reply = reply, list(reply.functions), reply.declared()
        if not isinstance(reply, list):
            raise ValueError(reply or f"{self._name} did not load in time")
        self._parameters: list[DeclaredArgument] = reply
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


def _for_a_fresh_process(target: PythonTarget, name: str) -> str | bytes | None:
    """A name that it can import, or the function itself as a pickle. None asks for a fork.

    A fork inherits the locks of OpenMP's threads, so whatever has a name starts afresh.
    """
    if isinstance(target, str):
        module = module_and_names(target)[0]
        if module != "__main__" and getattr(sys.modules.get(module), "__spec__", True) is not None:
            return target
    if _PREFERS_FORK:
        return None
    from precisecoga.audit.targets.sending import pickled  # it loads cloudpickle

    function = load(target) if isinstance(target, str) else target
    try:
        return pickled(function)
    except Exception as error:  # whatever the pickling of an object that it refers to raises
        if hasattr(os, "fork"):
            return None
        raise ValueError(
            f"cannot send {name} to a process of its own ({error}); "
            'put it in a file, and name it as "file.py:function"'
        ) from None


def _may_differ(target: PythonTarget, sent: str | bytes | None) -> bool:
    """Whether the fresh process imports a module that the user has loaded, and may have changed."""
    if scipy_name(target):
        return False
    return isinstance(sent, bytes) or (
        sent is not None and module_and_names(sent)[0] in sys.modules
    )


def _forked(*arguments: Any) -> Any:
    """A Pool's worker may have no children, lest they outlive it. Ours ends with its parent."""
    current, context = multiprocessing.current_process(), multiprocessing.get_context("fork")
    is_daemon = current.daemon
    if is_daemon:
        current.daemon = False
    try:
        process = context.Process(target=serve, args=arguments)
        process.start()
    finally:
        if is_daemon:
            current.daemon = True
    return process


def _fresh_process(pipe: int) -> "subprocess.Popen[bytes]":
    # With -P, a random.py in the folder does not stand in for Python's.
    command = [sys.executable, "-P", "-c", _BOOT, str(pipe)]
    if sys.platform == "win32":
        os.set_handle_inheritable(pipe, True)
        inherited = subprocess.STARTUPINFO(lpAttributeList={"handle_list": [pipe]})
        return started(command, stdin=subprocess.DEVNULL, startupinfo=inherited)
    return started(command, stdin=subprocess.DEVNULL, pass_fds=[pipe])


def _spelled(function: str, parameters: list[DeclaredArgument], given: Mapping[str, Any]) -> str:
    """A positional argument that was left out has its default, if a later one was given."""
    named = {p.name for p in parameters if not p.is_positional_only}
    unnamed = {p.name: given.get(p.name, p.default) for p in parameters if p.is_positional_only}
    every = {name: value for name, value in unnamed.items() if value is not None} | dict(given)
    parts = [f"{name}=" * (name in named) + _literal(value) for name, value in every.items()]
    return f"{function}({', '.join(parts)})"


def _literal(value: Any) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(_literal, value))}]"
    if not isinstance(value, float):
        return repr(value)
    if math.isinf(value):
        return f"float('{value}')"
    text = number_text(value)
    return f"{text}.0" if text.lstrip("-").isdigit() else text
