"""Ruben's series: Moschopoulos' for positive weights, with one more term for noncentrality.

The weights have the generating function C prod (1 - q u)**-a exp(n (u - 1) / (1 - q u)).
"""

from fractions import Fraction

from precisecoga.basics.exact import log10
from precisecoga.basics.functions import Kind
from precisecoga.errors import NotApplicable
from precisecoga.formulas.moschopoulos import _C
from precisecoga.formulas.support.budget import budget
from precisecoga.formulas.support.context import mp
from precisecoga.formulas.support.gamma import (
    Sum,
    cdf_mixture,
    check_sizes,
    cover_exponents,
    density_mixture,
)
from precisecoga.formulas.support.precision import add_digits, cancelling_sum, formula, real
from precisecoga.formulas.support.truncation import (
    Summed,
    checked_index,
    converged,
    kernel_ceiling,
    term_budget,
    term_floor,
)
from precisecoga.mpfs import Mpf
from precisecoga.parameters import ChiSquareTerms


@formula
def value(terms: ChiSquareTerms, kind: Summed, x: Fraction, last: int | None = None) -> Mpf:
    """The density or the cdf at x > 0; with `last`, from the terms 0..last only."""
    y = _read(terms, x)
    mixture = density_mixture if kind is Kind.DENSITY else cdf_mixture
    most = _budget(y)

    def partial(m: int) -> Mpf:
        return mixture(_weights(terms, m), y, x)

    if last is not None:
        return partial(checked_index(last, most))
    ceiling = kernel_ceiling(kind, y, x, -1)
    return converged(partial, lambda m: kernel_ceiling(kind, y, x, m), ceiling, most)


@formula
def bound(terms: ChiSquareTerms, kind: Summed, x: Fraction, last: int) -> Mpf:
    """The weights are positive and sum to 1: their rest, times the largest kernel left."""
    y = _read(terms, x)
    missing = (
        cancelling_sum(lambda: [mp.one, *(-w for w in _weights(terms, last))])
        if _has_rest(terms)
        else 0
    )
    return missing * kernel_ceiling(kind, y, x, last)


@formula
def floor(terms: ChiSquareTerms, kind: Summed, x: Fraction) -> Mpf:
    """Less than the first term past the budget."""
    y = _read(terms, x)
    return term_floor(kind, _weights(terms, 0)[0], y, x, _budget(y) + 1)


def _budget(y: Sum) -> int:
    return term_budget(linear=len(y.a) / 2)


def _has_rest(terms: ChiSquareTerms) -> bool:
    return len(terms.shapes) > 1 or any(terms.noncentralities)


def _read(terms: ChiSquareTerms, x: Fraction) -> Sum:
    if terms.reaches_below:
        raise NotApplicable("Ruben's series needs weights of one sign and no sigma; use 'auto'")
    if terms.has_atom:
        raise NotApplicable("Ruben's series needs a positive df; use 'auto'")
    check_sizes(terms.shapes + terms.noncentralities)
    y = Sum(terms.shapes, terms.scales)
    cover_exponents(y.rho, y.b, x)
    add_digits(log10(1 + sum(terms.noncentralities, Fraction(0))))
    return y


def _weights(terms: ChiSquareTerms, m: int) -> list[Mpf]:
    """k w_k = sum_j (sum a q**j + j n (1 - q) q**(j - 1)) w_(k-j), kept as two running sums."""
    y = Sum(terms.shapes, terms.scales)
    budget.spend(20 * len(y.a) * m)
    parts = [
        (real(a * q), real(n * (1 - q)), real(q))
        for a, q, n in zip(y.a, y.q, terms.noncentralities, strict=True)
    ]
    weights = [_C(y) * mp.exp(-real(sum(terms.noncentralities, Fraction(0))))]
    plain, counted = [mp.zero] * len(parts), [mp.zero] * len(parts)
    for k in range(1, m + 1):
        total = mp.zero
        for i, (central, noncentral, q) in enumerate(parts):
            plain[i] = q * plain[i] + weights[-1]
            counted[i] = q * counted[i] + plain[i]
            total += central * plain[i] + noncentral * counted[i]
        weights.append(total / k)
    return weights
