"""Two terms, through Kummer's function 1F1 (the paper's Equations 2 and 3).

The notation and the shared arguments are described in `precisecoga.formulas`.
"""

from fractions import Fraction

from precisecoga.basics.exact import Number, Numbers
from precisecoga.basics.functions import Kind
from precisecoga.errors import NotApplicable
from precisecoga.formulas import mathai
from precisecoga.formulas.support.gamma import Sum, cdf_mixture, g, hyp1f1, read_case
from precisecoga.formulas.support.precision import number_formula, real, remembered
from precisecoga.formulas.support.truncation import summed, term_budget
from precisecoga.mpfs import DEFAULT, Digits, Mpf
from precisecoga.parameters import read_pairs

__all__ = ["cdf", "density"]


@number_formula
def density(
    shapes: Numbers,
    scales: Numbers,
    x: Number,
    *,
    terms: int | None = None,
    digits: Digits = DEFAULT,
) -> Mpf:
    """f(x) = (b_1/b_2)**a_2 g(x; rho, b_1) 1F1(a_2; rho; (1/b_1 - 1/b_2) x), in either order.

    With `terms=m`, b_1 is the smaller scale and the series of 1F1 stops after its terms 0..m.
    """
    y, x = read_case(shapes, scales, x)
    pairs, given = _two_terms(y), read_pairs(shapes, scales)
    if terms is not None:
        return mathai.density(y.a, y.b, x, terms=terms)
    # The scale of a zero shape is no part of the sum, and the precision does not cover it.
    (_, b1), (a2, b2) = given if len(given) == len(y.a) == 2 else pairs
    kummer = hyp1f1(a2, y.rho, (1 / b1 - 1 / b2) * x)
    return real(b1 / b2) ** real(a2) * g(x / b1, y.rho) / real(b1) * kummer


@number_formula
def cdf(
    shapes: Numbers,
    scales: Numbers,
    x: Number,
    *,
    terms: int | None = None,
    digits: Digits = DEFAULT,
) -> Mpf:
    """F(x) = (b_1/b_2)**a_2 sum_k binom(a_2 + k - 1, k) (1 - b_1/b_2)**k G(x/b_1; k + rho)."""
    y, x = read_case(shapes, scales, x)
    (_, b1), (a2, b2) = _two_terms(y)

    constant, shape, q = real(b1 / b2) ** real(a2), real(a2), real(1 - b1 / b2)

    def partial_sum(m: int) -> Mpf:
        weights = remembered("kummer", y)
        for k in range(len(weights), m + 1):
            weights.append(weights[-1] * (shape + (k - 1)) * q / k if k else constant)
        return cdf_mixture(weights[: m + 1], y, x)

    return summed(Kind.LOWER, partial_sum, constant, y, x, terms, term_budget())


def _two_terms(y: Sum) -> list[tuple[Fraction, Fraction]]:
    if len(y.a) > 2:
        raise NotApplicable(
            f"Kummer's form holds for two distinct scales, and this sum has {len(y.a)}; "
            "use 'mathai', 'moschopoulos' or 'auto'"
        )
    return [*zip(y.a, y.b, strict=True), (Fraction(0), y.b[0])][:2]
