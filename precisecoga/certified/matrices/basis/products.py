"""Any basis V makes a form nearly diagonal, and products in balls show how nearly.

With Y = spread V, these are G = V'Y and T = Y' form Y. docs/proofs.md has what follows from them.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import reduce
from operator import add, mul
from typing import Any, NamedTuple, cast

from flint import arb, arb_mat, fmpq, fmpq_mat

from precisecoga.basics import limits
from precisecoga.certified.arbs import plus_or_minus, precision, size_in_bits, total
from precisecoga.certified.matrices import spot_check
from precisecoga.certified.matrices.basis import guessed_vectors
from precisecoga.certified.matrices.basis.pencil import Pencil
from precisecoga.certified.matrices.slices import BITS, Sliced, TooRough, badly_scaled, power_of_two
from precisecoga.certified.matrices.square import sliced_rationals
from precisecoga.system.progress import counting
from precisecoga.system.threads import cached

# Products go by blocks of columns: symmetry spares nearly half, and Ctrl-C gets its turn.
_BLOCK = 250
# Bits of a basis: the first one's, what a step adds, and where doubles stop holding its errors.
_FIRST_BITS, _USUAL_GAIN, _MOST_GAIN, _MOST_BITS = 46, 34, 48, 400
_GUARD_BITS, _CHECK_BITS, _LEAST_GAIN, _MOST_STALLS = 16, 32, 4, 3
# Of a product of two slices, for each multiplication.
_SECONDS_A_STEP = 6e-11


class Congruence:
    """A symmetric product, gathered block by block: its diagonal, and a bound on the rest."""

    def __init__(self, count: int, unit: arb, keeps_rough: bool) -> None:
        """`unit` is about the size of its largest entry."""
        import numpy as np

        self.diagonal: list[arb] = []
        self.unit, self._squares = power_of_two(size_in_bits(unit)), arb(0)
        # Its upper triangle in that unit, without the diagonal.
        self._rough = np.zeros((count, count)) if keeps_rough else None
        # The check vector of all blocks so far, and what the right factor makes of each part.
        self._vector: list[int] = []
        self._applied: list[arb_mat] = []

    @property
    def rest(self) -> arb:
        """A bound on the Frobenius norm of what is off the diagonal."""
        return self._squares.sqrt().upper()

    def extend(self, left: list[Sliced], right: Sliced, bits: "_Bits") -> None:
        """By the next block of columns, left' right, as far down as the diagonal."""
        start, row = len(self.diagonal), 0
        self._vector += spot_check.check_vector(right.shape[1])
        self._applied.append(spot_check.applied(right))
        self.diagonal += left[-1].column_products(right, self.unit * power_of_two(-bits.diagonal))
        for rows in left:
            block = rows.transpose().times(right, self.unit * power_of_two(-bits.rest))
            block = block.without_diagonal() if row == start else block
            self._squares += block.norm**2 * (1 if row == start else 2)
            if self._rough is not None:
                place = slice(row, row + block.shape[0]), slice(start, len(self.diagonal))
                self._rough[place] = block.doubles(size_in_bits(self.unit) - 1)
            row += block.shape[0]

    def check(self, left: arb_mat, right: arb_mat) -> None:
        """Against what the two true factors make of the check vector."""
        spot_check.require_overlap(reduce(add, self._applied), right)
        squares = [entry * entry for entry in self._vector]
        found = total(list(map(mul, self.diagonal, squares)))
        found += plus_or_minus(self.rest * sum(squares))
        spot_check.require_overlap(found, spot_check.inner_product(left, right))

    def rough_rest(self, unit: arb) -> Any:
        import numpy as np

        upper = np.triu(cast(Any, self._rough)) * float(self.unit / unit)
        return upper + upper.T


class _Bits(NamedTuple):
    """How far below the largest weight the products are to be right."""

    diagonal: int
    rest: int
    # Whether the rest is kept in doubles, for a step of refinement.
    is_for_a_step: bool = False


class NearDiagonal(NamedTuple):
    """T and G, scaled so that G's diagonal is 1: T's diagonal, and bounds on the rest of each."""

    weights: list[arb]
    coupling: arb
    defect: arb
    # About how many bits of the largest weight are right at first order.
    bits: int

    def true_weight(self, weight: arb) -> arb:
        """By Weyl and Ostrowski. In rising order, these hold the true weights in rising order."""
        if not self.defect < 1:
            return arb.nan()
        error = (self.coupling + abs(weight) * self.defect) / (1 - self.defect)
        return weight + plus_or_minus(error)

    def vertex_distance(self, squares: list[arb], side: int) -> arb:
        """More than the form can move from its center to that side; NaN unless it is definite."""
        sizes = [-side * weight for weight in self.weights]
        least = min(map(arb.lower, sizes))
        if not (squares and least > self.coupling):
            return arb.nan()
        plain = total([square / size for square, size in zip(squares, sizes, strict=True)]) / 4
        return plain / (1 - self.coupling / least) * (1 + power_of_two(-self.bits))

    def true_weights(self) -> list[arb]:
        radii = max(weight.rad() for weight in self.weights)
        with precision(max(self.bits, 0) + 64):
            widened = self._replace(coupling=self.coupling + radii)
            return list(map(widened.true_weight, sorted(map(arb.mid, self.weights))))


class Basis:
    """`vectors` are the blocks of V. The products are made for this `r`.

    `largest` is a guess at the size of the largest weight.
    """

    def __init__(
        self, pencil: Pencil, vectors: list[Sliced], r: fmpq, largest: arb, bits: _Bits
    ) -> None:
        self._pencil, self.vectors, self.r, self._bits = pencil, vectors, r, bits
        self.working, self._images = bits.diagonal + _GUARD_BITS, []
        with precision(self.working), self._counting() as step:
            self._share = power_of_two(-bits.diagonal)
            self._reach = (pencil.spread.size * pencil.form.order).sqrt() / 8
            # What a form's product with Y adds to an error in Y.
            gain = pencil.form_size(r) * self._reach / largest
            self.gram, self._form = (self._congruence(unit) for unit in (arb(1), largest))
            for count, block in enumerate(vectors, 1):
                image = pencil.spread.times(
                    block, self._share / block.norm.max(gain).mid()
                ).packed()
                self._images.append(image)
                self.gram.extend(vectors[:count], image, bits)
                tolerance = self._share * largest / (image.norm + self._share * self._reach)
                self._form.extend(
                    self._images, pencil.form_times(r, image, tolerance.mid()).packed(), bits
                )
                step()
        with precision(self.working + _CHECK_BITS):
            combination = reduce(add, map(spot_check.applied, vectors))
            self._image = pencil.spread.times_balls(combination)
            self.gram.check(combination, self._image)
            self._form.check(self._image, pencil.form_times_balls(r, self._image))

    def at(self, r: fmpq) -> NearDiagonal:
        diagonal, coupling, grams = self._form.diagonal, self._form.rest, self.gram.diagonal
        with precision(self.working):
            if shift := r - self.r:
                pairs = zip(diagonal, self._slope.diagonal, strict=True)
                diagonal = [entry - slope * shift for entry, slope in pairs]
                coupling += self._slope.rest * abs(shift)
            least = min(map(arb.lower, grams))
            if not (least > 0 and coupling.is_finite() and all(map(arb.is_finite, grams))):
                raise badly_scaled()
            weights = [entry / gram for entry, gram in zip(diagonal, grams, strict=True)]
            coupling, defect = coupling / least, self.gram.rest / least
            largest = max(abs(weight.mid()) for weight in weights)
            share = defect + (coupling + total([w.rad() for w in weights])) / largest
            bits = -size_in_bits(share + self._share) if largest > 0 else 0
        return NearDiagonal(weights, coupling, defect, bits)

    def squared_slopes(self, gradient: fmpq_mat) -> list[arb]:
        """The squares of a linear term's coefficients, scaled as the weights are."""
        import numpy as np

        scales = self._pencil.form.scales or [0] * gradient.nrows()
        entries = [e * fmpq(2) ** k for e, k in zip(gradient.entries(), scales, strict=True)]
        with precision(self.working):
            tolerance = (arb(max(map(abs, entries))) * self._share**2).mid()
            column, slopes = sliced_rationals(fmpq_mat([entries]).transpose(), tolerance), []
            for image in self._images:
                repeated = [np.broadcast_to(part, image.shape) for part in column.slices]
                # Each column of this has the error, and a radius is for one column.
                wide = Sliced(image.shape, repeated, column.exponent, column.error)
                slopes += image.column_products(wide, arb(0))
            return [s * s / gram for s, gram in zip(slopes, self.gram.diagonal, strict=True)]

    def improved(self, r: fmpq, aim: int, bits: _Bits) -> "Basis":
        """Aiming at a basis of that many bits. The new one makes its products to `bits`."""
        import numpy as np

        with precision(max(self.working, aim + _GUARD_BITS)):
            largest = self._largest(r)
            source = self
            if not (self._bits.is_for_a_step and self._bits.rest >= aim and r == self.r):
                needed = _Bits(aim + 8, aim, True)
                source = Basis(self._pencil, self.vectors, r, largest, needed)
            defect, coupling = source.gram.rough_rest(arb(1)), source._form.rough_rest(largest)
            np.fill_diagonal(defect, [float(gram - 1) for gram in source.gram.diagonal])
            weights = [weight / largest for weight in source.at(r).weights]
            del source
            with floating_point():
                change = guessed_vectors.correction(defect, coupling, weights, aim)
            del defect, coupling
            tolerance = (power_of_two(-aim) / self._pencil.spread.size.sqrt()).mid()
            vectors = _recombined(self.vectors, change, tolerance)
        return Basis(self._pencil, vectors, r, largest, bits)

    def _largest(self, r: fmpq) -> arb:
        found = self.at(r)
        return (max(abs(weight.mid()) for weight in found.weights) + found.coupling).mid()

    @cached
    def _slope(self) -> Congruence:
        slope, spread = self._pencil.slope, self._pencil.spread
        assert slope is not None
        if slope.is_identity and spread.is_projection:
            return self.gram  # Y'Y = V'Y for a projection
        with precision(self.working), self._counting() as step:
            unit = (slope.size * spread.size / self._pencil.form.order).mid()
            found = self._congruence(unit)
            for count, image in enumerate(self._images, 1):
                tolerance = self._share * unit / (image.norm + self._share * self._reach)
                found.extend(self._images[:count], slope.times(image, tolerance.mid()), self._bits)
                step()
        with precision(self.working + _CHECK_BITS):
            found.check(self._image, slope.times_balls(self._image))
        return found

    def _congruence(self, unit: arb) -> Congruence:
        return Congruence(self._pencil.rank, unit, self._bits.is_for_a_step)

    def _counting(self) -> Any:
        label = f"products of order {self._pencil.form.order:,} to {self._bits.diagonal} bits"
        return counting(label, len(self.vectors))


class Diagonalization:
    """The best basis so far. An error of 2**-bits in it costs 2**(-power * bits) in a value."""

    def __init__(self, pencil: Pencil, power: int, r: fmpq | None = None) -> None:
        self._pencil, self.power, self._stalls = pencil, power, 0
        if not pencil.rank:
            raise TooRough("the normal vector is a constant")
        r = r or fmpq(0)
        with precision(64), floating_point():
            guess = guessed_vectors.first_vectors(pencil, r)
            blocks = [
                Sliced.of_doubles(guess.vectors[:, k : k + _BLOCK], arb(0), guess.exponent).mid()
                for k in range(0, pencil.rank, _BLOCK)
            ]
        largest = guess.largest
        del guess
        self.basis = Basis(pencil, blocks, r, largest, self._bits(_FIRST_BITS, False))

    def reach(self, r: fmpq) -> int:
        """The bits to which the work limit lets the basis be improved."""
        if self._stalls >= _MOST_STALLS:
            return self.basis.at(r).bits
        bits, seconds = _FIRST_BITS, self._seconds(_FIRST_BITS)
        while bits < _MOST_BITS:
            seconds += 2 * self._seconds(bits + _USUAL_GAIN)
            if seconds > limits.MAX_SECONDS:
                break
            bits += _USUAL_GAIN
        return bits + (_MOST_GAIN - _USUAL_GAIN) * (bits > _FIRST_BITS)

    def improve(self, r: fmpq, wanted: int, needed: int = 0) -> None:
        """One step towards the wanted bits. Another is to follow if it cannot reach the needed."""
        before = self.basis.at(r).bits
        aim = min(max(wanted, before) + 12, max(before, 0) + _MOST_GAIN)
        # A badly conditioned spread makes the vectors long, and their products cancel.
        spare = _MOST_GAIN * self._stalls + max(0, _FIRST_BITS - max(before, 0))
        aim = max(aim, _MOST_GAIN) + spare
        better = self.basis.improved(r, aim + 4, self._bits(aim, needed > aim))
        if better.at(r).bits < before + _LEAST_GAIN:
            self._stalls += 1
        self.basis = better

    def _bits(self, aim: int, is_for_a_step: bool) -> _Bits:
        rest = aim + (_MOST_GAIN + 4 if is_for_a_step else 0)
        return _Bits(max(self.power * aim + _GUARD_BITS, rest + 12), rest, is_for_a_step)

    def _seconds(self, bits: int) -> float:
        """For the products of a basis, whose matrices have about four slices."""
        pencil, slices = self._pencil, bits / BITS + 1
        dense = (not pencil.form.is_projection) + (not pencil.spread.is_projection)
        products = dense * 4 * slices + slices * (slices + 1) / 2
        return float(_SECONDS_A_STEP * products * pencil.form.order**3)


def _recombined(blocks: list[Sliced], change: Sliced, tolerance: arb) -> list[Sliced]:
    """The blocks of V Q."""
    rows, found = change.transpose().columns(_BLOCK), []
    parts = [row.transpose().columns(_BLOCK) for row in rows]
    with counting(f"new vectors of order {blocks[0].shape[0]:,}", len(blocks)) as step:
        for k in range(len(blocks)):
            terms = (b.times(part[k], tolerance) for b, part in zip(blocks, parts, strict=True))
            found.append(reduce(Sliced.plus, terms).packed().shortened(tolerance).mid())
            step()
    return found


@contextmanager
def floating_point() -> Iterator[None]:
    """For guesses. One that overflows fails here, or gives balls that are not finite."""
    import numpy as np

    try:
        with np.errstate(all="ignore"):
            yield
    except np.linalg.LinAlgError:
        raise badly_scaled() from None
