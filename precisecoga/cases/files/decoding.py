"""From a file's bytes to its lines, however it was saved."""

import codecs
import gzip
import io
import os
import shutil
import sys
import tempfile
import warnings
import weakref
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import IO, TypeAlias

PathLike: TypeAlias = str | os.PathLike[str]

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_NOT_TEXT = {
    b"PK\x03\x04": "a zip archive or an Excel workbook; save it as CSV",
    b"\xd0\xcf\x11\xe0": "an Excel workbook; save it as CSV",
    b"BZh9": "compressed with bzip2; unpack it, or use gzip",
    b"\xfd7zXZ": "compressed with xz; unpack it, or use gzip",
    b"\x93NUMPY": "a NumPy array, which can give one list (as @FILE) but no table",
}
_GZIP = b"\x1f\x8b"


class EncodingNotice(UserWarning):
    """A file that does not mark its encoding, and is not UTF-8."""


class TextFile:
    """A file, or standard input for "-", that can be read many times, one pass at a time."""

    def __init__(
        self, path: PathLike, encoding: str | None = None, opened: IO[bytes] | None = None
    ) -> None:
        self.name = name_of(path)
        self._bytes = opened or open_bytes(path)
        weakref.finalize(self, self._bytes.close)
        try:
            self._encoding = codecs.lookup(encoding).name if encoding else self._detect()
            io.TextIOWrapper(io.BytesIO(), self._encoding)
        except LookupError:
            raise ValueError(f"unknown encoding {encoding!r}") from None

    def lines(self) -> Iterator[str]:
        """Each line ends in a plain newline, whichever ending it had."""
        with os.fdopen(os.dup(self._bytes.fileno()), encoding=self._encoding) as text:
            text.seek(0)
            try:
                for number, line in enumerate(text, 1):
                    if "\0" in line:
                        raise ValueError(f"{self.name}, line {number}: binary data, not text")
                    line = line.lstrip("\ufeff").removesuffix("\x1a")
                    yield "\n" if line.startswith("```") else line  # pasted from Markdown
            except UnicodeError:
                raise ValueError(
                    f"{self.name} is not valid {self._encoding}; name its encoding with --encoding"
                ) from None

    def _detect(self) -> str:
        self._bytes.seek(0)
        head = self._bytes.read(4096)
        for mark, encoding in _MARKS:
            if head.startswith(mark):
                return encoding
        for mark, description in _NOT_TEXT.items():
            if head.startswith(mark):
                raise ValueError(f"{self.name} is {description}")
        for start, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
            if head[start::2].count(0) > len(head) / 4:
                return encoding
        self._bytes.seek(0)
        try:
            for _ in codecs.iterdecode(iter(lambda: self._bytes.read(1 << 16), b""), "utf-8"):
                pass
        except UnicodeDecodeError:
            # Numbers read alike in every code page; only labels can differ.
            message = f"{self.name} is not UTF-8; reading labels as Windows-1252 (see --encoding)"
            warnings.warn(message, EncodingNotice, stacklevel=2)
            return "cp1252"
        return "utf-8"


def name_of(path: PathLike) -> str:
    return "standard input" if path == "-" else os.fspath(path)


def open_bytes(path: PathLike) -> IO[bytes]:
    """A real file at its start, unpacked if it was gzipped."""
    source = _seekable(path)
    source.seek(0)
    is_packed = source.read(2) == _GZIP
    source.seek(0)
    if not is_packed:
        return source
    copy = scratch_file()
    try:
        with source, gzip.open(source) as unpacked:
            shutil.copyfileobj(unpacked, copy)
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        copy.close()
        raise ValueError(f"{name_of(path)} is a damaged gzip file: {error}") from None
    copy.seek(0)
    return copy


def scratch_file() -> IO[bytes]:
    """Unbuffered, because readers share its descriptor. Its reader closes it."""
    return tempfile.TemporaryFile(buffering=0)


def _seekable(path: PathLike) -> IO[bytes]:
    if path != "-" and Path(path).is_file():
        return Path(path).open("rb", buffering=0)
    copy = scratch_file()
    if path == "-":
        shutil.copyfileobj(sys.stdin.buffer, copy)
    else:
        with Path(path).open("rb") as pipe:
            shutil.copyfileobj(pipe, copy)
    return copy
