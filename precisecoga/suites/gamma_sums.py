"""The suites of gamma sums, and of the paper's tables.

Scales are powers of two wherever the regime allows, so that their rates are doubles too.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import product

from precisecoga.basics.exact import Point
from precisecoga.cases import bulk
from precisecoga.gamma_sum import GammaSum
from precisecoga.suites.inputs import Cells, Suite, doubles, shortened, twos

Parameters = tuple[Sequence[float], Sequence[float]]

_TAILS = ("pdf", "cdf", "sf")
_WITH_LOGS = (*_TAILS, "logpdf", "logcdf", "logsf")


def _settings(scale_sets: list[tuple[str, ...]]) -> list[tuple[list[str], list[str]]]:
    return [([a] * len(b), list(b)) for a, b in product(("0.2", "2", "20"), scale_sets)]


_PAIRS = [("0.4", "0.3"), ("4", "0.3"), ("4", "3")]
_TRIPLES = [("0.4", "0.3", "0.2"), ("4", "0.3", "0.2"), ("4", "3", "0.2"), ("4", "3", "2")]
# The paper's settings as (shapes, scales), and as (weights, scales, counts) at t = 10.
TABLE_1 = _settings([*_PAIRS])
TABLE_2 = _settings([*_TRIPLES])
FIGURE_1 = [TABLE_2[1], TABLE_2[4]]
TABLE_3 = [
    (["0.1", "0.9"], list(scales), counts)
    for scales, counts in zip(_PAIRS, [(27, 32, 40), (10, 18, 30), (2, 3, 5)], strict=True)
]
TABLE_4 = [
    (["0.1", "0.2", "0.7"], list(scales), counts)
    for scales, counts in zip(
        _TRIPLES, [(36, 42, 51), (10, 19, 35), (5, 10, 19), (2, 4, 7)], strict=True
    )
]


def _rows(
    regime: str,
    functions: Iterable[str],
    shapes: Iterable[float | str],
    sizes: Iterable[float | str],
    points: Iterable[Point],
    size_name: str = "scales",
) -> Iterator[Cells]:
    lists = {"shapes": doubles(shapes), size_name: doubles(sizes)}
    for function, x in product(functions, points):
        yield {"regime": regime, "function": function, **lists, "x": doubles([x])}


def _bulk(shapes: Sequence[float | str], scales: Sequence[float | str], count: int) -> list[Point]:
    points = [Fraction(x) for x in bulk(GammaSum(shapes=shapes, scales=scales), count)]
    step = shortened(points[1] - points[0], 5)
    return [(round(points[0] / step) + k) * step for k in range(count)]


def _paper_grids(settings: list[tuple[list[str], list[str]]], *functions: str) -> Iterator[Cells]:
    for shapes, scales in settings:
        yield from _rows("paper", functions, shapes, scales, _bulk(shapes, scales, 100))


def _paper_renewal() -> Iterator[Cells]:
    for weights, scales, counts in TABLE_3 + TABLE_4:
        lists = {"weights": doubles(weights), "scales": doubles(scales)}
        # With three scales each value takes the second method up to a minute.
        functions = ("pmf", "cdf", "sf") if len(scales) == 2 else ("pmf",)
        for function, n in product(functions, counts):
            yield {"regime": "renewal", "function": function, **lists, "t": "10", "n": str(n)}


def _paper_h() -> Iterator[Cells]:
    for _, scales, counts in TABLE_3:
        for n in counts:
            for k in sorted({0, 1, n // 2, n}):
                for order in (scales, scales[::-1]):
                    yield from _rows("paper", ["H"], [k, n - k], order, [10.0])


def _over_bulk(regime: str, settings: list[Parameters], count: int = 6) -> Iterator[Cells]:
    for shapes, scales in settings:
        yield from _rows(regime, _TAILS, shapes, scales, _bulk(shapes, scales, count))


_ORDINARY: list[Parameters] = [
    ([2.75], [0.5]),
    ([2.75, 8], [0.25, 0.5]),
    ([0.3125, 0.25], [4, 1]),
    ([0.5, 19.25], [4, 0.25]),
    ([5.5, 0.5625, 15.5], [4, 0.25, 0.5]),
    ([14.875, 1.375, 9.125, 4.375], [0.5, 1, 4, 2]),
    ([2.125, 0.375, 7.125, 0.5, 15.75, 1.875], [0.25, 1, 4, 0.5, 2, 8]),
]
_TINY: list[Parameters] = [
    (twos(-9, -8, -7), [0.25, 1, 4]),
    (twos(-19, -21), [0.25, 2]),
    (twos(-33, -30), [0.5, 8]),
    (twos(-22, -18, -6), [1, 0.5, 2]),
    (twos(-33, 1), [4, 0.25]),
]
_LARGE: list[Parameters] = [
    ([200, 200], [0.25, 4]),
    ([6283, 670.5], [2, 0.5]),
    ([3704, 6666, 22740, 1253], [0.5, 4, 2, 1]),
    ([1e6, 0.5], [0.25, 4]),
    ([1e9, 2.5e8], [1, 2]),
]
_WIDE: list[Parameters] = [
    ([0.5, 0.5], twos(0, -13)),
    ([6.875, 8.5], twos(0, -33)),
    ([0.375, 9.25, 1.875], twos(0, -22, -15)),
    ([1, 1.375, 0.375, 0.5], twos(0, -40, -11, -26)),
    ([17.75, 5, 17.25, 0.25], twos(25, -25, 17, 2)),
]


def _close(*exponents: int) -> list[float]:
    return [1.0, *(1 + gap for gap in twos(*exponents))]


def _spectrum(count: int, halving: int) -> list[float]:
    """Distinct short doubles that halve every `halving` terms, like eigenvalues."""
    return [math.ldexp(64 - k % halving * 32 // halving, -5 - k // halving) for k in range(count)]


def _tiny_shapes() -> Iterator[Cells]:
    for shapes, scales in _TINY:
        yield from _rows("tiny-shapes", _TAILS, shapes, scales, twos(-40, -11, -4, 0, 4))


def _close_scales() -> Iterator[Cells]:
    settings: list[Parameters] = [
        ([3, 3], _close(-29)),
        ([2, 1], _close(-52)),
        ([3, 1, 1], _close(-26, -45)),
        ([3, 2, 3, 3], _close(-36, -42, -41)),
        ([0.5, 2.25, 1.5], _close(-20, -48)),
    ]
    return _over_bulk("close-scales", settings)


def _many_terms() -> Iterator[Cells]:
    spectra = [_spectrum(30, 2), _spectrum(100, 8), _spectrum(300, 32)]
    return _over_bulk("many-terms", [([0.5] * len(b), b) for b in spectra], count=4)


def _upper_tail() -> Iterator[Cells]:
    for shapes, scales in _ORDINARY[1:]:
        points = [max(scales) * multiple for multiple in (64, 192, 640, 16384)]
        yield from _rows("upper-tail", _WITH_LOGS, shapes, scales, points)


def _lower_tail() -> Iterator[Cells]:
    for shapes, scales in _ORDINARY[1:]:
        yield from _rows("lower-tail", _WITH_LOGS, shapes, scales, twos(-3, -11, -20, -100))


def _quantiles() -> Iterator[Cells]:
    for shapes, scales in [*_ORDINARY[:5], _TINY[0], _LARGE[1], _WIDE[2]]:
        levels = [*twos(-100, -30, -10, -4, -1), 0.75, 1 - 2**-20]
        yield from _rows("quantiles", ("ppf", "isf"), shapes, scales, levels)


def _chi_square() -> Iterator[Cells]:
    forms: list[Parameters] = [
        ([1, 0.5, 0.25], [1, 1, 1]),
        ([4, 1, 0.5, 0.125], [1, 2, 3, 4]),
        ([2, 1, 0.5, 0.25, 0.125, 0.0625], [1] * 6),
        (twos(0, -10, -20, -30), [1] * 4),
        (twos(*range(0, -16, -1)), [1] * 16),
    ]
    for weights, df in forms:
        y = GammaSum.weighted_chi_square(weights, df)
        levels = ["0.9", "0.5", "0.05", *(f"1e-{k}" for k in (2, 3, 5, 8, 12, 16, 50, 150, 300))]
        points = [shortened(Fraction(str(x)), 12) for x in y.evaluate("isf", levels, digits=8)]
        shapes, scales = [k / 2 for k in df], [2 * w for w in weights]
        yield from _rows("chi-square", ("sf", "cdf", "logsf"), shapes, scales, points)


def _hypoexponential() -> Iterator[Cells]:
    evenly_close = [1 + k / 1024 for k in range(12)]
    for rates in ([1.0, 2, 4], _close(-10), _close(-26, -27), _close(-52, -51), evenly_close):
        points = [len(rates) * share for share in (1 / 64, 0.5, 1, 2, 16)]
        yield from _rows("hypoexponential", _TAILS, [1] * len(rates), rates, points, "rates")


def _edges() -> Iterator[Cells]:
    # The shapes sum to less than 1, to 1 twice, and to more: the density's cases at 0.
    settings: list[Parameters] = [
        ([0.25, 0.25], [1, 4]),
        ([0.5, 0.5], [1, 4]),
        ([0.5, 0.5], [1, 2]),
        ([1, 2], [1, 4]),
    ]
    for shapes, scales in settings:
        yield from _rows("edges", _WITH_LOGS, shapes, scales, [-math.inf, -1, 0, math.inf])
    yield from _rows("edges", ("ppf", "isf"), [1, 2], [1, 4], [0, 1])
    # A zero shape, equal scales, and results that are subnormal or just below the doubles.
    yield from _rows("edges", _TAILS, [0, 1.5, 2], [8, 1, 2], [3])
    yield from _rows("edges", _TAILS, [0.5, 1.5, 2], [2, 2, 2], [3])
    yield from _rows("edges", _WITH_LOGS, [1, 1], [1, 0.5], [720, 745, 747])
    for unit in twos(-1000, 1000):
        yield from _rows("edges", _TAILS, [1.5, 2], [unit, 2 * unit], [3 * unit])


def _quick() -> Iterator[Cells]:
    for name, suite in GAMMA_SUITES.items():
        if name not in ("quick", "paper-figure1", "paper-renewal", "paper-h"):
            rows = [_with_scales(row) for row in suite.rows()]
            rows = [row for row in rows if row and len(row["scales"]) < 1000]
            stride = len(rows) // 6 + 1
            yield from rows[:: stride + 1 - stride % 2]


def _with_scales(row: Cells) -> Cells:
    """The row in terms of scales, or nothing if those are not doubles."""
    if "rates" not in row:
        return row
    scales = [1 / Fraction(rate) for rate in row["rates"].split()]
    if any(Fraction(float(scale)) != scale for scale in scales):
        return {}
    return {
        "scales" if name == "rates" else name: doubles(scales) if name == "rates" else text
        for name, text in row.items()
    }


GAMMA_SUITES = {
    "quick": Suite("a few rows of each suite of gamma sums", _quick),
    "paper-table1": Suite(
        "the 9 settings of Table 1, on 100 points", lambda: _paper_grids(TABLE_1, "pdf", "cdf")
    ),
    "paper-table2": Suite(
        "the 12 settings of Table 2, on 100 points", lambda: _paper_grids(TABLE_2, "pdf", "cdf")
    ),
    "paper-figure1": Suite(
        "Figure 1: Barnabani's approximation minus the truth",
        lambda: _paper_grids(FIGURE_1, "barnabani_pdf_error", "barnabani_cdf_error"),
    ),
    "paper-renewal": Suite("the renewal counts of Tables 3 and 4", _paper_renewal),
    "paper-h": Suite("H at the scales and counts of Table 3", _paper_h),
    "ordinary": Suite("moderate shapes and scales", lambda: _over_bulk("ordinary", _ORDINARY)),
    "tiny-shapes": Suite("shapes down to 1e-10", _tiny_shapes),
    "large-shapes": Suite("shapes up to 1e9", lambda: _over_bulk("large-shapes", _LARGE)),
    "close-scales": Suite("scales down to one ULP apart", _close_scales),
    "wide-scales": Suite("scales up to 1e15 apart", lambda: _over_bulk("wide-scales", _WIDE)),
    "many-terms": Suite("30 to 300 terms", _many_terms),
    "upper-tail": Suite("large x, past the underflow of doubles, with logs", _upper_tail),
    "lower-tail": Suite("small x, past the underflow of doubles, with logs", _lower_tail),
    "quantiles": Suite("ppf and isf, for probabilities down to 1e-30", _quantiles),
    "chi-square": Suite("weighted chi-square p-values down to 1e-300", _chi_square),
    "hypoexponential": Suite("exponential terms with close rates", _hypoexponential),
    "edges": Suite("x at and below 0 and at infinity, subnormal results, extreme units", _edges),
}
