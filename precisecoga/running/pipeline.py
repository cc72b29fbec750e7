"""How all rows are answered: grouped, packed into tasks, run, and put back in order."""

import pickle
import zlib
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Executor
from functools import partial
from operator import itemgetter
from typing import Any, NamedTuple, TypeAlias, TypeVar

from precisecoga.cases import Case, in_blocks
from precisecoga.running import grouping
from precisecoga.running.executors import in_order
from precisecoga.system.arithmetic import with_standard_arithmetic

# Called with the rows done and the rows in all, or 0 while that is not known.
Progress: TypeAlias = Callable[[int, int], None]

_Item = TypeVar("_Item")
_Answer = TypeVar("_Answer")
_Run = TypeVar("_Run")

# Takes cases of one question.
Compute: TypeAlias = Callable[[list[Case]], list[_Answer]]
# Takes consecutive rows, each as what it carried and its answer.
Merge: TypeAlias = Callable[[list[tuple[Any, _Answer]]], _Run]


class Task(NamedTuple):
    last_position: int
    # Plain tuples pickle many times faster than named ones, and bytes pass the parent unread.
    groups: bytes


def tasks_of(start: int, cases: list[Case], carried: Sequence[object]) -> Iterator[Task]:
    """For a block of cases from the position `start` on, each of which carries something along."""
    for task in grouping.tasks(cases, is_first=not start):
        groups = [
            (cases[group[0]].question, [(start + k, carried[k], cases[k][1:]) for k in group])
            for group in task
        ]
        last = start + max(group[-1] for group in task)
        yield Task(last, zlib.compress(pickle.dumps(groups), 1))


def runs_in_order(
    tasks: Iterable[Task],
    compute: Compute[_Answer],
    merge: Merge[_Answer, _Run],
    executor: Executor | None,
    skip: int = 0,
) -> Iterator[_Run]:
    """The rows after the first `skip`. The workers merge them, to spare the parent."""
    wanted = (task.groups for task in tasks if task.last_position >= skip)
    waiting: dict[int, tuple[int, _Run]] = {}
    for runs in in_order(partial(_run, compute, merge, skip), wanted, executor):
        waiting.update(runs)
        while skip in waiting:
            length, run = waiting.pop(skip)
            yield run
            skip += length


def stream(
    items: Iterable[tuple[_Item, Case]], compute: Compute[_Answer], executor: Executor | None = None
) -> Iterator[tuple[_Item, Case, _Answer]]:
    """Each item with its answer. The items stay in this process."""
    waiting: deque[tuple[_Item, Case]] = deque()

    def tasks() -> Iterator[Task]:
        start = 0
        for block in in_blocks(items, lambda item: grouping.characters(item[1].question)):
            waiting.extend(block)
            yield from tasks_of(start, [case for _, case in block], [None] * len(block))
            start += len(block)

    for run in runs_in_order(tasks(), compute, _answers, executor):
        for answer in run:
            yield *waiting.popleft(), answer


def _answers(rows: list[tuple[Any, _Answer]]) -> list[_Answer]:
    return [answer for _, answer in rows]


@with_standard_arithmetic
def _run(
    compute: Compute[_Answer], merge: Merge[_Answer, _Run], skip: int, groups: bytes
) -> dict[int, tuple[int, _Run]]:
    """Runs of consecutive rows with their lengths, by the position of their first."""
    done: list[tuple[int, Any, _Answer]] = []
    for question, rows in pickle.loads(zlib.decompress(groups)):
        positions, carried, points = zip(*rows, strict=True)
        if positions[-1] >= skip:
            answers = compute([Case(question, *point) for point in points])
            done += zip(positions, carried, answers, strict=True)
    runs: dict[int, list[tuple[Any, _Answer]]] = {}
    first = following = -1
    for position, item, answer in sorted(done, key=itemgetter(0)):
        if position >= skip:
            if position != following:
                first = position
            runs.setdefault(first, []).append((item, answer))
            following = position + 1
    return {first: (len(run), merge(run)) for first, run in runs.items()}
