"""Random draws that NumPy does not offer as they are."""

import math
from collections.abc import Iterable
from typing import Any, TypeAlias

Size: TypeAlias = int | tuple[int, ...] | None

# NumPy's Poisson draws overflow near 1e19, and long before that they are normal to 1e-7.
_LARGEST_POISSON_MEAN = 1e15


def chi_square_draws(generator: Any, df: float, ncp: float, size: Size) -> Any:
    if df > 1 or (df > 0 and ncp < _LARGEST_POISSON_MEAN):
        return generator.noncentral_chisquare(df, ncp, size)
    if ncp < _LARGEST_POISSON_MEAN:
        counts = generator.poisson(ncp / 2, size)
    else:
        counts = generator.normal(ncp / 2, math.sqrt(ncp / 2), size)
    return generator.gamma(df / 2 + counts, 2.0, size)


def as_shape(size: Size) -> tuple[int, ...]:
    if size is None:
        return ()
    return tuple(size) if isinstance(size, Iterable) else (size,)
