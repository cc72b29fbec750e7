"""A cell that names the file of a large matrix, with its size and its checksum."""

import hashlib
import os
import re
import tempfile
import threading
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache, lru_cache
from pathlib import Path
from types import MappingProxyType
from typing import NamedTuple

from precisecoga.cases.columns import Shape, shape_of
from precisecoga.cases.matrix_files.reading import describe, read_sheet
from precisecoga.cases.matrix_files.sheet import Sheet, Wanted
from precisecoga.cases.sources.parts import without_part
from precisecoga.system.files import has_checksum, note_input, replace_file
from precisecoga.system.notices import quietly

_CELL = re.compile(r"file:(.+) (\d+)x(\d+) sha256:([0-9a-f]{64})")


class Reference(NamedTuple):
    path: str
    height: int
    width: int
    sha256: str

    def __str__(self) -> str:
        return f"file:{self.path} {self.height}x{self.width} sha256:{self.sha256}"

    def found_from(self, folder: Path) -> "Reference":
        """With a path from the current folder, where this one starts from its table's.

        1.3 wrote `..` without regard to links, and copied cells from one folder to another.
        """
        beside = str(folder / self.path)
        places = dict.fromkeys((beside, os.path.normpath(beside), self.path))
        present = [place for place in places if _is_file(place)]
        if len(present) > 1:
            present.sort(key=lambda place: not self._is_unchanged(place))
        return self._replace(path=present[0] if present else beside)

    def seen_from(self, folder: Path) -> "Reference":
        """As a table in that folder names it."""
        file, part = without_part(self.path)
        source = Path(file)
        try:
            relative = os.path.relpath(source, folder)
            if (folder / relative).resolve() != source.resolve():  # `..` has left through a link
                relative = os.path.relpath(source.parent.resolve() / source.name, folder.resolve())
        except ValueError:  # on another drive
            relative = str(source.absolute())
        return self._replace(path=Path(relative).as_posix() + (f":{part}" if part else ""))

    def absolute(self) -> "Reference":
        """For a worker, whose current folder may be another."""
        return self._replace(path=str(Path(self.path).absolute()))

    def packed(self) -> "Parcel":
        file, part = without_part(self.path)
        return Parcel(self, part, Path(file).read_bytes())

    def wanted_as(self, name: str) -> Wanted:
        return Wanted(name, True, self.height if shape_of(name) is Shape.COLUMNS else None)

    def sheet(self, name: str) -> Sheet:
        if copy := _copies.get().get(self):
            return _read(self._replace(path=copy), self.wanted_as(name))
        if not _is_file(self.path):
            raise ValueError(f"{name} is in the file {self.path}, which is missing")
        if not self._is_unchanged(self.path):
            raise ValueError(f"{name} is in the file {self.path}, which has changed since")
        return _read(self, self.wanted_as(name))

    def announce(self, name: str) -> None:
        """Say how its file was read."""
        describe(self.sheet(name), self.wanted_as(name), self.path)

    def _is_unchanged(self, path: str) -> bool:
        if _checksum(path) == self.sha256:  # which does not hold the file in memory
            return True
        return has_checksum(Path(without_part(path)[0]).read_bytes(), self.sha256)


class Parcel(NamedTuple):
    """A matrix's file on its way to the workers."""

    reference: Reference
    # The array or the sheet within it.
    part: str
    content: bytes


_copies = ContextVar[Mapping[Reference, str]]("copies", default=MappingProxyType({}))


def reference_in(text: str) -> Reference | None:
    match = _CELL.fullmatch(text)
    return Reference(match[1], int(match[2]), int(match[3]), match[4]) if match else None


def reference_to(path: str, sheet: Sheet) -> Reference | None:
    """From the current folder. None for a pipe, which cannot be read again."""
    if not _is_file(path):
        return None
    found = Reference(path, len(sheet.rows), len(sheet.rows[0].texts), _checksum(path))
    return found.seen_from(Path())


@contextmanager
def received(parcels: Iterable[Parcel]) -> Iterator[None]:
    """On a worker without our disk: in this thread, read these in place of the files."""
    token = _copies.set({parcel.reference: _unpacked(parcel) for parcel in parcels})
    try:
        yield
    finally:
        _copies.reset(token)


def _unpacked(parcel: Parcel) -> str:
    # One copy for each thread, so that none reads what another is writing.
    copy = Path(_scratch_folder().name, f"{parcel.reference.sha256}-{threading.get_ident()}")
    if not copy.exists():
        if not has_checksum(parcel.content, parcel.reference.sha256):
            raise ValueError(f"the file {parcel.reference.path} changed while it was being read")
        replace_file(copy, parcel.content)
    return f"{copy}:{parcel.part}" if parcel.part else str(copy)


@cache
def _scratch_folder() -> "tempfile.TemporaryDirectory[str]":
    return tempfile.TemporaryDirectory(prefix="precisecoga-")


def _is_file(path: str) -> bool:
    return Path(without_part(path)[0]).is_file()


def _checksum(path: str) -> str:
    note_input(source := Path(without_part(path)[0]))
    with source.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


@lru_cache(maxsize=2)
def _read(reference: Reference, wanted: Wanted) -> Sheet:
    with quietly():  # the notices were given when the table was written
        return read_sheet(f"@{reference.path}", wanted)


def files_in(cells: Iterable[str], folder: Path) -> dict[str, Reference]:
    """For each cell that names a file, where that is."""
    return {cell: found.found_from(folder) for cell in cells if (found := reference_in(cell))}
