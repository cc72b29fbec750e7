"""The density as an integral over a simplex (Akkouchi's generalized beta form), by quadrature.

The notation and the shared arguments are described in `precisecoga.formulas`.
"""

from fractions import Fraction

from precisecoga.basics.exact import Number, Numbers
from precisecoga.errors import NotApplicable
from precisecoga.formulas.support.budget import past_budget
from precisecoga.formulas.support.context import mp
from precisecoga.formulas.support.gamma import read_case
from precisecoga.formulas.support.precision import number_formula, real
from precisecoga.formulas.support.quadrature import outward, root
from precisecoga.mpfs import DEFAULT, Digits, Mpf

__all__ = ["density"]

_MAX_SHAPE, _MIN_SHAPE, _MAX_Z = 1_000, Fraction(1, 10**12), 10**5


@number_formula
def density(shapes: Numbers, scales: Numbers, x: Number, *, digits: Digits = DEFAULT) -> Mpf:
    """An estimate of x**(rho - 1) / prod[b_i**a_i Gamma(a_i)] times the integral of
    prod t_i**(a_i - 1) exp(-x sum t_i / b_i) over t_1 + ... + t_n = 1, for n = 2 or 3.

    With three terms, the inner integral is Euler's integral for 1F1.
    """
    y, x = read_case(shapes, scales, x)
    if len(y.a) not in (2, 3):
        raise NotApplicable(
            f"the Dirichlet integral is for two or three distinct scales, not {len(y.a)}; "
            "use 'moschopoulos' or 'auto'"
        )
    if y.rho > _MAX_SHAPE or min(y.a) < _MIN_SHAPE or x / y.b[0] > _MAX_Z:
        raise past_budget("so sharp an integrand")
    first, others = real(y.a[0]), real(y.rho - y.a[0])
    z = [real(x / scale) for scale in y.b]
    last_shape, inner_gap = real(y.a[-1]), real(x / y.b[1] - x / y.b[-1])

    def log_integrand(v: Mpf) -> Mpf:
        """t_1 = 1 / (1 + exp(-v)) stretches the singular ends over the whole line."""
        t, rest = 1 / (1 + mp.exp(-v)), 1 / (1 + mp.exp(v))
        inner = mp.log(mp.hyp1f1(last_shape, others, rest * inner_gap)) if inner_gap else 0
        return first * mp.log(t) + others * mp.log(rest) - z[0] * t - z[1] * rest + inner

    # Beyond this, the integrand only falls.
    edge = mp.log((1 + z[0] + first + others) / min(first, others, 1)) + 2
    peak = root(lambda v: log_integrand(v) - log_integrand(v + 2**-20), -edge, edge)
    top, width = log_integrand(peak), 1 / mp.sqrt(1 + first + others)

    def side(step: Mpf) -> Mpf:
        def scaled(u: Mpf) -> Mpf:
            return mp.exp(log_integrand(peak + step * u) - top)

        def is_spent(u: Mpf) -> bool:
            return bool(u * width > 2 * edge and u * scaled(u) < mp.eps)

        return mp.fsum(outward(scaled, is_spent, 300 + int(min(inner_gap, 2_000))))

    powers = mp.fprod(point ** real(a) for point, a in zip(z, y.a, strict=True))
    front = powers / (real(x) * mp.gamma(first) * mp.gamma(others))
    return front * mp.exp(top) * width * (side(width) + side(-width))
