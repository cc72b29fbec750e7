"""The end of a path that has passed every singularity, where the integrand falls only as a power.

There it is exp(xw) w**-A H(1/w), with H(u) = prod (1 + d_i u)**-a_i exp(sum k_i u / (1 + d_i u)).
Each term of H's Taylor series integrates to a power, or to an exponential integral.
"""

import math
from typing import NamedTuple

from flint import acb, arb, fmpq

from precisecoga.certified.balls import plus_or_minus, total

# The series starts this many scales out, and so gains four bits a term.
_FAR = 16
# Past this |xw|, the exponential ends the path soon, and the recurrence would lose bits.
_LARGEST_PHASE = 8
_MAX_TERMS = 10_000


class Term(NamedTuple):
    shape: arb
    distance: arb
    # k, or None for a central term.
    pull: arb | None


def scale_of(terms: list[Term]) -> arb:
    """An exact T with |log H(u)| <= 2 for |u| <= 1/T: H's coefficients are below e^2 T^j."""
    scale = total([a * abs(d) + (0 if k is None else abs(k)) for a, d, k in terms])
    for term in terms:
        scale = scale.max(2 * abs(term.distance))
    return scale.upper()


def is_far(vertex: acb, scale: arb, x: arb) -> bool:
    return bool(vertex.imag > _FAR * scale and abs(vertex * x) < _LARGEST_PHASE)


def integral(
    terms: list[Term], power: fmpq, scale: arb, x: arb, vertex: acb, tolerance: arb
) -> acb:
    """Straight up from a vertex that `is_far`. It needs A = `power` > 1 if x = 0."""
    height = vertex.imag
    ratio = scale / height
    size = (2 + x * vertex.real).exp() * height ** arb(1 - power) / (1 - ratio)
    count = max(2, min(math.ceil(float((tolerance / size).log() / ratio.log())), _MAX_TERMS))
    error = plus_or_minus(size * ratio**count / arb(power + count - 1))

    z = -vertex * x
    is_plain = x.is_zero()
    # The integral of exp(xw) w**-v from the vertex is vertex**(1 - v) E_v(z).
    exponential = acb(1 / (power - 1)) if is_plain else z.expint(acb(power))
    decay, step = (-z).exp(), scale / vertex
    exponentials = []
    for j in range(count):
        exponentials.append(exponential)
        exponential = (decay - z * exponential) / arb(power + j)
    value = acb(0)
    for coefficient, own in reversed(
        [*zip(_taylor(terms, scale, count), exponentials, strict=True)]
    ):
        value = value * step + own * coefficient
    return value * vertex ** arb(1 - power) + acb(error, error)


def _taylor(terms: list[Term], scale: arb, count: int) -> list[arb]:
    """The first coefficients of H(u / scale), from those of its logarithmic derivative."""
    derivative = [arb(0)] * count
    for a, d, k in terms:
        ratio, rising = -d / scale, arb(1)
        central = a * ratio
        for j in range(1, count):
            derivative[j] += rising * (central if k is None else central + j * k / scale)
            rising *= ratio
    series = [arb(1)]
    for j in range(1, count):
        series.append(sum(map(arb.__mul__, derivative[j:0:-1], series), arb(0)) / j)
    return series
