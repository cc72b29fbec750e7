"""A report or a comparison as one self-contained HTML page. Every string from a user is escaped."""

import base64
from collections.abc import Iterable
from html import escape
from typing import Any

from precisecoga.audit.reports import plots, wording
from precisecoga.audit.reports.records import AuditedRow, Overview, Summary
from precisecoga.version import __version__

_HEAD = """<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
      content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<title>Accuracy audit</title>
<style>
body { font: 15px/1.45 system-ui, sans-serif; color: #1c1c1c; background: #fff;
       max-width: 62rem; margin: 2rem auto; padding: 0 1rem; }
h1 { font-size: 1.4rem; } h2 { font-size: 1.1rem; margin-top: 2rem; }
p { margin: .3rem 0; overflow-wrap: anywhere; }
img { max-width: 100%; margin-top: 1rem; }
.scroll { overflow-x: auto; }
table { border-collapse: collapse; width: 100%; font-size: .88rem;
        font-variant-numeric: tabular-nums; }
th, td { padding: .25rem .5rem; text-align: right; border-bottom: 1px solid #e2e2e2; }
th[colspan] { text-align: center; border-left: 1px solid #e2e2e2; }
td.few { background: #fbd9d3; } td.some { background: #fdf0c8; } td.many { background: #d9efdc; }
td.failed { color: #b3261e; font-weight: 700; }
summary { font-weight: 600; margin-top: 1rem; cursor: pointer; overflow-wrap: anywhere; }
th:first-child, td:first-child { text-align: left; }
.row { border-left: 3px solid #bbb; padding-left: .8rem; margin: 1rem 0; }
.row.failed { border-color: #b3261e; }
h1.failed, p.failed, tr.failed td:nth-child(3) { color: #b3261e; font-weight: 700; }
code { font-size: .82rem; background: #f3f3f3; display: block; padding: .3rem .5rem;
       overflow-wrap: anywhere; max-height: 8rem; overflow-y: auto; }
</style>
"""


def of_report(report: Overview, drawing: Any) -> str:
    parts = [
        *_paragraphs(wording.remarks(report)),
        _image(drawing),
        *_tables(report),
        *_worst(report),
    ]
    headline = wording.with_doubts(wording.headline(report), report.doubts)
    return _page(headline, report.is_failed or report.inconclusive, parts)


def of_comparison(reports: list[Overview], drawing: Any) -> str:
    names = wording.short_names(reports)
    libraries = (
        f"<tr>{_cells('td', cells)}</tr>" for cells in map(wording.library_cells, names, reports)
    )
    parts = [
        *_paragraphs([*wording.warnings_of(reports), wording.COMPARISON_HELP]),
        _table("", wording.LIBRARY_TITLES, libraries),
    ]
    banner = "<th></th>" + "".join(f'<th colspan="2">{escape(name)}</th>' for name in names)
    for section in (wording.grouping(reports[0]), "function"):
        rows = (
            f"<tr>{_cells('td', [label])}{''.join(map(_compared, summaries))}</tr>"
            for label, summaries in wording.compared(reports, section).items()
        )
        titles = [section, *("digits", "failed") * len(names)]
        parts += [f"<h2>By {escape(section)}</h2>", _table(banner, titles, rows)]
    parts.append(_image(drawing))
    for name, report in zip(names, reports, strict=True):
        parts.append(
            f"<details><summary>{escape(name)}: {escape(wording.headline(report))}</summary>"
        )
        parts += [
            *_paragraphs(wording.remarks(report)),
            *_tables(report),
            *_worst(report),
            "</details>",
        ]
    return _page(
        wording.comparison_headline(reports),
        any(r.is_failed or r.inconclusive for r in reports),
        parts,
    )


def _page(headline: str, is_failed: bool, parts: list[str]) -> str:
    title = f"<h1{_marked(is_failed)}>{escape(headline)}</h1>"
    footer = f"<p><small>precisecoga {escape(__version__)}</small></p></html>\n"
    return "\n".join([_HEAD, title, *parts, footer])


def _image(drawing: Any) -> str:
    image = base64.b64encode(plots.png(drawing, 120)).decode()
    return f'<img alt="Plots of the relative error" src="data:image/png;base64,{image}">'


def _paragraphs(texts: Iterable[str]) -> list[str]:
    return [f"<p{_marked(text.startswith('WARNING'))}>{escape(text)}</p>" for text in texts]


def _marked(is_failed: object) -> str:
    return ' class="failed"' if is_failed else ""


def _cells(tag: str, texts: Iterable[str]) -> str:
    return "".join(f"<{tag}>{escape(text)}</{tag}>" for text in texts)


def _table(banner: str, titles: list[str], rows: Iterable[str]) -> str:
    head = f"<tr>{_cells('th', titles)}</tr>"
    if banner:
        head = f"<tr>{banner}</tr>{head}"
    return f'<div class="scroll"><table>{head}\n' + "\n".join(rows) + "</table></div>"


def _tables(report: Overview) -> list[str]:
    banner = "".join(f'<th colspan="3">{name}</th>' for name in wording.MEASURES.values())
    measures = [(name, rank) for name in wording.MEASURES for rank in wording.RANKS]
    parts = []
    for section, groups in wording.sections(report).items():
        rows = (
            f"<tr{_marked(summary.failed)}>{_cells('td', [label, *wording.counts(summary)])}"
            f"{_cells('td', (wording.ranked(summary, m, rank) for m, rank in measures))}</tr>"
            for label, summary in groups.items()
        )
        titles = [section, *wording.COUNTS.values(), *(rank for _, rank in measures)]
        parts += [
            f"<h2>By {escape(section)}</h2>",
            _table(f'<th colspan="4"></th>{banner}', titles, rows),
        ]
    return parts + _paragraphs([wording.FINDINGS_HELP])


def _compared(summary: Summary | None) -> str:
    digits, failed = wording.compared_cells(summary)
    if summary is None or summary.right_digits is None:
        return _cells("td", (digits, failed))
    shade = "few" if summary.right_digits < 3 else "some" if summary.right_digits < 8 else "many"
    return f'<td class="{shade}">{digits}</td><td{_marked(summary.failed)}>{failed}</td>'


def _worst(report: Overview) -> list[str]:
    heading = f"<h2>Worst rows</h2><p>{escape(wording.CONDITION_HELP)}</p>"
    return [heading, *map(_worst_row, report.worst)] if report.worst else []


def _worst_row(row: AuditedRow) -> str:
    heading, values = wording.worst_heading(row), wording.numbers(row)
    call = f"<code>{escape(row.call)}</code>" if row.call else ""
    return (
        f'<div class="row{" failed" if row.failed else ""}"><p><b>{escape(heading)}</b></p>'
        f"{call}<p>{escape(values)}</p><code>{escape(row.command)}</code></div>"
    )
