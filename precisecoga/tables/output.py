"""Writing a file that is either whole under its name or not there, and that can be resumed."""

import contextlib
import json
import os
import time
import warnings
import zlib
from pathlib import Path
from typing import NamedTuple, Self

from precisecoga.running import Job
from precisecoga.system.files import check_writable, move_into_place, naming, replace_file
from precisecoga.tables.lock import Lock
from precisecoga.version import __version__

_CHECKPOINT_SECONDS = 0.5


class RestartNotice(UserWarning):
    """An unfinished run is being replaced."""


class ResumeNotice(UserWarning):
    """An unfinished run of another release is being carried on."""


class OtherJob(ValueError):
    """The unfinished run has other cases or options."""


class Checkpoint(NamedTuple):
    job: str
    rows: int = 0
    unanswered: int = 0
    size: int = 0
    crc32: int = 0
    # The release that wrote the last rows.
    version: str = __version__


class ResumableFile:
    """Rows go to NAME.partial, and NAME.partial.json says how many are safely on disk."""

    def __init__(self, path: Path, job: Job, resume: bool) -> None:
        self._path = path.resolve()
        self._partial = self._path.with_name(self._path.name + ".partial")
        self._record = self._path.with_name(self._path.name + ".partial.json")
        check_writable(path)
        self._lock = Lock(self._path, path)
        with contextlib.ExitStack() as undo:
            undo.callback(self._lock.release)
            self._file = undo.enter_context(self._partial.open("a+b"))
            self.state = self._recovered(job) if resume else self._fresh(job.fingerprint)
            self._file.truncate(self.state.size)
            self._save()
            undo.pop_all()

    def write(self, data: bytes, rows: int = 0, unanswered: int = 0) -> None:
        with naming(self._partial):
            self._file.write(data)
        job, done, failed, size, crc32, _ = self.state
        self.state = Checkpoint(
            job, done + rows, failed + unanswered, size + len(data), zlib.crc32(data, crc32)
        )
        if time.monotonic() > self._next_save:
            self._save()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        try:
            if kind is None:
                self._save()
                self._file.close()  # Windows cannot rename an open file
                move_into_place(self._partial, self._path)
                self._record.unlink(missing_ok=True)
            else:
                # On a full disk this fails too, and the previous checkpoint stands.
                with contextlib.suppress(OSError):
                    self._save()
        finally:
            with contextlib.suppress(OSError):
                self._file.close()
            self._lock.release()

    def _save(self) -> None:
        with naming(self._partial):
            self._file.flush()
            os.fsync(self._file.fileno())
        replace_file(self._record, json.dumps(self.state._asdict()).encode())
        self._next_save = time.monotonic() + _CHECKPOINT_SECONDS

    def _fresh(self, job: str) -> Checkpoint:
        if self._record.exists():
            message = f"starting {self._path.name} anew; --resume carries an unfinished run on"
            warnings.warn(message, RestartNotice, stacklevel=2)
        return Checkpoint(job)

    def _recovered(self, job: Job) -> Checkpoint:
        if not self._record.exists() or not self._partial.stat().st_size:
            return Checkpoint(job.fingerprint)
        advice = "run without --resume to start anew"
        try:
            state = Checkpoint(**json.loads(self._record.read_bytes()))
            remaining, crc32 = int(state.size), 0
        except (TypeError, ValueError, RecursionError):
            raise ValueError(f"cannot resume: {self._record.name} is damaged; {advice}") from None
        if state.job not in (job.fingerprint, *job.earlier_fingerprints):
            raise OtherJob(
                f"cannot resume: the cases or the options changed since "
                f"{self._partial.name} was begun; {advice}"
            )
        self._file.seek(0)
        while remaining > 0 and (block := self._file.read(min(remaining, 1 << 20))):
            remaining, crc32 = remaining - len(block), zlib.crc32(block, crc32)
        if remaining or crc32 != state.crc32:
            raise ValueError(f"cannot resume: {self._partial.name} was altered; {advice}")
        version = job.earlier_fingerprints.get(state.job, state.version)
        if version != __version__ or state.job != job.fingerprint:
            message = (
                f"the first {state.rows:,} rows of {self._path.name} are from precisecoga "
                f"{version}, and are kept; `precisecoga verify` can check them"
            )
            warnings.warn(message, ResumeNotice, stacklevel=2)
        return state._replace(job=job.fingerprint, version=__version__)
