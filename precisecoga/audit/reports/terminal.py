"""Reports as plain text, within 80 columns. Only a command to copy is never broken."""

import textwrap
from collections.abc import Sequence

from precisecoga.audit.reports import wording
from precisecoga.audit.reports.records import AuditedRow, Doubt, Overview, Summary
from precisecoga.system.text import printable

WIDTH = 79
# Of an assertion's message.
BRIEF_ROWS = 3
_LONGEST_LABEL = 15
_COLUMNS = [("relative_error", "median"), ("relative_error", "worst"), ("ulps", "worst")]
_COLUMNS += [("correct_digits", "median"), ("correct_digits", "worst")]


def of_report(report: Overview) -> str:
    lines = [
        *first_line(wording.headline(report), report.doubts),
        *wrapped(*wording.remarks(report)),
    ]
    banner = ["", "", "", "", "rel.err", "rel.err", "ULPs", "digits", "digits"]
    blocks = [
        [
            banner,
            [_label(title), *wording.COUNTS.values(), *(rank for _, rank in _COLUMNS)],
            *(
                [
                    _label(label),
                    *wording.counts(summary),
                    *(wording.ranked(summary, m, r) for m, r in _COLUMNS),
                ]
                for label, summary in groups.items()
            ),
        ]
        for title, groups in wording.sections(report).items()
    ]
    table = _aligned([*blocks[0], *blocks[1][1:]], 1)
    lines += ["", *table[: len(blocks[0])], "", *table[len(blocks[0]) :]]
    if report.overall.findings:
        lines += ["", *wrapped(wording.FINDINGS_HELP)]
    if report.worst:
        lines += ["", *wrapped(f"Worst rows. {wording.CONDITION_HELP}")]
    return "\n".join(lines + _worst(report))


def in_brief(report: Overview, most_rows: int = BRIEF_ROWS) -> str:
    lines = first_line(wording.headline(report), report.doubts)
    lines += wrapped(*wording.reasons(report))
    for row in [row for row in report.worst if row.failed or not row.truth][:most_rows]:
        lines += paragraph(wording.worst_heading(row), row)
    return "\n".join(lines)


def comparison_in_brief(reports: list[Overview]) -> str:
    parts = wrapped(wording.comparison_headline(reports))
    for name, report in zip(wording.short_names(reports), reports, strict=True):
        if report.is_failed or report.inconclusive:
            parts += ["", f"{printable(name)}: {in_brief(report, 1)}"]
    return "\n".join(parts)


def first_line(verdict: str, doubts: Sequence[Doubt]) -> list[str]:
    """With a doubt it is never broken, so that whoever reads only one line sees that too."""
    return [printable(wording.with_doubts(verdict, doubts))] if doubts else wrapped(verdict)


def of_comparison(reports: list[Overview]) -> str:
    names = [_label(name) for name in wording.short_names(reports)]
    lines = wrapped(
        wording.comparison_headline(reports), *wording.warnings_of(reports), wording.COMPARISON_HELP
    )
    libraries = map(wording.library_cells, names, reports)
    lines += ["", *_aligned([wording.LIBRARY_TITLES, *libraries], 2)]
    for section in ("function", wording.grouping(reports[0])):
        lines += _side_by_side(section, names, wording.compared(reports, section))
    for report in reports:
        lines += ["", *wrapped(*wording.remarks(report)), *_worst(report)]
    return "\n".join(lines)


def _side_by_side(
    section: str, names: list[str], groups: dict[str, list[Summary | None]]
) -> list[str]:
    """As many libraries across as fit."""
    labels = _aligned([[text] for text in ("", _label(section), *map(_label, groups))], 0)
    tables = [labels]
    for index, name in enumerate(names):
        cells = (["", *wording.compared_cells(summaries[index])] for summaries in groups.values())
        column = [line[1:] for line in _aligned([["", "digits", "failed"], *cells], 1)]
        width = max(len(name), len(column[0]))
        if len(tables[-1][0]) + 3 + width > WIDTH:
            tables.append(labels)
        pairs = zip(tables[-1], [name, *column], strict=True)
        tables[-1] = [f"{before} | {text:>{width}}" for before, text in pairs]
    return [line for table in tables for line in ("", *table)]


def _worst(report: Overview) -> list[str]:
    return [line for row in report.worst for line in paragraph(wording.worst_heading(row), row)]


def paragraph(heading: str, row: AuditedRow) -> list[str]:
    return [
        "",
        *wrapped(heading),
        *_call(row.call),
        *wrapped(wording.numbers(row), indent="  "),
        f"  {printable(row.command)}",
    ]


def _call(text: str) -> list[str]:
    """Within its parentheses a function's call can be broken, and still be pasted."""
    return (
        [f"  {printable(text)}"]
        if text.startswith(("echo ", "cmd "))
        else wrapped(text, indent="  ")
    )


def wrapped(*texts: str, indent: str = "") -> list[str]:
    wrapper = textwrap.TextWrapper(
        WIDTH, indent, indent, break_long_words=False, break_on_hyphens=False
    )
    return [line for text in texts for line in wrapper.wrap(printable(text))]


def _label(text: str) -> str:
    """The ends of a long one, since labels often differ only in their last letters."""
    text = printable(text)
    return text if len(text) <= _LONGEST_LABEL else f"{text[: _LONGEST_LABEL - 7]}..{text[-5:]}"


def _aligned(rows: Sequence[Sequence[str]], gap: int) -> list[str]:
    """Labels to the left, and the other columns to the right."""
    first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
    return [
        label.ljust(first) + "".join(map(str.rjust, cells, (width + gap for width in widths)))
        for label, *cells in rows
    ]
