"""The Matrix Market format: dense or sparse, and general, symmetric or skew-symmetric."""

from collections.abc import Iterable, Iterator

from precisecoga.basics import limits
from precisecoga.basics.exact import quoted
from precisecoga.cases.matrix_files.sheet import Cells, Sheet, Wanted

BANNER = "%%matrixmarket"
_SYMMETRIES = ("general", "symmetric", "skew-symmetric")


def from_matrix_market(lines: Iterable[str], wanted: Wanted) -> Sheet:
    numbered = (Cells(number, text.split()) for number, text in enumerate(lines, 1) if text.strip())
    storage, kind, symmetry = _banner(next(numbered))
    body = (row for row in numbered if not row.texts[0].startswith("%"))
    line, sizes = next(body, Cells(1, []))
    if len(sizes) != (2 if storage == "array" else 3) or not all(map(str.isdecimal, sizes)):
        raise ValueError(f"line {line}: this should give the size of the matrix")
    height, width, *stated = map(int, sizes)
    wanted.check_size(height, width)
    if height * width > limits.MAX_GRID_POINTS or (symmetry != "general" and height != width):
        raise ValueError(f"line {line}: the matrix cannot be {height:,} by {width:,}")
    # Dense entries go column by column, from the top, the diagonal or just below it.
    below = {"symmetric": 0, "skew-symmetric": 1}.get(symmetry, -height - width)
    places = (
        [] if stated else [(i, j) for j in range(width) for i in range(max(j + below, 0), height)]
    )
    entries = _sparse(body, kind, height, width) if stated else _dense(body, places)
    found, count = _by_place(entries, symmetry)
    if count != (expected := stated[0] if stated else len(places)):
        raise ValueError(f"line {line}: it promises {expected:,} entries, and {count:,} follow")
    return Sheet(
        [Cells(line, [found.get((i, j), "0") for j in range(width)]) for i in range(height)]
    )


def _by_place(
    entries: Iterable[tuple[int, tuple[int, int], str]], symmetry: str
) -> tuple[dict[tuple[int, int], str], int]:
    """With their mirror images, and the count of those that were given."""
    found: dict[tuple[int, int], str] = {}
    count = 0
    for number, (i, j), text in entries:
        if (i, j) in found:
            raise ValueError(f"line {number}: a second entry for row {i + 1}, column {j + 1}")
        if symmetry != "general":
            negated = text[1:] if text.startswith("-") else "-" + text.removeprefix("+")
            found[j, i] = text if symmetry == "symmetric" else negated
        found[i, j], count = text, count + 1
    return found, count


def _banner(first: Cells) -> tuple[str, str, str]:
    banner = " ".join(first.texts).lower()
    _, _, storage, kind, symmetry, *_ = *banner.split(), "", "", "", ""
    is_real = kind in ("real", "double", "integer", "unsigned-integer", "pattern")
    if storage not in ("array", "coordinate") or not is_real or symmetry not in _SYMMETRIES:
        raise ValueError(
            f"line 1: {quoted(banner.partition(' ')[2])} is no real Matrix Market matrix"
        )
    return storage, kind, symmetry


def _dense(
    body: Iterable[Cells], places: list[tuple[int, int]]
) -> Iterator[tuple[int, tuple[int, int], str]]:
    for index, (line, texts) in enumerate(body):
        if len(texts) != 1 or index >= len(places):
            raise ValueError(f"line {line}: more entries than the size of the matrix allows")
        yield line, places[index], texts[0]


def _sparse(
    body: Iterable[Cells], kind: str, height: int, width: int
) -> Iterator[tuple[int, tuple[int, int], str]]:
    for line, texts in body:
        cells = [*texts, "1"] if kind == "pattern" else texts
        i, j = (int(text) if text.isdecimal() else 0 for text in [*cells, ""][:2])
        if len(cells) != 3 or not (0 < i <= height and 0 < j <= width):
            raise ValueError(f"line {line}: this is no entry of a {height} by {width} matrix")
        yield line, (i - 1, j - 1), cells[2]
