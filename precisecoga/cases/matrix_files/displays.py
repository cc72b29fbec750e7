"""Vectors and matrices as R, pandas, MATLAB, Octave and Julia print them."""

import re
from itertools import pairwise, takewhile

from precisecoga.basics.exact import to_exact
from precisecoga.cases.matrix_files.grid import row_of
from precisecoga.cases.matrix_files.labels import are_distinct, labelled
from precisecoga.cases.matrix_files.sheet import Cells, Line, Sheet, Wanted, is_whole
from precisecoga.cases.sources.cells import is_entry
from precisecoga.cases.sources.kinds import EMPTY, WORD, kind_of, may_be_a_label
from precisecoga.cases.sources.splitting import is_counted
from precisecoga.rounding import exact_text

_R_VECTOR = re.compile(r"\[(\d+)\]\s+(\S.*)")
_NUMBERED = re.compile(r"([^\d,;\t]*)(\d+)([:.)])\s+(\S+)")
_R_COLUMNS = re.compile(r"(?:\[,\d+\]\s*)+")
_R_ROW = re.compile(r"\s*\[\d+,\]")
_COLUMNS = re.compile(r"Columns? \d+(?: (?:through|and) \d+)?:?")
_SCALE = re.compile(r"(?:1\.0+e|10\^)([+-]?\d+) [*\N{MULTIPLICATION SIGN}]")
_ASSIGNMENT = re.compile(r"[A-Za-z_]\w* =(?: \d+\N{MULTIPLICATION SIGN}\d+)?")
_JULIA = re.compile(r"(\d+)(?:-element|\N{MULTIPLICATION SIGN}(\d+)) \w.*:")
_SERIES_END = re.compile(r"(?:Freq: .*, )?(?:Name: .*, )?(?:Length: \d+, )?dtype: \w+")
_FRAME_END = re.compile(r"\[\d+ rows x \d+ columns\]")
_LEFT_OUT = re.compile("(?<!\\S)\\.{2,3}(?!\\S)|[\u22ee\u2026\u22f1]|reached .?(?:getOption|max)")


def displayed(lines: list[Line], wanted: Wanted) -> Sheet | None:
    """If the lines bear the marks of a display. They keep their spaces, which align the columns."""
    for start, (_, text) in enumerate(lines):
        if sheet := _display(lines[start:], wanted):
            sheet.leave_out_titles(lines[:start])
            return sheet
        if start > 20 or not could_be_a_title(text):
            break
    return None


def could_be_a_title(text: str) -> bool:
    """Above a format that names itself: a word, then perhaps a whole number, but no entry."""
    first, second, *_ = *re.split(r"[,;\s]+", text.strip()), ""
    is_numbered = is_whole(second) and first[:1].isupper() and "," not in text
    return kind_of(first) == WORD and (kind_of(second) in (WORD, EMPTY) or is_numbered)


def _display(lines: list[Line], wanted: Wanted) -> Sheet | None:
    first = lines[0].text.strip()
    if _SERIES_END.fullmatch(lines[-1].text.strip()):
        is_entry_line = len(first.split()) > 1 and is_entry(first.split()[-1])
        return _series(lines[:-1]) if is_entry_line else None
    if _R_VECTOR.fullmatch(first):
        return _r_vector(lines)
    if match := _JULIA.fullmatch(first):
        rows = _split(lines[1:])
        if [len(row.texts) for row in rows] != [int(match[2] or 1)] * min(int(match[1]), 10**7):
            raise ValueError(
                f"line {lines[0].number}: the entries below are not as many as it says"
            )
        return Sheet(rows)
    if any(mark.fullmatch(first) for mark in (_ASSIGNMENT, _COLUMNS, _SCALE)):
        return _from_matlab(lines)
    if len(lines) > 1 and _is_printed_header(lines):
        return _in_blocks(lines, wanted)
    return None if wanted.is_matrix else _numbered_lines(lines) or _named_vector(lines)


def _numbered_lines(lines: list[Line]) -> Sheet | None:
    """Such as "1. 3.25" or "Term 1: 3.25". Without a colon, the numbers must count."""
    found = takewhile(bool, (_NUMBERED.fullmatch(text.strip()) for _, text in lines))
    matches = [match for match in found if match]
    if not len(matches) == len(lines) > 1 or len({(m[1], m[3]) for m in matches}) > 1:
        return None
    numbers = [match[2] for match in matches]
    if not (is_counted(numbers) or (matches[0][3] == ":" and are_distinct(numbers))):
        return None
    rows = [Cells(line.number, [match[4]]) for line, match in zip(lines, matches, strict=True)]
    return Sheet(rows, names=[match[1] + match[2] for match in matches])


def _split(lines: list[Line]) -> list[Cells]:
    for number, text in lines:
        if _LEFT_OUT.search(text):
            raise ValueError(f"line {number}: it was printed with entries left out; save it whole")
    return [Cells(number, text.split()) for number, text in lines]


def _series(lines: list[Line]) -> Sheet:
    rows = _split(lines)
    names = [" ".join(texts[:-1]) for _, texts in rows]
    return Sheet([Cells(line, texts[-1:]) for line, texts in rows], names=names)


def _r_vector(lines: list[Line]) -> Sheet:
    rows: list[Cells] = []
    for number, text in lines:
        match = _R_VECTOR.fullmatch(text.strip())
        if not match or int(match[1]) != len(rows) + 1:
            raise ValueError(f"line {number}: R's printed vector should go on at [{len(rows) + 1}]")
        rows += [Cells(number, [part]) for part in match[2].split()]
    return Sheet(rows)


def _named_vector(lines: list[Line]) -> Sheet | None:
    """R prints a line of names above each line of values, and ends both with a space."""
    if len(lines) % 2 or len(lines[0].text.split()) < 2 or re.search("[,;\t]", lines[1].text):
        return None
    rows, names = [], []
    is_from_r = all(
        a.text[-1] == " " and len(a.text) == len(b.text)
        for a, b in zip(lines[::2], lines[1::2], strict=True)
    )
    for above, below in zip(lines[::2], lines[1::2], strict=True):
        ends = [0, *_ends(below.text)]
        labels = above.text.split()
        if is_from_r:
            labels = [above.text[start:end].strip() for start, end in pairwise(ends)]
        are_names = not any(map(is_entry, labels)) or (is_from_r and all(map(is_whole, labels)))
        if not (are_names and len(labels) == len(ends) - 1 and is_entry(below.text.split()[0])):
            return None
        names += labels
        rows += [Cells(below.number, [text]) for text in below.text.split()]
    is_sure = (is_from_r or len(lines) > 2) and len(set(names)) == len(names)
    return Sheet(rows, names=names) if is_sure else None


def _ends(text: str) -> list[int]:
    return [match.end() for match in re.finditer(r"\S+", text)]


def _is_printed_header(lines: list[Line]) -> bool:
    """R and pandas leave the corner above the row labels blank."""
    header, row = lines[0].text, lines[1].text
    if _R_COLUMNS.fullmatch(header.strip()) or (_R_ROW.match(row) and header[0] == " "):
        return True
    if not header.startswith(" ") or row.startswith(" ") or re.search("[\t;|]|,.*,", row):
        return False
    if kind_of(row.split()[0]) == WORD and not all(map(may_be_a_label, header.split())):
        return False  # it may be a row that lacks its label
    is_aligned = _ends(row)[0] < len(header) - len(header.lstrip()) and "," not in row
    titles = header.split()
    is_one_short = len(row.split()) == len(titles) + 1
    return is_aligned or (is_one_short and (is_counted(titles) or not any(map(is_entry, titles))))


def _in_blocks(lines: list[Line], wanted: Wanted) -> Sheet:
    """A wide table is printed in blocks of columns, each with the row labels again."""
    _split(lines)
    blocks: list[list[Line]] = []
    for number, text in lines[:-1] if _FRAME_END.fullmatch(lines[-1].text.strip()) else lines:
        if _R_COLUMNS.fullmatch(text.strip()) or (text[0] == " " and not _R_ROW.match(text)):
            blocks.append([])
        blocks[-1].append(Line(number, text.rstrip().removesuffix("\\").rstrip()))
    first, *others = map(_block, blocks)
    for block, other in zip(blocks[1:], others, strict=True):
        if other.names != first.names:
            raise ValueError(f"line {block[0].number}: this block of columns has other rows")
        first.titles += other.titles
        for row, more in zip(first.rows, other.rows, strict=True):
            row.texts.extend(more.texts)
    rows = [
        row_of(line, [name, *t]) for name, (line, t) in zip(first.names, first.rows, strict=True)
    ]
    sheet = labelled(rows, ["", *first.titles], wanted)
    sheet.left_out += first.left_out
    return sheet


def _block(lines: list[Line]) -> Sheet:
    """Columns end where their titles do. If a paste has spoiled that, the cells are counted."""
    header, *rows = lines
    sheet, indent = Sheet([]), len(header.text) - len(header.text.lstrip())
    if len(rows) > 1 and len(rows[0].text) < indent and len(rows[1].text) > indent:
        sheet.leave_out("the title", [rows.pop(0).text])  # of pandas' index
    if not rows:
        raise ValueError(f"line {header.number}: these titles have no rows below them")
    filled = {end for row in rows for end in _ends(row.text)}
    ends = [end for end in _ends(header.text) if end in filled]
    if (
        ends
        and {end for end in filled if end > indent} == set(ends)
        and ends[-1] == len(header.text)
    ):
        return _aligned(sheet, header, rows, ends)
    sheet.titles = header.text.split()
    for number, (name, *cells) in _split(rows):
        if len(cells) != len(sheet.titles):
            raise ValueError(f"line {number}: not one cell for each title")
        sheet.names.append(name)
        sheet.rows.append(Cells(number, cells))
    return sheet


def _aligned(sheet: Sheet, header: Line, rows: list[Line], ends: list[int]) -> Sheet:
    sheet.titles = [header.text[a:b].strip() for a, b in pairwise([0, *ends])]
    for number, text in rows:
        words = {match.end(): match[0] for match in re.finditer(r"\S+", text)}
        sheet.names.append(" ".join(word for end, word in words.items() if end < ends[0]))
        sheet.rows.append(Cells(number, [words.get(end, "") for end in ends]))
    return sheet


def _from_matlab(lines: list[Line]) -> Sheet:
    """In blocks of columns, which may share a factor."""
    blocks: list[list[Line]] = [[]]
    scale = ""
    for line in lines[1:] if _ASSIGNMENT.fullmatch(lines[0].text.strip()) else lines:
        if (match := _SCALE.fullmatch(line.text.strip())) and not (scale or any(blocks)):
            scale = f"1e{match[1]}"
        elif _COLUMNS.fullmatch(line.text.strip()):
            blocks.append([])
        else:
            blocks[-1].append(line)
    first, *others = [_split(block) for block in blocks if block] or [[]]
    for block in others:
        if len(block) != len(first):
            raise ValueError(f"line {block[0].line}: this block of columns has other rows")
        for row, more in zip(first, block, strict=True):
            row.texts.extend(more.texts)
    return Sheet([Cells(line, [_scaled(t, scale, line) for t in texts]) for line, texts in first])


def _scaled(text: str, scale: str, line: int) -> str:
    if not scale or text.lower().lstrip("+-") == "inf":
        return text
    return exact_text(to_exact(text, f"line {line}: an entry") * to_exact(scale, "the factor"))
