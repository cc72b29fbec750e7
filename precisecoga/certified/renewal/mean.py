"""The renewal function as a finite sum of residues, all positive.

psi(s) = sum p_j / (s + rate_j) has one zero -g_k between each two of its poles, and

    E N(t) = t / (mean holding time) + sum_k (1 - exp(-g_k t)) / (g_k^2 |psi'(-g_k)|).
"""

from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from flint import arb, fmpq

from precisecoga.certified import work
from precisecoga.certified.arbs import precision, rational, total
from precisecoga.parameters import Mixture

_MAX_STEPS = 200
_MAX_EXACT_SCALES = 100


def rough_seconds(mixture: Mixture, bits: int) -> float:
    return 80 * len(mixture.scales) ** 2 * work.multiplication_seconds(bits) + 1e-4


class Asymptote(NamedTuple):
    """The mean lies below the line, by less than `distance`."""

    line: Fraction
    distance: arb


def asymptote(mixture: Mixture, t: Fraction) -> Asymptote | None:
    """For at least two scales. None if there are too many for exact arithmetic."""
    pairs = list(zip(mixture.weights, mixture.scales, strict=True))
    if len(pairs) > _MAX_EXACT_SCALES:
        return None
    mean = sum(p * b for p, b in pairs)
    excess = Fraction(sum(p * b * b for p, b in pairs) / mean**2 - 1)
    with precision(64):
        distance = rational(excess) * arb(rational(-t / mixture.scales[-1])).exp()
    return Asymptote(t / mean + excess, distance)


def enclose(mixture: Mixture, t: Fraction, bits: int) -> arb:
    if not work.is_affordable(rough_seconds(mixture, bits)):
        raise work.past_work_limit("the mean count", "ask for fewer digits or scales")
    work.spend(rough_seconds(mixture, bits))
    weights = [*map(rational, reversed(mixture.weights))]
    rates = [1 / rational(scale) for scale in reversed(mixture.scales)]
    with precision(bits + 2 * len(rates).bit_length() + 48):
        shares, time = [*map(arb, weights)], arb(rational(t))
        value = time / total([p / rate for p, rate in zip(shares, rates, strict=True)])
        for index, (slower, faster) in enumerate(pairwise(rates)):
            # From the nearer pole, so that the distance to it keeps all its bits.
            middle = (slower + faster) / 2
            is_low = total([p / (rate - middle) for p, rate in zip(shares, rates, strict=True)]) > 0
            anchor, side = (slower, 1) if is_low else (faster, -1)
            offsets = [arb(side * (rate - anchor)) for rate in rates]
            distance = _zero(shares, offsets, index + (not is_low), faster - slower, bits)
            g = anchor + side * distance
            slope = total([p / (o - distance) ** 2 for p, o in zip(shares, offsets, strict=True)])
            value -= (-g * time).expm1() / (g * g * slope)
        return value


def _zero(shares: list[arb], offsets: list[arb], pole: int, gap: fmpq, bits: int) -> arb:
    """A ball around the u in (0, gap) with sum p_j / (offset_j - u) = 0, where offset_own = 0."""
    others = [pair for j, pair in enumerate(zip(shares, offsets, strict=True)) if j != pole]

    def rest(u: arb) -> arb:
        return total([p / (offset - u) for p, offset in others])

    u = _approximate_zero(others, shares[pole], arb(gap / 2).mid(), bits + 16)
    margin = u * arb((1, -bits - 8))
    low, high = (u - margin).mid(), (u + margin).mid()
    # The sum rises from one pole to the next, so a change of sign brackets its zero.
    is_proven = low > 0 and high < gap and low * rest(low) < shares[pole] < high * rest(high)
    return low.union(high) if is_proven else arb.nan()


def _approximate_zero(others: list[tuple[arb, arb]], share: arb, u: arb, bits: int) -> arb:
    """Each step solves u (rest + slope (u' - u)) = share exactly, and bisection guards it."""
    low, high = arb(0), u * 1.5
    for _ in range(_MAX_STEPS):
        z = [(p, 1 / (offset - u)) for p, offset in others]
        rest, slope = total([p * v for p, v in z]), total([p * v * v for p, v in z])
        low, high = (u, high) if u * rest < share else (low, u) if u * rest > share else (low, high)
        linear = rest - slope * u
        root = (linear * linear + 4 * slope * share).sqrt()
        better = (
            2 * share / (linear + root) if linear > 0 else (root - linear) / (2 * slope)
        ).mid()
        if abs(better - u) < u * arb((1, -bits)):
            return better
        u = better if low < better < high else ((low + high) / 2).mid()
    return u
