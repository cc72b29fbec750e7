"""The chi-squares of a nearly diagonal form, with bounds that make their values the form's own.

The true integrand is theirs times a factor near 1. docs/proofs.md has the bound on that factor.
"""

from typing import NamedTuple

from flint import acb, arb, fmpq

from precisecoga.basics.functions import Kind
from precisecoga.certified.arbs import Exact, plus_or_minus, precision, total
from precisecoga.certified.chi_square.integrand import ChiSquareIntegrand
from precisecoga.certified.chi_square.law import ChiSquareLaw
from precisecoga.certified.chi_square.terms import Real, SignedTerms
from precisecoga.certified.inversion.integrand import MAX_LEAN, Survey
from precisecoga.certified.inversion.shapes import Shapes
from precisecoga.certified.matrices.basis.products import NearDiagonal
from precisecoga.certified.matrices.slices import TooRough
from precisecoga.errors import CannotAnswer
from precisecoga.system.threads import cached

_HALF = fmpq(1, 2)
_TOO_FAR = "this value turns on digits of the weights that lie past those that were proved"


class Misfit(NamedTuple):
    """How far a form is from some chi-squares. Each number is an upper bound."""

    # Its coupling counts the errors on the diagonal too.
    diagonal: NearDiagonal
    # The sum of those errors.
    trace: arb
    # The squared length of the linear term, and the sum of the errors in its squared entries.
    linear: arb
    linear_error: arb
    # With a linear term: balls for minus the true weights and for the weights, each falling.
    sizes: tuple[list[arb], list[arb]] = ([], [])

    def reflected(self) -> "Misfit":
        return self._replace(sizes=(self.sizes[1], self.sizes[0]))

    def log_factor(self, size: arb, clearance: arb) -> arb:
        """A bound on |log(true / approximate)| where |s| <= size and |1 + 2sw| >= clearance."""
        defect = self.diagonal.defect
        share = (defect + 2 * size * self.diagonal.coupling) / clearance
        if not (clearance > 0 and share < 1):
            return arb.nan()
        determinant = 2 * size * self.trace / clearance + share * share / (2 * (1 - share))
        gram = defect * defect / (2 * (1 - defect))
        exponent = size * size * (self.linear * share / (1 - share) + self.linear_error) / clearance
        return (determinant + gram + exponent) / 2

    def recovery(self, s: acb) -> arb:
        """A bound on how far the linear term can raise log |F| straight up from s."""
        if self.linear.is_zero():
            return arb(0)
        largest = arb(0)
        for weight in self.sizes[bool(s.real < 0)]:
            if 1 - 2 * abs(s.real) * weight.upper() >= 0:
                break  # the path has not passed the singularity of this weight, nor of a smaller
            least = weight.lower().max(1 / (2 * abs(s.real).upper()))
            distance = (1 - 2 * abs(s.real) * weight).abs_lower().max(2 * least * s.imag)
            largest = largest.max((1 / (8 * least * least * distance)).upper())
        return self.linear / (1 - self.diagonal.defect) * largest


class NearTerms(NamedTuple):
    terms: SignedTerms
    loc: fmpq
    misfit: Misfit


def near_terms(diagonal: NearDiagonal, squares: list[arb], center: fmpq, working: int) -> NearTerms:
    """Exact terms near the diagonal's. `squares` are those of the linear term; none if central."""
    weights, variance, errors = diagonal.weights, fmpq(0), []
    sides: tuple[list[tuple[fmpq, fmpq]], ...] = ([], [])
    with precision(working):
        largest = max(abs(weight.mid()) for weight in weights)
        negligible = largest * arb((1, -((1 if squares else 2) * diagonal.bits + 12)))
        for k, weight in enumerate(weights):
            square = squares[k].mid().max(arb(0)).mid().fmpq() if squares else fmpq(0)
            if abs(weight.mid()) <= negligible:
                errors.append(abs(weight))
                variance += square
                continue
            rate = (1 / (2 * weight.mid())).mid().fmpq()
            errors.append(abs(weight - 1 / (2 * rate)))
            sides[rate < 0].append((rate, square))
            center -= square * rate / 2
        trace, rising = total(errors), diagonal.true_weights() if squares else []
        misfit = Misfit(
            diagonal._replace(coupling=diagonal.coupling + trace),
            trace,
            total(squares),
            total([abs(square - square.mid().max(arb(0)).mid()) for square in squares]),
            ([-weight for weight in rising], rising[::-1]),
        )
    pairs = sorted(sides[0]) + sorted(sides[1], reverse=True)
    rates: list[Real] = [rate for rate, _ in pairs]
    halves: list[Real | None] = [square * rate**2 / 2 or None for rate, square in pairs]
    terms = SignedTerms(Shapes([_HALF] * len(pairs)), rates, halves, len(sides[0]), variance)
    return NearTerms(terms, center, misfit)


class NearChiSquares(ChiSquareLaw):
    """Its enclosures hold the values of the form, at points measured from the terms' loc."""

    def __init__(self, terms: SignedTerms, misfit: Misfit) -> None:
        super().__init__(lambda _: terms)
        self._misfit = misfit

    @cached
    def reflected(self) -> ChiSquareLaw:
        return NearChiSquares(self.terms.reflected(), self._misfit.reflected())

    def at(self, kind: Kind, x: Exact, bits: int, lean: float = MAX_LEAN) -> arb:
        self._check_inside(x)
        try:
            return super().at(kind, x, bits, lean)
        except CannotAnswer:
            if self._misfit.linear.is_zero():
                raise
        # Leaning past many small weights can cost more on the ray than it gains.
        return super().at(kind, x, bits, 0)

    def window_width(self, kind: Kind, x: Exact, bits: int) -> arb:
        try:
            self._check_inside(x)
        except TooRough:
            return arb(0)
        return super().window_width(kind, x, bits)

    def _check_inside(self, x: Exact) -> None:
        """The ends of the terms' support need not be the form's."""
        terms = self.terms
        is_inside = (x > 0 and terms.left) or (x < 0 and terms.left < len(terms.rates))
        if not (is_inside or self._is_two_sided):
            raise TooRough("the point may be at an end of the support, or beyond it")

    def _about(
        self, terms: SignedTerms, poles: int, x: Exact, anchor: fmpq, shift: arb, spread: arb
    ) -> ChiSquareIntegrand:
        integrand = NearIntegrand(terms, poles, x, anchor, shift, spread)
        integrand.fit(self._misfit)
        return integrand


class NearIntegrand(ChiSquareIntegrand):
    most_steps = 200

    def fit(self, misfit: Misfit) -> None:
        self._misfit, self._is_central = misfit, misfit.linear.is_zero()
        if not self.log_factor(acb(0), arb(0), arb(0)).is_finite():
            raise TooRough(_TOO_FAR)

    def log_factor(self, w: acb, radius: arb, closeness: arb) -> arb:
        s, rates, left = w + self.crossing, self._terms.rates, self._terms.left
        clearance = arb(1)
        for k in {0, left} - {len(rates)}:  # the largest weight of each sign
            clearance = clearance.min(((w.real + self._factors.distances[k]) / rates[k]).lower())
        if s.imag > 0:
            clearance = clearance.max((s.imag / abs(s)).lower())
        return self._misfit.log_factor(abs(s) + radius, clearance * (1 - radius * closeness))

    def endless(self) -> CannotAnswer:
        return TooRough(f"the contour integral has not converged after {self.most_steps} steps")

    def can_expand(self, vertex: acb) -> bool:
        return False

    def rest_bound(self, vertex: acb, survey: Survey) -> arb:
        """A bound on the true |F| along the ray, times a length."""
        factor = self.log_factor(vertex, arb(0), arb(0))
        if not factor.is_finite():
            raise TooRough(_TOO_FAR)
        lengths, x = [], self._x + plus_or_minus(self.spread)
        if self._is_central and not x.contains(0):
            lengths.append((3 + 1.5 * len(self._misfit.diagonal.weights)) / x.abs_lower())
        power, distance = self._nearest_power
        if power > 1:
            lengths.append((abs(vertex) + distance) * power / (power - 1))
        factor += self._misfit.recovery(vertex + self.crossing)
        return (survey.log_size + factor).exp() * min(lengths, key=arb.mid, default=arb.nan())

    @cached
    def _nearest_power(self) -> tuple[arb, arb]:
        """From the pole and the largest weights that are surely not 0."""
        rates, left, c = self._terms.rates, self._terms.left, self.crossing
        power, distance = arb(len(self._pole)), abs(c) * len(self._pole)
        for rate in sorted(
            rates[:left][:5] + rates[left:][:5], key=lambda rate: abs(arb(rate).mid())
        ):
            weight = self._misfit.diagonal.true_weight(1 / (2 * arb(rate)))
            if power > 2 or weight.contains(0):
                break
            power, distance = power + _HALF, distance.max(abs(c + 1 / (2 * weight)))
        return power, distance
