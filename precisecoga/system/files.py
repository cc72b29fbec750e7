"""Writing output: files whole or not at all, never over an input, and pipes that may close."""

import errno
import hashlib
import os
import shutil
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import IO, Any

# On Windows a file cannot be replaced while a reader, or a virus scanner, has it open.
_REPLACE_PAUSES = (0.01, 0.05, 0.2, 0.5, 1, 2)
_output = ContextVar[Path | None]("output", default=None)


def replace_file(path: Path, data: bytes) -> None:
    """Put `data` under `path` in one step."""
    if is_stream(path):
        with naming(path):
            path.write_bytes(data)
        return
    path = path.resolve()
    draft = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        with draft.open("wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        move_into_place(draft, path)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        draft.unlink(missing_ok=True)


@contextmanager
def naming(file: object) -> Iterator[None]:
    """A failed write says only "File too large" or "No space left", so this adds the file."""
    try:
        yield
    except OSError as error:
        if error.filename or is_closed_pipe(error):
            raise
        raise OSError(error.errno, error.strerror, str(file)) from None


def write_all(stream: IO[bytes], data: bytes) -> None:
    """An unbuffered stream, as standard output can be, may take only a part at a time."""
    view = memoryview(data)
    name = getattr(stream, "name", "")
    with naming(name if isinstance(name, str) and name[:1] not in "<" else "standard output"):
        while view:
            view = view[stream.write(view) or 0 :]
        stream.flush()


def has_checksum(content: bytes, sha256: str) -> bool:
    """Git may have changed the line ends of a text since, which changes no number in it."""

    def matches(data: bytes) -> bool:
        return hashlib.sha256(data).hexdigest() == sha256

    if matches(content):
        return True
    if b"\0" in content:
        return False
    plain = content.replace(b"\r\n", b"\n")
    return matches(plain) or matches(plain.replace(b"\n", b"\r\n"))


def is_stream(path: Path) -> bool:
    """A device or a pipe, which must be written to and not replaced."""
    return (path.exists() and not path.is_file()) or (
        path.parts[:2] == ("/", "dev") and (path.parts[2:3] in (("stdout",), ("stderr",), ("fd",)))
    )


def folder_of(path: Path) -> Path:
    """Where a file really lies. A pipe or a device counts as lying in the current folder."""
    if is_stream(path):
        return Path()
    return path.resolve().parent if path.is_symlink() else path.parent


def move_into_place(draft: Path, path: Path) -> None:
    if path.exists():
        shutil.copymode(path, draft)
    for pause in _REPLACE_PAUSES:
        with suppress(PermissionError):
            draft.replace(path)
            return
        time.sleep(pause)
    raise PermissionError(errno.EACCES, "cannot be replaced; is it open in a program?", str(path))


def check_writable(path: Path) -> None:
    """Before long work, whose result would otherwise have nowhere to go."""
    if path.is_dir() or not path.resolve().parent.is_dir():
        code = errno.EISDIR if path.is_dir() else errno.ENOENT
        raise OSError(code, os.strerror(code), str(path))


def refuse_overwriting(output: Path, inputs: Iterable[str | None]) -> None:
    """Links and other spellings count, and "-" is the file behind standard input."""
    if not output.is_file():
        return
    for name in filter(None, inputs):
        try:
            source = os.fstat(sys.stdin.fileno()) if name == "-" else Path(name).stat()
        except (OSError, ValueError):
            continue
        if os.path.samestat(source, output.stat()):
            raise ValueError(f"{output} is an input of this command; write to another file")


@contextmanager
def refusing_to_read(output: Path | None) -> Iterator[None]:
    """Within this, `note_input` refuses the output: some inputs are named only inside others."""
    token = _output.set(output)
    try:
        yield
    finally:
        _output.reset(token)


def note_input(path: str | os.PathLike[str]) -> None:
    if output := _output.get():
        refuse_overwriting(output, [os.fspath(path)])


def is_closed_pipe(error: OSError) -> bool:
    is_from_windows = sys.platform == "win32" and error.errno == errno.EINVAL and not error.filename
    return isinstance(error, BrokenPipeError) or is_from_windows


@contextmanager
def tolerating_closed_pipe(stream: IO[Any]) -> Iterator[None]:
    """A reader may leave early. What is still to be written is dropped, and the verdict stands."""
    try:
        yield
    except OSError as error:
        if not is_closed_pipe(error):
            raise
        discard(stream)


def discard(stream: IO[Any]) -> None:
    """Python would otherwise fail again, aloud, when it flushes at exit."""
    with suppress(OSError, ValueError), Path(os.devnull).open("wb") as nowhere:
        os.dup2(nowhere.fileno(), stream.fileno())
