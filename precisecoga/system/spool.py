"""Items that wait on disk, so that memory stays flat."""

import pickle
import tempfile
import weakref
from collections.abc import Iterator
from contextlib import suppress
from typing import IO, Generic, TypeVar

from precisecoga.system.files import naming

_Item = TypeVar("_Item")


class Spool(Generic[_Item]):
    """Add all the items, and then go through them. `together` of them share one pickle."""

    def __init__(self, together: int = 1) -> None:
        self._file = tempfile.TemporaryFile()  # noqa: SIM115 (closed with this object)
        weakref.finalize(self, _close, self._file)
        self._together, self._written = together, 0
        self._latest: list[_Item] = []

    def add(self, item: _Item) -> None:
        self._latest.append(item)
        if len(self._latest) == self._together:
            with naming(f"a temporary file in {tempfile.gettempdir()}"):
                pickle.dump(self._latest, self._file)
                self._file.flush()
            self._latest, self._written = [], self._written + 1

    def __len__(self) -> int:
        return self._written * self._together + len(self._latest)

    def __iter__(self) -> Iterator[_Item]:
        self._file.seek(0)
        for _ in range(self._written):
            yield from pickle.load(self._file)
        yield from self._latest


def _close(file: IO[bytes]) -> None:
    with suppress(OSError):  # a write that failed has been reported
        file.close()
