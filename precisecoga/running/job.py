"""A table as two passes, both on the workers.

The first reads and checks every row, and packs the rows into tasks. Those wait in a temporary file,
so that a bad row is found before any output, memory stays flat, and no row is read twice.
"""

import hashlib
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from functools import partial
from typing import NamedTuple

from precisecoga.cases import Block, Cases, Layout, Options, Row
from precisecoga.rounding import exact_text
from precisecoga.running.answering import first_fault
from precisecoga.running.executors import in_order
from precisecoga.running.lines import csv_fields, written_answers
from precisecoga.running.pipeline import Progress, Task, runs_in_order, tasks_of
from precisecoga.system.arithmetic import with_standard_arithmetic
from precisecoga.system.spool import Spool

_BLOCKS_IN_FLIGHT = 4
# These put their version into the fingerprint. It also holds the repr of the options, which must
# therefore stay as it is.
_EARLIER_RELEASES = ("1.2.0", "1.3.0")


class Written(NamedTuple):
    """Consecutive rows of the table."""

    data: bytes
    rows: int
    unanswered: int


class _Checked(NamedTuple):
    rows: int
    digest: bytes
    tasks: list[Task]


class Job:
    def __init__(
        self,
        cases: Cases,
        options: Options,
        executor: Executor | None,
        checking: Progress | None = None,
    ) -> None:
        """Raises ValueError at the first bad row. `checking` gets the rows checked so far."""
        self._executor, self._tasks, self.rows = executor, Spool[Task](), 0
        heads = [(release, options, cases.columns) for release in ("", *_EARLIER_RELEASES)]
        tolerance = exact_text(options.tolerance) if options.tolerance else ""
        digests = [hashlib.sha256(f"{head!r}{tolerance}".encode()) for head in heads]
        check = partial(_check, cases.make_rows, cases.layout, options)
        for checked in in_order(check, cases.blocks(), executor, _BLOCKS_IN_FLIGHT):
            for digest in digests:
                digest.update(checked.digest)
            self.rows += checked.rows
            if checking:
                checking(self.rows, 0)
            for task in checked.tasks:
                self._tasks.add(task)
        self.fingerprint, *earlier = (digest.hexdigest() for digest in digests)
        # What each of those releases made of the same job.
        self.earlier_fingerprints = dict(zip(earlier, _EARLIER_RELEASES, strict=True))

    def written(self, skip: int) -> Iterator[Written]:
        """The rows after the first `skip`, in order."""
        return runs_in_order(self._tasks, written_answers, _joined, self._executor, skip)


@with_standard_arithmetic
def _check(
    make_rows: Callable[[Block], Iterator[Row]], layout: Layout, options: Options, block: Block
) -> _Checked:
    rows = list(make_rows(block))
    cases = [layout.case(row, options) for row in rows]
    if found := first_fault(cases):
        raise layout.refusal(rows[found[0]], found[1])
    inputs = [csv_fields(row.cells.values()) for row in rows]
    digest = hashlib.sha256(b"\n".join(inputs)).digest()
    return _Checked(len(rows), digest, list(tasks_of(block.first_row - 1, cases, inputs)))


def _joined(rows: list[tuple[bytes, tuple[bytes, bool]]]) -> Written:
    data = b"".join(given + added for given, (added, _) in rows)
    return Written(data, len(rows), sum(is_unanswered for _, (_, is_unanswered) in rows))
