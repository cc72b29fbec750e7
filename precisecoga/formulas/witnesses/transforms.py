"""The transforms of the generalized chi-square and of renewal counts, inverted in mpmath."""

from fractions import Fraction

from precisecoga.basics.exact import log10
from precisecoga.basics.functions import Kind
from precisecoga.errors import NotApplicable
from precisecoga.formulas.support.budget import past_budget
from precisecoga.formulas.support.context import mp
from precisecoga.formulas.support.precision import add_digits, cancelling_sum, formula, real
from precisecoga.formulas.witnesses import path
from precisecoga.mpfs import Mpf
from precisecoga.parameters import ChiSquareTerms, Mixture

_MAX_TERMS = 1_000


@formula
def of_chi_squares(terms: ChiSquareTerms, kind: Kind, x: Fraction) -> Mpf:
    """The density or a tail, from L(s) = exp(sigma^2 s^2 / 2) prod z**-a exp(n / z - n).

    Here z = 1 + bs. The tails have the factors 1/s right of 0, and -1/s left of it.
    """
    if len(terms.shapes) > _MAX_TERMS:
        raise past_budget(f"inverting a sum of more than {_MAX_TERMS:,} terms")
    if terms.has_atom and not x:
        raise NotApplicable("the inversion does not hold at the atom; use 'auto'")
    weight = terms.total_shape + sum(terms.noncentralities, Fraction(0))
    add_digits(log10(1 + weight))
    return cancelling_sum(lambda: _chi_square_pieces(terms, kind, x))


def _chi_square_pieces(terms: ChiSquareTerms, kind: Kind, x: Fraction) -> list[Mpf]:
    exact = list(zip(terms.shapes, terms.scales, terms.noncentralities, strict=True))
    variance, is_tail = terms.normal_variance, bool(kind.side)
    low = max((-1 / b for b in terms.scales if b > 0), default=None)
    high = min((-1 / b for b in terms.scales if b < 0), default=None)
    zero = Fraction(0)
    low, high = {Kind.DENSITY: (low, high), Kind.LOWER: (zero, high), Kind.UPPER: (low, zero)}[kind]

    def factors(end: Fraction, shift: Mpf) -> list[tuple[Mpf, Mpf, Mpf, Mpf]]:
        return [
            (real(a), real(b), real(n), real(1 + b * end) + real(b) * shift) for a, b, n in exact
        ]

    def slope(end: Fraction, shift: Mpf) -> Mpf:
        slopes = mp.fsum((a + n / z) * b / z for a, b, n, z in factors(end, shift))
        pole = 1 / (real(end) + shift) if is_tail else 0
        return real(x + variance * end) + real(variance) * shift - slopes - pole

    if low is None and high is None:
        end, shift, width = -x / variance, mp.zero, 1 / mp.sqrt(real(variance))
    else:
        end, shift, width = path.crossing(slope, low, high)
    c = real(end) + shift
    add_digits(float(mp.log10(1 + abs(c * real(x)) + c * c * real(variance))))
    c, point, half, at_c = real(end) + shift, real(x), real(variance / 2), factors(end, shift)
    drift, steps = point + 2 * half * c, [(a, b / z, n / z) for a, b, n, z in at_c]

    def relative(w: Mpf) -> Mpf:
        phase = w * (drift + half * w)
        for a, step, n in steps:
            u = step * w
            phase -= a * mp.ln(1 + u) + (n * u / (1 + u) if n else 0)
        return mp.exp(phase) * (c / (c + w) if is_tail else 1)

    logs = mp.fsum(a * mp.log(z) + n - n / z for a, _, n, z in at_c)
    front = mp.exp(c * (point + half * c) - logs) / (abs(c) if is_tail else 1)
    far = mp.inf if variance else 4 * (abs(c) + mp.fsum((1 + a + n) / abs(s) for a, s, n in steps))
    found = path.pieces(relative, width, far, point, 100 * (2 + len(steps)))
    return [front * piece for piece in found]


@formula
def of_count(mixture: Mixture, kind: Kind | None, t: Fraction, n: int) -> Mpf:
    """With phi(s) = sum p / (1 + bs) and psi = (1 - phi) / s, the transforms are

    pmf: phi**n psi    sf: phi**(n + 1) / s    cdf: its negative, left of 0    mean: phi / (s^2 psi)

    The mean has no kind.
    """
    if len(mixture.scales) > _MAX_TERMS:
        raise past_budget(f"inverting a mixture of more than {_MAX_TERMS:,} scales")
    add_digits(log10(n + 1 + t / mixture.scales[-1]))
    return cancelling_sum(lambda: _count_pieces(mixture, kind, t, n))


def _count_pieces(mixture: Mixture, kind: Kind | None, t: Fraction, n: int) -> list[Mpf]:
    slowest, zero = -1 / mixture.scales[-1], Fraction(0)
    # The strip, and the exponents of phi, psi and s.
    low, high, powers = {
        Kind.DENSITY: (slowest, None, (n, 1, 0)),
        Kind.LOWER: (slowest, zero, (n + 1, 0, -1)),
        Kind.UPPER: (zero, None, (n + 1, 0, -1)),
        None: (zero, None, (1, -1, -2)),
    }[kind]
    weights, rates = [*map(real, mixture.weights)], [real(1 / b) for b in mixture.scales]
    masses, time = [p * rate for p, rate in zip(weights, rates, strict=True)], real(t)

    def distances(end: Fraction, shift: Mpf) -> list[Mpf]:
        return [real(end + 1 / b) + shift for b in mixture.scales]

    def slope(end: Fraction, shift: Mpf) -> Mpf:
        z = [1 / d for d in distances(end, shift)]
        slopes = [mp.fdot(p, [v * v for v in z]) / mp.fdot(p, z) for p in (masses, weights)]
        pole = powers[2] / (real(end) + shift) if powers[2] else 0
        return time - mp.fdot(powers[:2], slopes) + pole

    end, shift, width = path.crossing(slope, low, high)
    c, at_crossing = real(end) + shift, distances(end, shift)

    def bases(w: Mpf) -> tuple[Mpf, Mpf, Mpf]:
        z = [1 / (d + w) for d in at_crossing]
        return mp.fdot(masses, z), mp.fdot(weights, z), c + w

    def relative(w: Mpf) -> Mpf:
        parts = zip(bases(w), start, powers, strict=True)
        return mp.exp(time * w + mp.fsum(k * mp.ln(base / first) for base, first, k in parts if k))

    start = bases(mp.zero)
    logs = mp.fsum(k * mp.log(abs(base)) for base, k in zip(start, powers, strict=True) if k)
    found = path.pieces(relative, width, mp.inf, time, 300 + 40 * len(rates))
    return [mp.exp(time * c + logs) * piece for piece in found]
