"""Text that names its own format: JSON, code for a vector or a matrix, and Octave's `save`."""

import re
from typing import Any

from precisecoga.basics.exact import quoted
from precisecoga.cases.matrix_files.displays import could_be_a_title
from precisecoga.cases.matrix_files.grid import row_of
from precisecoga.cases.matrix_files.labels import labelled
from precisecoga.cases.matrix_files.r_objects import DPUT, from_dput
from precisecoga.cases.matrix_files.sheet import Cells, Line, Sheet, Wanted
from precisecoga.cases.sources import json_cases
from precisecoga.cases.sources.decoding import TextFile

_ASSIGNED = re.compile(r"\s*(?:[^\W\d][\w.]*\s*(?:=|<-)\s*|[^\W\d][\w ]*:\s+)?")
_BARE_LIST = re.compile(r"[-+.\d][-+.\deE]*(?:(?:\s*[,;]\s*|\s+)[-+.\d][-+.\deE]*)+")
_LITERAL = re.compile(
    r"(?:(?:np\.|numpy\.)?array\(\s*)?(?:(?:c\(|[\[({])\s*)+"
    r"(?:[-+\N{MINUS SIGN}.\d]|np\.|[\"'][-+.\d]|(?:nan?|inf|null|none|true|false)\b|$)|array\(",
    re.I,
)
_PROMPT = r"(?:In \[\d*\]:|>{1,3}|julia>|octave:\d+>)"
_BARE_PROMPT = re.compile(_PROMPT)
# One that has a list in it may be where the numbers begin.
_COMMAND = re.compile(rf"{_PROMPT} [A-Za-z](?!.*\d\s*,\s*$).*|\d+ x \d+ Matrix of class .*")
_BEFORE_THE_NUMBERS = re.compile(rf"Out\[\d+\]:|{_PROMPT} (?=[A-Za-z\[])")
_OCTAVE_TYPE = re.compile(r"# (?:type|(ndims)): (.+)")
_PLAIN_IN_OCTAVE = re.compile(r"(?:float |bool )?(?:matrix|scalar)|bool|u?int\d+ scalar")


def from_json(file: TextFile, wanted: Wanted) -> Sheet:
    """A Series or a table in any layout of pandas or jsonlite. Plain arrays are read as text."""
    data: Any = json_cases.parsed(file)
    titles, names, rows = _table_in(data, file.name, wanted)
    if not all(isinstance(part, list) for part in (titles, names, rows)) or not rows:
        return Sheet([])
    listed = (row if isinstance(row, list) else [row] for row in rows)
    cells = [row_of(k, list(map(json_cases.cell_text, row))) for k, row in enumerate(listed, 1)]
    sheet = labelled(cells, list(map(str, titles)), wanted)
    sheet.names = list(map(str, names)) if len(names) == len(rows) else sheet.names
    return sheet


def _table_in(data: Any, file_name: str, wanted: Wanted) -> tuple[Any, Any, Any]:
    """Its titles, labels and rows, unchecked."""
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
        titles, names, rows = _records(data, file_name)
    return titles, names, rows


def _records(data: Any, file_name: str) -> tuple[list[Any], list[Any], list[Any]]:
    """The titles, the labels and the rows of a list of objects."""
    records = json_cases.listed(data, file_name)
    titles = list(dict.fromkeys(key for r in records if isinstance(r, dict) for key in r))
    schema = data.get("schema") if isinstance(data, dict) else None
    keys = schema.get("primaryKey", []) if isinstance(schema, dict) else []
    keys = [title for title in titles if title in keys or title == "_row"]
    titles = [title for title in titles if title not in keys]
    rows = [list(map(r.get, titles)) if isinstance(r, dict) else None for r in records]
    if keys and None not in rows:
        return titles, [" ".join(str(r.get(key)) for key in keys) for r in records], rows
    return titles, [], rows


def without_prompts(lines: list[Line]) -> tuple[list[Line], list[str]]:
    """The lines that a console printed in answer, and the commands and prompts around them."""
    kept, left_out = list(lines), []
    while len(kept) > 1 and _BARE_PROMPT.fullmatch(kept[-1].text.strip()):
        kept.pop()
    while len(kept) > 1 and _COMMAND.fullmatch(kept[0].text.strip()):
        left_out.append(kept.pop(0).text.strip())
    if kept and (match := _BEFORE_THE_NUMBERS.match(kept[0].text)):
        number, text = kept.pop(0)
        if rest := text[match.end() :].strip():  # spaces keep the columns aligned
            kept.insert(0, Line(number, rest.rjust(len(text.rstrip()))))
    return kept, left_out


def from_literal(lines: list[Line], wanted: Wanted) -> Sheet | None:
    """Code for a vector or a matrix, perhaps assigned to a name, below any titles."""
    for start, (number, line) in enumerate(lines[:20]):
        first = _ASSIGNED.sub("", line, 1).rstrip()
        is_closed = sum(map(first.count, "[({")) == sum(map(first.count, "])}"))
        is_listed = (
            first != line.strip() and _BARE_LIST.fullmatch(first) and len(lines) == start + 1
        )
        is_code = DPUT.match(first) or _LITERAL.match(first) or (is_listed and not wanted.is_matrix)
        is_printed_by_r = re.match(r"\[\d+,?\] +[^\s\[]", first)
        if is_code and (start + 1 == len(lines) or not is_closed) and not is_printed_by_r:
            code = "\n".join([first, *(text.strip() for _, text in lines[start + 1 :])])
            if first != line.strip():  # MATLAB's continued lines
                code = re.sub(r" \.\.\.\n(?=.*\];?$)", " ", code, flags=re.S)
            plain = Sheet([Cells(number, [code.rstrip(";")])])
            sheet = from_dput(code, number, wanted) if DPUT.match(first) else plain
            sheet.leave_out_titles(lines[:start])
            sheet.leave_out("the name", [line.rstrip().removesuffix(first).strip()])
            return sheet
        if not could_be_a_title(line):
            break
    return None


def refuse_octaves_other_types(comments: list[Line]) -> None:
    """One plain matrix is only comments and rows. Anything else would be read as other numbers."""
    types = [(number, found) for number, text in comments if (found := _OCTAVE_TYPE.match(text))]
    has_names = any(text.startswith("# name: ") for _, text in comments)
    for index, (number, found) in enumerate(types if has_names else ()):
        if index or found[1] or not _PLAIN_IN_OCTAVE.fullmatch(found[2].strip()):
            what = "more than one plain matrix" if index else f"a {quoted(found[2])}"
            raise ValueError(
                f"line {number}: Octave saved {what} here; "
                "write one with dlmwrite(FILE, full(NAME), 'precision', 17)"
            )
