"""The audited function's own process: loading it, and turning each call into a claim."""

import contextlib
import dataclasses
import inspect
import numbers
import os
import signal
import sys
import threading
import time
import warnings
from collections.abc import Callable, Mapping
from types import ModuleType
from typing import Any

from flint import arb

from precisecoga.audit.measures import SKIPPED, Claim, one_line, read_claim
from precisecoga.audit.targets import members
from precisecoga.audit.targets.loading import PythonTarget, load
from precisecoga.audit.targets.members import Members
from precisecoga.audit.targets.process import (
    FAULT_FIELDS,
    WITH_FIELDS,
    DeclaredArgument,
    skip_reason,
)
from precisecoga.basics.exact import quoted, to_point
from precisecoga.result import Result, exact_result
from precisecoga.system.arithmetic import restore_callers_arithmetic, with_standard_arithmetic

_ABOUT_THE_CODE = (
    DeprecationWarning,
    PendingDeprecationWarning,
    FutureWarning,
    ImportWarning,
    ResourceWarning,
)


def serve(target: PythonTarget | bytes, field: str, pipe: Any) -> None:
    """First send the parameters, or else an error."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    restore_callers_arithmetic()
    # Whatever the function prints must not land in the report.
    os.dup2(2, 1)
    sys.stdout = sys.stderr
    if sys.platform != "win32":
        os.setpgid(0, 0)  # so that what it starts can be ended with it
        signal.signal(signal.SIGTTOU, signal.SIG_IGN)
        threading.Thread(target=_follow, args=(os.getppid(),), daemon=True).start()
    with contextlib.suppress(EOFError, OSError):
        try:
            code = load(target)
            found = _members(code, field)
            parameters = [] if found else _signature(code)
            pipe.send(found or _described(code, parameters))
        except ValueError as error:
            pipe.send(str(error))
            return
        function = _member_caller(code) if found else code
        own_process = os.getpid()
        if hasattr(os, "register_at_fork"):
            os.register_at_fork(after_in_child=pipe.close)  # or a crash would look like a hang
        while True:
            given = pipe.recv()
            reply = _claim(function, parameters, {"call": given} if found else given, field)
            if os.getpid() != own_process:  # a fork that the function made has come back to us
                os._exit(0)
            pipe.send(reply)


def _members(code: Any, field: str) -> Members | None:
    """None for a function. A class without our methods is one, whose result has fields."""
    is_class = isinstance(code, type)
    if not (is_class or isinstance(code, ModuleType)):
        return None
    found = {name: f for name in members.NAMES if callable(f := getattr(code, name, None))}
    if is_class and (field or not found.keys() - {"mean"}):
        return None
    if not found:
        raise members.none_found(code.__name__)
    declared = {name: _described(f, _signature(f)) for name, f in found.items()}
    if not is_class:
        return Members(declared)
    is_bound = {name: inspect.isfunction(inspect.getattr_static(code, name)) for name in found}
    without_self = {name: parameters[is_bound[name] :] for name, parameters in declared.items()}
    return Members(without_self, _described(code, _signature(code)))


def _member_caller(code: Any) -> Callable[[members.Call], Any]:
    """It reads each signature once, since that takes longer than a fast function's call."""
    constructor = _signature(code) if isinstance(code, type) else None
    signatures: dict[str, list[inspect.Parameter]] = {}

    def answer(call: members.Call) -> Any:
        holder = code if constructor is None else _called(code, constructor, call.to_build)
        function = getattr(holder, call.function)
        if call.function not in signatures:
            signatures[call.function] = _signature(function)
        return _called(function, signatures[call.function], call.arguments)

    return answer


def _follow(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(1)
    os.killpg(0, signal.SIGKILL)


def _signature(function: Callable[..., Any]) -> list[inspect.Parameter]:
    try:
        parameters = inspect.signature(getattr(function, "pyfunc", function)).parameters.values()
    except (TypeError, ValueError):
        raise ValueError(
            f"{quoted(function)} does not show its parameters; wrap it in one that names them"
        ) from None
    return [p for p in parameters if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)]


def _described(
    function: Callable[..., Any], parameters: list[inspect.Parameter]
) -> list[DeclaredArgument]:
    is_vectorized = type(function).__name__ == "vectorize" and not getattr(function, "signature", 0)
    excluded = getattr(function, "excluded", ())
    return [
        DeclaredArgument(
            p.name,
            p.default is p.empty,
            is_vectorized and p.name not in excluded,
            p.kind == p.POSITIONAL_ONLY,
            _plain(p.default),
        )
        for p in parameters
    ]


def _plain(default: object) -> float | bool | None:
    if type(default) is int and abs(default) < 2**53:
        return float(default)
    return default if type(default) is float or type(default) is bool else None


def _called(
    function: Callable[..., Any], parameters: list[inspect.Parameter], given: Mapping[str, Any]
) -> Any:
    named = dict(given) if parameters else {}
    unnamed = [named.pop(p.name, p.default) for p in parameters if p.kind == p.POSITIONAL_ONLY]
    return function(*(unnamed if parameters else given.values()), **named)


def _claim(
    function: Callable[..., Any],
    parameters: list[inspect.Parameter],
    given: Mapping[str, Any],
    field: str,
) -> Claim | str:
    """Text describes a result that cannot be read."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            start = time.perf_counter()
            value = _called(function, parameters, given)
            seconds = time.perf_counter() - start
        except NotImplementedError as error:
            reason = skip_reason("it raised NotImplementedError", one_line(str(error)))
            return Claim("", SKIPPED, reason)
        except (Exception, SystemExit) as error:
            detail = one_line(f"{type(error).__name__}: {error}")
            return Claim("", "exception", detail, flag="an exception")
    fields = _fields(value)
    if fields:
        if field not in fields:
            return f"a {type(value).__name__}{WITH_FIELDS}{', '.join(fields)}"
        value = fields[field]
    elif field:
        return f"{quoted(value)}, which has no field {field}"
    try:
        claim = _read(value)
    except (ValueError, TypeError):
        return f"{quoted(value)}, a {type(value).__name__}"
    flags = (w for w in caught or () if not issubclass(w.category, _ABOUT_THE_CODE))
    flag = next((one_line(str(warning.message)) or "a warning" for warning in flags), "")
    return claim._replace(flag=_fault(fields, field) or flag, seconds=seconds)


def _fault(fields: Mapping[str, Any], field: str) -> str:
    for name in FAULT_FIELDS:
        code = fields.get(name) if name != field else None
        if isinstance(code, numbers.Real) and code:
            return f"{name} = {code}"
    return ""


def _fields(value: Any) -> dict[str, Any]:
    """Of a dict or a record by name, and of a short tuple by position. A number has none."""
    if isinstance(value, Mapping):
        return {str(name): entry for name, entry in value.items()}
    if isinstance(value, tuple):
        positions = [str(position) for position in range(min(len(value), 9))]
        return dict(zip(getattr(value, "_fields", positions), value, strict=False))
    if hasattr(value, "__float__") or isinstance(value, type):
        return {}
    names = [f.name for f in dataclasses.fields(value)] if dataclasses.is_dataclass(value) else []
    names = names or list(getattr(value, "__dict__", {}))
    return {name: getattr(value, name) for name in names if not name.startswith("_")}


@with_standard_arithmetic
def _read(value: Any) -> Claim:
    if getattr(value, "size", None) == 1:
        value = value.item()
    if isinstance(value, arb):  # its midpoint is the value that it claims
        value = value.mid()
    if isinstance(value, complex):  # as a root of a negative number is
        value = value.real if not value.imag else float("nan")
    if isinstance(value, Result | str) or value is None:
        return read_claim("" if value is None else str(value))
    if isinstance(value, float) or value != value:
        return read_claim(repr(float(value)))
    point = to_point(value, "the returned value")
    return Claim(str(point) if isinstance(point, float) else str(exact_result(point, 100)))
