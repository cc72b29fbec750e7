"""Moschopoulos' single gamma series (the paper's Section 2.2)."""

from fractions import Fraction

from precisecoga.basics import limits
from precisecoga.basics.exact import Number, Numbers, to_count
from precisecoga.basics.signatures import mpf
from precisecoga.formulas.support.budget import budget
from precisecoga.formulas.support.context import mp
from precisecoga.formulas.support.gamma import Sum, read_case, read_sum
from precisecoga.formulas.support.precision import (
    add_digits,
    formula,
    number_formula,
    real,
    remembered,
)
from precisecoga.formulas.support.truncation import checked_index, series_value, term_budget
from precisecoga.mpfs import DEFAULT, Digits, Mpf

__all__ = ["cdf", "constant", "deltas", "density", "gamma_k", "rho", "weights"]


def rho(shapes: Numbers, scales: Numbers) -> Fraction:
    """rho = sum a_i, exactly.

    Parameters
    ----------
    shapes : number or sequence
        The gamma shapes. One number serves every term.
    scales : number or sequence
        The positive scales. One number serves every term.

    Returns
    -------
    fractions.Fraction
        Exact.

    Raises
    ------
    ValueError
        If an input is invalid.
    """
    return read_sum(shapes, scales).rho


@number_formula
def constant(shapes: Numbers, scales: Numbers, *, digits: Digits = DEFAULT) -> Mpf:
    """C = prod (b_1 / b_i)**a_i.

    Parameters
    ----------
    shapes : number or sequence
        The gamma shapes. One number serves every term.
    scales : number or sequence
        The positive scales. One number serves every term.
    digits : int or None, default 50
        The digits to aim for, beside guard digits.

    Returns
    -------
    mpmath.mpf
        An unrounded estimate.

    Raises
    ------
    ValueError
        If an input is invalid.
    CannotAnswer
        If the formula does not apply, or would take too long.
    """
    return _read(shapes, scales).constant()


@number_formula
def gamma_k(shapes: Numbers, scales: Numbers, k: int, *, digits: Digits = DEFAULT) -> Mpf:
    """gamma_k = sum a_i (1 - b_1 / b_i)**k / k.

    Parameters
    ----------
    shapes : number or sequence
        The gamma shapes. One number serves every term.
    scales : number or sequence
        The positive scales. One number serves every term.
    k : int
        The index.
    digits : int or None, default 50
        The digits to aim for, beside guard digits.

    Returns
    -------
    mpmath.mpf
        An unrounded estimate.

    Raises
    ------
    ValueError
        If an input is invalid.
    CannotAnswer
        If the formula does not apply, or would take too long.
    """
    k = to_count(k, "k", 1, limits.MAX_SERIES_TERMS)
    y = read_sum(shapes, scales)
    return mp.fsum(real(a) * real(q) ** k for a, q in zip(y.a, y.q, strict=True)) / k


@formula
def deltas(shapes: Numbers, scales: Numbers, m: int, *, digits: Digits = DEFAULT) -> list[mpf]:
    """delta_0, ..., delta_m, by delta_(k+1) = sum_i i gamma_i delta_(k+1-i) / (k + 1).

    Parameters
    ----------
    shapes : number or sequence
        The gamma shapes. One number serves every term.
    scales : number or sequence
        The positive scales. One number serves every term.
    m : int
        The index of the last term.
    digits : int or None, default 50
        The digits to aim for, beside guard digits.

    Returns
    -------
    list of mpmath.mpf
        Unrounded estimates, from the index 0 on.

    Raises
    ------
    ValueError
        If an input is invalid.
    CannotAnswer
        If the formula does not apply, or would take too long.
    """
    y = read_sum(shapes, scales)
    return _deltas(y, checked_index(m, _budget(y)))


@formula
def weights(shapes: Numbers, scales: Numbers, m: int, *, digits: Digits = DEFAULT) -> list[mpf]:
    """C delta_k for k = 0..m: the probability mass function of Vellaisamy and Upadhye.

    Parameters
    ----------
    shapes : number or sequence
        The gamma shapes. One number serves every term.
    scales : number or sequence
        The positive scales. One number serves every term.
    m : int
        The index of the last term.
    digits : int or None, default 50
        The digits to aim for, beside guard digits.

    Returns
    -------
    list of mpmath.mpf
        Unrounded estimates, from the index 0 on.

    Raises
    ------
    ValueError
        If an input is invalid.
    CannotAnswer
        If the formula does not apply, or would take too long.
    """
    y = _read(shapes, scales)
    return _weights(y, checked_index(m, _budget(y)))


@number_formula
def density(
    shapes: Numbers,
    scales: Numbers,
    x: Number,
    *,
    terms: int | None = None,
    digits: Digits = DEFAULT,
) -> Mpf:
    """f(x) = C sum_k delta_k g(x; rho + k, b_1); with `terms=m`, over k = 0..m only.

    Parameters
    ----------
    shapes : number or sequence
        The gamma shapes. One number serves every term.
    scales : number or sequence
        The positive scales. One number serves every term.
    x : number
        The positive point.
    terms : int, optional
        Stop a series after its terms 0 to `terms`.
    digits : int or None, default 50
        The digits to aim for, beside guard digits.

    Returns
    -------
    mpmath.mpf
        An unrounded estimate.

    Raises
    ------
    ValueError
        If an input is invalid.
    CannotAnswer
        If the formula does not apply, or would take too long.
    """
    y, x = read_case(shapes, scales, x)
    return series_value("pdf", lambda m: _weights(y, m), y, x, terms, _budget(y))


@number_formula
def cdf(
    shapes: Numbers,
    scales: Numbers,
    x: Number,
    *,
    terms: int | None = None,
    digits: Digits = DEFAULT,
) -> Mpf:
    """F(x) = C sum_k delta_k G(x; rho + k, b_1); with `terms=m`, over k = 0..m only.

    Parameters
    ----------
    shapes : number or sequence
        The gamma shapes. One number serves every term.
    scales : number or sequence
        The positive scales. One number serves every term.
    x : number
        The positive point.
    terms : int, optional
        Stop a series after its terms 0 to `terms`.
    digits : int or None, default 50
        The digits to aim for, beside guard digits.

    Returns
    -------
    mpmath.mpf
        An unrounded estimate.

    Raises
    ------
    ValueError
        If an input is invalid.
    CannotAnswer
        If the formula does not apply, or would take too long.
    """
    y, x = read_case(shapes, scales, x)
    return series_value("cdf", lambda m: _weights(y, m), y, x, terms, _budget(y))


def _read(shapes: Numbers, scales: Numbers) -> Sum:
    y = read_sum(shapes, scales)
    add_digits(len(str(int(y.rho))))
    return y


def _budget(y: Sum) -> int:
    return term_budget(linear=len(y.a) / 4, convolutions=1)


def _deltas(y: Sum, m: int) -> list[Mpf]:
    delta, k_gamma = remembered("delta", y), remembered("k gamma_k", y)
    budget.spend(max(0, m + 1 - len(delta)) * (8 * len(y.a) + (m + len(delta)) / 2))
    shapes, ratios = [real(a) for a in y.a], [real(q) for q in y.q]
    for k in range(len(k_gamma) + 1, m + 1):
        k_gamma.append(mp.fdot(shapes, [q**k for q in ratios]))
    for k in range(len(delta), m + 1):
        delta.append(mp.fdot(k_gamma[:k], delta[::-1]) / k if k else mp.one)
    return delta[: m + 1]


def _weights(y: Sum, m: int) -> list[Mpf]:
    front = y.constant()
    return [front * delta for delta in _deltas(y, m)]
