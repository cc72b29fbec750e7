"""Where a path should cross the real axis. It guides plans, and proves nothing.

log F is convex between two singularities. The crossing minimizes it plus a barrier at each end:
a few nats above the saddle, the path keeps clear of a weak singularity and needs fewer steps.
"""

from collections.abc import Callable
from typing import TypeAlias

from flint import arb, fmpq

from precisecoga.certified.arbs import precision

# (log F)' and (log F)'' at a real distance from an anchor, which is given first.
Slopes: TypeAlias = Callable[[fmpq], Callable[[arb], tuple[arb, arb]]]

_MAX_STEPS = 200


def barrier_height(bits: int) -> float:
    return 2 + bits / 32


def crossing(
    slopes_from: Slopes, low: fmpq | None, high: fmpq | None, guess: arb, bits: int, size: int = 0
) -> tuple[fmpq, arb]:
    """The nearer end of the strip, and the exact shift from it. One end must be finite.

    log F has about `size` bits before the point.
    """
    for working in (128, 512, 4096):
        with precision(working + size):
            gap = arb(high - low) if low is not None and high is not None else None
            if low is not None and (gap is None or slopes_from(low)(gap / 2)[0] > 0):
                anchor, side = low, 1
            else:
                assert high is not None
                anchor, side = high, -1
            shift, is_found = _search(slopes_from(anchor), side, gap, guess, barrier_height(bits))
            if is_found:
                break
    return anchor, shift


def _search(
    slopes: Callable[[arb], tuple[arb, arb]], side: int, gap: arb | None, t: arb, height: float
) -> tuple[arb, bool]:
    """Newton's method on the distance t, with bisection in log t wherever that is slow."""
    below, above = None, None if gap is None else (gap / 2).mid()
    t = (t if above is None else t.min(above)).mid()
    stride, last_move = arb(2), arb.pos_inf()
    for _ in range(_MAX_STEPS):
        slope, second = slopes(side * t)
        slope, second = side * slope - height / t, second + height / t**2
        if gap is not None:
            slope, second = slope + height / (gap - t), second + height / (gap - t) ** 2
        if 10 * slope * slope < second:
            return side * t, True
        if slope.contains(0) or not slope.is_finite():
            break
        below, above = (below, t) if slope > 0 else (t, above)
        # One step is exact beside a pole, and the other where a normal term dominates.
        plain, scaled = t - slope / second, t * t * second / (slope + t * second)
        choices = (plain, scaled) if slope > 0 else (scaled, plain)
        candidate = next((choice.mid() for choice in choices if choice > 0), t)
        move = abs((candidate / t).log())
        is_inside = (below is None or candidate > below) and (above is None or candidate < above)
        if not (is_inside and (move < 0.1 or move < last_move / 2)):
            stride *= stride
            candidate = _bisected(t, below, above, stride)
            move = abs((candidate / t).log())
        t, last_move = candidate, move
    return side * t, False


def _bisected(t: arb, below: arb | None, above: arb | None, stride: arb) -> arb:
    if below is not None and above is not None:
        candidate = (below * above).sqrt().mid()
    else:
        candidate = (t / stride if below is None else t * stride).mid()
    return candidate
