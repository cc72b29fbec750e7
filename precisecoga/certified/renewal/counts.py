"""Certified renewal counts: choosing a route, and the logarithms and quantiles on top of it."""

from collections.abc import Callable
from fractions import Fraction

from flint import arb

from precisecoga.basics import limits
from precisecoga.basics.names import parsed
from precisecoga.certified.balls import precision, rational, total
from precisecoga.certified.gamma.law import GammaLaw
from precisecoga.certified.gamma.terms import LARGEST_PLANNED_SHAPE
from precisecoga.certified.law import Enclosure, Kind, enclosed
from precisecoga.certified.probability import Probability, lower_probability
from precisecoga.certified.quantile import normal_deviate
from precisecoga.certified.renewal import contour as renewal_contour
from precisecoga.certified.renewal import mean as renewal_mean
from precisecoga.certified.renewal import series as renewal_series
from precisecoga.certified.settle import CONTOUR_TIE_BITS, settle_one
from precisecoga.errors import CannotAnswer
from precisecoga.parameters import Mixture, Terms
from precisecoga.result import Outcome, Result
from precisecoga.rounding import round_exact

_FIRST_BITS = 24


def evaluate(
    mixture: Mixture, function: str, t: Fraction, n: int, digits: int, method: str
) -> Outcome:
    """Correctly rounded, for t > 0 and n >= 0."""
    is_by_residues = function == "mean" and method != "series"
    if is_by_residues and (alike := renewal_mean.far_out(mixture, t, digits)):
        return Result(round_exact(alike, digits), digits, "contour")

    def attempt(bits: int) -> Enclosure:
        if not parsed(function).is_log:
            return enclose(mixture, function, t, n, bits, method)
        inner = "cdf" if function == "logpmf" and not n else parsed(function).base
        found = enclose(mixture, inner, t, n, bits + 8, method)
        # The logarithm of a tail near 1 takes its digits from the other tail.
        is_near_one = inner != "pmf" and not found.ball < 0.9
        if is_near_one:
            found = enclose(mixture, "sf" if inner == "cdf" else "cdf", t, n, bits + 8, method)
        with precision(bits + 16):
            return found._replace(ball=(-found.ball).log1p() if is_near_one else found.ball.log())

    return settle_one(attempt, digits)


def enclose(
    mixture: Mixture, function: str, t: Fraction, n: int, bits: int, method: str
) -> Enclosure:
    """The pmf, cdf, sf or mean."""
    if len(mixture.scales) == 1 and function != "mean" and n < LARGEST_PLANNED_SHAPE:
        return _poisson(mixture.scales[0], function, t, n, bits, method)
    other = renewal_mean if function == "mean" else renewal_contour
    series_seconds = renewal_series.rough_seconds(mixture, function, t, n, bits)
    if method == "series" or (
        method == "auto" and series_seconds < other.rough_seconds(mixture, bits)
    ):
        try:
            ball = renewal_series.enclose(mixture, function, t, n, bits)
            return Enclosure(ball, "series", series_seconds)
        except CannotAnswer:
            if method == "series":
                raise
    if function == "mean":
        return Enclosure(renewal_mean.enclose(mixture, t, bits), "contour")
    return Enclosure(renewal_contour.enclose(mixture, function, t, n, bits), "contour")


def _poisson(
    scale: Fraction, function: str, t: Fraction, n: int, bits: int, method: str
) -> Enclosure:
    """With one scale, renewal n + 1 comes at a gamma time."""
    arrival = GammaLaw(Terms((Fraction(n + 1),), (scale,)))
    kind = {"pmf": Kind.DENSITY, "cdf": Kind.UPPER, "sf": Kind.LOWER}[function]
    (found,) = map(enclosed, arrival.enclose(kind, [rational(t)], bits, method))
    with precision(bits + 16):
        return found._replace(ball=found.ball * rational(scale)) if function == "pmf" else found


def quantile(
    mixture: Mixture, function: str, t: Fraction, argument: Fraction, digits: int, method: str
) -> Outcome:
    """The smallest n whose cdf reaches the probability. Every comparison is between balls."""
    lower = lower_probability(function, argument)
    tail, level = ("cdf", lower) if lower.is_small else ("sf", lower.complement())
    used, is_poisson = "series" if method == "auto" else method, len(mixture.scales) == 1

    def is_reached(n: int) -> bool:
        nonlocal used
        if is_poisson and n == 0 and lower == Probability(rational(-t / mixture.scales[0]), True):
            return True  # exp(-t / scale) is the one step of the cdf whose logarithm is rational
        bits = _FIRST_BITS + n.bit_length() // 2
        most = bits + (limits.MAX_EXTRA_BITS // 5 if is_poisson else 2 * CONTOUR_TIE_BITS)
        while bits < most:
            ball, used, *_ = enclose(mixture, tail, t, n, bits, method)
            with precision(bits + 64):
                if ball > level.ball() or ball < level.ball():
                    return (ball > level.ball()) == (tail == "cdf")
            bits *= 2
        raise CannotAnswer("the probability is too near a step of the cdf to tell on which side")

    try:
        count = _first(is_reached, _guess(mixture, t, level, 1 if tail == "sf" else -1))
    except CannotAnswer as refusal:
        return refusal
    return Result(round_exact(Fraction(count), digits), digits, used)


def _first(is_reached: Callable[[int], bool], guess: int) -> int:
    """Stride away from the guess until the answer is bracketed, then halve."""
    is_above = is_reached(guess)
    near, stride = guess, -1 if is_above else 1
    while (far := max(near + stride, -1)) >= 0 and is_reached(far) == is_above:
        near, stride = far, 4 * stride
    low, high = sorted((near, far))
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if is_reached(middle) else (middle, high)
    return high


def _guess(mixture: Mixture, t: Fraction, level: Probability, side: int) -> int:
    """By the count's normal limit."""
    with precision(128):
        pairs = [
            (arb(rational(p)), arb(rational(b)))
            for p, b in zip(mixture.weights, mixture.scales, strict=True)
        ]
        mean, time = total([p * b for p, b in pairs]), arb(rational(t))
        variance = 2 * total([p * b * b for p, b in pairs]) - mean**2
        spread = (time * variance / mean**3).sqrt()
        guess = time / mean + side * normal_deviate(-level.ball().log()) * spread
        return int(guess.mid().floor().fmpz()) if guess > 0 else 0
