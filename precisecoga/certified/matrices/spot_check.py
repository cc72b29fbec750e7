"""A check of sliced products from end to end, on one vector of whole numbers.

The user's matrices take that vector in exact arithmetic and in balls, so a fault in NumPy's
integers, or in our use of them, becomes a refusal. It cannot fail where the bounds are right.
"""

import random
from functools import lru_cache
from typing import Any

from flint import arb, arb_mat

from precisecoga.certified.arbs import plus_or_minus, total
from precisecoga.certified.matrices.slices import BITS, Sliced
from precisecoga.errors import CannotAnswer

_LARGEST_ENTRY = 64


@lru_cache(maxsize=8)
def check_vector(length: int) -> tuple[int, ...]:
    """No entry is 0, so every column counts."""
    sizes = range(_LARGEST_ENTRY // 2, _LARGEST_ENTRY)
    return tuple(random.Random(length).choices([*sizes, *(-size for size in sizes)], k=length))


def applied(matrix: Sliced) -> arb_mat:
    """The matrix that the slices stand for, times the check vector, at the working precision."""
    import numpy as np

    vector, last = check_vector(matrix.shape[1]), len(matrix.slices) - 1
    sums: Any = np.zeros(matrix.shape[0], dtype=object)
    for k, part in enumerate(matrix.slices):
        products = np.einsum("ij,j->i", part, np.array(vector, np.int64), dtype=np.int64)
        sums += products.astype(object) << (BITS * (last - k))
    radius = plus_or_minus(matrix.error * arb(sum(entry * entry for entry in vector)).sqrt())
    exponent = matrix.exponent - BITS * last
    return arb_mat([[arb((value, exponent)) + radius] for value in sums.tolist()])


def inner_product(first: arb_mat, second: arb_mat) -> arb:
    return total(list(map(arb.__mul__, first.entries(), second.entries())))


def require_overlap(found: arb_mat | arb, expected: arb_mat | arb) -> None:
    if not found.overlaps(expected):  # type: ignore[arg-type]
        raise CannotAnswer(
            "a product of matrices failed its check in whole numbers, so this NumPy cannot be "
            "trusted with it; please report this, with NumPy's version"
        )
