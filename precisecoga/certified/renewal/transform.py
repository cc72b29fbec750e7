"""The Laplace transform L of a gamma holding time, and how far it keeps from 1 left of 0."""

from fractions import Fraction

from flint import acb, arb

from precisecoga.certified.arbs import rational, total
from precisecoga.parameters import Terms

_HALVINGS = 12


def abscissas(holding: Terms, first: Terms) -> list[Fraction]:
    """Falling values of g to try, all below every rate of both."""
    mean, variance = map(holding.power_sum, (1, 2))
    g = min(Fraction(15, 16) / max(holding.scales[-1], first.scales[-1]), 16 * variance / mean**3)
    return [g / 2**k for k in range(_HALVINGS)]


def least_gap(holding: Terms, g: Fraction) -> arb:
    """A lower bound on |1 - L| where Re s = -g. It is NaN unless 0 is the only root right of it."""
    far = 6 * (1 - g * holding.scales[-1]) / holding.power_sum(1)
    above, below = log_size(holding, g, g).expm1(), -log_size(holding, g, far).expm1()
    if not (above > 0 and below > 0):
        return arb.nan()
    pairs = zip(holding.shapes, holding.scales, strict=True)
    angle = total([rational(a) * arb(rational(b * g / (1 - b * g))).atan() for a, b in pairs])
    return above.min(below).min(angle.min(arb(0.25)).sin())


def log_size(terms: Terms, g: Fraction, y: Fraction) -> arb:
    """log |L(-g + iy)|."""
    pairs = zip(terms.shapes, terms.scales, strict=True)
    squares = ((a, b * (b * (g * g + y * y) - 2 * g)) for a, b in pairs)
    return -total([rational(a) * arb(rational(excess)).log1p() for a, excess in squares]) / 2


def log_transform(terms: Terms, s: acb, is_analytic: bool = False) -> acb:
    """log L(s). With `is_analytic`, it is NaN for a ball that touches the cut."""
    logarithm = acb(0)
    for shape, scale in zip(terms.shapes, terms.scales, strict=True):
        logarithm -= rational(shape) * (1 + s * rational(scale)).log(analytic=is_analytic)
    return logarithm
