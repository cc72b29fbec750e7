"""NumPy's .npy format. It is never unpickled."""

from typing import IO, Any

from precisecoga.basics import limits
from precisecoga.basics.advice import PRODUCT_ADVICE
from precisecoga.basics.matrices import COMPLEX_ADVICE, as_array
from precisecoga.cases.matrix_files.sheet import Cells, Sheet, Wanted


def from_npy(wanted: Wanted, source: IO[bytes], name: str) -> Sheet:
    """Each entry's exact binary value."""
    from tokenize import TokenError

    import numpy as np

    npy: Any = np.lib.format

    def read(action: Any) -> Any:
        try:
            source.seek(0)
            return action()
        except (ValueError, TypeError, EOFError, OverflowError, MemoryError) as error:
            raise ValueError(f"{name} is not a plain array of numbers: {error}") from None
        except (SyntaxError, TokenError, RecursionError):
            raise ValueError(f"{name} is not a plain array: its header is damaged") from None

    def header() -> Any:
        is_first = npy.read_magic(source) == (1, 0)
        return (npy.read_array_header_1_0 if is_first else npy.read_array_header_2_0)(source)

    wanted.check_size(*read(header)[0], is_array=True)
    array = read(lambda: npy.read_array(source, allow_pickle=False))
    if array.dtype.kind == "c":
        if array.imag.any():
            advice = COMPLEX_ADVICE if wanted.is_matrix else f"complex ones; {PRODUCT_ADVICE}"
            raise ValueError(f"{name} holds no real numbers, but {advice}")
        array = array.real
    if array.dtype.kind not in "biuf" or not array.size:
        raise ValueError(f"{name} holds no real numbers, but {array.size} of {array.dtype}")
    if (array := np.atleast_1d(array.squeeze())).ndim > 2:
        raise ValueError(f"{name} has {array.ndim} dimensions")
    if np.isnan(array).any():
        raise ValueError(f"{name}: its entry {np.argwhere(np.isnan(array))[0].tolist()} is NaN")
    is_large = wanted.is_matrix and array.ndim == 2 and array.size > limits.MAX_ENTRIES_IN_A_CELL
    if is_large and (doubles := as_array(array)) is not None:
        return Sheet([Cells(index, row) for index, row in enumerate(doubles, 1)], array=doubles)
    if wanted.is_matrix:
        wanted.check_size(*array.shape)
    rows = array.astype(int if array.dtype.kind == "b" else array.dtype).reshape(len(array), -1)
    return Sheet([Cells(index, row) for index, row in enumerate(rows.tolist(), 1)])
