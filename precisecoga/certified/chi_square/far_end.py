"""The end of a path that has passed every singularity, where the integrand falls only as a power.

There it is exp(xw) w**-A H(1/w), with H(u) = prod (1 + d_i u)**-a_i exp(sum k_i u / (1 + d_i u)).
Each term of H's Taylor series integrates to a power, or to an exponential integral.
"""

import math

from flint import acb, arb, fmpq

from precisecoga.certified.arbs import plus_or_minus, total
from precisecoga.certified.inversion.factors import Term

# The series starts this many scales out, and so gains four bits a term.
FAR = 16
# Past this |xw|, the exponential ends the path soon, and the recurrence would lose bits.
_LARGEST_PHASE = 8
_MAX_TERMS = 10_000


def scale_of(terms: list[Term]) -> arb:
    """An exact T with |log H(u)| <= 2 for |u| <= 1/T: H's coefficients are below e^2 T^j."""
    scale = total([a * abs(d) + (0 if k is None else abs(k)) for a, d, k in terms])
    for term in terms:
        scale = scale.max(2 * abs(term.distance))
    return scale.upper()


def is_far(vertex: acb, scale: arb, x: arb) -> bool:
    return bool(vertex.imag > FAR * scale and abs(vertex * x) < _LARGEST_PHASE)


def integral(
    terms: list[Term], power: fmpq, scale: arb, x: arb, vertex: acb, tolerance: arb
) -> acb:
    """Straight up from a vertex that `is_far`. At x = 0, A = `power` must be at least 1.

    At exactly 1 the law has an atom at 0, and only the imaginary part is that of the integral: in
    the limit as x rises to 0, where the path ends along the positive axis. So too at A = 0, which
    is the density of such a law, since the real number 1/x is left out of the first term.
    """
    height = vertex.imag
    ratio = scale / height
    size = (2 + x * vertex.real).exp() * height ** arb(1 - power) / (1 - ratio)
    count = max(2, min(math.ceil(float((tolerance / size).log() / ratio.log())), _MAX_TERMS))
    error = plus_or_minus(size * ratio.upper() ** count / arb(power + count - 1))

    z = -vertex * x
    # The integral of exp(xw) w**-v from the vertex is vertex**(1 - v) E_v(z).
    exponentials = []
    if power == 0:
        exponentials, exponential = [(-z).expm1() / z], z.expint(acb(1))
    elif not x.is_zero():
        exponential = z.expint(acb(power))
    elif power == 1:
        exponential = acb(0, -vertex.arg())
    else:
        exponential = acb(1 / (power - 1))
    decay, step = (-z).exp(), scale / vertex
    for j in range(len(exponentials), count):
        exponentials.append(exponential)
        exponential = (decay - z * exponential) / arb(power + j)
    value = acb(0)
    for coefficient, integrated in reversed(
        [*zip(_taylor(terms, scale, count), exponentials, strict=True)]
    ):
        value = value * step + integrated * coefficient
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
