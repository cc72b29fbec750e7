"""Which cases are computed together.

Groups depend on the rows alone, never on the executor, so every run gives the same bytes.
"""

from collections.abc import Iterator

from precisecoga.basics.names import CERTIFIED_METHODS
from precisecoga.cases import Case, Question

_FEWEST_GROUP_ROWS, _MOST_GROUP_ROWS = 8, 256
# The size of a task. A group counts 8, a fast row 1, and 16 characters of parameters 1.
_TASK_WEIGHT = 1_024


def tasks(cases: list[Case], is_first: bool) -> Iterator[list[list[int]]]:
    """For each task of a block, its groups as indices into the block."""
    by_question: dict[Question, list[int]] = {}
    previous = None
    indices: list[int] = []
    for index, case in enumerate(cases):
        if case.question is not previous:
            previous, indices = case.question, by_question.setdefault(case.question, [])
        indices.append(index)
    task: list[list[int]] = []
    weight = tasks_made = 0
    for question, indices in by_question.items():
        size = _group_rows(question)
        for start in range(0, len(indices), size):
            task.append(group := indices[start : start + size])
            weight += 8 + len(group) * _MOST_GROUP_ROWS // size + characters(question) // 16
            # The first tasks are small, so that a short table of slow rows is shared out too.
            if weight >= _TASK_WEIGHT or (is_first and tasks_made < 100):
                yield task
                task, weight, tasks_made = [], 0, tasks_made + 1
    if task:
        yield task


def characters(question: Question) -> int:
    return sum(len(text) for _, text in question.setting.lists)


def _group_rows(question: Question) -> int:
    """Fewer where rows are slow, since progress, workers and resuming all go by whole groups."""
    if question.options.method == "series":
        return _MOST_GROUP_ROWS  # one polynomial is nearly all of the cost
    is_formula = question.options.method not in CERTIFIED_METHODS
    if is_formula or not question.setting.family.shares_set_up:
        return _FEWEST_GROUP_ROWS
    terms = max((text.count(" ") + 1 for _, text in question.setting.lists), default=1)
    slowness = max(1, question.options.digits / 60) ** 2 * max(1, terms / 1000)
    return max(_FEWEST_GROUP_ROWS, int(_MOST_GROUP_ROWS / slowness))
