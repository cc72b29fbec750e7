"""Laplace inversion along two straight rays, by Gauss-Legendre quadrature.

It is not in the paper. It is the witness where no series can finish: its path, its rule and its
arithmetic all differ from the certified contour's. Its values are estimates.
The notation and the shared arguments are described in `precisecoga.formulas`.
"""

from collections.abc import Callable
from fractions import Fraction

from precisecoga.basics.exact import Number, Numbers, log10
from precisecoga.formulas.support.budget import past_budget
from precisecoga.formulas.support.context import mp
from precisecoga.formulas.support.gamma import Sum, positive, read_sum
from precisecoga.formulas.support.precision import (
    add_digits,
    cancelling_sum,
    number_formula,
    real,
)
from precisecoga.formulas.support.quadrature import outward, root
from precisecoga.mpfs import DEFAULT, Digits, Mpf

__all__ = ["cdf", "density", "sf"]

_MAX_TERMS = 1_000


@number_formula
def density(shapes: Numbers, scales: Numbers, x: Number, *, digits: Digits = DEFAULT) -> Mpf:
    """The inverse transform of L(s) = prod (1 + b_i s)**-a_i."""
    y, x = _read(shapes, scales, x)
    return cancelling_sum(lambda: _pieces(y, x, -1 / y.b[-1], lambda s: 1))


@number_formula
def cdf(shapes: Numbers, scales: Numbers, x: Number, *, digits: Digits = DEFAULT) -> Mpf:
    """The inverse transform of L(s) / s."""
    y, x = _read(shapes, scales, x)
    return cancelling_sum(lambda: _pieces(y, x, Fraction(0), lambda s: 1 / s))


@number_formula
def sf(shapes: Numbers, scales: Numbers, x: Number, *, digits: Digits = DEFAULT) -> Mpf:
    """The inverse transform of -L(s) / s left of 0, or 1 - cdf where the saddle is not there."""
    y, x = _read(shapes, scales, x)
    edge = -1 / y.b[-1]
    crossing, width = _crossing(y, x, edge)
    if crossing + width < -real(x * edge):
        return cancelling_sum(lambda: _pieces(y, x, edge, lambda s: -1 / s))
    return cancelling_sum(lambda: [mp.one, -cdf(y.a, y.b, x)])


def _read(shapes: Numbers, scales: Numbers, x: Number) -> tuple[Sum, Fraction]:
    y, point = read_sum(shapes, scales), positive(x, "x")
    if len(y.a) > _MAX_TERMS:
        raise past_budget(f"inverting a sum of more than {_MAX_TERMS:,} terms")
    add_digits(log10(1 + y.rho))
    return y, point


def _crossing(y: Sum, x: Fraction, edge: Fraction) -> tuple[Mpf, Mpf]:
    """A width right of the saddle point, and that width: in units of 1/x, from `edge`."""
    poles = [(real(a), real(x * (1 / b + edge))) for a, b in zip(y.a, y.b, strict=True)]
    # One more unit of shape at the edge keeps the path clear of it, however tiny the shapes.
    poles.append((mp.one, mp.zero))
    saddle = mp.exp(
        root(
            lambda u: 1 - mp.fsum(a / (mp.exp(u) + offset) for a, offset in poles),
            mp.zero,
            mp.log(real(y.rho + 1)),
        )
    )
    width = 1 / mp.sqrt(mp.fsum(a / (saddle + offset) ** 2 for a, offset in poles))
    return saddle + width, width


def _pieces(y: Sum, x: Fraction, edge: Fraction, factor: Callable[[Mpf], Mpf]) -> list[Mpf]:
    """(1 / 2 pi i) times the integral of exp(sx) L(s) factor(s), crossing right of `edge`."""
    crossing, width = _crossing(y, x, edge)
    shapes, point = [real(a) for a in y.a], real(x)
    distances = [crossing + real(x * (1 / b + edge)) for b in y.b]
    start = (crossing + real(x * edge)) / point
    direction = 2 * width * mp.expjpi(mp.mpf(2) / 3)
    steps = [direction / distance for distance in distances]

    def relative(u: Mpf) -> Mpf:
        phase = direction * u - mp.fdot(shapes, [mp.log(1 + step * u) for step in steps])
        return mp.exp(phase) * factor(start + direction * u / point) / factor(start)

    pieces = outward(
        lambda u: (relative(u) * direction).imag / width,
        lambda u: u * abs(relative(u)) < mp.eps,
        100 * (2 + len(shapes)),
    )
    with mp.workprec(mp.prec):
        add_digits(log10(1 - x * edge) + 7)
        logs = [mp.log(real(x / b) / (crossing + real(x * (1 / b + edge)))) for b in y.b]
        front = mp.exp(crossing + real(x * edge) + mp.fdot([real(a) for a in y.a], logs))
    front *= factor(start) * width / (mp.pi * point)
    # The pieces are only good to the size of the integrand, so show that size too.
    return [front, -front, *(front * piece for piece in pieces)]
