"""H: how much the cdf falls when one shape rises by 1 (the paper's Section 3).

The notation and the shared arguments are described in `precisecoga.formulas`.
"""

from collections.abc import Callable, Sequence
from fractions import Fraction

from precisecoga.basics.exact import Number, Numbers, to_count
from precisecoga.basics.names import check_name
from precisecoga.errors import NotApplicable
from precisecoga.formulas import barnabani, kummer, mathai, moschopoulos
from precisecoga.formulas.support.context import mp
from precisecoga.formulas.support.gamma import cover_exponents, g, hyp1f1, positive
from precisecoga.formulas.support.precision import cancelling_sum, number_formula, real
from precisecoga.mpfs import DEFAULT, Digits, Mpf
from precisecoga.parameters import read_pairs

__all__ = ["h_by_subtraction", "h_kummer"]

_CDFS: dict[str, Callable[..., Mpf]] = {
    "mathai": mathai.cdf,
    "kummer": kummer.cdf,
    "moschopoulos": moschopoulos.cdf,
    "barnabani": barnabani.cdf,
}


@number_formula
def h_kummer(shapes: Numbers, scales: Numbers, x: Number, *, digits: Digits = DEFAULT) -> Mpf:
    """Equation (6): F(x; (a_1, b_1), (a_2, b_2)) - F(x; (a_1 + 1, b_1), (a_2, b_2)) is

    x**rho exp(-x/b_1) / (b_1**a_1 b_2**a_2 Gamma(rho + 1)) 1F1(a_2; rho + 1; x (1/b_1 - 1/b_2)).
    """
    pairs, x = read_pairs(shapes, scales), positive(x, "x")
    if len(pairs) != 2:
        raise NotApplicable(f"the 1F1 form of H holds for two terms, not {len(pairs)}")
    (a1, b1), (a2, b2) = pairs
    cover_exponents(a1 + a2, (b1, b2), x)
    front = real(b1 / b2) ** real(a2) * g(x / b1, a1 + a2 + 1)
    return front * hyp1f1(a2, a1 + a2 + 1, x * (1 / b1 - 1 / b2))


@number_formula
def h_by_subtraction(
    shapes: Numbers,
    scales: Numbers,
    x: Number,
    index: int = 0,
    method: str = "moschopoulos",
    *,
    digits: Digits = DEFAULT,
) -> Mpf:
    """H_s for any number of terms, where `shapes[index]` rises. Precision covers what cancels.

    `method` names the formula for the cdfs: "mathai", "moschopoulos" or "barnabani".
    """
    a, b = zip(*read_pairs(shapes, scales), strict=True)
    index, x = to_count(index, "index", 0, len(a) - 1), positive(x, "x")
    raised = [shape + (j == index) for j, shape in enumerate(a)]
    return cancelling_sum(lambda: [_cdf(method, a, b, x), -_cdf(method, raised, b, x)])


def _cdf(
    method: str, shapes: Sequence[Fraction | int], scales: Sequence[Fraction], x: Fraction
) -> Mpf:
    """F by the named method. With all shapes zero, F = 1."""
    check_name("method", method, _CDFS)
    return _CDFS[method](shapes, scales, x) if any(shapes) else mp.one
