"""A candidate as a case with its true value, if the domain admits it."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from precisecoga.audit.admitting import is_nearly_subnormal, probability_of
from precisecoga.audit.context import regime_of
from precisecoga.audit.hunting.candidate import Candidate
from precisecoga.audit.hunting.drawing import Draws
from precisecoga.audit.hunting.space import Space
from precisecoga.cases import Case, Options, cases_from
from precisecoga.result import CLOSED_FORM, Result
from precisecoga.running import answer, fault_of
from precisecoga.system.arithmetic import with_standard_arithmetic

_MOST_MISSES = 2_000


class Known(NamedTuple):
    candidate: Candidate
    cells: dict[str, str]
    case: Case
    truth: Result


@with_standard_arithmetic
def known(candidate: Candidate, space: Space, digits: int) -> Known | None:
    if not space.admits(candidate):
        return None
    cells = space.cells(candidate)
    _, case = next(cases_from([cells]).asked_with(Options(digits, inputs="float64")))
    truth = None if fault_of(case) else answer([case])[0]
    if not isinstance(truth, Result):
        return None
    least = space.domain.min_probability
    if least is None and is_nearly_subnormal(truth):
        return None
    tail = "sf" if candidate.z > 0 else "cdf"
    is_deep = least is not None and probability_of(case, truth, [tail]) < least
    # At and past an end of the support a probability is not small, but exactly 0.
    if is_deep and truth.method == CLOSED_FORM:
        is_deep = not candidate.is_edge and regime_of(case, truth) != "edges"
    return None if is_deep else Known(candidate, cells, case, truth)


def drawn(
    space: Space, rng: Draws, digits: int, is_wanted: Callable[[Candidate], bool] = lambda _: True
) -> Iterator[Known]:
    misses = 0
    while misses < _MOST_MISSES:
        if not is_wanted(candidate := space.draw(rng)):
            continue
        found = known(candidate, space, digits)
        misses = 0 if found else misses + 1
        if found:
            yield found
    raise ValueError("almost no case lies within these bounds; widen them")
