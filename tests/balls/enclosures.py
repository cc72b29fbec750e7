"""What the tests of calculus share. The values in calculus.jsonl are from Laplace transforms."""

import json
from collections import defaultdict

from flint import arb

from precisecoga.balls.ball import as_arb, made
from precisecoga.certified.arbs import precision
from tests.support import DATA, mp

CALCULUS = defaultdict(list)
for _row in map(json.loads, (DATA / "calculus.jsonl").read_text().splitlines()):
    CALCULUS[_row["kind"]].append(_row)


def wide(middle, radius):
    return made(arb(middle, radius), frozenset())


def holds(ball, truth):
    """Whether a Ball or an arb is finite, and contains this mpf."""
    with precision(1400):
        found = ball if isinstance(ball, arb) else as_arb(ball._value)
        return found.is_finite() and found.contains(arb(mp.nstr(mp.mpf(truth), 390)))
