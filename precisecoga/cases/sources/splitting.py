"""Lines into cells, for cases, lists and matrices alike."""

import csv
import re
import sys
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

from precisecoga.basics import limits
from precisecoga.system.threads import GlobalSetting

DELIMITERS = ",;\t|"
SEP_LINE = re.compile(r'"?sep=(.)"?[,;\t ]*\n?', re.I)

_cell_limit = GlobalSetting(csv.field_size_limit, csv.field_size_limit)


class Splitter:
    """A csv reader whose cells can hold every term of a sum, far more than csv would allow."""

    def __init__(self, lines: Iterable[str], delimiter: str, place: str = "a line") -> None:
        self._reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
        self._place = place

    @property
    def lines_read(self) -> int:
        return self._reader.line_num

    def take(self, count: int) -> list[list[str]]:
        # The limit is global to the process, so it is raised only while we read.
        with _cell_limit.changed_to(limits.MAX_LINE):
            try:
                return list(islice(self._reader, count))
            except csv.Error:
                raise ValueError(f"{self._place}: a quote opens and never closes") from None


def records_in(lines: Iterable[str]) -> list[list[str]]:
    """All the records of some CSV."""
    return Splitter(lines, ",").take(sys.maxsize)


def split_line(line: str, delimiter: str) -> list[str]:
    return Splitter([line], delimiter).take(1)[0]


def numbered(records: list[list[str]], first_line: int) -> Iterator[tuple[int, list[str]]]:
    """Each record with the line on which it starts."""
    for record in records:
        yield first_line, record
        first_line += 1 + "".join(record).count("\n")


def counts_from(first: int, cells: Sequence[str]) -> bool:
    return list(cells) == [str(first + k) for k in range(len(cells))]


def is_counted(cells: Sequence[str]) -> bool:
    """As pandas or R number their rows."""
    return counts_from(0, cells) or counts_from(1, cells)
