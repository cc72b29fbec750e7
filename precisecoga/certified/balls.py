"""Working precision, and small helpers for Arb balls."""

import math
import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from typing import TypeAlias

from flint import arb, ctx, fmpq

# A positive number without error: a rational, or a ball of radius zero.
Exact: TypeAlias = fmpq | arb

LN2 = math.log(2)

# FLINT keeps one precision for the whole process, so threads take turns.
_lock = threading.RLock()


def _renew_lock() -> None:
    global _lock
    _lock = threading.RLock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_renew_lock)


@contextmanager
def precision(bits: int) -> Iterator[None]:
    with _lock:
        saved = ctx.prec
        try:
            ctx.prec = bits
            yield
        finally:
            ctx.prec = saved


def rational(value: Fraction) -> fmpq:
    return fmpq(value.numerator, value.denominator)


def plus_or_minus(bound: arb) -> arb:
    """A ball that holds every number no larger in size than `bound`."""
    return arb(0, bound.abs_upper()) if bound.is_finite() else arb.nan()


def size_in_bits(value: arb) -> int:
    """About log2 |value|, for an exponent of any size."""
    mantissa, exponent = value.mid().man_exp()
    return int(exponent) + mantissa.bit_length()


def total(values: list[arb]) -> arb:
    return sum(values, arb(0))


def shortened(x: fmpq, bits: int) -> fmpq:
    """A number of that many bits, near x."""
    with precision(bits):
        return arb(x).mid().fmpq()
