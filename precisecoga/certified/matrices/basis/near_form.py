"""A large form's values from a nearly diagonal basis, which is improved until they are narrow."""

from typing import NamedTuple

from flint import arb, fmpq, fmpq_mat

from precisecoga.basics import limits
from precisecoga.basics.exact import BITS_PER_DIGIT
from precisecoga.basics.functions import Kind
from precisecoga.certified.arbs import precision
from precisecoga.certified.chi_square.law import ChiSquareLaw
from precisecoga.certified.chi_square.quantile import ChiSquareQuantiles
from precisecoga.certified.law import Attempt, Enclosure, enclosed
from precisecoga.certified.matrices.basis.near_terms import NearChiSquares, near_terms
from precisecoga.certified.matrices.basis.products import Basis, Diagonalization, NearDiagonal
from precisecoga.certified.matrices.slices import TooRough
from precisecoga.certified.probability import Probability
from precisecoga.errors import CannotAnswer

# Callers ask for 16 bits beyond the last digit. A better basis is dear, so fewer will do.
_SPARED_BITS = 12
# A question that gets no ball at all is pursued until the basis has this many bits.
_SIGN_BITS = 110


class _Stage(NamedTuple):
    """What one basis gives."""

    basis: Basis
    diagonal: NearDiagonal
    squares: list[arb]
    loc: fmpq
    proven: NearChiSquares
    # The same terms without the bounds, for guesses.
    plain: ChiSquareLaw


class NearForm:
    """center + gradient'Y + Y'(form - r * slope)Y, for the centred vector Y of a pencil."""

    def __init__(
        self, diagonalization: Diagonalization, r: fmpq, gradient: fmpq_mat | None, center: fmpq
    ) -> None:
        self._diagonalization, self._r = diagonalization, r
        self.gradient, self.center = gradient, center
        self._latest: _Stage | None = None

    def true_weights(self) -> list[arb]:
        return self._diagonalization.basis.at(self._r).true_weights()

    def past_the_vertex(self, side: int) -> fmpq | None:
        """With a linear term and weights that all point away from that side: a point outside."""
        stage = self._stage()
        with precision(stage.basis.working):
            reach = stage.diagonal.vertex_distance(stage.squares, side)
            return self.center + side * reach.upper().fmpq() if reach > 0 else None

    def sharpen_signs(self) -> bool:
        """Improve the basis, unless that has been tried for long enough."""
        return self._improve(_SIGN_BITS)

    def smaller_tail(self, x: fmpq) -> Kind:
        stage = self._stage()
        return stage.plain.smaller_tail(x - stage.loc)

    def far_point(self, kind: Kind) -> fmpq:
        """A million deviations out, in that tail."""
        stage = self._stage()
        mean, variance = stage.plain.moments
        with precision(53):
            distance = (variance.sqrt() * 2**20).mid().fmpq()
        return stage.loc + mean.fmpq() + (distance if kind is Kind.UPPER else -distance)

    def enclose(self, kind: Kind, points: list[fmpq], bits: int, method: str) -> list[Attempt]:
        self._prepare(bits)
        attempts: dict[int, Attempt] = {}
        pending = list(range(len(points)))
        while pending:
            stage, wanted = self._stage(), {}
            asked = self._useful(bits, stage)
            found = stage.proven.enclose(kind, [points[k] - stage.loc for k in pending], asked, "")
            for k, attempt in zip(pending, found, strict=True):
                attempts[k] = attempt
                if needed := self._needed(stage, kind, points[k], attempt, bits):
                    attempts[k] = self._refusal(stage, attempt)
                    if needed <= self._diagonalization.reach(self._r):
                        wanted[k] = needed
            pending = list(wanted) if wanted and self._improve(max(wanted.values())) else []
        return [attempts[k] for k in range(len(points))]

    def at(self, kind: Kind, x: fmpq, bits: int) -> arb:
        return enclosed(self.enclose(kind, [x], bits, "")[0]).ball

    def quantile(self, lower: Probability, bits: int) -> Enclosure:
        """That of the approximate terms, between two points whose true tails prove it."""
        kind, level = lower.smaller_tail()
        self._prepare(bits)
        extra = 0
        while extra < 2 * _SIGN_BITS:
            stage = self._stage()
            cancelled = stage.plain.weight_bits // 2 if stage.loc else 0
            asked = self._useful(bits + extra, stage) + cancelled
            x = stage.loc + ChiSquareQuantiles(stage.plain)(lower, asked).ball.mid().fmpq()
            margin = abs(x) / 2 ** (bits - 8)
            ends = [x - margin, x + margin]
            tails = [enclosed(a).ball for a in self.enclose(kind, ends, bits + extra, "")]
            smaller, larger = tails if kind is Kind.LOWER else tails[::-1]
            with precision(bits + extra + 64):
                if smaller < level.ball() < larger:
                    return Enclosure(arb(ends[0]).union(arb(ends[1])), "contour")
            if self._stage() is stage:
                extra = 2 * extra + 16
        raise TooRough("this quantile is too near 0 for its digits to be proved")

    def _stage(self) -> _Stage:
        basis, latest = self._diagonalization.basis, self._latest
        if latest is None or latest.basis is not basis:
            diagonal = basis.at(self._r)
            squares = [] if self.gradient is None else basis.squared_slopes(self.gradient)
            terms, loc, misfit = near_terms(diagonal, squares, self.center, basis.working)
            if not terms.rates:
                raise TooRough("no weight of the form can be told from 0")
            proven, plain = NearChiSquares(terms, misfit), ChiSquareLaw(lambda _: terms)
            self._latest = latest = _Stage(basis, diagonal, squares, loc, proven, plain)
        return latest

    def _prepare(self, bits: int) -> None:
        """Spare the values of a basis that is plainly too rough."""
        needed = (bits - _SPARED_BITS) // self._diagonalization.power
        while self._improve(needed, aim=needed + _SPARED_BITS):
            pass

    def _improve(self, needed: int, aim: int = 0) -> bool:
        """One step, if the basis has fewer bits than are needed and can get them."""
        have = self._diagonalization.basis.at(self._r).bits
        if not have < needed <= self._diagonalization.reach(self._r):
            return False
        self._diagonalization.improve(self._r, max(needed, aim), needed)
        return True

    @property
    def _last_try(self) -> int:
        """A mean or a linear term costs twice the bits, if the work limit has room for them."""
        twice = 2 * _SIGN_BITS // self._diagonalization.power
        return twice if twice <= self._diagonalization.reach(self._r) else _SIGN_BITS

    def _useful(self, bits: int, stage: _Stage) -> int:
        return min(bits, self._diagonalization.power * max(stage.diagonal.bits, 0) + 40)

    def _needed(self, stage: _Stage, kind: Kind, x: fmpq, attempt: Attempt, bits: int) -> int:
        """The bits that the basis needs for this value; 0 if it is not to blame."""
        if isinstance(attempt, CannotAnswer):
            return self._last_try if isinstance(attempt, TooRough) else 0
        accuracy = attempt.ball.rel_accuracy_bits()
        if accuracy >= bits - _SPARED_BITS:
            return 0
        if self._useful(bits, stage) == bits:
            plain = stage.plain.at(kind, x - stage.loc, bits).rel_accuracy_bits()
            if plain < bits - _SPARED_BITS and plain <= accuracy + 2:
                return 0
        if accuracy < 2:
            return self._last_try
        missing = bits - _SPARED_BITS - accuracy
        return stage.diagonal.bits + missing // self._diagonalization.power + 1

    def _refusal(self, stage: _Stage, attempt: Attempt) -> CannotAnswer:
        if isinstance(attempt, CannotAnswer):
            return attempt
        if (accuracy := attempt.ball.rel_accuracy_bits()) < 2:
            return TooRough("the value cannot be told from 0")
        more = max(self._diagonalization.reach(self._r) - stage.diagonal.bits, 0)
        digits = int((accuracy + self._diagonalization.power * more - 8) / BITS_PER_DIGIT)
        return TooRough(
            f"at this order, about {max(digits, 0)} digits of this value can be proved within the "
            f"work limit of about {limits.MAX_SECONDS} s; ask for no more than that, and not "
            "for a value that is on a rounding boundary"
        )
