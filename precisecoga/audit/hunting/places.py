"""Points that no probability aims at: where code branches, and the ends of the doubles."""

import math
import sys
from collections.abc import Callable, Sequence
from dataclasses import replace

from precisecoga.audit.hunting.aiming import Term
from precisecoga.audit.hunting.candidate import Candidate, nudged, rounded
from precisecoga.audit.hunting.drawing import Draws
from precisecoga.basics.limits import MAX_LOG_EXPONENT

REMOTE, POWER = "remote", "a power of two"
_LARGEST, _SMALLEST = sys.float_info.max, math.ulp(0)
# About the deviate of the smallest double.
_REMOTE_DEVIATE = 38.0

# Each gives x from the terms. For a gamma variable, df + 2 is the shape plus 1.
BRANCHES: dict[str, Callable[[Sequence[Term]], float]] = {
    "the mean": lambda terms: math.fsum(w * (k + n) for w, k, n in terms),
    "df": lambda terms: terms[0][0] * terms[0][1],
    "df + 2": lambda terms: terms[0][0] * (terms[0][1] + 2),
    "df - 2": lambda terms: terms[0][0] * (terms[0][1] - 2),
}
# A place, and the double below or above it.
EXACT = [(place, nudge) for nudge in (0, -1, 0, 1) for place in (*BRANCHES, POWER)]


def power_of_two_near(value: float) -> float:
    if not (value and math.isfinite(value)):
        return value
    return math.copysign(math.ldexp(0.5, math.frexp(value)[1]), value)


def remote(
    rng: Draws, candidate: Candidate, loc: float, unit: float, sides: Sequence[int]
) -> Candidate:
    """Far out on one of the `sides` that have no end, or very near loc."""
    if candidate.described.takes_level:
        return _remote_level(rng, candidate)
    side = rng.choice(sides)
    kind = rng.in_turn(
        "remote", ["far", "near loc", "farthest", "far", "end", "near loc", "infinite"]
    )
    if kind == "infinite":
        side = rng.choice([side, side, -side])
        return replace(candidate, points=(side * math.inf,), z=0.0, is_edge=True)
    if kind == "end":
        size = rng.in_turn("end", [_LARGEST, _SMALLEST, _LARGEST, sys.float_info.min])
    else:
        decades = {"far": (3, 20), "farthest": (20, 308), "near loc": (-324, -8)}[kind]
        power = decades[0] + rng.even(kind) * (decades[1] - decades[0])
        size = min(max(rounded(unit * 10**power, 2), _SMALLEST), _LARGEST)
    is_outwards = size > unit
    z = side * _REMOTE_DEVIATE * (1 if is_outwards else -1 if len(sides) == 1 else 0)
    x = side * size if is_outwards else loc + side * size
    return replace(candidate, points=(x,), z=z, place=REMOTE)


def _remote_level(rng: Draws, candidate: Candidate) -> Candidate:
    if candidate.described.takes_log:
        level = -rng.spread("remote logarithm", 700, 10.0**MAX_LOG_EXPONENT)
    else:
        level = rng.choice([1e-300, nudged(1.0, -1), 0.5])
    side = -1 if (candidate.described.side < 0) == (level < 0.5) else 1
    z = side * (_REMOTE_DEVIATE if level < 0.5 else 8 * (level > 0.5))
    return replace(candidate, points=(level,), z=z, place=REMOTE)
