"""Solving for the df, the shape or the noncentrality of a sum's first term."""

from abc import abstractmethod
from fractions import Fraction
from typing import TYPE_CHECKING, Any, ClassVar, cast, overload

from precisecoga.basics.exact import to_point
from precisecoga.basics.functions import Described, Need, Step, Takes, described
from precisecoga.basics.names import SolveFunction
from precisecoga.basics.signatures import Array, Objects, Real, Reals
from precisecoga.distributions.continuous import Continuous
from precisecoga.distributions.driver import Request
from precisecoga.distributions.equation import Equation
from precisecoga.errors import CannotAnswer, NotApplicable
from precisecoga.mpfs import DEFAULT, Digits, chosen_digits
from precisecoga.parameters import ChiSquareTerms, FirstTerm, read_probability
from precisecoga.result import Outcome, Result, with_note

if TYPE_CHECKING:
    from precisecoga.float64 import SumDoubles

_OLD_PICKLE = "solved for the one term that this pickle has after merging"


class Solvable(Continuous):
    """A sum of terms, which remembers the first as it was given."""

    _solves: ClassVar[Need]
    # None in a pickle from before version 1.3, which holds only the merged terms.
    _first: FirstTerm | None = None

    @property
    def float64(self) -> "SumDoubles":
        """The same distribution as SciPy's frozen ones, in correctly rounded doubles."""
        from precisecoga.float64 import SumDoubles  # it loads NumPy

        return SumDoubles(self)

    @overload
    def solve(
        self, function: SolveFunction, x: Array, probability: Reals, digits: Digits = DEFAULT
    ) -> "Objects": ...
    @overload
    def solve(
        self, function: SolveFunction, x: Real, probability: Array, digits: Digits = DEFAULT
    ) -> "Objects": ...
    @overload
    def solve(
        self, function: SolveFunction, x: Real, probability: Real, digits: Digits = DEFAULT
    ) -> "Result": ...
    def solve(
        self, function: SolveFunction, x: Reals, probability: Reals, digits: Digits = DEFAULT
    ) -> "Result | Objects":
        """The value of a parameter of the first term at which a tail at x has this probability.

        The first term is the first that you gave. The value that you gave for that parameter is
        ignored.

        Parameters
        ----------
        function : str
            "ncp_for_cdf", "ncp_for_sf", "df_for_cdf" or "df_for_sf". For a `GammaSum`,
            "shape_for_cdf" or "shape_for_sf".
        x : number or array_like
            The point. Text is an exact decimal or fraction, and a float its exact binary value.
        probability : number or array_like
            What the tail must be there. It is broadcast against x.
        digits : int or None, default 50
            Significant digits. None follows `mpmath.mp.dps`.

        Returns
        -------
        Result or numpy.ndarray
            The correctly rounded solution, or an object array of them.

        Raises
        ------
        ValueError
            If an input is invalid.
        NoSolution
            If no value gives the probability. The message gives the tail's range.
        CannotAnswer
            If the digits cannot be vouched for.

        Examples
        --------
        >>> from precisecoga import GeneralizedChiSquare
        >>> y = GeneralizedChiSquare(weights=1, df=2)
        >>> print(y.solve("ncp_for_cdf", "7.5", "0.975", digits=20))
        0.033371445415767057678
        """
        count = chosen_digits(digits)
        described(function, [self._solves])
        found = self._each(lambda pairs: self._outcomes(function, pairs, count), x, probability)
        return cast("Result | Objects", found)

    @abstractmethod
    def _as_chi_squares(self) -> tuple[ChiSquareTerms, Fraction]:
        """The terms and loc."""

    def _checked(self, function: Described, point: Any) -> Any:
        if function.takes is not Takes.BOTH:
            return super()._checked(function, point)
        return to_point(point[0], "x"), read_probability(point[1])

    def _own(self, request: Request, points: list[Any]) -> list[Outcome]:
        function, digits, method, _ = request
        if function.step is not Step.SOLUTION:
            return super()._own(request, points)
        if method != "auto":
            return [NotApplicable(f"{function.name} has only the method 'auto'")] * len(points)
        (terms, loc), first = self._as_chi_squares(), self._first_term()
        found = [Equation(function, terms, first, x, loc).solution(p, digits) for x, p in points]
        return found if self._first else list(map(_from_an_old_pickle, found))

    def _first_term(self) -> FirstTerm:
        if self._first:
            return self._first
        terms, _ = self._as_chi_squares()
        if len(terms.scales) != 1:
            raise CannotAnswer(
                "this pickle does not say which of its terms was first; build it again"
            )
        return FirstTerm(terms.scales[0], terms.shapes[0], terms.noncentralities[0])


def _from_an_old_pickle(outcome: Outcome) -> Outcome:
    """A first term of df 0 has left no trace in it, so a refusal too says which term was meant."""
    if isinstance(outcome, CannotAnswer):
        return type(outcome)(f"{outcome} ({_OLD_PICKLE})")
    return with_note(outcome, _OLD_PICKLE)
