"""The suites that solve for a noncentrality, a df or a shape."""

from collections.abc import Iterator
from itertools import product

from precisecoga.suites.inputs import Cells, Suite, doubles

_TINY = 2.0**-900


def _rows(
    regime: str, function: str, x: float, levels: list[float], **parameters: str
) -> Iterator[Cells]:
    cells = {"weights": "1", "df": "", "ncp": "", "sigma": ""} if "shape" not in function else {}
    for level in levels:
        asked = {"probability": doubles([level]), "x": doubles([x])}
        yield {"regime": regime, "function": function, **cells, **parameters, **asked}


def _chi_squares() -> Iterator[Cells]:
    for df, x in (("1", 3.84375), ("4", 13.25), ("50", 86.625)):
        yield from _rows("power", "ncp_for_sf", x, [0.5, 0.8, 0.95, 1 - 2**-20], df=df)
    for df, x in (("2", 7.5), ("24", 85.25), ("300", 1250)):
        yield from _rows("intervals", "ncp_for_cdf", x, [0.975, 0.025], df=df)
    yield from _rows("far-tails", "ncp_for_cdf", 20, [2**-60, _TINY], df="3")
    yield from _rows("far-tails", "ncp_for_sf", 2000, [2**-60, _TINY], df="3")
    yield from _rows("near-zero", "ncp_for_sf", 2, [0.36787944117145], df="2")
    for function, (x, ncp) in product(
        ("df_for_cdf", "df_for_sf"), ((1, ""), (60, "10"), (4096, ""))
    ):
        yield from _rows("df", function, x, [2**-16, 0.05, 0.5], ncp=ncp)
    # F(4, 75) at 3.5, and F(2, 8) at 40.
    for weights, df in (("75 -14", "4 75"), ("1 -10", "2 8")):
        yield from _rows("f-ratio", "ncp_for_cdf", 0, [0.975, 0.025], weights=weights, df=df)
    signed = {"weights": "-2 1 0.5", "df": "3 2 1", "sigma": "1"}
    for function in ("ncp_for_cdf", "df_for_sf"):
        yield from _rows("signed", function, -30, [0.25, 0.9375], **signed)


def _gamma_sums() -> Iterator[Cells]:
    for function, x in product(("shape_for_cdf", "shape_for_sf"), (0.25, 8, 2048)):
        yield from _rows("one-term", function, x, [2**-40, 0.05, 0.5], shapes="", scales="2")
    yield from _rows("far-tails", "shape_for_cdf", 1, [_TINY], shapes="", scales="1")
    for function in ("shape_for_cdf", "shape_for_sf"):
        yield from _rows("sums", function, 40, [0.05, 0.5], shapes="1 2 0.5", scales="1 4 0.25")


SOLUTION_SUITES = {
    "solutions": Suite("the ncp or df that gives a probability: power, intervals", _chi_squares),
    "gamma-solutions": Suite("the shape that gives a probability", _gamma_sums),
}
