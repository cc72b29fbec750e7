"""Array in, array out. NumPy loads only when an array is passed."""

import math
from collections.abc import Callable
from typing import Any

from precisecoga.basics.exact import Number, Numbers, has_masked_entry
from precisecoga.system.arithmetic import with_standard_arithmetic


@with_standard_arithmetic
def elementwise(
    compute: Callable[..., list[Any]], *arguments: Numbers, under_mask: object = math.nan
) -> Any:
    """Call `compute` with one flat list per argument, and give its answers their shape.

    A masked entry is not computed, and stays masked.
    """
    if all(map(_is_scalar, arguments)):
        return compute(*([argument] for argument in arguments))[0]
    import numpy as np

    arguments = tuple(a.tolist() if hasattr(a, "nrows") else a for a in arguments)  # FLINT's
    # dtype=object keeps text, floats and big integers exactly as they were given.
    arrays = np.broadcast_arrays(*(np.asarray(argument, dtype=object) for argument in arguments))
    mask = np.zeros(arrays[0].shape, dtype=bool)
    for argument in filter(has_masked_entry, arguments):
        mask |= _mask_of(argument)
    answers, shown = np.empty(mask.size, dtype=object), np.flatnonzero(~mask)
    answers.fill(under_mask)
    found = compute(*(list(array.flat[shown]) for array in arrays))
    for index, answer in zip(shown.tolist(), found, strict=True):
        answers[index] = answer
    shaped = answers.reshape(mask.shape)
    return (np.ma.array(shaped, mask=mask) if mask.any() else shaped)[()]


def _mask_of(values: Numbers) -> Any:
    import numpy as np

    if isinstance(values, list | tuple):
        return np.array([_mask_of(value) for value in values], dtype=bool)
    return np.ma.getmaskarray(values)


def _is_scalar(value: Number) -> bool:
    return isinstance(value, str) or not (hasattr(value, "__len__") or hasattr(value, "nrows"))
