"""The terms of a gamma sum, as its series and its hyperbola see them."""

from flint import arb, fmpq

from precisecoga.certified.arbs import Exact, precision, rational, size_in_bits, total
from precisecoga.certified.gamma.saddle import Saddle
from precisecoga.certified.inversion.shapes import Shapes
from precisecoga.parameters import Terms
from precisecoga.system.threads import cached

# The hyperbola is placed with doubles, which resolve a saddle point up to this.
LARGEST_PLANNED_SHAPE = 1e15


class GammaTerms:
    """Exact shapes and rates, in rising order of rate, and the rough figures that plans need."""

    def __init__(self, terms: Terms) -> None:
        self.shapes = [rational(shape) for shape in reversed(terms.shapes)]
        self.rates = [fmpq(b.denominator, b.numerator) for b in reversed(terms.scales)]
        self.grouped_shapes = Shapes(self.shapes)
        self.total_shape = self.grouped_shapes.total
        self.gaps = [rate - self.rates[0] for rate in self.rates]
        with precision(53):
            self.rough_shapes = list(map(float, map(arb, self.shapes)))
            self._rough_gaps = list(map(arb, self.gaps))
            # q_i = 1 - (smallest scale) / scale_i
            fastest, rough = self.rates[-1], arb(self.rates[-1])
            self.rough_ratios = [float(arb(fastest - rate) / rough) for rate in self.rates]
        self.rough_total = sum(self.rough_shapes)
        self.is_within_doubles = max(self.rough_shapes, default=0) <= LARGEST_PLANNED_SHAPE
        self.rough_drift = sum(map(float.__mul__, self.rough_shapes, self.rough_ratios))

    def cumulant_sum(self, order: int, first: int = 0) -> arb:
        """sum shape * scale**order from the term `first` on: the mean, then the variance."""
        terms = zip(self.shapes[first:], self.rates[first:], strict=True)
        return total([a / arb(r) ** order for a, r in terms])

    def log_front(self) -> arb:
        """log prod rate**shape at the working precision."""
        return total([a * arb(r).log() for a, r in zip(self.shapes, self.rates, strict=True)])

    @cached
    def rough_mean(self) -> arb:
        with precision(80):
            return self.cumulant_sum(1).mid()

    def times_rate(self, x: Exact, index: int) -> float:
        with precision(53):
            return float(arb(x) * self.rates[index])

    def saddle(self, x: Exact, *, poles_at_zero: int = 0) -> Saddle:
        """The saddle point of the density's integrand or, with poles, of its integrals'."""
        with precision(53):
            point = arb(x)
            offsets = [float(point * gap) for gap in self._rough_gaps]
        if not poles_at_zero:
            return Saddle(self.rough_shapes, offsets)
        first = self.times_rate(x, 0)
        return Saddle(
            [float(poles_at_zero), *self.rough_shapes], [0.0, *(first + gap for gap in offsets)]
        )

    def exponent_bits(self, x: Exact) -> int:
        """Bits before the point in sum shape * log(x * rate), which exp() turns into error."""
        with precision(53):
            spread = max(abs(size_in_bits(arb(x) * self.rates[end])) for end in (0, -1))
        return ((spread + 64) * int(self.rough_total + 1)).bit_length()
