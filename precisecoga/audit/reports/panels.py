"""A figure for a paper: a panel for each group of rows, and a line for each library."""

import math
from collections.abc import Sequence
from itertools import cycle
from typing import TYPE_CHECKING, Any, cast

from precisecoga.audit.reports.plots import COLORS, MARKERS, Rows, new_figure
from precisecoga.audit.reports.records import AuditedRow
from precisecoga.basics.exact import to_double, to_point
from precisecoga.basics.functions import described
from precisecoga.cases import PARAMETERS
from precisecoga.system.arithmetic import with_standard_arithmetic
from precisecoga.system.text import printable

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_PANELS, _PANELS_ACROSS = 24, 3
# A logarithmic axis has no 0, and matplotlib none near the largest double.
_LEAST_ERROR, _LARGEST_ERROR = 1e-17, 1e30
_DASHES = ("-", "--", ":", "-.")
_POINTS = ("x", "n", "t")


@with_standard_arithmetic
def by_group(libraries: Sequence[tuple[str, Rows]], by: str) -> "Figure":
    every = [row for _, rows in libraries for row in rows]
    groups = list(dict.fromkeys(row.regime for row in every))
    shown = groups[:_MOST_PANELS]
    across = 2 if len(shown) == 4 else min(len(shown), _PANELS_ACROSS)
    down = math.ceil(len(shown) / across)
    drawing = new_figure(0.6 + 2.6 * down)
    grid = drawing.subplots(down, across, squeeze=False)
    dashes = dict(zip(dict.fromkeys(row.function for row in every), cycle(_DASHES)))
    for axes, group in zip(grid.flat, shown, strict=False):
        _panel(axes, [[r for r in rows if r.regime == group] for _, rows in libraries], dashes)
        axes.set_title(printable(f"{by}: {group}")[:40], loc="left", parse_math=False, size=11)
    for axes in grid.flat[len(shown) :]:
        axes.remove()
    for axes in grid[:, 0]:
        axes.set_ylabel("relative error")
    if groups != shown:
        drawing.suptitle(f"The first {len(shown)} of {len(groups):,} groups")
    _legend(drawing, [name for name, _ in libraries], dashes, any(row.finding for row in every))
    return cast("Figure", drawing)


def _panel(axes: Any, libraries: list[Rows], dashes: dict[str, str]) -> None:
    every = [row for rows in libraries for row in rows]
    name = _abscissa(every)
    for index, rows in enumerate(libraries):
        for line in _lines(rows, name):
            places, errors = [_place(row, name) for row in line], [*map(_error, line)]
            axes.plot(places, errors, linestyle=dashes[line[0].function], **_style(index))
        if found := [_place(row, name) for row in rows if row.finding]:
            top = [1 - 0.03 * index] * len(found)
            style = _style(index) | {"marker": "x", "markersize": 6, "clip_on": False}
            axes.plot(found, top, linestyle="", transform=axes.get_xaxis_transform(), **style)
    places = [at for row in every if not math.isnan(at := _place(row, name))]
    if places and 0 < 100 * min(places) <= max(places):
        axes.set_xscale("log")
    axes.set_yscale("log")
    are_levels = name == "x" and all(described(row.function).takes_level for row in every)
    axes.set_xlabel("probability" if are_levels else name)
    axes.grid(color="#e8e8e8")
    axes.spines[["top", "right"]].set_visible(False)


def _abscissa(rows: Rows) -> str:
    """The point, or else a parameter, that varies within the panel."""
    names = [name for name in (*_POINTS, *PARAMETERS) if all(name in row.cells for row in rows)]
    for name in names:
        if len({at for row in rows if not math.isnan(at := _place(row, name))}) > 1:
            return name
    return next(iter(names), "x")


def _lines(rows: Rows, name: str) -> list[list[AuditedRow]]:
    """A line joins only rows that differ in nothing but that input."""
    lines: dict[tuple[str, ...], list[AuditedRow]] = {}
    others = [other for other in (*_POINTS, *PARAMETERS) if other != name]
    for row in rows:
        if not math.isnan(_place(row, name)):
            key = (row.function, *(row.cells.get(other, "") for other in others))
            lines.setdefault(key, []).append(row)
    return [sorted(line, key=lambda row: _place(row, name)) for line in lines.values()]


def _place(row: AuditedRow, name: str) -> float:
    """NaN for a list, and for what no axis can hold."""
    try:
        place = to_double(to_point(row.cells.get(name, row.x), name))
    except ValueError:
        return math.nan
    return place if abs(place) < 1e300 else math.nan


def _error(row: AuditedRow) -> float:
    if row.relative_error is None:
        return math.nan
    return min(row.relative_error or _LEAST_ERROR, _LARGEST_ERROR)


def _style(index: int) -> dict[str, Any]:
    color, marker = COLORS[index % len(COLORS)], MARKERS[index % len(MARKERS)]
    return {"color": color, "marker": marker, "markersize": 3.5, "linewidth": 1.2}


def _legend(drawing: Any, names: list[str], dashes: dict[str, str], has_findings: bool) -> None:
    from matplotlib.lines import Line2D

    keys = [(printable(name)[-40:], _style(index)) for index, name in enumerate(names)]
    if len(dashes) > 1:
        keys += [(name, {"color": "black", "linestyle": dash}) for name, dash in dashes.items()]
    if has_findings:
        keys.append(("0/NaN", {"color": "black", "marker": "x", "linestyle": ""}))
    handles = [Line2D([], [], **style) for _, style in keys]
    # A label that begins with an underscore would be left out, so the texts are set afterwards.
    legend = drawing.legend(
        handles, ["-"] * len(keys), loc="outside lower center", ncols=4, frameon=False
    )
    for text, (label, _) in zip(legend.get_texts(), keys, strict=True):
        text.set(text=label, parse_math=False)
