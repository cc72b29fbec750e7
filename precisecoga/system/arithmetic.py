"""Standard floating-point arithmetic, whatever the caller's thread is set to.

Loading a library that was built with fast-math makes the processor treat subnormal numbers as 0.
Python then misreads, misprints and miscompares them, so every public entry point switches that off.
"""

import functools
import sys
import threading
from collections.abc import Callable
from contextlib import ExitStack
from typing import Any, ParamSpec, TypeVar

from precisecoga.errors import CannotAnswer

_Arguments = ParamSpec("_Arguments")
_Value = TypeVar("_Value")

# Larger than C's fenv_t on any platform.
_ENVIRONMENT_BYTES = 256


class _Thread(threading.local):
    is_inside = False
    # The caller's floating-point environment, while it is switched off.
    callers: Any = None


_thread = _Thread()


def with_standard_arithmetic(
    function: Callable[_Arguments, _Value],
) -> Callable[_Arguments, _Value]:
    """Run with subnormals, rounding to nearest, and without NumPy's floating-point errors."""

    @functools.wraps(function)
    def run(*args: _Arguments.args, **kwargs: _Arguments.kwargs) -> _Value:
        __tracebackhide__ = True
        if _thread.is_inside and _is_standard():
            return function(*args, **kwargs)
        with ExitStack() as undo:
            if not _is_standard():
                _switch_to_standard(undo)
            if errstate := getattr(sys.modules.get("numpy"), "errstate", None):
                undo.enter_context(errstate(all="ignore"))
            undo.callback(setattr, _thread, "is_inside", _thread.is_inside)
            _thread.is_inside = True
            return function(*args, **kwargs)

    return run


def restore_callers_arithmetic() -> None:
    """In a forked process, so that audited code runs as it does for the caller."""
    if _thread.callers is not None:
        _c_library().fesetenv(_thread.callers)
    if _thread.is_inside and "numpy" in sys.modules:
        sys.modules["numpy"].seterr(all="warn", under="ignore")
    _thread.is_inside, _thread.callers = False, None


def _is_standard() -> bool:
    tiny = sys.float_info.min
    return tiny / 2 != 0 and 1 + tiny == 1 == 1 - tiny


def _switch_to_standard(undo: ExitStack) -> None:
    import ctypes

    try:
        library, saved = _c_library(), ctypes.create_string_buffer(_ENVIRONMENT_BYTES)
        if sys.platform == "darwin":
            default: Any = ctypes.byref(ctypes.c_char.in_dll(library, "_FE_DFL_ENV"))
        else:
            default = ctypes.c_void_p(-1)  # FE_DFL_ENV in glibc and musl
        if library.fegetenv(saved) == 0:
            undo.callback(library.fesetenv, saved)
            undo.callback(setattr, _thread, "callers", _thread.callers)
            _thread.callers = saved
            library.fesetenv(default)
    except (OSError, AttributeError, ValueError):
        pass  # the check below refuses
    if not _is_standard():
        raise CannotAnswer(
            "this process flushes subnormal numbers to 0, or does not round to nearest, as after "
            "loading a library built with fast-math; call precisecoga in a process without it"
        )


@functools.cache
def _c_library() -> Any:
    import ctypes

    if sys.platform not in ("linux", "darwin"):
        raise OSError("the default floating-point environment is not known here")
    return ctypes.CDLL(None)
