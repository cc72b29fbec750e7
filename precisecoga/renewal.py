"""The number of renewals by time t, when holding times are a mixture of exponentials."""

from fractions import Fraction
from typing import Any

from precisecoga.basics.exact import Point
from precisecoga.basics.functions import Need
from precisecoga.basics.matrices import warn_of_labels
from precisecoga.basics.names import CERTIFIED_METHODS, RENEWAL_METHODS
from precisecoga.basics.signatures import Reals
from precisecoga.certified.renewal.barnabani import relative_error
from precisecoga.certified.renewal.mixture import MixtureCounts
from precisecoga.distributions.counts import Counts
from precisecoga.distributions.driver import Request
from precisecoga.errors import NO_MIXTURE_OF_GAMMAS, NotApplicable
from precisecoga.parameters import read_mixture
from precisecoga.result import Outcome, exact_result
from precisecoga.rounding import exact_text
from precisecoga.system.arithmetic import with_standard_arithmetic
from precisecoga.system.threads import cached


class Renewal(Counts):
    """The number N(t) of renewals by time t, when holding times are a mixture of exponentials.

    Weights that miss the sum 1 only by float rounding are normalized exactly.

    Invalid input raises ValueError, and input past a stated limit raises `LimitExceeded`.

    Parameters
    ----------
    weights : number or sequence
        The probability of each scale. They must sum to 1.
    scales : number or sequence
        The positive scales. One number serves every term.
    rates : number or sequence
        The reciprocals of the scales, in their place.
    shapes : None
        It is refused, since gamma holding times belong to `GammaRenewal`.

    Examples
    --------
    >>> counts = Renewal(weights=["0.1", "0.9"], scales=[4, "0.3"])
    >>> print(counts.evaluate("pmf", 18, t=10, digits=20))
    0.040522333978081527153
    """

    _methods, _offers = RENEWAL_METHODS, (*Counts._offers, Need.MIXTURE)

    @with_standard_arithmetic
    def __init__(
        self,
        *,
        weights: Reals | None = None,
        scales: Reals | None = None,
        rates: Reals | None = None,
        shapes: None = None,
    ) -> None:
        if shapes is not None and weights is not None:
            raise ValueError(NO_MIXTURE_OF_GAMMAS)
        if weights is None:
            raise TypeError("Renewal needs weights; for gamma holding times, use GammaRenewal")
        warn_of_labels(weights=weights, scales=scales, rates=rates)
        self._mixture = read_mixture(weights, scales, rates)

    @property
    def weights(self) -> tuple[Fraction, ...]:
        """The exact weights after merging, in the order of `scales`."""
        return self._mixture.weights

    @property
    def scales(self) -> tuple[Fraction, ...]:
        """The exact, distinct scales in rising order."""
        return self._mixture.scales

    def __repr__(self) -> str:
        weights, scales = ([exact_text(v) for v in part] for part in (self.weights, self.scales))
        return f"Renewal(weights={weights}, scales={scales})"

    @cached
    def _law(self) -> MixtureCounts:
        return MixtureCounts(self._mixture)

    def __getstate__(self) -> dict[str, Any]:
        return {"_mixture": self._mixture}

    def _own(self, request: Request, points: list[tuple[Point, Point]]) -> list[Outcome]:
        if request.function.name != "barnabani_pmf_error":
            return super()._own(request, points)
        return [self._fit_error(request, t, int(n)) for n, t in points]

    def _fit_error(self, request: Request, t: Point, n: int) -> Outcome:
        function, digits, method, _ = request
        if isinstance(t, float) or not t or n < 0:
            return NotApplicable(f"{function.name} is defined for finite t > 0 and n >= 0")
        if len(self.scales) < 3 or n < 2:
            return exact_result(Fraction(0), digits)  # no cdf then has three scales
        if method in CERTIFIED_METHODS:
            return relative_error(self._mixture, t, n, digits, method)
        return self._by_formula(request, t, n)

    def _by_formula(self, request: Request, t: Fraction, n: int) -> Outcome:
        from precisecoga.formulas.methods.gamma import evaluate_renewal

        function, digits, method, _ = request
        return evaluate_renewal(self._mixture, function.name, t, n, digits, method)
