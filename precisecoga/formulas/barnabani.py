"""Barnabani's approximation: Moschopoulos' series with fitted weights.

These are the digits of an approximation, which can be far from the truth.
The notation and the shared arguments are described in `precisecoga.formulas`.
"""

from fractions import Fraction
from typing import NamedTuple

from precisecoga.basics.exact import Number, Numbers, log10
from precisecoga.basics.functions import Kind
from precisecoga.basics.signatures import mpf
from precisecoga.formulas.support.budget import budget
from precisecoga.formulas.support.context import mp
from precisecoga.formulas.support.gamma import (
    Sum,
    cdf_mixture,
    density_mixture,
    read_case,
    read_sum,
)
from precisecoga.formulas.support.precision import (
    add_digits,
    formula,
    number_formula,
    real,
    remembered,
)
from precisecoga.formulas.support.truncation import (
    Summed,
    checked_index,
    converged,
    kernel_ceiling,
    term_budget,
)
from precisecoga.mpfs import DEFAULT, Digits, Mpf

__all__ = ["Fit", "cdf", "cumulants", "density", "fit", "weights"]


class Fit(NamedTuple):
    """A generalized negative binomial. `moments` is 2 where none matches all three."""

    r: Mpf
    p: Mpf
    c: Mpf
    moments: int


def cumulants(shapes: Numbers, scales: Numbers) -> tuple[Fraction, Fraction, Fraction]:
    """The first three cumulants of the exact weights.

    They are exact fractions.
    """
    y = read_sum(shapes, scales)
    terms = list(zip(y.a, y.q, strict=True))
    return (
        Fraction(sum(a * q / (1 - q) for a, q in terms)),
        Fraction(sum(a * q / (1 - q) ** 2 for a, q in terms)),
        Fraction(sum(a * q * (1 + q) / (1 - q) ** 3 for a, q in terms)),
    )


@formula
def fit(shapes: Numbers, scales: Numbers, *, digits: Digits = DEFAULT) -> Fit:
    """Match three cumulants: (2 - p) / sqrt(1 - p) = D = (3 m2**2 - m1 m3) / sqrt(m1 m2**3).

    For D <= 2 that has no solution, and a negative binomial (c = 1) matches the first two.
    """
    m1, m2, m3 = cumulants(shapes, scales)
    if not m1:
        return Fit(mp.zero, mp.zero, mp.one, 3)
    # p can be close to 0 or to 1, and both p and 1 - p need all their digits.
    add_digits(log10(m2 / m1) - log10(1 - m1 / m2))
    excess = 3 * m2**2 - m1 * m3
    d_squared = excess**2 / (m1 * m2**3)
    if excess <= 0 or d_squared <= 4:
        return Fit(real(m1**2 / (m2 - m1)), real(1 - m1 / m2), mp.one, 2)
    add_digits(-log10(d_squared - 4))
    p = 1 - 4 / (mp.sqrt(real(d_squared)) + mp.sqrt(real(d_squared - 4))) ** 2
    rest = mp.sqrt(real(m1 / m2) * (1 - p))
    return Fit(real(m1) * rest / p, p, (1 - rest) / p, 3)


@formula
def weights(shapes: Numbers, scales: Numbers, m: int, *, digits: Digits = DEFAULT) -> list[mpf]:
    """r / (r + ck) binom(r + ck, k) p**k (1 - p)**(r + ck - k) for k = 0..m."""
    return _weights(read_sum(shapes, scales), checked_index(m, _budget()))


@number_formula
def density(
    shapes: Numbers,
    scales: Numbers,
    x: Number,
    *,
    terms: int | None = None,
    digits: Digits = DEFAULT,
) -> Mpf:
    """The approximate density, sum_k weights[k] g(x; rho + k, b_1).

    With `terms=m`, it sums over k = 0..m only.
    """
    return _series(Kind.DENSITY, *read_case(shapes, scales, x), terms)


@number_formula
def cdf(
    shapes: Numbers,
    scales: Numbers,
    x: Number,
    *,
    terms: int | None = None,
    digits: Digits = DEFAULT,
) -> Mpf:
    """The approximate distribution function, sum_k weights[k] G(x; rho + k, b_1).

    With `terms=m`, it sums over k = 0..m only.
    """
    return _series(Kind.LOWER, *read_case(shapes, scales, x), terms)


def _budget() -> int:
    return term_budget(linear=4)


def _series(kind: Summed, y: Sum, x: Fraction, terms: int | None) -> Mpf:
    mixture = density_mixture if kind is Kind.DENSITY else cdf_mixture
    if terms is not None:
        return mixture(_weights(y, checked_index(terms, _budget())), y, x)
    if len(y.a) == 1:
        return mixture([mp.one], y, x)
    return converged(
        lambda m: mixture(_weights(y, m), y, x),
        lambda m: kernel_ceiling(kind, y, x, m),
        kernel_ceiling(kind, y, x, -1),
        _budget(),
    )


def _weights(y: Sum, m: int) -> list[Mpf]:
    if len(y.a) == 1:
        return [mp.one] + [mp.zero] * m
    known = remembered("barnabani", y)
    if len(known) <= m:
        budget.spend(250 * (m + 1 - len(known)))
        r, p, c, _ = fit(y.a, y.b)
        with mp.extraprec(max(mp.mag(r + c * m), 0) + 16):
            # Not log1p(-p): negating would round away the extra digits that a p near 1 carries.
            log_p, log_q = mp.log(p), mp.log(1 - p)
            for k in range(len(known), m + 1):
                failures = r + (c - 1) * k
                log_ways = mp.loggamma(r + c * k) - mp.loggamma(failures + 1) - mp.loggamma(k + 1)
                known.append(r * mp.exp(log_ways + k * log_p + failures * log_q))
    return known[: m + 1]
