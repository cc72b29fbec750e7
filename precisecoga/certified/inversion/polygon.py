"""Laplace inversion along a polygon, with one Gauss-Legendre rule for each step.

The path starts on the real axis, walks downhill through the upper half plane, and ends straight up.
Any vertices, discs and rules give a true enclosure, or NaN.
"""

import cmath
import math
from functools import lru_cache
from operator import mul
from typing import NamedTuple

from flint import acb, arb

from precisecoga.basics import limits
from precisecoga.basics.exact import BITS_PER_DIGIT
from precisecoga.certified import work
from precisecoga.certified.arbs import LN2, plus_or_minus, precision
from precisecoga.certified.inversion.crossing import barrier_height
from precisecoga.certified.inversion.integrand import MAX_LEAN, Integrand, Survey
from precisecoga.certified.inversion.shapes import Shapes
from precisecoga.certified.inversion.window import Quadrature, check_phase
from precisecoga.errors import CannotAnswer

LARGEST_SIZE = int(limits.MAX_TAIL_EXPONENT * BITS_PER_DIGIT) + 8
_SURVEY_BITS = 48
# A step aims to have the nearest singularity this many half lengths from its middle.
_CLEARANCE, _LEAST_CLEARANCE = 2.0, 1.5
# A step ends where the linear, or the quadratic, part of log F has moved this share of the nats.
_FALL, _BEND = 1.3, 0.6
_WIDEST_DISC = 12.0
_LONG_RULE = 160


class Step(NamedTuple):
    """The disc about the middle of the step has a radius of `disc` half lengths."""

    start: acb
    end: acb
    middle: Survey
    disc: float
    nodes: int


class Path(NamedTuple):
    steps: list[Step]
    last: Survey
    tolerance: arb
    bits: int


def invert(integrand: Integrand, bits: int, lean: float = MAX_LEAN) -> arb:
    """Enclose the inverse transform, aiming at a relative error of 2**-bits."""
    return integrate(integrand, plan_path(integrand, bits, lean))


def check_affordable(bits: int, shapes: Shapes) -> None:
    """Before any planning: a path takes more than a node for each bit."""
    logarithms = shapes.logarithms_a_node
    if not work.is_affordable(1.5 * bits * logarithms * work.logarithm_seconds(bits)):
        raise work.contour_too_long()


def check_size(bits: int) -> None:
    """For an integrand whose logarithm has this many bits before the point."""
    if bits > LARGEST_SIZE:
        raise CannotAnswer(
            f"the value's exponent is past the limit of 1e{limits.MAX_TAIL_EXPONENT}"
        )


def plan_path(integrand: Integrand, bits: int, lean: float = MAX_LEAN) -> Path:
    nats = bits * LN2 + barrier_height(bits) + integrand.cancellation + 3
    with precision(integrand.guard_bits + _SURVEY_BITS):
        vertex = acb(0)
        here = integrand.survey(vertex)
        width = 1 / (here.bend + here.sharp_bend).sqrt()
        tolerance = (width * arb(-nats).exp()).mid()
        steps: list[Step] = []
        lean = min(lean, integrand.most_lean)
        while len(steps) < integrand.most_steps:
            steps.append(_next_step(integrand, vertex, here, tolerance, lean))
            vertex = steps[-1].end
            check_phase(float(integrand.spread * abs(vertex)), bits)
            here = integrand.survey(vertex)
            if integrand.rest_bound(vertex, here) < tolerance or integrand.can_expand(vertex):
                return Path(steps, here, tolerance, math.ceil(nats / LN2))
    raise integrand.endless()


def _next_step(integrand: Integrand, start: acb, here: Survey, tolerance: arb, lean: float) -> Step:
    # Doubles serve in units of the local scale, however large or small that is.
    unit = (1 / (here.linear + (here.bend + here.sharp_bend).sqrt())).mid()
    slope, second = complex(here.slope * unit), complex(here.second * unit * unit)
    nearest, bend = complex(here.nearest * unit), float((here.bend + here.sharp_bend) * unit * unit)
    excess = float(here.log_size + (unit / tolerance).log())
    # Far below the tolerance, only the bound on the ray keeps a path going. Long steps are free.
    nats = max(excess, -excess / 2) + 12
    if not math.isfinite(nats + abs(slope) + bend):
        raise CannotAnswer("no path for the contour integral was found")
    spread = float(integrand.spread * unit)
    longest = min(
        _FALL * nats / (abs(slope) + spread + 1e-30), math.sqrt(_BEND * nats / (bend + 1e-60))
    )
    ahead = slope + second * 0.5j * min(longest, 1 / (abs(nearest) + 1e-30))
    # |F| falls fastest along -conj(slope), whose angle to the vertical this is.
    # Within a window, it leans only as far as that is downhill for every point.
    sideways = math.copysign(max(abs(ahead.real) - spread, 0.0), ahead.real)
    angle = math.atan2(sideways, max(ahead.imag, 0.0))
    direction = 1j * cmath.exp(1j * max(-lean, min(angle, lean)))
    along = (direction * nearest).real
    room = math.sqrt(along**2 + (_CLEARANCE**2 - 1) * abs(nearest) ** 2) - along
    length = min(longest, 2 / (room + 1e-30))
    for _ in range(8):
        step = step_to(integrand, start, (start + unit * acb(length * direction)).mid(), tolerance)
        if step.nodes:
            return step
        length *= 0.6
    raise CannotAnswer("no path for the contour integral was found")


def step_to(integrand: Integrand, start: acb, end: acb, tolerance: arb) -> Step:
    """With the disc that needs the fewest nodes; or with no nodes, if a singularity is too near."""
    middle, half = integrand.survey((start + end) / 2), abs(end - start) / 2
    closeness, linear = float(middle.closeness * half), float(middle.linear * half)
    bend, sharp_bend = (float(part * half * half) for part in (middle.bend, middle.sharp_bend))
    nats = float(middle.log_size + (half / tolerance).log()) + 2
    if not (closeness * _LEAST_CLEARANCE < 1 and math.isfinite(nats)):
        return Step(start, end, middle, 0, 0)

    def nodes(disc: float) -> float:
        room = 1 - disc * closeness
        growth = disc * (linear + disc * (bend + sharp_bend / room) / room)
        return (nats + growth) / (2 * math.acosh(disc))

    widest = 1 / max(closeness, 1 / _WIDEST_DISC) - 1
    disc = min((1 + widest * share for share in (0.93, 0.8, 0.6, 0.4, 0.2, 0.08, 0.03)), key=nodes)
    # Long rules cost more to compute than to use, so steps share a few sizes of them.
    count = max(2, math.ceil(nodes(disc)))
    grain = 2 if count < _LONG_RULE else 1 << count.bit_length() - 3
    return Step(start, end, middle, disc, grain * math.ceil(count / grain))


def integrate(integrand: Integrand, path: Path) -> arb:
    return quadrature(integrand, path).value()


def quadrature(integrand: Integrand, path: Path) -> Quadrature:
    """For (1 / 2 pi i) times the integral along the path and its mirror image."""
    starts, ends = [step.start for step in path.steps], [step.end for step in path.steps]
    count = sum(step.nodes for step in path.steps)
    working = max(path.bits + integrand.guard_bits + count.bit_length() + 8, 64)
    with precision(working):
        evaluate = integrand.evaluator(abs(ends[-1]), path.bits + 4)
        rules = sum(_rule_seconds(nodes, working) for nodes in {step.nodes for step in path.steps})
        if not work.is_affordable(evaluate.seconds(count) + rules):
            raise work.contour_too_long()
        work.spend(evaluate.seconds(count) + rules)
        nodes, weights, error = [], [], arb(0)
        for step in path.steps:
            middle, half = (step.start + step.end) / 2, (step.end - step.start) / 2
            rule = _rule(step.nodes, 64 * math.ceil(working / 64))
            nodes += [middle + half * node for node, _ in rule]
            along, around = _true_over_approximate(integrand, step, middle, abs(half))
            scale = half * along
            weights += [scale * weight for _, weight in rule]
            error += _rule_error(step, abs(half)) * around
        weights = list(map(mul, weights, evaluate(nodes)))
        if integrand.can_expand(ends[-1]):
            nodes.append(ends[-1])
            weights.append(integrand.expanded_rest(ends[-1], path.tolerance))
        else:
            error += integrand.rest_bound(ends[-1], path.last)
        is_joined = starts == [acb(0), *ends[:-1]] and all(end.imag > 0 for end in ends)
        front = integrand.front / arb.pi() if is_joined else arb.nan()
    return Quadrature(front, integrand.crossing, nodes, weights, error, integrand.spread, working)


def _true_over_approximate(
    integrand: Integrand, step: Step, middle: acb, half: arb
) -> tuple[acb, arb]:
    """A ball for that ratio along the step, and a bound on its size over the step's disc."""
    along = integrand.log_factor(middle, half, step.middle.closeness)
    around = integrand.log_factor(middle, half * step.disc, step.middle.closeness)
    if along is None or around is None:
        return acb(1), arb(1)
    error = plus_or_minus(along.expm1())
    return acb(1 + error, error), around.exp()


def _rule_error(step: Step, half: arb) -> arb:
    """The disc holds the Bernstein ellipse whose semi-axes add up to rho half lengths."""
    disc = arb(step.disc)
    if not (disc > 1 and step.nodes > 0 and step.nodes % 2 == 0):
        return arb.nan()
    rho = disc + (disc * disc - 1).sqrt()
    ceiling = step.middle.ceiling(disc * half)
    return 16 * half * ceiling / (3 * rho ** (2 * step.nodes) * (1 - rho**-2))


def _rule_seconds(nodes: int, bits: int) -> float:
    return nodes**2 * work.multiplication_seconds(bits) / 2


@lru_cache(maxsize=256)
def _rule(nodes: int, bits: int) -> list[tuple[arb, arb]]:
    """The rising nodes of an even rule, with their weights."""
    with precision(bits):
        falling = [arb.legendre_p_root(nodes, k, weight=True) for k in range(nodes // 2)]
        return [(-node, weight) for node, weight in falling] + falling[::-1]
