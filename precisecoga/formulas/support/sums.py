"""The two inner loops of every series, on the parts of mpfs, where they are much quicker."""

from collections.abc import Iterable

from mpmath.libmp import from_int, from_man_exp, mpf_add, mpf_div, mpf_mul

from precisecoga.formulas.support.context import mp
from precisecoga.mpfs import Mpf

_GUARD_BITS = 32


def dot(first: Iterable[Mpf], second: Iterable[Mpf]) -> Mpf:
    """The sum of the products of finite numbers, with an error far below the largest's last bit."""
    pairs = [(a._mpf_, b._mpf_) for a, b in zip(first, second, strict=False)]
    sizes = [a[2] + a[3] + b[2] + b[3] for a, b in pairs if a[1] and b[1]]
    unit, total = max(sizes, default=0) - mp.prec - _GUARD_BITS, 0
    for (sign, digits, exponent, _), (other_sign, other_digits, other_exponent, _) in pairs:
        product, shift = digits * other_digits, unit - exponent - other_exponent
        if product:
            scaled = product >> shift if shift > 0 else product << -shift
            total += scaled if sign == other_sign else -scaled
    return mp.make_mpf(from_man_exp(total, unit, mp.prec, "n"))


def ladder(first: Mpf, z: Mpf, shape: Mpf, count: int) -> list[Mpf]:
    """first z**k / (shape)_k for k < count."""
    bits, terms = mp.prec, [first._mpf_]
    for k in range(count - 1):
        divisor = mpf_add(shape._mpf_, from_int(k), bits, "n")
        terms.append(mpf_div(mpf_mul(terms[-1], z._mpf_), divisor, bits, "n"))
    return [*map(mp.make_mpf, terms[:count])]
