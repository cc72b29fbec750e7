"""Array in, array out. NumPy loads only when an array is passed."""

from collections.abc import Callable
from typing import Any

from precisecoga.basics.arithmetic import with_standard_arithmetic
from precisecoga.basics.exact import Number, Numbers


@with_standard_arithmetic
def elementwise(compute: Callable[..., list[Any]], *arguments: Numbers) -> Any:
    """Call `compute` with one flat list per argument, and give its answers their shape."""
    if all(map(_is_scalar, arguments)):
        return compute(*([argument] for argument in arguments))[0]
    import numpy as np

    arguments = tuple(a.tolist() if hasattr(a, "nrows") else a for a in arguments)  # FLINT's
    # dtype=object keeps text, floats and big integers exactly as they were given.
    arrays = np.broadcast_arrays(*(np.asarray(argument, dtype=object) for argument in arguments))
    answers = np.empty(arrays[0].size, dtype=object)
    for index, answer in enumerate(compute(*(list(array.flat) for array in arrays))):
        answers[index] = answer
    return answers.reshape(arrays[0].shape)[()]


def _is_scalar(value: Number) -> bool:
    return isinstance(value, str) or not (hasattr(value, "__len__") or hasattr(value, "nrows"))
