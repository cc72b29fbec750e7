"""Quantiles: Newton's method finds a point, and two enclosed tails prove a bracket around it."""

import math
from bisect import bisect_right
from fractions import Fraction
from itertools import accumulate

from flint import arb, fmpq

from precisecoga import limits
from precisecoga.certified.balls import precision, rational, size_in_bits
from precisecoga.certified.contour import Inversion, contour_seconds, invert
from precisecoga.certified.problem import Kind, Problem
from precisecoga.certified.routes import Enclosure, series_too_long
from precisecoga.certified.series import Series, plan_series
from precisecoga.certified.settle import raised, settle_one
from precisecoga.errors import CannotAnswer
from precisecoga.result import Outcome

_MAX_STEPS = 300
_FIRST_BITS = 24


def evaluate(
    problem: Problem, function: str, probabilities: list[Fraction], digits: int, method: str
) -> list[Outcome]:
    """Correctly rounded `ppf` or `isf` at probabilities strictly between 0 and 1."""
    tails = {kind: _Tail(problem, kind, method) for kind in (Kind.LOWER, Kind.UPPER)}

    def solve(probability: fmpq) -> Outcome:
        lower = probability if function == "ppf" else 1 - probability
        kind, small = (Kind.LOWER, lower) if 2 * lower <= 1 else (Kind.UPPER, 1 - lower)
        return settle_one(lambda bits: _bracket(tails[kind], small, bits), digits)

    return [solve(rational(probability)) for probability in probabilities]


class _Tail:
    """One tail at points that close in on a root, so that a series is worth keeping."""

    def __init__(self, problem: Problem, kind: Kind, method: str) -> None:
        self.problem, self.kind, self._method = problem, kind, method
        self.last_method = method
        self._series: Series | None = None
        self._series_bits = 0

    def at(self, x: arb, bits: int, final_bits: int) -> Inversion:
        """The tail to `bits` bits; later calls will want up to `final_bits`."""
        asked = bits
        while asked < bits + limits.MAX_EXTRA_BITS:
            if series := self._series_for(x, asked, max(asked, final_bits)):
                found = Inversion(series.enclose([x])[0], series.rough_slope(x))
            else:
                found = invert(self.problem, self.kind, x, asked)
            self.last_method = "series" if series else "contour"
            if found.value.rel_accuracy_bits() >= bits - 4:
                return found
            asked = raised(asked, found.value, bits)
        raise CannotAnswer("the tail beside this quantile cannot be enclosed tightly enough")

    def _series_for(self, x: arb, bits: int, final_bits: int) -> Series | None:
        if self._method == "contour":
            return None
        if self._series and bits <= self._series_bits and x <= self._series.plan.reach:
            return self._series
        headroom = 1 + 0.5 / math.sqrt(1 + self.problem.rough_total)
        plan = plan_series(self.problem, self.kind, (x * headroom).mid(), final_bits + 16)
        if self._method == "series" and not plan.is_affordable:
            raise series_too_long()
        is_cheaper = plan.seconds(30) < 2 * contour_seconds(self.problem, final_bits)
        if self._method == "series" or (is_cheaper and plan.is_affordable):
            self._series, self._series_bits = Series(self.problem, plan), final_bits + 16
            return self._series
        return None


def _bracket(tail: _Tail, probability: fmpq, bits: int) -> Enclosure:
    """A ball of relative radius 2**-bits that holds the x at which the tail is `probability`."""
    problem, is_upper = tail.problem, tail.kind is Kind.UPPER
    # log x is as large as log(probability) / (total shape), and needs bits before the point.
    flatness = max(0, -math.floor(math.log2(problem.rough_total)))
    with precision(bits + flatness + 128):
        target = arb(probability).log()
        low, u, high, log_mean = _start(problem, probability, is_upper)
        needed = bits + 8 + (0 if is_upper else flatness)
        wanted = floor = _FIRST_BITS + (0 if is_upper else flatness)
        last_move = high - low
        for _ in range(_MAX_STEPS):
            value, density = tail.at(u.exp().mid(), wanted, needed)
            # The miss rises with u = log x, at this slope.
            miss = target - value.log() if is_upper else value.log() - target
            slope = (density / value).mid()
            if miss > 0:
                high = u
            elif miss < 0:
                low = u
            close = -size_in_bits(miss.abs_upper())
            move = arb.nan()
            if slope > 0:
                needed = max(_FIRST_BITS, bits + 8 - size_in_bits(slope))
                move = (-miss / slope).mid()
                if is_upper and slope > 1 and move > -1:
                    move = move.log1p().mid()  # far out, the log of the tail is straight in x
                if wanted >= needed and 2 * close >= needed + 4:
                    x = (u + move).exp().mid()
                    if ball := _proven(tail, x, probability, bits, needed):
                        return Enclosure(ball, tail.last_method)
            is_converging = close > 8 or abs(move) < 0.7 * abs(last_move)
            if not (is_converging and low <= u + move <= high):
                if miss.contains(0):
                    floor, move = 2 * wanted, arb(0)
                else:
                    move, close = _middle(low, high, log_mean) - u, 0
            u, last_move = (u + move).mid(), move
            wanted = max(floor, min(needed + 2, 4 * close + 12))
    raise CannotAnswer("the search for this quantile did not converge")


def _proven(tail: _Tail, x: arb, probability: fmpq, bits: int, needed: int) -> arb | None:
    """The tail is continuous and strictly monotonic, so a change of sign brackets the root."""
    margin = x * arb((1, -bits))
    below, above = (x - margin).mid(), (x + margin).mid()
    first, second = (tail.at(end, needed, needed).value for end in (below, above))
    smaller, larger = (second, first) if tail.kind is Kind.UPPER else (first, second)
    with precision(needed + 64):
        is_proven = smaller < arb(probability) < larger
    return below.union(above) if is_proven else None


def _middle(low: arb, high: arb, log_mean: arb) -> arb:
    """Bisection that crosses many orders of magnitude of log x in a few steps."""
    return ((((low - log_mean).asinh() + (high - log_mean).asinh()) / 2).sinh() + log_mean).mid()


def _start(problem: Problem, probability: fmpq, is_upper: bool) -> tuple[arb, arb, arb, arb]:
    """For log x: a lower bound, a guess and an upper bound; then the log of the mean."""
    small, large = -arb(probability).log(), -(-arb(probability)).log1p()
    lower_nats, upper_nats = (large, small) if is_upper else (small, large)
    rho = arb(problem.total_shape)
    # cdf(x) <= x**rho prod rate**shape / Gamma(rho + 1), which is sharp near 0.
    power_law = ((rho + 1).lgamma() - problem.log_front() - lower_nats) / rho
    with precision(128):
        mean, variance = problem.rough_mean, problem.cumulant_sum(2)
        # Bernstein's inequalities for a sum of gamma variables.
        high = (mean + (2 * variance * upper_nats).sqrt() + upper_nats / problem.rates[0]).log()
        gaussian = mean - (2 * variance * lower_nats).sqrt()
        guess = _guess(problem, small, is_upper)
    low = power_law.max(gaussian.log()) if gaussian > 0 else power_law
    is_far_out = is_upper and small + rho.log() > 1
    if not is_far_out and (guess is None or power_law + arb(problem.rates[-1]).log() < -1):
        guess = power_law
    guess = high if guess is None else guess.max(low).min(high)
    # The bounds can be sharp, so leave Newton's method room to land on them.
    return (low - 2**-40).mid(), guess.mid(), (high + 2**-40).mid(), mean.log().mid()


def _guess(problem: Problem, nats: arb, is_upper: bool) -> arb | None:
    """log x at a tail of exp(-nats), by Wilson and Hilferty's cube; None where that fails."""
    # Terms of a tiny total shape are almost always nothing, however large their scales.
    negligible = 0.01 * (float((-nats).exp()) if is_upper else 1)
    first = bisect_right(list(accumulate(problem.rough_shapes)), negligible)
    if first == len(problem.shapes):
        return None
    mean, variance = (problem.cumulant_sum(order, first) for order in (1, 2))
    deviate = (2 * nats - (4 * arb.pi() * nats).log()).max(arb(0)).sqrt()
    skew = variance / (9 * mean**2)
    cube_root = 1 - skew + (deviate if is_upper else -deviate) * skew.sqrt()
    return (mean * cube_root**3).log() if cube_root > 0.1 else None
