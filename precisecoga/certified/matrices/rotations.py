"""Approximate eigenvectors, and how to improve them. They are guesses, and prove nothing.

The step is Ogita and Aishima's, with a rotation of its own for each cluster of eigenvalues.
"""

from itertools import pairwise
from typing import Any

from flint import arb, arb_mat, ctx, fmpq

from precisecoga.certified.balls import precision
from precisecoga.certified.matrices.pencil import Pencil

# A correction is at most this large. Nearer eigenvalues are a cluster.
_LARGEST_ANGLE = 2.0**-26
# With a Gram matrix further than this from the identity, the step starts anew.
_LARGEST_DEFECT = 2.0**-16


def rough_root(pencil: Pencil) -> tuple[Any, Any]:
    """W and L, with W' spread W near the identity and L = spread W, in the spread's unit."""
    import numpy as np

    if pencil.spread.is_identity:
        return (np.eye(pencil.rank),) * 2
    sizes = pencil.spread.rough_deviations[:, None]
    whitening, root = _whitening(pencil.spread.rough[0] / sizes / sizes.T, pencil.rank)
    return whitening / sizes, root * sizes


def rough_form(pencil: Pencil, r: fmpq) -> Any:
    """form - r * slope, in some unit."""
    form, unit = pencil.form.rough
    if pencil.slope is None or not r:
        return form
    slope, slope_unit = pencil.slope.rough
    total = unit + abs(r) * slope_unit
    with precision(53):
        return form * float(arb(unit / total)) - slope * float(arb(r * slope_unit / total))


def first_vectors(pencil: Pencil, r: fmpq) -> Any:
    """V, in units of 1 / sqrt(the spread's unit)."""
    import numpy as np

    form = rough_form(pencil, r)
    if pencil.spread.is_identity:
        return _shortened(np.linalg.eigh(form)[1], 1.0)
    whitening, root = rough_root(pencil)
    vectors = whitening @ np.linalg.eigh(root.T @ form @ root)[1]
    return _shortened(vectors, pencil.spread.rough_deviations[:, None])


def correction(defect: Any, coupling: Any, weights: list[arb]) -> Any:
    """Q, such that V Q is better than V. Its entries are doubles and exact balls.

    `defect` is G - I and `coupling` is T without its diagonal, in the unit of the `weights`.
    """
    import numpy as np

    rough, count = np.array(list(map(float, weights))), len(weights)
    if np.abs(defect).max() > _LARGEST_DEFECT:
        whitening, _ = _whitening(defect + np.eye(count), count)
        form = coupling + np.diag(rough * (1 + np.diag(defect)))
        return whitening @ np.linalg.eigh(whitening.T @ form @ whitening)[1]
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
    small = angles + angles @ angles / 2
    small -= defect @ (np.eye(count) + angles) / 2

    result = small.astype(object)
    for label in range(labels[-1] + 1):
        start, end = np.searchsorted(labels, [label, label + 1])
        inside = slice(start, end)
        if end - start == 1:
            result[start, start] = (1 + arb(small[start, start])).mid()
            continue
        rotation = np.linalg.eigh(left[inside, inside] + np.diag(distances[start, inside]))[1]
        result[:, inside] = turned = small[:, inside] @ rotation
        block = _orthogonal(rotation) + arb_mat(turned[inside].tolist())
        result[inside, inside] = np.array(block.mid().tolist(), dtype=object)
    return result[np.argsort(order)]


def _clusters(is_coupled: Any) -> Any:
    """A rising label for each weight. Two that are coupled share one, with all between them."""
    import numpy as np

    positions = np.arange(len(is_coupled))
    furthest = np.maximum.accumulate(np.maximum((is_coupled * positions).max(axis=1), positions))
    return np.concatenate([[0], np.cumsum(furthest[:-1] == positions[:-1])])


def _orthogonal(rotation: Any) -> arb_mat:
    """To the working precision, by Newton and Schulz's iteration."""
    matrix, bits = arb_mat(_shortened(rotation, 1.0).tolist()), 46
    while bits < ctx.prec - 16:
        bits *= 2
        with precision(min(ctx.prec, bits + 24)):
            matrix = ((3 * matrix - matrix * (matrix.transpose() * matrix).mid()) / 2).mid()
    return matrix


def _whitening(matrix: Any, rank: int) -> tuple[Any, Any]:
    import numpy as np

    values, vectors = np.linalg.eigh(matrix)
    roots = np.sqrt(np.maximum(values[-rank:], values[-1] * 2.0**-52))
    return vectors[:, -rank:] / roots, vectors[:, -rank:] * roots


def _shortened(vectors: Any, deviations: Any) -> Any:
    """Without the bits far below a column's largest entry, which only slow the products."""
    import numpy as np

    row_units = 2.0 ** -np.rint(np.log2(deviations))
    units = row_units * 2.0 ** (np.frexp(np.abs(vectors / row_units).max(axis=0))[1] - 54.0)
    return np.rint(vectors / units) * units
