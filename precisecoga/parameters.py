"""Checked, exact parameters of each family. Users' pickles name these classes."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from itertools import groupby
from typing import Any, NamedTuple, TypeVar

from precisecoga.basics import limits
from precisecoga.basics.exact import (
    Number,
    Numbers,
    Point,
    log10,
    quoted,
    to_count,
    to_double,
    to_exact,
    to_exact_list,
    to_point,
    to_whole,
)
from precisecoga.basics.functions import Described, Takes
from precisecoga.basics.matrices import Rows, Vector, to_columns, to_square, to_vector
from precisecoga.basics.names import SERIES_METHODS
from precisecoga.errors import LimitExceeded
from precisecoga.system.threads import cached

_Entry = TypeVar("_Entry")

SIGNED_ADVICE = "; GeneralizedChiSquare, or the flag --weights, takes terms of either sign"


@dataclass(frozen=True)
class Terms:
    """Positive shapes, with distinct scales in rising order. No terms at all is the constant 0."""

    shapes: tuple[Fraction, ...]
    scales: tuple[Fraction, ...]

    @cached
    def total_shape(self) -> Fraction:
        return sum(self.shapes, Fraction(0))

    def power_sum(self, order: int) -> Fraction:
        """The sum of shape * scale**order: the mean, and then the variance."""
        return sum(
            (a * b**order for a, b in zip(self.shapes, self.scales, strict=True)), Fraction(0)
        )


@dataclass(frozen=True)
class Intervals:
    """The times between renewals. A stationary process has no first interval of its own."""

    holding: Terms
    first: Terms | None = None
    is_stationary: bool = False

    @property
    def is_poisson(self) -> bool:
        return self.holding.shapes == (Fraction(1),) and self.first in (None, self.holding)

    def arrival(self, renewal: int) -> Terms:
        """The time of that renewal, from 1 on; if stationary, the sum of so many holding times."""
        first, holding = self.first or self.holding, self.holding
        later = (
            (a * (renewal - 1), b) for a, b in zip(holding.shapes, holding.scales, strict=True)
        )
        return Terms(*merged([*zip(first.shapes, first.scales, strict=True), *later]))


@dataclass(frozen=True)
class ChiSquareTerms:
    """A generalized chi-square less its offset, as gamma terms with signed scales in rising order.

    A term has the shape df / 2, the scale 2 * weight and the noncentrality ncp / 2.
    """

    shapes: tuple[Fraction, ...]
    scales: tuple[Fraction, ...]
    noncentralities: tuple[Fraction, ...]
    # The square of sigma, which stays rational when normal terms are added.
    normal_variance: Fraction

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        if "sigma" in state:  # as older pickles have it
            vars(self)["normal_variance"] = vars(self).pop("sigma") ** 2

    @cached
    def total_shape(self) -> Fraction:
        return sum(self.shapes, Fraction(0))

    @property
    def reaches_below(self) -> bool:
        return self.has_normal_term or bool(self.scales and self.scales[0] < 0)

    @property
    def reaches_above(self) -> bool:
        return self.has_normal_term or bool(self.scales and self.scales[-1] > 0)

    @property
    def has_normal_term(self) -> bool:
        return bool(self.normal_variance)

    @property
    def has_atom(self) -> bool:
        """With df 0 throughout, it is 0 with the probability exp(-sum of noncentralities)."""
        return not (self.has_normal_term or any(self.shapes))

    @cached
    def is_central(self) -> bool:
        """Gamma terms alone, of either sign."""
        return not (self.has_normal_term or any(self.noncentralities))

    def cumulant(self, order: int) -> Fraction:
        terms = zip(self.shapes, self.scales, self.noncentralities, strict=True)
        powers = sum(((a + order * n) * b**order for a, b, n in terms), Fraction(0))
        return math.factorial(order - 1) * powers + (self.normal_variance if order == 2 else 0)

    def reflected(self) -> "ChiSquareTerms":
        scales = tuple(-scale for scale in reversed(self.scales))
        return ChiSquareTerms(
            self.shapes[::-1], scales, self.noncentralities[::-1], self.normal_variance
        )


# Users' pickles name it so.
FormTerms = ChiSquareTerms


@dataclass(frozen=True)
class Mixture:
    """Positive weights that sum to 1, with distinct scales in rising order."""

    weights: tuple[Fraction, ...]
    scales: tuple[Fraction, ...]


@dataclass(frozen=True)
class NormalTerms:
    """A normal vector. None is the identity, or no design."""

    mean: Vector
    covariance: Rows | None
    design: Rows | None
    repair: bool


class FirstTerm(NamedTuple):
    """The first term of a sum as it was given, in the units of `ChiSquareTerms`."""

    scale: Fraction
    shape: Fraction
    noncentrality: Fraction


class Truncation(NamedTuple):
    """Where a series stops: after the index `last`, or as soon as its bound meets `tolerance`."""

    last: int | None
    tolerance: Fraction | None


def read_truncation(terms: int | None, tolerance: Number, method: str) -> Truncation | None:
    if terms is None and tolerance is None:
        return None
    if terms is not None and tolerance is not None:
        raise ValueError("give terms or tolerance, and not both")
    # An approximation can be cut, but no number of terms brings it within a tolerance.
    methods = (*SERIES_METHODS, "barnabani") if tolerance is None else SERIES_METHODS
    if method not in methods:
        name = "terms" if tolerance is None else "tolerance"
        raise ValueError(f"{name} needs a series method: one of {', '.join(methods)}")
    if terms is not None:
        return Truncation(to_count(terms, "terms", 0, limits.MAX_SERIES_TERMS), None)
    return Truncation(None, read_tolerance(tolerance))


def check_cut(function: Described, cut: Truncation | None) -> None:
    if cut and function.is_own:
        raise ValueError(f"{function.name} has no partial sums, so it takes no terms or tolerance")


def read_tolerance(tolerance: Number) -> Fraction | None:
    level = None if tolerance is None else to_exact(tolerance, "tolerance")
    if level is not None and level <= 0:
        raise ValueError(f"tolerance must be positive, not {quoted(tolerance)}")
    return level


def read_normal(
    order: int, mean: Numbers, covariance: Numbers, design: Numbers, repair: bool
) -> NormalTerms:
    if repair not in (True, False):
        raise ValueError(f"repair must be True or False, not {quoted(repair)}")
    return NormalTerms(
        to_vector(0 if mean is None else mean, "mean", order),
        None if covariance is None else to_square(covariance, "covariance", order),
        None if design is None else to_columns(design, "design", order),
        bool(repair),
    )


def read_terms(shapes: Numbers, scales: Numbers = None, rates: Numbers = None) -> Terms:
    return Terms(*merged(read_pairs(shapes, scales, rates)))


def read_pairs(
    shapes: Numbers, scales: Numbers = None, rates: Numbers = None
) -> list[tuple[Fraction, Fraction]]:
    """(shape, scale) pairs as they were given, before any is dropped or merged."""
    return _with_scales("shapes", read_shapes(shapes, "shapes"), scales, rates, SIGNED_ADVICE)


def read_shapes(values: Numbers, name: str) -> list[Fraction]:
    return _sized(values, name, limits.MIN_SHAPE_EXPONENT, limits.MAX_SHAPE_EXPONENT)


def read_sizes(
    values: Numbers, name: str, *, is_signed: bool = False, advice: str = ""
) -> list[Fraction]:
    """Scales, rates or weights. `advice` follows the refusal of a negative one."""
    most = limits.MAX_SCALE_EXPONENT
    return _sized(values, name, -most, most, None if is_signed else advice)


def read_mixture(weights: Numbers, scales: Numbers = None, rates: Numbers = None) -> Mixture:
    pairs = _with_scales("weights", read_sizes(weights, "weights"), scales, rates)
    total = sum((weight for weight, _ in pairs), Fraction(0))
    # Each weight may have been rounded to a double, and so may each partial sum behind it.
    if abs(total - 1) > Fraction(len(pairs), 2**52):
        raise ValueError(f"weights must sum to 1, not {to_double(total)!r}")
    return Mixture(*merged((weight / total, scale) for weight, scale in pairs))


def read_chi_squares(weights: Numbers, df: Numbers, ncp: Numbers, sigma: Number) -> ChiSquareTerms:
    return read_with_first(weights, df, ncp, sigma)[0]


def read_with_first(
    weights: Numbers, df: Numbers, ncp: Numbers, sigma: Number
) -> tuple[ChiSquareTerms, FirstTerm]:
    lists = {
        "weights": read_sizes(weights, "weights", is_signed=True),
        "df": read_shapes(df, "df"),
        "ncp": read_shapes(ncp, "ncp"),
    }
    longest = next((name for name, values in lists.items() if len(values) > 1), "weights")
    lists["df"], lists["ncp"] = ([value / 2 for value in lists[name]] for name in ("df", "ncp"))
    columns = [
        [value for value, _ in paired(name, values, longest, lists[longest])]
        for name, values in lists.items()
    ]
    shapes: list[Fraction] = []
    scales: list[Fraction] = []
    halves: list[Fraction] = []
    previous = None
    # Doubles compare faster than fractions, and rounding keeps the order.
    for term in sorted((to_double(w), w, a, n) for w, a, n in zip(*columns, strict=True)):
        _, weight, shape, half = term
        if not (weight and (shape or half)):
            continue
        if previous and term[:2] == previous[:2]:
            shapes[-1], halves[-1] = shapes[-1] + shape, halves[-1] + half
        else:
            shapes.append(shape)
            scales.append(weight + weight)
            halves.append(half)
        previous = term
    (deviation,) = read_sizes(to_exact(sigma, "sigma"), "sigma")
    first = FirstTerm(2 * columns[0][0], columns[1][0], columns[2][0])
    return ChiSquareTerms(tuple(shapes), tuple(scales), tuple(halves), deviation**2), first


def read_argument(function: Described, value: Number) -> Point:
    """A point, or the probability that stands in its place."""
    if not function.takes_level:
        return to_point(value, "x")
    if function.takes_log:
        logarithm = to_point(value, "the log of the probability")
        if logarithm > 0:
            raise ValueError(f"the log of the probability for {function.name} must not be positive")
        if -math.inf < logarithm < -(10**limits.MAX_LOG_EXPONENT):
            raise LimitExceeded(
                f"{function.name} is past its limit of -1e{limits.MAX_LOG_EXPONENT}"
            )
        return logarithm
    probability = to_point(value, "the probability")
    if not 0 <= probability <= 1:
        raise ValueError(f"the probability for {function.name} must lie between 0 and 1")
    return probability


def read_time(t: Number) -> Point:
    time = to_point(t, "t")
    if time < 0:
        raise ValueError(f"t must not be negative, but is {quoted(t)}")
    return time


def read_count(function: Described, n: Number) -> Point:
    """A whole number, or the probability for a quantile."""
    if function.takes_level:
        return read_argument(function, n)
    return Fraction(0 if function.takes is Takes.NOTHING else to_whole(n, "n"))


def read_probability(value: Number) -> Fraction:
    if not 0 <= (probability := to_point(value, "probability")) <= 1:
        raise ValueError("probability must lie between 0 and 1")
    return Fraction(probability)


def read_confidence(values: list[Number]) -> list[Point]:
    """The probability of each tail outside central intervals."""
    levels = [to_point(value, "confidence") for value in values]
    if not all(0 <= level <= 1 for level in levels):
        raise ValueError("confidence must lie between 0 and 1")
    return [(1 - level) / 2 for level in levels]


def paired(
    first_name: str, first: list[_Entry], second_name: str, second: list[_Entry]
) -> list[tuple[_Entry, _Entry]]:
    """Two lists side by side, where a single number serves every entry of the other."""
    if len(first) == 1:
        first = first * len(second)
    elif len(second) == 1:
        second = second * len(first)
    elif len(first) != len(second):
        raise ValueError(
            f"{first_name} has {len(first)} entries and {second_name} has {len(second)}; "
            "give as many of each, or a single one"
        )
    return list(zip(first, second, strict=True))


def merged(
    pairs: Iterable[tuple[Fraction, Fraction]],
) -> tuple[tuple[Fraction, ...], tuple[Fraction, ...]]:
    """Drop zero amounts, add up those with equal scales, and sort by scale."""
    # Doubles compare faster than fractions, and rounding keeps the order.
    ordered = sorted((to_double(scale), scale, amount) for amount, scale in pairs if amount)
    amounts, scales = [], []
    for (_, scale), group in groupby(ordered, key=lambda entry: entry[:2]):
        first, *others = (amount for _, _, amount in group)
        amounts.append(sum(others, first))
        scales.append(scale)
    return tuple(amounts), tuple(scales)


def _with_scales(
    amount_name: str, amounts: list[Fraction], scales: Numbers, rates: Numbers, advice: str = ""
) -> list[tuple[Fraction, Fraction]]:
    """A term whose amount is 0 is absent, and so its scale or rate may be 0 too."""
    if scales is None and rates is None:
        raise ValueError("the scales are missing; give scales or rates")
    if scales is not None and rates is not None:
        raise ValueError("give either scales or rates, and not both")
    name, given = ("scales", scales) if rates is None else ("rates", rates)
    pairs = paired(amount_name, amounts, name, read_sizes(given, name, advice=advice))
    for index, (amount, size) in enumerate(pairs):
        if amount and not size:
            raise ValueError(f"{name}[{index}] must be positive, not 0")
    return pairs if rates is None else [(amount, rate and 1 / rate) for amount, rate in pairs]


def _sized(
    values: Numbers, name: str, lowest: int, highest: int, advice: str | None = ""
) -> list[Fraction]:
    exact = to_exact_list(values, name)
    for index, value in enumerate(exact):
        if value.numerator < 0 and advice is not None:
            raise ValueError(
                f"{name}[{index}] must not be negative, but is {to_double(value)}{advice}"
            )
        bits = value.numerator.bit_length() - value.denominator.bit_length()
        if 3 * lowest < bits < 3 * highest:
            continue  # well within the limits
        if value and not lowest - 1e-9 <= log10(value) <= highest + 1e-9:
            raise LimitExceeded(f"{name}[{index}] is past the limit, 1e{lowest} to 1e{highest}")
    return exact
