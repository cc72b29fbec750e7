"""A cached attribute and a lock that are safe beside threads and forks."""

import os
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, Generic, TypeVar

_Value = TypeVar("_Value")


class cached(Generic[_Value]):
    """Like `functools.cached_property`, but without a lock.

    On Python 3.11 that one holds a single lock for all instances, which deadlocks with any other
    lock. Here two threads may both compute the value, and both get the one that was stored first.
    """

    def __init__(self, compute: Callable[[Any], _Value]) -> None:
        self._compute, self.__doc__ = compute, compute.__doc__

    def __get__(self, instance: object, owner: type | None = None) -> _Value:
        if instance is None:
            return self  # type: ignore[return-value]
        value: _Value = vars(instance).setdefault(self._compute.__name__, self._compute(instance))
        return value


class GlobalSetting:
    """A setting of the whole process, which threads take turns to change.

    `with setting.changed_to(value)` restores it afterwards. A child that is forked while another
    thread has its turn gets a free lock, and the value from before that turn.
    """

    def __init__(self, read: Callable[[], int], write: Callable[[int], object]) -> None:
        self._read, self._write = read, write
        self._lock = threading.RLock()
        self._saved: list[int] = []
        if hasattr(os, "register_at_fork"):
            os.register_at_fork(after_in_child=self._after_fork)

    @property
    def depth(self) -> int:
        """How many changes are nested, for the thread whose turn it is."""
        return len(self._saved)

    @contextmanager
    def changed_to(self, value: int | None) -> Iterator[None]:
        """None takes a turn without a change."""
        with self._lock:
            depth, saved = self.depth, self._read()
            try:
                self._saved.append(saved)
                if value is not None:
                    self._write(value)
                yield
            finally:
                self._write(saved)
                del self._saved[depth:]

    def _after_fork(self) -> None:
        if self._lock.acquire(blocking=False):
            self._lock.release()
            return
        if self._saved:
            self._write(self._saved[0])
        self._lock, self._saved = threading.RLock(), []
