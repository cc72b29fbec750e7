"""Streaming work through an executor, in order and in bounded memory."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, Future
from functools import partial
from typing import TypeAlias, TypeVar

from precisecoga.cases import Case
from precisecoga.running import grouping
from precisecoga.running.dask_cluster import Cluster, guarded
from precisecoga.running.grouping import Packed

# Called with the rows done and the rows in all.
Progress: TypeAlias = Callable[[int, int], None]

_Item = TypeVar("_Item")
_Task = TypeVar("_Task")
_Answer = TypeVar("_Answer")

# Enough that one slow task does not idle the other workers.
_MIN_IN_FLIGHT = 64


def stream(
    items: Iterable[tuple[_Item, Case]],
    compute: Callable[[list[Case]], list[_Answer]],
    executor: Executor | None = None,
) -> Iterator[tuple[_Item, Case, _Answer]]:
    """Each item with its answer. `compute` takes cases of one question."""
    waiting: deque[tuple[_Item, Case]] = deque()
    answers: dict[int, _Answer] = {}

    def tasks() -> Iterator[tuple[list[int], list[Packed]]]:
        for start, window in grouping.windows(
            items, lambda own: grouping.characters(own[1].question)
        ):
            waiting.extend(window)
            cases = [case for _, case in window]
            for task in grouping.tasks(cases, not start):
                positions = [start + index for group in task for index in group]
                yield positions, [grouping.packed(cases, group) for group in task]

    position = 0
    for positions, found in in_order(partial(_run, compute), tasks(), executor):
        answers.update(zip(positions, found, strict=True))
        while position in answers:
            yield *waiting.popleft(), answers.pop(position)
            position += 1


def _run(compute: Callable[[list[Case]], list[_Answer]], groups: list[Packed]) -> list[_Answer]:
    return [answer for group in groups for answer in compute(grouping.unpacked(group))]


def in_order(
    compute: Callable[[_Task], _Answer],
    tasks: Iterable[tuple[_Item, _Task]],
    executor: Executor | None,
    fewest: int = _MIN_IN_FLIGHT,
) -> Iterator[tuple[_Item, _Answer]]:
    """Each item with the answer to its task. Only so many are in flight, to keep memory flat."""
    if (executor := guarded(executor)) is None:
        yield from ((item, compute(task)) for item, task in tasks)
        return
    running: deque[tuple[_Item, Future[_Answer]]] = deque()
    try:
        for item, task in tasks:
            running.append((item, executor.submit(compute, task)))
            while running and (
                len(running) >= _in_flight(executor, fewest) or running[0][1].done()
            ):
                item, future = running.popleft()
                yield item, future.result()
        while running:
            item, future = running.popleft()
            yield item, future.result()
    finally:
        for _, future in running:
            future.cancel()


def _in_flight(executor: Executor, fewest: int = _MIN_IN_FLIGHT) -> int:
    workers = (
        executor.threads
        if isinstance(executor, Cluster)
        else getattr(executor, "_max_workers", os.cpu_count() or 1)
    )
    return max(fewest, 4 * workers)
