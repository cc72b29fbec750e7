"""A file behind `@FILE` as one `Sheet`. A format that names itself is read by its own rules."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from precisecoga.basics import limits
from precisecoga.basics.exact import quoted
from precisecoga.cases.files import archives, json_cases
from precisecoga.cases.files.cells import has_decimal_commas, is_comment, is_entry
from precisecoga.cases.files.decoding import TextFile, name_of
from precisecoga.cases.files.splitting import DELIMITERS, SEP_LINE, split_line
from precisecoga.cases.sheets.displays import displayed
from precisecoga.cases.sheets.layouts import Record, divided, labelled
from precisecoga.cases.sheets.matrix_market import BANNER, from_matrix_market
from precisecoga.cases.sheets.r_objects import DPUT, from_dput
from precisecoga.cases.sheets.sheet import Cells, Line, Sheet, Wanted
from precisecoga.errors import LimitExceeded

_ASSIGNED = re.compile(r"\s*(?:[A-Za-z_][\w.]*\s*(?:=|<-)\s*)?")
_LITERAL = re.compile(
    r"(?:(?:np\.|numpy\.)?array\(\s*)?(?:(?:c\(|[\[({])\s*)+"
    r"(?:[-+\N{MINUS SIGN}.\d]|np\.|[\"'][-+.\d]|(?:nan?|inf|null|none|true|false)\b|$)|array\(",
    re.I,
)
_ENTRY = re.compile(r"\d[.)\"]*(?=[,;|\s]|$)")


@contextmanager
def opened_sheet(path: str, wanted: Wanted) -> Iterator[Sheet]:
    """Errors within that begin with a line get the file's name."""
    name = name_of(path)
    try:
        found = archives.opened(path, wanted)
        sheet = _from_file(found, wanted) if isinstance(found, TextFile) else found
        if not any(row.texts for row in sheet.rows):
            raise ValueError(f"{name} holds no numbers")
        yield sheet
    except LimitExceeded as error:
        raise LimitExceeded(f"{name}: {error}") from None
    except ValueError as error:
        is_placed = str(error).startswith("line ")
        raise ValueError(f"{name}, {error}" if is_placed else str(error)) from None


def _from_file(file: TextFile, wanted: Wanted) -> Sheet:
    head = file.head()
    if head.lstrip("\ufeff \n").lower().startswith(BANNER):
        return from_matrix_market(file.lines(), wanted)
    if wanted.is_matrix:
        _check_size(head, wanted)
    return _from_json(file, wanted) if json_cases.is_json(file) else _from_text(file, wanted)


def _check_size(head: str, wanted: Wanted) -> None:
    """From the first rows, less a label. `dput` gives its size at its end."""
    rows = re.split(r"[\n\]};]" if "[" in head else r"[\n}]", "" if "c(" in head else head)
    wanted.check_size(max(len(_ENTRY.findall(row)) for row in rows) - 1)
    # MATLAB, R and Julia print a wide matrix in narrow blocks, and number its rows.
    stated = re.findall(r"^\s*\[(\d+),\]|^(\d+)\N{MULTIPLICATION SIGN}\d", head, re.M)
    wanted.check_size(max((int("".join(groups)) for groups in stated), default=1))


def _from_json(file: TextFile, wanted: Wanted) -> Sheet:
    """A Series or a table in any layout of pandas or jsonlite. Plain arrays are read as text."""
    data: Any = json_cases.parsed(file)
    names: list[Any] = []
    values = list(data.values()) if isinstance(data, dict) else []
    if values and "data" in data and ("index" in data or "columns" in data):
        titles, names, rows = data.get("columns", []), data.get("index", []), data["data"]
    elif values and all(isinstance(value, str | bool | None) for value in values):
        titles, names, rows = [], list(data), values
    elif values and all(isinstance(v, dict) and v.keys() == values[0].keys() for v in values):
        titles, names = list(data), list(values[0])
        rows = [[column[name] for column in values] for name in names]
        if wanted.height == len(titles) != len(names):  # pandas' orient="index"
            titles, names, rows = names, titles, [*map(list, zip(*rows, strict=True))]
    else:
        records = json_cases.listed(data, file.name)
        titles = list(dict.fromkeys(key for r in records if isinstance(r, dict) for key in r))
        schema = data.get("schema") if values else None
        keys = schema.get("primaryKey", []) if isinstance(schema, dict) else []
        keys = [title for title in titles if title in keys or title == "_row"]
        titles = [title for title in titles if title not in keys]
        rows = [list(map(r.get, titles)) if isinstance(r, dict) else None for r in records]
        if keys and None not in rows:
            names = [" ".join(str(record.get(key)) for key in keys) for record in records]
    if not all(isinstance(part, list) for part in (titles, names, rows)) or not rows:
        return Sheet([])
    listed = (row if isinstance(row, list) else [row] for row in rows)
    cells = [Cells(k, list(map(json_cases.cell_text, row))) for k, row in enumerate(listed, 1)]
    sheet = labelled(cells, list(map(str, titles)), wanted)
    sheet.names = list(map(str, names)) if len(names) == len(rows) else sheet.names
    return sheet


def _from_text(file: TextFile, wanted: Wanted) -> Sheet:
    text = file.text()
    if text.count("\n") > limits.MAX_LIST_LINES:
        raise ValueError(f"{file.name} is past the limit of {limits.MAX_LIST_LINES:,} lines")
    every = [
        Line(*pair)
        for pair in enumerate(text.split("\n"), 1)
        if pair[1].strip(f"{DELIMITERS} \xa0")
    ]
    comments = [line for line in every if is_comment(line.text) or line.text.startswith("% ")]
    comment_numbers = {line.number for line in comments}
    lines = [line for line in every if line.number not in comment_numbers]
    told = file.delimiter
    if lines and (match := SEP_LINE.fullmatch(lines[0].text)):
        told, lines = match[1], lines[1:]
    sheet = None if told else (_literal(lines, wanted) or displayed(lines, wanted))
    sheet = sheet or _delimited(lines, told, wanted)
    for number, comment in comments if sheet.names and sheet.delimiter else ():
        label, *cells = _cells(comment, sheet.delimiter)
        if label != "#" and len(cells) == len(sheet.rows[-1].texts) and all(map(is_entry, cells)):
            raise ValueError(
                f"line {number}: {quoted(label)} may be a label; delete its # or its line"
            )
    sheet.leave_out("the comments", [comment.strip() for _, comment in comments])
    return sheet


def _literal(lines: list[Line], wanted: Wanted) -> Sheet | None:
    """Code for a vector or a matrix, perhaps assigned to a name, below any titles."""
    for start, (number, line) in enumerate(lines[:20]):
        assigned = _ASSIGNED.match(line)
        first = line[assigned.end() if assigned else 0 :].rstrip()
        is_closed = sum(map(first.count, "[({")) == sum(map(first.count, "])}"))
        is_whole = start + 1 == len(lines) or not is_closed
        is_r = DPUT.match(first)
        if (
            is_whole
            and (is_r or _LITERAL.match(first))
            and not re.match(r"\[\d+,?\] +[^\s\[]", first)
        ):
            code = "\n".join([first, *(text.strip() for _, text in lines[start + 1 :])])
            code = (
                re.sub(r" \.\.\.\n(?=.*\];?$)", " ", code, flags=re.S)
                if first != line.strip()
                else code
            )
            sheet = (
                from_dput(code, number, wanted)
                if is_r
                else Sheet([Cells(number, [code.rstrip(";")])])
            )
            sheet.leave_out_titles(lines[:start])
            return sheet
        if any(map(is_entry, re.split(r"[,;\t ]+", line.strip())[:2])):
            break
    return None


def _delimited(lines: list[Line], told: str, wanted: Wanted) -> Sheet:
    delimiter = told or _delimiter(lines)
    lines = [Line(number, text.strip(" ")) for number, text in lines]
    records = [Record(line, _cells(line.text, delimiter)) for line in lines]
    while told and records and not any(record.cells[0] for record in records):
        records = [Record(line, cells[1:]) for line, cells in records]  # a margin
    sheet = divided(records, delimiter, wanted)
    body = lines[len(lines) - len(sheet.rows) :]
    # Without titles to count them, commas between digits may as well be decimal commas.
    is_square = wanted.is_matrix and not wanted.height
    is_doubtful = delimiter == "," and not (told or is_square or wanted.decimal == "point")
    is_doubtful &= all(re.fullmatch(r"[+-]?\d*(?:,\d+)?", line.text) for line in body)
    if not (sheet.titles or sheet.names) and (is_doubtful or (len(body) == 1 and not told)):
        sheet.rows = [
            Cells(number, [text.rstrip(",;").strip().strip('"')]) for number, text in body
        ]
        sheet.delimiter = ","
    return sheet


def _delimiter(lines: list[Line]) -> str:
    """By the last lines, since one may be a short row of a triangle, or end in an empty cell."""
    texts = [line.text.strip(" ") for line in lines[-2:] if re.search(r"\d", line.text)]
    for delimiter in "\t;|,":
        for text in texts:
            outside_quotes = re.sub(r'"[^"]*"', '""', text)
            is_decimal = delimiter == "," and has_decimal_commas(outside_quotes)
            if delimiter in outside_quotes and not is_decimal:
                return delimiter
    return " "


def _cells(text: str, delimiter: str) -> list[str]:
    return [cell.strip() for cell in split_line(text, delimiter)]
