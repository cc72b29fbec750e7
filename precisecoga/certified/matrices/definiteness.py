"""Whether a symmetric matrix is semidefinite. Every answer is proved, by the cheapest way."""

from flint import fmpq, fmpq_poly

from precisecoga.certified.arbs import precision
from precisecoga.certified.matrices import costs
from precisecoga.certified.matrices.algebra import rank
from precisecoga.certified.matrices.basis.pencil import Operator, Pencil
from precisecoga.certified.matrices.basis.products import Diagonalization
from precisecoga.certified.matrices.exact.roots import count_above
from precisecoga.certified.matrices.least_eigenvalue import LeastEigenvalue
from precisecoga.certified.matrices.low_rank import low_rank
from precisecoga.certified.matrices.slices import TooRough
from precisecoga.certified.matrices.square import Square, diagonal_square
from precisecoga.system.threads import cached

_MOST_BITS = 200


def is_semidefinite(matrix: Square) -> bool:
    return Definiteness(matrix).sign() >= 0


class Definiteness:
    """Of M + t D, where D has the largest power of two within each entry of M's diagonal.

    Powers of two keep the entries short, and t free of units.
    """

    def __init__(self, matrix: Square) -> None:
        order = matrix.order
        self.sizes = list(map(_power_of_two_within, matrix.diagonal))
        live = [k for k, size in enumerate(self.sizes) if size]
        self._has_zero_row = len(live) < order
        dead = (k for k, size in enumerate(self.sizes) if not size)
        if matrix.is_diagonal:
            self._is_hopeless = min(matrix.diagonal, default=0) < 0
        else:
            self._is_hopeless = any(matrix.entry(k, j) for k in dead for j in range(order))
        if self._has_zero_row and not self._is_hopeless:
            matrix = matrix.principal(live)
        self._matrix, self._sizes = matrix, [self.sizes[k] for k in live]
        self._signs: dict[fmpq, int] = {}

    def sign(self, t: fmpq | None = None) -> int:
        """1 if definite, -1 if not semidefinite, and 0 if semidefinite and perhaps singular."""
        if self._is_hopeless:
            return -1
        t = t or fmpq(0)
        if t not in self._signs:
            self._signs[t] = self._sign(t)
        return min(self._signs[t], 0) if self._has_zero_row else self._signs[t]

    def _sign(self, t: fmpq) -> int:
        if self._matrix.is_diagonal:
            return 1
        if not self._is_quick:
            if not t and (sign := self._by_its_few_directions()) is not None:
                return sign
            with precision(128):
                least = self._least.rough + t
                least = self._least.sharp + t if least.contains(0) else least
            if not least.contains(0):
                return 1 if least > 0 else -1
        if self._is_dominant:
            return 0
        if not self._is_quick and (sign := self._by_diagonalizing(t)) is not None:
            return sign
        return -1 if count_above(self._negated, t) else int(self._negated(t) != 0)

    @cached
    def _is_quick(self) -> bool:
        return not costs.is_large([self._matrix])

    @cached
    def _is_dominant(self) -> bool:
        """By Gershgorin's discs."""
        rows = zip(self._matrix.diagonal, self._matrix.absolute_row_sums(), strict=True)
        return all(2 * entry >= row_sum for entry, row_sum in rows)

    def _by_its_few_directions(self) -> int | None:
        """Their span is invariant, and every other eigenvalue is the multiple."""
        if (found := low_rank(self._matrix)) is None:
            return None
        inner = found.columns.transpose() * self._matrix.times(found.columns)
        return min(Definiteness(Square(inner)).sign(), (found.multiple > 0) - (found.multiple < 0))

    @cached
    def _negated(self) -> fmpq_poly:
        """Its roots are minus the eigenvalues of M / D."""
        costs.check_work("a test for negative eigenvalues", [self._matrix])
        return (-self._inverse_sizes.exact * self._matrix.exact).charpoly()

    @cached
    def _inverse_sizes(self) -> Square:
        return diagonal_square([1 / size for size in self._sizes])

    @cached
    def _least(self) -> LeastEigenvalue:
        return LeastEigenvalue(self._matrix, self._sizes)

    @cached
    def _diagonalization(self) -> Diagonalization:
        form, spread = Operator(self._matrix), Operator(self._inverse_sizes)
        return Diagonalization(Pencil(form, spread, len(self._sizes)).balanced(), power=1)

    def _by_diagonalizing(self, t: fmpq) -> int | None:
        zero, nullity = fmpq(0), None
        try:
            while True:
                diagonal = self._diagonalization.basis.at(zero)
                with precision(_MOST_BITS + 64):
                    weights = [weight + t for weight in diagonal.true_weights()]
                unsure = sum(not weight > 0 for weight in weights)
                if not unsure or weights[0] < 0:
                    return -1 if unsure else 1
                if nullity is None:
                    raised = self._matrix.plus_diagonal([size * t for size in self._sizes])
                    nullity = len(weights) - rank(raised.exact)
                if unsure == nullity:
                    return 0
                if diagonal.bits >= min(_MOST_BITS, self._diagonalization.reach(zero)):
                    return None
                self._diagonalization.improve(zero, diagonal.bits + 40)
        except TooRough:
            return None


def _power_of_two_within(value: fmpq) -> fmpq:
    """The largest that is not above a positive value, and else 0."""
    if value <= 0:
        return fmpq(0)
    power = fmpq(2) ** (value.p.bit_length() - value.q.bit_length())
    return power if power <= value else power / 2
