"""Certified densities, tails, their logarithms, quantiles and probabilities of intervals."""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from flint import arb, fmpq

from precisecoga.basics.exact import BITS_PER_DIGIT
from precisecoga.basics.functions import Described, Kind
from precisecoga.certified.arbs import precision, rational, sign_of, size_in_bits
from precisecoga.certified.gamma.law import GammaLaw
from precisecoga.certified.law import Attempt, Enclosure, Law, enclosed
from precisecoga.certified.probability import Probability, lower_probability
from precisecoga.certified.quantile import TooNearZero
from precisecoga.certified.settle import Known, settle, settle_one
from precisecoga.result import CLOSED_FORM, Outcome, exact_result
from precisecoga.rounding import DOUBLE_ONLY, Beside


def quantiles(
    solve: Callable[[Probability, int], Enclosure],
    function: Described,
    arguments: list[Fraction],
    digits: int,
    loc: Fraction = Fraction(0),
    sign: int = 1,
    cancelled_bits: int = 0,
) -> list[Outcome]:
    """Those of loc + sign * Y, where `solve` encloses the point at which Y's cdf has a value.

    Adding loc may cancel up to `cancelled_bits`.
    """

    def quantile(lower: Probability) -> Outcome:
        offset = arb.nan()

        def attempt(bits: int) -> Attempt:
            nonlocal offset
            bits += cancelled_bits if loc else 0
            try:
                found = solve(lower if sign > 0 else lower.complement(), bits)
                offset = found.ball
            except TooNearZero as refusal:
                if not loc and digits != DOUBLE_ONLY:
                    raise
                # Every number between 0 and the bound has the same double.
                offset = refusal.bound
                found = Enclosure(offset.union(arb(0)) if loc else offset, "contour")
            if offset.is_zero():
                found = found._replace(method=CLOSED_FORM)
            with precision(bits + 160):
                return found._replace(ball=sign * found.ball + rational(loc), is_searched=True)

        def against_loc() -> Known:
            if offset.is_zero():
                return loc
            return Beside(loc, sign * sign_of(offset)) if sign_of(offset) else None

        return settle_one(attempt, digits, against_loc)

    return [quantile(lower_probability(function, argument)) for argument in arguments]


def evaluate(
    law: Law,
    function: Described,
    points: list[Fraction],
    digits: int,
    method: str,
    exact: Callable[[Fraction], Known] = lambda _: None,
) -> list[Outcome]:
    """Correctly rounded values inside the support. `exact` is tried at a value on a boundary."""
    rationals = list(map(rational, points))

    def attempts(indices: list[int], bits: int) -> list[Attempt]:
        return enclose_function(law, function, [rationals[i] for i in indices], bits, method)

    return settle(attempts, len(points), digits, lambda index: exact(points[index]))


def enclose_function(
    law: Law, function: Described, points: list[fmpq], bits: int, method: str
) -> list[Attempt]:
    kind = function.base
    if not function.is_log:
        return law.enclose(kind, points, bits, method)
    # The logarithm of a tail near 1 takes its digits from the other tail.
    sources = [kind if kind is Kind.DENSITY else law.smaller_tail(x) for x in points]
    attempts: dict[int, Attempt] = {}
    for source in set(sources):
        indices = [index for index, other in enumerate(sources) if other is source]
        found = law.enclose(source, [points[i] for i in indices], bits + 4, method)
        for index, attempt in zip(indices, found, strict=True):
            if isinstance(attempt, Enclosure):
                # The logarithm of a remote tail has as many more right bits as its exponent has.
                with precision(bits + 16 + size_in_bits(attempt.ball).bit_length()):
                    ball = attempt.ball.log() if source is kind else (-attempt.ball).log1p()
                attempt = attempt._replace(ball=ball)
            attempts[index] = attempt
    return [attempts[index] for index in range(len(points))]


def exponential(logarithm: Callable[[], arb], is_log: bool, digits: int, size: int = 0) -> Outcome:
    """exp(logarithm()), or the logarithm itself, which has `size` bits before the point."""

    def attempt(bits: int) -> Attempt:
        with precision(bits + size + 128):
            return Enclosure(logarithm() if is_log else logarithm().exp(), CLOSED_FORM)

    return settle_one(attempt, digits)


def scaled_density(law: Law, factor: Fraction, x: Fraction, digits: int, method: str) -> Outcome:
    """factor * pdf(x), rounded once."""

    def attempt(bits: int) -> Attempt:
        (density,) = map(enclosed, law.enclose(Kind.DENSITY, [rational(x)], bits, method))
        with precision(bits + 16):
            return density._replace(ball=density.ball * rational(factor))

    return settle_one(attempt, digits)


def between(law: Law, lower: Fraction, upper: Fraction, digits: int, method: str) -> Outcome:
    """P(lower < Y <= upper) inside the support, from the smaller tails with bits to spare."""
    ends = [rational(lower), rational(upper)]
    kind = law.smaller_tail(ends[0])
    with precision(53):
        shared_bits = size_in_bits(arb(max(map(abs, ends)) / (ends[1] - ends[0]))) + 8

    def attempt(bits: int) -> Attempt:
        first, second = map(enclosed, law.enclose(kind, ends, bits + shared_bits, method))
        with precision(bits + 16):
            difference = second.ball - first.ball
            return second._replace(ball=difference if kind is Kind.LOWER else -difference)

    return settle_one(attempt, digits)


def square_root(value: Fraction, digits: int) -> Outcome:
    root = Fraction(*map(math.isqrt, value.as_integer_ratio()))
    if root * root == value:
        return exact_result(root, digits)

    def attempt(bits: int) -> Attempt:
        with precision(bits + 16):
            return Enclosure(arb(rational(value)).sqrt(), CLOSED_FORM)

    return settle_one(attempt, digits)


def gamma_density_over(law: GammaLaw, x: arb, digits: int) -> arb:
    """For a positive ball. pdf(x) / x**(total shape - 1) falls, so its ends bound it."""
    bits = math.ceil(digits * BITS_PER_DIGIT)
    with precision(bits + 32):
        ends: list[Any] = [x.lower(), x.upper()]  # as fractions, they could be vast
    found = [enclosed(attempt).ball for attempt in law.enclose(Kind.DENSITY, ends, bits, "auto")]
    with precision(bits + 32):
        power = law.total_shape - 1
        first, last = (f * (x / end) ** arb(power) for f, end in zip(found, ends, strict=True))
        return arb.union(first, last)
