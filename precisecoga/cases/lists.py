"""A list of numbers from a flag: written out, or `@FILE`."""

import re
from itertools import takewhile

from precisecoga.cases.cells import Notation, is_comment, plain_number, split_list
from precisecoga.cases.decoding import TextFile
from precisecoga.cases.header import DELIMITERS, canonical, split_line
from precisecoga.exact import quoted, to_point

_LIKE_DATA = re.compile(
    r"""["']?(?:[-+\N{MINUS SIGN}.\d\[({#]|c\(|(?:n/?a|nan|null|inf|infinity)\b)""", re.I
)
# A mistyped first number must not pass for a title, so a title has no number of its own.
_TITLE = re.compile(r"""["']?[^\W\d](?:\w|[ .-](?!\d))*["']?[,;]*""")


def read_list(
    text: str, name: str, encoding: str | None = None, decimal: str | None = None
) -> list[str]:
    """Plain text for each number. On the command line a comma always separates."""
    if not text.startswith("@"):
        return [plain_number(part) for part in split_list(text)]
    file = TextFile(text[1:], encoding)
    lines = [
        (number, line.strip(" \n"))
        for number, line in enumerate(file.lines(), 1)
        if line.strip(f"{DELIMITERS} \n\xa0") and not is_comment(line)
    ]
    delimiter, cells = _column(lines, name, file.name)
    if not cells:
        raise ValueError(f"{file.name} holds no numbers")
    notation = Notation(delimiter, decimal)
    if len(cells) > 1 and re.match(r"[\[({]|c\(", cells[0][1]):
        cells = [(cells[0][0], " ".join(cell for _, cell in cells))]
    for _, cell in cells:
        notation.observe(name, cell, is_list=True)
    numbers = []
    for line, cell in cells:
        try:
            found = notation.numbers(name, cell).split(" ")
            if len(found) > 1 and len(cells) > 1:
                raise ValueError(f"{quoted(cell)} is not one number; title the column {name}")
            for number in found:
                to_point(number, "an entry")
        except ValueError as error:
            raise ValueError(f"{file.name}, line {line}: {error}") from None
        numbers += found
    return numbers


def _column(
    lines: list[tuple[int, str]], name: str, file_name: str
) -> tuple[str, list[tuple[int, str]]]:
    """The delimiter, and the cells of the one column that can be meant."""
    wanted = canonical(name)[0]
    above = list(takewhile(lambda line: not _LIKE_DATA.match(line[1]), lines))
    start = int(bool(above and _TITLE.fullmatch(above[0][1])))
    for index, (_, line) in enumerate(above, 1):
        for delimiter in DELIMITERS:
            titles = [canonical(title)[0] for title in split_line(line, delimiter)]
            is_indexed = len(titles) == 2 and not titles[0]  # as R and pandas write a vector
            if len(titles) > 1 and (wanted in titles or is_indexed):
                position = titles.index(wanted) if wanted in titles else 1
                cells = []
                for number, text in lines[index:]:
                    record = split_line(text, delimiter)
                    if len(record) <= position or any(record[len(titles) :]):
                        raise ValueError(f"{file_name}, line {number}: not one cell for each title")
                    cells.append((number, record[position].strip()))
                return delimiter, cells
        if canonical(line)[0] == wanted:
            start = index
    return ",", [(number, text.rstrip(",;").strip().strip('"')) for number, text in lines[start:]]
