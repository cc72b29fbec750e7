"""A quadratic form in a normal vector, certified for the matrices as they are given."""

import math
from contextlib import suppress
from fractions import Fraction
from typing import Any, NamedTuple

from flint import arb, fmpq, fmpq_mat

from precisecoga.basics.draws import Size, as_shape
from precisecoga.basics.exact import Point, moved, to_double, to_exact
from precisecoga.basics.matrices import to_square, to_vector, warn_of_labels
from precisecoga.basics.names import CERTIFIED_METHODS
from precisecoga.basics.signatures import Matrix, Real
from precisecoga.certified import functions
from precisecoga.certified.arbs import Exact, fraction, rational
from precisecoga.certified.law import Enclosure, Loss
from precisecoga.certified.matrices import costs
from precisecoga.certified.matrices.algebra import doubles, is_zero, matrix_of
from precisecoga.certified.matrices.basis.large import LargeForm, large_form
from precisecoga.certified.matrices.exact import traces
from precisecoga.certified.matrices.exact.law import FormLaw, spectrum_of
from precisecoga.certified.matrices.exact.spectrum import Eigenvalue, Spectrum
from precisecoga.certified.matrices.normal import NormalVector
from precisecoga.certified.matrices.square import Square, in_doubles, square_of
from precisecoga.certified.settle import settle_one
from precisecoga.distributions.chi_square_sum import ChiSquareSum
from precisecoga.distributions.continuous import Continuous
from precisecoga.distributions.driver import Request
from precisecoga.distributions.large_form import LargeValues, by_either_route
from precisecoga.distributions.reduced_form import ReducedForm
from precisecoga.errors import CannotAnswer
from precisecoga.exact_values.edges import ZERO
from precisecoga.generalized import GeneralizedChiSquare
from precisecoga.mpfs import DEFAULT, Digits, chosen_digits
from precisecoga.parameters import ChiSquareTerms, read_normal
from precisecoga.result import CLOSED_FORM, Outcome, Result, answered, exact_result
from precisecoga.system.arithmetic import with_standard_arithmetic
from precisecoga.system.threads import cached


class Reduction(NamedTuple):
    """A form as sum weights[i] * chi-square(df[i], ncp[i]) + sigma * Z + loc.

    Attributes
    ----------
    weights : tuple of Result
        Distinct, not 0, and rising.
    df : tuple of int
        How often each weight occurs.
    ncp : tuple of Result
        The noncentralities.
    sigma : Result
        The standard deviation of the normal term.
    loc : fractions.Fraction
        The exact offset.
    """

    weights: tuple[Result, ...]
    df: tuple[int, ...]
    ncp: tuple[Result, ...]
    sigma: Result
    loc: Fraction


class QuadraticForm(Continuous):
    """The quadratic form Q = X'AX + b'X + c in a normal vector X.

    Every entry is exact, and the digits are proved for the matrices as they are given.

    Invalid input raises ValueError, and input past a stated limit raises `LimitExceeded`.

    Parameters
    ----------
    matrix : matrix
        A, as nested lists, an array, a data frame or text such as "1 2; 3 4". Only its
        symmetric part counts.
    linear : number or vector, default 0
        The vector b.
    constant : number, default 0
        The number c.
    mean : number or vector, default 0
        The mean of X. One number serves every coordinate.
    covariance : matrix, optional
        The covariance of X, which may be singular. By default it is the identity.
    design : matrix, optional
        Regressors as columns. X is then the residual of the normal vector after least squares.
    repair : bool, default False
        Mend a covariance that round-off has left indefinite or asymmetric, and not refuse it.

    Examples
    --------
    >>> q = QuadraticForm(matrix=[[2, 1], [1, -1]], covariance=[[1, "0.3"], ["0.3", 2]])
    >>> [str(weight) for weight in q.reduction(10).weights]
    ['-2.112467616', '2.712467616']
    """

    _methods = CERTIFIED_METHODS

    @with_standard_arithmetic
    def __init__(
        self,
        *,
        matrix: Matrix,
        linear: Matrix | None = None,
        constant: Real = 0,
        mean: Matrix | None = None,
        covariance: Matrix | None = None,
        design: Matrix | None = None,
        repair: bool = False,
    ) -> None:
        warn_of_labels(
            matrix=matrix, linear=linear, mean=mean, covariance=covariance, design=design
        )
        self._matrix = to_square(matrix, "matrix")
        self._linear = to_vector(0 if linear is None else linear, "linear", len(self._matrix))
        self._constant = to_exact(constant, "constant")
        self._given = read_normal(len(self._matrix), mean, covariance, design, repair)
        self._normal.check_repair(*self._coefficients)

    @with_standard_arithmetic
    def reduction(self, digits: Digits = DEFAULT) -> Reduction:
        """The parameters of the generalized chi-square that this form is, rounded to `digits`.

        It needs the exact reduction, so a large form may raise `LimitExceeded`.
        """
        count, spectrum = chosen_digits(digits), self._spectrum
        terms = [self._rounded(eigenvalue, count) for eigenvalue in spectrum.eigenvalues]
        sigma = functions.square_root(fraction(spectrum.variance), count)
        return Reduction(
            weights=tuple(answered(self._noted(weight)) for weight, _ in terms),
            df=tuple(int(eigenvalue.df) for eigenvalue in spectrum.eigenvalues),
            ncp=tuple(answered(self._noted(ncp)) for _, ncp in terms),
            sigma=answered(self._noted(sigma)),
            loc=fraction(spectrum.loc),
        )

    @with_standard_arithmetic
    def support(self) -> tuple[Point, Point]:
        """The ends of the support, as exact fractions. An open end is an infinite float."""
        if self._is_large:
            with suppress(CannotAnswer):
                first, last = self._large.end(-1), self._large.end(1)
                if first is not None and last is not None:
                    return moved(first, self._constant), moved(last, self._constant)
        return self._sum._support()

    def __repr__(self) -> str:
        return f"<QuadraticForm of order {len(self._matrix)}>"

    def __getstate__(self) -> dict[str, Any]:
        # FLINT's objects do not pickle.
        return {name: vars(self)[name] for name in ("_matrix", "_linear", "_constant", "_given")}

    @cached
    def _normal(self) -> NormalVector:
        return NormalVector(self._given)

    @cached
    def _coefficients(self) -> tuple[Square, fmpq_mat]:
        return square_of(self._matrix).with_transpose(1), matrix_of(tuple(zip(self._linear)))

    @cached
    def _is_large(self) -> bool:
        """Whether a nearly diagonal basis is quicker than the exact reduction."""
        normal, (matrix, linear) = self._normal, self._coefficients
        is_central = is_zero(normal.mean) and is_zero(linear)
        return normal.makes_a_large_form(matrix, is_central)

    @cached
    def _is_quick_to_reduce(self) -> bool:
        normal = self._normal
        return costs.beats_a_refined_basis(normal.factors(self._coefficients[0]), normal.columns)

    def _prefers_basis(self, digits: int, method: str) -> bool:
        if method == "series" or not self._is_large:
            return False
        return digits <= costs.FIRST_BASIS_DIGITS or not self._is_quick_to_reduce

    @cached
    def _large(self) -> LargeForm:
        return large_form(*self._coefficients, self._normal)

    @cached
    def _traces(self) -> traces.Traces:
        return traces.Traces(*self._coefficients, self._normal)

    @cached
    def _spectrum(self) -> Spectrum:
        return spectrum_of(*self._coefficients, rational(self._constant), self._normal)

    @cached
    def _sum(self) -> ChiSquareSum:
        return chi_squares_of(FormLaw(self._spectrum, fmpq(0)))

    @property
    def _note(self) -> str:
        return self._normal.note

    def _bounds(self) -> tuple[Point, Point]:
        if self._is_large:
            with suppress(CannotAnswer):
                first, last = (moved(self._large.outside(s), self._constant) for s in (-1, 1))
                return first, last
        return self.support()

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
        if self._is_large and order <= traces.MOST_ORDER:
            cumulant = fraction(self._traces.cumulant(order))
            return cumulant + self._constant if order == 1 else cumulant
        return fraction(self._spectrum.cumulant(order))

    def _draws(self, generator: Any, size: Size) -> Any:
        x = self._normal.draws(generator, as_shape(size))
        linear = doubles(matrix_of((self._linear,)))[0]
        products = (x @ in_doubles(self._coefficients[0]) + linear) * x
        return products.sum(axis=-1) + to_double(self._constant)

    def _at(self, request: Request, points: list[Point]) -> list[Outcome]:
        def exactly(rest: list[Point]) -> list[Outcome]:
            return self._sum._at(request, rest)

        def nearly(rest: list[Point]) -> list[Outcome]:
            return LargeValues(self._large, self._constant)._at(request, rest)

        first = nearly if self._prefers_basis(request.digits, request.method) else None
        return by_either_route(first, exactly, points)

    def _inside(self, lower: Fraction, upper: Fraction, digits: int, method: str) -> Outcome:
        def exactly(_: list[Point]) -> list[Outcome]:
            return [self._sum._inside(lower, upper, digits, method)]

        def nearly(_: list[Point]) -> list[Outcome]:
            ends = lower - self._constant, upper - self._constant
            return [functions.between(self._large.near, *ends, digits, method)]

        first = nearly if self._prefers_basis(digits, method) else None
        return by_either_route(first, exactly, [lower])[0]

    def _smaller_loss(self, x: Exact, bits: int, method: str) -> Loss:
        return self._sum._smaller_loss(x, bits, method)

    def _density_over(self, x: arb, digits: int) -> arb:
        return self._sum._density_over(x, digits)


def chi_squares_of(law: FormLaw) -> ChiSquareSum:
    """With exact terms if all are rational, since those know more exact values."""
    sigma = Fraction(*map(math.isqrt, law.sigma_squared.as_integer_ratio()))
    if sigma**2 != law.sigma_squared or (terms := law.rational_terms) is None:
        return ReducedForm(law)
    shapes = tuple(Fraction(df, 2) for _, df, _ in terms)
    scales, halves = tuple(2 * w for w, _, _ in terms), tuple(ncp / 2 for _, _, ncp in terms)
    return GeneralizedChiSquare._of(ChiSquareTerms(shapes, scales, halves, sigma**2), law.loc)
