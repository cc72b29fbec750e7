"""Letting a bound decide where a series stops, within a budget."""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Literal, TypeAlias

from precisecoga.basics import limits
from precisecoga.basics.exact import to_count
from precisecoga.basics.functions import Kind
from precisecoga.errors import CannotAnswer
from precisecoga.formulas.support.budget import past_budget, slowdown
from precisecoga.formulas.support.context import mp
from precisecoga.formulas.support.gamma import G_ceiling, Sum, g
from precisecoga.formulas.support.precision import real
from precisecoga.mpfs import Mpf

# The two that Moschopoulos' series gives directly.
Summed: TypeAlias = Literal[Kind.DENSITY, Kind.LOWER]
# Evaluating a bound costs as much as this many terms.
_TERMS_A_BOUND = 32


def term_budget(*, linear: float = 1, convolutions: int = 0) -> int:
    """The terms that fit in some ten seconds, at `linear` + `convolutions` * k products each."""
    most = limits.MAX_SERIES_TERMS / (linear * slowdown())
    if convolutions:
        most = min(most, math.sqrt(2.5e7 / (convolutions * slowdown())))
    return int(most)


def checked_index(m: int, most: int) -> int:
    """A last index that the caller chose."""
    if to_count(m, "terms", 0, limits.MAX_SERIES_TERMS) > most:
        raise past_budget(f"summing more than {most:,} terms")
    return m


def first_below(
    bound: Callable[[int], Mpf],
    tolerance: Mpf,
    most: int,
    growth: int = 4,
    slack: int = 0,
    refusal: CannotAnswer | None = None,
) -> int:
    """The first m at which a falling bound is within the tolerance, or up to `slack` later."""
    low, high = -1, min(32, most)
    while not bound(high) <= tolerance:
        if high == most:
            raise refusal or past_budget(f"summing more than {most:,} terms")
        low, high = high, min(growth * high, most)
    while high - low > 1 + slack:
        middle = (low + high) // 2
        low, high = (low, middle) if bound(middle) <= tolerance else (middle, high)
    return high


def converged(
    partial: Callable[[int], Mpf], bound: Callable[[int], Mpf], ceiling: Mpf, most: int
) -> Mpf:
    """Sum until bound(m) is below the last working digit. `ceiling` is above the value."""
    m = first_below(bound, ceiling * mp.eps / 2**20, most, slack=_TERMS_A_BOUND)
    value = partial(m)
    if bound(m) <= value * mp.eps:
        return value
    # The work is half done, so it may run over rather than be refused late.
    return partial(first_below(bound, value * mp.eps, most * 3 // 2))


def summed(
    kind: Summed,
    partial_sum: Callable[[int], Mpf],
    constant: Mpf,
    y: Sum,
    x: Fraction,
    terms: int | None,
    most: int,
) -> Mpf:
    """Moschopoulos' density or cdf with C as its `constant`, however its terms are computed.

    It stops after the index `terms`, or else once a bound on the rest is below the last digit.
    """
    if terms is not None:
        return partial_sum(checked_index(terms, most))
    z, rho, q = x / y.b[0], y.rho, y.q[-1]
    if not q:
        return partial_sum(0)
    front = constant * g(z, rho) * mp.exp(real(q * z)) / real(y.b[0])

    def density_bound(m: int) -> Mpf:
        by_envelope = front * G_ceiling(q * z, Fraction(m + 1))
        return min(by_envelope, kernel_ceiling(kind, y, x, m))

    def cdf_bound(m: int) -> Mpf:
        by_mass = kernel_ceiling(kind, y, x, m)
        return by_mass * min(mp.one, constant * envelope_tail(q, rho, z, m))

    bound = density_bound if kind is Kind.DENSITY else cdf_bound
    ceiling = min(front, kernel_ceiling(kind, y, x, -1)) if kind is Kind.DENSITY else bound(-1)
    return converged(partial_sum, bound, ceiling, most)


def kernel_ceiling(kind: Summed, y: Sum, x: Fraction, m: int) -> Mpf:
    """The largest g(x; rho + k, b_1) or G(x; rho + k, b_1) for k > m, or a bound on it.

    It bounds the remainder for any weights that sum to 1 or less.
    """
    z, shape = x / y.b[0], y.rho + m + 1
    if kind is Kind.LOWER:
        return G_ceiling(z, shape)
    return g(z, shape + max(0, math.ceil(z - shape))) / real(y.b[0])


def term_floor(kind: Summed, constant: Mpf, y: Sum, x: Fraction, k: int) -> Mpf:
    """At most term k of the series: its weight from the largest scale alone, times its kernel."""
    z, weight = x / y.b[0], constant * envelope(y.q[-1], y.a[-1], k) if y.a[-1] else mp.zero
    return weight * (g(z, y.rho + k + 1) if kind is Kind.LOWER else g(z, y.rho + k) / real(y.b[0]))


def envelope(q: Fraction, rho: Fraction, k: int) -> Mpf:
    """(rho)_k q**k / k!, which is at least delta_k."""
    log_ways = mp.loggamma(real(rho + k)) - mp.loggamma(real(rho)) - mp.loggamma(k + 1)
    return mp.exp(log_ways) * real(q) ** k


def envelope_tail(q: Fraction, rho: Fraction, z: Fraction, m: int) -> Mpf:
    """A bound on sum_(k>m) envelope(k) G(z; rho + k), in units of G(z; rho + m + 1).

    G(z; a + 1) <= G(z; a) min(1, z / (a + 1)), so the terms fall at least geometrically.
    """
    ratio = q * min(z, max(rho, Fraction(1)) + m + 1) / (m + 2)
    return envelope(q, rho, m + 1) / real(1 - ratio) if ratio < 1 else mp.inf
