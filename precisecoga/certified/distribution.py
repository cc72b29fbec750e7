"""Certified densities, tails, their logarithms, quantiles and probabilities of intervals."""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import partial
from typing import TypeAlias

from flint import arb, fmpq

from precisecoga.certified.balls import precision, rational, size_in_bits
from precisecoga.certified.chi_square.law import ChiSquareLaw
from precisecoga.certified.gamma import routes
from precisecoga.certified.gamma.law import GammaLaw, Kind
from precisecoga.certified.gamma.routes import Attempt, Enclosure
from precisecoga.certified.probability import Probability, lower_probability
from precisecoga.certified.settle import settle, settle_one
from precisecoga.errors import CannotAnswer
from precisecoga.result import CLOSED_FORM, Outcome, exact_result

Law: TypeAlias = GammaLaw | ChiSquareLaw


def enclose(law: Law, kind: Kind, points: list[fmpq], bits: int, method: str) -> list[Attempt]:
    if isinstance(law, GammaLaw):
        return routes.enclose(law, kind, points, bits, method)
    attempts: list[Attempt] = []
    for x in points:
        try:
            attempts.append(Enclosure(law.enclose(kind, x, bits), "contour"))
        except CannotAnswer as refusal:
            attempts.append(refusal)
    return attempts


def quantiles(
    solve: Callable[[Probability, int], Enclosure],
    function: str,
    arguments: list[Fraction],
    digits: int,
    loc: Fraction = Fraction(0),
    sign: int = 1,
) -> list[Outcome]:
    """Those of loc + sign * Y, where `solve` encloses the point at which Y's cdf has a value."""

    def attempt(lower: Probability, bits: int) -> Attempt:
        found = solve(lower if sign > 0 else lower.complement(), bits)
        with precision(bits + 160):
            return found._replace(ball=sign * found.ball + rational(loc))

    levels = (lower_probability(function, argument) for argument in arguments)
    return [settle_one(partial(attempt, lower), digits) for lower in levels]


def evaluate(
    law: Law, function: str, points: list[Fraction], digits: int, method: str
) -> list[Outcome]:
    """Correctly rounded values at points inside the support."""
    exact = [rational(x) for x in points]

    def attempts(indices: list[int], bits: int) -> list[Attempt]:
        return enclose_function(law, function, [exact[i] for i in indices], bits, method)

    return settle(attempts, len(points), digits)


def enclose_function(
    law: Law, function: str, points: list[fmpq], bits: int, method: str
) -> list[Attempt]:
    kind = Kind(function.removeprefix("log"))
    if not function.startswith("log"):
        return enclose(law, kind, points, bits, method)
    # The logarithm of a tail near 1 takes its digits from the other tail.
    sources = [kind if kind is Kind.DENSITY else _smaller_tail(law, x) for x in points]
    attempts: dict[int, Attempt] = {}
    for source in set(sources):
        indices = [index for index, other in enumerate(sources) if other is source]
        found = enclose(law, source, [points[i] for i in indices], bits + 4, method)
        with precision(bits + 16):
            for index, attempt in zip(indices, found, strict=True):
                if isinstance(attempt, Enclosure):
                    ball = attempt.ball.log() if source is kind else (-attempt.ball).log1p()
                    attempt = Enclosure(ball, attempt.method)
                attempts[index] = attempt
    return [attempts[index] for index in range(len(points))]


def density_at_zero(
    law: GammaLaw, function: str, digits: int, noncentrality: Fraction = Fraction(0)
) -> Outcome:
    """prod rate**shape exp(-noncentrality) or its logarithm, for shapes that sum to 1."""

    def attempt(bits: int) -> Attempt:
        with precision(bits + 128):
            logarithm = law.log_front() - rational(noncentrality)
            return Enclosure(logarithm if function == "logpdf" else logarithm.exp(), CLOSED_FORM)

    return settle_one(attempt, digits)


def scaled_density(law: Law, factor: Fraction, x: Fraction, digits: int, method: str) -> Outcome:
    """factor * pdf(x), rounded once."""

    def attempt(bits: int) -> Attempt:
        (density,) = _all_enclosed(law, Kind.DENSITY, [rational(x)], bits, method)
        with precision(bits + 16):
            return Enclosure(density.ball * rational(factor), density.method)

    return settle_one(attempt, digits)


def between(law: Law, lower: Fraction, upper: Fraction, digits: int, method: str) -> Outcome:
    """P(lower < Y <= upper) inside the support, from the smaller tails with bits to spare."""
    ends = [rational(lower), rational(upper)]
    kind = _smaller_tail(law, ends[0])
    with precision(53):
        shared_bits = size_in_bits(arb(max(map(abs, ends)) / (ends[1] - ends[0]))) + 8

    def attempt(bits: int) -> Attempt:
        first, second = _all_enclosed(law, kind, ends, bits + shared_bits, method)
        with precision(bits + 16):
            difference = second.ball - first.ball
            return Enclosure(difference if kind is Kind.LOWER else -difference, second.method)

    return settle_one(attempt, digits)


def square_root(value: Fraction, digits: int) -> Outcome:
    root = Fraction(*map(math.isqrt, value.as_integer_ratio()))
    if root * root == value:
        return exact_result(root, digits)

    def attempt(bits: int) -> Attempt:
        with precision(bits + 16):
            return Enclosure(arb(rational(value)).sqrt(), CLOSED_FORM)

    return settle_one(attempt, digits)


def _all_enclosed(
    law: Law, kind: Kind, points: list[fmpq], bits: int, method: str
) -> list[Enclosure]:
    enclosures = []
    for attempt in enclose(law, kind, points, bits, method):
        if isinstance(attempt, CannotAnswer):
            raise attempt
        enclosures.append(attempt)
    return enclosures


def _smaller_tail(law: Law, x: fmpq) -> Kind:
    with precision(80):
        return Kind.UPPER if arb(x) > law.rough_mean else Kind.LOWER
