"""Moschopoulos' single gamma series (the paper's Section 2.2).

The paper's alpha_i and beta_i are `y.a` and `y.b`, with the smallest scale first.
The notation and the shared arguments are described in `precisecoga.formulas`.
"""

from collections.abc import Iterator
from fractions import Fraction
from itertools import count

from precisecoga.basics import limits
from precisecoga.basics.exact import Number, Numbers, to_count
from precisecoga.basics.functions import Kind
from precisecoga.basics.signatures import mpf
from precisecoga.formulas.support.context import mp
from precisecoga.formulas.support.gamma import (
    G_ladder,
    Sum,
    g_ladder,
    read_case,
    read_sum,
)
from precisecoga.formulas.support.precision import add_digits, formula, number_formula, real
from precisecoga.formulas.support.recursions import recursion
from precisecoga.formulas.support.sums import dot
from precisecoga.formulas.support.truncation import checked_index, summed
from precisecoga.mpfs import DEFAULT, Digits, Mpf

__all__ = ["cdf", "constant", "deltas", "density", "gamma_k", "rho", "weights"]


def _C(y: Sum) -> Mpf:
    return mp.fprod(real(y.b[0] / b) ** real(a) for a, b in zip(y.a, y.b, strict=True))


def _k_gamma(a: list[Mpf], q: list[Mpf], k: int) -> Mpf:
    """k gamma_k = sum a_i q_i**k, with q_i = 1 - b_1 / b_i."""
    return mp.fdot(a, [q_i**k for q_i in q])


@recursion
def _deltas(y: Sum) -> Iterator[Mpf]:
    a, q = [real(a) for a in y.a], [real(q) for q in y.q]
    i_gamma, delta = [], [mp.one]
    for k in count():
        yield delta[k]
        i_gamma.append(_k_gamma(a, q, k + 1))
        delta.append(dot(i_gamma, reversed(delta)) / (k + 1))


def _density(y: Sum, x: Fraction, m: int) -> Mpf:
    C, delta, g = _C(y), _deltas.up_to(y, m), g_ladder(x / y.b[0], y.rho, m + 1)
    return C * dot(delta, g) / real(y.b[0])


def _cdf(y: Sum, x: Fraction, m: int) -> Mpf:
    C, delta, G = _C(y), _deltas.up_to(y, m), G_ladder(x / y.b[0], y.rho, m + 1)
    return C * dot(delta, G)


def rho(shapes: Numbers, scales: Numbers) -> Fraction:
    """rho = sum a_i, exactly."""
    return read_sum(shapes, scales).rho


@number_formula
def constant(shapes: Numbers, scales: Numbers, *, digits: Digits = DEFAULT) -> Mpf:
    """C = prod (b_1 / b_i)**a_i."""
    return _C(_read(shapes, scales))


@number_formula
def gamma_k(shapes: Numbers, scales: Numbers, k: int, *, digits: Digits = DEFAULT) -> Mpf:
    """gamma_k = sum a_i (1 - b_1 / b_i)**k / k.

    The index k starts at 1.
    """
    k = to_count(k, "k", 1, limits.MAX_SERIES_TERMS)
    y = read_sum(shapes, scales)
    return _k_gamma([real(a) for a in y.a], [real(q) for q in y.q], k) / k


@formula
def deltas(shapes: Numbers, scales: Numbers, m: int, *, digits: Digits = DEFAULT) -> list[mpf]:
    """delta_0, ..., delta_m, by delta_(k+1) = sum_i i gamma_i delta_(k+1-i) / (k + 1)."""
    y = read_sum(shapes, scales)
    return _deltas.up_to(y, checked_index(m, _deltas.budget(y)))


@formula
def weights(shapes: Numbers, scales: Numbers, m: int, *, digits: Digits = DEFAULT) -> list[mpf]:
    """C delta_k for k = 0..m: the probability mass function of Vellaisamy and Upadhye."""
    y = _read(shapes, scales)
    C = _C(y)
    return [C * delta for delta in _deltas.up_to(y, checked_index(m, _deltas.budget(y)))]


@number_formula
def density(
    shapes: Numbers,
    scales: Numbers,
    x: Number,
    *,
    terms: int | None = None,
    digits: Digits = DEFAULT,
) -> Mpf:
    """f(x) = C sum_k delta_k g(x; rho + k, b_1); with `terms=m`, over k = 0..m only."""
    y, x = read_case(shapes, scales, x)
    return summed(Kind.DENSITY, lambda m: _density(y, x, m), _C(y), y, x, terms, _deltas.budget(y))


@number_formula
def cdf(
    shapes: Numbers,
    scales: Numbers,
    x: Number,
    *,
    terms: int | None = None,
    digits: Digits = DEFAULT,
) -> Mpf:
    """F(x) = C sum_k delta_k G(x; rho + k, b_1); with `terms=m`, over k = 0..m only."""
    y, x = read_case(shapes, scales, x)
    return summed(Kind.LOWER, lambda m: _cdf(y, x, m), _C(y), y, x, terms, _deltas.budget(y))


def _read(shapes: Numbers, scales: Numbers) -> Sum:
    y = read_sum(shapes, scales)
    add_digits(len(str(int(y.rho))))
    return y
