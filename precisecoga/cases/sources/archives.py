"""Opening a file that may be a zip archive: a workbook, or NumPy's arrays."""

import zipfile
import zlib
from collections.abc import Callable
from typing import IO, TypeVar

from precisecoga.basics import limits
from precisecoga.basics.exact import quoted
from precisecoga.cases.sources import workbooks
from precisecoga.cases.sources.decoding import PathLike, TextFile, name_of, open_bytes
from precisecoga.cases.sources.parts import chosen

_Array = TypeVar("_Array")
_NPY, _ZIP = b"\x93NUMPY", b"PK\x03\x04"


def opened(
    file: PathLike,
    part: str,
    encoding: str | None,
    reading: workbooks.WorkbookOptions,
    read_array: Callable[[IO[bytes], str], _Array] | None = None,
) -> _Array | TextFile:
    """An array, if the caller can read one, or else text. A sheet becomes CSV."""
    name, source = name_of(file) + f":{part}" * bool(part), open_bytes(file)
    mark = source.read(6)
    if mark == _NPY and read_array and not part:
        with source:
            return read_array(source, name)
    if not mark.startswith(_ZIP):
        if part:
            source.close()
            raise ValueError(f"{file} is no workbook or .npz file, so it has no {quoted(part)}")
        return TextFile(file, encoding, source)
    try:
        with source, zipfile.ZipFile(source) as archive:
            if sum(member.file_size for member in archive.infolist()) > 8 * limits.MAX_WHOLE_TEXT:
                raise ValueError(f"{name} is too large once it is unpacked")
            if "xl/workbook.xml" in archive.namelist():
                return workbooks.sheet_as_text(source, name, part, reading)
            arrays = [n.removesuffix(".npy") for n in archive.namelist() if n.endswith(".npy")]
            if not (arrays and read_array):
                raise ValueError(f"{name} is a zip archive, and holds no table; save it as CSV")
            if {"format", "shape", "data"} <= {*arrays} and not part:
                raise ValueError(
                    f"{name} was saved by scipy.sparse.save_npz; save the matrix with "
                    "scipy.io.mmwrite, or its .toarray() with numpy.save"
                )
            with archive.open(chosen(arrays, part, name, "arrays") + ".npy") as member:
                return read_array(member, name)
    except (zipfile.BadZipFile, zlib.error, EOFError, KeyError, SyntaxError, RuntimeError) as error:
        raise ValueError(f"{name} is a damaged Excel workbook or zip archive: {error}") from None
