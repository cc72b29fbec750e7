"""Laplace inversion where no fixed path serves: each piece of the path picks one of three leans.

Its crossing, its path, its rule and its ending all differ from the certified polygon's.
"""

from collections.abc import Callable
from fractions import Fraction

from precisecoga.formulas.support.budget import past_budget
from precisecoga.formulas.support.context import mp
from precisecoga.formulas.support.precision import real
from precisecoga.formulas.support.quadrature import integrals, outward
from precisecoga.mpfs import Mpf

_MAX_PIECES = 400
_FARTHEST_NATS = 2**22


def crossing(
    slope: Callable[[Fraction, Mpf], Mpf], low: Fraction | None, high: Fraction | None
) -> tuple[Fraction, Mpf, Mpf]:
    """An end of the strip, the shift from it to near the saddle, and the saddle's width.

    `slope(end, shift)` is (log F)'. Each finite end repels like one more pole.
    """
    gap = mp.inf if low is None or high is None else real(high - low)
    is_from_low = low is not None and (high is None or slope(low, gap / 2) > 0)
    end, side = (low, 1) if is_from_low else (high, -1)
    assert end is not None

    def rising(t: Mpf) -> Mpf:
        return side * slope(end, side * t) - 1 / t + 1 / (gap - t)

    below, above = mp.mpf(-_FARTHEST_NATS), min(mp.log(gap / 2), mp.mpf(_FARTHEST_NATS))
    for _ in range(mp.prec // 2):
        middle = (below + above) / 2
        below, above = (middle, above) if rising(mp.exp(middle)) < 0 else (below, middle)
    t = mp.exp(above)
    step = mp.ldexp(t, -mp.prec // 3)
    return end, side * t, mp.sqrt(step / abs(rising(t) - rising(t - step)))


def pieces(
    relative: Callable[[Mpf], Mpf], width: Mpf, far: Mpf, x: Mpf, products: int
) -> list[Mpf]:
    """Parts of (1 / pi) Im of the integral of F(c + w) / F(c) from 0 upwards.

    Beyond |w| = `far` it is exp(xw) times nearly a power, and the variable becomes log |w|.
    """
    leans = [mp.mpc(0, 1), mp.expjpi(mp.mpf(2) / 3), mp.expjpi(mp.mpf(1) / 3)]
    found: list[Mpf] = []
    vertex = mp.mpc(0)
    for _ in range(_MAX_PIECES):
        length = max(abs(vertex), 2 * width)
        if abs(vertex) > far:
            found += _ray(relative, vertex, length * leans[int(mp.sign(x))], width, x, products)
            break
        step = min((length * lean for lean in leans), key=lambda move: abs(relative(vertex + move)))
        found += _straight(relative, vertex, step, width, products)
        vertex += step
        if abs(relative(vertex) * vertex) < width * mp.eps / 2**10:
            break
    else:
        raise past_budget("this quadrature")
    # The pieces are only good to the size of the integrand, so show that size too.
    return [width * part / mp.pi for part in (mp.one, -mp.one, *found)]


def _straight(
    relative: Callable[[Mpf], Mpf], start: Mpf, step: Mpf, width: Mpf, products: int
) -> list[Mpf]:
    return integrals(
        lambda u: (relative(start + step * u) * step).imag / width, mp.zero, mp.one, products
    )


def _ray(
    relative: Callable[[Mpf], Mpf], start: Mpf, step: Mpf, width: Mpf, x: Mpf, products: int
) -> list[Mpf]:
    def scaled(v: Mpf) -> Mpf:
        tangent = step * mp.exp(v)
        # The phase of a value this small would cost more than all the rest.
        if (x * tangent).real < -100 * mp.prec:
            return mp.mpc(0)
        return relative(start - step + tangent) * tangent / width

    return outward(lambda v: scaled(v).imag, lambda v: v * abs(scaled(v)) < mp.eps, products)
