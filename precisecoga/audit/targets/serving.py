"""The audited function's own process: loading it, and turning each call into a claim."""

import contextlib
import importlib
import inspect
import os
import signal
import sys
import threading
import time
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeAlias

from precisecoga.audit.measures import Claim, read_claim
from precisecoga.basics.exact import quoted, to_point
from precisecoga.result import Result, exact_result

Target: TypeAlias = str | Callable[..., Any]

SKIPPED = "skipped"
_ABOUT_THE_CODE = (
    DeprecationWarning,
    PendingDeprecationWarning,
    FutureWarning,
    ImportWarning,
    ResourceWarning,
)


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


def serve(target: Target, pipe: Any) -> None:
    """First send each parameter's name and whether it is required, or else an error."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # Whatever the function prints must not land in the report.
    os.dup2(2, 1)
    sys.stdout = sys.stderr
    if sys.platform != "win32":
        os.setpgid(0, 0)  # so that what it starts can be ended with it
        signal.signal(signal.SIGTTOU, signal.SIG_IGN)
        threading.Thread(target=_follow, args=(os.getppid(),), daemon=True).start()
    with contextlib.suppress(EOFError, OSError):
        try:
            function = load(target)
            pipe.send(_parameters(function))
        except ValueError as error:
            pipe.send(str(error))
            return
        while True:
            pipe.send(_claim(function, *pipe.recv()))


def _follow(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(1)
    os.killpg(0, signal.SIGKILL)


def _parameters(function: Callable[..., Any]) -> list[tuple[str, bool]]:
    try:
        parameters = inspect.signature(function).parameters.values()
    except TypeError:
        raise ValueError(f"{quoted(function)} is not callable") from None
    named = [p for p in parameters if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)]
    return [(p.name, p.default is p.empty) for p in named]


def _claim(function: Callable[..., Any], args: list[Any], kwargs: dict[str, Any]) -> Claim:
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            start = time.perf_counter()
            value = function(*args, **kwargs)
            seconds = time.perf_counter() - start
            claim = _read(value)
        except NotImplementedError as error:
            return Claim("", SKIPPED, str(error)[:100])
        except (Exception, SystemExit) as error:
            detail = f"{type(error).__name__}: {error}"[:300]
            return Claim("", "exception", detail, flag="an exception")
    flags = (w for w in caught or () if not issubclass(w.category, _ABOUT_THE_CODE))
    flag = next((str(warning.message)[:200] or "a warning" for warning in flags), "")
    return claim._replace(flag=flag, seconds=seconds)


def _read(value: Any) -> Claim:
    if getattr(value, "size", None) == 1:
        value = value.item()
    if isinstance(value, Result | str) or value is None:
        return read_claim("" if value is None else str(value))
    if isinstance(value, float) or value != value:
        return read_claim(repr(float(value)))
    point = to_point(value, "the returned value")
    return Claim(str(point) if isinstance(point, float) else str(exact_result(point, 100)))
