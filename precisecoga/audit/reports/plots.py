"""Plots of an audit. matplotlib is optional, and loads only here."""

import importlib.util
import io
import math
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, cast

from precisecoga.audit.reports.records import AuditedRow
from precisecoga.basics.exact import DECIMAL, log10, to_point
from precisecoga.basics.functions import Takes, described
from precisecoga.system.arithmetic import with_standard_arithmetic
from precisecoga.system.text import printable

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Errors are drawn by their exponent; the two ends hold all that lies beyond them.
_FLOOR, _CEILING, _FINDINGS = -18, 0, 2
_HALF_ULP = math.log10(2**-53)
# Likewise true values: below this exponent no double is left.
_DEEPEST = -323.3
_MOST_REGIMES = 30
MARKERS = "osD^vP<>*h"
COLORS = ["#0072b2", "#e69f00", "#009e73", "#56b4e9", "#cc79a7", "#555555", "#8c6d31", "#7b3294"]

Rows = Sequence[AuditedRow]
Coordinate = Callable[[AuditedRow], float | None]


def require_matplotlib() -> None:
    if importlib.util.find_spec("matplotlib") is None:
        raise ValueError("plots need matplotlib: install precisecoga's plot extra")


@with_standard_arithmetic
def of_report(rows: Rows, rtol: float | None) -> "Figure":
    every = list(dict.fromkeys(row.regime for row in rows))
    regimes = {regime: index for index, regime in enumerate(every[:_MOST_REGIMES])}
    functions = list(dict.fromkeys(row.function for row in rows))
    heights = [3.4, 3.0, 1.0 + 0.27 * len(regimes)]
    drawing = new_figure(sum(heights))
    by_truth, by_x, by_regime = drawing.subplots(3, 1, height_ratios=heights)
    _by_truth(by_truth, rows, functions, rtol, "Error by true value")
    _legend(by_truth)
    _label_x(by_x, _scatter(by_x, rows, functions, _x_exponent))
    _error_axis(by_x, rtol)
    by_x.set_title("Error by x, all distributions together", loc="left")

    def lane(row: AuditedRow) -> float | None:
        index = regimes.get(row.regime)
        return None if index is None else index + (row.row * 0.618 % 1 - 0.5) / 2

    _scatter(by_regime, rows, functions, lane, is_sideways=True)
    _error_axis(by_regime, rtol, is_sideways=True)
    labels = [printable(regime)[:30] for regime in regimes]
    by_regime.set_yticks(range(len(regimes)), labels, parse_math=False)
    by_regime.set_ylim(len(regimes) - 0.5, -0.5)
    more = f" (the first {_MOST_REGIMES})" if len(every) > _MOST_REGIMES else ""
    by_regime.set_title(f"Error by regime{more}", loc="left")
    return cast("Figure", drawing)


@with_standard_arithmetic
def of_comparison(libraries: Sequence[tuple[str, Rows]], rtol: float | None) -> "Figure":
    functions = list(dict.fromkeys(row.function for _, rows in libraries for row in rows))
    drawing = new_figure(0.5 + 2.3 * len(libraries))
    panels = drawing.subplots(len(libraries), 1, squeeze=False)[:, 0]
    deepest = min((d for _, rows in libraries for row in rows if (d := _depth(row))), default=0)
    for axes, (name, rows) in zip(panels, libraries, strict=True):
        _by_truth(axes, rows, functions, rtol, printable(name)[-60:], deepest)
    for axes in panels[:-1]:
        axes.set_xlabel("")
    _legend(panels[0])
    return cast("Figure", drawing)


@with_standard_arithmetic
def png(drawing: Any, dots_per_inch: int) -> bytes:
    image = io.BytesIO()
    drawing.savefig(image, format="png", dpi=dots_per_inch, metadata={"Software": None})
    return image.getvalue()


def new_figure(height: float) -> Any:
    require_matplotlib()
    from matplotlib.figure import Figure

    drawing: Any = Figure(figsize=(9, height), layout="constrained")
    # A notebook shows a figure made without pyplot only if the figure can draw itself.
    drawing._repr_png_ = lambda: png(drawing, 100)
    return drawing


def _legend(axes: Any) -> None:
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize="small")


def _scatter(
    axes: Any,
    rows: Rows,
    functions: list[str],
    coordinate: Coordinate,
    *,
    is_sideways: bool = False,
) -> list[float]:
    """Returns the least and the greatest coordinate. Points that would coincide are drawn once."""
    ends: list[float] = []
    for index, function in enumerate(functions):
        chosen = (row for row in rows if row.function == function and row.truth)
        points = sorted(
            {
                (round(at, 2), round(_height(row), 1))
                for row in chosen
                if (at := coordinate(row)) is not None
            }
        )
        coordinates, heights = [at for at, _ in points], [height for _, height in points]
        axes.plot(
            *((heights, coordinates) if is_sideways else (coordinates, heights)),
            linestyle="",
            alpha=0.7,
            markeredgewidth=0,
            markersize=4.5,
            marker=MARKERS[index % len(MARKERS)],
            color=COLORS[index % len(COLORS)],
            label=function,
        )
        ends += coordinates[:1] + coordinates[-1:]
    axes.grid(color="#e8e8e8")
    axes.set_axisbelow(True)
    axes.spines[["top", "right"]].set_visible(False)
    return [min(ends, default=0), max(ends, default=1)]


def _height(row: AuditedRow) -> float:
    if row.finding:
        return _FINDINGS
    return max(_FLOOR, min(_CEILING, math.log10(max(row.relative_error or 0, 1e-300))))


def _depth(row: AuditedRow) -> float | None:
    """log10 of the probability or density that the row is about, within the axis."""
    function = described(row.function)
    match = DECIMAL.fullmatch(row.x if function.takes_level else row.truth)
    if not match or function.takes is Takes.NOTHING:
        return None
    if function.is_log or function.takes_log:
        exponent = float(match[0]) / math.log(10)
    elif size := float(f"{match[2]}.{match[3]}0"):
        exponent = math.log10(size) + float(match[4] or 0)
        if exponent < _DEEPEST and not row.relative_error and not row.finding:
            return None  # 0 is the right double there, and would look like high accuracy
    else:
        return None
    return max(_DEEPEST, min(exponent, 0))


def _by_truth(
    axes: Any, rows: Rows, functions: list[str], rtol: float | None, title: str, deepest: float = 0
) -> None:
    deepest = min(_scatter(axes, rows, functions, _depth)[0], deepest, -2)
    # Most libraries give out within the first twenty decades, so those get most of the axis.
    axes.set_xscale("asinh", linear_width=6)
    ticks = [0, -1, -2, -4, -8, -12, -16, -30, -60, -150, -300]
    ticks = [
        tick for tick in ticks if tick >= deepest * 1.1 and (deepest > -20 or tick not in (-1, -12))
    ]
    axes.set_xticks(ticks, [f"$10^{{{tick}}}$" if tick else "1" for tick in ticks])
    axes.minorticks_off()
    axes.set_xlim(0.3, deepest * 1.12)
    axes.set_xlabel("the true probability or density, falling to the right")
    axes.set_title(title, loc="left", parse_math=False)
    _error_axis(axes, rtol)


def _x_exponent(row: AuditedRow) -> float | None:
    x = to_point(row.x, "x")
    return None if isinstance(x, float) or not x else log10(x)


def _label_x(axes: Any, ends: list[float]) -> None:
    from matplotlib.ticker import MaxNLocator

    low, high = ends
    if high - low > 24:
        # A few extreme points would otherwise squeeze all the others into a line.
        axes.set_xscale("asinh", linear_width=3)
        ticks = [0, *(sign * k for k in (3, 10, 30, 100, 300) for sign in (1, -1))]
        axes.set_xticks([tick for tick in ticks if low - 3 <= tick <= high + 3])
        axes.minorticks_off()
    else:
        axes.set_xlim(math.floor(low) - 0.1, math.ceil(high + 1e-9) + 0.1)
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.xaxis.set_major_formatter(lambda exponent, _: f"$10^{{{exponent:g}}}$")
    axes.set_xlabel("|x| > 0 (the probability for a quantile, t for a renewal count)")


def _error_axis(axes: Any, rtol: float | None, *, is_sideways: bool = False) -> None:
    axis, set_limits, line, band = (
        (axes.xaxis, axes.set_xlim, axes.axvline, axes.axvspan)
        if is_sideways
        else (axes.yaxis, axes.set_ylim, axes.axhline, axes.axhspan)
    )
    ticks = list(range(_FLOOR, _CEILING + 1, 3))
    labels = [rf"$\leq 10^{{{_FLOOR}}}$", *(f"$10^{{{tick}}}$" for tick in ticks[1:-1])]
    axis.set_ticks([*ticks, _FINDINGS], [*labels, r"$\geq 1$", "0/NaN"])
    axis.set_label_text("relative error")
    set_limits(_FLOOR - 0.7, _FINDINGS + 1)
    band(_FINDINGS - 1, _FINDINGS + 1, color="#fbe3e0", zorder=0)
    line(_HALF_ULP, color="#777777", linestyle=":", linewidth=1, label="half an ULP")
    if rtol:
        line(math.log10(rtol), color="#c0392b", linestyle="--", linewidth=1, label="rtol")
