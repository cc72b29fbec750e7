"""The default rows at the ends of every range, so that a pass covers the ranges that we state."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import cycle, islice

from precisecoga.audit.domain import Domain
from precisecoga.audit.hunting import aiming
from precisecoga.audit.hunting.by_family import space_of
from precisecoga.audit.hunting.candidate import Candidate, rounded
from precisecoga.audit.hunting.counts import Counts
from precisecoga.audit.hunting.drawing import Draws
from precisecoga.audit.hunting.space import Space
from precisecoga.cases import MATRICES, MODIFIERS

# In the bulk, where no parameter's end makes a value ill-conditioned.
_DEVIATES = (0.5, 1.7, -0.7)
_TRIES_A_ROW = 6
# How far above the least probability a row is aimed, since aiming is rough.
_PROBABILITY_MARGINS = (2, 10, 100)


def at_the_ends(space: Space, stated: Domain) -> Iterator[Candidate]:
    """Each function gets a row at each end. `stated` has the user's own bounds."""
    rng = Draws(2)
    plan = list(islice(zip(cycle(space.functions), cycle(_DEVIATES)), max(len(space.functions), 3)))
    for name, end in _ends(space, stated):
        within = _with_terms(space, end) if name == "terms" else space
        for function, z in plan:
            for _ in range(_TRIES_A_ROW):
                varied = [name] if name in space.names else []
                start = within.ordinary(rng, function, z, [space.size_name, *varied])
                if within.admits(candidate := _moved(within, start, name, end)):
                    yield candidate
                    break
    if stated.min_probability:
        yield from _at_the_least_probability(space, rng, stated.min_probability)


def _ends(space: Space, stated: Domain) -> Iterator[tuple[str, float]]:
    is_form = space.size_name in MATRICES
    for name in (*space.bounded_names, "terms", space.family.axis):
        if name in ("terms", "x") and name not in stated.bounded and (is_form or name == "x"):
            continue
        low, high = (stated if name == "x" else space.domain).range(name)
        for end in (low, high) if low < high else ():
            is_plain = (name in MODIFIERS and not end) or (name, end) == ("terms", 1)
            if math.isfinite(end) and not is_plain:
                yield name, _inside(space, name, end, is_low=end == low)


def _inside(space: Space, name: str, end: float, *, is_low: bool) -> float:
    unit = {"df": 1.0, "shapes": 0.5}.get(name) if space.domain.whole_df else None
    return end if unit is None else unit * (math.ceil if is_low else math.floor)(end / unit)


def _with_terms(space: Space, count: float) -> Space:
    domain = replace(space.domain, others={**(space.domain.others or {}), "terms": count})
    try:
        return space_of(space.family, space.columns, space.functions, domain)
    except ValueError:  # a ratio, or a form with a design, needs a larger order
        return space


def _moved(space: Space, start: Candidate, name: str, end: float) -> Candidate:
    if name == "terms":
        return start
    if name == "x":
        return start if start.described.takes_level else replace(start, points=(end,))
    if name == "t":
        return _at_the_time(space, start, end)
    if name == space.size_name:
        return _with_sizes_at(space, start, end)
    return _aimed(space, start.with_entry(name, 0, end))


def _with_sizes_at(space: Space, start: Candidate, end: float) -> Candidate:
    """In another unit, in which the nearest of them is at the end."""
    low, high = space.domain.range(space.size_name)
    sizes = start.lists[space.size_name]
    unit = (min if end == low else max)(map(abs, sizes))
    scaled = (
        math.copysign(min(max(rounded(end * abs(s) / unit, 12), low), high), s) for s in sizes
    )
    return _aimed(space, start.with_list(space.size_name, tuple(scaled)))


def _at_the_time(space: Space, start: Candidate, t: float) -> Candidate:
    """With holding times as near to t as their range allows, so that the count stays small."""
    factor = t / start.points[0] if space.size_name == "scales" else start.points[0] / t
    low, high = space.domain.range(space.size_name)
    sizes = start.lists[space.size_name]
    factor = min(max(factor, low / min(sizes)), high / max(sizes))
    scaled = tuple(min(max(rounded(size * factor, 12), low), high) for size in sizes)
    return space.aimed(replace(start.with_list(space.size_name, scaled), points=(t, 0.0)))


def _aimed(space: Space, candidate: Candidate) -> Candidate:
    if not isinstance(space, Counts):
        return space.aimed(candidate)
    low, high = space.domain.range("t")
    t = min(max(space.with_about(4, candidate).points[0], low), high)
    return space.aimed(replace(candidate, points=(t, 0.0)))


def _at_the_least_probability(space: Space, rng: Draws, least: float) -> Iterator[Candidate]:
    for function in space.functions:
        for margin in _PROBABILITY_MARGINS:
            start = space.ordinary(rng, function, 1, space.names)
            z = (start.described.side or 1) * aiming.deviate(min(margin * least, 0.5))
            if space.admits(candidate := space.aimed(replace(start, z=z))):
                yield candidate
