"""Neighbours of a candidate: a random one to climb by, and simpler ones to shrink to."""

import math
from collections.abc import Iterator
from dataclasses import replace

from precisecoga.audit.hunting.candidate import Candidate, rounded
from precisecoga.audit.hunting.drawing import Draws
from precisecoga.audit.hunting.spaces import Space
from precisecoga.cases import MODIFIERS, SCALARS


def mutated(candidate: Candidate, space: Space, rng: Draws) -> Candidate:
    stride = 10 ** rng.uniform(-2.5, 0.4)
    kind = rng.pick(tail=3, number=6, closer=1 if candidate.terms > 1 else 0)
    if kind == "tail":
        return space.aimed(
            replace(candidate, z=max(-38, min(candidate.z + 2 * rng.gauss(0, stride), 38)))
        )
    name = space.size_name if kind == "closer" else rng.choice(list(candidate.lists))
    values, factor = candidate.lists[name], math.exp(rng.gauss(0, stride))
    index = rng.randrange(len(values))
    if kind == "closer":
        other = min(
            values[:index] + values[index + 1 :], key=lambda size: abs(size - values[index])
        )
        value = other + (values[index] - other) * rng.choice([0.5, 0.1, 0.01])
    elif space.domain.whole_df and name in ("df", "shapes"):
        value = float(math.ceil(values[index] * factor))
    else:
        value = rounded(values[index] * factor, 5)
    return space.aimed(candidate.with_entry(name, index, value))


def complexity(candidate: Candidate) -> tuple[float, ...]:
    """Shrinking only ever lowers this, and so it ends."""
    numbers = sum(_awkwardness(value) for values in candidate.lists.values() for value in values)
    depth = abs(candidate.z) // 1.5
    return candidate.terms, numbers, depth, sum(map(_awkwardness, candidate.points))


def _awkwardness(value: float) -> float:
    if not (value and math.isfinite(value)):
        return 0
    digits = next(count for count in range(1, 18) if rounded(value, count) == value)
    return digits + abs(math.log10(abs(value))) / 4 + (value < 0) / 2


def simpler(candidate: Candidate, space: Space) -> Iterator[tuple[str, Candidate]]:
    """Bold moves first, each with a name. A change is tried at the same tail, and at the same x."""
    for name, changed in _simpler_laws(candidate, space):
        if not (candidate.z == 0 and candidate.points == candidate.lists.get("loc", (0.0,))):
            yield f"{name}, aimed", space.aimed(changed)
        if name.startswith(("terms", "all", "round")) or candidate.z == 0:
            yield name, changed
    for share in (0, 0.25, 0.5, 0.75):
        yield (
            f"tail {share} of {candidate.z:.0f}",
            space.aimed(replace(candidate, z=candidate.z * share + 1e-9)),
        )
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


def _simpler_laws(candidate: Candidate, space: Space) -> Iterator[tuple[str, Candidate]]:
    count, sizes = candidate.terms, candidate.lists[space.size_name]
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
    for name, values in candidate.lists.items():
        plain = tuple(0.0 if name in MODIFIERS else 1.0 for _ in values)
        yield f"all {name}", candidate.with_list(name, plain)
    yield "positive", candidate.with_list(space.size_name, tuple(map(abs, sizes)))
    yield "unit", _in_units(candidate, space, max(map(abs, sizes)))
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
                0.0 if name in MODIFIERS else sign,
                power,
                *(rounded(value, k) for k in (1, 2, 3)),
            ]
            for choice in choices:
                yield (
                    f"{name}[{index}] of {count} = {choice}",
                    candidate.with_entry(name, index, choice),
                )


def _in_units(candidate: Candidate, space: Space, unit: float) -> Candidate:
    names = [name for name in candidate.lists if name in (space.size_name, *SCALARS)]
    for name in names:
        digits = 15 if name == space.size_name else 5
        candidate = candidate.with_list(
            name, tuple(rounded(v / unit, digits) for v in candidate.lists[name])
        )
    t = candidate.points[0] * (unit if space.size_name == "rates" else 1 / unit)
    return replace(candidate, points=(rounded(t, 5), *candidate.points[1:]))
