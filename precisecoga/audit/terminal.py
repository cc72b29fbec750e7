"""A report as plain text."""

import textwrap

from precisecoga.audit import wording
from precisecoga.audit.wording import Data
from precisecoga.text import printable

_WIDTH = 100
_LONGEST_LABEL = 24


def render(data: Data) -> str:
    lines = [wording.headline(data)]
    for remark in wording.remarks(data):
        lines += textwrap.wrap(remark, _WIDTH, break_long_words=False, break_on_hyphens=False)
    lines += _table(data)
    if data["worst"]:
        lines += ["", *textwrap.wrap(f"Worst rows. {wording.CONDITION_HELP}", _WIDTH)]
    for row in data["worst"]:
        heading, values = wording.worst_row(row)
        lines += ["", heading, f"  {values}", f"  {row['command']}"]
    return "\n".join(map(printable, lines))


def _table(data: Data) -> list[str]:
    blocks = [
        [
            wording.titles(title),
            *(
                [printable(label)[:_LONGEST_LABEL], *wording.statistics(summary)]
                for label, summary in groups.items()
            ),
        ]
        for title, groups in wording.sections(data).items()
    ]
    widths = [max(map(len, column)) for column in zip(*blocks[0], *blocks[1], strict=True)]

    def parts(cells: list[str]) -> list[str]:
        padded = [cell.rjust(width) for cell, width in zip(cells, widths, strict=True)]
        padded[0] = cells[0].ljust(widths[0])
        return [" ".join(padded[start:end]) for start, end in ((0, 4), (4, 7), (7, 10), (10, 13))]

    titles = zip(("", *wording.MEASURES.values()), parts(blocks[0][0]), strict=True)
    banner = " | ".join(title.ljust(len(part)) for title, part in titles).rstrip()
    lines = []
    for block in blocks:
        lines += ["", banner, *(" | ".join(parts(cells)) for cells in block)]
    return lines
