"""The one reader of case files. It streams, and refuses what it would have to guess."""

import warnings
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice, product
from operator import itemgetter
from pathlib import Path
from typing import NamedTuple

from precisecoga.basics import limits
from precisecoga.basics.exact import quoted
from precisecoga.basics.functions import function_name
from precisecoga.cases.case_files.header import columns_of, find_header
from precisecoga.cases.case_files.rows import Body, RowMaker
from precisecoga.cases.case_files.unused import Contents, Unused
from precisecoga.cases.columns import (
    LIST_COLUMNS,
    MATRICES,
    MODIFIERS,
    PARAMETERS,
    VECTORS,
    flag_of,
    is_conditional,
)
from precisecoga.cases.families import family_of
from precisecoga.cases.model import BLOCK_CHARACTERS, BLOCK_ROWS, Block, Cases
from precisecoga.cases.references import files_in
from precisecoga.cases.sources import archives, frames, json_cases, workbooks
from precisecoga.cases.sources.cells import (
    Notation,
    count_numbers,
    has_more_numbers,
    holds_numbers,
    is_blank,
    is_error,
    is_missing,
    refuse_a_vast_number,
)
from precisecoga.cases.sources.decoding import TextFile
from precisecoga.cases.sources.frames import CaseSource
from precisecoga.cases.sources.kinds import DAMAGED, kind_of
from precisecoga.cases.sources.parts import without_part
from precisecoga.cases.sources.splitting import Splitter, numbered
from precisecoga.cases.sources.titles import canonical, is_a_table, meanings, renamed
from precisecoga.cases.switches import SWITCHES, is_switch
from precisecoga.errors import NO_MIXTURE_OF_GAMMAS, LimitExceeded
from precisecoga.system.files import folder_of

_SURVEYED_AT_ONCE, _MEASURED_ROWS = 256, 16


class _Cut(NamedTuple):
    """A stretch of the file that ends between two records."""

    lines: int = 0
    records: int = 0
    characters: int = 0


class ColumnNotice(UserWarning):
    """A column is carried as a label, though its title suggests a parameter."""


@dataclass(frozen=True)
class Reading:
    """What the user says of a file."""

    encoding: str | None = None
    decimal: str | None = None
    rename: Mapping[str, str] | None = None
    # Those renamed titles that need not be there: in a folder, or if they name parameters.
    may_lack: Collection[str] = ()
    # Plain cells from flags, for columns that the file lacks.
    given: Mapping[str, str] | None = None
    # Whether every input will be read as a double, so that a float's shortest text will do.
    are_doubles: bool = False


def read_cases(
    source: CaseSource,
    reading: Reading,
    *,
    functions: Sequence[str] = (),
    numeric: Sequence[str] = (),
    may_be_wide: bool = False,
    may_have_functions: bool = False,
) -> Cases:
    """Open a case file, a DataFrame or a list of dicts.

    Inputs come out as plain text, and other cells as they were.

    `functions` stands in for a missing function column, and clashes with one unless the file
    `may_have_functions`. `numeric` names more columns of numbers.
    A wide file has a column for each function instead, and each line gives a row for each.
    """
    if frames.is_path(source):
        path, part = without_part(source)
        file: TextFile = archives.opened(
            path, part, reading.encoding, workbooks.WorkbookOptions(_check_rows)
        )
        folder, has_records = folder_of(Path(path)), json_cases.is_json(file)
        file = json_cases.as_csv(file) if has_records else file
    else:
        inputs_among = partial(_inputs_among, reading.rename or {})
        file = frames.as_csv(source, inputs_among, are_doubles=reading.are_doubles)
        folder, has_records = Path(), True
    reader = _Reader(file, reading, has_records=has_records)
    functions = () if may_have_functions and reader.has_functions else functions
    cases = reader.cases(functions, numeric, may_be_wide)
    files = files_in(sorted(text for _, text in reader.references), folder)
    for name, text in sorted(reader.references):
        if reference := files.get(text):
            reference.announce(name)
    cases = replace(cases, files=files | files_in((reading.given or {}).values(), Path()))
    for notice in cases.notices:
        warnings.warn(notice, ColumnNotice, stacklevel=2)
    return cases


def _inputs_among(rename: Mapping[str, str], titles: list[str]) -> set[str]:
    names = [name for name, _ in meanings(renamed(titles, rename)[0])]
    family = family_of(names)
    inputs = (*family.columns, *MODIFIERS, *SWITCHES) if family else ()
    return {title for title, name in zip(titles, names, strict=True) if name in inputs}


def _check_rows(count: int) -> None:
    if count > limits.MAX_SHEET_ROWS:
        most = f"{limits.MAX_SHEET_ROWS:,} rows"
        raise ValueError(f"the sheet of cases is past the limit of {most}; save it as CSV")


class _Reader:
    def __init__(self, file: TextFile, reading: Reading, *, has_records: bool) -> None:
        self._file, self._has_records = file, has_records
        self._rename = reading.rename or {}
        self._given = dict(reading.given or {})
        self._header = header = find_header(file.lines(), file.name, self._rename, self._given)
        self._width = len(header.titles)
        self._place = file.name if self._has_records else f"{file.name}, line {header.line}"
        if missing := header.missing - set(reading.may_lack):
            raise ValueError(f"{self._place}: no column {quoted(min(missing))} to rename")
        self._columns = columns_of(header, set(), self._place)
        self.has_functions = "function" in self._columns
        self._notation = Notation(header.delimiter, reading.decimal)
        inputs = header.family.columns
        for name in self._given:
            if name in self._columns:
                raise ValueError(f"{self._place}: the file has a column {name}; leave out --{name}")
            if name not in inputs:
                raise ValueError(f"{flag_of(name)} does not go with {header.family.description}")
        if header.family.axis == "t" and {"weights", "shapes"} <= self._columns.keys():
            self._refuse_a_mixture()
        last = max(at for name in inputs[1:] for _, at in self._columns.get(name, ()))
        self._body = Body(header.delimiter, self._width, next(iter(self._columns)) in inputs, last)
        self._cuts, self._sizes = [_Cut()], list[int]()
        # The columns that are labels, until a row has a function that takes them.
        self._idle = set(filter(is_conditional, self._columns))
        # The cells that name a file, each with its column.
        self.references: set[tuple[str, str]] = set()

    def cases(self, functions: Sequence[str], numeric: Sequence[str], may_be_wide: bool) -> Cases:
        family = self._header.family
        values = [name if name in self._columns else canonical(name)[0] for name in numeric]
        wide = self._wide_columns(values) if may_be_wide and not functions else {}
        is_guessed = bool(wide) and self._columns.keys().isdisjoint(values)
        functions, values = functions or list(wide), [*values, *wide.values()]
        self._check_functions(functions)
        inputs = [name for name in self._columns if name in (*family.columns[1:], *MODIFIERS)]
        surveyed = [name for name in self._columns if name in (*inputs, *values)]
        self._activate_columns(functions)
        contents = self._survey(surveyed, max(len(functions), 1))
        labels = self._labels(contents, values)
        columns = columns_of(self._header, labels, self._place)
        columns = {n: parts for n, parts in columns.items() if n.strip("_") or contents[n].kinds}
        maker = RowMaker(
            file_name=self._file.name,
            has_records=self._has_records,
            body=self._body,
            columns=columns,
            numeric=frozenset({*inputs} - labels | {*values}),
            notation=self._notation,
            functions=tuple(functions),
            given=self._given,
        )

        def blocks() -> Iterator[Block]:
            lines = islice(self._file.lines(), self._header.line, None)
            row, line = 1, self._header.line + 1
            for cut in self._cuts:
                rows = cut.records * max(len(functions), 1)
                yield Block(row, rows, line, "".join(islice(lines, cut.lines)))
                row, line = row + rows, line + cut.lines

        return Cases(
            family,
            (*(["function"] if functions else []), *columns, *self._given),
            blocks,
            maker,
            frozenset(labels),
            tuple(self._notices(contents, {*inputs, *SWITCHES} - labels | {*values}, is_guessed)),
            wide,
            tuple(functions),
            {old: new for old, new in self._rename.items() if old not in self._header.missing},
        )

    def _refuse_a_mixture(self) -> None:
        if not is_a_table(self._columns):  # a table may hold any label
            raise ValueError(
                f"{self._place}: the column 'shapes' would be ignored, since "
                f"{NO_MIXTURE_OF_GAMMAS}. If it is a label, give --rename shapes=label"
            )

    def _labels(self, contents: dict[str, Contents], values: list[str]) -> set[str]:
        """The columns that have the title of an input, and are none."""
        # A column titled log or logp may as well hold a logarithm.
        has_logp = "logp" in (title.strip().lower() for title in self._header.titles)
        doubtful = ("log", "log.p") if has_logp else ("log",)
        labels = {
            name
            for name, (kinds, _) in contents.items()
            if (name in values and name in (*MODIFIERS, *SWITCHES))
            or (name in MODIFIERS and kinds and "number" not in kinds)
            or (name in SWITCHES and kinds and "switch" not in kinds)
            or (name in doubtful and kinds & {"text", "measure"})
        }
        labels |= self._idle
        return labels

    def _activate_columns(self, functions: Iterable[str]) -> None:
        asked = {function_name(function.strip()) for function in functions}
        self._idle = {name for name in self._idle if asked.isdisjoint(PARAMETERS[name].only_for)}

    def _wide_columns(self, chosen: list[str]) -> dict[str, str]:
        """For each function, the title of the column of its values."""
        if self.has_functions:
            return {}
        functions = self._header.family.functions
        named = {title: function_name(title).lower() for title in self._columns}
        if present := [title for title in chosen if title in self._columns]:
            is_wide = all(named[title] in functions for title in present)
            return {named[title]: title for title in present} if is_wide else {}
        found = {name: title for title, name in named.items() if name in functions}
        return found | {title.lower(): title for title in named if title.lower() in functions}

    def _check_functions(self, functions: Sequence[str]) -> None:
        has_column, implied = self.has_functions, self._header.family.implied_function
        if functions and has_column:
            raise ValueError(
                f"{self._place}: the file has a function column; leave out --functions"
            )
        if not (functions or has_column or implied):
            raise ValueError(
                f"{self._place}: no function column; add one, name it with "
                "--rename TITLE=function, or give --functions if all rows ask the same"
            )
        if not (functions or has_column or "n" in self._columns):
            raise ValueError(f"{self._place}: no column n for the counts")

    def _notices(self, contents: dict[str, Contents], used: set[str], is_wide: bool) -> list[str]:
        """Raises ValueError for a label that is in doubt, unless we wrote the table ourselves."""
        settled = {
            *used,
            *self._rename.values(),
            *filter(is_conditional, self._columns),
        }
        labels = {name: found for name, found in contents.items() if name not in settled}
        present = [
            *self._columns.keys() - {name for name in labels if name in PARAMETERS},
            *self._given,
        ]
        present += [name for name in labels if name not in self._header.family.parameters]
        unused = Unused(labels, self._header.family, present, self._sizes, is_wide)
        if not is_a_table(self._columns):
            for title, meaning in unused.faults():
                raise ValueError(
                    f"{self._place}: the column {quoted(title)} would be ignored, but may be "
                    f"{meaning}. Give it that name by --rename '{title}=NAME', or say that it is "
                    f"a label by --rename '{title}=label'"
                )
        return [f"{self._file.name}: {notice}" for notice in unused.notices()]

    def _batches(self, rows_a_record: int) -> Iterator[tuple[list[list[str]], str]]:
        """The rows, padded to the header, and all their text. This pass also finds the cuts."""
        first, widths = self._header.line + 1, dict[int, int]()
        lines = islice(self._file.lines(), first - 1, None)
        splitter, read = Splitter(lines, self._header.delimiter, self._file.name), 0
        while batch := splitter.take(_SURVEYED_AT_ONCE):
            start, length, read = first + read, splitter.lines_read - read, splitter.lines_read
            is_regular = length == len(batch) and set(map(len, batch)) == {self._width}
            if is_regular and all(cell[:1].isalnum() for cell in set(map(itemgetter(0), batch))):
                widths.setdefault(self._width, start)
            else:
                batch = list(self._checked(numbered(batch, start), widths))
            cut, text = self._cuts[-1], "".join(map("".join, batch))
            if len(text) > 4 * limits.MAX_TERMS:
                self._refuse_vast_lists(numbered(batch, start))
            if cut.records * rows_a_record >= BLOCK_ROWS or cut.characters > BLOCK_CHARACTERS:
                self._cuts.append(cut := _Cut())
            self._cuts[-1] = _Cut(
                cut.lines + length, cut.records + len(batch), cut.characters + len(text)
            )
            if batch:
                yield batch, text
        # An empty last cell too many is harmless on every row, but on some it is a shifted row.
        if len(widths) > 1 and (widest := max(widths)) > self._width:
            raise self._too_wide(widths[widest], [""] * widest)

    def _checked(
        self, records: Iterator[tuple[int, list[str]]], widths: dict[int, int]
    ) -> Iterator[list[str]]:
        """`widths` learns the first line of each width."""
        for line, record in records:
            self._refuse_open_quote(record, line)
            if self._body.is_row(record):
                if any(map(str.strip, record[self._width :])):
                    raise self._too_wide(line, record)
                widths.setdefault(len(record), line)
                yield self._body.padded(record)

    def _refuse_open_quote(self, record: list[str], line: int) -> None:
        """A quote that never closes would swallow the rows after it into one label."""
        for position, cell in enumerate(record):
            later_lines = [] if self._has_records else cell.strip().split("\n")[1:]
            if self._is_matrix_at(position):
                continue
            if any(text.count(self._header.delimiter) >= self._width - 1 for text in later_lines):
                raise ValueError(
                    f"{self._file.name}, line {line}, column {position + 1}: "
                    "a quote opens here and runs over the rows below"
                )

    def _is_matrix_at(self, position: int) -> bool:
        """A printed matrix has lines of its own. Rows swallowed there are no numbers, and show."""
        matrices = (name for name in MATRICES if name in self._header.family.columns)
        return any(at == position for name in matrices for _, at in self._columns.get(name, ()))

    def _too_wide(self, line: int, record: list[str]) -> ValueError:
        at = next((k for k in range(self._width, len(record)) if record[k].strip()), self._width)
        place = f"{self._file.name}, line {line}, column {at + 1}"
        if self._file.delimiter:  # a workbook's cells cannot have been split wrongly
            fault = f"{quoted(record[at])} has no title above it; give its column one, or delete it"
            return ValueError(f"{place}: {fault}")
        return ValueError(
            f"{place}: {len(record)} cells under {self._width} titles; a cell that holds "
            f"{self._header.delimiter!r} needs quotes, and a note beside the cases needs a title"
        )

    def _refuse_vast_lists(self, records: Iterable[tuple[int, list[str]]]) -> None:
        """A list that is a little past the limit only leaves its own row without an answer."""
        names = self._columns.keys() & LIST_COLUMNS
        for (line, record), name in product(records, names):
            refuse_a_vast_number(" ".join(record), f"{self._file.name}, line {line}")
            cell = "".join(record[self._columns[name][0][1] :][:1])
            if has_more_numbers(cell, 2 * limits.MAX_TERMS):
                fault = f"{name} has more than the limit of {limits.MAX_TERMS:,} terms"
                raise LimitExceeded(f"{self._file.name}, line {line}: {fault}")

    def _survey(self, numeric: list[str], rows_a_record: int) -> dict[str, Contents]:
        """Learn the notation, and what kinds of cell each column holds that may be a label."""
        decisive = [name for name in self._columns if name in (*MODIFIERS, *SWITCHES)]
        labels = [name for name in self._columns if name not in (*numeric, *decisive, "function")]
        contents = {name: Contents(set(), []) for name in (*decisive, *labels)}
        for batch, text in self._batches(rows_a_record):
            if not self._sizes:
                self._measure(batch, contents)
            for name in self._columns.keys() & MATRICES if "file:" in text else ():
                cells = (row[self._columns[name][0][1]].strip() for row in batch)
                self.references |= {(name, cell) for cell in cells if name in numeric}
            if self._idle and self.has_functions:
                self._activate_columns(map(itemgetter(self._columns["function"][0][1]), batch))
            telling = [
                n for n in numeric if n not in self._idle and self._notation.can_learn(n, text)
            ]
            # The first cells that are not blank show what a label holds.
            for name in {*telling, *decisive, *(n for n in labels if not contents[n].kinds)}:
                for number, position in self._columns[name]:
                    texts = {*map(str.strip, set(map(itemgetter(position), batch)))}
                    if name in contents:
                        contents[name].kinds.update(_kinds(texts))
                    if name in telling and (
                        name not in contents or contents[name].kinds != {"text"}
                    ):
                        is_list = name in (*LIST_COLUMNS, *VECTORS, *MATRICES) and number is None
                        self._notation.observe(name, texts, is_list=is_list)
        return contents

    def _measure(self, batch: list[list[str]], contents: dict[str, Contents]) -> None:
        """How many numbers the first cells list, for the labels and for the distribution."""

        def lengths(name: str) -> list[int]:
            cells = (row[self._columns[name][0][1]] for row in batch[:_MEASURED_ROWS])
            return [count_numbers(cell) if holds_numbers(cell.strip("[ ")) else 0 for cell in cells]

        inputs = self._columns.keys() & {*LIST_COLUMNS, *MATRICES} - contents.keys()
        self._sizes = [max(row) for row in zip(*map(lengths, inputs), strict=True)] or [0]
        for name, found in contents.items():
            found.lengths.extend(lengths(name))


def _kinds(texts: set[str]) -> Iterator[str]:
    for text in texts:
        if is_switch(text):
            yield "switch"
        # 20% or #REF! is meant as a number, and is refused as one. "none" or "-" is a word.
        is_damaged = kind_of(text) == DAMAGED and (is_error(text) or not is_missing(text))
        if holds_numbers(text.lstrip("[")) or is_damaged:
            yield "number"
        if not (is_blank(text) or is_switch(text)):
            yield "measure" if holds_numbers(text) else "text"
