"""The values of a reduced quadratic form, which a form and a ratio of forms both need."""

import math
from fractions import Fraction

from flint import ctx

from precisecoga.basics.exact import Point
from precisecoga.certified import distribution
from precisecoga.certified.matrices.law import FormLaw
from precisecoga.closed import chi_square as closed
from precisecoga.closed.edges import with_logarithm
from precisecoga.errors import NotApplicable
from precisecoga.generalized import GeneralizedChiSquare
from precisecoga.parameters import ChiSquareTerms
from precisecoga.result import Outcome, exact_result


def as_rational(law: FormLaw) -> GeneralizedChiSquare | None:
    """The same law, if all its parameters are rational. That one knows more exact values."""
    sigma = Fraction(*map(math.isqrt, law.sigma_squared.as_integer_ratio()))
    if sigma**2 != law.sigma_squared or (terms := law.rational_terms) is None:
        return None
    shapes = tuple(Fraction(df, 2) for _, df, _ in terms)
    scales, halves = tuple(2 * w for w, _, _ in terms), tuple(ncp / 2 for _, _, ncp in terms)
    return GeneralizedChiSquare._of(ChiSquareTerms(shapes, scales, halves, sigma), law.loc)


def values(
    law: FormLaw, function: str, points: list[Point], digits: int, method: str
) -> list[Outcome]:
    """Densities, tails and their logarithms."""
    centered = [x if isinstance(x, float) else x - law.loc for x in points]
    known = [_known(law, function, x, digits) for x in centered]
    inside = [Fraction(x) for x, value in zip(centered, known, strict=True) if value is None]
    if method == "series" or not inside:
        found = iter([no_series()] * len(inside))
    else:
        found = iter(distribution.evaluate(law.chi_squares, function, inside, digits, method))
    return [next(found) if value is None else value for value in known]


def no_series() -> Outcome:
    return NotApplicable("the series needs rational weights of one sign; use 'auto'")


def _known(law: FormLaw, function: str, x: Point, digits: int) -> Outcome | None:
    plain = function.removeprefix("log")
    value = closed.on_edge(law, plain, x)
    if value is None and not x:
        if not (law.reaches_below and law.reaches_above):
            return distribution.exponential(
                lambda: law.log_density_at_the_end(ctx.prec),
                function == "logpdf",
                digits,
                law.chi_squares.weight_bits,
            )
        if plain != "pdf" and law.is_symmetric:
            value = Fraction(1, 2)
    value = with_logarithm(function, value)
    return None if value is None else exact_result(value, digits)
