"""Approximate eigenvectors, and how to improve them. They are guesses, and prove nothing.

The step is Ogita and Aishima's, with a rotation of its own for each cluster of eigenvalues.
"""

from itertools import pairwise
from typing import Any, NamedTuple

from flint import arb, fmpq

from precisecoga.certified.matrices.basis.pencil import Pencil
from precisecoga.certified.matrices.slices import Sliced, power_of_two

# A correction is at most this large. Nearer eigenvalues are a cluster.
_LARGEST_ANGLE = 2.0**-26
# With a Gram matrix further than this from the identity, the step starts anew.
_LARGEST_DEFECT = 2.0**-16
_MOST_STEPS = 4


class Guess(NamedTuple):
    """V = vectors * 2**exponent, and about the size of the largest weight."""

    vectors: Any
    exponent: int
    largest: arb


class Root(NamedTuple):
    """With the spread in units of 4**exponent: W' spread W is near I, and L = spread W."""

    whitening: Any
    root: Any
    exponent: int
    # Of each variable, as a column.
    deviations: Any


def rough_root(pencil: Pencil) -> Root:
    import numpy as np

    spread, exponent = pencil.spread.rough()
    spread *= 2 ** (exponent % 2)
    sizes = np.sqrt(np.abs(np.diag(spread)))[:, None]
    # A projection mixes the variables' units.
    sizes = np.where((sizes > 1e-140) & (pencil.spread.design is None), sizes, 1.0)
    spread /= sizes
    spread /= sizes.T
    whitening, root = _whitening(spread, pencil.rank)
    whitening /= sizes
    root *= sizes
    return Root(whitening, root, exponent // 2, sizes)


def rough_form(pencil: Pencil, r: fmpq) -> tuple[Any, arb]:
    """form - r * slope, and its unit."""
    form, exponent = pencil.form.rough()
    unit = power_of_two(exponent)
    if pencil.slope is None or not r:
        return form, unit
    slope, exponent = pencil.slope.rough()
    both = unit + abs(r) * power_of_two(exponent)
    return form * float(unit / both) - slope * float(r * power_of_two(exponent) / both), both


def first_vectors(pencil: Pencil, r: fmpq) -> Guess:
    import numpy as np

    if pencil.spread.is_identity:
        (form, unit), exponent, deviations = rough_form(pencil, r), 0, 1.0
        values, vectors = np.linalg.eigh(form)
    else:
        whitening, root, exponent, deviations = rough_root(pencil)
        form, unit = rough_form(pencil, r)
        form = root.T @ form @ root
        del root
        values, vectors = np.linalg.eigh(form)
        vectors = whitening @ vectors
    del form
    # Round-off may be all that is left of the form.
    largest = arb(max(float(np.abs(values).max()), 2.0**-50)) * unit * power_of_two(2 * exponent)
    return Guess(_shortened(vectors, deviations), -exponent, largest.mid())


def correction(defect: Any, coupling: Any, weights: list[arb], bits: int) -> Sliced:
    """Q, such that V Q is better than V, with no more than that many bits.

    `defect` is G - I and `coupling` is T without its diagonal, in the unit of the `weights`.
    """
    import numpy as np

    rough, count = np.array(list(map(float, weights))), len(weights)
    tolerance = power_of_two(-bits)
    if np.abs(defect).max() > _LARGEST_DEFECT:
        whitening, _ = _whitening(defect + np.eye(count), count)
        form = coupling + np.diag(rough * (1 + np.diag(defect)))
        change = whitening @ np.linalg.eigh(whitening.T @ form @ whitening)[1]
        return Sliced.of_doubles(change, tolerance).mid()
    order = sorted(range(count), key=lambda k: weights[k].mid())
    defect, coupling = (matrix[np.ix_(order, order)] for matrix in (defect, coupling))
    rough = rough[order]
    # What is left off the diagonal once G is the identity.
    left = coupling - defect * (rough[:, None] + rough) / 2
    np.fill_diagonal(left, 0)
    gaps = np.array([0.0] + [float(weights[j] - weights[i]) for i, j in pairwise(order)]).clip(0)
    # Sums of gaps keep the digits that differences of doubles would lose.
    distances = np.cumsum(np.triu(np.tile(gaps, (count, 1)), 1), axis=1)
    labels = _clusters(np.abs(left) > _LARGEST_ANGLE * distances)
    angles = np.zeros_like(left)
    np.divide(left, distances, out=angles, where=(labels[:, None] < labels) & (distances > 0))
    angles -= angles.T.copy()
    small, turns = angles + angles @ angles / 2, np.eye(count)
    for label in np.flatnonzero(np.bincount(labels) > 1):
        start, end = np.searchsorted(labels, [label, label + 1])
        inside = slice(start, end)
        rotation = np.linalg.eigh(left[inside, inside] + np.diag(distances[start, inside]))[1]
        turns[inside, inside] = _shortened(rotation, 1.0)
        small[:, inside] = small[:, inside] @ rotation
    back = np.argsort(order)
    whole = Sliced.of_doubles(turns[back], tolerance).plus(
        Sliced.of_doubles(small[back], tolerance)
    )
    whitened = Sliced.of_doubles((defect @ (turns + small))[back] / 2, tolerance)
    return _orthogonal(whole.mid(), tolerance).plus(whitened, -1).mid()


def _clusters(is_coupled: Any) -> Any:
    """A rising label for each weight. Two that are coupled share one, with all between them."""
    import numpy as np

    positions = np.arange(len(is_coupled))
    furthest = np.maximum.accumulate(np.maximum((is_coupled * positions).max(axis=1), positions))
    return np.concatenate([[0], np.cumsum(furthest[:-1] == positions[:-1])])


def _orthogonal(rotation: Sliced, tolerance: arb) -> Sliced:
    """By Newton and Schulz's iteration, each step of which squares the error."""
    import numpy as np

    identity = Sliced.of_doubles(np.eye(rotation.shape[0]), tolerance)
    for _ in range(_MOST_STEPS):
        error = rotation.transpose().times(rotation, tolerance).plus(identity, -1).mid(-1)
        rotation = rotation.plus(rotation.times(error, tolerance), -1).mid()
        if error.norm**2 < tolerance:
            break
    return rotation


def _whitening(matrix: Any, rank: int) -> tuple[Any, Any]:
    import numpy as np

    if np.count_nonzero(matrix) == np.count_nonzero(np.diag(matrix)):
        order = np.argsort(np.diag(matrix))
        values, vectors = np.diag(matrix)[order], np.eye(len(matrix))[:, order]
    else:
        values, vectors = np.linalg.eigh(matrix)
    roots = np.sqrt(np.maximum(values[-rank:], values[-1] * 2.0**-52))
    return vectors[:, -rank:] / roots, vectors[:, -rank:] * roots


def _shortened(vectors: Any, deviations: Any) -> Any:
    """Without the bits far below a column's largest entry, which only slow the products."""
    import numpy as np

    row_units = 2.0 ** -np.rint(np.log2(deviations))
    units = row_units * 2.0 ** (np.frexp(np.abs(vectors / row_units).max(axis=0))[1] - 54.0)
    return np.rint(vectors / units) * units
