"""The error of Barnabani's approximation, enclosed: the differences of the paper's Figure 1."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import accumulate, chain, count, repeat

from flint import arb, fmpq

from precisecoga.basics.functions import Kind
from precisecoga.certified import work
from precisecoga.certified.arbs import plus_or_minus, precision, rational
from precisecoga.certified.gamma.law import GammaLaw
from precisecoga.certified.law import Attempt, Enclosure
from precisecoga.certified.settle import settle_one
from precisecoga.errors import CannotAnswer
from precisecoga.result import Outcome

_LONGEST_PRODUCT = 150


def approximation_error(
    law: GammaLaw, function: str, x: Fraction, digits: int, method: str
) -> Outcome:
    """Barnabani's pdf or cdf minus the true one, for x > 0 and at least three scales."""
    kind, point = Kind(function), rational(x)

    def attempt(bits: int) -> Attempt:
        bits += 24
        length = law.times_rate(point, -1) + bits
        if not work.is_affordable(10 * length * work.logarithm_seconds(bits)):
            raise work.past_work_limit("Barnabani's series", "it grows as x / (smallest scale)")
        (truth,) = law.enclose(kind, [point], bits, method)
        if isinstance(truth, CannotAnswer):
            return truth
        with precision(bits + law.exponent_bits(point) + 40):
            return Enclosure(_approximation(law, kind, point, bits) - truth.ball, truth.method)

    return settle_one(attempt, digits)


def _approximation(law: GammaLaw, kind: Kind, x: fmpq, bits: int) -> arb:
    """Weights and their sums are at most 1, so the gamma kernels alone bound the remainder."""
    rate = law.rates[-1]
    z, order, weights = arb(x * rate), arb(law.total_shape), fitted_weights(law.shapes, law.rates)
    if kind is Kind.LOWER:
        order, weights = order + 1, accumulate(weights)
    kernel = ((order - 1) * z.log() - z - order.lgamma()).exp()
    partial, remainder = arb(0), arb.nan()
    for weight in weights:
        partial += weight * kernel
        kernel, order = kernel * z / order, order + 1
        if not partial.is_finite():
            break
        if z < order and not kernel > partial * arb((1, -bits)):
            remainder = kernel / (1 - z / order)
            break
    return (partial + plus_or_minus(remainder)) * (rate if kind is Kind.DENSITY else 1)


def fitted_weights(shapes: list[fmpq], rates: list[fmpq]) -> Iterator[arb]:
    """The generalized negative binomial with the true weights' first three cumulants.

    The rates rise.
    """
    m1 = m2 = m3 = fmpq(0)
    for shape, rate in zip(shapes, rates, strict=True):
        odds = rates[-1] / rate - 1
        m1 += shape * odds
        m2 += shape * odds * (1 + odds)
        m3 += shape * odds * (1 + odds) * (1 + 2 * odds)
    if not m1:
        yield from chain([arb(1)], repeat(arb(0)))
    excess = 3 * m2**2 - m1 * m3
    if excess > 0 and excess**2 > 4 * m1 * m2**3:
        d_squared = excess**2 / (m1 * m2**3)
        root = 2 / (arb(d_squared).sqrt() + arb(d_squared - 4).sqrt())
        p, log_q = 1 - root**2, 2 * root.log()
        c = (1 - root * arb(m1 / m2).sqrt()) / p
    else:
        p, log_q, c = arb(1 - m1 / m2), arb(m1 / m2).log(), arb(1)
    r, log_p = m1 * (1 - p * c) / p, p.log()
    power, ratio = (r * log_q).exp(), (log_p + (c - 1) * log_q).exp()
    yield power
    for k in count(1):
        power *= ratio / k
        least = r + (c - 1) * k + 1
        if k < _LONGEST_PRODUCT:
            yield r * power * least.rising(k - 1)
        else:
            yield r * power * ((r + c * k).lgamma() - least.lgamma()).exp()
