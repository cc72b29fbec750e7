"""Working precision, and small helpers for Arb's own balls."""

import math
from fractions import Fraction
from typing import TypeAlias

from flint import arb, ctx, fmpq

from precisecoga.system.threads import GlobalSetting

# A positive number without error: a rational, or a ball of radius zero.
Exact: TypeAlias = fmpq | arb

LN2 = math.log(2)

# FLINT keeps one precision for the whole process.
precision = GlobalSetting(lambda: ctx.prec, lambda bits: setattr(ctx, "prec", bits)).changed_to


def rational(value: Fraction) -> fmpq:
    return fmpq(value.numerator, value.denominator)


def fraction(value: fmpq) -> Fraction:
    return Fraction(int(value.p), int(value.q))


def exact_fraction(point: arb) -> Fraction:
    """Of a ball without a radius. Its size must be checked first, since the fraction is as long."""
    return fraction(point.fmpq())


def negated(x: Exact) -> Exact:
    return -x if isinstance(x, fmpq) else x.neg(exact=True)


def less(x: Exact, loc: Fraction) -> Exact:
    """x - loc, without rounding."""
    if not loc:
        return x
    return (x if isinstance(x, fmpq) else x.fmpq()) - rational(loc)


def sign_of(value: arb) -> int:
    """0 unless the sign is proved."""
    return (value > 0) - (value < 0)


def plus_or_minus(bound: arb) -> arb:
    """A ball that holds every number no larger in size than `bound`."""
    return arb(0, bound.abs_upper()) if bound.is_finite() else arb.nan()


def size_in_bits(value: arb) -> int:
    """About log2 |value|, for an exponent of any size."""
    if not value.mid().is_finite():
        return 0
    mantissa, exponent = value.mid().man_exp()
    return int(exponent) + mantissa.bit_length()


def total(values: list[arb]) -> arb:
    return sum(values, arb(0))


def shortened(x: fmpq, bits: int) -> fmpq:
    """A number of that many bits, near x."""
    with precision(bits):
        return arb(x).mid().fmpq()
