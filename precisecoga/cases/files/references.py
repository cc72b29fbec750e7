"""A cell that names the file of a large matrix, with its size and its checksum."""

import hashlib
import os
import re
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from precisecoga.basics.notices import quietly
from precisecoga.cases.columns import Shape, shape_of
from precisecoga.cases.files.archives import without_part
from precisecoga.cases.files.lists import read_sheet
from precisecoga.cases.files.sheet import Sheet, Wanted

_CELL = re.compile(r"file:(.+) (\d+)x(\d+) sha256:([0-9a-f]{64})")


class Reference(NamedTuple):
    path: str
    height: int
    width: int
    sha256: str

    def __str__(self) -> str:
        return f"file:{self.path} {self.height}x{self.width} sha256:{self.sha256}"

    def found_from(self, folder: str) -> "Reference":
        """A path starts from its table's folder; or from the current one, if only that has it."""
        beside = str(Path(folder, self.path))
        is_here = not _is_file(beside) and _is_file(self.path)
        return self if is_here else self._replace(path=beside)

    def wanted_as(self, name: str) -> Wanted:
        return Wanted(name, True, self.height if shape_of(name) is Shape.COLUMNS else None)

    def sheet(self, name: str) -> Sheet:
        if not _is_file(self.path):
            raise ValueError(f"{name} is in the file {self.path}, which is missing")
        if _checksum(self.path) != self.sha256:
            raise ValueError(f"{name} is in the file {self.path}, which has changed since")
        return _read(self, self.wanted_as(name))


def reference_in(text: str) -> Reference | None:
    match = _CELL.fullmatch(text)
    return Reference(match[1], int(match[2]), int(match[3]), match[4]) if match else None


def located_from(folder: str, text: str) -> str:
    """A cell whose file, if it names one, can be opened from the current folder."""
    return str(reference.found_from(folder)) if (reference := reference_in(text)) else text


def reference_to(path: str, sheet: Sheet, folder: Path) -> Reference | None:
    """None for a pipe, which cannot be read again."""
    if not _is_file(path):
        return None
    try:
        relative = Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:  # on another drive
        relative = str(Path(path).absolute())
    return Reference(relative, len(sheet.rows), len(sheet.rows[0].texts), _checksum(path))


def _is_file(path: str) -> bool:
    return Path(without_part(path)[0]).is_file()


def _checksum(path: str) -> str:
    with Path(without_part(path)[0]).open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


@lru_cache(maxsize=2)
def _read(reference: Reference, wanted: Wanted) -> Sheet:
    with quietly():  # the notices were given when the table was written
        return read_sheet(f"@{reference.path}", wanted)
