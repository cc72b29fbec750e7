"""Streaming cases through an executor, in order and in bounded memory.

Groups depend on the rows alone, never on the executor, so every run gives the same bytes.
"""

import hashlib
import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, Future
from functools import partial
from typing import TypeAlias, TypeVar

from precisecoga.cases import Case, Cases, Options, Question
from precisecoga.names import CERTIFIED_METHODS
from precisecoga.running.answering import faults
from precisecoga.running.dask_cluster import Cluster, guarded
from precisecoga.version import __version__

# Called with the rows done and the rows in all.
Progress: TypeAlias = Callable[[int, int], None]

_Item = TypeVar("_Item")
_Task = TypeVar("_Task")
_Answer = TypeVar("_Answer")
_Packed = tuple[Question, list[tuple[str, str]]]

_WINDOW_ROWS, _WINDOW_CHARACTERS = 2_048, 8_000_000
_FEWEST_GROUP_ROWS, _MOST_GROUP_ROWS = 8, 256
# A task is this much of: 8 for each group, 1 for each fast row, 1 for each 16 characters of set-up.
_TASK_WEIGHT = 512
_MIN_IN_FLIGHT = 64


def stream(
    items: Iterable[tuple[_Item, Case]],
    compute: Callable[[list[Case]], list[_Answer]],
    executor: Executor | None = None,
    skip: int = 0,
) -> Iterator[tuple[_Item, Case, _Answer]]:
    """Each item after the first `skip` with its answer. `compute` takes cases of one question."""
    waiting: dict[int, tuple[_Item, Case]] = {}
    answers: dict[int, _Answer] = {}

    def tasks() -> Iterator[tuple[list[list[int]], list[_Packed]]]:
        for window in _windows(items):
            waiting.update(entry for entry in window.items() if entry[0] >= skip)
            for task in _tasks({index: case for index, (_, case) in window.items()}, skip):
                yield task, [_packed([window[index][1] for index in group]) for group in task]

    position = skip
    for task, found in in_order(partial(_run, compute), tasks(), executor):
        for group, values in zip(task, found, strict=True):
            answers.update(pair for pair in zip(group, values, strict=True) if pair[0] >= skip)
        while position in answers:
            yield *waiting.pop(position), answers.pop(position)
            position += 1


def in_order(
    compute: Callable[[_Task], _Answer],
    tasks: Iterable[tuple[_Item, _Task]],
    executor: Executor | None,
) -> Iterator[tuple[_Item, _Answer]]:
    """Each item with the answer to its task. Only so many are in flight, to keep memory flat."""
    if (executor := guarded(executor)) is None:
        yield from ((item, compute(task)) for item, task in tasks)
        return
    running: deque[tuple[_Item, Future[_Answer]]] = deque()
    try:
        for item, task in tasks:
            running.append((item, executor.submit(compute, task)))
            while running and (len(running) >= _in_flight(executor) or running[0][1].done()):
                item, future = running.popleft()
                yield item, future.result()
        while running:
            item, future = running.popleft()
            yield item, future.result()
    finally:
        for _, future in running:
            future.cancel()


def _in_flight(executor: Executor) -> int:
    workers = (
        executor.threads
        if isinstance(executor, Cluster)
        else getattr(executor, "_max_workers", os.cpu_count() or 1)
    )
    return max(_MIN_IN_FLIGHT, 4 * workers)


def checked(cases: Cases, options: Options, executor: Executor | None = None) -> tuple[int, str]:
    """Check every row before any work is spent. Returns their count and the job's fingerprint."""
    digest = hashlib.sha256(repr((__version__, options, cases.columns)).encode())
    count = 0
    for row, _, fault in stream(cases.asked_with(options), faults, executor):
        if fault:
            raise cases.layout.refusal(row, fault)
        digest.update("\0".join((*row.cells.values(), "")).encode())
        count += 1
    return count, digest.hexdigest()


def _packed(cases: list[Case]) -> _Packed:
    """Plain tuples pickle many times faster than named ones."""
    return cases[0].question, [case[1:] for case in cases]


def _run(
    compute: Callable[[list[Case]], list[_Answer]], groups: list[_Packed]
) -> list[list[_Answer]]:
    return [compute([Case(question, *point) for point in points]) for question, points in groups]


def _characters(question: Question) -> int:
    return sum(len(text) for _, text in question.setting.lists)


def _windows(items: Iterable[tuple[_Item, Case]]) -> Iterator[dict[int, tuple[_Item, Case]]]:
    window: dict[int, tuple[_Item, Case]] = {}
    characters = 0
    for index, item in enumerate(items):
        window[index] = item
        characters += _characters(item[1].question)
        if len(window) == _WINDOW_ROWS or characters > _WINDOW_CHARACTERS:
            yield window
            window, characters = {}, 0
    if window:
        yield window


def _group_rows(question: Question) -> int:
    """Fewer where rows are slow, since progress, workers and resuming all go by whole groups."""
    if question.options.method == "series":
        return _MOST_GROUP_ROWS  # one polynomial is nearly all of the cost
    is_formula = question.options.method not in CERTIFIED_METHODS
    if is_formula or not question.setting.family.shares_set_up:
        return _FEWEST_GROUP_ROWS
    terms = max(text.count(" ") + 1 for _, text in question.setting.lists)
    slowness = max(1, question.options.digits / 60) ** 2 * max(1, terms / 20)
    return max(_FEWEST_GROUP_ROWS, int(_MOST_GROUP_ROWS / slowness))


def _tasks(cases: dict[int, Case], skip: int) -> Iterator[list[list[int]]]:
    by_question: dict[Question, list[int]] = {}
    for index, case in cases.items():
        by_question.setdefault(case.question, []).append(index)
    task: list[list[int]] = []
    weight = tasks_made = 0
    for question, indices in by_question.items():
        size = _group_rows(question)
        for start in range(0, len(indices), size):
            group = indices[start : start + size]
            if group[-1] < skip:
                continue
            task.append(group)
            weight += 8 + len(group) * _MOST_GROUP_ROWS // size + _characters(question) // 16
            # The first tasks are small, so that a short table of slow rows is shared out too.
            if weight >= _TASK_WEIGHT or (group[0] < _WINDOW_ROWS and tasks_made < 100):
                yield task
                task, weight, tasks_made = [], 0, tasks_made + 1
    if task:
        yield task
