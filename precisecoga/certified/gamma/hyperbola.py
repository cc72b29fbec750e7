"""Laplace inversion by the trapezoid rule on a hyperbola through the saddle point.

In units of 1/x, and measured from the rightmost singularity, the integrand is

    F(s) = exp(s) prod (s + offset_i)**-a_i,

over (origin - s) for the upper tail, and over its square for the stop-loss.
The path is s(v) = center + width (sin A + sin(iv - A)).
Moving v off the real axis only changes the angle A, and on all these hyperbolas |F| falls from
the vertex. That gives both error bounds in closed form.
"""

import math
from dataclasses import dataclass, replace

from flint import acb, arb

from precisecoga.basics import limits
from precisecoga.basics.exact import BITS_PER_DIGIT
from precisecoga.basics.functions import Kind
from precisecoga.certified import work
from precisecoga.certified.arbs import LN2, Exact, precision, size_in_bits, total
from precisecoga.certified.gamma.saddle import Saddle
from precisecoga.certified.gamma.terms import GammaTerms
from precisecoga.certified.inversion.factors import Factors, Logarithm
from precisecoga.certified.inversion.window import Quadrature, Window, check_phase
from precisecoga.certified.law import Enclosure, Loss
from precisecoga.errors import CannotAnswer

# The strip of angles must lie within (0, pi/4]. All four numbers are exact doubles.
ANGLE, HALF_STRIP = 13 / 32, 12 / 32
_LEFT_ANGLE, _RIGHT_ANGLE = ANGLE + HALF_STRIP, ANGLE - HALF_STRIP

# How high the phase rises across the strip, as a share of the nats wanted. A higher path is
# wider, so it needs fewer nodes, but a finer step.
HEIGHT_SHARE = 0.25
_DEVIATIONS_A_WINDOW = 4
# On the path, |w / (d + w)| stays below this.
_CLUSTER_RADIUS = 1.125


@dataclass(frozen=True)
class ContourPlan:
    """The integral to take, its path, and its nodes v = 0, step, ..., nodes * step."""

    kind: Kind
    center: float
    width: float
    step: float
    nodes: int
    bits: int
    # It serves the points from x to x (1 + 2 spread).
    spread: float = 0
    # Of the pole of a tail: 2 gives the tail's integral, which is a loss.
    order: int = 1


class Hyperbola:
    def __init__(self, terms: GammaTerms, height_share: float = HEIGHT_SHARE) -> None:
        self._terms, self._height_share = terms, height_share

    def at(self, kind: Kind, x: Exact, bits: int) -> arb:
        """Enclose the density or a tail at x > 0, aiming at a relative error of 2**-bits."""
        plan = plan_contour(self._terms, kind, x, bits, self._height_share)
        value = quadrature(self._terms, x, plan).value()
        with precision(plan.bits + 16):
            return value if plan.kind is kind else 1 - value

    def loss(self, kind: Kind, x: Exact, bits: int) -> Loss:
        plan = plan_contour(self._terms, kind, x, bits, self._height_share, order=2)
        return Loss(plan.kind.side, Enclosure(quadrature(self._terms, x, plan).value(), "contour"))

    def window(self, kind: Kind, low: arb, high: arb, bits: int) -> Window:
        with precision(53):
            spread = float(((high - low) / low).upper()) * 0.5001
        plan = plan_contour(self._terms, kind, low, bits, self._height_share, spread)
        check_phase(spread * plan.width * math.cosh(plan.step * plan.nodes), bits)
        found = quadrature(self._terms, low, plan)
        with precision(low.bits() + 64):
            radius = low * spread
        with precision(radius.bits() + 64 - size_in_bits(arb(spread))):
            return Window(found, low + radius, radius, is_complement=plan.kind is not kind)

    def window_width(self, kind: Kind, x: Exact, bits: int) -> arb:
        saddle = self._terms.saddle(x, poles_at_zero=kind is Kind.LOWER)
        with precision(53):
            return (arb(x) * min(_DEVIATIONS_A_WINDOW * saddle.deviation, 1.0)).mid()


def contour_seconds(terms: GammaTerms, bits: int) -> float:
    """The predicted cost of one value, before its path is known."""
    logarithms = terms.grouped_shapes.logarithms_a_node
    return (bits + 30) * logarithms * work.logarithm_seconds(1.3 * bits) + 2e-4


def plan_contour(
    terms: GammaTerms,
    kind: Kind,
    x: Exact,
    bits: int,
    height_share: float = HEIGHT_SHARE,
    spread: float = 0,
    order: int = 1,
) -> ContourPlan:
    nats = bits * LN2
    height = max(4.0, height_share * nats)
    saddle = terms.saddle(x, poles_at_zero=order * (kind is Kind.LOWER))
    stretch, span = 1 + 2 * spread, saddle.span(height)
    last = saddle.stretched(stretch) if spread else saddle
    if kind is Kind.UPPER:
        origin = terms.times_rate(x, 0)
        if origin < saddle.position + 1.1 * span:
            # No room for the strip left of the pole; but then 1 - cdf cancels few digits.
            lost = math.ceil(last.tail_nats(origin * stretch) / LN2)
            return plan_contour(terms, Kind.LOWER, x, bits + lost, height_share, spread, order)
    return replace(_path(saddle, last, kind, span, span / height, nats, spread), order=order)


def _path(
    saddle: Saddle, last: Saddle, kind: Kind, span: float, unit: float, nats: float, spread: float
) -> ContourPlan:
    """The phase rises most for the last point of a window, whose saddle is `last`."""
    left, right = saddle.position + span / 10, saddle.position + span
    width = (right - left) / (math.sin(_LEFT_ANGLE) - math.sin(_RIGHT_ANGLE))
    center = left + width * (math.sin(_LEFT_ANGLE) - math.sin(ANGLE))
    # The integral is about `unit` times the integrand at the saddle, less what cancels.
    slack = max(saddle.slack(left), 1e-3 / span)
    nats += saddle.cancellation(unit) + math.log(1 + 1 / (slack * unit)) + 3
    step = 2 * math.pi * HALF_STRIP / (nats + last.rise(right * (1 + 2 * spread)) + 5)
    nats += last.rise(center * (1 + 2 * spread))

    def has_fallen(v: float) -> bool:
        w = complex(math.sin(ANGLE) * (1 - math.cosh(v)), math.cos(ANGLE) * math.sinh(v))
        return saddle.fall(center, width * w) > nats

    low, high = 0.0, 4.0
    while high < 40 and not has_fallen(high):
        low, high = high, high + 4
    for _ in range(6):
        middle = (low + high) / 2
        low, high = (low, middle) if has_fallen(middle) else (middle, high)
    nodes, bits = math.ceil(high / step), math.ceil(nats / LN2)
    return ContourPlan(kind, center, width, step, nodes, bits, spread)


def quadrature(terms: GammaTerms, x: Exact, plan: ContourPlan) -> Quadrature:
    """For the integral that the plan names, about x (1 + spread). Any plan is true, or NaN."""
    guard = terms.exponent_bits(x) + plan.nodes.bit_length() + 8
    working = max(plan.bits + guard, 64)
    with precision(working + _origin_bits(terms, x, plan.kind)):
        point, center, spread = arb(x), arb(plan.center), arb(plan.spread)
        origin = point * terms.rates[0]
        offsets = terms.rates if plan.kind is Kind.LOWER else terms.gaps
        distances = [center + point * offset for offset in offsets]
        factors = Factors(terms.grouped_shapes, distances, [None] * len(offsets), len(offsets))
        crossing = center if plan.kind is Kind.LOWER else center - origin
        logs = terms.total_shape * point.log() - factors.log_against(terms.rates)
        front = (crossing * (1 + spread) + logs).exp() / arb.pi()
        if plan.kind is Kind.DENSITY:
            front, pole = front / point, None
        else:
            front, pole = front * point ** (plan.order - 1), -crossing
    with precision(working):
        nodes, weights, error = _trapezoid(plan, factors, pole)
    return Quadrature(front, crossing, nodes, weights, error, spread, working)


def _origin_bits(terms: GammaTerms, x: Exact, kind: Kind) -> int:
    """Bits that exp(-x / (largest scale)) needs before the point."""
    if kind is Kind.LOWER:
        return 0
    with precision(53):
        bits = size_in_bits(arb(x) * terms.rates[0])
    if bits > limits.MAX_TAIL_EXPONENT * BITS_PER_DIGIT + 1:
        raise CannotAnswer(f"x / (largest scale) is past the limit of 1e{limits.MAX_TAIL_EXPONENT}")
    return max(bits, 0)


def _trapezoid(
    plan: ContourPlan, factors: Factors, pole: arb | None
) -> tuple[list[acb], list[acb], arb]:
    """Nodes, weights and error for the upper half of the integral of

    exp((1 + spread) w) prod (1 + w / distance_i)**-a_i / (+-(w - pole)).

    Here w = s - center, and the sign makes the pole's factor positive at w = 0.
    """
    width, step, spread = arb(plan.width), arb(plan.step), arb(plan.spread)
    sine, cosine = arb(ANGLE).sin_cos()
    left, right = (width * (sine - arb(angle).sin()) for angle in (_LEFT_ANGLE, _RIGHT_ANGLE))
    is_clear, slack = _room(plan, factors, pole, left, right)
    if not (is_clear and slack > 0):
        return [], [], arb.nan()

    end = step * plan.nodes
    logarithm = Logarithm(factors, width * (1 + end.cosh()), plan.bits + 4, _CLUSTER_RADIUS)
    if not work.is_affordable(logarithm.seconds(plan.nodes)):
        raise work.contour_too_long()
    work.spend(logarithm.seconds(plan.nodes))
    across, along, drift = width * sine, width * cosine, 1 + spread
    back, up = -across * step, along * step
    curve = [(step * k).sinh_cosh() for k in range(plan.nodes + 1)]
    nodes = [acb(0), *(acb(across - across * cosh, along * sinh) for sinh, cosh in curve[1:])]
    points = [*nodes, acb(left), acb(right)]
    values = [(w * drift - log).exp() for w, log in zip(points, logarithm(points), strict=True)]
    if pole is not None:
        gaps = [w - pole if plan.kind is Kind.LOWER else pole - w for w in points]
        for _ in range(plan.order):
            values = list(map(acb.__truediv__, values, gaps))
    weights = [
        f * acb(back * sinh, up * cosh) for f, (sinh, cosh) in zip(values, curve, strict=False)
    ]
    weights[0] /= 2

    # Each is the most that |F| can be at a point, for any x of the window.
    last, *vertices = (
        abs(f) * (spread * abs(w.real)).exp() for f, w in zip(values[-3:], points[-3:], strict=True)
    )
    edges = arb(0)
    for size, angle in zip(vertices, (_LEFT_ANGLE, _RIGHT_ANGLE), strict=True):
        decay = slack * width * arb(angle).sin()
        edges += size * width * (1 / decay + (arb.pi() / (2 * decay)).sqrt())
    discretization = edges / (2 * arb.pi() * HALF_STRIP / step).expm1()
    cut_ends = last * step.exp() / (end.tanh() * slack * sine)
    return nodes, weights, discretization + cut_ends


def _room(
    plan: ContourPlan, factors: Factors, pole: arb | None, left: arb, right: arb
) -> tuple[bool, arb]:
    """Whether the strip between these vertices is clear of poles, and the rate of decay in it."""
    pairs = zip(factors.shapes.exact, factors.distances, strict=True)
    slack = 1 - total([a / (d + left) for a, d in pairs])
    is_clear = factors.distances[0] + left > 0
    if plan.kind is Kind.LOWER and pole is not None:
        is_clear, slack = is_clear and pole < left, slack - plan.order / (left - pole)
    elif pole is not None:
        is_clear = is_clear and pole > right
    return is_clear, slack
