"""Sums and multiples of independent gamma sums and generalized chi-squares, exactly."""

import math
import numbers
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple, Self, TypeAlias

from precisecoga.basics.exact import to_exact
from precisecoga.basics.signatures import Real
from precisecoga.distributions.solving import Solvable
from precisecoga.errors import CannotAnswer
from precisecoga.exact_values.edges import ONE, ZERO
from precisecoga.parameters import FirstTerm
from precisecoga.rounding import exact_text
from precisecoga.system.arithmetic import with_standard_arithmetic

if TYPE_CHECKING:
    from precisecoga.gamma_sum import GammaSum
    from precisecoga.generalized import GeneralizedChiSquare

Sum: TypeAlias = "GammaSum | GeneralizedChiSquare"


class _Parts(NamedTuple):
    """A sum of terms, or a constant."""

    terms: list[FirstTerm]
    sigma: Fraction
    loc: Fraction
    is_gamma_sum: bool
    # An old pickle does not say which of its terms was first.
    knows_its_first: bool = True

    def times(self, factor: Fraction) -> "_Parts":
        return self._replace(
            terms=[term._replace(scale=factor * term.scale) for term in self.terms],
            sigma=abs(factor) * self.sigma,
            loc=factor * self.loc,
            is_gamma_sum=self.is_gamma_sum and (factor >= 0 or not self.terms),
        )

    def plus(self, other: "_Parts") -> "_Parts":
        return _Parts(
            self.terms + other.terms,
            _joint_sigma(self.sigma, other.sigma),
            self.loc + other.loc,
            self.is_gamma_sum and other.is_gamma_sum,
            (self if self.terms else other).knows_its_first,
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

    total = _Parts([], ZERO, ZERO, is_gamma_sum=True)
    for factor, operand in multiples:
        if isinstance(operand, Combinable):
            merged, loc = operand._as_chi_squares()
            is_gamma_sum, has_first = isinstance(operand, GammaSum), operand._first is not None
            parts = _Parts(operand._terms_as_given(), merged.sigma, loc, is_gamma_sum, has_first)
        elif (constant := _number(operand, "the constant")) is not None:
            parts = _Parts([], ZERO, constant, is_gamma_sum=not constant)
        else:
            return NotImplemented  # type: ignore[no-any-return]
        total = total.plus(parts.times(factor))
    terms = total.terms or [FirstTerm(ZERO, ZERO, ZERO)]
    built: Sum
    if total.is_gamma_sum:
        shapes = [term.shape if term.scale else 0 for term in terms]
        built = GammaSum(shapes=shapes, scales=[term.scale for term in terms])
    else:
        built = GeneralizedChiSquare(**as_chi_squares(terms), sigma=total.sigma, loc=total.loc)
    built._first = built._first if total.knows_its_first else None
    return built


def as_chi_squares(terms: list[FirstTerm]) -> dict[str, list[Fraction]]:
    return {
        "weights": [term.scale / 2 for term in terms],
        "df": [2 * term.shape for term in terms],
        "ncp": [2 * term.noncentrality for term in terms],
    }


def _joint_sigma(first: Fraction, second: Fraction) -> Fraction:
    variance = first**2 + second**2
    root = Fraction(math.isqrt(variance.numerator), math.isqrt(variance.denominator))
    if root**2 != variance:
        raise CannotAnswer(
            f"the two normal terms add up to the variance {exact_text(variance)}, whose root is "
            "no fraction, and sigma must be exact. Add the sums without them, and then add one "
            "GeneralizedChiSquare(weights=0, sigma=...) with as many digits as you need"
        )
    return root
