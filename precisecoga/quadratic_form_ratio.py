"""A ratio of two quadratic forms in one normal vector, as in Durbin-Watson's and Moran's tests."""

import math
from fractions import Fraction
from functools import partial
from typing import TYPE_CHECKING, Any, NoReturn

from flint import arb, fmpq

from precisecoga.balls.views import TailBalls
from precisecoga.basics.draws import Size, as_shape
from precisecoga.basics.exact import Point
from precisecoga.basics.functions import Described, Kind
from precisecoga.basics.matrices import to_square, warn_of_labels
from precisecoga.basics.names import CERTIFIED_METHODS
from precisecoga.basics.signatures import Matrix
from precisecoga.certified import functions
from precisecoga.certified.arbs import fraction, rational
from precisecoga.certified.law import Enclosure
from precisecoga.certified.matrices.normal import NormalVector
from precisecoga.certified.matrices.ratio.guessed_quantile import rough_quantile
from precisecoga.certified.matrices.ratio.law import RatioLaw
from precisecoga.certified.matrices.ratio.quantile import Hints, Tail, ratio_quantile, reduced_tail
from precisecoga.certified.matrices.square import in_doubles, square_of
from precisecoga.certified.probability import Probability
from precisecoga.certified.settle import settle_one
from precisecoga.distributions.driver import Driven, Request
from precisecoga.distributions.large_form import LargeValues, by_either_route
from precisecoga.distributions.tails import Tails
from precisecoga.errors import CannotAnswer, NotApplicable, refuse_attribute
from precisecoga.exact_values.edges import ZERO
from precisecoga.parameters import read_normal
from precisecoga.quadratic_form import chi_squares_of
from precisecoga.result import CLOSED_FORM, Outcome, exact_result
from precisecoga.system.arithmetic import with_standard_arithmetic
from precisecoga.system.threads import cached

if TYPE_CHECKING:
    from precisecoga.float64 import TailDoubles

# A better basis is dear, so its tails and brackets do with fewer of the bits past the last digit.
_SPARED_BITS = 8


class QuadraticFormRatio(Driven, Tails):
    """The ratio R = X'AX / X'BX of two quadratic forms in one normal vector X.

    It has tails and quantiles, but no density or moments. Its only route is the contour integral.

    Invalid input raises ValueError, and input past a stated limit raises `LimitExceeded`.

    Parameters
    ----------
    numerator : matrix
        A, as nested lists, an array, a data frame or text such as "1 2; 3 4". Only its
        symmetric part counts.
    denominator : matrix, optional
        B, by default the identity. X'BX must never be negative, and not always 0.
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
    >>> steps = [[1, -1, 0], [-1, 2, -1], [0, -1, 1]]  # Durbin-Watson, for a mean of three values
    >>> print(QuadraticFormRatio(numerator=steps, design=[1, 1, 1]).evaluate("cdf", "1.5", 10))
    0.3333333333
    """

    _methods = CERTIFIED_METHODS

    @with_standard_arithmetic
    def __init__(
        self,
        *,
        numerator: Matrix,
        denominator: Matrix | None = None,
        mean: Matrix | None = None,
        covariance: Matrix | None = None,
        design: Matrix | None = None,
        repair: bool = False,
    ) -> None:
        warn_of_labels(
            numerator=numerator,
            denominator=denominator,
            mean=mean,
            covariance=covariance,
            design=design,
        )
        self._numerator = to_square(numerator, "numerator")
        order = len(self._numerator)
        self._denominator = (
            None if denominator is None else to_square(denominator, "denominator", order)
        )
        self._given = read_normal(order, mean, covariance, design, repair)
        self._law  # noqa: B018 (a bad covariance or denominator is refused now)

    @property
    def float64(self) -> "TailDoubles":
        """The same functions in correctly rounded doubles, with SciPy's conventions."""
        from precisecoga.float64 import TailDoubles  # it loads NumPy

        return TailDoubles(self)

    @property
    def ball(self) -> TailBalls:
        """The same functions as balls, for use inside `certify`."""
        return TailBalls(self)

    def __repr__(self) -> str:
        return f"<QuadraticFormRatio of order {len(self._numerator)}>"

    if not TYPE_CHECKING:  # a type checker must still see that these are missing

        def __getattr__(self, name: str) -> NoReturn:
            refuse_attribute(self, name)

    def __getstate__(self) -> dict[str, Any]:
        # FLINT's objects do not pickle.
        return {name: vars(self)[name] for name in ("_numerator", "_denominator", "_given")}

    @cached
    def _law(self) -> RatioLaw:
        bottom = (
            None if self._denominator is None else square_of(self._denominator).with_transpose(1)
        )
        return RatioLaw(
            square_of(self._numerator).with_transpose(1), bottom, NormalVector(self._given)
        )

    @property
    def _note(self) -> str:
        return self._law.normal.note

    def _draws(self, generator: Any, size: Size) -> Any:
        law = self._law
        x = law.normal.draws(generator, as_shape(size))
        top, bottom = (
            (x @ in_doubles(m) * x).sum(axis=-1) for m in (law.numerator, law.denominator)
        )
        return top / bottom

    def _at(self, request: Request, points: list[Point]) -> list[Outcome]:
        if request.function.is_density:
            return [_lacking("density")] * len(points)
        if request.method == "series":
            return [NotApplicable("a ratio of forms has no series")] * len(points)
        outcomes: list[Outcome] = []
        for point in points:  # each is a form of its own, which may be refused
            try:
                outcomes += super()._at(request, [point])
            except CannotAnswer as refusal:
                outcomes.append(refusal)
        return outcomes

    def _own(self, request: Request, points: list[Point]) -> list[Outcome]:
        return [_lacking(request.function.name)] * len(points)

    def _side(self, r: Point) -> int:
        """A finite point is left to the form A - rB, which knows its own support."""
        return int(math.copysign(1, r)) if isinstance(r, float) else 0

    def _route(self, request: Request, points: list[Fraction]) -> list[Outcome]:
        answer = self._quantile if request.function.is_quantile else self._tail
        return [answer(request.function, point, request.digits) for point in points]

    def _tail(self, function: Described, r: Fraction, digits: int) -> Outcome:
        law, at, request = self._law, rational(r), Request(function, digits)

        def exactly(points: list[Point]) -> list[Outcome]:
            return chi_squares_of(law.form_at(at))._at(request, points)

        def nearly(points: list[Point]) -> list[Outcome]:
            return LargeValues(law.large_form_at(at, at), ZERO)._at(request, points)

        return by_either_route(nearly if law.prefers_basis(digits) else None, exactly, [ZERO])[0]

    def _quantile(self, function: Described, level: Fraction, digits: int) -> Outcome:
        if self._law.constant is not None:
            return self._end(1, digits)

        def search(is_large: bool, levels: list[Point]) -> list[Outcome]:
            solve = partial(self._solve, is_large)
            return functions.quantiles(solve, function, [Fraction(p) for p in levels], digits)

        nearly = partial(search, True) if self._law.prefers_basis(digits) else None
        # Either search knows the one exact quantile, 0.
        return by_either_route(nearly, partial(search, False), [level], knows_more=False)[0]

    def _solve(self, is_large: bool, lower: Probability, bits: int) -> Enclosure:
        law = self._law
        guess, stride = rough_quantile(law, lower)

        def is_zero() -> bool:
            mass = self._mass_below_zero()
            return mass is not None and lower == Probability(rational(mass))

        def large_tail(r: fmpq, kind: Kind, bits: int) -> arb:
            return law.large_form_at(r, guess).tail(kind, fmpq(0), bits - _SPARED_BITS)

        tail: Tail = large_tail if is_large else partial(reduced_tail, law)
        hints = Hints(guess, stride, is_zero)
        return Enclosure(
            ratio_quantile(tail, hints, lower, bits - _SPARED_BITS * is_large), "contour"
        )

    def _mass_below_zero(self) -> Fraction | None:
        form = self._law.form_at(fmpq(0))
        return None if form.loc else chi_squares_of(form)._mass_below_loc()

    def _end(self, side: int, digits: int) -> Outcome:
        if (constant := self._law.constant) is not None:
            return exact_result(fraction(constant), digits)
        if (found := self._law.end(side)) is None:
            return exact_result(side * math.inf, digits)
        spectrum, shift = found
        eigenvalue = spectrum.eigenvalues[-1 if side > 0 else 0]
        if exact := spectrum.exactly(eigenvalue):
            return exact_result(fraction(exact[0] + shift), digits)
        return settle_one(
            lambda bits: Enclosure(spectrum.weight(eigenvalue, bits, shift), CLOSED_FORM), digits
        )


def _lacking(what: str) -> NotApplicable:
    return NotApplicable(f"a ratio of forms has no {what} here, but tails and quantiles")
