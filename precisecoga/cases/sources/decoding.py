"""From a file's bytes to its lines, however it was saved."""

import codecs
import errno
import gzip
import io
import os
import re
import sys
import tempfile
import weakref
import zlib
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, suppress
from functools import partial
from itertools import chain
from pathlib import Path
from typing import IO, TypeAlias

from precisecoga.basics import limits
from precisecoga.system.files import naming
from precisecoga.system.notices import notify

PathLike: TypeAlias = str | os.PathLike[str]

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_FROM_RDS = 'dput(readRDS("FILE.rds"), "FILE.txt", control = c("all", "digits17"))'
_FROM_MAT = "load('FILE.mat'); dlmwrite('FILE.csv', NAME, 'precision', 17)"
_NOT_TEXT = {
    b"PK\x03\x04": "a zip archive or an Excel workbook, where plain text is needed",
    b"X\n\0\0\0": f"saved by R; convert it with {_FROM_RDS}",
    b"RDX": "saved by R; load() it, and dput() the object to a file",
    b"MATLAB 5.0": f"saved by MATLAB; convert it with {_FROM_MAT}",
    b"MATLAB 7.3": f"saved by MATLAB; convert it with {_FROM_MAT}",
    b"\xd0\xcf\x11\xe0": "an old Excel workbook; save it as .xlsx or CSV",
    b"BZh9": "compressed with bzip2; unpack it, or use gzip",
    b"\xfd7zXZ": "compressed with xz; unpack it, or use gzip",
    b"\x93NUMPY": "a NumPy array, which can give one list or matrix (as @FILE) but no table",
}
_BINARY = "binary data, not text; save raw numbers with numpy.save, or as text"
_CONTROL = re.compile("[\x00-\x08\x0e-\x19\x1c-\x1f]")
_GZIP = b"\x1f\x8b"
_PIECE = 1 << 17
# Byte-order marks of joined files, and the fences of text pasted from Markdown.
_DEBRIS = re.compile("^\ufeff*```.*|^\ufeff+", re.M)


class EncodingNotice(UserWarning):
    """A file that does not mark its encoding, and is not UTF-8."""


class TextFile:
    """A file, or standard input for "-", that can be read many times."""

    def __init__(
        self,
        path: PathLike,
        encoding: str | None = None,
        opened: IO[bytes] | None = None,
        delimiter: str = "",
    ) -> None:
        """`delimiter` is given where we wrote the text ourselves."""
        self.name, self.delimiter = name_of(path), delimiter
        self._bytes = opened or open_bytes(path)
        weakref.finalize(self, self._bytes.close)
        try:
            self._encoding = codecs.lookup(encoding).name if encoding else self._detect()
            io.TextIOWrapper(io.BytesIO(), self._encoding)
        except LookupError:
            raise ValueError(f"unknown encoding {encoding!r}") from None

    def lines(self) -> Iterator[str]:
        """Each line ends in a plain newline, whichever ending it had."""
        return chain.from_iterable(map(io.StringIO, self._runs_of_lines()))

    def head(self) -> str:
        return next(self._pieces(), "")

    def text(self) -> str:
        """All of it, for what cannot be streamed."""
        if sum(map(len, self._pieces())) > limits.MAX_WHOLE_TEXT:
            most = f"{limits.MAX_WHOLE_TEXT:,}"
            raise ValueError(
                f"{self.name} is past the limit of {most} characters; only CSV streams"
            )
        return _cleaned("".join(self._pieces()))

    def whole_lines(self) -> list[str]:
        """All of it as lines, without their ends."""
        text = self.text()
        if text.count("\n") > limits.MAX_LIST_LINES:
            raise ValueError(f"{self.name} is past the limit of {limits.MAX_LIST_LINES:,} lines")
        return text.split("\n")

    def _runs_of_lines(self) -> Iterator[str]:
        number, length = 1, 0
        pending: list[str] = []
        for piece in self._pieces():
            head, newline, tail = piece.rpartition("\n")
            if newline:
                yield _cleaned("".join([*pending, head, newline]))
                number, pending, length = number + piece.count("\n"), [], 0
            pending.append(tail)
            if (length := length + len(tail)) > limits.MAX_LINE:
                most = f"{limits.MAX_LINE:,}"
                raise ValueError(f"{self.name}, line {number}: past the limit of {most} characters")
        yield _cleaned("".join(pending))

    def _pieces(self) -> Iterator[str]:
        decoder = codecs.getincrementaldecoder(self._encoding)()
        newlines, offset, number = io.IncrementalNewlineDecoder(decoder, translate=True), 0, 1
        while True:
            self._bytes.seek(offset)  # another pass may have moved on meanwhile
            data = self._bytes.read(_PIECE)
            try:
                piece = newlines.decode(data, final=not data)
            except UnicodeError:
                raise ValueError(
                    f"{self.name} is not valid {self._encoding}; name its encoding with --encoding"
                ) from None
            if "\0" in piece:
                number += piece.count("\n", 0, piece.index("\0"))
                raise ValueError(f"{self.name}, line {number}: {_BINARY}")
            yield piece
            if not data:
                return
            offset, number = offset + len(data), number + piece.count("\n")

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
            is_wide = head[start::2].count(0) > len(head) / 4
            if is_wide and not _CONTROL.search(head.decode(encoding, "replace")[:-1]):
                return encoding
        self._bytes.seek(0)
        try:
            for _ in codecs.iterdecode(iter(lambda: self._bytes.read(1 << 16), b""), "utf-8"):
                pass
        except UnicodeDecodeError:
            if _CONTROL.search(head.decode("latin-1")):
                raise ValueError(f"{self.name} is {_BINARY}") from None
            # Numbers read alike in every code page; only labels can differ.
            message = f"{self.name} is not UTF-8; reading labels as Windows-1252 (see --encoding)"
            notify(message, EncodingNotice)
            return "cp1252"
        return "utf-8"


def name_of(path: PathLike) -> str:
    return "standard input" if path == "-" else os.fspath(path)


def _cleaned(text: str) -> str:
    if "\ufeff" in text or "```" in text:
        text = _DEBRIS.sub("", text)
    return text.removesuffix("\x1a")


def open_bytes(path: PathLike) -> IO[bytes]:
    """A real file at its start, unpacked if it was gzipped."""
    source, name = _seekable(path), name_of(path)
    source.seek(0)
    is_packed = source.read(2) == _GZIP
    source.seek(0)
    if not is_packed:
        return source
    try:
        with source, gzip.open(source) as unpacked:
            return scratch_copy(_within_ratio(unpacked, source, name), name)
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise ValueError(f"{name} is a damaged gzip file: {error}") from None


def scratch_copy(pieces: Iterable[bytes], name: str) -> IO[bytes]:
    """A temporary file at its start. It is buffered, so a short write is an error."""
    with ExitStack() as undo:
        copy = tempfile.TemporaryFile()  # noqa: SIM115 (its reader closes it)
        undo.callback(_abandon, copy)
        for piece in pieces:
            with naming(f"the temporary copy of {name}"):
                copy.write(piece)
        with naming(f"the temporary copy of {name}"):
            copy.seek(0)
        undo.pop_all()
    return copy


def _abandon(copy: IO[bytes]) -> None:
    with suppress(OSError):  # closing tries the failed write again
        copy.close()


def _within_ratio(unpacked: gzip.GzipFile, source: IO[bytes], name: str) -> Iterator[bytes]:
    while piece := unpacked.read(_PIECE):
        if unpacked.tell() > max(limits.MAX_LINE, limits.MAX_GZIP_RATIO * source.tell()):
            raise ValueError(
                f"{name} unpacks to over {limits.MAX_GZIP_RATIO} times its size; "
                "if that is right, unpack it first"
            )
        yield piece


def _seekable(path: PathLike) -> IO[bytes]:
    if path == "-":
        return scratch_copy(iter(partial(sys.stdin.buffer.read, _PIECE), b""), name_of(path))
    if Path(path).is_file():
        return Path(path).open("rb")
    if Path(path).is_dir():  # Windows would say only that permission is denied
        raise OSError(errno.EISDIR, os.strerror(errno.EISDIR), str(path))
    with Path(path).open("rb") as pipe:
        return scratch_copy(iter(partial(pipe.read, _PIECE), b""), name_of(path))
