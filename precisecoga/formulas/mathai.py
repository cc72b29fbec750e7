"""Mathai's multiple series (the paper's Section 2.1), summed by total degree.

The notation and the shared arguments are described in `precisecoga.formulas`.
"""

from fractions import Fraction

from precisecoga.basics.exact import Number, Numbers, log10, to_exact_list
from precisecoga.basics.functions import Kind
from precisecoga.formulas.moschopoulos import _C
from precisecoga.formulas.support.budget import budget
from precisecoga.formulas.support.context import mp
from precisecoga.formulas.support.gamma import (
    cdf_mixture,
    finite_sum,
    first_density_term,
    positive,
    read_case,
)
from precisecoga.formulas.support.precision import (
    add_digits,
    cancelling_sum,
    number_formula,
    real,
    remembered,
)
from precisecoga.formulas.support.sums import dot, ladder
from precisecoga.formulas.support.truncation import (
    checked_index,
    converged,
    envelope,
    first_below,
    summed,
    term_budget,
)
from precisecoga.mpfs import DEFAULT, Digits, Mpf
from precisecoga.parameters import paired, read_shapes

__all__ = ["cdf", "density", "phi"]

Fractions = tuple[Fraction, ...]


@number_formula
def phi(
    a: Numbers, c: Number, arguments: Numbers, *, terms: int | None = None, digits: Digits = DEFAULT
) -> Mpf:
    """The confluent function sum prod[(a_j)_(r_j) y_j**r_j / r_j!] / (c)_r, with r = sum r_j.

    It takes a_j >= 0, c > 0 and any real y_j. With `terms=m` it sums the degrees r = 0..m only.

    The y_j are `arguments`, one for each of `a`.
    """
    pairs = paired("a", read_shapes(a, "a"), "arguments", to_exact_list(arguments, "arguments"))
    pairs, c = [(shape, y) for shape, y in pairs if shape and y], positive(c, "c")
    if not pairs:
        return mp.one
    shapes, reach = tuple(shape for shape, _ in pairs), max(abs(y) for _, y in pairs)
    ratios, total = tuple(y / reach for _, y in pairs), sum(shapes, Fraction(0))
    add_digits(log10(reach + total + c) + 2)

    def partial(m: int, ratios: Fractions = ratios) -> Mpf:
        budget.spend(15 * m)
        of_degree = _by_degree(shapes, ratios, m)
        factors = ladder(mp.one, real(reach), real(c), m + 1)
        return finite_sum(lambda r: of_degree[r] * factors[r], m)

    def remainder(m: int) -> Mpf:
        """Degree r is at most (sum a_j)_r max|y_j|**r / (r! (c)_r)."""
        ratio = reach * max(1, (total + m + 1) / (c + m + 1)) / (m + 2)
        if ratio >= 1:
            return mp.inf
        return envelope(reach, total, m + 1) / mp.rf(real(c), m + 1) / real(1 - ratio)

    def positive_and_negative_parts() -> list[Mpf]:
        most = _budget(len(pairs))
        m = first_below(remainder, mp.eps, most) if terms is None else terms
        signed, unsigned = partial(checked_index(m, most)), partial(m, tuple(map(abs, ratios)))
        return [(signed + unsigned) / 2, (signed - unsigned) / 2]

    if terms is not None or min(ratios) < 0:
        return cancelling_sum(positive_and_negative_parts)
    ceiling = mp.exp(real(reach * max(1, total / c)))
    return converged(partial, remainder, ceiling, _budget(len(pairs)))


@number_formula
def density(
    shapes: Numbers,
    scales: Numbers,
    x: Number,
    *,
    terms: int | None = None,
    digits: Digits = DEFAULT,
) -> Mpf:
    """Equation (1): f(x) = C g(x; rho, b_1) phi(a_2..a_n; rho; (1/b_1 - 1/b_j) x)."""
    y, x = read_case(shapes, scales, x)
    arguments = [(1 / y.b[0] - 1 / scale) * x for scale in y.b]
    return first_density_term(_C(y), y, x) * phi(y.a, y.rho, arguments, terms=terms)


@number_formula
def cdf(
    shapes: Numbers,
    scales: Numbers,
    x: Number,
    *,
    terms: int | None = None,
    digits: Digits = DEFAULT,
) -> Mpf:
    """Equation (1) integrated term by term: degree r brings the kernel G(x; rho + r, b_1)."""
    y, x = read_case(shapes, scales, x)
    return summed(
        Kind.LOWER,
        lambda m: _C(y) * cdf_mixture(_by_degree(y.a[1:], y.q[1:], m), y, x),
        _C(y),
        y,
        x,
        terms,
        _budget(len(y.a) - 1),
    )


def _budget(variables: int) -> int:
    return term_budget(linear=max(variables, 1), convolutions=max(variables - 1, 0))


def _by_degree(shapes: Fractions, ratios: Fractions, m: int) -> list[Mpf]:
    """For r = 0..m, the sum of prod (a_j)_(r_j) q_j**r_j / r_j! over all r_j that add up to r.

    The nested sums are taken one index at a time.
    """
    levels = remembered("by degree", shapes, ratios)
    levels += [([mp.one], [mp.one]) for _ in range(len(levels), len(shapes))]
    inner = [mp.one] + [mp.zero] * m
    for j, (factor, nested) in enumerate(levels):
        budget.spend(max(0, m + 1 - len(factor)) * (15 + ((m + len(factor)) / 2 if j else 0)))
        a, q = real(shapes[j]), real(ratios[j])
        for r in range(len(factor), m + 1):
            factor.append(factor[-1] * (a + (r - 1)) * q / r)
        for r in range(len(nested), m + 1):
            nested.append(dot(factor[: r + 1], inner[r::-1]) if j else factor[r])
        inner = nested
    return inner[: m + 1]
