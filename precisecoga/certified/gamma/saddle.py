"""The shape of the inversion integrand, in doubles. It guides plans, and proves nothing.

The integrand is exp(phase(s)), where phase(s) = s - sum shape_i log(s + offset_i) and the
smallest offset is 0.
"""

import math

_FAR = 1e150  # its square is still a double
_NEAREST = 0.01  # a tiny shape would otherwise move the saddle onto its branch point


class Saddle:
    def __init__(self, shapes: list[float], offsets: list[float]) -> None:
        self._poles = [(a, min(offset, _FAR)) for a, offset in zip(shapes, offsets, strict=True)]
        self.position, self._curvature = self._locate()

    @property
    def deviation(self) -> float:
        """Of the law tilted to x, as a share of x."""
        return math.sqrt(max(self._curvature, 1e-20))

    def stretched(self, factor: float) -> "Saddle":
        """That of factor * x."""
        return Saddle([a for a, _ in self._poles], [offset * factor for _, offset in self._poles])

    def slack(self, s: float) -> float:
        """The slope of the phase, which is positive to the right of the saddle."""
        return 1 - sum([a / (s + offset) for a, offset in self._poles])

    def rise(self, s: float) -> float:
        """phase(s) - phase(saddle) for real s."""
        step, start = min(s, _FAR) - self.position, self.position
        return step - sum([a * math.log1p(step / (start + offset)) for a, offset in self._poles])

    def fall(self, center: float, w: complex) -> float:
        """Re(phase(center) - phase(center + w))."""
        twice_real, square = 2 * w.real, abs(w) ** 2
        growth = [
            a * math.log1p((twice_real + square / (center + offset)) / (center + offset))
            for a, offset in self._poles
        ]
        return sum(growth) / 2 - w.real

    def span(self, height: float) -> float:
        """How far right of the saddle the phase has risen by about `height`."""
        span = max(height, math.sqrt(height / max(self._curvature, 1e-30)))
        span = min(span, 1e3 * (height + self.position))
        # span * slack grows as a power between 1 and 2, so this iteration contracts.
        for _ in range(40):
            shortfall = height / max(span * self.slack(self.position + span), height / 1e3)
            span *= shortfall ** (2 / 3)
            if 0.8 < shortfall < 1.25:
                break
        return span

    def cancellation(self, unit: float) -> float:
        """Nats by which tiny shapes make the integral smaller than its integrand.

        Without singularities within a few units, the integrand is nearly entire and integrates
        to nearly nothing.
        """
        near = sum([a for a, offset in self._poles if offset <= self.position + 3 * unit])
        return -math.log(min(near, 1.0))

    def tail_nats(self, origin: float) -> float:
        """A generous -log sf, from Chernoff's bound; `origin` is x / (largest scale)."""
        chernoff = self.rise(origin) if origin > self.position else 0.0
        prefactor = math.log(8 + min(origin, _FAR))
        return max(chernoff, 0.0) + prefactor + self.cancellation(1.0)

    def _locate(self) -> tuple[float, float]:
        # 1 / sum(...) is concave and rising, so Newton's method climbs to its root from the left.
        s = max(_NEAREST, max(a - offset for a, offset in self._poles))
        for _ in range(200):
            pole_sum = 1 - self.slack(s)
            curvature = sum([a / (s + offset) ** 2 for a, offset in self._poles])
            if pole_sum <= 1:
                break
            step = pole_sum * (pole_sum - 1) / curvature
            s += step
            if step < 1e-3 * s and step * step * curvature < 1e-4:
                break
        return s, curvature
