"""The exact values of a generalized chi-square less its offset: at the edges, and at 0."""

import math
from fractions import Fraction

from precisecoga.basics.exact import Point
from precisecoga.closed.gamma import ONE, ZERO, rational_powers
from precisecoga.parameters import ChiSquareTerms

# Beyond these the residues get slow, and enclosures answer all but an exact tie.
_MAX_SHAPE = 24
_MAX_BITS = 2_000


def on_edge(terms: ChiSquareTerms, function: str, x: Point) -> Point | None:
    """The pdf, cdf or sf outside the support, or an infinite density. None elsewhere."""
    is_below = x == -math.inf or (x <= 0 and not terms.reaches_below)
    is_above = x == math.inf or (x >= 0 and not terms.reaches_above)
    if function != "pdf":
        return Fraction(is_above == (function == "cdf")) if is_below or is_above else None
    if x == 0 and not terms.sigma:
        if terms.total_shape < 1 or (terms.total_shape == 1 and not (is_below or is_above)):
            return math.inf
        if terms.total_shape == 1:
            return None
    return ZERO if is_below or is_above else None


def at_zero(terms: ChiSquareTerms, function: str) -> Fraction | None:
    """The pdf, cdf or sf at 0, where that is inside the support and known to be rational."""
    mirrored = terms.reflected()
    if function != "pdf" and terms == mirrored:
        return Fraction(1, 2)
    if not terms.is_central or terms.total_shape > _MAX_SHAPE or len(terms.shapes) > _MAX_SHAPE:
        return None
    if sum(b.numerator.bit_length() + b.denominator.bit_length() for b in terms.scales) > _MAX_BITS:
        return None
    for side, tail in ((terms, "sf"), (mirrored, "cdf")):
        if (value := _by_residues(side, function == "pdf")) is not None:
            return value if function in ("pdf", tail) else 1 - value
    return None


def _by_residues(terms: ChiSquareTerms, is_density: bool) -> Fraction | None:
    """With whole shapes on the positive side, the upper half is a finite mixture of Erlang laws."""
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
        sums = [sum(a * (b / (b - scale)) ** k for a, b in others) for k in range(1, int(shape))]
        series = [ONE]
        for k in range(1, int(shape)):
            series.append(sum(map(Fraction.__mul__, series[::-1], sums), ZERO) / k)
        value += front * (series[-1] / scale if is_density else sum(series))
    return value
