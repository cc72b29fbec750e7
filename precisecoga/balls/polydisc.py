"""A gamma sum's density, tail or loss at real or complex balls, from two exact evaluations."""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import NamedTuple

from flint import acb, arb

from precisecoga.balls.attempts import working_bits, working_with
from precisecoga.balls.ball import Ball, as_arb, fraction_in, is_undecided, made, undecided
from precisecoga.balls.probes import box, numbers_of
from precisecoga.basics import limits
from precisecoga.basics.exact import BITS_PER_DIGIT
from precisecoga.certified.arbs import exact_fraction, plus_or_minus, precision, size_in_bits
from precisecoga.errors import LimitExceeded

# In units of x, each function is this power of x times a function of the shapes and x / scales.
POWERS_OF_X = {"pdf": -1, "cdf": 0, "sf": 0, "stop_loss": 1, "integrated_cdf": 1}
_DIGITS_OF_THE_BOUND = 5

# A function's values for exact shapes and scales, at exact points.
Evaluate = Callable[[list[Fraction], list[Fraction], str, list[Fraction]], list[Ball]]


class _Polydisc(NamedTuple):
    """Around exact shapes, and around exact ratios of x to each scale."""

    shapes: list[Fraction]
    scales: list[Fraction]
    shape_radii: list[Fraction]
    # The radius of each ratio, as a share of that ratio.
    share: Fraction


def centre_of(ball: Ball) -> Fraction:
    if (exact := fraction_in(ball)) is not None:
        return exact
    middle = numbers_of(ball).real.mid()
    if abs(size_in_bits(middle)) > limits.MAX_EXPONENT * BITS_PER_DIGIT:
        raise LimitExceeded(f"a ball is past the limit of 1e±{limits.MAX_EXPONENT:,}")
    return exact_fraction(middle)


def enclosed(
    function: str, shapes: Sequence[Ball], scales: Sequence[Ball], points: list[Ball], at: Evaluate
) -> list[Ball]:
    """For balls whose real parts are positive."""
    if not points:
        return []
    with precision(working_bits()):
        centres = [*map(centre_of, points)]
        disc = _around(shapes, scales, min(centres), max(centres))
    values = at(disc.shapes, disc.scales, function, centres)
    with working_with(_DIGITS_OF_THE_BOUND):
        least = [a - radius for a, radius in zip(disc.shapes, disc.shape_radii, strict=True)]
        bounds = at(least, [b / (1 - 2 * disc.share) for b in disc.scales], function, centres)
    factor = _factor(disc, min(centres), max(centres))
    is_complex = any(ball._is_probe for ball in (*shapes, *scales))
    found = []
    with precision(working_bits() + 2 * disc.share.denominator.bit_length()):
        of_shapes = max(
            (abs(numbers_of(a) - as_arb(centre)) / as_arb(radius)).upper() if radius else arb(0)
            for a, centre, radius in zip(shapes, disc.shapes, disc.shape_radii, strict=True)
        )
        of_rates = max(
            abs(as_arb(centre) / numbers_of(b) - 1).upper()
            for b, centre in zip(scales, disc.scales, strict=True)
        )
        for x, centre, value, bound in zip(points, centres, values, bounds, strict=True):
            of_x = numbers_of(x) / as_arb(centre)
            of_ratios = (of_rates + (1 + of_rates) * abs(of_x - 1).upper()) / as_arb(disc.share)
            reach = of_shapes.max(of_ratios)
            if not reach < 1 or is_undecided(value) or is_undecided(bound):
                found.append(undecided("a gamma sum's parameter or its x is too wide a ball"))
                continue
            middle = as_arb(value._value)
            error = plus_or_minus(reach * (factor * as_arb(bound._value) + middle))
            numbers = acb(middle + error, error)
            numbers *= of_x ** POWERS_OF_X[function]
            is_box = is_complex or x._is_probe
            found.append(box(numbers) if is_box else made(numbers.real, value._notes))
    return found


def _bits(value: Fraction) -> int:
    return abs(value.numerator.bit_length() - value.denominator.bit_length())


def _around(
    shapes: Sequence[Ball], scales: Sequence[Ball], low: Fraction, high: Fraction
) -> _Polydisc:
    """Any small radii are valid. These keep the bound near the value."""
    a, b = [*map(centre_of, shapes)], [*map(centre_of, scales)]
    share_bits = math.ceil(16 * (sum(a) + high / max(b) + 1)).bit_length()
    logarithms = share_bits + max(_bits(low / max(b)), _bits(high / min(b))) + max(map(_bits, a))
    divisor = 1 << (16 * len(a) * logarithms).bit_length()
    radii = [
        min(centre, Fraction(1)) / divisor if fraction_in(shape) is None else Fraction(0)
        for shape, centre in zip(shapes, a, strict=True)
    ]
    return _Polydisc(a, b, radii, Fraction(1, 1 << share_bits))


def _factor(disc: _Polydisc, low: Fraction, high: Fraction) -> arb:
    """On the polydisc, the gamma densities' product is at most this times that at its corner."""
    with precision(64 + 2 * disc.share.denominator.bit_length()):
        share = as_arb(disc.share)
        log_of_box = acb(1 + plus_or_minus(share), plus_or_minus(share)).log()
        log_x, logarithm = as_arb(low).log().union(as_arb(high).log()), arb(0)
        for shape, scale, radius in zip(disc.shapes, disc.scales, disc.shape_radii, strict=True):
            least, log_ratio = as_arb(shape - radius), log_x - as_arb(scale).log()
            logarithm += least * (log_of_box.real - (1 - 2 * share).log())
            if radius:
                r = as_arb(radius)
                excess = acb(r + plus_or_minus(r), plus_or_minus(r))
                logarithm += (excess * (log_ratio + log_of_box) - (least + excess).lgamma()).real
                logarithm += least.lgamma()
                logarithm += (2 * r * ((2 * r / share).log() - log_ratio - 1)).max(arb(0))
        return logarithm.upper().exp()
