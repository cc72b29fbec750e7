"""The number of renewals by time t, when holding times are gamma sums."""

from fractions import Fraction
from typing import Any, Literal

from precisecoga.basics.exact import quoted
from precisecoga.basics.matrices import warn_of_labels
from precisecoga.basics.names import CERTIFIED_METHODS
from precisecoga.basics.signatures import Reals
from precisecoga.certified.renewal.gamma import GammaCounts
from precisecoga.distributions.counts import Counts
from precisecoga.errors import NO_MIXTURE_OF_GAMMAS
from precisecoga.gamma_sum import GammaSum
from precisecoga.parameters import Intervals, read_terms
from precisecoga.system.arithmetic import with_standard_arithmetic
from precisecoga.system.threads import cached


class GammaRenewal(Counts):
    """The number N(t) of renewals by time t, when each holding time is a gamma sum.

    Invalid input raises ValueError, and input past a stated limit raises `LimitExceeded`.

    Parameters
    ----------
    shapes, scales, rates : number or sequence
        The terms of one holding time, as for `GammaSum`.
    first : GammaSum or "stationary", optional
        The time until the first renewal. By default it is a holding time like the others.
        A stationary process has run for ever before the time 0.
    weights : None
        It is refused, since we have no mixtures of gamma holding times.

    Examples
    --------
    >>> counts = GammaRenewal(shapes="4.3", rates="8.6", first="stationary")
    >>> print(counts.evaluate("pmf", 2, t="1.03", digits=20))
    0.49893392916073965808
    """

    _methods = CERTIFIED_METHODS

    @with_standard_arithmetic
    def __init__(
        self,
        *,
        shapes: Reals,
        scales: Reals | None = None,
        rates: Reals | None = None,
        first: GammaSum | Literal["stationary"] | None = None,
        weights: None = None,
    ) -> None:
        if weights is not None:
            raise ValueError(NO_MIXTURE_OF_GAMMAS)
        warn_of_labels(shapes=shapes, scales=scales, rates=rates)
        holding = read_terms(shapes, scales, rates)
        if not holding.shapes:
            raise ValueError("the shapes are all 0, so there would be endless renewals at once")
        if isinstance(first, GammaSum):
            if not first.shapes:
                raise ValueError("the shapes of the first interval are all 0; one must be positive")
            self._intervals = Intervals(holding, first._terms)
        elif first is None or (isinstance(first, str) and first == "stationary"):
            self._intervals = Intervals(holding, None, first is not None)
        else:
            raise ValueError(f'first must be a GammaSum or "stationary", not {quoted(first)}')

    @property
    def shapes(self) -> tuple[Fraction, ...]:
        """The exact shapes of a holding time after merging, in the order of `scales`."""
        return self._intervals.holding.shapes

    @property
    def scales(self) -> tuple[Fraction, ...]:
        """Its exact, distinct scales in rising order."""
        return self._intervals.holding.scales

    @property
    def first(self) -> GammaSum | Literal["stationary"] | None:
        """The first interval, or None if it is a holding time like the others."""
        if self._intervals.is_stationary:
            return "stationary"
        first = self._intervals.first
        return None if first is None else GammaSum(shapes=first.shapes, scales=first.scales)

    def __repr__(self) -> str:
        holding = repr(GammaSum._of(self._intervals.holding)).replace("GammaSum", "GammaRenewal")
        return (
            holding if self.first is None else f"{holding[:-1]}, first={self.first!r}{holding[-1]}"
        )

    @cached
    def _law(self) -> GammaCounts:
        return GammaCounts(self._intervals)

    def __getstate__(self) -> dict[str, Any]:
        return {"_intervals": self._intervals}
