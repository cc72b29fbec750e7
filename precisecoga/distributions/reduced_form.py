"""A quadratic form after its exact reduction, where some parameter is irrational."""

from fractions import Fraction

from flint import ctx

from precisecoga.basics.exact import Point
from precisecoga.basics.functions import Described
from precisecoga.certified import functions
from precisecoga.certified.chi_square.law import ChiSquareLaw
from precisecoga.certified.matrices.exact.law import FormLaw
from precisecoga.distributions.chi_square_sum import ChiSquareSum
from precisecoga.errors import NotApplicable
from precisecoga.result import Outcome


class ReducedForm(ChiSquareSum):
    def __init__(self, law: FormLaw) -> None:
        self._law, self._loc = law, law.loc

    @property
    def _outline(self) -> FormLaw:
        return self._law

    def _contour(self) -> ChiSquareLaw:
        return self._law.chi_squares

    def _exact(self, function: Described, x: Fraction, *, is_quick: bool) -> Point | None:
        is_half = function.is_plain_tail and not x and self._law.is_symmetric
        return Fraction(1, 2) if is_half else None

    def _at_the_end(self, function: Described, digits: int) -> Outcome:
        law = self._law
        return functions.exponential(
            lambda: law.log_density_at_the_end(ctx.prec),
            function.is_log,
            digits,
            law.chi_squares.weight_bits,
        )

    def _not_for(self, method: str) -> Outcome:
        return NotApplicable("the series needs rational weights of one sign; use 'auto'")
