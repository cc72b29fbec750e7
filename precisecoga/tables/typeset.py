"""A table of values for a paper: the inputs, the labels, and what a reader must know of each."""

import io

from precisecoga.basics.typesetting import Column, typeset
from precisecoga.cases import RESULT_COLUMNS, family_of, records_in
from precisecoga.running import NO_ANSWER


def typeset_table(data: bytes, form: str) -> str:
    """From the bytes of a whole CSV table. A value that is not certified never looks like one."""
    titles, *rows = records_in(io.StringIO(data.decode(), newline=""))
    cells = {title: [_unmarked(row[k]) for row in rows] for k, title in enumerate(titles)}
    statuses = {*cells["status"]}
    shown = [title for title in titles if title not in (*RESULT_COLUMNS, "confirmed_by")]
    shown = [title for title in shown if any(cells[title]) or not rows]
    shown += ["value"]
    shown += ["terms", "error_bound"] if "partial sum" in statuses and "terms" in cells else []
    shown += ["method"] if statuses - {"certified", NO_ANSWER} else []
    shown += ["status"] if statuses - {"certified"} else []
    shown += ["inputs"] if "float64" in cells["inputs"] else []
    shown += ["note"] if any(cells["note"]) and "partial sum" not in statuses else []
    family = family_of(titles)
    numeric = (*(family.columns[1:] if family else ()), "value", "terms", "error_bound")
    return typeset([Column(title, cells[title], title in numeric) for title in shown], form)


def _unmarked(text: str) -> str:
    """Without the apostrophe that keeps a spreadsheet from running a label."""
    return text[1:] if text[:2] in ("'=", "'+", "'-", "'@") else text
