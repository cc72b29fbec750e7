"""The methods that every continuous distribution has. A subclass gives its mathematics."""

import math
from abc import abstractmethod
from fractions import Fraction
from functools import partial
from typing import TYPE_CHECKING, cast

from flint import arb

from precisecoga.balls.views import ContinuousBalls
from precisecoga.basics import limits
from precisecoga.basics.exact import Number, Point, to_count, to_point
from precisecoga.basics.functions import Need, described
from precisecoga.basics.names import CERTIFIED_METHODS, Method, check_name
from precisecoga.basics.signatures import (
    Mpfs,
    Objects,
    OneOrMany,
    Real,
    Reals,
    mpf,
    of_ends,
    of_p,
    of_x,
)
from precisecoga.certified.arbs import Exact
from precisecoga.certified.functions import square_root
from precisecoga.certified.law import Loss
from precisecoga.certified.losses import Losses
from precisecoga.distributions.base import values_of
from precisecoga.distributions.driver import Request
from precisecoga.distributions.tails import Tails
from precisecoga.errors import CannotAnswer, NotApplicable
from precisecoga.exact_values.edges import ZERO
from precisecoga.mpfs import DEFAULT, Digits, chosen_digits, digits_for_mpfs
from precisecoga.result import Outcome, Result, answered, exact_result
from precisecoga.system.arithmetic import with_standard_arithmetic

if TYPE_CHECKING:
    from precisecoga.float64 import ContinuousDoubles


class Continuous(Tails):
    """A distribution with a density and exact moments too."""

    @of_x
    def pdf(
        self,
        x: Reals,
        digits: Digits = DEFAULT,
        *,
        method: Method = "auto",
        terms: int | None = None,
        tolerance: Real | None = None,
    ) -> Mpfs:
        """The density.

        The arguments, the result and the errors are as in `cdf`.

        Examples
        --------
        >>> from precisecoga import GammaSum
        >>> y = GammaSum(shapes=1, scales=2)
        >>> float(y.pdf(0))
        0.5
        """
        count = digits_for_mpfs(digits)
        return values_of(
            self.evaluate("pdf", x, count, method=method, terms=terms, tolerance=tolerance)
        )

    @of_x
    def logpdf(self, x: Reals, digits: Digits = DEFAULT, *, method: Method = "auto") -> Mpfs:
        """The natural logarithm of the density. See `cdf`."""
        return self._values("logpdf", digits, method, x)

    @of_ends
    def probability(
        self, lower: Reals, upper: Reals, digits: Digits = DEFAULT, *, method: Method = "auto"
    ) -> Mpfs:
        """P(lower < Y <= upper), with all its digits however narrow or remote the interval is.

        The ends may be infinite, and are broadcast together. Only the certified methods apply.
        `digits`, the result and the errors are as in `cdf`.

        Examples
        --------
        >>> from precisecoga import GammaSum
        >>> y = GammaSum(shapes=1, scales=2)
        >>> float(y.probability(0, "1e-300"))
        5e-301
        """
        return values_of(
            self.evaluate_probability(lower, upper, digits_for_mpfs(digits), method=method)
        )

    @of_ends
    def evaluate_probability(
        self, lower: Reals, upper: Reals, digits: Digits = DEFAULT, *, method: Method = "auto"
    ) -> OneOrMany[Result, Objects]:
        """`probability` as a `Result`, which prints exactly its right digits. See `cdf`."""
        count = chosen_digits(digits)
        check_name("method", method, CERTIFIED_METHODS)
        found = self._each(lambda pairs: self._probabilities(pairs, count, method), lower, upper)
        return cast("OneOrMany[Result, Objects]", found)

    @of_x
    def stop_loss(self, x: Reals, digits: Digits = DEFAULT, *, method: Method = "auto") -> Mpfs:
        """The expected excess over x, E max(Y - x, 0), with all its digits however small it is.

        Only the certified methods apply. The arguments, the result and the errors are as in `cdf`.

        Examples
        --------
        >>> from precisecoga import GammaSum
        >>> float(GammaSum(shapes=1, scales=2).stop_loss(2))  # 2/e
        0.7357588823428847
        """
        return self._values("stop_loss", digits, method, x)

    @of_x
    def integrated_cdf(
        self, x: Reals, digits: Digits = DEFAULT, *, method: Method = "auto"
    ) -> Mpfs:
        """The integral of the cdf up to x, which is E max(x - Y, 0). See `stop_loss`."""
        return self._values("integrated_cdf", digits, method, x)

    @of_p
    def expected_shortfall(
        self, p: Reals, digits: Digits = DEFAULT, *, method: Method = "auto"
    ) -> Mpfs:
        """The tail value at risk: v + stop_loss(v) / (1 - p), at v = ppf(p).

        It is the mean of the largest share 1 - p of the outcomes. So it is the mean at p = 0, and
        the upper end of the support at p = 1. See `stop_loss`.
        """
        return self._values("expected_shortfall", digits, method, p)

    @with_standard_arithmetic
    def std(self, digits: Digits = DEFAULT) -> mpf:
        """The standard deviation, correctly rounded to `digits`."""
        return answered(square_root(self.variance(), digits_for_mpfs(digits))).value

    def mean(self) -> Fraction:
        """The exact mean."""
        return self.cumulant(1)

    def variance(self) -> Fraction:
        """The exact variance."""
        return self.cumulant(2)

    def var(self) -> Fraction:
        """The exact variance, under SciPy's name."""
        return self.variance()

    @with_standard_arithmetic
    def cumulant(self, order: int) -> Fraction:
        """The exact cumulant, of an order from 1 to 200."""
        return self._cumulant(to_count(order, "order", 1, limits.MAX_MOMENT_ORDER))

    def moment(self, order: int, *, central: bool = False) -> Fraction:
        """The exact moment E[Y**order], or the `central` one, of an order from 0 to 200.

        Examples
        --------
        >>> from precisecoga import GammaSum
        >>> y = GammaSum(shapes=1, scales=2)
        >>> y.moment(2), y.moment(2, central=True)
        (Fraction(8, 1), Fraction(4, 1))
        """
        order = to_count(order, "order", 0, limits.MAX_MOMENT_ORDER)
        cumulants = [ZERO if central and k == 1 else self.cumulant(k) for k in range(1, order + 1)]
        moments = [Fraction(1)]
        for n in range(order):
            parts = (math.comb(n, k) * cumulants[k] * moments[n - k] for k in range(n + 1))
            moments.append(sum(parts, ZERO))
        return moments[order]

    @property
    def float64(self) -> "ContinuousDoubles":
        """The same distribution as SciPy's frozen ones, in correctly rounded doubles."""
        from precisecoga.float64 import ContinuousDoubles  # it loads NumPy

        return ContinuousDoubles(self)

    @property
    def ball(self) -> ContinuousBalls:
        """The same functions as balls, for use inside `certify`."""
        return ContinuousBalls(self)

    @abstractmethod
    def support(self) -> tuple[Point, Point]:
        """The exact ends of the support."""

    def _bounds(self) -> tuple[Point, Point]:
        """No value lies outside these. They may be wider than the support."""
        return self.support()

    @property
    def _has_atom(self) -> bool:
        return False

    @abstractmethod
    def _cumulant(self, order: int) -> Fraction: ...

    @abstractmethod
    def _inside(self, lower: Fraction, upper: Fraction, digits: int, method: str) -> Outcome:
        """The probability of an interval whose ends lie inside the support, or on an atom."""

    @abstractmethod
    def _smaller_loss(self, x: Exact, bits: int, method: str) -> Loss:
        """At a point inside the support."""

    @abstractmethod
    def _density_over(self, x: arb, digits: int) -> arb:
        """An enclosure for every point of a ball inside the support, or else NaN."""

    def _own(self, request: Request, points: list[Point]) -> list[Outcome]:
        if request.function.needs is not Need.LOSSES:
            return super()._own(request, points)
        (function, digits, method, _), ppf = request, described("ppf")
        if method not in CERTIFIED_METHODS:
            refusal = NotApplicable(f"the method {method!r} has no {function.name}; use 'auto'")
            return [refusal] * len(points)
        try:
            losses = Losses(
                self._cumulant(1),
                *self.support(),
                partial(self._smaller_loss, method=method),
                lambda p, count: answered(self._at(Request(ppf, count, method), [p])[0]),
            )
        except CannotAnswer as unknown_support:
            return [unknown_support] * len(points)
        match function.name:
            case "stop_loss":
                return [losses.value(1, x, digits) for x in points]
            case "integrated_cdf":
                return [losses.value(-1, x, digits) for x in points]
            case "expected_shortfall":
                return [losses.shortfall(Fraction(p), digits) for p in points]
        return super()._own(request, points)

    def _probabilities(
        self, pairs: list[tuple[Number, ...]], digits: int, method: str = "auto"
    ) -> list[Outcome]:
        ends = [(to_point(a, "lower"), to_point(b, "upper")) for a, b in pairs]
        return [self._noted(self._between(a, b, digits, method)) for a, b in ends]

    def _between(self, lower: Point, upper: Point, digits: int, method: str) -> Outcome:
        if lower > upper:
            raise ValueError("lower must not be above upper")
        first, last = self._bounds()
        if lower == upper or lower >= last:
            return exact_result(ZERO, digits)
        if isinstance(lower, float) or lower < first or (lower == first and not self._has_atom):
            return self._at(Request(described("cdf"), digits, method), [upper])[0]
        if isinstance(upper, float) or upper >= last:
            return self._at(Request(described("sf"), digits, method), [lower])[0]
        return self._inside(lower, upper, digits, method)
