"""Every formula of the paper as it is printed, in mpmath's `nsum` and `hyp1f1`.

The symbols are the paper's, but lists count from 0: `beta[0]` is its beta_1, the smallest scale.
Arguments are numbers or text, and `x` and `t` are positive. Each function works at mpmath's global
precision, with guard digits, and returns an estimate. An infinite sum ends at the index `m` where a
bound on its rest is below the last digit. Nothing here is fast, and a sum that would take over
about five minutes raises `CannotAnswer` at once.

>>> from precisecoga.formulas import printed
>>> print(printed.kummer_density([1, 1], [1, "1/2"], 1))  # 2 (exp(-1) - exp(-2))
0.465088315869659
"""

from collections.abc import Callable
from functools import cache
from itertools import combinations_with_replacement, pairwise

from mpmath import binomial, exp, factorial, fdot, fprod, fsum, hyp1f1, mp, nsum, rf, sqrt
from mpmath import gamma as Gamma

from precisecoga.basics.exact import Number, Numbers
from precisecoga.formulas.support import global_precision as given
from precisecoga.formulas.support.global_precision import MOST_1F1_TERMS, with_guard_digits
from precisecoga.mpfs import Mpf
from precisecoga.parameters import read_terms

__all__ = [
    "barnabani_cdf", "barnabani_density", "corollary", "h", "kummer_cdf", "kummer_density",
    "mathai_density", "moschopoulos_cdf", "moschopoulos_density", "proposition", "raw_sum",
]  # fmt: skip


def _1F1(a: Mpf, b: Mpf, z: Mpf) -> Mpf:
    return hyp1f1(a, b, z, maxterms=MOST_1F1_TERMS)


def _g(y: Mpf, alpha: Mpf, beta: Mpf) -> Mpf:
    """The gamma density."""
    return y ** (alpha - 1) * exp(-y / beta) / (Gamma(alpha) * beta**alpha)


def _G(y: Mpf, alpha: Mpf, beta: Mpf) -> Mpf:
    """The gamma distribution function."""
    return beta * _g(y, alpha + 1, beta) * _1F1(1, alpha + 1, y / beta)


@with_guard_digits
def mathai_density(shapes: Numbers, scales: Numbers, x: Number) -> Mpf:
    """Equation (1): the density, by a multiple series in n - 1 variables."""
    alpha, beta, x = given.gamma_sum(shapes, scales, x)
    n, gamma = len(alpha), fsum(alpha)
    m = given.last_index("density", alpha, beta, x, dimensions=n - 1)

    @cache
    def factor(j: int, r: Mpf) -> Mpf:
        return rf(alpha[j], r) * ((1 / beta[0] - 1 / beta[j]) * x) ** r / factorial(r)

    def term(*r: Mpf) -> Mpf:
        return fprod(map(factor, range(1, n), r)) / rising(fsum(r))

    rising = cache(lambda r: rf(gamma, r))
    phi = nsum(term, *[[0, m]] * (n - 1)) if n > 1 else 1
    front = fprod(b**a for a, b in zip(alpha, beta, strict=True)) * Gamma(gamma)
    return x ** (gamma - 1) * exp(-x / beta[0]) * phi / front


@with_guard_digits
def kummer_density(shapes: Numbers, scales: Numbers, x: Number) -> Mpf:
    """Equation (2): the density of two terms."""
    (alpha1, alpha2), (beta1, beta2), x = given.two_terms(shapes, scales, x)
    gamma = alpha1 + alpha2
    kummer = _1F1(alpha2, gamma, (1 / beta1 - 1 / beta2) * x)
    return (beta1 / beta2) ** alpha2 * _g(x, gamma, beta1) * kummer


@with_guard_digits
def kummer_cdf(shapes: Numbers, scales: Numbers, x: Number) -> Mpf:
    """Equation (3): the distribution function of two terms."""
    (alpha1, alpha2), (beta1, beta2), y = given.two_terms(shapes, scales, x)
    gamma, m = alpha1 + alpha2, given.last_index("cdf", [alpha1, alpha2], [beta1, beta2], y)

    def term(k: Mpf) -> Mpf:
        return binomial(alpha2 + k - 1, k) * (1 - beta1 / beta2) ** k * _G(y / beta1, k + gamma, 1)

    return (beta1 / beta2) ** alpha2 * nsum(term, [0, m])


def _C_and_delta(alpha: list[Mpf], beta: list[Mpf], m: int) -> tuple[Mpf, list[Mpf]]:
    """Section 2.2: the constant C, and delta_0 to delta_m."""
    C = fprod((beta[0] / b) ** a for a, b in zip(alpha, beta, strict=True))
    gamma = {k: fdot(alpha, [(1 - beta[0] / b) ** k for b in beta]) / k for k in range(1, m + 1)}
    delta = [mp.one]
    for k in range(m):
        delta.append(fdot((i * gamma[i], delta[k + 1 - i]) for i in range(1, k + 2)) / (k + 1))
    return C, delta


@with_guard_digits
def moschopoulos_density(shapes: Numbers, scales: Numbers, x: Number) -> Mpf:
    """Section 2.2: the density, by a single series."""
    alpha, beta, x = given.gamma_sum(shapes, scales, x)
    rho, m = fsum(alpha), given.last_index("density", alpha, beta, x)
    C, delta = _C_and_delta(alpha, beta, m)
    return C * nsum(lambda k: delta[int(k)] * _g(x, rho + k, beta[0]), [0, m])


@with_guard_digits
def moschopoulos_cdf(shapes: Numbers, scales: Numbers, x: Number) -> Mpf:
    """Section 2.2: the distribution function, by a single series."""
    alpha, beta, y = given.gamma_sum(shapes, scales, x)
    rho, m = fsum(alpha), given.last_index("cdf", alpha, beta, y)
    C, delta = _C_and_delta(alpha, beta, m)
    return C * nsum(lambda k: delta[int(k)] * _G(y, rho + k, beta[0]), [0, m])


def _fitted_weight(shapes: Numbers, scales: Numbers) -> Callable[[Mpf], Mpf]:
    """The generalized negative binomial that has the first three cumulants of the C delta_k.

    The paper only names this fit, and docs/formulas.md derives it. Its fractions are exact.
    """
    terms = read_terms(shapes, scales)
    pairs = [(a, 1 - terms.scales[0] / b) for a, b in zip(terms.shapes, terms.scales, strict=True)]
    m1 = sum(a * q / (1 - q) for a, q in pairs)
    m2 = sum(a * q / (1 - q) ** 2 for a, q in pairs)
    m3 = sum(a * q * (1 + q) / (1 - q) ** 3 for a, q in pairs)
    if not m1:
        return lambda k: mp.zero if k else mp.one
    D_squared = (3 * m2**2 - m1 * m3) ** 2 / (m1 * m2**3)
    if 3 * m2**2 > m1 * m3 and D_squared > 4:
        root = sqrt(given.real(D_squared - 4))
        p = 2 * root / (sqrt(given.real(D_squared)) + root)
        c = (1 - sqrt(given.real(m1 / m2) * (1 - p))) / p
    else:  # none has all three, so a negative binomial takes two
        p, c = given.real(1 - m1 / m2), mp.one
    r = given.real(m1) * (1 - p * c) / p
    return lambda k: r / (r + c * k) * binomial(r + c * k, k) * p**k * (1 - p) ** (r + c * k - k)


@with_guard_digits
def barnabani_density(shapes: Numbers, scales: Numbers, x: Number) -> Mpf:
    """Section 2.2: Moschopoulos' density with fitted weights. It is an approximation."""
    alpha, beta, x = given.gamma_sum(shapes, scales, x)
    rho, weight = fsum(alpha), _fitted_weight(shapes, scales)
    m = given.last_kernel(lambda k: _g(x, rho + k, beta[0]), weight(0), x / beta[0] - rho)
    return nsum(lambda k: weight(k) * _g(x, rho + k, beta[0]), [0, m])


@with_guard_digits
def barnabani_cdf(shapes: Numbers, scales: Numbers, x: Number) -> Mpf:
    """Section 2.2: Moschopoulos' cdf with fitted weights. It is an approximation."""
    alpha, beta, y = given.gamma_sum(shapes, scales, x)
    rho, weight = fsum(alpha), _fitted_weight(shapes, scales)
    m = given.last_kernel(lambda k: _G(y, rho + k, beta[0]), weight(0), y / beta[0] - rho)
    return nsum(lambda k: weight(k) * _G(y, rho + k, beta[0]), [0, m])


@with_guard_digits
def h(shapes: Numbers, scales: Numbers, x: Number) -> Mpf:
    """Equation (6): the cdf of two terms, less that with the first shape raised by 1.

    The terms keep their order, so beta_1 need not be the smaller scale.
    """
    (alpha1, alpha2), (beta1, beta2), y = given.two_terms(shapes, scales, x, in_their_order=True)
    gamma = alpha1 + alpha2
    front = y**gamma * exp(-y / beta1) / (beta1**alpha1 * beta2**alpha2 * Gamma(gamma + 1))
    return front * _1F1(alpha2, gamma + 1, y * (1 / beta1 - 1 / beta2))


@with_guard_digits
def proposition(weights: Numbers, scales: Numbers, t: Number, n: int) -> Mpf:
    """Proposition 1: P(N(t) = n) for a mixture of two exponentials."""
    (p, _), (beta1, beta2), t, n = given.two_components(weights, scales, t, n)

    def psi(beta1: Mpf, beta2: Mpf, k: Mpf) -> Mpf:
        return exp(-t / beta1) * _1F1(n - k, n + 1, t * (1 / beta1 - 1 / beta2))

    def term(k: Mpf) -> Mpf:
        braces = p * psi(beta1, beta2, k) + (1 - p) * psi(beta2, beta1, n - k)
        powers = t**n / (beta1**k * beta2 ** (n - k) * Gamma(n + 1))
        return braces * powers * binomial(n, k) * p**k * (1 - p) ** (n - k)

    return nsum(term, [0, n])


@with_guard_digits
def raw_sum(weights: Numbers, scales: Numbers, t: Number, n: int) -> Mpf:
    """Equation (5): the same probability, with each H as a difference of two cdfs."""
    (p, _), (beta1, beta2), t, n = given.two_components(weights, scales, t, n, from_cdfs=True)

    @cache
    def F(alpha1: Mpf, alpha2: Mpf) -> Mpf:
        return kummer_cdf([alpha1, alpha2], [beta1, beta2], t) if alpha1 + alpha2 else mp.one

    def term(k: Mpf) -> Mpf:
        H1, H2 = F(k, n - k) - F(k + 1, n - k), F(k, n - k) - F(k, n - k + 1)
        return (p * H1 + (1 - p) * H2) * binomial(n, k) * p**k * (1 - p) ** (n - k)

    return nsum(term, [0, n])


@with_guard_digits
def corollary(weights: Numbers, scales: Numbers, t: Number, n: int) -> Mpf:
    """Corollary 1: P(N(t) = n) for a mixture of S exponentials."""
    p, beta, t, n = given.mixture(weights, scales, t, n, from_cdfs=True)
    S = len(p)

    @cache
    def F(*k: int) -> Mpf:
        return moschopoulos_cdf(k, beta, t) if any(k) else mp.one

    def H(s: int, k: list[int]) -> Mpf:
        return F(*k) - F(*k[:s], k[s] + 1, *k[s + 1 :])

    def term(k: list[int]) -> Mpf:
        multinomial = factorial(n) * fprod(p[s] ** k[s] / factorial(k[s]) for s in range(S))
        return fsum(p[s] * H(s, k) for s in range(S)) * multinomial

    # The nested sums run over all k_1 + ... + k_S = n. Each way to cut 0..n gives one such k.
    cuts = combinations_with_replacement(range(n + 1), S - 1)
    return fsum(term([b - a for a, b in pairwise((0, *cut, n))]) for cut in cuts)
