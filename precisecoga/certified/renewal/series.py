"""Renewal counts as a Poisson mixture, at a cost that is polynomial in S and n.

Let a clock tick at the fastest rate. A holding time of scale b_s ends at each tick with
probability r_s = b_1 / b_s. Its length in ticks has the generating function v(u), and h(u)
generates the chance of outlasting them. Each quantity is sum_m Poisson(m; t / b_1) c_m, where

    pmf: c = v**n h      cdf: c = (1 + v + ... + v**n) h      sf: c = v**(n + 1) / (1 - u)

Nothing is subtracted. The series are taken in u / tilt, with the tilt that makes the terms
which matter the largest ones. Then c_m tilt**m <= c(tilt), and a Poisson tail bounds the rest.
"""

import math
from fractions import Fraction
from itertools import accumulate
from typing import Literal, NamedTuple, TypeAlias, assert_never

from flint import arb, arb_poly

from precisecoga.basics.exact import to_double
from precisecoga.certified import work
from precisecoga.certified.arbs import LN2, plus_or_minus, precision, rational, total
from precisecoga.errors import CannotAnswer
from precisecoga.parameters import Mixture

_Probability: TypeAlias = Literal["pmf", "cdf", "sf"]
Quantity: TypeAlias = _Probability | Literal["mean"]

_MAX_TICKS = 10**12


class _Component(NamedTuple):
    weight: arb
    ends: arb
    stays: arb


def rough_seconds(mixture: Mixture, function: Quantity, t: Fraction, n: int, bits: int) -> float:
    """The typical cost, before the tilt is known. The work limit is held to a cautious one."""
    z = min(to_double(t / mixture.scales[0]), _MAX_TICKS)
    first = min({"pmf": n, "sf": n + 1}.get(function, 0), _MAX_TICKS)
    # After tilting, the Poisson mean is at least `first`.
    length = max(z - first, 0) + math.sqrt(max(z, first) * bits) + bits / 8
    return 0.55 * _seconds(function, len(mixture.scales), n, math.ceil(length), bits)


def enclose(mixture: Mixture, function: Quantity, t: Fraction, n: int, bits: int) -> arb:
    z = rational(t / mixture.scales[0])
    # No fewer ticks than this can hold the event.
    first = {"pmf": n, "sf": n + 1, "cdf": 0, "mean": 1}[function]
    if first > _MAX_TICKS or z > _MAX_TICKS:
        raise _too_long()
    with precision(128):
        tilt = arb(1) if function == "mean" else _best_tilt(mixture, function, arb(z), n)
        spare = (n + 1).bit_length() if function == "cdf" else 0
        last = _last_tick(arb(z) / tilt, first, (bits + min(spare, 64)) * LN2 + 8)
    length = last - first + 1
    working = bits + 2 * last.bit_length() + 24
    seconds = _seconds(function, len(mixture.scales), n, length, working)
    if not work.is_affordable(seconds, length * (1500 + 4 * working)):
        raise _too_long()
    work.spend(seconds / 4)  # the limit above is cautious
    with precision(working):
        components = _components(mixture)
        if function == "mean":
            coefficients, ceiling = _expected_renewals(components, length), arb(last + 1)
        else:
            coefficients = _coefficients(components, function, tilt, n, length)
            ceiling = _ceiling(components, function, tilt, n)
        ticks = arb(z) / tilt
        mass = (first * ticks.log() - z - arb(first + 1).lgamma()).exp()
        partial = arb(0)
        for m, coefficient in enumerate(coefficients, first + 1):
            partial += mass * coefficient
            mass = mass * ticks / m
        if not ticks < last + 1:
            return arb.nan()
        return partial + plus_or_minus(ceiling * mass / (1 - ticks / (last + 1)))


def _components(mixture: Mixture) -> list[_Component]:
    ends = [rational(mixture.scales[0] / scale) for scale in mixture.scales]
    return [
        _Component(arb(rational(weight)), arb(r), arb(1 - r))
        for weight, r in zip(mixture.weights, ends, strict=True)
    ]


def _ceiling(components: list[_Component], function: _Probability, tilt: arb, n: int) -> arb:
    """c(tilt) or more, which bounds every c_m tilt**m. NaN outside the circle of convergence."""
    rooms = [1 - tilt * component.stays for component in components]
    if not all(room > 0 for room in rooms) or (function == "sf" and not tilt < 1):
        return arb.nan()
    shares = [component.weight / room for component, room in zip(components, rooms, strict=True)]
    v = tilt * total([share * c.ends for share, c in zip(shares, components, strict=True)])
    if function == "sf":
        return v ** (n + 1) / (1 - tilt)
    if function == "pmf":
        return v**n * total(shares)
    if function == "cdf":
        # v <= 1 up to a tilt of 1, where the c_m are probabilities themselves.
        return arb(1) if tilt <= 1 else (n + 1) * v**n * total(shares)
    assert_never(function)


def _best_tilt(mixture: Mixture, function: _Probability, z: arb, n: int) -> arb:
    """Near the minimum of c(tilt) exp(z / tilt), the Chernoff bound on the sum."""
    if function == "cdf" and n > _MAX_TICKS:
        return arb(1)
    components = _components(mixture)
    limit = arb(1) if function == "sf" else 1 / components[-1].stays.max(arb((1, -200)))

    def tilt(w: float) -> arb:
        return (limit / (1 + arb(-w).exp())).mid()

    def cost(w: float) -> arb:
        trial = tilt(w)
        return _ceiling(components, function, trial, n).log() + z / trial

    # The cdf's ceiling jumps at a tilt of 1, so search above that, and compare.
    lowest = arb(1) if function == "cdf" else (z / (n + 1)).min(arb(1)) / 100
    if not lowest < limit:
        return arb(1)
    low, high = float((lowest / (limit - lowest)).log()), 30.0
    while high - low > 1e-2 / math.sqrt(n + float(z) + 1):
        left, right = (2 * low + high) / 3, (low + 2 * high) / 3
        low, high = (low, right) if cost(left) < cost(right) else (left, high)
    return arb(1) if function == "cdf" and not cost(high) < z else tilt(high)


def _last_tick(ticks: arb, first: int, nats: float) -> int:
    """An m at which Poisson(m; ticks) has fallen by `nats` from its largest term in the sum."""
    if not ticks < 2 * _MAX_TICKS:
        raise _too_long()
    log_ticks = float(ticks.log())
    start = max(first, math.ceil(float(ticks)))
    extra = 2
    while extra * log_ticks - math.lgamma(start + extra + 1) + math.lgamma(start + 1) > -nats:
        extra += 1 + extra // 16
    return start + extra


def _seconds(function: Quantity, size: int, n: int, length: int, bits: int) -> float:
    steps = min(n + 1, length) if function == "cdf" else n + 1
    products = {"mean": 0, "cdf": 3}.get(function, 1.5) * steps.bit_length()
    return length * (5 * size + 8 + 30 * products) * work.multiplication_seconds(bits)


def _too_long() -> CannotAnswer:
    return work.past_work_limit(
        "the renewal series", "the method 'auto' can use the contour instead"
    )


def _coefficients(
    components: list[_Component], function: _Probability, tilt: arb, n: int, length: int
) -> list[arb]:
    """c_m tilt**m from the first m that can be nonzero: the factor u in v(u) is left out."""
    outlasting, ending = [], []
    waiting = [component.weight for component in components]
    stays = [tilt * component.stays for component in components]
    ends = [tilt * component.ends for component in components]
    for _ in range(length):
        outlasting.append(total(waiting))
        ending.append(total([w * end for w, end in zip(waiting, ends, strict=True)]))
        waiting = [w * stay for w, stay in zip(waiting, stays, strict=True)]
    series = _Truncated(length)
    v, h = series.flattened(arb_poly(ending)), series.flattened(arb_poly(outlasting))
    if function == "cdf":
        # Past `length` holding times, v**j has no coefficient left below the cut.
        polynomial = series.times(series.geometric_sum(v.left_shift(1), min(n + 1, length)), h)
    else:
        polynomial = series.times(series.power(v, n), h if function == "pmf" else v)
    coefficients = [polynomial[k] for k in range(length)]
    if function == "sf":
        return list(accumulate(coefficients, lambda before, next_: before * tilt + next_))
    return coefficients


class _Truncated:
    """Arithmetic on series with positive coefficients, below u**length."""

    def __init__(self, length: int) -> None:
        self._length = length
        self._ones = arb_poly([arb(1)] * length)

    def flattened(self, series: arb_poly) -> arb_poly:
        """The same series, with whatever is far below its sum moved into the radii.

        FLINT multiplies in nearly linear time only if the magnitudes span few bits.
        """
        series = series.truncate(self._length)
        level = self._ones * series(arb(1)).mid()
        return series + level - level

    def times(self, first: arb_poly, second: arb_poly) -> arb_poly:
        return self.flattened(first * second)

    def power(self, base: arb_poly, exponent: int) -> arb_poly:
        power = arb_poly([1])
        for bit in f"{exponent:b}":
            power = self.times(power, power)
            if bit == "1":
                power = self.times(power, base)
        return power

    def geometric_sum(self, base: arb_poly, count: int) -> arb_poly:
        """1 + base + ... + base**(count - 1), by doubling."""
        result, power = arb_poly([]), arb_poly([1])
        for bit in f"{count:b}":
            result, power = result + self.times(result, power), self.times(power, power)
            if bit == "1":
                result, power = result + power, self.times(power, base)
        return result


def _expected_renewals(components: list[_Component], length: int) -> list[arb]:
    """The expected count after 1, 2, ... ticks, following the scale of the current holding time."""
    state = [component.weight for component in components]
    renewals = []
    for _ in range(length):
        pairs = list(zip(state, components, strict=True))
        renewal = total([s * c.ends for s, c in pairs])
        state = [s * c.stays + c.weight * renewal for s, c in pairs]
        renewals.append(renewal)
    return list(accumulate(renewals))
