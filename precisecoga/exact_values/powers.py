"""Products of rational powers that are rational themselves."""

import math
from collections.abc import Sequence
from fractions import Fraction

# Beyond this the check gets slow, and enclosures answer all but an exact tie.
_MAX_FACTORS = 100


def rational_powers(scales: Sequence[Fraction], shapes: Sequence[Fraction]) -> Fraction | None:
    """prod scale**-shape, if rational: over coprime bases, each power must then be rational."""
    if len(shapes) > _MAX_FACTORS:
        return None
    pending: list[tuple[int, Fraction]] = []
    for shape, scale in zip(shapes, scales, strict=True):
        pending += [(scale.numerator, -shape), (scale.denominator, shape)]
    coprime: dict[int, Fraction] = {}
    while pending:
        base, power = pending.pop()
        if base == 1 or not power:
            continue
        other = next((known for known in coprime if math.gcd(known, base) > 1), None)
        if other is None:
            coprime[base] = power
            continue
        shared, other_power = math.gcd(other, base), coprime.pop(other)
        pending += [
            (shared, power + other_power),
            (base // shared, power),
            (other // shared, other_power),
        ]
    product = Fraction(1)
    for base, power in coprime.items():
        root = _integer_root(base, power.denominator)
        if root is None:
            return None
        product *= Fraction(root) ** power.numerator
    return product


def _integer_root(value: int, degree: int) -> int | None:
    if degree > value.bit_length():
        return None
    root = 1 << -(-value.bit_length() // degree)
    while (better := ((degree - 1) * root + value // root ** (degree - 1)) // degree) < root:
        root = better
    return root if root**degree == value else None
