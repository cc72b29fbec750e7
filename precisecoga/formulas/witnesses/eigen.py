"""A quadratic form reduced the usual way, by two eigendecompositions in mpmath.

It shares nothing with the exact reduction. It takes for 0 what is far below its working precision,
so it serves as a witness on inputs of moderate size, and is no method for users.
"""

from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple

from precisecoga.basics.matrices import Rows, Vector
from precisecoga.formulas.methods.chi_square import unrounded
from precisecoga.formulas.support.context import mp
from precisecoga.formulas.support.precision import formula, real
from precisecoga.formulas.witnesses.edges import past_the_end
from precisecoga.mpfs import Mpf
from precisecoga.parameters import ChiSquareTerms, NormalTerms

_WORKING_DIGITS, _ZERO_DIGITS = 400, 280


class Matrices(NamedTuple):
    """A form; or with a denominator, a ratio."""

    matrix: Rows
    linear: Vector
    constant: Fraction
    denominator: Rows | None
    normal: NormalTerms


@formula
def value(given: Matrices, function: str, x: Fraction, *, digits: int = 50) -> Mpf:
    matrix = given.matrix
    if given.denominator is not None:
        pairs = zip(matrix, given.denominator, strict=True)
        matrix = tuple(
            tuple(Fraction(a) - x * Fraction(b) for a, b in zip(*rows, strict=True))
            for rows in pairs
        )
        x = Fraction(0)
    terms, loc = reduce(matrix, given.linear, given.constant, given.normal)
    point = x - loc if abs(x - loc) * 10**_ZERO_DIGITS > 1 + abs(loc) else Fraction(0)
    is_past = point >= 0 and not terms.reaches_above
    if is_past or (point <= 0 and not terms.reaches_below):
        return past_the_end(function, is_above=is_past)
    return unrounded(terms, function, point, "inversion")


@lru_cache(maxsize=4)
def reduce(
    matrix: Rows, linear: Vector, constant: Fraction, normal: NormalTerms
) -> tuple[ChiSquareTerms, Fraction]:
    """The terms, one for each direction, and loc."""
    with mp.workdps(_WORKING_DIGITS):
        order, zero = len(matrix), mp.mpf(10) ** -_ZERO_DIGITS
        a, b, mean = _matrix(matrix), _matrix((linear,)).T, _matrix((normal.mean,)).T
        a = (a + a.T) / 2
        fits = [] if normal.design is None else _orthonormal(_matrix(normal.design), zero)
        for fit in fits:
            mean -= fit * (fit.T * mean)
        if normal.covariance is None and not (any(linear) or any(normal.mean)):
            # Long regressions could not afford the eigenvectors.
            weights = mp.eigsy(_projected(a, fits), eigvals_only=True)
            scales = tuple(sorted(_exact(2 * w) for w in weights if abs(w) > zero))
            shapes, halves = (Fraction(1, 2),) * len(scales), (Fraction(0),) * len(scales)
            return ChiSquareTerms(shapes, scales, halves, Fraction(0)), constant
        covariance = mp.eye(order) if normal.covariance is None else _matrix(normal.covariance)
        variances, axes = mp.eigsy(_projected(covariance, fits))
        root = axes * mp.diag([mp.sqrt(v) if v > zero else 0 for v in variances])
        inner = root.T * a * root
        weights, vectors = mp.eigsy((inner + inner.T) / 2)
        slopes = vectors.T * root.T * (2 * a * mean + b)
        loc, variance, terms = (mean.T * (a * mean + b))[0] + real(constant), mp.zero, []
        for weight, slope in zip(weights, slopes, strict=True):
            square = slope**2 if abs(slope) > zero else mp.zero
            if abs(weight) > zero:
                terms.append((_exact(2 * weight), _exact(square / (8 * weight**2))))
                loc -= square / (4 * weight)
            else:
                variance += square
        scales, halves = (tuple(term[k] for term in sorted(terms)) for k in (0, 1))
        shapes = (Fraction(1, 2),) * len(terms)
        return ChiSquareTerms(shapes, scales, halves, _exact(variance)), _exact(loc)


def _orthonormal(design: Any, zero: Mpf) -> list[Any]:
    sizes, vectors = mp.eigsy(design.T * design)
    return [design * vectors[:, k] / mp.sqrt(size) for k, size in enumerate(sizes) if size > zero]


def _projected(matrix: Any, fits: list[Any]) -> Any:
    for fit in fits:
        matrix = matrix - fit * (fit.T * matrix)
        matrix = matrix - (matrix * fit) * fit.T
    return (matrix + matrix.T) / 2


def _matrix(rows: Rows) -> Any:
    return mp.matrix([[real(Fraction(entry)) for entry in row] for row in rows])


def _exact(number: Mpf) -> Fraction:
    sign, mantissa, exponent, _ = number._mpf_
    return Fraction(-int(mantissa) if sign else int(mantissa)) * Fraction(2) ** int(exponent)
