"""Finding the Python function that a name stands for."""

import codecs
import contextlib
import importlib
import importlib.util
import pickle
import re
import sys
import sysconfig
from collections.abc import Callable
from pathlib import Path
from types import ModuleType
from typing import Any, TypeAlias

from precisecoga.audit.targets.known import scipy_name, through_methods
from precisecoga.basics.exact import quoted

PythonTarget: TypeAlias = str | Callable[..., Any] | ModuleType


def load(target: PythonTarget | bytes) -> Any:
    """A function, a class or a module: itself, its pickle, or a name such as "a.py:f"."""
    if isinstance(target, bytes):
        target = _unpickled(target)
    found = _named(target) if isinstance(target, str) else target
    return through_methods(found) if scipy_name(found) else found


def _unpickled(sent: bytes) -> Callable[..., Any]:
    try:
        function: Callable[..., Any] = pickle.loads(sent)
    except (Exception, SystemExit) as error:
        raise ValueError(
            f"cannot load the function in a process of its own ({type(error).__name__}: {error}); "
            'put it in a file, and name it as "file.py:function"'
        ) from None
    return function


def _named(target: str) -> Any:
    module, names = module_and_names(target)
    if not re.fullmatch(r".+\.py|[^:]+", module) or target.endswith(":"):
        raise ValueError(
            f"a callable is named as module:function, file.py:function, file.R:function "
            f"or R's package::function, or by its module or its file alone, not {quoted(target)}"
        )
    if module.endswith(".py") and not Path(module).is_file():
        raise ValueError(f"cannot load {target}: there is no file {module}")
    try:
        with contextlib.redirect_stdout(sys.stderr):
            found: Any = _module(module)
        for name in filter(None, names.split(".")):
            found = getattr(found, name)
    except (Exception, SystemExit) as error:
        raise ValueError(f"cannot load {target}: {type(error).__name__}: {error}") from None
    if not (callable(found) or isinstance(found, ModuleType)):
        raise ValueError(f"{target} is not callable")
    return found


def module_and_names(target: str) -> tuple[str, str]:
    """A path on Windows has a colon of its own."""
    module, colon, names = target.rpartition(":")
    return (module, names) if colon and not target.endswith(".py") else (target, "")


def _module(name: str) -> ModuleType:
    path = Path(name if name.endswith(".py") else f"{name}.py").resolve()
    _search_in(path.parent)
    # A file of the user's beats a module of the same name that happens to be loaded.
    is_own = path.is_file() and (name in sys.stdlib_module_names or _is_utf16(path))
    if not (name.endswith(".py") or is_own):
        return importlib.import_module(name)
    is_taken = path.stem in sys.modules or path.stem in sys.stdlib_module_names
    key = f"audited_{path.stem}" if is_taken else path.stem
    specification = importlib.util.spec_from_file_location(key, path)
    assert specification and specification.loader
    sys.modules[key] = module = importlib.util.module_from_spec(specification)
    if _is_utf16(path):
        exec(compile(path.read_text("utf-16"), path, "exec"), vars(module))
    else:
        specification.loader.exec_module(module)
    return module


def _is_utf16(path: Path) -> bool:
    """As PowerShell's `>` may write it."""
    return path.read_bytes().startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))


def _search_in(folder: Path) -> None:
    """After Python's own modules, and before anything that is installed."""
    roots = tuple(sysconfig.get_path(name) for name in ("stdlib", "platstdlib"))
    standard = [p for p in sys.path if p.startswith(roots) and "-packages" not in p]
    sys.path[:] = dict.fromkeys([*standard, str(folder), *sys.path])
