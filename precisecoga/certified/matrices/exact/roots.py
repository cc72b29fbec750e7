"""The roots of a whole polynomial that has only real ones, each proved by a change of sign."""

from bisect import bisect_left, bisect_right
from itertools import pairwise

from flint import arb, arb_poly, fmpq, fmpq_poly, fmpz_poly

from precisecoga.certified.arbs import precision, shortened, size_in_bits

_FIRST_SPARE_BITS = 64


def count_above(polynomial: fmpz_poly | fmpq_poly, point: fmpq) -> int:
    """With multiplicity. Descartes' rule of signs is exact where all roots are real."""
    shifted = fmpq_poly(polynomial)(fmpq_poly([point, 1])).numer()
    signs = [coefficient > 0 for coefficient in shifted.coeffs() if coefficient]
    return sum(first != second for first, second in pairwise(signs))


def between(low: fmpq, high: fmpq) -> fmpq:
    """Halfway between two numbers of one sign; in the exponent, if they are far apart."""
    if high < 0:
        return -between(-high, -low)
    first, last = (end.p.bit_length() - end.q.bit_length() for end in (low, high))
    return fmpq(2) ** ((first + last) // 2) if last - first > 3 else (low + high) / 2


def exact_balls(polynomial: fmpz_poly) -> arb_poly:
    with precision(polynomial.height_bits() + 8):
        return arb_poly(polynomial)


class Polynomial:
    """Squarefree, and without the root 0."""

    def __init__(self, exact: fmpz_poly) -> None:
        self.exact = exact
        self._balls = exact_balls(exact)
        self._derivative = exact_balls(exact.derivative())
        # What evaluation near a root has cancelled so far.
        self.spare_bits = _FIRST_SPARE_BITS

    def sign(self, x: fmpq) -> int:
        for spare in (self.spare_bits, 4 * self.spare_bits, 16 * self.spare_bits):
            with precision(x.p.bit_length() + spare):
                if not (value := self._balls(arb(x))).contains(0):
                    self.spare_bits = spare
                    return 1 if value > 0 else -1
        exact = self.exact(x)
        return (exact > 0) - (exact < 0)

    def newton_step(self, x: fmpq, bits: int) -> fmpq:
        """From x to about the root, to `bits` bits of x. It proves nothing."""
        while True:
            with precision(bits + self.spare_bits):
                point = arb(x)
                slope = self._derivative(point)
                step = self._balls(point) / slope
                if step.rad() < abs(point) * arb((1, -bits)) or step.rel_accuracy_bits() > 64:
                    return step.mid().fmpq()
            if not self.exact.derivative()(x):
                return fmpq(0)
            self.spare_bits *= 2

    def sizes_of_roots(self) -> tuple[fmpq, fmpq]:
        """Below and above them all: Cauchy's bound, on their reciprocals and on the roots."""
        heights = [c.bit_length() for c in self.exact.coeffs()]
        bottom = fmpq(1, 2) ** (max(heights) - heights[0] + 2)
        return bottom, fmpq(2) ** (max(heights) - heights[-1] + 2)

    def roots(self, guesses: list[fmpq]) -> list["Root"]:
        """In rising order. Guesses only save work."""
        bottom, top = self.sizes_of_roots()
        guesses = sorted(guesses)
        cuts = _cuts_between(guesses)
        signs = {cut: sign for cut in cuts if cut and (sign := self.sign(cut))}
        positive = count_above(self.exact, fmpq(0))
        pending = [(bottom, top, positive, 0), (-top, -bottom, self.exact.degree(), positive)]
        brackets: list[tuple[fmpq, fmpq]] = []
        points = sorted(signs)
        while pending:
            # How many roots lie above each end.
            low, high, from_low, from_high = pending.pop()
            if from_low == from_high:
                continue
            inner = points[bisect_right(points, low) : bisect_left(points, high)]
            lead = 1 if self.exact.leading_coefficient() > 0 else -1
            ends = {low: lead * (-1) ** from_low, high: lead * (-1) ** from_high}
            marked = [(x, ends.get(x) or signs[x]) for x in (low, *inner, high)]
            changes = [(a, b) for (a, first), (b, second) in pairwise(marked) if first != second]
            if len(changes) == from_low - from_high:
                brackets += changes
                continue
            cut = inner[len(inner) // 2] if inner else between(low, high)
            while not (inner or self.sign(cut)):
                cut = (cut + high) / 2
            from_cut = count_above(self.exact, cut)
            pending += [(cut, high, from_cut, from_high), (low, cut, from_low, from_cut)]
        return [Root(self, low, high, guesses) for low, high in brackets]


def _cuts_between(guesses: list[fmpq]) -> set[fmpq]:
    cuts = {(first + second) / 2 for first, second in pairwise(guesses)}
    cuts |= {2 * guess for guess in guesses[:1] + guesses[-1:]} | {g / 2 for g in guesses[:1]}
    return cuts


class Root:
    """The one root in [low, high]. The two ends have one sign, and are no roots unless equal."""

    def __init__(self, polynomial: Polynomial, low: fmpq, high: fmpq, guesses: list[fmpq]) -> None:
        self.polynomial, self.low, self.high = polynomial, low, high
        self._sign_below = polynomial.sign(low)
        inside = guesses[bisect_right(guesses, low) : bisect_left(guesses, high)]
        self._guess = inside[0] if inside else between(low, high)

    def ball(self, bits: int) -> arb:
        """With at least that many bits."""
        self._narrow(bits + 2)
        with precision(bits + 8):
            return arb(self.low).union(arb(self.high))

    def rational(self) -> fmpq | None:
        """A rational root times the leading coefficient is whole."""
        lead = self.polynomial.exact.leading_coefficient()
        with precision(64):
            size = size_in_bits(self.ball(8) * lead)
        self._narrow(max(size, 0) + 4)
        candidate = fmpq((self.low * lead + fmpq(1, 2)).floor(), lead)
        is_root = self.low <= candidate <= self.high and not self.polynomial.sign(candidate)
        return candidate if is_root else None

    def _narrow(self, bits: int) -> None:
        """Newton's method, with bisection wherever that is slow. Only signs move the ends."""
        share, x, last = fmpq(1, 2) ** bits, self._guess, self.high - self.low
        while self.high - self.low > share * min(abs(self.low), abs(self.high)):
            step, margin = self.polynomial.newton_step(x, bits + 4), abs(x) * share / 4
            better = shortened(x - step, bits + 8)
            if abs(step) < margin / 2:
                width = self.high - self.low
                self._cut_at(better - margin)
                self._cut_at(better + margin)
                if 2 * (self.high - self.low) <= width:
                    x = better if self.low <= better <= self.high else between(self.low, self.high)
                    continue
            elif self.low < better < self.high and 2 * abs(step) <= last:
                x, last = better, abs(step)
                continue
            self._cut_at(x)
            self._cut_at(between(self.low, self.high))
            x, last = between(self.low, self.high), self.high - self.low
        self._guess = x

    def _cut_at(self, x: fmpq) -> None:
        if self.low < x < self.high:
            sign = self.polynomial.sign(x)
            if sign != -self._sign_below:
                self.low = x
            if sign != self._sign_below:
                self.high = x
