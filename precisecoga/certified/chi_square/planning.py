"""Where a generalized chi-square's path crosses, and how wide a window is. They prove nothing."""

from collections.abc import Callable

from flint import arb, fmpq

from precisecoga.certified.arbs import LN2, Exact, precision
from precisecoga.certified.chi_square.terms import Real, SignedTerms
from precisecoga.certified.inversion.crossing import barrier_height, crossing
from precisecoga.certified.inversion.doubles import is_moderate

# Doubles find the saddle while log F has no more bits than this before the point.
MOST_BITS_FOR_DOUBLES = 24
_DEVIATIONS_A_WINDOW = 6
# A window may hold 0 if the integrand has died out before exp(wh) has turned this far.
_LONGEST_PHASE = 60


class Planner:
    """`size` is about the number of bits before the point in log F."""

    def __init__(self, terms: SignedTerms, poles: int, x: Exact, size: int) -> None:
        self._terms, self._poles, self._x, self._size = terms, poles, x, size
        self._doubles = terms.doubles if size <= MOST_BITS_FOR_DOUBLES else None

    def crossing(self, weight: arb, bits: int) -> tuple[fmpq, arb]:
        """An end of the strip, and the shift from it. `weight` adds up shapes and ncp / 2."""
        terms = self._terms
        left, right = terms.rates[: terms.left][:1], terms.rates[terms.left :][:1]
        if not (terms.rates or self._poles):
            with precision(4096):
                return fmpq(0), (-arb(self._x) / terms.variance).mid()
        with precision(53):
            scale = abs(arb(self._x)) + arb(terms.variance).sqrt()
            if left and right:
                scale += 1 / arb(left[0]) - 1 / arb(right[0])
            guess = (weight + barrier_height(bits)) / scale if scale > 0 else arb(1)
        low, high = (-_exact(side[0]) if side else None for side in (left, right))
        low = fmpq(0) if self._poles else low
        return crossing(self._slopes_from, low, high, guess, bits, self._size)

    def window_widths(self, weight: arb, bits: int) -> tuple[arb, arb]:
        """Some deviations of the tilted law, and how much of that a window may span across 0."""
        anchor, shift = self.crossing(weight, bits)
        with precision(64 + self._size):
            width = (_DEVIATIONS_A_WINDOW * self._slopes_from(anchor)(shift)[1].sqrt()).mid()
            for share in (1, 2, 4, 8, 16):
                if self._fall(shift + anchor, 2 * _LONGEST_PHASE * share / width) > bits * LN2:
                    return width, width / share
        return width, arb(0)

    def _fall(self, c: arb, height: arb) -> arb:
        """At least how many nats the integrand loses, straight up from c."""
        fall = self._terms.variance * height**2 / 2
        if self._doubles:
            import numpy as np

            a, rates, _ = self._doubles
            ratios = min(float(height), 1e60) / np.maximum(np.abs(rates + float(c)), 1e-60)
            fall += float(a.dot(np.log1p(ratios**2))) / 2
        return fall

    def _slopes_from(self, anchor: fmpq) -> Callable[[arb], tuple[arb, arb]]:
        terms = self._terms
        drift, normal = arb(self._x) + arb(terms.variance * anchor), arb(terms.variance)
        start = arb(anchor)
        balls: list[tuple[arb, arb, arb | None]] = []
        if self._doubles:
            offsets = self._doubles.distances + float(start)

        def of_terms(t: arb) -> tuple[arb, arb]:
            step = float(t) if self._doubles else 0.0
            if self._doubles and is_moderate(abs(step)) and abs(t) * 2**32 > abs(start):
                a, _, k = self._doubles
                z = 1 / (offsets + step)
                share = a * z if k is None else (a + k * z) * z
                bend = share.dot(z) if k is None else ((a + 2 * k * z) * z).dot(z)
                return arb(float(share.sum())), arb(float(bend))
            if not balls:
                triples = zip(terms.shapes.exact, terms.rates, terms.noncentralities, strict=True)
                balls.extend(
                    (arb(a), arb(anchor + _exact(rate)), None if n is None else arb(n * rate))
                    for a, rate, n in triples
                )
            return _derivatives(balls, t)

        def slopes(t: arb) -> tuple[arb, arb]:
            share, second = of_terms(t)
            if self._poles:
                z = 1 / (start + t)
                share, second = share + self._poles * z, second + self._poles * z * z
            return drift + normal * t - share, normal + second

        return slopes


def _derivatives(terms: list[tuple[arb, arb, arb | None]], t: arb) -> tuple[arb, arb]:
    """The terms' shares of -(log F)' and of (log F)''."""
    first, second = arb(0), arb(0)
    for a, offset, k in terms:
        z = 1 / (offset + t)
        if k is None:
            share = a * z
            first, second = first + share, second + share * z
        else:
            extra = k * z
            first, second = first + (a + extra) * z, second + (a + 2 * extra) * z * z
    return first, second


def _exact(value: Real) -> fmpq:
    """A plan is made for the midpoints of the parameters."""
    return value if isinstance(value, fmpq) else value.mid().fmpq()
