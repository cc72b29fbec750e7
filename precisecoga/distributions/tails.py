"""The methods of every distribution with tails and quantiles. A subclass gives its mathematics."""

from abc import abstractmethod
from fractions import Fraction
from typing import Any, ClassVar, cast, overload

from precisecoga.basics.draws import Size
from precisecoga.basics.exact import Number
from precisecoga.basics.functions import Described, Need, Takes, described
from precisecoga.basics.names import Function, Method, SolveFunction, check_name
from precisecoga.basics.signatures import (
    Array,
    Doubles,
    Mpfs,
    Objects,
    Real,
    Reals,
    Seed,
    mpf,
    of_p,
    of_x,
)
from precisecoga.distributions.base import Distribution, values_of
from precisecoga.mpfs import DEFAULT, Digits, chosen_digits, digits_for_mpfs
from precisecoga.parameters import read_argument, read_truncation
from precisecoga.result import Result
from precisecoga.system.arithmetic import with_standard_arithmetic


class Tails(Distribution):
    """A distribution that has tails and quantiles."""

    # A distribution that lacks one of these says so itself.
    _offers: ClassVar[tuple[Need, ...]] = (Need.TAILS, Need.DENSITY, Need.LOSSES, Need.PAPER)

    @of_x
    def cdf(
        self,
        x: Reals,
        digits: Digits = DEFAULT,
        *,
        method: Method = "auto",
        terms: int | None = None,
        tolerance: Real | None = None,
    ) -> Mpfs:
        """The distribution function, P(Y <= x).

        Parameters
        ----------
        x : number or array_like
            The point. Text is an exact decimal or fraction, and a float its exact binary value.
        digits : int or None, default 50
            Significant digits. None follows `mpmath.mp.dps`.
        method : str, default "auto"
            The route. "auto" is certified, and chooses among the routes that this distribution
            has. The manual lists the others for each class; a ratio of forms has no other.
        terms : int, optional
            With a series as `method`, sum only its terms 0 to `terms`.
        tolerance : number, optional
            With a series as `method`, sum the fewest terms whose truncation bound is at most this.

        Returns
        -------
        mpmath.mpf or numpy.ndarray
            The correctly rounded value, or an object array of them in the shape of the input.

        Raises
        ------
        ValueError
            If an input is invalid.
        CannotAnswer
            If the digits cannot be vouched for.

        Examples
        --------
        >>> from precisecoga import GammaSum
        >>> y = GammaSum(shapes=1, scales=2)
        >>> float(y.cdf(2))  # 1 - 1/e
        0.6321205588285577
        >>> y.cdf([0, "inf"]).astype(float)
        array([0., 1.])
        """
        count = digits_for_mpfs(digits)
        return values_of(
            self.evaluate("cdf", x, count, method=method, terms=terms, tolerance=tolerance)
        )

    @of_x
    def sf(self, x: Reals, digits: Digits = DEFAULT, *, method: Method = "auto") -> Mpfs:
        """The upper tail P(Y > x), with all its digits however small it is.

        The arguments, the result and the errors are as in `cdf`.

        Examples
        --------
        >>> from precisecoga import GammaSum
        >>> y = GammaSum(shapes=1, scales=2)
        >>> import mpmath
        >>> mpmath.nstr(y.sf(4000), 10)  # far below the doubles
        '2.576535873e-869'
        """
        return self._values("sf", digits, method, x)

    @of_x
    def logcdf(self, x: Reals, digits: Digits = DEFAULT, *, method: Method = "auto") -> Mpfs:
        """The natural logarithm of `cdf`, with all its digits where that is nearly 1 too.

        See `cdf`.
        """
        return self._values("logcdf", digits, method, x)

    @of_x
    def logsf(self, x: Reals, digits: Digits = DEFAULT, *, method: Method = "auto") -> Mpfs:
        """The natural logarithm of `sf`, with all its digits where that is nearly 1 too.

        See `cdf`.
        """
        return self._values("logsf", digits, method, x)

    @of_p
    def ppf(self, p: Reals, digits: Digits = DEFAULT, *, method: Method = "auto") -> Mpfs:
        """The quantile: the x at which P(Y <= x) = p.

        `p` is from 0 to 1, and may be an array. Only the certified methods have quantiles.
        `digits`, the result and the errors are as in `cdf`.

        Examples
        --------
        >>> from precisecoga import GammaSum
        >>> y = GammaSum(shapes=1, scales=2)
        >>> float(y.ppf("0.5"))  # 2 log 2
        1.3862943611198906
        """
        return self._values("ppf", digits, method, p)

    @of_p
    def isf(self, p: Reals, digits: Digits = DEFAULT, *, method: Method = "auto") -> Mpfs:
        """The upper quantile: the x at which P(Y > x) = p. The arguments are as in `ppf`."""
        return self._values("isf", digits, method, p)

    @overload
    def evaluate(
        self,
        function: Function | SolveFunction,
        x: Array,
        digits: Digits = DEFAULT,
        *,
        method: Method = "auto",
        terms: int | None = None,
        tolerance: Real | None = None,
        probability: Real | None = None,
    ) -> "Objects": ...
    @overload
    def evaluate(
        self,
        function: Function | SolveFunction,
        x: Real,
        digits: Digits = DEFAULT,
        *,
        method: Method = "auto",
        terms: int | None = None,
        tolerance: Real | None = None,
        probability: Real | None = None,
    ) -> "Result": ...
    def evaluate(
        self,
        function: Function | SolveFunction,
        x: Reals,
        digits: Digits = DEFAULT,
        *,
        method: Method = "auto",
        terms: int | None = None,
        tolerance: Real | None = None,
        probability: Real | None = None,
    ) -> "Result | Objects":
        """Any function by name, as a `Result` that prints exactly its right digits.

        Parameters
        ----------
        function : str
            "pdf", "cdf", "sf", "logpdf", "logcdf", "logsf", "ppf" or "isf"; or "ilogcdf" or
            "ilogsf", the quantiles at the logarithm of a probability; or "stop_loss",
            "integrated_cdf" or "expected_shortfall". A gamma sum also has the paper's "H",
            "barnabani_pdf_error" and "barnabani_cdf_error". A sum has the functions of `solve`.
        x : number or array_like
            The point, or a quantile's probability.
        digits, method, terms, tolerance
            As in `cdf`. A partial sum comes with a bound on the rest of its series.
        probability : number, optional
            For a function of `solve`, what the tail at x must be.

        Returns
        -------
        Result or numpy.ndarray
            The result, or an object array of them in the shape of the input.

        Examples
        --------
        >>> from precisecoga import GammaSum
        >>> y = GammaSum(shapes=1, scales=2)
        >>> print(y.evaluate("cdf", 2, digits=20))
        0.63212055882855767840
        >>> y.evaluate("ilogsf", -3)
        <Result 6 (certified, closed-form)>
        """
        count = chosen_digits(digits)
        check_name("method", method, self._methods)
        cut = read_truncation(terms, tolerance, method)
        if (described(function, self._offers).takes is Takes.BOTH) == (probability is None):
            raise ValueError(
                f"{function} {'needs a' if probability is None else 'takes no'} probability"
            )
        given = (x,) if probability is None else (x, probability)
        found = self._each(lambda at: self._outcomes(function, at, count, method, cut), *given)
        return cast("Result | Objects", found)

    def median(self, digits: Digits = DEFAULT) -> mpf:
        """The x with P(Y <= x) = 1/2, as `ppf` gives it. See `cdf`."""
        return self.ppf(Fraction(1, 2), digits)

    @overload
    def interval(
        self, confidence: Array, digits: Digits = DEFAULT
    ) -> "tuple[Objects, Objects]": ...
    @overload
    def interval(self, confidence: Real, digits: Digits = DEFAULT) -> "tuple[mpf, mpf]": ...
    def interval(self, confidence: Reals, digits: Digits = DEFAULT) -> "tuple[mpf | Objects, ...]":
        """The quantiles at (1 - confidence) / 2 and (1 + confidence) / 2, as `ppf` gives them.

        See `cdf`.
        """
        return self._interval(confidence, digits)

    @overload
    def rvs(self, size: None = None, rng: Seed = None) -> "float": ...
    @overload
    def rvs(self, size: int | tuple[int, ...], rng: Seed = None) -> "Doubles": ...
    @with_standard_arithmetic
    def rvs(self, size: Size = None, rng: Seed = None) -> "float | Doubles":
        """Random draws in float64.

        `size` is their shape; without it there is one draw. `rng` is a NumPy generator or a seed.

        Examples
        --------
        >>> from precisecoga import GammaSum
        >>> y = GammaSum(shapes=1, scales=2)
        >>> y.rvs(3, rng=0).shape
        (3,)
        """
        import numpy as np

        draws = self._draws(np.random.default_rng(cast(Any, rng)), size)
        return float(draws) if size is None else np.asarray(draws)

    @abstractmethod
    def _draws(self, generator: Any, size: Size) -> Any: ...

    def _checked(self, function: Described, point: Number) -> Any:
        return read_argument(function, point)
