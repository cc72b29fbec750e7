"""A table as two passes, both on the workers.

The first reads and checks every row, and packs the rows into tasks. Those wait in a temporary file,
so that a bad row is found before any output, memory stays flat, and no row is read twice.
"""

import hashlib
import pickle
import tempfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor
from functools import partial
from typing import NamedTuple, Self

from precisecoga.cases import Cases, Layout, Options, Record, Row
from precisecoga.running import grouping
from precisecoga.running.answering import first_fault
from precisecoga.running.lines import csv_fields, written_answers
from precisecoga.running.streaming import in_order
from precisecoga.version import __version__

_WINDOWS_IN_FLIGHT = 4


class Lines(NamedTuple):
    """Consecutive rows of the table."""

    data: bytes
    rows: int
    unanswered: int


class Job:
    def __init__(self, cases: Cases, options: Options, executor: Executor | None) -> None:
        self._cases, self._options, self._executor = cases, options, executor
        self._spool = tempfile.TemporaryFile()  # noqa: SIM115 (closed on exit)
        self._task_count = self.rows = 0
        self._digest = hashlib.sha256(repr((__version__, options, cases.columns)).encode())

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._spool.close()

    @property
    def fingerprint(self) -> str:
        return self._digest.hexdigest()

    def check(self) -> None:
        """Raises ValueError at the first bad row."""
        windows = grouping.windows(self._cases.records(), lambda record: len("".join(record[2])))
        prepare = partial(_prepare, self._cases.make_rows, self._cases.layout, self._options)
        sized = ((len(window[1]), window) for window in windows)
        for rows, (digest, tasks) in in_order(prepare, sized, self._executor, _WINDOWS_IN_FLIGHT):
            self._digest.update(digest)
            self.rows, self._task_count = self.rows + rows, self._task_count + len(tasks)
            for task in tasks:
                pickle.dump(task, self._spool)

    def lines(self, skip: int) -> Iterator[Lines]:
        """The rows after the first `skip`, in order."""
        self._spool.seek(0)
        spooled = (pickle.load(self._spool) for _ in range(self._task_count))
        tasks = ((None, task) for last, task in spooled if last >= skip)
        waiting: dict[int, Lines] = {}
        for _, runs in in_order(partial(_compute, skip), tasks, self._executor):
            waiting.update(runs)
            while skip in waiting:
                yield (lines := waiting.pop(skip))
                skip += lines.rows


def _prepare(
    make_rows: Callable[[Iterable[Record]], Iterator[Row]],
    layout: Layout,
    options: Options,
    window: tuple[int, list[Record]],
) -> tuple[bytes, list[tuple[int, bytes]]]:
    """A digest of the window's rows, and its tasks, each with the position of its last row."""
    start, records = window
    rows = list(make_rows(records))
    cases = [layout.case(row, options) for row in rows]
    if found := first_fault(cases):
        raise layout.refusal(rows[found[0]], found[1])
    inputs = [csv_fields(row.cells.values()) for row in rows]
    tasks = []
    for task in grouping.tasks(cases, not start):
        groups = [
            ([start + k for k in group], [inputs[k] for k in group], grouping.packed(cases, group))
            for group in task
        ]
        last = start + max(group[-1] for group in task)
        tasks.append((last, zlib.compress(pickle.dumps(groups), 1)))
    return hashlib.sha256(b"\n".join(inputs)).digest(), tasks


def _compute(skip: int, task: bytes) -> dict[int, Lines]:
    """Runs of consecutive rows, by the position of their first."""
    done: list[tuple[int, bytes, tuple[bytes, bool]]] = []
    for positions, inputs, group in pickle.loads(zlib.decompress(task)):
        if positions[-1] >= skip:
            done += zip(positions, inputs, written_answers(grouping.unpacked(group)), strict=True)
    runs: dict[int, list[tuple[bytes, bool]]] = {}
    first = following = -1
    for position, given, (added, is_unanswered) in sorted(done):
        if position >= skip:
            first, following = first if position == following else position, position + 1
            runs.setdefault(first, []).append((given + added, is_unanswered))
    return {
        first: Lines(b"".join(line for line, _ in run), len(run), sum(flag for _, flag in run))
        for first, run in runs.items()
    }
