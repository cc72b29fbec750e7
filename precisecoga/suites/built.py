"""The suites of what is built from gamma sums and chi-squares."""

from collections.abc import Iterator
from itertools import product

from precisecoga.suites.inputs import Cells, Suite, doubles


def _losses() -> Iterator[Cells]:
    settings: dict[str, tuple[str, str, str, str, list[float]]] = {
        "one-term": ("1", "3", "0", "0", [2**-30, 3, 1200]),
        "gamma": ("0.25 2", "0.5 5", "0 0", "0", [0.125, 10, 300]),
        "noncentral": ("1 3", "2 1", "6 0.5", "0", [0.5, 12, 500]),
        "signed": ("2 -1", "3 4", "0 0", "0", [-200, 1, 400]),
        "normal-term": ("1", "2", "0", "2", [-20, 2]),
    }
    for regime, (weights, df, ncp, sigma, points) in settings.items():
        cells = {"weights": weights, "df": df, "ncp": ncp, "sigma": sigma}
        asked = [*product(("stop_loss", "integrated_cdf"), points)]
        for function, x in [*asked, ("expected_shortfall", 0.975)]:
            yield {"regime": regime, "function": function, **cells, "x": doubles([x])}


def _gamma_counts() -> Iterator[Cells]:
    ordinary = {"first_shapes": "", "first_scales": "", "stationary": "0"}
    starts = {
        "ordinary": ordinary,
        "delayed": ordinary | {"first_shapes": "0.5", "first_scales": "4"},
        "stationary": ordinary | {"stationary": "1"},
    }
    for (regime, start), (shapes, scales) in product(
        starts.items(), [("2.5", "0.5"), ("0.5 1", "2 0.25")]
    ):
        asked = [("pmf", 0), ("pmf", 8), ("pmf", 200), ("cdf", 1), ("sf", 30), ("isf", 2**-40)]
        cells = {"shapes": shapes, "scales": scales, **start, "t": "10"}
        for function, n in asked:
            yield {"regime": regime, "function": function, **cells, "n": doubles([n])}
        yield {"regime": regime, "function": "mean", **cells, "t": "2", "n": ""}
    cells = {"shapes": "2.5", "scales": "0.5", **ordinary}
    yield {"regime": "long-horizon", "function": "mean", **cells, "t": "200", "n": ""}
    for function in ("pmf", "cdf"):
        yield {
            "regime": "long-horizon",
            "function": function,
            **cells,
            "t": "1250000",
            "n": "998000",
        }


BUILT_SUITES = {
    "losses": Suite("stop-losses, integrated cdfs and expected shortfalls", _losses),
    "renewal-gamma": Suite("counts with gamma holding times, delayed or stationary", _gamma_counts),
}
