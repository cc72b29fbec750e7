"""Whether a matrix is a covariance, and the exact repair of one that round-off has spoiled."""

from collections.abc import Mapping
from itertools import combinations
from types import MappingProxyType
from typing import NamedTuple

from flint import arb, fmpq, fmpq_mat, fmpq_poly

from precisecoga.certified.balls import precision
from precisecoga.certified.matrices.algebra import is_semidefinite, on_span, symmetric
from precisecoga.certified.matrices.roots import between, count_above

# As powers of 1/2: the least and the most that a repair adds to the variances, the share of the
# largest entry below which a row can be round-off, and the share of a form that it may then carry.
_LEAST_LOAD, _MOST_LOAD, _NOISE, _NEGLIGIBLE = 60, 20, 40, 44


class Covariance(NamedTuple):
    matrix: fmpq_mat
    # What was repaired, if anything.
    note: str = ""
    # For each variable that was taken for round-off, the variance that its row suggests.
    doubted: Mapping[int, fmpq] = MappingProxyType({})


def checked(given: fmpq_mat, repair: bool) -> Covariance:
    matrix = symmetric(given)
    is_symmetric, is_sound = matrix == given, is_semidefinite(matrix)
    if is_symmetric and is_sound:
        return Covariance(given)
    faults = [] if is_symmetric else [_asymmetry(given)]
    if not is_sound:
        faults.append(f"has the negative eigenvalue {_shown(_lowest_root(matrix.charpoly()))}")
    fault = f"covariance {' and '.join(faults)}, beside a largest entry of {_shown(_top(given))}"
    repaired = _repaired(given, matrix, is_sound)
    if repaired is None:
        raise ValueError(f"{fault}; that is too far from a covariance for repair=True to mend")
    if not repair:
        raise ValueError(
            f"{fault}; if that is round-off, repair=True (or --repair) mends it exactly"
        )
    return repaired


def check_negligible(
    doubted: Mapping[int, fmpq], matrix: fmpq_mat, gradient: fmpq_mat, covariance: fmpq_mat
) -> None:
    """Refuse a repair that took for round-off a variable on which this form depends.

    The form is Y'AY + g'Y in the centred vector Y, which has the repaired covariance.
    """
    order, product = matrix.nrows(), matrix * covariance
    trace = sum(map(fmpq.__mul__, product.entries(), product.transpose().entries()), fmpq(0))
    variance = 2 * trace + on_span(covariance, gradient)[0, 0]
    for k, size in doubted.items():
        others = (matrix[k, j] ** 2 * doubted.get(j, covariance[j, j]) for j in range(order))
        through_others = size * (gradient[k, 0] ** 2 + sum(others, fmpq(0)))
        by_itself = (matrix[k, k] * size) ** 2
        if max(through_others * 2**_NEGLIGIBLE, by_itself * 4**_NEGLIGIBLE) > variance:
            raise ValueError(
                f"row {k} of the covariance is tiny and does not fit the other rows, but the form "
                "depends on it; that is too far from a covariance for repair=True to mend"
            )


def _repaired(given: fmpq_mat, matrix: fmpq_mat, is_sound: bool) -> Covariance | None:
    order, noise, rows = matrix.nrows(), _top(given) / 2**_NOISE, matrix.tolist()
    steps = [] if matrix == given else ["averaged with its transpose"]
    doubted = set()
    for i, j in combinations(range(order), 2) if steps else ():
        gap = abs(given[i, j] - given[j, i])
        if gap**2 * 4**_MOST_LOAD > abs(rows[i][i] * rows[j][j]):
            if gap > noise:
                return None
            doubted.add(min(i, j, key=lambda k: abs(rows[k][k])))
    raised = (matrix, 0) if is_sound else _with_raised_variances(rows)
    if raised is None and (silent := [k for k in range(order) if _is_noise(rows, k, noise)]):
        steps.append(f"rows of round-off set to 0: {len(silent)}")
        doubted.update(silent)
        for k in silent:
            for other in range(order):
                rows[k][other] = rows[other][k] = fmpq(0)
        raised = _with_raised_variances(rows)
    if raised is None:
        return None
    if raised[1]:
        steps.append(f"variances raised by at most 2^-{raised[1]} of themselves")
    sizes = {k: _suggested_variance(given, k, doubted) for k in doubted}
    return Covariance(raised[0], f"covariance repaired: {'; '.join(steps)}", sizes)


def _with_raised_variances(rows: list[list[fmpq]]) -> tuple[fmpq_mat, int] | None:
    """A semidefinite matrix, and the k of its 2^-k, which is 0 if nothing had to be added."""
    # Powers of two near the variances keep the entries short, and the repair free of units.
    sizes = [_power_of_two_within(row[k]) for k, row in enumerate(rows)]
    if any(not size and any(row) for row, size in zip(rows, sizes, strict=True)):
        return None
    scaled = [[e / (size or 1) for e in row] for row, size in zip(rows, sizes, strict=True)]
    negated, matrix = (-fmpq_mat(scaled)).charpoly(), fmpq_mat(rows)
    if count_above(negated, fmpq(1, 2**_MOST_LOAD)):
        return None
    if not count_above(negated, fmpq(0)):
        return matrix, 0
    loads = range(_LEAST_LOAD, _MOST_LOAD - 1, -1)
    load = next(k for k in loads if not count_above(negated, fmpq(1, 2**k)))
    for k, size in enumerate(sizes):
        matrix[k, k] += size / 2**load
    return matrix, load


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


def _power_of_two_within(value: fmpq) -> fmpq:
    """The largest that is not above a positive value, and else 0."""
    if value <= 0:
        return fmpq(0)
    power = fmpq(2) ** (value.p.bit_length() - value.q.bit_length())
    return power if power <= value else power / 2


def _asymmetry(matrix: fmpq_mat) -> str:
    pairs = combinations(range(matrix.nrows()), 2)
    gap, i, j = max((abs(matrix[i, j] - matrix[j, i]), i, j) for i, j in pairs)
    return f"is not symmetric: its entries [{i}][{j}] and [{j}][{i}] differ by {_shown(gap)}"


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
