"""Counts whose holding time is a gamma sum, from the tails and the losses of gamma sums."""

from fractions import Fraction

from flint import arb

from precisecoga.basics import limits
from precisecoga.basics.functions import Kind
from precisecoga.certified import work
from precisecoga.certified.arbs import precision, rational, sign_of
from precisecoga.certified.gamma.law import GammaLaw
from precisecoga.certified.law import Enclosure, enclosed
from precisecoga.certified.losses import plus_exact
from precisecoga.certified.renewal import gamma_mean
from precisecoga.certified.settle import settle_one
from precisecoga.errors import CannotAnswer
from precisecoga.parameters import Intervals, Terms
from precisecoga.result import Outcome, exact_result
from precisecoga.rounding import Beside

_SIGN_BITS = 64
# The Python around one tail.
_SECONDS_A_LAW, _SECONDS_A_TERM = 4e-4, 2e-5


class GammaCounts:
    def __init__(self, intervals: Intervals) -> None:
        self._intervals = intervals
        self._mean, self._variance = map(intervals.holding.power_sum, (1, 2))
        # A stationary Poisson process is the ordinary one.
        self._is_from_losses = intervals.is_stationary and not intervals.is_poisson

    def enclose(self, kind: Kind, t: Fraction, n: int, bits: int, method: str) -> Enclosure:
        if self._is_from_losses:
            exact, rest = self._from_losses(kind, t, n, bits, method)
            return rest._replace(ball=plus_exact(rest.ball, exact, bits + 2 * n.bit_length()))
        if kind is not Kind.DENSITY or not n:
            # There are more than n renewals if renewal n + 1 has come.
            tail = Kind.LOWER if kind is Kind.UPPER else Kind.UPPER
            return self._tail(tail, t, n + 1, bits, method)
        bits += n.bit_length() // 2 + 4
        is_early = t < self._intervals.arrival(n).power_sum(1)
        tail = Kind.LOWER if is_early else Kind.UPPER
        this, following = (self._tail(tail, t, k, bits, method) for k in (n, n + 1))
        with precision(bits + 16):
            return following._replace(ball=tail.side * (following.ball - this.ball))

    def mean(self, t: Fraction, digits: int, method: str) -> Outcome:
        if self._intervals.is_stationary or self._intervals.is_poisson:
            return exact_result(t / self._mean, digits)

        def tail(kind: Kind, n: int, bits: int) -> Enclosure:
            return self.enclose(kind, t, n, bits, method)

        return settle_one(
            lambda bits: gamma_mean.enclose(self._intervals, tail, t, bits, method),
            digits,
            lambda: gamma_mean.beside(self._intervals, tail, t),
        )

    def beside(self, kind: Kind, t: Fraction, n: int, method: str) -> Beside | None:
        if not self._is_from_losses:
            return None
        exact, rest = self._from_losses(kind, t, n, _SIGN_BITS, method)
        return Beside(exact, sign_of(rest.ball)) if sign_of(rest.ball) else None

    def rational_logcdf(self, t: Fraction, n: int) -> Fraction | None:
        if self._is_from_losses:
            return None
        arrival = self._intervals.arrival(n + 1)
        return -t / arrival.scales[0] if arrival.shapes == (Fraction(1),) else None

    def holding_moments(self) -> tuple[Fraction, Fraction]:
        return self._mean, self._variance

    def _tail(self, kind: Kind, t: Fraction, renewal: int, bits: int, method: str) -> Enclosure:
        law = _law_of(self._intervals.arrival(renewal))
        return enclosed(law.enclose(kind, [rational(t)], bits, method)[0])

    def _from_losses(
        self, kind: Kind, t: Fraction, n: int, bits: int, method: str
    ) -> tuple[Fraction, Enclosure]:
        """With I(k) the integrated cdf of k holding times, sf(n) is (I(n) - I(n + 1)) / mean.

        It gives a rational part and the rest, so that the rational parts of losses cancel exactly.
        """
        exact, weights = Fraction(0), {n: 1, n + 1: -1}
        if kind is Kind.DENSITY and n:
            weights = {n - 1: 1, n: -2, n + 1: 1}
        elif kind is not Kind.UPPER:
            exact, weights = self._mean, {n: -1, n + 1: 1}
        bits += n.bit_length() * (len(weights) - 1) // 2 + 4
        balls: list[arb] = []
        for count, weight in weights.items():
            side = 1
            if count:
                side, found = _law_of(self._intervals.arrival(count)).loss(
                    rational(t), bits, method
                )
                with precision(found.ball.bits() + bits):
                    balls.append(weight * found.ball)
            exact += weight * (t - count * self._mean) * (side > 0)
        with precision(max(ball.bits() for ball in balls) + bits):
            total = sum(balls, arb(0)) / rational(self._mean)
        return exact / self._mean, found._replace(ball=total)


def _law_of(terms: Terms) -> GammaLaw:
    if max(terms.shapes) > 10**limits.MAX_SHAPE_EXPONENT:
        raise CannotAnswer(f"n times a shape is past the limit of 1e{limits.MAX_SHAPE_EXPONENT}")
    work.spend(_SECONDS_A_LAW + _SECONDS_A_TERM * len(terms.shapes))
    return GammaLaw(terms)
