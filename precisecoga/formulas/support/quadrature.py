"""Integrating a peak of known place and width. The error is measured, not bounded.

mp.quad extrapolates its error estimate, which can be far too small. Here two Gauss-Legendre rules
must really agree. mpmath's rules come only in sizes that double, so the nodes are our own.
"""

import math
from collections.abc import Callable
from functools import lru_cache

from precisecoga.formulas.support.budget import budget, past_budget
from precisecoga.formulas.support.context import mp
from precisecoga.mpfs import Mpf

_MAX_BITS = 1_300
_MAX_PIECES = 600
_MORE_NODES = 8
# Within the guard digits that the caller doubts.
_TOLERANCE = 2**16
# Large shapes magnify an integrand's rounding, and no two rules would agree on that noise.
_NOISE_BITS = 48


def outward(
    integrand: Callable[[Mpf], Mpf], is_spent: Callable[[Mpf], bool], products: int
) -> list[Mpf]:
    """The integrals over [0, 1], [1, 2], [2, 4], ..., up to the first end where `is_spent`.

    The tolerance is absolute, so the integrand must be of order 1 near 0. A call costs `products`.
    """
    pieces, start, end = [], mp.zero, mp.one
    for _ in range(_MAX_PIECES):
        pieces += integrals(integrand, start, end, products)
        if is_spent(end):
            return pieces
        start, end = end, 2 * end
    raise past_budget("this quadrature")


def integrals(integrand: Callable[[Mpf], Mpf], start: Mpf, end: Mpf, products: int) -> list[Mpf]:
    """The integrals over the pieces of an interval, which is halved until two rules agree."""
    if mp.prec > _MAX_BITS:
        raise past_budget(f"quadrature to {mp.dps} digits")

    def by_rule(count: int) -> tuple[Mpf, Mpf]:
        budget.spend(count * products)
        half, middle = (end - start) / 2, (end + start) / 2
        nodes, weights = _rule(count, mp.prec)
        with mp.extraprec(_NOISE_BITS):
            terms = [w * integrand(middle + half * x) for x, w in zip(nodes, weights, strict=True)]
        return half * mp.fsum(terms), abs(half) * mp.fsum(terms, absolute=True)

    pieces: list[Mpf] = []
    pending = [(start, end)]
    for _ in range(_MAX_PIECES):
        start, end = pending.pop()
        # Where the integrand has fallen, fewer of its bits count.
        size = by_rule(2)[1]
        bits = mp.prec + (max(min(mp.mag(size), 0), -mp.prec) if size else -mp.prec)
        count = _MORE_NODES * (3 + int(bits) // 40)
        (coarse, _), (fine, size) = by_rule(count), by_rule(count + _MORE_NODES)
        if abs(fine - coarse) > _TOLERANCE * mp.eps * (1 + size):
            pending += [((start + end) / 2, end), (start, (start + end) / 2)]
            continue
        # In two parts, so that what cancels within the piece shows too.
        pieces += [(fine + size) / 2, (fine - size) / 2]
        if not pending:
            return pieces
    raise past_budget("this quadrature")


@lru_cache(maxsize=256)
def _rule(count: int, bits: int) -> tuple[list[Mpf], list[Mpf]]:
    """The nodes and weights for an even count, by Newton's method in fixed point."""
    point = bits + 32
    one = 1 << point
    nodes, weights = [], []
    for k in range(count // 2):
        x = int(math.cos(math.pi * (k + 0.75) / (count + 0.5)) * 2**50) << (point - 50)
        step = one
        while abs(step) > 1 << 12:
            before, value = one, x
            for j in range(2, count + 1):
                before, value = value, ((2 * j - 1) * (x * value >> point) - (j - 1) * before) // j
            room = one - (x * x >> point)
            slope = count * (before - (x * value >> point) << point) // room
            step = (value << point) // slope
            x -= step
        nodes += [mp.ldexp(x, -point), mp.ldexp(-x, -point)]
        weights += [mp.ldexp(2, 3 * point) / (room * slope * slope)] * 2
    return nodes, weights


def root(rising: Callable[[Mpf], Mpf], low: Mpf, high: Mpf) -> Mpf:
    """Where a rising function crosses 0, or the nearer end if it does not."""
    for _ in range(64):
        middle = (low + high) / 2
        low, high = (middle, high) if rising(middle) < 0 else (low, middle)
    return high
