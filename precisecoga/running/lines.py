"""An answered row as a line of CSV. The workers write these."""

import re
from collections.abc import Iterable

from precisecoga.basics.exact import DECIMAL
from precisecoga.cases import RESULT_COLUMNS, Case, Options
from precisecoga.errors import CannotAnswer
from precisecoga.result import Outcome, Result, bound_text
from precisecoga.running.answering import answer

NO_ANSWER = "no answer"
_NEEDS_QUOTES = re.compile(r'[",\n\r]')
_LIKE_FORMULA = re.compile(r"^[=+\-@\t\r]")
_NEEDS_CARE = re.compile(r'\0[=+\-@\t]|[",\n\r]')
_SIGNED_NUMBER = re.compile(r"[+-](?:inf|nan|\d+,\d+(?:e[+-]?\d+)?|\d+/\d+)", re.I)


def titles(columns: tuple[str, ...], options: Options) -> list[str]:
    """The given columns, then ours. A given column that has one of our names gets a prefix."""
    carried: list[str] = []
    for title in columns:
        if title in RESULT_COLUMNS:
            while title in (*columns, *carried):
                title = f"input_{title}"
        carried.append(title)
    return carried + [n for n in RESULT_COLUMNS if n != "terms" or options.cut]


def result_cells(case: Case, outcome: Outcome) -> dict[str, str]:
    """What a table adds to a row, in the order of its columns."""
    setting, _, options = case.question
    cells = dict.fromkeys(RESULT_COLUMNS, "")
    cells["digits"], cells["inputs"] = str(options.digits), setting.inputs
    if options.cut is None:
        del cells["terms"]
    elif options.terms is not None:
        cells["terms"] = str(options.terms)
    elif isinstance(outcome, Result) and outcome.terms is not None:
        cells["terms"] = str(outcome.terms)
    if isinstance(outcome, CannotAnswer):
        cells.update(method=options.method, status=NO_ANSWER, note=str(outcome))
    else:
        cells.update(value=str(outcome), nearest_double=repr(float(outcome)))
        cells.update(error_bound=bound_text(outcome), method=outcome.method)
        cells.update(status=outcome.status, note=outcome.note)
    return cells


def written_answers(cases: list[Case]) -> list[tuple[bytes, bool]]:
    """The end of each row's line, and whether it is unanswered."""
    return [
        (b"," + csv_line(result_cells(case, outcome).values()), isinstance(outcome, CannotAnswer))
        for case, outcome in zip(cases, answer(cases), strict=True)
    ]


def csv_line(cells: Iterable[str]) -> bytes:
    return csv_fields(cells) + b"\n"


def csv_fields(cells: Iterable[str]) -> bytes:
    cells = list(cells)
    if _NEEDS_CARE.search("\0" + "\0".join(cells)):
        cells = list(map(_field, cells))
    return ",".join(cells).encode()


def _field(text: str) -> str:
    # A spreadsheet would run these as formulas; after an apostrophe they stay text.
    if _LIKE_FORMULA.match(text) and not (
        _SIGNED_NUMBER.fullmatch(text) or all(map(_is_number, re.split("[ ;]", text)))
    ):
        text = "'" + text
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def _is_number(text: str) -> bool:
    return all(map(DECIMAL.fullmatch, text.split("/", 1)))
