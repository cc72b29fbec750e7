"""A difference of two gamma variables, through Tricomi's function U."""

from fractions import Fraction

from precisecoga.basics.exact import log10
from precisecoga.errors import NotApplicable
from precisecoga.formulas.support.budget import budget, past_budget
from precisecoga.formulas.support.context import mp
from precisecoga.formulas.support.gamma import cover_exponents, g
from precisecoga.formulas.support.precision import add_digits, formula, real
from precisecoga.mpfs import Mpf
from precisecoga.parameters import ChiSquareTerms

_MAX_SHAPE = 300


@formula
def density(terms: ChiSquareTerms, x: Fraction) -> Mpf:
    """For X_1 - X_2 at x > 0, with r = 1/b_1 + 1/b_2:

    g(x; a_1, b_1) (x / b_2)**a_2 U(a_2; a_1 + a_2; r x).
    """
    if not (terms.is_central and len(terms.shapes) == 2 and terms.scales[0] < 0 < terms.scales[1]):
        raise NotApplicable(
            "the two-term form is for two central terms of opposite signs; use 'auto'"
        )
    (a2, a1), b2, b1 = terms.shapes, -terms.scales[0], terms.scales[1]
    if a1 + a2 > _MAX_SHAPE:
        raise past_budget("Tricomi's function at these degrees of freedom")
    r, rho = 1 / b1 + 1 / b2, a1 + a2
    cover_exponents(rho, (b1,), x or b1)
    # mpmath's series stop at the first negligible term, and a nearly whole shape hides growth.
    add_digits(max(-2 * log10(abs(a - round(a)) or Fraction(1)) for a in (a1, a2, rho)))
    if not x:
        scales = real(r * b1) ** real(a1) * real(r * b2) ** real(a2)
        return (
            real(r) * mp.gamma(real(rho - 1)) / (mp.gamma(real(a1)) * mp.gamma(real(a2)) * scales)
        )
    budget.spend(50_000)
    try:
        tricomi = mp.hyperu(real(a2), real(rho), real(r * x))
    except ValueError:  # how mpmath says that it ran out of precision
        raise past_budget("mpmath's hypergeometric series") from None
    return g(x / b1, a1) / real(b1) * real(x / b2) ** real(a2) * tricomi
