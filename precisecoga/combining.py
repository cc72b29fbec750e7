"""Sums and multiples of independent gamma sums and generalized chi-squares, exactly."""

import numbers
from bisect import bisect_left
from dataclasses import replace
from fractions import Fraction
from functools import reduce
from typing import TYPE_CHECKING, NamedTuple, Self, TypeAlias

from precisecoga.basics import limits
from precisecoga.basics.exact import log10, to_exact
from precisecoga.basics.signatures import Real
from precisecoga.distributions.solving import Solvable
from precisecoga.errors import LimitExceeded
from precisecoga.exact_values.edges import ONE, ZERO
from precisecoga.parameters import ChiSquareTerms, FirstTerm, Terms, read_sizes
from precisecoga.system.arithmetic import with_standard_arithmetic

if TYPE_CHECKING:
    from precisecoga.gamma_sum import GammaSum
    from precisecoga.generalized import GeneralizedChiSquare

Sum: TypeAlias = "GammaSum | GeneralizedChiSquare"

# A sum of more terms shows only their number, in a form that cannot be evaluated.
LONGEST_REPR = 100

_NO_TERMS = ChiSquareTerms((), (), (), ZERO)


class _Parts(NamedTuple):
    """A sum of terms, or a constant."""

    terms: ChiSquareTerms
    loc: Fraction
    is_gamma_sum: bool
    # None for a constant, and for an old pickle, which does not say which term was first.
    first: FirstTerm | None = None

    def times(self, factor: Fraction) -> "_Parts":
        if factor == 1:
            return self
        is_gamma_sum = self.is_gamma_sum and (factor >= 0 or not (self.first or self.terms.scales))
        if not factor:
            return _Parts(_NO_TERMS, ZERO, is_gamma_sum, self.first and FirstTerm(ZERO, ZERO, ZERO))
        terms = self.terms if factor > 0 else self.terms.reflected()
        scales = tuple(abs(factor) * scale for scale in terms.scales)
        if scales and is_gamma_sum:
            read_sizes(scales, "scales")
        elif scales:
            read_sizes([scale / 2 for scale in scales], "weights", is_signed=True)
        return _Parts(
            replace(terms, scales=scales, normal_variance=factor**2 * terms.normal_variance),
            factor * self.loc,
            is_gamma_sum,
            self.first and self.first._replace(scale=factor * self.first.scale),
        )

    def plus(self, other: "_Parts") -> "_Parts":
        return _Parts(
            _joined(self.terms, other.terms),
            self.loc + other.loc,
            self.is_gamma_sum and other.is_gamma_sum,
            self.first if self.first or self.terms.scales else other.first,
        )


class Combinable(Solvable):
    """The operands of + and - are independent, so `y + y` is not `2 * y`."""

    def __add__(self, other: "Combinable | Real") -> Sum:
        """The sum with an independent variable, or with a number."""
        return _combined((ONE, self), (ONE, other))

    def __radd__(self, other: Real) -> Sum:
        return _combined((ONE, other), (ONE, self))

    def __sub__(self, other: "Combinable | Real") -> Sum:
        """The difference from an independent variable, or from a number."""
        return _combined((ONE, self), (-ONE, other))

    def __rsub__(self, other: Real) -> Sum:
        return _combined((ONE, other), (-ONE, self))

    def __pos__(self) -> Self:
        return self

    def __neg__(self) -> Sum:
        return _combined((-ONE, self))

    def __mul__(self, factor: Real) -> Sum:
        """The multiple by a number."""
        if (exact := _number(factor, "the factor")) is None:
            return NotImplemented
        return _combined((exact, self))

    __rmul__ = __mul__

    def __truediv__(self, divisor: Real) -> Sum:
        if (exact := _number(divisor, "the divisor")) is None:
            return NotImplemented
        if not exact:
            raise ZeroDivisionError("a distribution cannot be divided by 0")
        return _combined((1 / exact, self))

    def _terms_as_given(self) -> list[FirstTerm]:
        """The first term as it was given, and then the others after merging."""
        merged, _ = self._as_chi_squares()
        terms = [*map(FirstTerm, merged.scales, merged.shapes, merged.noncentralities)]
        if (first := self._first) is None:
            return terms
        others = (
            FirstTerm(scale, shape - first.shape, half - first.noncentrality)
            if scale == first.scale
            else FirstTerm(scale, shape, half)
            for scale, shape, half in terms
        )
        return [first, *(term for term in others if term.shape or term.noncentrality)]


def _number(value: object, name: str) -> Fraction | None:
    """None for what is no number, so that Python raises its TypeError."""
    try:
        return to_exact(value, name)
    except ValueError:
        if isinstance(value, str | numbers.Number) or hasattr(value, "_advice_for_an_argument"):
            raise
        return None


@with_standard_arithmetic
def _combined(*multiples: tuple[Fraction, object]) -> Sum:
    from precisecoga.gamma_sum import GammaSum  # both classes derive from ours
    from precisecoga.generalized import GeneralizedChiSquare

    scaled = []
    for factor, operand in multiples:
        if isinstance(operand, Combinable):
            terms, loc = operand._as_chi_squares()
            parts = _Parts(terms, loc, isinstance(operand, GammaSum), operand._first)
        elif (constant := _number(operand, "the constant")) is not None:
            parts = _Parts(_NO_TERMS, constant, is_gamma_sum=not constant)
        else:
            return NotImplemented  # type: ignore[no-any-return]
        scaled.append(parts.times(factor))
    total = reduce(_Parts.plus, scaled)
    _check_limits(total.terms)
    built: Sum
    if total.is_gamma_sum:
        built = GammaSum._of(Terms(total.terms.shapes, total.terms.scales))
    else:
        built = GeneralizedChiSquare._of(total.terms, total.loc)
    built._first = total.first
    return built


def _joined(first: ChiSquareTerms, second: ChiSquareTerms) -> ChiSquareTerms:
    """The shorter goes into the longer, so that `sum(parts)` never sorts or reads a term again."""
    short, long = sorted((first, second), key=lambda terms: len(terms.scales))
    shapes, scales, halves = list(long.shapes), list(long.scales), list(long.noncentralities)
    for shape, scale, half in zip(short.shapes, short.scales, short.noncentralities, strict=True):
        place = bisect_left(scales, scale)
        if place < len(scales) and scales[place] == scale:
            shapes[place] += shape
            halves[place] += half
            if max(shapes[place], halves[place]) > 10**limits.MAX_SHAPE_EXPONENT:
                raise LimitExceeded(
                    f"a merged shape, df or ncp is past the limit of 1e{limits.MAX_SHAPE_EXPONENT}"
                )
        else:
            shapes.insert(place, shape)
            scales.insert(place, scale)
            halves.insert(place, half)
    variance = first.normal_variance + second.normal_variance
    return ChiSquareTerms(tuple(shapes), tuple(scales), tuple(halves), variance)


def _check_limits(terms: ChiSquareTerms) -> None:
    if len(terms.scales) > limits.MAX_TERMS:
        raise LimitExceeded(f"the sum has more than the limit of {limits.MAX_TERMS:,} terms")
    most = limits.MAX_SCALE_EXPONENT
    if terms.has_normal_term and abs(log10(terms.normal_variance)) > 2 * most + 1e-9:
        raise LimitExceeded(f"sigma is past the limit, 1e{-most} to 1e{most}")
