"""Where the bytes of a table go: to a file or standard output, as they are or as text."""

import shutil
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from precisecoga.cli import shared
from precisecoga.system.files import check_writable, replace_file, tolerating_closed_pipe, write_all
from precisecoga.tables.text import TextTable
from precisecoga.tables.typeset import typeset_table

_WIDTH_OF_A_FILE = 120


@contextmanager
def destination(output: Path | None, form: str) -> Iterator[Path | Callable[[bytes], None]]:
    """The path of a CSV file, or else a function that takes the table's bytes."""
    if form == "csv":
        yield output or _print
    elif form != "text":
        if output:
            check_writable(output)
        pieces: list[bytes] = []
        yield pieces.append
        put(typeset_table(b"".join(pieces), form).encode(), output)
    elif output:
        check_writable(output)
        pages: list[str] = []
        yield (table := TextTable(pages.append, _WIDTH_OF_A_FILE)).write
        table.flush()
        replace_file(output, "".join(pages).encode())
    else:
        table = TextTable(_show, shutil.get_terminal_size((_WIDTH_OF_A_FILE, 0)).columns)
        try:
            yield table.write
        finally:  # after Ctrl-C too, the rows that are done are shown
            with tolerating_closed_pipe(sys.stdout):
                table.flush()


def put(data: bytes, output: Path | None, form: str = "csv") -> None:
    """A whole table."""
    with destination(output, form) as target:
        if isinstance(target, Path):
            replace_file(target, data)
        else:
            target(data)


def _print(data: bytes) -> None:
    write_all(sys.stdout.buffer, data)


def _show(page: str) -> None:
    if sys.stderr.isatty():
        shared.echo("\r\x1b[K", is_error=True, end="")  # the count of rows
    _print(page.encode(sys.stdout.encoding, "backslashreplace"))
