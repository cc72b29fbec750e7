"""Integer shapes: the Laplace transform splits into finitely many Erlang terms.

The notation and the shared arguments are described in `precisecoga.formulas`.
"""

from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import accumulate

from precisecoga.basics.exact import Number, Numbers, to_double
from precisecoga.errors import NotApplicable
from precisecoga.formulas.support.budget import budget, past_budget
from precisecoga.formulas.support.context import mp
from precisecoga.formulas.support.gamma import G_ladder, Sum, cover_exponents, g, read_case
from precisecoga.formulas.support.precision import cancelling_sum, formula, number_formula, real
from precisecoga.mpfs import DEFAULT, Digits, Mpf
from precisecoga.parameters import ChiSquareTerms

__all__ = ["cdf", "density", "sf"]

_MAX_PRODUCTS = 500_000

# The Erlang values for shapes 1..count at x, given x, the scale and the count.
Kernels = Callable[[Fraction, Fraction, int], list[Mpf]]


@number_formula
def density(shapes: Numbers, scales: Numbers, x: Number, *, digits: Digits = DEFAULT) -> Mpf:
    """f(x) = sum_i sum_(j <= a_i) A_ij g(x; j, b_i), with precision raised as terms cancel."""
    return _expansion(_densities, *read_case(shapes, scales, x))


@number_formula
def cdf(shapes: Numbers, scales: Numbers, x: Number, *, digits: Digits = DEFAULT) -> Mpf:
    """F(x) = sum_i sum_(j <= a_i) A_ij G(x; j, b_i)."""
    return _expansion(
        lambda x, scale, count: G_ladder(x / scale, Fraction(1), count),
        *read_case(shapes, scales, x),
    )


@number_formula
def sf(shapes: Numbers, scales: Numbers, x: Number, *, digits: Digits = DEFAULT) -> Mpf:
    """1 - F(x), with each Erlang tail as its finite Poisson sum."""
    return _expansion(_upper_tails, *read_case(shapes, scales, x))


@formula
def _signed(terms: ChiSquareTerms, is_density: bool, x: Fraction) -> Mpf:
    """The density or the upper tail at x >= 0, which only the positive scales reach."""
    if not terms.is_central:
        raise NotApplicable("partial fractions take no ncp or sigma; use 'inversion' or 'auto'")
    y, positive = Sum(terms.shapes, terms.scales), [b for b in terms.scales if b > 0]
    cover_exponents(y.rho, positive, x or positive[0])
    return _expansion(_densities if is_density else _upper_tails, y, x)


def _densities(x: Fraction, scale: Fraction, count: int) -> list[Mpf]:
    return [g(x / scale, Fraction(j + 1)) / real(scale) for j in range(count)]


def _upper_tails(x: Fraction, scale: Fraction, count: int) -> list[Mpf]:
    return list(accumulate(g(x / scale, Fraction(j + 1)) for j in range(count)))


def _expansion(kernels: Kernels, y: Sum, x: Fraction) -> Mpf:
    for shape in y.a:
        if shape.denominator != 1:
            raise NotApplicable(
                f"partial fractions need integer shapes (even df), and {to_double(shape)} is none; "
                "use 'inversion' or 'auto'"
            )
    products = sum(a * a + 10 * len(y.a) * a for a in map(int, y.a))
    if products > _MAX_PRODUCTS:
        raise past_budget(f"a total shape of {y.rho}")

    def terms() -> Iterator[Mpf]:
        budget.spend(products + 150 * int(y.rho))
        for i, (shape, scale) in enumerate(zip(y.a, y.b, strict=True)):
            if scale < 0:
                continue
            front, signed, unsigned = _coefficients(y, i)
            erlangs = kernels(x, scale, int(shape))[::-1]
            # The coefficients cancel within themselves too, so show the size of what went in.
            value, size = mp.fdot(signed, erlangs), mp.fdot(unsigned, erlangs)
            yield from (front * (value + size) / 2, front * (value - size) / 2)

    return cancelling_sum(terms)


def _coefficients(y: Sum, i: int) -> tuple[Mpf, list[Mpf], list[Mpf]]:
    """A_(i, a_i - k) = front * signed[k]: the other factors, expanded in u = 1 + b_i s."""
    others = [(int(a), b) for j, (a, b) in enumerate(zip(y.a, y.b, strict=True)) if j != i]
    front = mp.fprod(real(y.b[i] / (y.b[i] - b)) ** a for a, b in others)
    ratios = [(a, real(b / (b - y.b[i]))) for a, b in others]

    def taylor(ratios: list[tuple[int, Mpf]]) -> list[Mpf]:
        power_sums = [mp.fsum(a * q**k for a, q in ratios) for k in range(1, int(y.a[i]))]
        series = [mp.one]
        for k in range(1, int(y.a[i])):
            series.append(mp.fdot(power_sums[:k], series[::-1]) / k)
        return series

    return front, taylor(ratios), taylor([(a, abs(q)) for a, q in ratios])
