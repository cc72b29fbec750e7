"""A ratio's quantile in floating point, for the certified search to start from."""

import math
from contextlib import suppress
from typing import Any

from flint import arb, fmpq

from precisecoga.basics.functions import Kind
from precisecoga.certified.arbs import precision
from precisecoga.certified.matrices.algebra import doubles
from precisecoga.certified.matrices.basis.guessed_vectors import rough_root
from precisecoga.certified.matrices.basis.products import floating_point
from precisecoga.certified.matrices.ratio.law import RatioLaw
from precisecoga.certified.matrices.ratio.quantile import Hints, ratio_quantile
from precisecoga.certified.probability import Probability
from precisecoga.certified.quantile import normal_deviate
from precisecoga.errors import CannotAnswer

_BITS, _MOST_TAILS = 46, 60
# The trapezoidal rule in asinh of the height above the saddle.
_SPACING, _REACH = 0.08, 64


def rough_quantile(law: RatioLaw, lower: Probability) -> tuple[fmpq, fmpq]:
    """A guess, and about how far off it may be."""
    guess, stride = fmpq(0), fmpq(1, 4)
    with suppress(CannotAnswer), floating_point():
        ratio = _RoughRatio(law)
        center, spread = ratio.bulk()
        with precision(53):
            _, level = lower.smaller_tail()
            deviate = normal_deviate(-level.ball().log()).min(arb(4)).mid().fmpq()
        guess, stride = center + (-deviate if lower.is_small else deviate) * spread, spread / 4
        ball = ratio_quantile(ratio.tail, Hints(guess, stride, lambda: True), lower, _BITS)
        guess = ball.mid().fmpq()
        stride = max(abs(guess), spread / 16) / 2 ** (_BITS - 2)
    return guess, stride


class _RoughRatio:
    """Each form is center + slopes'Z + Z' matrix Z, in its own unit and white noise Z."""

    def __init__(self, law: RatioLaw) -> None:
        pencil, self._tails = law.pencil, 0
        assert pencil.slope is not None
        if not pencil.rank:
            raise CannotAnswer("a constant has no guess")
        _, root, exponent, _ = rough_root(pencil)
        mean = doubles(law.normal.mean / fmpq(2) ** exponent)[:, 0]
        (top, top_exponent), (bottom, bottom_exponent) = pencil.form.rough(), pencil.slope.rough()
        self._unit, self._is_central = fmpq(2) ** (top_exponent - bottom_exponent), not mean.any()
        self._forms = [
            (mean @ matrix @ mean, 2 * mean @ matrix @ root, root.T @ matrix @ root)
            for matrix in (top, bottom)
        ]
        self._shifted = self._diagonal(0.0) if law.is_shifted and self._is_central else None

    def bulk(self) -> tuple[fmpq, fmpq]:
        """About the mean and the standard deviation."""
        top, bottom = (center + matrix.trace() for center, _, matrix in self._forms)
        _, slopes, matrix = self._difference(top / bottom)
        spread = (2 * (matrix * matrix).sum() + slopes @ slopes) ** 0.5 / bottom
        if not (math.isfinite(top / bottom) and 0 < spread < math.inf):
            raise CannotAnswer("these matrices have no guess")
        return arb(top / bottom).fmpq() * self._unit, arb(spread).fmpq() * self._unit

    def tail(self, r: fmpq, kind: Kind, bits: int) -> arb:
        self._tails += 1
        with precision(53):
            at = float(arb(r / self._unit))
            if self._tails > _MOST_TAILS or not math.isfinite(at):
                raise CannotAnswer("floating point does not find this quantile")
            if self._shifted is None:
                center, squares, weights = self._diagonal(at)
            else:
                center, squares, weights = self._shifted
                weights = weights - at * self._forms[1][2][0, 0]  # a multiple of the identity
            sign = 1 if kind is Kind.LOWER else -1
            logarithm = _log_mass_below_zero(sign * center, squares, sign * weights)
            return arb(logarithm).exp().mid() if logarithm > -math.inf else arb(0)

    def _difference(self, r: float) -> tuple[Any, ...]:
        return tuple(top - r * bottom for top, bottom in zip(*self._forms, strict=True))

    def _diagonal(self, r: float) -> tuple[float, Any, Any]:
        import numpy as np

        center, slopes, matrix = self._difference(r)
        if self._is_central:
            return center, slopes, np.linalg.eigvalsh(matrix)
        weights, vectors = np.linalg.eigh(matrix)
        return center, (slopes @ vectors) ** 2, weights


def _log_mass_below_zero(center: float, squares: Any, weights: Any) -> float:
    """Along the vertical line through the saddle."""
    import numpy as np

    if weights.min() >= 0 or weights.max() <= 0:
        return -math.inf if weights.min() >= 0 else 0.0

    def log_integrand(s: Any) -> Any:
        factors = 1 + 2 * s[:, None] * weights
        logs = np.log(factors).sum(axis=1) - s * s * (squares / factors).sum(axis=1)
        return -logs / 2 - s * center - np.log(s)

    trials = -0.5 / weights.min() / (1 + np.exp(np.arange(-16, 24, 0.125)))
    logs = log_integrand(trials)
    c, top = trials[logs.argmin()], logs.min()
    factors = 1 + 2 * c * weights
    width = (c**-2 + (2 * (weights / factors) ** 2 + squares / factors**3).sum()) ** -0.5
    integral = 0.0
    for start in range(0, _REACH, 4):
        steps = start + np.arange(0.5, 4 / _SPACING) * _SPACING
        values = np.exp(log_integrand(c + 1j * width * np.sinh(steps)) - top) * np.cosh(steps)
        integral += values.real.sum()
        if abs(values[-1]) < 1e-17:
            break
    if not integral > 0:
        raise CannotAnswer("floating point does not find this tail")
    return float(top + np.log(integral * width * _SPACING / np.pi))
