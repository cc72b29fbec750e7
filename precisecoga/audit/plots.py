"""Plots of an audit. matplotlib is optional, and loads only here."""

import importlib.util
import io
import math
from typing import Any

from precisecoga.audit.wording import Data
from precisecoga.exact import log10, to_point
from precisecoga.text import printable

# Errors are drawn by their exponent; the two ends hold all that lies beyond them.
_FLOOR, _CEILING, _FINDINGS = -18, 0, 2
_HALF_ULP = math.log10(2**-53)
_MOST_REGIMES = 30
_MARKERS = "osD^vP<>*h"
_COLORS = ["#0072b2", "#e69f00", "#009e73", "#56b4e9", "#cc79a7", "#555555", "#8c6d31", "#7b3294"]


def require_matplotlib() -> None:
    if importlib.util.find_spec("matplotlib") is None:
        raise ValueError("plots need matplotlib: install precisecoga's plot extra")


def figure(data: Data) -> Any:
    require_matplotlib()
    from matplotlib.figure import Figure

    rows = [row for row in data["details"] if row["truth"]]
    regimes = list(data["by_regime"])[:_MOST_REGIMES]
    lower = 1.0 + 0.27 * len(regimes)
    drawing: Any = Figure(figsize=(9, 3.8 + lower), layout="constrained")
    # A notebook shows a figure made without pyplot only if the figure can draw itself.
    drawing._repr_png_ = lambda: png(drawing, 100)
    by_x, by_regime = drawing.subplots(2, 1, height_ratios=[3.6, lower])
    for index, function in enumerate(data["by_function"]):
        style: Data = {"linestyle": "", "alpha": 0.7, "markeredgewidth": 0}
        style |= {"marker": _MARKERS[index % len(_MARKERS)], "color": _COLORS[index % len(_COLORS)]}
        own = [row for row in rows if row["function"] == function]
        placed = [(place, _height(row)) for row in own if (place := _place(row)) is not None]
        by_x.plot([x for x, _ in placed], [y for _, y in placed], ms=4.5, label=function, **style)
        shown = [row for row in own if row["regime"] in regimes]
        spread = [
            regimes.index(row["regime"]) + (row["row"] * 0.618 % 1 - 0.5) / 2 for row in shown
        ]
        by_regime.plot([*map(_height, shown)], spread, ms=4.5, **style)
    _label_x(by_x, [place for row in rows if (place := _place(row)) is not None])
    _error_axis(by_x.yaxis, by_x.set_ylim, by_x.axhline, by_x.axhspan, data)
    _error_axis(by_regime.xaxis, by_regime.set_xlim, by_regime.axvline, by_regime.axvspan, data)
    labels = [printable(regime)[:30] for regime in regimes]
    by_regime.set_yticks(range(len(regimes)), labels, parse_math=False)
    by_regime.set_ylim(len(regimes) - 0.5, -0.5)
    by_x.set_title("Error by x", loc="left")
    more = f" (the first {_MOST_REGIMES})" * (len(data["by_regime"]) > _MOST_REGIMES)
    by_regime.set_title(f"Error by regime{more}", loc="left")
    by_x.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    for axes in (by_x, by_regime):
        axes.grid(color="#e8e8e8")
        axes.set_axisbelow(True)
        axes.spines[["top", "right"]].set_visible(False)
    return drawing


def png(drawing: Any, dots_per_inch: int) -> bytes:
    image = io.BytesIO()
    drawing.savefig(image, format="png", dpi=dots_per_inch, metadata={"Software": None})
    return image.getvalue()


def _height(row: Data) -> float:
    if row["finding"]:
        return _FINDINGS
    return max(_FLOOR, min(_CEILING, math.log10(max(row["relative_error"], 1e-300))))


def _place(row: Data) -> float | None:
    x = to_point(row["x"], "x")
    return None if isinstance(x, float) or x <= 0 else log10(x)


def _label_x(axes: Any, places: list[float]) -> None:
    from matplotlib.ticker import MaxNLocator

    low, high = min(places, default=0), max(places, default=1)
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
    axes.set_xlabel("x > 0 (the probability for a quantile, t for a renewal count)")


def _error_axis(axis: Any, set_limits: Any, line: Any, band: Any, data: Data) -> None:
    ticks = list(range(_FLOOR, _CEILING + 1, 3))
    labels = [f"$10^{{{tick}}}$" for tick in ticks[1:-1]]
    axis.set_ticks(
        [*ticks, _FINDINGS], [rf"$\leq 10^{{{_FLOOR}}}$", *labels, r"$\geq 1$", "0, NaN\nand such"]
    )
    axis.set_label_text("relative error")
    set_limits(_FLOOR - 0.7, _FINDINGS + 1)
    band(_FINDINGS - 1, _FINDINGS + 1, color="#fbe3e0", zorder=0)
    line(_HALF_ULP, color="#777777", linestyle=":", linewidth=1, label="half an ULP")
    if rtol := data["tolerance"]["rtol"]:
        line(math.log10(rtol), color="#c0392b", linestyle="--", linewidth=1, label="rtol")
