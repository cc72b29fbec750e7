"""Calling the audited function in a process of its own, so that a hang or a crash is one row."""

import contextlib
import importlib
import inspect
import multiprocessing
import os
import signal
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, Self, TypeAlias

from precisecoga.audit.measures import Claim, read_claim
from precisecoga.cases import Case
from precisecoga.exact import quoted, to_double, to_point
from precisecoga.result import Result, exact_result

Target: TypeAlias = str | Callable[..., Any]

SKIPPED = "skipped"
_KNOWN = ("function", "shapes", "scales", "rates", "x", "weights", "df", "t", "n")
_START_SECONDS = 120


def load(target: Target) -> Callable[..., Any]:
    """The function itself, or the one that "module:function" names."""
    if not isinstance(target, str):
        return target
    module, colon, path = target.rpartition(":")
    if not (module and colon and path):
        raise ValueError(f"a callable is named as module:function, not {quoted(target)}")
    folder = Path.cwd()
    if module.endswith(".py"):
        folder, module = Path(module).resolve().parent, Path(module).stem
    if str(folder) not in sys.path:
        sys.path.insert(0, str(folder))
    try:
        with contextlib.redirect_stdout(sys.stderr):
            found: Any = importlib.import_module(module)
        for name in path.split("."):
            found = getattr(found, name)
    except (Exception, SystemExit) as error:
        raise ValueError(f"cannot load {target}: {type(error).__name__}: {error}") from None
    if not callable(found):
        raise ValueError(f"{target} is not callable")
    function: Callable[..., Any] = found
    return function


class Caller:
    """Passes each row by the parameter names that the function declares."""

    def __init__(self, target: Target, timeout: float) -> None:
        if not timeout > 0:
            raise ValueError(f"timeout must be positive, not {timeout}")
        self._target, self._timeout = target, timeout
        self._process: Any = None
        self._pipe: Any = None
        try:
            parameters = list(inspect.signature(load(target)).parameters.values())
        except TypeError:
            raise ValueError(f"{quoted(target)} is not callable") from None
        named = [p for p in parameters if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)]
        required = [p.name for p in named if p.default is p.empty]
        self._names = [p.name for p in named if p.name in _KNOWN]
        self._is_positional = not (self._names and set(required) <= set(self._names))
        if self._is_positional:
            if named and len(required) != 4:
                raise ValueError(
                    "the callable must take (function, shapes, scales, x), or name its parameters "
                    f"among {', '.join(_KNOWN)}; it needs ({', '.join(required)})"
                )
            self._names = ["function", "shapes", "scales", "x"]

    @property
    def takes_function(self) -> bool:
        return "function" in self._names

    def as_passed(self, case: Case) -> Case | None:
        """The case in the doubles that the function will get, or None if it cannot take it."""
        setting = case.question.setting
        if setting.family.axis not in self._names:
            return None
        if all(name in self._names for name, _ in setting.lists):
            return case
        for family, numbers in setting.family.restated(setting.numbers()):
            if all(name in self._names for name in numbers):
                texts = tuple(
                    (name, " ".join(repr(to_double(value)) for value in values))
                    for name, values in numbers.items()
                )
                setting = setting._replace(family_name=family, lists=texts)
                return case._replace(question=case.question._replace(setting=setting))
        return None

    def __call__(self, case: Case) -> Claim:
        setting, function, _ = case.question
        lists = {name: [*map(to_double, values)] for name, values in setting.numbers().items()}
        count = max(map(len, lists.values()))
        arguments: dict[str, Any] = {
            name: values * count if len(values) == 1 else values for name, values in lists.items()
        }
        arguments["function"] = function
        arguments[setting.family.axis] = to_double(case.point())
        if case.n:
            arguments["n"] = int(to_point(case.n, "n"))
        return self._send({name: arguments.get(name) for name in self._names})

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._stop()

    def _send(self, arguments: dict[str, Any]) -> Claim:
        if self._process is None:
            self._start()
        try:
            self._pipe.send(
                (list(arguments.values()), {}) if self._is_positional else ([], arguments)
            )
            if self._pipe.poll(self._timeout):
                claim: Claim = self._pipe.recv()
                return claim
            claim = Claim("", "hang", f"no answer in {self._timeout:g} s")
        except (EOFError, OSError):
            self._process.join(1)
            claim = Claim("", "crash", f"the process ended with status {self._process.exitcode}")
        self._stop()
        return claim

    def _start(self) -> None:
        # Only a fork can carry a lambda, or a function from a notebook.
        can_fork = "fork" in multiprocessing.get_all_start_methods()
        context: Any = multiprocessing.get_context("fork" if can_fork else "spawn")
        self._pipe, far_end = context.Pipe()
        process = context.Process(target=_serve, args=(self._target, far_end, self._pipe))
        process.start()
        self._process = process
        far_end.close()
        # Loading the function is no part of the first row's time.
        with contextlib.suppress(EOFError):
            if self._pipe.poll(_START_SECONDS):
                self._pipe.recv()

    def _stop(self) -> None:
        if self._process is not None:
            self._process.kill()
            self._process.join()
            self._pipe.close()
            self._process = None


def _serve(target: Target, pipe: Any, parent_end: Any) -> None:
    parent_end.close()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # Whatever the function prints must not land in the report.
    os.dup2(2, 1)
    sys.stdout = sys.stderr
    function = load(target)
    pipe.send(None)
    with contextlib.suppress(EOFError, OSError):
        while True:
            args, kwargs = pipe.recv()
            pipe.send(_claim(function, args, kwargs))


def _claim(function: Callable[..., Any], args: list[Any], kwargs: dict[str, Any]) -> Claim:
    try:
        value = function(*args, **kwargs)
        if getattr(value, "size", None) == 1:
            value = value.item()
        if isinstance(value, Result | str) or value is None:
            return read_claim("" if value is None else str(value))
        if isinstance(value, float) or value != value:
            return read_claim(repr(float(value)))
        point = to_point(value, "the returned value")
        return Claim(str(point) if isinstance(point, float) else str(exact_result(point, 100)))
    except NotImplementedError:
        return Claim("", SKIPPED)
    except (Exception, SystemExit) as error:
        return Claim("", "exception", f"{type(error).__name__}: {error}"[:300])
