"""Tasks on any executor, in order and in bounded memory."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, Future
from typing import TypeVar

from precisecoga.running.dask_cluster import Cluster, guarded

_Task = TypeVar("_Task")
_Answer = TypeVar("_Answer")

# Enough that one slow task does not idle the other workers.
_MIN_IN_FLIGHT = 64


def in_order(
    compute: Callable[[_Task], _Answer],
    tasks: Iterable[_Task],
    executor: Executor | None,
    fewest: int = _MIN_IN_FLIGHT,
) -> Iterator[_Answer]:
    """The answer to each task. Only so many are in flight, to keep memory flat."""
    if (executor := guarded(executor)) is None:
        yield from map(compute, tasks)
        return
    running: deque[Future[_Answer]] = deque()
    try:
        for task in tasks:
            running.append(executor.submit(compute, task))
            while running and (len(running) >= _in_flight(executor, fewest) or running[0].done()):
                yield running.popleft().result()
        while running:
            yield running.popleft().result()
    finally:
        for future in running:
            future.cancel()


def _in_flight(executor: Executor, fewest: int = _MIN_IN_FLIGHT) -> int:
    workers = (
        executor.threads
        if isinstance(executor, Cluster)
        else getattr(executor, "_max_workers", os.cpu_count() or 1)
    )
    return max(fewest, 4 * workers)
