"""Integrating a peak of known place and width. The error is estimated, not bounded."""

from collections.abc import Callable

from precisecoga.formulas._precision import mp, past_budget
from precisecoga.result import Mpf

_MAX_BITS = 1_100
_MAX_PIECES = 600


def outward(integrand: Callable[[Mpf], Mpf], is_spent: Callable[[Mpf], bool]) -> list[Mpf]:
    """The integrals over [0, 1], [1, 2], [2, 4], ..., up to the first end where `is_spent`.

    mp.quad has an absolute tolerance, so the integrand must be of order 1 near 0.
    """
    if mp.prec > _MAX_BITS:
        raise past_budget(f"quadrature to {mp.dps} digits")
    pieces: list[Mpf] = []
    pending = [(mp.zero, mp.one)]
    for _ in range(_MAX_PIECES):
        start, end = pending.pop()
        value, error = mp.quad(
            integrand, [start, end], method="gauss-legendre", error=True, maxdegree=7
        )
        if error > mp.eps * (1 + abs(value)):
            pending += [((start + end) / 2, end), (start, (start + end) / 2)]
            continue
        pieces.append(value)
        if not pending:
            if is_spent(end):
                return pieces
            pending.append((end, 2 * end))
    raise past_budget("this quadrature")


def root(rising: Callable[[Mpf], Mpf], low: Mpf, high: Mpf) -> Mpf:
    """Where a rising function crosses 0, or the nearer end if it does not."""
    for _ in range(64):
        middle = (low + high) / 2
        low, high = (middle, high) if rising(middle) < 0 else (low, middle)
    return high
