"""Rows with what each audited library gave for them. They wait on disk until they are judged."""

import pickle
import tempfile
import weakref
from collections.abc import Iterator
from typing import NamedTuple

from precisecoga.audit.measures import Claim
from precisecoga.basics.exact import significant_digits
from precisecoga.cases import Case

_BLOCK = 256


class Entry(NamedTuple):
    number: int
    regime: str
    # The case whose truth serves all the claims.
    case: Case
    # Flags with which `precisecoga table --row` finds this very case, if there are any.
    file: tuple[str, ...]
    # The library's index, its claim, and the case in the columns that it got.
    claims: list[tuple[int, Claim, Case]]


class Entries:
    def __init__(self, libraries: int) -> None:
        self._file = tempfile.TemporaryFile()  # noqa: SIM115 (closed with this object)
        weakref.finalize(self, self._file.close)
        self._block: list[Entry] = []
        self.count = 0
        # For each library, the most digits that a value of its shows.
        self.digits = [0] * libraries

    def add(self, entry: Entry) -> None:
        for index, claim, _ in entry.claims:
            self.digits[index] = max(self.digits[index], significant_digits(claim.text))
        self._block.append(entry)
        self.count += 1
        if len(self._block) == _BLOCK:
            pickle.dump(self._block, self._file)
            self._block = []

    def __iter__(self) -> Iterator[Entry]:
        self._file.seek(0)
        for _ in range(self.count // _BLOCK):
            yield from pickle.load(self._file)
        yield from self._block
