"""A quadratic form in a normal vector, certified for the matrices as they are given."""

import math
from fractions import Fraction
from typing import Any, NamedTuple

from flint import fmpq, fmpq_mat

from precisecoga import reduced_form
from precisecoga.basics.arithmetic import with_standard_arithmetic
from precisecoga.basics.draws import Size, as_shape
from precisecoga.basics.exact import Number, Numbers, Point, to_double, to_exact
from precisecoga.basics.matrices import to_square, to_vector
from precisecoga.basics.names import CERTIFIED_METHODS, QUANTILES
from precisecoga.basics.threads import cached
from precisecoga.certified import distribution
from precisecoga.certified.balls import rational
from precisecoga.certified.chi_square.quantile import ChiSquareQuantiles
from precisecoga.certified.law import Enclosure
from precisecoga.certified.matrices.algebra import fraction, matrix_of, symmetric
from precisecoga.certified.matrices.law import FormLaw, spectrum_of
from precisecoga.certified.matrices.normal import NormalVector, check_work, doubles
from precisecoga.certified.matrices.spectrum import Eigenvalue, Spectrum
from precisecoga.certified.settle import settle_one
from precisecoga.closed.edges import ZERO, end_named
from precisecoga.continuous import Continuous
from precisecoga.generalized import GeneralizedChiSquare
from precisecoga.mpfs import DEFAULT, Digits, chosen_digits
from precisecoga.parameters import read_normal
from precisecoga.result import CLOSED_FORM, Outcome, Result, answered, exact_result


class Reduction(NamedTuple):
    """The form as sum weights[i] * chi-square(df[i], ncp[i]) + sigma * Z + loc.

    The weights are distinct, not 0, and rising. Each `Result` is correctly rounded.
    """

    weights: tuple[Result, ...]
    df: tuple[int, ...]
    ncp: tuple[Result, ...]
    sigma: Result
    loc: Fraction


class QuadraticForm(Continuous):
    """Q = X'AX + b'X + c, with X normal. By default X has the mean 0 and the identity covariance.

    With `design`, X is the residual of that vector after least squares on the design's columns.
    Every entry is exact. A covariance may be singular; one that round-off has left indefinite or
    asymmetric is refused, unless `repair` is true.

    >>> q = QuadraticForm(matrix=[[2, 1], [1, -1]], covariance=[[1, "0.3"], ["0.3", 2]])
    >>> [str(weight) for weight in q.reduction(10).weights]
    ['-2.112467616', '2.712467616']
    """

    _methods = CERTIFIED_METHODS

    @with_standard_arithmetic
    def __init__(
        self,
        *,
        matrix: Numbers,
        linear: Numbers = None,
        constant: Number = 0,
        mean: Numbers = None,
        covariance: Numbers = None,
        design: Numbers = None,
        repair: bool = False,
    ) -> None:
        self._matrix = to_square(matrix, "matrix")
        self._linear = to_vector(0 if linear is None else linear, "linear", len(self._matrix))
        self._constant = to_exact(constant, "constant")
        self._given = read_normal(len(self._matrix), mean, covariance, design, repair)
        check_work("the form", [self._matrix], self._given)
        self._normal.check_repair(*self._coefficients)

    @with_standard_arithmetic
    def reduction(self, digits: Digits = DEFAULT) -> Reduction:
        """The parameters of the generalized chi-square that this form is."""
        count, spectrum = chosen_digits(digits), self._spectrum
        terms = [self._rounded(eigenvalue, count) for eigenvalue in spectrum.eigenvalues]
        sigma = distribution.square_root(fraction(spectrum.variance), count)
        return Reduction(
            weights=tuple(answered(self._noted(weight)) for weight, _ in terms),
            df=tuple(int(eigenvalue.df) for eigenvalue in spectrum.eigenvalues),
            ncp=tuple(answered(self._noted(ncp)) for _, ncp in terms),
            sigma=answered(self._noted(sigma)),
            loc=fraction(spectrum.loc),
        )

    @with_standard_arithmetic
    def support(self) -> tuple[Point, Point]:
        """The exact ends of the support."""
        law = self._law
        return (
            -math.inf if law.reaches_below else law.loc,
            math.inf if law.reaches_above else law.loc,
        )

    def __repr__(self) -> str:
        return f"<QuadraticForm of order {len(self._matrix)}>"

    def __getstate__(self) -> dict[str, Any]:
        # FLINT's objects do not pickle.
        return {name: vars(self)[name] for name in ("_matrix", "_linear", "_constant", "_given")}

    @cached
    def _normal(self) -> NormalVector:
        return NormalVector(self._given)

    @cached
    def _coefficients(self) -> tuple[fmpq_mat, fmpq_mat]:
        return symmetric(matrix_of(self._matrix)), matrix_of(tuple(zip(self._linear)))

    @cached
    def _spectrum(self) -> Spectrum:
        return spectrum_of(*self._coefficients, rational(self._constant), self._normal)

    @cached
    def _law(self) -> FormLaw:
        return FormLaw(self._spectrum, fmpq(0))

    @cached
    def _rational(self) -> GeneralizedChiSquare | None:
        return reduced_form.as_rational(self._law)

    @property
    def _note(self) -> str:
        return self._normal.note

    def _rounded(self, eigenvalue: Eigenvalue, digits: int) -> tuple[Outcome, Outcome]:
        spectrum = self._spectrum
        if exact := spectrum.exactly(eigenvalue):
            return exact_result(fraction(exact[0]), digits), exact_result(
                fraction(exact[1]), digits
            )
        weight = settle_one(
            lambda bits: Enclosure(spectrum.weight(eigenvalue, bits, fmpq(0)), CLOSED_FORM), digits
        )
        if eigenvalue.is_central:
            return weight, exact_result(ZERO, digits)
        return weight, settle_one(
            lambda bits: Enclosure(spectrum.ncp(eigenvalue, bits), CLOSED_FORM), digits
        )

    def _cumulant(self, order: int) -> Fraction:
        return fraction(self._spectrum.cumulant(order))

    def _draws(self, generator: Any, size: Size) -> Any:
        x = self._normal.draws(generator, as_shape(size))
        linear = doubles(matrix_of((self._linear,)))[0]
        products = (x @ doubles(matrix_of(self._matrix)) + linear) * x
        return products.sum(axis=-1) + to_double(self._constant)

    def _at(
        self, function: str, points: list[Point], digits: int, method: str, terms: int | None
    ) -> list[Outcome]:
        if self._rational:
            return self._rational._at(function, points, digits, method, terms)
        if function not in QUANTILES:
            return reduced_form.values(self._law, function, points, digits, method)
        law = self._law
        search = ChiSquareQuantiles(
            law.chi_squares, lambda: Fraction(1, 2) if law.is_symmetric else None
        )

        def quantile(level: Point) -> Outcome:
            if end := end_named(function, level):
                return exact_result(self.support()[end > 0], digits)
            if method == "series":
                return reduced_form.no_series()
            return distribution.quantiles(
                search,
                function,
                [Fraction(level)],
                digits,
                law.loc,
                1,
                law.chi_squares.weight_bits // 2,
            )[0]

        return list(map(quantile, points))

    def _inside(self, lower: Fraction, upper: Fraction, digits: int, method: str) -> Outcome:
        if self._rational:
            return self._rational._inside(lower, upper, digits, method)
        if method == "series":
            return reduced_form.no_series()
        law = self._law
        return distribution.between(
            law.chi_squares, lower - law.loc, upper - law.loc, digits, method
        )
