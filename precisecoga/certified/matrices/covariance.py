"""Whether a matrix is a covariance, and the exact repair of one that round-off has spoiled."""

from itertools import combinations
from typing import NamedTuple

from flint import arb, fmpq, fmpq_mat, fmpq_poly

from precisecoga.certified.balls import precision
from precisecoga.certified.matrices.algebra import is_semidefinite, symmetric
from precisecoga.certified.matrices.roots import between, count_above

# As powers of 1/2: the least and the most that a repair adds to the variances, and the share of
# the largest entry below which a row can be noise.
_LEAST_LOAD, _MOST_LOAD, _NOISE = 60, 20, 40


class Covariance(NamedTuple):
    matrix: fmpq_mat
    # What was repaired, if anything.
    note: str = ""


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


def _repaired(given: fmpq_mat, matrix: fmpq_mat, is_sound: bool) -> Covariance | None:
    order, noise = matrix.nrows(), _top(given) / 2**_NOISE
    steps = [] if matrix == given else ["averaged with its transpose"]
    for i, j in combinations(range(order), 2):
        gap = abs(given[i, j] - given[j, i])
        if gap > noise and gap**2 * 4**_MOST_LOAD > abs(matrix[i, i] * matrix[j, j]):
            return None
    rows = matrix.tolist()
    if not is_sound and (silent := [k for k in range(order) if _is_noise(rows, k, noise)]):
        steps.append(f"rows of round-off set to 0: {len(silent)}")
        for k in silent:
            for other in range(order):
                rows[k][other] = rows[other][k] = fmpq(0)
    if not is_sound:
        # Powers of two near the variances keep the entries short, and the repair free of units.
        sizes = [_power_of_two_within(row[k]) for k, row in enumerate(rows)]
        scaled = [[e / (size or 1) for e in row] for row, size in zip(rows, sizes, strict=True)]
        if any(not size and any(row) for row, size in zip(rows, sizes, strict=True)):
            return None
        negated = (-fmpq_mat(scaled)).charpoly()
        if count_above(negated, fmpq(1, 2**_MOST_LOAD)):
            return None
        if count_above(negated, fmpq(0)):
            loads = range(_LEAST_LOAD, _MOST_LOAD - 1, -1)
            load = next(k for k in loads if not count_above(negated, fmpq(1, 2**k)))
            steps.append(f"variances raised by at most 2^-{load} of themselves")
            for k, size in enumerate(sizes):
                rows[k][k] += size / 2**load
    return Covariance(fmpq_mat(rows), f"covariance repaired: {'; '.join(steps)}")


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
