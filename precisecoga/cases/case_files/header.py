"""Finding a case file's header, and what each of its columns holds."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from itertools import islice
from typing import NamedTuple

from precisecoga.basics.exact import quoted
from precisecoga.cases.columns import LIST_COLUMNS, MATRICES, MODIFIERS
from precisecoga.cases.families import Family, family_of
from precisecoga.cases.sources.cells import is_comment, is_entry
from precisecoga.cases.sources.splitting import DELIMITERS, SEP_LINE, is_counted, split_line
from precisecoga.cases.sources.titles import RESULT_COLUMNS, canonical, meanings, renamed
from precisecoga.cases.switches import SWITCHES

_LINES_SEARCHED, _LONGEST_HEADER = 1_000, 4_000_000

# A Markdown table has a rule below its titles, and a tibble a row of types.
_PRINTOUTS = {
    "a Markdown table": re.compile(r"(?=.*\|)(?=.*--)[ :|-]+"),
    "a printed tibble": re.compile(r"(?:#> *)?(?:<(?:dbl|int|chr|lgl|fct|list|num|char)>\s*){2,}"),
}
_LONGEST_MARK = 2_000

# For each column: its (number, position) pairs. Only numbered columns have several.
Columns = dict[str, list[tuple[int | None, int]]]


class Header(NamedTuple):
    line: int
    delimiter: str
    family: Family
    titles: list[str]
    # Names that were to be renamed, and are not there.
    missing: set[str]


def find_header(
    lines: Iterable[str], file_name: str, rename: Mapping[str, str], given: Collection[str] = ()
) -> Header:
    """The first line that names the columns of a case, with those that flags have `given`.

    A title or comments may come before.
    """
    lines = _refusing_printouts(lines, file_name)
    delimiters, nearest = DELIMITERS + " ", (0, 0, [""])
    fallback: Header | None = None
    searched, length = [], 0
    for number, line in enumerate(islice(lines, _LINES_SEARCHED), 1):
        if (length := length + len(line)) > _LONGEST_HEADER:
            break
        searched.append(line)
        if match := SEP_LINE.fullmatch(line):
            delimiters = match[1]
            continue
        for delimiter in delimiters:
            # numpy.savetxt writes its header as a comment.
            text = line.lstrip("# ").rstrip() if delimiter == " " else line
            titles, missing = renamed(split_line(text, delimiter), rename)
            names = [name for name, _ in meanings(titles)]
            if family := family_of([*names, *given]):
                header = Header(number, delimiter, family, titles, missing)
                # A comment or a sentence can hold the same words, so those are a last resort.
                if not (is_comment(line) or delimiter == " "):
                    return _with_row_names(_below_titles(header, searched, file_name), lines)
                if not (
                    fallback and is_comment(line) and not is_comment(searched[fallback.line - 1])
                ):
                    fallback = header
                break
            known = sum(
                name in (*LIST_COLUMNS, *MATRICES, "function", "x", "t", "n") for name in names
            )
            if known > nearest[0]:
                nearest = (known, number, names)
    if fallback:
        fallback = _below_titles(fallback, searched, file_name)
        return _with_row_names(fallback, searched[fallback.line :])
    _, number, names = nearest
    found = f"line {number} has only {quoted(', '.join(names))}" if number else "found no header"
    raise ValueError(
        f"{file_name}: {found}. A case file needs the columns function, shapes, scales (or rates) "
        "and x; or function, weights and x for chi-squares; or function, matrix (or numerator) and "
        "x; or weights (or shapes), scales (or rates), t and n for renewal counts. "
        "--rename THEIRS=OURS maps other titles"
    )


def _refusing_printouts(lines: Iterable[str], file_name: str) -> Iterator[str]:
    above = ""
    for number, line in enumerate(lines, 1):
        for what, mark in _PRINTOUTS.items():
            is_below_titles = above.count("|") == line.count("|")
            if is_below_titles and len(line) < _LONGEST_MARK and mark.fullmatch(line.strip()):
                raise ValueError(
                    f"{file_name}, line {number}: this is {what}, which is no case file and may "
                    "have lost digits. Save the data as CSV, by write.csv in R or to_csv in pandas"
                )
        yield (above := line)


def _below_titles(header: Header, lines: list[str], file_name: str) -> Header:
    """A title holds no row of the data, as the first of two files that were joined would."""
    names = (canonical(title)[0] for title in header.titles)
    inputs = [k for k, name in enumerate(names) if name in header.family.columns[1:]]
    for number, line in enumerate(lines[: header.line - 1] if inputs else (), 1):
        cells = [] if is_comment(line) else split_line(line, header.delimiter)
        if len(cells) == len(header.titles) and all(is_entry(cells[k].strip()) for k in inputs):
            raise ValueError(f"{file_name}, line {number}: a row of cases stands above the header")
    return header


def _with_row_names(header: Header, following: Iterable[str]) -> Header:
    """R's write.table gives its row names no title. A split cell would look the same."""
    lines = [line.rstrip("\n") for line in islice(following, 50)]
    lines = [line for line in lines if line.strip() and not is_comment(line)]
    records = [split_line(line, header.delimiter) for line in lines]
    if {len(record) for record in records} != {len(header.titles) + 1}:
        return header
    if not any(record[-1].strip() for record in records):
        return header
    is_shifted = canonical(header.titles[0])[0] == "function" and all(
        record[1].lower() in header.family.functions for record in records
    )
    has_names = _are_row_names(records, lines, header.delimiter)
    return header._replace(titles=["", *header.titles]) if is_shifted or has_names else header


def _are_row_names(records: list[list[str]], lines: list[str], delimiter: str) -> bool:
    names = [record[0].strip() for record in records]
    is_quoted = all(line.startswith('"') for line in lines) and len(set(names)) == len(names)
    if delimiter in " \t":
        has_names = is_quoted or (is_counted(names) and len(names) > 1)
    else:  # the signs must be stronger
        has_names = is_quoted and is_counted(names)
    return has_names


def columns_of(header: Header, labels: set[str], place: str) -> Columns:
    """`labels` are standard names that turned out to hold no inputs."""
    known = {*header.family.columns, *MODIFIERS, *SWITCHES, *RESULT_COLUMNS, "regime"} - labels
    columns: Columns = {}
    titles = _without_r_index(header.titles)
    for position, (title, (name, number)) in enumerate(zip(titles, meanings(titles), strict=True)):
        if name in known:
            earlier = [other for other, _ in columns.get(name, [])]
            if earlier and (number is None or None in earlier or number in earlier):
                raise ValueError(
                    f"{place}, column {position + 1}: a second column for {name}; "
                    "--rename can make one of them a label"
                )
        else:
            name, number = title.strip(), None
            while name in columns:
                name += "_"
        columns.setdefault(name, []).append((number, position))
    return {name: sorted(parts, key=lambda part: part[0] or 0) for name, parts in columns.items()}


def _without_r_index(titles: list[str]) -> list[str]:
    """R's read.csv calls a column without a title X, even beside x."""
    is_from_r = titles[0] in ("", "X") or "function." in titles or "X.1" in titles
    if not (is_from_r and "x" in titles):
        return titles
    return ["input_X" if title == "X" else title for title in titles]
