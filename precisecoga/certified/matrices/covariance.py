"""Whether a matrix is a covariance, and the exact repair of one that round-off has spoiled."""

from bisect import bisect_left
from collections.abc import Mapping
from fractions import Fraction
from itertools import combinations
from types import MappingProxyType
from typing import NamedTuple

from flint import arb, fmpq, fmpq_mat, fmpq_poly

from precisecoga.certified.balls import precision, rational
from precisecoga.certified.matrices import costs
from precisecoga.certified.matrices.algebra import (
    diagonal_matrix,
    doubles,
    on_span,
    scaled_doubles,
    symmetric,
    trace_of_product,
)
from precisecoga.certified.matrices.definiteness import Definiteness, least_eigenvalue
from precisecoga.certified.matrices.roots import between, count_above

# As powers of 1/2: the least and the most that a repair adds to the variances, the share of the
# largest entry below which a row can be round-off, and the share of a squared mean that is.
_LEAST_LOAD, _MOST_LOAD, _NOISE, _NOISE_OF_A_MEAN = 60, 20, 40, 46
# Nine digits give back any number of single precision.
_SINGLE_DIGITS = 9


class Covariance(NamedTuple):
    matrix: fmpq_mat
    # If not, it may be singular.
    is_definite: bool
    # What was repaired, if anything.
    note: str = ""
    # For each variable that was taken for round-off, the variance that its row suggests.
    doubted: Mapping[int, fmpq] = MappingProxyType({})


class _Raised(NamedTuple):
    matrix: fmpq_mat
    is_definite: bool
    # The k of the 2^-k that was added, or 0 if nothing was.
    load: int


def checked(given: fmpq_mat, repair: bool) -> Covariance:
    matrix = symmetric(given)
    definiteness = Definiteness(matrix)
    sign = definiteness.sign()
    if matrix == given and sign >= 0:
        return Covariance(given, sign > 0)
    repaired = _repaired(given, matrix, definiteness)
    if repaired and repair:
        return repaired
    faults = [] if matrix == given else [_asymmetry(given)]
    if sign < 0:
        faults.append(_negative_eigenvalue(matrix))
    fault = f"covariance {' and '.join(faults)}, beside a largest entry of {_shown(_top(given))}"
    if repaired:
        raise ValueError(
            f"{fault}; if that is round-off, repair=True (or --repair) mends it exactly"
        )
    advice = (
        ". For the sum of squares of variables with these correlations R, give matrix=R and no "
        "covariance: that takes the eigenvalues of R as they are"
    )
    raise ValueError(
        f"{fault}; that is too far from a covariance for repair=True to mend{advice * (sign < 0)}"
    )


def is_known(variance: Fraction | float, suggested: fmpq, mean: Fraction) -> bool:
    """Whether a variance is what round-off leaves of E X^2 - (E X)^2 for a constant X."""
    return variance <= 0 and suggested * 2**_NOISE_OF_A_MEAN <= rational(mean) ** 2


def check_negligible(
    doubted: Mapping[int, fmpq], matrix: fmpq_mat, gradient: fmpq_mat, covariance: fmpq_mat
) -> None:
    """Refuse a repair that took for round-off a variable on which this form depends.

    The form is Y'AY + g'Y in the centred vector Y, which has the repaired covariance. Erasing a
    variable may change its variance by no larger a share than raising the variances may.
    """
    order, product = matrix.nrows(), matrix * covariance
    variance = 2 * trace_of_product(product, product) + on_span(covariance, gradient)[0, 0]
    for k, size in doubted.items():
        others = (matrix[k, j] ** 2 * doubted.get(j, covariance[j, j]) for j in range(order))
        through_others = size * (gradient[k, 0] ** 2 + sum(others, fmpq(0)))
        by_itself = (matrix[k, k] * size) ** 2
        if max(through_others * 2**_MOST_LOAD, by_itself * 4**_MOST_LOAD) > variance:
            raise ValueError(
                f"row {k} of the covariance is tiny and does not fit the other rows, but the form "
                "depends on it; that is too far from a covariance for repair=True to mend"
            )


def _repaired(given: fmpq_mat, matrix: fmpq_mat, definiteness: Definiteness) -> Covariance | None:
    order, noise, rows = matrix.nrows(), _top(given) / 2**_NOISE, matrix.tolist()
    steps = [] if matrix == given else ["averaged with its transpose"]
    doubted = set()
    for i, j, gap in _gaps(given) if steps else ():
        if gap**2 * 4**_MOST_LOAD > abs(rows[i][i] * rows[j][j]):
            if gap > noise:
                return None
            doubted.add(min(i, j, key=lambda k: abs(rows[k][k])))
    # Single precision errs by 2^-20 in an entry, and so by `order` times that in an eigenvalue.
    most = _MOST_LOAD - ((order - 1).bit_length() if _is_single_precision(given) else 0)
    raised = _raised(matrix, definiteness, most)
    is_heavy = raised is None or 0 < raised.load < _MOST_LOAD
    if is_heavy and (silent := [k for k in range(order) if _is_noise(rows, k, noise)]):
        for k in silent:
            for other in range(order):
                rows[k][other] = rows[other][k] = fmpq(0)
        zeroed = fmpq_mat(rows)
        if lighter := _raised(zeroed, Definiteness(zeroed), _MOST_LOAD if raised else most):
            raised = lighter
            steps.append(f"rows of round-off set to 0: {len(silent)}")
            doubted.update(silent)
    if raised is None:
        return None
    if raised.load:
        steps.append(f"variances raised by at most 2^-{raised.load} of themselves")
    sizes = {k: _suggested_variance(given, k, doubted) for k in doubted}
    note = f"covariance repaired: {'; '.join(steps)}"
    return Covariance(raised.matrix, raised.is_definite, note, sizes)


def _raised(matrix: fmpq_mat, definiteness: Definiteness, most: int) -> _Raised | None:
    """With the least load that makes it semidefinite, unless that is above 2^-most."""
    if (sign := definiteness.sign()) >= 0:
        return _Raised(matrix, sign > 0, 0)
    loads = range(most, _LEAST_LOAD + 1)
    enough = bisect_left(loads, True, key=lambda k: definiteness.sign(fmpq(1, 2**k)) < 0)
    if not enough:
        return None
    share = fmpq(1, 2 ** loads[enough - 1])
    raised = matrix + diagonal_matrix(definiteness.sizes) * share
    return _Raised(raised, definiteness.sign(share) > 0, loads[enough - 1])


def _is_single_precision(matrix: fmpq_mat) -> bool:
    """Whether each entry is a float32, or is written with no more digits than one."""
    import numpy as np

    rough = doubles(matrix).ravel()
    with np.errstate(all="ignore"):
        others = rough[rough != rough.astype(np.float32)].tolist()
    return all(float(f"{entry:.{_SINGLE_DIGITS}g}") == entry for entry in others)


def _suggested_variance(given: fmpq_mat, k: int, doubted: set[int]) -> fmpq:
    """The variance that the variable would need in order to have its covariances."""
    needs = []
    for j in range(given.nrows()):
        entry = max(abs(given[k, j]), abs(given[j, k]))
        needs.append(entry if j in doubted or not given[j, j] else entry**2 / abs(given[j, j]))
    return max(needs)


def _is_noise(rows: list[list[fmpq]], k: int, noise: fmpq) -> bool:
    """A tiny row whose variance cannot hold its covariances."""
    row = rows[k]
    if max(map(abs, row)) > noise:
        return False
    return row[k] < 0 or any(e * e > row[k] * abs(rows[j][j]) for j, e in enumerate(row))


def _gaps(matrix: fmpq_mat) -> list[tuple[int, int, fmpq]]:
    """Between the mirrored entries that differ."""
    rows = (matrix - matrix.transpose()).tolist()
    return [(i, j, abs(rows[i][j])) for i, j in combinations(range(len(rows)), 2) if rows[i][j]]


def _asymmetry(matrix: fmpq_mat) -> str:
    gap, i, j = max((gap, i, j) for i, j, gap in _gaps(matrix))
    return f"is not symmetric: its entries [{i}][{j}] and [{j}][{i}] differ by {_shown(gap)}"


def _negative_eigenvalue(matrix: fmpq_mat) -> str:
    if not costs.is_large([matrix]):
        return f"has the negative eigenvalue {_shown(_lowest_root(matrix.charpoly()))}"
    rough, unit = scaled_doubles(matrix)
    with precision(53):
        least = least_eigenvalue(rough) * unit
        if least.rel_accuracy_bits() > 12:
            return f"has the negative eigenvalue {least.str(2, radius=False)}"
        return f"has a negative eigenvalue, within {least.abs_upper().str(1, radius=False)} of 0"


def _lowest_root(polynomial: fmpq_poly) -> fmpq:
    """To a few digits, where it is negative."""
    mirrored = polynomial(fmpq_poly([0, -1]))
    high = fmpq(2) ** (mirrored.numer().height_bits() + 2)
    low = 1 / high
    while high - low > low / 4096:
        middle = between(low, high)
        low, high = (middle, high) if count_above(mirrored, middle) else (low, middle)
    return -high


def _top(matrix: fmpq_mat) -> fmpq:
    return max(map(abs, matrix.entries()))


def _shown(value: fmpq) -> str:
    with precision(53):
        return arb(value).str(2, radius=False)
