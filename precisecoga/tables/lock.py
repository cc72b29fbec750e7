"""Keeping a second run out of a table. The system frees the lock however its process ends."""

import errno
import os
import sys
import tempfile
import warnings
from contextlib import suppress
from pathlib import Path
from typing import Any

_NO_LOCKS = (errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP)


class Lock:
    def __init__(self, table: Path, as_given: Path) -> None:
        self._path = table.with_name(table.name + ".partial.lock")
        self._held: Any = None
        try:
            if not _has_locks(table.parent):
                message = f"the folder of {table.name} has no locks; run one job at a time"
                warnings.warn(message, stacklevel=2)
            elif not self._acquire():
                raise ValueError(f"another run is writing {table.name}")
        except OSError as error:
            raise OSError(error.errno, error.strerror, str(as_given)) from None

    def release(self) -> None:
        if self._held:
            # Some versions of filelock remove the file here, whoever's it is by then.
            # So it must still be ours, and we remove only what they leave.
            self._held.release()
            _remove_if_free(self._path)

    def _acquire(self) -> bool:
        import filelock

        # A run that ends removes the file. Older versions of filelock would then lock a file that
        # has no name any more, beside a third run's new one. So the name must not have moved.
        with self._path.open("ab") as pinned:
            lock = filelock.FileLock(self._path, blocking=False)
            try:
                lock.acquire()
            except filelock.Timeout:
                return False
            with suppress(FileNotFoundError):
                if os.path.samestat(os.fstat(pinned.fileno()), self._path.stat()):
                    self._held = lock
                    return True
        lock.release()
        return False


def _remove_if_free(path: Path) -> None:
    """Under a lock of its own, so that no other run's file is removed."""
    with suppress(OSError):
        if sys.platform == "win32":
            path.unlink()  # which fails while another run has it open
        else:
            import fcntl

            with path.open("rb+") as file:
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
                if os.path.samestat(os.fstat(file.fileno()), path.stat()):
                    path.unlink()


def _has_locks(folder: Path) -> bool:
    """Versions of filelock differ on what they make of a file system without locks."""
    if sys.platform != "win32":
        import fcntl

        with tempfile.TemporaryFile(dir=folder) as probe:
            try:
                fcntl.flock(probe, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except OSError as error:
                return error.errno not in _NO_LOCKS
    return True
