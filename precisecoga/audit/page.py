"""A report as one self-contained HTML page. Every string from a user is escaped."""

import base64
from collections.abc import Iterable
from html import escape

from precisecoga.audit import plots, wording
from precisecoga.audit.wording import Data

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
th:first-child, td:first-child { text-align: left; }
.row { border-left: 3px solid #bbb; padding-left: .8rem; margin: 1rem 0; }
.row.failed { border-color: #b3261e; }
h1.failed, tr.failed td:nth-child(3) { color: #b3261e; font-weight: 700; }
code { font-size: .82rem; background: #f3f3f3; display: block; padding: .3rem .5rem;
       overflow-wrap: anywhere; max-height: 8rem; overflow-y: auto; }
</style>
"""


def render(data: Data) -> str:
    image = base64.b64encode(plots.png(plots.figure(data), 130)).decode()
    parts = [
        _HEAD,
        f"<h1{_marked(data['failed'] or data['unanswered'])}>{escape(wording.headline(data))}</h1>",
        *(f"<p>{escape(remark)}</p>" for remark in wording.remarks(data)),
        f'<img alt="Relative error by x and by regime" src="data:image/png;base64,{image}">',
        *(_table(title, groups) for title, groups in wording.sections(data).items()),
    ]
    if data["worst"]:
        parts.append(f"<h2>Worst rows</h2><p>{escape(wording.CONDITION_HELP)}</p>")
        parts += map(_worst_row, data["worst"])
    parts.append(f"<p><small>precisecoga {escape(data['precisecoga'])}</small></p></html>\n")
    return "\n".join(parts)


def _marked(is_failed: object) -> str:
    return ' class="failed"' if is_failed else ""


def _cells(tag: str, texts: Iterable[str]) -> str:
    return "".join(f"<{tag}>{escape(text)}</{tag}>" for text in texts)


def _table(title: str, groups: dict[str, Data]) -> str:
    banner = "".join(f'<th colspan="3">{name}</th>' for name in wording.MEASURES.values())
    body = "\n".join(
        f"<tr{_marked(summary['failed'])}>"
        f"{_cells('td', [label, *wording.statistics(summary)])}</tr>"
        for label, summary in groups.items()
    )
    return (
        f'<h2>By {title}</h2><div class="scroll"><table><tr><th colspan="4"></th>{banner}</tr>'
        f"<tr>{_cells('th', wording.titles(title))}</tr>\n{body}</table></div>"
    )


def _worst_row(row: Data) -> str:
    heading, values = wording.worst_row(row)
    return (
        f'<div class="row{" failed" * row["failed"]}"><p><b>{escape(heading)}</b></p>'
        f"<p>{escape(values)}</p><code>{escape(row['command'])}</code></div>"
    )
