"""Laplace inversion by the trapezoid rule on a hyperbola through the saddle point.

In units of 1/x, and measured from the rightmost singularity, the integrand is

    F(s) = exp(s) prod (s + offset_i)**-a_i,

over (origin - s) for the upper tail. The path is s(v) = center + width (sin A + sin(iv - A)).
Moving v off the real axis only changes the angle A, and on all these hyperbolas |F| falls from
the vertex. That gives both error bounds in closed form.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

from flint import acb, arb

from precisecoga.basics import limits
from precisecoga.basics.exact import BITS_PER_DIGIT
from precisecoga.certified import work
from precisecoga.certified.balls import LN2, Exact, plus_or_minus, precision, size_in_bits, total
from precisecoga.certified.gamma.law import GammaLaw, Kind
from precisecoga.certified.gamma.saddle import Saddle
from precisecoga.certified.inversion.log_product import LogProduct
from precisecoga.errors import CannotAnswer

# The strip of angles must lie within (0, pi/4]. All four numbers are exact doubles.
ANGLE, HALF_STRIP = 13 / 32, 12 / 32
_LEFT_ANGLE, _RIGHT_ANGLE = ANGLE + HALF_STRIP, ANGLE - HALF_STRIP

# How high the phase rises across the strip, as a share of the nats wanted. A higher path is
# wider, so it needs fewer nodes, but a finer step.
HEIGHT_SHARE = 0.25


@dataclass(frozen=True)
class ContourPlan:
    """The integral to take, its path, and its nodes v = 0, step, ..., nodes * step."""

    kind: Kind
    center: float
    width: float
    step: float
    nodes: int
    bits: int


class Inversion(NamedTuple):
    value: arb
    # x * pdf(x) for a tail, from the same nodes. It is not an enclosure.
    rough_slope: arb


def contour_seconds(law: GammaLaw, bits: int) -> float:
    """The predicted cost of one value, before its path is known."""
    logarithms = work.logarithms_a_node(len(law.shapes))
    return (bits + 30) * logarithms * work.logarithm_seconds(1.3 * bits) + 2e-4


def invert(
    law: GammaLaw, kind: Kind, x: Exact, bits: int, height_share: float = HEIGHT_SHARE
) -> Inversion:
    """Enclose the density or a tail at x > 0, aiming at a relative error of 2**-bits."""
    plan = plan_contour(law, kind, x, bits, height_share)
    value, slope = integrate(law, x, plan)
    with precision(plan.bits + 16):
        return Inversion(value if plan.kind is kind else 1 - value, slope)


def plan_contour(
    law: GammaLaw, kind: Kind, x: Exact, bits: int, height_share: float = HEIGHT_SHARE
) -> ContourPlan:
    nats = bits * LN2
    height = max(4.0, height_share * nats)
    saddle = law.saddle(x, with_pole_at_zero=kind is Kind.LOWER)
    span = saddle.span(height)
    if kind is Kind.UPPER:
        origin = law.times_rate(x, 0)
        if origin < saddle.position + 1.1 * span:
            # No room for the strip left of the pole; but then 1 - cdf cancels few digits.
            lost = math.ceil(saddle.tail_nats(origin) / LN2)
            return plan_contour(law, Kind.LOWER, x, bits + lost, height_share)
    return _path(saddle, kind, span, span / height, nats)


def _path(saddle: Saddle, kind: Kind, span: float, unit: float, nats: float) -> ContourPlan:
    left, right = saddle.position + span / 10, saddle.position + span
    width = (right - left) / (math.sin(_LEFT_ANGLE) - math.sin(_RIGHT_ANGLE))
    center = left + width * (math.sin(_LEFT_ANGLE) - math.sin(ANGLE))
    # The integral is about `unit` times the integrand at the saddle, less what cancels.
    slack = max(saddle.slack(left), 1e-3 / span)
    nats += saddle.cancellation(unit) + math.log(1 + 1 / (slack * unit)) + 3
    step = 2 * math.pi * HALF_STRIP / (nats + saddle.rise(right) + 5)
    nats += saddle.rise(center)

    def has_fallen(v: float) -> bool:
        w = complex(math.sin(ANGLE) * (1 - math.cosh(v)), math.cos(ANGLE) * math.sinh(v))
        return saddle.fall(center, width * w) > nats

    low, high = 0.0, 4.0
    while high < 40 and not has_fallen(high):
        low, high = high, high + 4
    for _ in range(6):
        middle = (low + high) / 2
        low, high = (low, middle) if has_fallen(middle) else (middle, high)
    return ContourPlan(kind, center, width, step, math.ceil(high / step), math.ceil(nats / LN2))


def integrate(law: GammaLaw, x: Exact, plan: ContourPlan) -> Inversion:
    """Enclose the integral that the plan names. Any plan gives a true enclosure, or NaN."""
    guard = law.exponent_bits(x) + plan.nodes.bit_length() + 8
    with precision(plan.bits + guard + _origin_bits(law, x, plan.kind)):
        point, center = arb(x), arb(plan.center)
        shapes = [arb(shape) for shape in law.shapes]
        origin = point * law.rates[0]
        offsets = law.rates if plan.kind is Kind.LOWER else law.gaps
        distances = [center + point * offset for offset in offsets]
        exponent = center + total(
            [
                shape * (point * rate / distance).log()
                for shape, rate, distance in zip(shapes, law.rates, distances, strict=True)
            ]
        )
        if plan.kind is Kind.LOWER:
            front, pole = exponent.exp(), -center
        elif plan.kind is Kind.UPPER:
            front, pole = (exponent - origin).exp(), origin - center
        else:
            front, pole = (exponent - origin).exp() / point, None
    with precision(plan.bits + guard):
        value, slope = _trapezoid(plan, shapes, distances, pole)
        return Inversion(front * value, (front * slope).mid())


def _origin_bits(law: GammaLaw, x: Exact, kind: Kind) -> int:
    """Bits that exp(-x / (largest scale)) needs before the point."""
    if kind is Kind.LOWER:
        return 0
    with precision(53):
        bits = size_in_bits(arb(x) * law.rates[0])
    if bits > limits.MAX_TAIL_EXPONENT * BITS_PER_DIGIT + 1:
        raise CannotAnswer(f"x / (largest scale) is past the limit of 1e{limits.MAX_TAIL_EXPONENT}")
    return max(bits, 0)


def _trapezoid(
    plan: ContourPlan, shapes: list[arb], distances: list[arb], pole: arb | None
) -> Inversion:
    """(1 / 2 pi i) times the integral of exp(w) prod (1 + w / distance_i)**-a_i / (+-(w - pole)).

    Here w = s - center, and the sign makes the pole's factor positive at w = 0.
    """
    width, step = arb(plan.width), arb(plan.step)
    sine, cosine = arb(ANGLE).sin_cos()
    left, right = (width * (sine - arb(angle).sin()) for angle in (_LEFT_ANGLE, _RIGHT_ANGLE))
    slack = 1 - total([a / (d + left) for a, d in zip(shapes, distances, strict=True)])
    is_clear = all(distance + left > 0 for distance in distances)
    if plan.kind is Kind.LOWER and pole is not None:
        is_clear, slack = is_clear and pole < left, slack - 1 / (left - pole)
    elif pole is not None:
        is_clear = is_clear and pole > right
    if not (is_clear and slack > 0):
        return Inversion(arb.nan(), arb.nan())

    end = step * plan.nodes
    log_product = LogProduct(shapes, distances, width * (1 + end.cosh()), plan.bits + 4)
    if not work.is_affordable(log_product.seconds(plan.nodes)):
        raise work.contour_too_long()

    def integrand(w: acb) -> tuple[acb, acb]:
        """With and without the pole's factor."""
        plain = (w - log_product(w)).exp()
        if pole is None:
            return plain, plain
        return plain / (w - pole if plan.kind is Kind.LOWER else pole - w), plain

    across, along = width * sine, width * cosine
    at_center, plain_at_center = integrand(acb(0))
    value, slope = at_center * acb(0, along) / 2, plain_at_center * acb(0, along) / 2
    last = at_center
    for k in range(1, plan.nodes + 1):
        sinh, cosh = (step * k).sinh_cosh()
        last, plain = integrand(acb(across - across * cosh, along * sinh))
        tangent = acb(-across * sinh, along * cosh)
        value += last * tangent
        slope += plain * tangent

    edges = arb(0)
    for vertex, angle in ((left, _LEFT_ANGLE), (right, _RIGHT_ANGLE)):
        decay = slack * width * arb(angle).sin()
        length = width * (1 / decay + (arb.pi() / (2 * decay)).sqrt())
        edges += abs(integrand(acb(vertex))[0]) * length
    discretization = edges / (2 * arb.pi() * HALF_STRIP / step).expm1()
    cut_ends = last.abs_upper() * step.exp() / (end.tanh() * slack * sine)
    enclosure = step * value.imag + plus_or_minus(discretization + cut_ends)
    return Inversion(enclosure / arb.pi(), step * slope.imag / arb.pi())
