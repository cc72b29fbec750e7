"""Pickling a function for a fresh process, with what cloudpickle alone cannot send."""

import functools
import importlib
import io
import sys
from types import ModuleType
from typing import Any

import cloudpickle
import mpmath

_CACHED = type(functools.cache(abs))


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    def __init__(self, file: io.BytesIO) -> None:
        super().__init__(file)
        # Its functions and its contexts are made at run time, and have no name to be found by.
        self._of_mpmath = {id(value): name for name, value in vars(mpmath).items()}

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, ModuleType) and type(value) is not ModuleType and _is_imported(value):
            return importlib.import_module, (value.__name__,)
        is_from_mpmath = str(getattr(value, "__module__", "")).startswith("mpmath")
        if is_from_mpmath and id(value) in self._of_mpmath:
            return getattr, (mpmath, self._of_mpmath[id(value)])
        if isinstance(value, _CACHED) and not _can_be_imported(value):
            return _cached, (value.__wrapped__, value.cache_parameters())
        return super().reducer_override(value)


class _AtThePrecision:
    """It unpickles as the function, once mpmath has the precision that the user has set."""

    def __init__(self, function: object) -> None:
        self._function = function

    def __reduce__(self) -> tuple[Any, ...]:
        return _with_precision, (mpmath.mp.prec, self._function)


def pickled(function: object) -> bytes:
    with io.BytesIO() as file:
        _Pickler(file).dump(_AtThePrecision(function))
        return file.getvalue()


def _is_imported(module: ModuleType) -> bool:
    return sys.modules.get(module.__name__) is module and module.__name__ != "__main__"


def _can_be_imported(function: Any) -> bool:
    module = sys.modules.get(function.__module__)
    has_it = getattr(module, function.__qualname__, None) is function
    return has_it and module is not None and _is_imported(module)


def _cached(function: Any, parameters: dict[str, Any]) -> Any:
    return functools.lru_cache(**parameters)(function)


def _with_precision(bits: int, function: object) -> object:
    mpmath.mp.prec = bits
    return function
