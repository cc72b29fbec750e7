"""Bounds on what a series leaves out after its terms 0..m. docs/formulas.md proves them.

They serve Moschopoulos' series, Kummer's, and Mathai's when grouped by total degree.
The notation and the shared arguments are described in `precisecoga.formulas`.
"""

from fractions import Fraction

from precisecoga.basics.exact import Number, Numbers, to_count
from precisecoga.basics.names import check_name
from precisecoga.formulas import moschopoulos
from precisecoga.formulas.moschopoulos import _C
from precisecoga.formulas.support.context import mp
from precisecoga.formulas.support.gamma import G, G_ladder, first_density_term, positive, read_case
from precisecoga.formulas.support.precision import cancelling_sum, formula, number_formula, real
from precisecoga.formulas.support.truncation import (
    envelope,
    envelope_tail,
    first_below,
    term_budget,
)
from precisecoga.mpfs import DEFAULT, Digits, Mpf

__all__ = ["cdf_bound", "density_bound", "mass_bound", "terms_needed"]

_MAX_INDEX = 10**12


@number_formula
def density_bound(
    shapes: Numbers, scales: Numbers, x: Number, m: int, *, digits: Digits = DEFAULT
) -> Mpf:
    """Moschopoulos' bound for the density: C g(x; rho, b_1) exp(qz) G(qz; m + 1), z = x / b_1.

    Here q = 1 - b_1 / b_n, for the smallest and the largest scale.
    """
    (y, x), m = read_case(shapes, scales, x), _index(m)
    z, q = x / y.b[0], y.q[-1]
    if not q:
        return mp.zero
    return first_density_term(_C(y), y, x) * mp.exp(real(q * z)) * G(q * z, Fraction(m + 1))


@number_formula
def cdf_bound(
    shapes: Numbers, scales: Numbers, x: Number, m: int, *, digits: Digits = DEFAULT
) -> Mpf:
    """Moschopoulos' bound for the cdf: C sum_(k>m) (rho)_k q**k / k! G(x; rho + k, b_1).

    Here q = 1 - b_1 / b_n, for the smallest and the largest scale.
    """
    (y, x), m = read_case(shapes, scales, x), _index(m)
    z, q, rho = x / y.b[0], y.q[-1], y.rho
    if not q:
        return mp.zero

    def rest(count: int) -> Mpf:
        return envelope_tail(q, rho, z, m + count) * G(z, rho + m + count + 1)

    first = envelope(q, rho, m + 1)
    count = 1 + first_below(rest, first * G(z, rho + m + 1) * mp.eps, term_budget())
    envelopes, shape, ratio = [first], real(rho), real(q)
    for k in range(m + 1, m + count):
        envelopes.append(envelopes[-1] * (shape + k) * ratio / (k + 1))
    return _C(y) * (mp.fdot(envelopes, G_ladder(z, rho + m + 1, count)) + rest(count))


@number_formula
def mass_bound(
    shapes: Numbers, scales: Numbers, x: Number, m: int, *, digits: Digits = DEFAULT
) -> Mpf:
    """A bound for the cdf that is often far tighter: (1 - w_0 - ... - w_m) G(x; rho + m + 1).

    The w_k = C delta_k are Moschopoulos' weights.
    """
    (y, x), m = read_case(shapes, scales, x), _index(m)
    if not y.q[-1]:
        return mp.zero
    missing = cancelling_sum(lambda: [mp.one, *(-w for w in moschopoulos.weights(y.a, y.b, m))])
    return missing * G(x / y.b[0], y.rho + m + 1)


@formula
def terms_needed(
    shapes: Numbers, scales: Numbers, x: Number, tolerance: Number, bound: str = "density"
) -> int:
    """The first m at which the "density", "cdf" or "mass" bound is within an absolute tolerance."""
    bounds = {"density": density_bound, "cdf": cdf_bound, "mass": mass_bound}
    check_name("bound", bound, bounds)
    level = real(positive(tolerance, "tolerance"))
    return first_below(lambda m: bounds[bound](shapes, scales, x, m), level, _MAX_INDEX)


def _index(m: int) -> int:
    return to_count(m, "m", 0, _MAX_INDEX)
