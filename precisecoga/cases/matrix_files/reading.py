"""A flag's text, or the file behind `@FILE`, as one `Sheet` of plain numbers."""

import re
from dataclasses import replace
from functools import partial

from precisecoga.basics import limits
from precisecoga.basics.exact import quoted
from precisecoga.basics.functions import TABLE
from precisecoga.cases.columns import unknown_of
from precisecoga.cases.matrix_files import accounting, formats, grid
from precisecoga.cases.matrix_files.arrays import from_npy
from precisecoga.cases.matrix_files.displays import displayed
from precisecoga.cases.matrix_files.layouts import Ambiguous, only_reading
from precisecoga.cases.matrix_files.matrix_market import BANNER, from_matrix_market
from precisecoga.cases.matrix_files.shapes import R_WRITTEN_COLUMNS, as_wanted, matrix_in, plain
from precisecoga.cases.matrix_files.sheet import Cells, Line, ListNotice, Sheet, Wanted
from precisecoga.cases.sources import archives, json_cases, workbooks
from precisecoga.cases.sources.cells import (
    has_more_numbers,
    is_comment,
    is_entry,
    may_group_by_points,
    plain_number,
    refuse_a_vast_number,
    refuse_grouped_thousands,
    split_list,
)
from precisecoga.cases.sources.decoding import TextFile, name_of
from precisecoga.cases.sources.kinds import WORD
from precisecoga.cases.sources.parts import CellRange, without_part, without_range
from precisecoga.cases.sources.splitting import DELIMITERS, SEP_LINE, counts_from
from precisecoga.errors import LimitExceeded
from precisecoga.system.notices import notify

_ENTRY = re.compile(r"\d[.)\"]*(?=[,;|\s]|$)")
_PRINTOUT = re.compile(
    r"^\s*(?:attr\(|num \[|\$[a-z]|\{'|<\w|[\w.]+\(|import |library\()|\]'|Matrix$", re.M
)
_SAVING_ADVICE = (
    ". This looks like code or a printed object, so save the numbers alone: by write.csv in R, "
    "savetxt or to_csv in Python, or writematrix in MATLAB"
)
# What a file may have beside its entries, before it is refused by their count alone.
_SPARE_LINES = 1_000


class _NoLayout(ValueError):
    """A range of cells would settle it."""


def read_sheet(text: str, wanted: Wanted) -> Sheet:
    """Rows of plain numbers; a list is one column. On the command line a comma always separates."""
    if text.startswith("@"):
        return _from_path(text[1:], wanted)
    if wanted.is_matrix:
        return Sheet(matrix_in(Cells(1, [text.strip()]), wanted._replace(decimal="point")))
    if wanted.name in map(unknown_of, TABLE):
        text = re.sub(r"^\s*,", "NA,", text)  # the entry that is solved for
    return Sheet([Cells(1, [plain_number(part)]) for part in split_list(text)])


def describe(sheet: Sheet, wanted: Wanted, path: str) -> None:
    height, width = len(sheet.rows), len(sheet.rows[0].texts)
    first = [row.texts[0] for row in sheet.rows] if sheet.delimiter and not sheet.titles else []
    if not wanted.is_matrix and height > 1 and first[:1] == ["0"] and sheet.columns:
        doubt = "the 0 on its first line is read as an entry. If it is the title that pandas gives"
        notify(f"{path}: {doubt} a Series, delete it, or save with header=False", ListNotice)
    if wanted.height and width > 1 and sheet.columns and first and counts_from(0, first):
        notify(f"{path}: its first column is read as data, and not as pandas' index", ListNotice)
    texts = [str(text) for row in sheet.rows[:100] for text in row.texts[:100]]
    if sheet.delimiter == ";" and not wanted.decimal and may_group_by_points(texts):
        doubt = f"{next(text for text in texts if '.' in text)} is read with a decimal point"
        notify(f"{path}: {doubt}. If its points group thousands, delete them", ListNotice)
    size = f"{height:,} by {width:,}" if wanted.is_matrix else f"{height:,} long"
    notify(f"{wanted.name} from {path} is {size}{sheet.summary()}", ListNotice)


def _from_path(path: str, wanted: Wanted) -> Sheet:
    """Errors that begin with a line get the file's name."""
    (file, part), name = without_part(path), name_of(path)
    part, cells = without_range(part)
    start = f"@{file}:{part}!" if part else f"@{file}:"
    check_rows = (lambda _: None) if cells else partial(_check_lines, wanted)
    reading = workbooks.WorkbookOptions(check_rows, is_one_line_a_row=True, shows_totals=not cells)
    is_printout = False
    try:
        found = archives.opened(file, part, wanted.encoding, reading, partial(from_npy, wanted))
        if not isinstance(found, TextFile):
            if cells:
                raise ValueError(f"{name}: an array has no cells such as {cells}")
            return as_wanted(found, wanted)
        if cells:
            return _in_range(found, cells, wanted)
        is_printout = bool(_PRINTOUT.search(found.head()))
        sheet = _from_text(found, wanted)
        try:
            accounting.check(sheet, wanted)
        except ValueError as error:
            raise (_NoLayout if sheet.delimiter else ValueError)(error) from None
        return sheet
    except Ambiguous as doubt:
        ranges = " or ".join(f"{start}{cells}" for cells in doubt.args)
        raise ValueError(f"{name} can be read in several ways; choose with {ranges}") from None
    except LimitExceeded as error:
        raise LimitExceeded(f"{name}: {error}") from None
    except ValueError as error:
        message = f"{name}, {error}" if str(error).startswith("line ") else str(error)
        advice = f". To take some cells and no others, give a range such as {start}B3:D5"
        advice = _SAVING_ADVICE if is_printout else advice * isinstance(error, _NoLayout)
        raise ValueError(message + advice) from None


def _from_text(file: TextFile, wanted: Wanted) -> Sheet:
    head = file.head()
    if head.lstrip("\ufeff \n").lower().startswith(BANNER):
        return as_wanted(from_matrix_market(file.lines(), wanted), wanted)
    _check_size(head, wanted)
    if json_cases.is_json(file):
        return as_wanted(_filled(formats.from_json(file, wanted), file), wanted)
    lines, comments, told = _lines(file, wanted)
    formats.refuse_octaves_other_types(comments)
    lines, prompts = formats.without_prompts(lines)
    if not lines:
        raise ValueError(f"{file.name} holds no numbers")
    if not told and (sheet := formats.from_literal(lines, wanted) or displayed(lines, wanted)):
        sheet = as_wanted(_filled(sheet, file), wanted)
    else:
        sheet = _delimited(lines, comments, told or grid.delimiter_of(lines, wanted), wanted)
    sheet.leave_out("what the console printed,", prompts)
    sheet.leave_out("the comments", [comment.strip() for _, comment in comments])
    return sheet


def _filled(sheet: Sheet, file: TextFile) -> Sheet:
    if not any(row.texts for row in sheet.rows):
        raise ValueError(f"{file.name} holds no numbers")
    return sheet


def _lines(file: TextFile, wanted: Wanted) -> tuple[list[Line], list[Line], str]:
    """Those that are not empty, the comments, and the delimiter if the file states one."""
    lines: list[Line] = []
    comments: list[Line] = []
    for number, text in enumerate(file.whole_lines(), 1):
        if is_comment(text) or text.startswith("% "):
            comments.append(Line(number, text))
        elif text.strip(f"{DELIMITERS} \xa0"):
            refuse_a_vast_number(text, f"line {number}")
            lines.append(Line(number, text))
            if not wanted.is_matrix:  # a matrix may be printed in many blocks
                _check_lines(wanted, len(lines), text)
    if lines and (match := SEP_LINE.fullmatch(lines[0].text)):
        return lines[1:], comments, match[1]
    return lines, comments, file.delimiter


def _delimited(lines: list[Line], comments: list[Line], delimiter: str, wanted: Wanted) -> Sheet:
    _check_lines(wanted, len(lines))
    for number, text in lines if delimiter == "," else ():
        try:
            refuse_grouped_thousands(text)
        except ValueError as error:
            raise ValueError(f"line {number}: {error}") from None
    rows, mark = grid.grid_of(lines, delimiter), "," if delimiter == grid.UNSPLIT else delimiter
    rows = _commented_header(comments, rows, delimiter, wanted) + rows
    try:
        sheet = only_reading(rows, mark, wanted, partial(as_wanted, wanted=wanted))
    except (Ambiguous, LimitExceeded):
        raise
    except ValueError as error:
        raise _NoLayout(error) from None
    for number, comment in comments if sheet.names else ():
        label, *cells = grid.cells_of(comment, delimiter)
        if label != "#" and len(cells) == len(rows[-1].cells) - 1 and all(map(is_entry, cells)):
            raise ValueError(
                f"line {number}: {quoted(label)} may be a label; delete its # or its line"
            )
    inside = range(sheet.rows[0].line, sheet.rows[-1].line)
    if blank := len(inside) - sum(line.number in inside for line in (*lines, *comments)):
        sheet.left_out.append(f"{blank:,} blank line{'s' * (blank > 1)} among the numbers")
    return sheet


def _commented_header(
    comments: list[Line], rows: list[grid.GridRow], delimiter: str, wanted: Wanted
) -> list[grid.GridRow]:
    """NumPy's savetxt writes the titles of a table as the comment just above it."""
    above = [line for line in comments if line.number + 1 == rows[0].line]
    if wanted.is_matrix or not above or len(rows) < 2 or WORD in rows[0].kinds:
        return []
    number, text = above[0]
    header = grid.row_of(number, grid.cells_of(text.lstrip("#% "), delimiter), text)
    if header.kinds != WORD * rows[0].width or header.width < 2:
        return []
    if header.width == R_WRITTEN_COLUMNS and delimiter == " ":
        raise _NoLayout(f"line {number}: these may be the titles of five columns, or a remark")
    comments.remove(above[0])
    return [header]


def _in_range(file: TextFile, cells: CellRange, wanted: Wanted) -> Sheet:
    """Exactly those cells. Nothing is a title or a label, and no triangle is mirrored."""
    wanted.check_size(len(cells.lines), len(cells.columns))
    if not wanted.is_matrix and min(len(cells.lines), len(cells.columns)) > 1:
        raise ValueError(f"{wanted.name} is a list, so {cells} must be one row or one column")
    texts = file.whole_lines()
    if len(texts) < cells.lines[-1] or not any(texts[cells.lines[-1] - 1 :]):
        raise ValueError(f"line {cells.lines[-1]}: the file ends before this")
    lines = [Line(number, texts[number - 1]) for number in cells.lines]
    stated = SEP_LINE.fullmatch(texts[0])
    delimiter = stated[1] if stated else file.delimiter or grid.delimiter_of(lines, wanted)
    delimiter = "," if delimiter == grid.UNSPLIT and cells.columns[-1] else delimiter
    split = ((number, grid.cells_of(text, delimiter)) for number, text in lines)
    rows = [Cells(n, [(row[k:] or [""])[0] for k in cells.columns]) for n, row in split]
    sheet = Sheet(rows, delimiter="," if delimiter == grid.UNSPLIT else delimiter)
    return as_wanted(replace(sheet, rows=plain(sheet, wanted), delimiter=""), wanted)


def _check_lines(wanted: Wanted, count: int, text: str = "") -> None:
    most = limits.MAX_TEXT_ORDER if wanted.is_matrix else wanted.most_entries
    if count > most + _SPARE_LINES or has_more_numbers(text, most + _SPARE_LINES):
        wanted.check_size(most + 1)


def _check_size(head: str, wanted: Wanted) -> None:
    """Of a matrix, from its first rows, less a label. `dput` gives its size at its end."""
    if not wanted.is_matrix:
        return
    rows = re.split(r"[\n\]};]" if "[" in head else r"[\n}]", "" if "c(" in head else head)
    wanted.check_size(max(len(_ENTRY.findall(row)) for row in rows) - 1)
    # MATLAB, R and Julia print a wide matrix in narrow blocks, and number its rows.
    stated = re.findall(r"^\s*\[(\d+),\]|^(\d+)\N{MULTIPLICATION SIGN}\d", head, re.M)
    wanted.check_size(max((int("".join(groups)) for groups in stated), default=1))
