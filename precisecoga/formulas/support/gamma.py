"""The paper's notation, and the gamma kernels g, G and 1F1 on which its formulas stand."""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import accumulate
from typing import NamedTuple

from precisecoga.basics.exact import Number, Numbers, log10, to_double, to_exact
from precisecoga.formulas.support.budget import budget, past_budget
from precisecoga.formulas.support.context import mp
from precisecoga.formulas.support.precision import add_digits, real
from precisecoga.formulas.support.sums import dot, ladder
from precisecoga.mpfs import Mpf
from precisecoga.parameters import read_terms

_MAX_1F1_TERMS = 60_000
_MAX_SHAPE = 10**15


class Sum(NamedTuple):
    """Exact shapes a_i and scales b_i, with b_1 the smallest."""

    a: tuple[Fraction, ...]
    b: tuple[Fraction, ...]

    @property
    def rho(self) -> Fraction:
        return sum(self.a, Fraction(0))

    @property
    def q(self) -> tuple[Fraction, ...]:
        return tuple(1 - self.b[0] / scale for scale in self.b)


def read_sum(shapes: Numbers, scales: Numbers) -> Sum:
    terms = read_terms(shapes, scales)
    if not terms.shapes:
        raise ValueError("shapes are all zero")
    check_sizes(terms.shapes)
    return Sum(terms.shapes, terms.scales)


def check_sizes(shapes: Sequence[Fraction]) -> None:
    """The series and the saddles of these formulas are planned in doubles."""
    if max(shapes) > _MAX_SHAPE:
        raise past_budget("a shape, df or ncp of this size")


def read_case(shapes: Numbers, scales: Numbers, x: Number) -> tuple[Sum, Fraction]:
    """The parameters and a point; the working precision rises to cover their size."""
    y, point = read_sum(shapes, scales), positive(x, "x")
    cover_exponents(y.rho, y.b, point)
    return y, point


def positive(value: Number, name: str) -> Fraction:
    exact = to_exact(value, name)
    if exact <= 0:
        raise ValueError(f"{name} must be positive in the paper's formulas")
    return exact


def cover_exponents(rho: Fraction, scales: Sequence[Fraction], x: Fraction) -> None:
    """exp() and powers lose the digits that their exponents have before the point."""
    log_z = [log10(x) - log10(scale) for scale in (min(scales), max(scales))]
    powers = math.log10((1 + float(rho)) * (20 + 3 * max(map(abs, log_z))))
    add_digits(max(log_z[0], powers, 8))


def g(z: Fraction, shape: Fraction) -> Mpf:
    """The gamma density with scale 1."""
    if not z:
        return mp.zero ** real(shape - 1)
    return mp.exp(real(shape - 1) * mp.log(real(z)) - real(z) - mp.loggamma(real(shape)))


def first_density_term(constant: Mpf, y: Sum, x: Fraction) -> Mpf:
    """C g(x; rho, b_1)."""
    return constant * g(x / y.b[0], y.rho) / real(y.b[0])


def G(z: Fraction, shape: Fraction) -> Mpf:
    """The gamma distribution function with scale 1."""
    if z > shape + 1:
        # Bound the upper tail, and spare the series where it is below the last digit.
        upper = g(z, shape) * real(z / (z - max(shape - 1, Fraction(0))))
        if upper < mp.eps / 4:
            return mp.one
    return g(z, shape + 1) * hyp1f1(Fraction(1), shape + 1, z)


def G_ceiling(z: Fraction, shape: Fraction) -> Mpf:
    """A cheap upper bound on G, from a geometric series."""
    if z >= shape + 1:
        return mp.one
    return min(mp.one, g(z, shape + 1) * real((shape + 1) / (shape + 1 - z)))


def hyp1f1(a: Fraction, b: Fraction, z: Fraction) -> Mpf:
    """Kummer's function for 0 <= a <= b."""
    if z < 0:
        # Kummer's transformation leaves a series of positive terms.
        return mp.exp(real(z)) * hyp1f1(b - a, b, -z)
    if not (a and z):
        return mp.one
    # mpmath would take long to find that the terms of both its series still rise at the last one.
    last = _MAX_1F1_TERMS
    if (a + last) * z > (b + last) * last and (b - a) * (a - 1) > last * z:
        raise past_budget("mpmath's hypergeometric series")
    budget.spend(100 + min(to_double(z), _MAX_1F1_TERMS) / 2 + mp.dps)
    # mpmath stops at the first negligible term, and a tiny a or b - a hides growth after it.
    with mp.workprec(mp.prec):
        add_digits(2 * (log10(b + 1) - log10(min(a, b - a or a, Fraction(1)))))
        try:
            return mp.hyp1f1(real(a), real(b), real(z), maxterms=_MAX_1F1_TERMS)
        except ValueError:  # how mpmath says that it ran out of precision
            raise past_budget("mpmath's hypergeometric series") from None


def density_mixture(weights: Sequence[Mpf], y: Sum, x: Fraction) -> Mpf:
    """sum_k weights[k] g(x; rho + k, b_1)."""
    kernels = g_ladder(x / y.b[0], y.rho, len(weights))
    return dot(weights, kernels) / real(y.b[0])


def cdf_mixture(weights: Sequence[Mpf], y: Sum, x: Fraction) -> Mpf:
    """sum_k weights[k] G(x; rho + k, b_1)."""
    kernels = G_ladder(x / y.b[0], y.rho, len(weights))
    return dot(weights, kernels)


def G_ladder(z: Fraction, shape: Fraction, count: int) -> list[Mpf]:
    """G(z; shape + k) for k < count, downwards by G(z; a) = G(z; a + 1) + g(z; a + 1)."""
    steps = g_ladder(z, shape + 1, count - 1)
    return list(accumulate(reversed(steps), initial=G(z, shape + count - 1)))[::-1]


def g_ladder(z: Fraction, shape: Fraction, count: int) -> list[Mpf]:
    """g(z; shape + k) for k < count."""
    budget.spend(1_000 + 20 * count)
    return ladder(g(z, shape), real(z), real(shape), count)


def finite_sum(term: Callable[[int], Mpf], last: int) -> Mpf:
    """Terms 0..last. Over an infinite range, nsum stops early and extrapolates without a word."""
    return mp.nsum(lambda k: term(int(k)), [0, last])
