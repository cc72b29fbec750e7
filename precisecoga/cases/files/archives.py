"""NumPy's arrays and Excel's workbooks. `FILE:NAME` chooses an array or a sheet."""

import csv
import io
import os
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any

from precisecoga.basics import limits
from precisecoga.basics.advice import PRODUCT_ADVICE
from precisecoga.basics.exact import quoted, to_point
from precisecoga.basics.matrices import COMPLEX_ADVICE
from precisecoga.basics.notices import ignoring
from precisecoga.cases.files.decoding import PathLike, TextFile, name_of, open_bytes, scratch_copy
from precisecoga.cases.sheets.sheet import Cells, Sheet, Wanted
from precisecoga.rounding import exact_text

_NPY, _ZIP = b"\x93NUMPY", b"PK\x03\x04"


def without_part(path: PathLike) -> tuple[PathLike, str]:
    """The file, and the name after its colon, unless the colon is part of the file's own name."""
    text = os.fspath(path)
    colons = [] if Path(text).exists() else [k for k, c in enumerate(text) if c == ":"]
    return next(((text[:k], text[k + 1 :]) for k in colons if Path(text[:k]).is_file()), (path, ""))


def opened(path: PathLike, wanted: Wanted, *, takes_arrays: bool = True) -> Sheet | TextFile:
    """An array's numbers, or else text. A sheet becomes CSV, with its delimiter stated."""
    file, part = without_part(path)
    name, source = name_of(path), open_bytes(file)
    mark = source.read(6)
    if mark == _NPY and takes_arrays and not part:
        with source:
            return _from_npy(source, name, wanted)
    if not mark.startswith(_ZIP):
        if part:
            source.close()
            raise ValueError(f"{file} is no workbook or .npz file, so it has no {quoted(part)}")
        return TextFile(file, wanted.encoding, source)
    try:
        with source, zipfile.ZipFile(source) as archive:
            if sum(member.file_size for member in archive.infolist()) > 8 * limits.MAX_WHOLE_TEXT:
                raise ValueError(f"{name} is too large once it is unpacked")
            if "xl/workbook.xml" in archive.namelist():
                copy = scratch_copy(_csv(source, name, part, wanted), name)
                return TextFile(name, "utf-8", copy, delimiter=",")
            arrays = [n.removesuffix(".npy") for n in archive.namelist() if n.endswith(".npy")]
            if not (arrays and takes_arrays):
                raise ValueError(f"{name} is a zip archive, and holds no table; save it as CSV")
            with archive.open(_chosen(arrays, part, name, "arrays") + ".npy") as member:
                return _from_npy(member, name, wanted)
    except (zipfile.BadZipFile, zlib.error, EOFError, KeyError, SyntaxError, RuntimeError) as error:
        raise ValueError(f"{name} is a damaged Excel workbook or zip archive: {error}") from None


def _chosen(names: list[str], part: str, file: str, what: str) -> str:
    if part in names or (len(names) == 1 and not part):
        return part or names[0]
    listed = ", ".join(names[:20])
    raise ValueError(f"{file}: choose one of its {what} as FILE:NAME; it has {listed or 'none'}")


def _from_npy(source: IO[bytes], name: str, wanted: Wanted) -> Sheet:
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

    wanted.check_size(*read(header)[0])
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
    rows = array.astype(int if array.dtype.kind == "b" else array.dtype).reshape(len(array), -1)
    return Sheet([Cells(index, row) for index, row in enumerate(rows.tolist(), 1)])


def spelled(entry: Any) -> str:
    """An entry of a sheet as exact text."""
    if isinstance(entry, str):
        return entry
    point = to_point(entry, "an entry")
    return str(point) if isinstance(point, float) else exact_text(point)


def _csv(source: IO[bytes], name: str, part: str, wanted: Wanted) -> Iterator[bytes]:
    try:
        import openpyxl
    except ImportError:
        raise ValueError(
            f"{name} is an Excel workbook: install precisecoga's excel extra"
        ) from None
    with ignoring("openpyxl"):  # about styles
        books = [openpyxl.load_workbook(source, True, data_only=flag) for flag in (True, False)]
    for sheet in (sheet for book in books for sheet in book.worksheets):
        sheet.reset_dimensions()  # some programs state them wrongly
    filled = [
        s.title for s in books[0].worksheets if any(v is not None for r in s.values for v in r)
    ]
    title = _chosen(filled, part, name, "sheets")
    pairs = zip(books[0][title].values, books[1][title].values, strict=True)
    for number, (values, formulas) in enumerate(pairs, 1):
        if any(
            value is None and formula is not None
            for value, formula in zip(values, formulas, strict=True)
        ):
            raise ValueError(f"{name}, line {number}: a formula has no value; save it from Excel")
        cells = ["" if value is None else str(value) for value in values]
        while cells and not cells[-1]:
            cells.pop()
        wanted.check_size(len(cells) - 1)
        csv.writer(text := io.StringIO()).writerow(cells)
        yield text.getvalue().encode(errors="backslashreplace")
