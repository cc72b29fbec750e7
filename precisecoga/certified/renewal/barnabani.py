"""The relative error of a count's pmf by Barnabani's cdfs, enclosed: the paper's Table 4."""

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import reduce
from itertools import accumulate, combinations_with_replacement, islice
from operator import mul

from flint import arb, fmpq

from precisecoga.basics.exact import to_double
from precisecoga.basics.functions import Kind
from precisecoga.certified import work
from precisecoga.certified.arbs import plus_or_minus, precision, rational, size_in_bits
from precisecoga.certified.gamma.barnabani import fitted_weights
from precisecoga.certified.law import Attempt
from precisecoga.certified.renewal.mixture import MixtureCounts
from precisecoga.certified.settle import settle_one
from precisecoga.parameters import Mixture
from precisecoga.result import Outcome

# The error is seldom below 2 to the minus this.
_CANCELLED_BITS = 28


def relative_error(mixture: Mixture, t: Fraction, n: int, digits: int, method: str) -> Outcome:
    """approximation / truth - 1, for n >= 1."""
    size, reach = len(mixture.scales), min(to_double(t / mixture.scales[0]), 1e100)
    law = MixtureCounts(mixture)
    cdfs = min(math.comb(n + size, size - 1), 10**30)

    def attempt(bits: int) -> Attempt:
        bits += _CANCELLED_BITS
        length = max(reach - n, 0) + math.sqrt(reach * bits) + bits / 8
        truth = law.enclose(Kind.DENSITY, t, n, bits, method)
        # The two sums are both near the chance of n renewals or more.
        most = law.enclose(Kind.UPPER, t, n - 1, _CANCELLED_BITS, method).ball
        with precision(bits + 64):
            tolerance = (truth.ball * arb((1, -bits)) / cdfs).mid()
            lost = max(size_in_bits(most / truth.ball), 0)
        work_bits = bits + lost + 64
        if not work.is_affordable(4 * cdfs * length * work.logarithm_seconds(work_bits)):
            raise work.past_work_limit("Barnabani's multinomial sum", "it grows with t and n")
        with precision(work_bits):
            return truth._replace(ball=_approximation(mixture, t, n, tolerance) / truth.ball - 1)

    return settle_one(attempt, digits)


def _approximation(mixture: Mixture, t: Fraction, n: int, tolerance: arb) -> arb:
    """The Corollary, as the multinomial sum of the cdfs for n, less that for n + 1.

    The scale s is the smallest that has a shape. The weights of a cdf do not depend on that shape.
    """
    chances = list(map(rational, mixture.weights))
    rates, pmf = [rational(1 / scale) for scale in mixture.scales], arb(0)
    for s, rate in enumerate(rates):
        kernels = _kernels(arb(rational(t) * rate), n, tolerance)
        larger = range(s, len(rates))
        # Each choice names the scales of n holding times. One more has the scale s.
        for chosen in combinations_with_replacement(larger, n):
            shapes = [chosen.count(k) + (k == s) for k in larger]
            ways = math.prod(map(math.comb, accumulate(shapes), shapes))
            powers = (p**k for p, k in zip(chances[s:], shapes, strict=True))
            raised = reduce(mul, powers, fmpq(ways))
            # Without that one, a cdf that has no term of the scale s belongs to another s.
            unraised = raised * shapes[0] / (n + 1) if shapes[0] > 1 else fmpq(0)
            weights = fitted_weights([*map(fmpq, shapes[::-1])], rates[s:][::-1])
            pmf += _difference(weights, kernels, arb(unraised / chances[s]), arb(raised), tolerance)
    return pmf


def _kernels(z: arb, n: int, tolerance: arb) -> list[arb]:
    """G(z; n + j), until two are within the tolerance."""
    steps = [(n * z.log() - z - arb(n + 1).lgamma()).exp()]
    while len(steps) < 3 or z + 1 > n + len(steps) or steps[-2] > tolerance:
        steps.append(steps[-1] * z / (n + len(steps)))
    ratio = z / (n + len(steps))
    last = plus_or_minus(steps[-1] * ratio / (1 - ratio))
    return [*accumulate(reversed(steps), initial=last)][::-1]


def _difference(
    weights: Iterator[arb], kernels: list[arb], unraised: arb, raised: arb, tolerance: arb
) -> arb:
    """The weights sum to 1 and the kernels fall, which bounds the rest of both series."""
    first, second, mass, larger = arb(0), arb(0), arb(1), unraised.max(raised)
    for j, weight in enumerate(islice(weights, len(kernels) - 1)):
        first, second = first + weight * kernels[j], second + weight * kernels[j + 1]
        mass -= weight
        rest = larger * mass * kernels[j + 1]
        if rest < tolerance:
            break
    return unraised * first - raised * second + plus_or_minus(rest)
