"""The renewal count's distribution as the paper derives it (Section 3).

The notation and the shared arguments are described in `precisecoga.formulas`.
"""

import functools
import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import combinations_with_replacement, pairwise

from precisecoga.basics.exact import Number, Numbers, to_count, to_double
from precisecoga.basics.names import PAPER_METHODS, check_name
from precisecoga.errors import NotApplicable
from precisecoga.formulas import barnabani
from precisecoga.formulas.differences import _cdf, h_by_subtraction, h_kummer
from precisecoga.formulas.support.budget import budget
from precisecoga.formulas.support.context import mp
from precisecoga.formulas.support.gamma import cover_exponents, finite_sum, hyp1f1, positive
from precisecoga.formulas.support.multinomial import multinomial_sums
from precisecoga.formulas.support.precision import (
    add_digits,
    cancelling_sum,
    number_formula,
    real,
)
from precisecoga.mpfs import DEFAULT, Digits, Mpf
from precisecoga.parameters import Mixture, read_mixture

__all__ = ["corollary", "proposition", "psi", "raw_sum", "survival"]

_MAX_COUNT = 10**9


@number_formula
def psi(b1: Number, b2: Number, t: Number, k: int, n: int, *, digits: Digits = DEFAULT) -> Mpf:
    """psi(b_1, b_2, t, k, n) = exp(-t/b_1) 1F1(n - k; n + 1; t (1/b_1 - 1/b_2)).

    Of n holding times, k have the first scale.
    """
    b1, b2, t = positive(b1, "b1"), positive(b2, "b2"), positive(t, "t")
    n = to_count(n, "n", 0, _MAX_COUNT)
    k = to_count(k, "k", 0, n)
    cover_exponents(Fraction(n), (b1, b2), t)
    return mp.exp(-real(t / b1)) * hyp1f1(Fraction(n - k), Fraction(n + 1), t * (1 / b1 - 1 / b2))


@number_formula
def proposition(
    weights: Numbers, scales: Numbers, t: Number, n: int, *, digits: Digits = DEFAULT
) -> Mpf:
    """Proposition 1: P(N(t) = n) for two scales, as n + 1 pairs of Kummer functions."""
    mixture, t, n = _read(weights, scales, t, n)
    p, b1, b2 = _two_components(mixture, t, n, convolutions=0)

    def term(k: int) -> Mpf:
        inner = real(p) * psi(b1, b2, t, k, n) + real(1 - p) * psi(b2, b1, t, n - k, n)
        powers = real(t / b1) ** k * real(t / b2) ** (n - k) / mp.factorial(n)
        return inner * powers * _multinomial((k, n - k), (p, 1 - p))

    return finite_sum(term, n)


@number_formula
def raw_sum(
    weights: Numbers,
    scales: Numbers,
    t: Number,
    n: int,
    method: str = "identity",
    *,
    digits: Digits = DEFAULT,
) -> Mpf:
    """Equation (5): P(N(t) = n) for two scales, as a sum over H.

    H comes from its 1F1 "identity", or by subtracting the cdfs of the named method.
    """
    mixture, t, n = _read(weights, scales, t, n)
    p, b1, b2 = _two_components(mixture, t, n, convolutions=int(method != "identity"))
    h = h_kummer if method == "identity" else functools.partial(h_by_subtraction, method=method)

    def term(k: int) -> Mpf:
        inner = real(p) * h((k, n - k), (b1, b2), t) + real(1 - p) * h((n - k, k), (b2, b1), t)
        return inner * _multinomial((k, n - k), (p, 1 - p))

    return finite_sum(term, n)


@number_formula
def corollary(
    weights: Numbers,
    scales: Numbers,
    t: Number,
    n: int,
    method: str = "moschopoulos",
    *,
    digits: Digits = DEFAULT,
) -> Mpf:
    """Corollary 1: P(N(t) = n) for any S, as a multinomial sum of p_s H_s.

    The cdfs in H come from "mathai", "moschopoulos" or, approximately, "barnabani".
    """
    mixture, t, n = _read(weights, scales, t, n)

    def terms() -> list[Mpf]:
        # Summed over s, the raised cdfs of all the H_s are the same sum for n + 1.
        unraised, raised = _all_within(mixture, t, range(n, n + 2), method)
        return [unraised, -raised]

    return cancelling_sum(terms)


@number_formula
def survival(
    weights: Numbers,
    scales: Numbers,
    t: Number,
    n: int,
    method: str = "moschopoulos",
    *,
    digits: Digits = DEFAULT,
) -> Mpf:
    """P(N(t) > n): the Corollary telescopes to the chance that n + 1 holding times fit in t.

    `method` names the formula for the cdfs: "mathai", "moschopoulos" or "barnabani".
    """
    mixture, t, n = _read(weights, scales, t, n)
    return _all_within(mixture, t, range(n + 1, n + 2), method)[0]


def _all_within(mixture: Mixture, t: Fraction, totals: range, method: str) -> list[Mpf]:
    """For each m, the sum of multinomial(k) F(t; (k_1, b_1), ..., (k_S, b_S)) over sum k = m."""
    check_name("method", method, PAPER_METHODS)
    if not totals[0]:
        return [mp.one, *_all_within(mixture, t, totals[1:], method)]
    if method != "kummer":
        return multinomial_sums(mixture, t, totals, method, barnabani.fit)
    size = len(mixture.scales)
    _check_budget(mixture, t, len(totals) * math.comb(totals[0] + size - 1, size - 1) * 3 // 4, 1)
    return [
        mp.fsum(
            _multinomial(k, mixture.weights) * _cdf(method, k, mixture.scales, t)
            for k in _compositions(m, size)
        )
        for m in totals
    ]


def _summed(pmf: Callable[..., Mpf], mixture: Mixture, t: Fraction, n: int) -> Mpf:
    """P(N(t) <= n) from a form for two scales."""
    _two_components(mixture, t, (n + 1) * (n + 2) // 2, convolutions=0)
    return mp.fsum(pmf(mixture.weights, mixture.scales, t, k) for k in range(n + 1))


def _read(weights: Numbers, scales: Numbers, t: Number, n: int) -> tuple[Mixture, Fraction, int]:
    mixture, time = read_mixture(weights, scales), positive(t, "t")
    n = to_count(n, "n", 0, _MAX_COUNT)
    add_digits(math.log10(n + 1))  # a power loses the digits of its exponent
    return mixture, time, n


def _two_components(
    mixture: Mixture, t: Fraction, n: int, convolutions: int
) -> tuple[Fraction, Fraction, Fraction]:
    if len(mixture.scales) > 2:
        raise NotApplicable(
            f"this form holds for two distinct scales, and the mixture has {len(mixture.scales)}; "
            "use 'moschopoulos', 'mathai' or 'auto'"
        )
    _check_budget(mixture, t, 2 * (n + 1), convolutions)
    return mixture.weights[0], mixture.scales[0], mixture.scales[-1]


def _check_budget(mixture: Mixture, t: Fraction, evaluations: int, convolutions: int) -> None:
    z = min(to_double(t / mixture.scales[0]), 1e100)
    length = z + math.sqrt(5 * z * mp.dps) + mp.dps / 2
    products = convolutions * length**2 / 2 + 10 * min(length, 1e4) + 2_000
    budget.require(min(evaluations, 10**30) * products, "the multinomial sum at this t and n")


def _multinomial(k: tuple[int, ...], weights: tuple[Fraction, ...]) -> Mpf:
    factors = (real(p) ** count / mp.factorial(count) for count, p in zip(k, weights, strict=True))
    return mp.factorial(sum(k)) * mp.fprod(factors)


def _compositions(n: int, size: int) -> Iterator[tuple[int, ...]]:
    """Every way to share n among `size` places."""
    # itertools lists the whole range first, even to choose nothing from it.
    for chosen in combinations_with_replacement(range(n + 1 if size > 1 else 0), size - 1):
        yield tuple(end - start for start, end in pairwise((0, *chosen, n)))
