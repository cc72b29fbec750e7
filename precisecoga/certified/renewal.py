"""Renewal counts as a Poisson mixture, at a cost that is polynomial in S and n.

Let a clock tick at the fastest rate. A holding time of scale b_s ends at each tick with
probability r_s = b_1 / b_s. Its length in ticks has the generating function v(u), and h(u)
generates the chance of outlasting them. Each quantity is sum_m Poisson(m; t / b_1) c_m:

    pmf: c = v**n h      cdf: c = (1 + v + ... + v**n) h      sf: c = v**(n + 1) / (1 - u)

Nothing is subtracted, and each c_m is a probability, so a Poisson tail bounds the remainder.
"""

import math
from fractions import Fraction
from itertools import accumulate

from flint import arb, arb_poly

from precisecoga.certified import work
from precisecoga.certified.balls import LN2, plus_or_minus, precision, rational, total
from precisecoga.certified.routes import Enclosure
from precisecoga.certified.settle import settle_one
from precisecoga.exact import log10
from precisecoga.parameters import Mixture
from precisecoga.result import Outcome


def evaluate(mixture: Mixture, function: str, t: Fraction, n: int, digits: int) -> Outcome:
    """The correctly rounded pmf, cdf, sf or mean, for t > 0 and n >= 0."""
    return settle_one(
        lambda bits: Enclosure(enclose(mixture, function, t, n, bits), "series"), digits
    )


def enclose(mixture: Mixture, function: str, t: Fraction, n: int, bits: int) -> arb:
    z = t / mixture.scales[0]
    # No fewer ticks than this can hold the event.
    first = {"pmf": n, "sf": n + 1, "cdf": 0, "mean": 1}[function]
    last = _last_tick(z, first, bits * LN2 + 12, from_first=True)
    partial, remainder = poisson_sum(mixture, function, z, n, first, last, bits)
    with precision(64):
        if remainder < partial * arb((1, -bits)) or not partial > 0:
            last = 0
        else:
            last = _last_tick(z, first, bits * LN2 + 2 - float(partial.log()), from_first=False)
    if last:
        partial, remainder = poisson_sum(mixture, function, z, n, first, last, bits)
    with precision(bits + 16):
        return partial + plus_or_minus(remainder)


def _last_tick(z: Fraction, first: int, nats: float, *, from_first: bool) -> int:
    """An m past the mode with Poisson(m) below exp(-nats), or that share of the largest term."""
    log_z = log10(z) * math.log(10)
    if log_z > 30 or first > 1e13:
        raise _too_long()

    def log_mass(m: int) -> float:
        return m * log_z - math.exp(log_z) - math.lgamma(m + 1)

    start = max(first, math.ceil(z))
    level = (log_mass(start) if from_first else 0) - nats
    extra = 2
    while log_mass(start + extra) > level:
        extra += 1 + extra // 16
    return start + extra


def _too_long() -> Exception:
    return work.past_work_limit("the renewal series", "its length grows as t / (smallest scale)")


def poisson_sum(
    mixture: Mixture, function: str, z: Fraction, n: int, first: int, last: int, bits: int
) -> tuple[arb, arb]:
    """The sum over first <= m <= last, and a bound on the rest. Needs last + 1 > z."""
    length = last - first + 1
    working = bits + 2 * (last + n).bit_length() + 24
    products = 0 if function == "mean" else (3 if function == "cdf" else 2) * (n + 1).bit_length()
    operations = length * (5 * len(mixture.scales) + 8 + products * 4 * math.log2(length))
    seconds = operations * work.multiplication_seconds(working)
    if not work.is_affordable(seconds, length * (1500 + 4 * working)):
        raise _too_long()
    with precision(working):
        weights = [arb(rational(weight)) for weight in mixture.weights]
        ends = [rational(mixture.scales[0] / scale) for scale in mixture.scales]
        chances = [(p, arb(r), arb(1 - r)) for p, r in zip(weights, ends, strict=True)]
        if function == "mean":
            coefficients = _expected_renewals(chances, length)
        else:
            coefficients = _probabilities(chances, function, n, length)
        ticks = arb(rational(z))
        mass = (first * ticks.log() - ticks - arb(first + 1).lgamma()).exp()
        partial = arb(0)
        for m, coefficient in enumerate(coefficients, first + 1):
            partial += mass * coefficient
            mass = mass * ticks / m
        # `mass` is now Poisson(last + 1). For the mean, c_m <= m.
        size = last + 1 if function == "mean" else 1
        return partial, size * mass / (1 - ticks / (last + 1))


def _probabilities(
    chances: list[tuple[arb, arb, arb]], function: str, n: int, length: int
) -> list[arb]:
    """c_first, c_(first + 1), ...: the factor u in v(u) is left out of the powers."""
    outlasting, ending = [], []
    waiting = [weight for weight, _, _ in chances]
    for _ in range(length):
        outlasting.append(total(waiting))
        ending.append(total([w * r for w, (_, r, _) in zip(waiting, chances, strict=True)]))
        waiting = [w * stay for w, (_, _, stay) in zip(waiting, chances, strict=True)]
    v, h = arb_poly(ending), arb_poly(outlasting)
    if function == "cdf":
        # Past `length` holding times, v**j has no coefficient left below the cut.
        polynomial = _geometric_sum(v.left_shift(1), min(n + 1, length), length) * h
    else:
        polynomial = _power(v, n, length) * (h if function == "pmf" else v)
    coefficients = [polynomial[k] for k in range(length)]
    return list(accumulate(coefficients)) if function == "sf" else coefficients


def _power(base: arb_poly, exponent: int, length: int) -> arb_poly:
    power = arb_poly([1])
    for bit in f"{exponent:b}":
        power = (power * power).truncate(length)
        if bit == "1":
            power = (power * base).truncate(length)
    return power


def _geometric_sum(base: arb_poly, count: int, length: int) -> arb_poly:
    """1 + base + ... + base**(count - 1), by doubling."""
    result, power = arb_poly([]), arb_poly([1])
    for bit in f"{count:b}":
        result = result + (result * power).truncate(length)
        power = (power * power).truncate(length)
        if bit == "1":
            result, power = result + power, (power * base).truncate(length)
    return result


def _expected_renewals(chances: list[tuple[arb, arb, arb]], length: int) -> list[arb]:
    """The expected count after 1, 2, ... ticks, following the scale of the current holding time."""
    state = [weight for weight, _, _ in chances]
    renewals = []
    for _ in range(length):
        renewal = total([s * r for s, (_, r, _) in zip(state, chances, strict=True)])
        state = [s * stay + p * renewal for s, (p, _, stay) in zip(state, chances, strict=True)]
        renewals.append(renewal)
    return list(accumulate(renewals))
