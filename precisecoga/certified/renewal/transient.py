"""On which side of its asymptote an ordinary renewal function lies, for gamma holding times.

The difference is a sum of residues where the holding time's transform L is 1, and an integral
along its branch cut. Both are known to a few digits, however small they are.
"""

import math
from fractions import Fraction
from typing import Any

from flint import acb, arb, fmpq_poly

from precisecoga.certified.arbs import precision, rational, sign_of, size_in_bits, total
from precisecoga.parameters import Terms

_LARGEST_SHAPE, _LARGEST_DEGREE = 2_000, 60


def side_of_asymptote(holding: Terms, t: Fraction) -> int:
    """1 above it, -1 below it, and 0 if that is not proved. The process is not Poisson."""
    if holding.total_shape <= 1:
        return -1
    with precision(53):
        phase_bits = max(size_in_bits(arb(rational(t / holding.scales[0]))), 0)
    with precision(phase_bits + 128):
        if len(holding.shapes) == 1 and holding.total_shape <= _LARGEST_SHAPE:
            return _of_one_term(holding.total_shape, t / holding.scales[0])
        is_rational = all(shape.denominator == 1 for shape in holding.shapes)
        if is_rational and holding.total_shape <= _LARGEST_DEGREE:
            return sign_of(_residues(holding, t))
    return 0


def _of_one_term(shape: Fraction, time: Fraction) -> int:
    """The scale is 1, so 1 + s is a root of unity at each pole."""
    a, z = arb(rational(shape)), arb(rational(time))
    residues = []
    for k in range(1, math.floor(shape / 2) + 1):
        unit = acb(rational(2 * k / shape)).exp_pi_i()
        conjugates = 1 if 2 * k == shape else 2
        residues.append(conjugates * (((unit - 1) * z).exp() * unit / (a * (unit - 1))).real)
    poles = total(residues)
    if shape.denominator == 1:
        return sign_of(poles)
    if time < 2:
        return 0
    least, most = cut_bounds(shape, z)
    return sign_of(poles + least) if sign_of(poles + least) == sign_of(poles + most) else 0


def cut_bounds(shape: Fraction, z: arb) -> tuple[arb, arb]:
    """The integral along the cut lies between these two, for z >= 2."""
    sine, half_sine = (arb.sin_pi_fmpq(rational(angle)) for angle in (shape, shape / 2))
    front = -sine * (-z).exp() / (arb.pi() * z)
    return front * (-2 - rational(shape) * z.log()).exp() / 8, front / (4 * half_sine**2)


def _residues(holding: Terms, t: Fraction) -> arb:
    """With whole shapes, 1 / L is a polynomial P. NaN if P - 1 has a multiple root."""
    product = fmpq_poly([1])
    for shape, scale in zip(holding.shapes, holding.scales, strict=True):
        product *= fmpq_poly([1, rational(scale)]) ** shape.numerator
    roots: list[Any] = ((product - 1) // fmpq_poly([0, 1])).complex_roots()
    if any(multiplicity > 1 for _, multiplicity in roots):
        return arb.nan()
    pairs = [
        (rational(a), rational(1 / b)) for a, b in zip(holding.shapes, holding.scales, strict=True)
    ]
    residues = []
    for s, _ in roots:
        slope = sum((a / (s + rate) for a, rate in pairs), acb(0))
        residues.append(((s * rational(t)).exp() / (s * slope)).real)
    return total(residues)
