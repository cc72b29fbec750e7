"""Putting a file in place whole, or not at all."""

import os
import shutil
from pathlib import Path


def replace_file(path: Path, data: bytes) -> None:
    """Put `data` under `path` in one step."""
    if is_stream(path):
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


def is_stream(path: Path) -> bool:
    """A device or a pipe, which must be written to and not replaced."""
    return (path.exists() and not path.is_file()) or (
        path.parts[:2] == ("/", "dev") and (path.parts[2:3] in (("stdout",), ("stderr",), ("fd",)))
    )


def move_into_place(draft: Path, path: Path) -> None:
    if path.exists():
        shutil.copymode(path, draft)
    draft.replace(path)
