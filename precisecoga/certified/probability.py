"""The probability that a quantile is asked for."""

from fractions import Fraction
from typing import NamedTuple

from flint import arb, ctx, fmpq

from precisecoga.basics.functions import Described, Kind
from precisecoga.certified.arbs import precision, rational


class Probability(NamedTuple):
    """Strictly between 0 and 1: `value`, or exp(value), or 1 - exp(value)."""

    value: fmpq
    is_log: bool = False
    is_complement: bool = False

    def ball(self) -> arb:
        if not self.is_log:
            return arb(self.value)
        with precision(ctx.prec + 64):
            return -arb(self.value).expm1() if self.is_complement else arb(self.value).exp()

    def smaller_tail(self) -> "tuple[Kind, Probability]":
        """Where the cdf is this probability: the tail that is smaller, and its value."""
        return (Kind.LOWER, self) if self.is_small else (Kind.UPPER, self.complement())

    def complement(self) -> "Probability":
        if self.is_log:
            return self._replace(is_complement=not self.is_complement)
        return Probability(1 - self.value)

    @property
    def is_small(self) -> bool:
        if not self.is_log:
            return bool(2 * self.value <= 1)
        with precision(53):
            return bool(self.ball() < 0.5)


def lower_probability(function: Described, argument: Fraction) -> Probability:
    """The cdf at the quantile that the function names."""
    given = Probability(rational(argument), function.takes_log)
    return given if function.side < 0 else given.complement()
