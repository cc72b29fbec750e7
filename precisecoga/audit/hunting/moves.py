"""Neighbours of a candidate: a random one to climb by, and simpler ones to shrink to."""

import math
import sys
from collections.abc import Callable, Container, Iterable, Iterator
from dataclasses import replace

from precisecoga.audit.hunting.candidate import Candidate, rounded
from precisecoga.audit.hunting.drawing import Draws
from precisecoga.audit.hunting.places import REMOTE
from precisecoga.cases import MODIFIERS, SCALARS


def stride(rng: Draws) -> float:
    return float(10 ** rng.uniform(-2.5, 0.4))


def with_another_tail(candidate: Candidate, rng: Draws) -> Candidate:
    z = max(-38, min(candidate.z + 2 * rng.gauss(0, stride(rng)), 38))
    return replace(candidate, z=z, place="")


def mutated_term(candidate: Candidate, size_name: str, is_whole_df: bool, rng: Draws) -> Candidate:
    kind = rng.pick(number=6, closer=1 if candidate.terms > 1 else 0)
    name = size_name if kind == "closer" else rng.choice(list(candidate.lists))
    values, factor = candidate.lists[name], math.exp(rng.gauss(0, stride(rng)))
    index = rng.randrange(len(values))
    if kind == "closer":
        other = min(
            values[:index] + values[index + 1 :], key=lambda size: abs(size - values[index])
        )
        value = other + (values[index] - other) * rng.choice([0.5, 0.1, 0.01])
    elif is_whole_df and name in ("df", "shapes"):
        value = float(math.ceil(values[index] * factor))
    else:
        value = rounded(values[index] * factor, 5)
    return candidate.with_entry(name, index, value)


def complexity(candidate: Candidate) -> tuple[float, ...]:
    """Shrinking only ever lowers this, and so it ends."""
    numbers = sum(_awkwardness(value) for values in candidate.lists.values() for value in values)
    depth = abs(candidate.z) // 1.5 + bool(candidate.place) + abs(candidate.nudge)
    # A fault that also shows inside the support is not one of the edges.
    depth += 100 * math.isinf(candidate.points[0]) + (candidate.is_edge or candidate.points == (0,))
    return candidate.terms, numbers, depth, sum(map(_awkwardness, candidate.points))


def _awkwardness(value: float) -> float:
    if not (value and math.isfinite(value)):
        return 0
    digits = next(count for count in range(1, 18) if rounded(value, count) == value)
    return digits + abs(math.log10(abs(value))) / 4 + (value < 0) / 2


def simpler(
    candidate: Candidate,
    others: Iterable[tuple[str, Candidate]],
    aimed: Callable[[Candidate], Candidate],
    tried: Container[object] = (),
) -> Iterator[tuple[str, Candidate]]:
    """Bold moves first, each with a name. New parameters are tried at the same tail and x.

    Aiming takes a quantile, so it is not done for a move that was tried.
    """
    x, is_remote = candidate.points[-1], candidate.place == REMOTE
    if math.isinf(x):
        largest = math.copysign(sys.float_info.max, x)
        z = math.copysign(38, x)
        yield "finite", replace(candidate, points=(largest,), z=z, is_edge=False, place=REMOTE)
    if candidate.place and not is_remote:
        yield "unplaced", aimed(replace(candidate, place="", nudge=0))
        yield "unnudged", aimed(replace(candidate, nudge=0))
    for name, changed in others:
        is_at_loc = candidate.z == 0 and candidate.points == candidate.lists.get("loc", (0.0,))
        if not (is_at_loc or is_remote or math.isinf(x) or f"{name}, aimed" in tried):
            yield f"{name}, aimed", aimed(changed)
        if name.startswith(("terms", "all", "round")) or candidate.z == 0 or is_remote:
            yield name, changed
    for share in (0, 0.25, 0.5, 0.75):
        nearer = replace(candidate, z=candidate.z * share + 1e-9, place="", nudge=0)
        yield f"tail {share} of {candidate.z:.0f}", aimed(nearer)
    for share in (0.05, 0.25, 0.5, 0.75, 0.9) if is_remote and 0 < abs(x) < math.inf else ():
        power = math.copysign(float(f"1e{round(share * math.log10(abs(x)))}"), x)
        yield f"power {power}", replace(candidate, points=(*candidate.points[:-1], power))
    for x in (0.0, -1.0) if candidate.is_edge and len(candidate.points) == 1 else ():
        yield f"edge {x}", replace(candidate, points=(x,))
    for index, point in enumerate(candidate.points):
        for digits in (1, 2, 3, 4, 6, 9):
            points = (
                *candidate.points[:index],
                rounded(point, digits),
                *candidate.points[index + 1 :],
            )
            yield f"point {index} {point} {digits}", replace(candidate, points=points)


def simpler_terms(candidate: Candidate, size_name: str) -> Iterator[tuple[str, Candidate]]:
    count, sizes = candidate.terms, candidate.lists[size_name]
    by_size = sorted(range(count), key=lambda k: abs(sizes[k]))
    subsets = [
        by_size[-1:],
        by_size[:: max(count - 1, 1)],
        by_size[count // 2 :],
        by_size[: count // 2],
    ]
    subsets += [by_size[:k] + by_size[k + 1 :] for k in range(count if count <= 8 else 0)]
    subsets += [by_size[::2], by_size[1::2]]
    for index, kept in enumerate(subsets):
        if kept:
            yield f"terms {index} of {count}", candidate.with_terms(sorted(kept))
    for name in candidate.lists:
        yield f"all {name}", candidate.with_list(name, candidate.plain(name))
    yield "positive", candidate.with_list(size_name, tuple(map(abs, sizes)))
    yield "unit", _in_units(candidate, size_name, max(map(abs, sizes)))
    for digits in (1, 2):
        short = {
            n: tuple(rounded(v, digits) for v in values) for n, values in candidate.lists.items()
        }
        yield f"round {digits}", replace(candidate, lists=short)
    for name, values in candidate.lists.items():
        for index, value in enumerate(values[:6]):
            sign = math.copysign(1, value)
            power = sign * 10.0 ** round(math.log10(abs(value) or 1))
            choices = [
                *[0.0] * (name in MODIFIERS),
                sign,
                sign / 2,
                power,
                *(rounded(value, k) for k in (1, 2, 3)),
            ]
            for choice in choices:
                yield (
                    f"{name}[{index}] of {count} = {choice}",
                    candidate.with_entry(name, index, choice),
                )


def _in_units(candidate: Candidate, size_name: str, unit: float) -> Candidate:
    names = [name for name in candidate.lists if name in (size_name, *SCALARS)]
    for name in names:
        digits = 15 if name == size_name else 5
        candidate = candidate.with_list(
            name, tuple(rounded(v / unit, digits) for v in candidate.lists[name])
        )
    t = candidate.points[0] * (unit if size_name == "rates" else 1 / unit)
    return replace(candidate, points=(rounded(t, 5), *candidate.points[1:]))
