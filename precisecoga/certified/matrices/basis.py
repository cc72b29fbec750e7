"""Any basis V makes a form nearly diagonal, and products in balls show how nearly.

With Y = spread V, these are G = V'Y and T = Y' form Y. docs/proofs.md has what follows from them.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import chain
from typing import Any, NamedTuple

from flint import arb, arb_mat, fmpq, fmpq_mat

from precisecoga.basics import limits
from precisecoga.basics.progress import counting
from precisecoga.basics.threads import cached
from precisecoga.certified.balls import plus_or_minus, precision, size_in_bits, total
from precisecoga.certified.matrices import rotations
from precisecoga.certified.matrices.pencil import Pencil, Product
from precisecoga.errors import CannotAnswer

# Products go by blocks of columns: symmetry spares nearly half, and Ctrl-C gets its turn.
_BLOCK = 250
# Bits of a basis: the first one's, what a step adds, and where doubles stop holding its errors.
_FIRST_BITS, _USUAL_GAIN, _MOST_GAIN, _MOST_BITS = 46, 40, 52, 400
_GUARD_BITS, _LEAST_GAIN, _MOST_STALLS = 24, 4, 3
_SECONDS_A_STEP = 3.2e-11


class TooRough(CannotAnswer):
    """The basis is not good enough for this question."""


class Congruence(NamedTuple):
    """A symmetric product. `upper` has its blocks on and above the diagonal, which is set to 0."""

    diagonal: list[arb]
    # A bound on the Frobenius norm of the rest.
    rest: arb
    upper: dict[tuple[int, int], arb_mat]

    def rough_rest(self, unit: arb) -> Any:
        import numpy as np

        rough = np.zeros((len(self.diagonal),) * 2)
        for (i, j), block in self.upper.items():
            part = np.reshape(list(map(float, (block / unit).entries())), (block.nrows(), -1))
            rough[i * _BLOCK : (i + 1) * _BLOCK, j * _BLOCK : (j + 1) * _BLOCK] = part
        rough = np.triu(rough)
        return rough + rough.T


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

    def true_weights(self) -> list[arb]:
        radii = max(weight.rad() for weight in self.weights)
        with precision(max(self.bits, 0) + 64):
            widened = self._replace(coupling=self.coupling + radii)
            return list(map(widened.true_weight, sorted(map(arb.mid, self.weights))))


class Basis:
    """`vectors` are the blocks of V. Products have `working` bits, and are made for this `r`."""

    def __init__(self, pencil: Pencil, vectors: list[arb_mat], r: fmpq, working: int) -> None:
        self._pencil, self.vectors, self.r, self.working = pencil, vectors, r, working
        count = len(vectors)
        with precision(working), self._counting(count * (count + 3)) as step:
            self._images = _each(pencil.spread.in_balls(), vectors, step)
            self.gram = _congruence(vectors, self._images, step)
            form = pencil.form_in_balls(r)
            self._form = _congruence(self._images, _each(form, self._images, step), step)

    def at(self, r: fmpq) -> NearDiagonal:
        diagonal, coupling, grams = self._form.diagonal, self._form.rest, self.gram.diagonal
        with precision(self.working):
            if shift := r - self.r:
                pairs = zip(diagonal, self._slope.diagonal, strict=True)
                diagonal = [entry - slope * shift for entry, slope in pairs]
                coupling += self._slope.rest * abs(shift)
            least = min(map(arb.lower, grams))
            if not (least > 0 and coupling.is_finite() and all(map(arb.is_finite, grams))):
                raise TooRough("the matrices are too badly scaled to be made diagonal")
            weights = [entry / gram for entry, gram in zip(diagonal, grams, strict=True)]
            coupling, defect = coupling / least, self.gram.rest / least
            largest = max(abs(weight.mid()) for weight in weights)
            share = defect + (coupling + total([w.rad() for w in weights])) / largest
            bits = -size_in_bits(share + arb((1, 8 - self.working))) if largest > 0 else 0
        return NearDiagonal(weights, coupling, defect, bits)

    def squared_slopes(self, gradient: fmpq_mat) -> list[arb]:
        """The squares of a linear term's coefficients, scaled as the weights are."""
        with precision(self.working):
            row = arb_mat(gradient.transpose())
            slopes = chain.from_iterable((row * block).entries() for block in self._images)
            return [s * s / gram for s, gram in zip(slopes, self.gram.diagonal, strict=True)]

    def improved(self, r: fmpq, bits: int, working: int) -> "Basis":
        """Aiming at that many bits."""
        import numpy as np

        weights = self.at(r).weights
        with precision(max(self.working, bits + _GUARD_BITS)):
            unit = max(abs(weight.mid()) for weight in weights)
            defect = self.gram.rough_rest(arb(1))
            np.fill_diagonal(defect, [float(gram - 1) for gram in self.gram.diagonal])
            coupling = self._form.rough_rest(unit)
            if shift := r - self.r:
                coupling -= self._slope.rough_rest(unit / shift)
            weights = [weight / unit for weight in weights]
        with precision(bits + 16), self._counting(len(self.vectors)) as step:
            blocks = _blocks(lambda: rotations.correction(defect, coupling, weights))
            vectors = [b.mid() for b in _each(_joined(self.vectors).__mul__, blocks, step)]
        return Basis(self._pencil, vectors, r, working)

    @cached
    def _slope(self) -> Congruence:
        slope, count = self._pencil.slope, len(self.vectors)
        assert slope is not None
        if slope.is_identity and self._pencil.spread.matrix is None:
            return self.gram  # Y'Y = V'Y for a projection
        with precision(self.working), self._counting(count * (count + 3) // 2) as step:
            return _congruence(self._images, _each(slope.in_balls(), self._images, step), step)

    def _counting(self, steps: int) -> Any:
        order = self._pencil.form.order
        return counting(f"products of order {order:,} to {self.working} bits", steps)


class Diagonalization:
    """The best basis so far. An error of 2**-bits in it costs 2**(-power * bits) in a value."""

    def __init__(self, pencil: Pencil, power: int, r: fmpq | None = None) -> None:
        self._pencil, self.power, self._stalls = pencil, power, 0
        if not pencil.rank:
            raise TooRough("the normal vector is a constant")
        r = r or fmpq(0)
        with precision(53):
            scale = 1 / arb(pencil.spread.rough[1]).sqrt()
            blocks = _blocks(lambda: rotations.first_vectors(pencil, r))
            vectors = blocks if scale == 1 else [(block * scale).mid() for block in blocks]
        self.basis = Basis(pencil, vectors, r, self._working(_MOST_GAIN))

    def reach(self, r: fmpq) -> int:
        """The bits to which the work limit lets the basis be improved."""
        if self._stalls >= _MOST_STALLS:
            return self.basis.at(r).bits
        pencil, bits = self._pencil, _FIRST_BITS
        products = 2 + (pencil.form.matrix is not None) + (pencil.spread.matrix is not None)
        each_bit = _SECONDS_A_STEP * products * pencil.form.order**3
        seconds = each_bit * bits
        while bits < _MOST_BITS:
            seconds += 1.3 * each_bit * (bits + _USUAL_GAIN) ** 1.2 / _FIRST_BITS**0.2
            if seconds > limits.MAX_SECONDS:
                break
            bits += _USUAL_GAIN
        return bits

    def improve(self, r: fmpq, wanted: int) -> None:
        """One step towards that many bits."""
        basis = self.basis
        before = basis.at(r).bits
        aim = min(max(wanted, before) + 12, max(before, 0) + _MOST_GAIN)
        # A badly conditioned spread makes the vectors long, and their products cancel.
        spare = _MOST_GAIN * self._stalls + max(0, _FIRST_BITS - max(before, 0))
        aim = max(aim, _MOST_GAIN) + spare
        better = basis.improved(r, aim, max(self._working(aim), basis.working))
        if better.at(r).bits < before + _LEAST_GAIN:
            self._stalls += 1
        self.basis = better

    def _working(self, bits: int) -> int:
        return max(self.power * bits + _GUARD_BITS, 128)


def _blocks(guess: Callable[[], Any]) -> list[arb_mat]:
    with floating_point():
        columns = guess()
    starts = range(0, columns.shape[1], _BLOCK)
    return [arb_mat(columns[:, k : k + _BLOCK].tolist()) for k in starts]


def _joined(blocks: list[arb_mat]) -> arb_mat:
    rows = zip(*(block.tolist() for block in blocks), strict=True)
    return arb_mat([list(chain(*parts)) for parts in rows])


@contextmanager
def floating_point() -> Iterator[None]:
    """For guesses. One that overflows fails here, or gives balls that are not finite."""
    import numpy as np

    try:
        with np.errstate(all="ignore"):
            yield
    except np.linalg.LinAlgError:
        raise TooRough("the matrices are too badly scaled to be made diagonal") from None


def _each(product: Product, blocks: list[arb_mat], step: Callable[[], None]) -> list[arb_mat]:
    results = []
    for block in blocks:
        results.append(product(block))
        step()
    return results


def _congruence(left: list[arb_mat], right: list[arb_mat], step: Callable[[], None]) -> Congruence:
    """left' right, which must be symmetric."""
    diagonal, squares, upper = [], arb(0), {}
    for i, rows in enumerate(map(arb_mat.transpose, left)):
        for j in range(i, len(right)):
            upper[i, j] = block = rows * right[j]
            for k in range(block.nrows()) if i == j else ():
                diagonal.append(block[k, k])
                block[k, k] = 0
            flat = arb_mat(1, block.nrows() * block.ncols(), block.entries())
            squares += (flat * flat.transpose())[0, 0].abs_upper() * (1 if i == j else 2)
            step()
    return Congruence(diagonal, squares.sqrt().upper(), upper)
