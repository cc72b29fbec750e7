"""The exact values of a generalized chi-square less its offset: at the edges, and at 0."""

import math
from fractions import Fraction
from typing import Protocol

from precisecoga.basics.exact import Point
from precisecoga.basics.functions import Kind
from precisecoga.exact_values.edges import ONE, ZERO
from precisecoga.exact_values.powers import rational_powers
from precisecoga.parameters import ChiSquareTerms

# Within these, the residues cost less than an enclosure, and are tried first.
_QUICK_SHAPE, _QUICK_BITS = 24, 2_000
# Steps times the bits of their numbers. Past this, about a second, a tie is refused.
_MAX_WORK = 2 * 10**7
# P(|Z_1| < r |Z_2|) = (2 / pi) atan r is rational only at these r^2, by Niven's theorem.
_CAUCHY_MASSES = {Fraction(1, 3): Fraction(1, 3), Fraction(3): Fraction(2, 3)}
_TAILS = (Kind.LOWER, Kind.UPPER)


class Outline(Protocol):
    """What the edges depend on."""

    @property
    def reaches_below(self) -> bool: ...
    @property
    def reaches_above(self) -> bool: ...
    @property
    def has_atom(self) -> bool: ...
    @property
    def has_normal_term(self) -> bool: ...
    @property
    def total_shape(self) -> Fraction: ...


def side_of(terms: Outline, x: Point) -> int:
    """1 if no mass lies above x, -1 if none lies at or below it, and else 0."""
    if x == math.inf or (x >= 0 and not terms.reaches_above):
        return 1
    is_on_the_atom = x == 0 and terms.has_atom
    return -1 if x == -math.inf or (x <= 0 and not (terms.reaches_below or is_on_the_atom)) else 0


def jumps_at_zero(terms: ChiSquareTerms) -> bool:
    """The df sum to 2, and on one of two sides they are all 0: the density has two limits."""
    is_two_sided = terms.reaches_below and terms.reaches_above and not terms.has_normal_term
    return is_two_sided and terms.total_shape == 1 and _positive_shape(terms) in (0, 1)


def quickly_at_zero(terms: ChiSquareTerms, kind: Kind) -> Fraction | None:
    """`at_zero`, where it is quick."""
    is_small = terms.total_shape <= _QUICK_SHAPE and len(terms.shapes) <= _QUICK_SHAPE
    if is_small and _bits(terms) <= _QUICK_BITS:
        return _by_either_side(terms, kind)
    return _by_symmetry(terms, kind)


def at_zero(terms: ChiSquareTerms, kind: Kind) -> Fraction | None:
    """The pdf, cdf or sf at 0, where that is inside the support and known to be rational."""
    is_cauchy = terms.is_central and terms.shapes == (Fraction(1, 2),) * 2 and kind in _TAILS
    if is_cauchy and (below := _CAUCHY_MASSES.get(-terms.scales[0] / terms.scales[1])):
        return below if kind is Kind.LOWER else 1 - below
    return _by_either_side(terms, kind)


def log_density(terms: ChiSquareTerms, x: Fraction) -> Fraction | None:
    """-x / scale, where one exponential term is alone on x's side and its factor is exactly 1."""
    side = [k for k, scale in enumerate(terms.scales) if scale * x > 0]
    if not terms.is_central or len(side) != 1 or terms.shapes[side[0]] != 1:
        return None
    density = at_zero(terms, Kind.DENSITY) if len(terms.shapes) > 1 else None
    return -x / terms.scales[side[0]] if density == 1 else None


def _bits(terms: ChiSquareTerms) -> int:
    return sum(b.numerator.bit_length() + b.denominator.bit_length() for b in terms.scales)


def _by_symmetry(terms: ChiSquareTerms, kind: Kind) -> Fraction | None:
    is_symmetric = kind in _TAILS and not terms.has_atom and terms == terms.reflected()
    return Fraction(1, 2) if is_symmetric else None


def _by_either_side(terms: ChiSquareTerms, kind: Kind) -> Fraction | None:
    if (half := _by_symmetry(terms, kind)) or not terms.is_central:
        return half
    if kind not in (Kind.DENSITY, *_TAILS):
        return None
    sides = [(terms, Kind.UPPER), (terms.reflected(), Kind.LOWER)]
    for side, tail in sorted(sides, key=lambda pair: _positive_shape(pair[0])):
        work = _positive_shape(side) * len(terms.shapes) * terms.total_shape * _bits(terms)
        if work <= _MAX_WORK and (value := _by_residues(side, kind is Kind.DENSITY)) is not None:
            return value if kind in (Kind.DENSITY, tail) else 1 - value
    return None


def _positive_shape(terms: ChiSquareTerms) -> Fraction:
    return sum((a for a, b in zip(terms.shapes, terms.scales, strict=True) if b > 0), ZERO)


def _by_residues(terms: ChiSquareTerms, is_density: bool) -> Fraction | None:
    """With whole shapes on the positive side, the upper half is a finite mixture of Erlangs."""
    pairs = list(zip(terms.shapes, terms.scales, strict=True))
    if any(a.denominator != 1 for a, b in pairs if b > 0):
        return None
    value = ZERO
    for shape, scale in (pair for pair in pairs if pair[1] > 0):
        others = [(a, b) for a, b in pairs if b != scale]
        bases = [1 - b / scale for _, b in others]
        front = rational_powers([*map(abs, bases)], [a for a, _ in others])
        if front is None:
            return None
        front *= math.prod((-1) ** int(a) for a, b in others if b > scale)
        # The Taylor coefficients of the other factors in u = 1 + scale * s.
        ratios = [b / (b - scale) for _, b in others]
        series, sums = [ONE], [ZERO] * len(others)
        for k in range(1, int(shape)):
            sums = [q * (s + series[-1]) for q, s in zip(ratios, sums, strict=True)]
            series.append(sum((a * s for (a, _), s in zip(others, sums, strict=True)), ZERO) / k)
        value += front * (series[-1] / scale if is_density else sum(series))
    return value
