"""The suites of generalized chi-squares. Every df is whole, as Davies' algorithm needs."""

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import product
from typing import NamedTuple

import mpmath

from precisecoga.basics.exact import Point
from precisecoga.basics.names import Function
from precisecoga.generalized import GeneralizedChiSquare
from precisecoga.suites.inputs import Cells, Suite, doubles, shortened, twos

_VALUES = ("pdf", "cdf", "sf")
_BODY = ("0.5", "0.05", "1e-4", "1e-9")


class _Sum(NamedTuple):
    weights: Sequence[float]
    df: Sequence[int] = (1,)
    ncp: Sequence[float] = (0,)
    sigma: float = 0
    loc: float = 0

    def rows(
        self, regime: str, functions: Iterable[str], points: Iterable[Point]
    ) -> Iterator[Cells]:
        count = len(self.weights)
        lists = {"weights": self.weights, "df": self.df, "ncp": self.ncp}
        cells = {name: doubles(list(v) * (count // len(v))) for name, v in lists.items()}
        cells |= {"sigma": doubles([self.sigma]), "loc": doubles([self.loc])}
        for function, x in product(functions, points):
            yield {"regime": regime, "function": function, **cells, "x": doubles([x])}

    def points(self, function: Function, levels: Iterable[str]) -> list[Point]:
        """Short doubles near these quantiles."""
        q = GeneralizedChiSquare(**self._asdict())
        found = [Fraction(str(x)) for x in q.evaluate(function, list(levels), digits=12)]
        # A narrow peak far from 0 needs more bits than a wide one.
        bits = 12 + int(q.mean() ** 2 / q.variance()).bit_length() // 2
        return [shortened(x, bits) if x else x for x in found]

    def both_sides(self, regime: str, levels: Sequence[str] = _BODY) -> Iterator[Cells]:
        points = self.points("ppf", levels[:0:-1]) + self.points("isf", levels)
        return self.rows(regime, _VALUES, points)


_SIGNED = [
    _Sum([1, -0.5]),
    _Sum([2, 1, -0.5, -1.5]),
    _Sum([3, 0.5, -1], [2, 4, 2]),
    _Sum([8, -0.125, -0.25, -2], [1, 7, 3, 1]),
    _Sum([-1, -0.25, -4], [1, 2, 3]),
    _Sum([2**-20, -2], [3_000_000, 1]),
]
_NONCENTRAL = [
    _Sum([1], [3], [2.5]),
    _Sum([7, 3], [6, 2], [6, 2]),
    _Sum([7, -3], [1], [6, 2]),
    _Sum([4, 0.5, -1, -0.25], [1, 2, 3, 1], [0.125, 20, 0, 9]),
    _Sum([2, 1], [1, 3], [10_000, 0.5]),
    _Sum([0.25, -3], [1, 2], [2**30, 64]),
]
_NORMAL = [
    _Sum([1], [2], sigma=1),
    _Sum([1, -10, 2], [1, 2, 3], [2, 3, 7], 5, 10),
    _Sum([2, 0.5], [1, 3], sigma=2**-20),
    _Sum([1, -1], [1, 4], [1, 0], 2**12),
    _Sum([-4, 0.25], [3, 1], sigma=0.125, loc=-100),
]


def _each(regime: str, forms: list[_Sum]) -> Iterator[Cells]:
    for form in forms:
        yield from form.both_sides(regime)


def _durbin_watson(count: int, statistic: Fraction) -> _Sum:
    """For residuals about a constant, whose eigenvalues are 2 - 2 cos(pi k / count)."""
    context = mpmath.MPContext()
    roots = [2 - 2 * context.cospi(context.mpf(k) / count) for k in range(1, count)]
    return _Sum([float(shortened(Fraction(float(root)) - statistic, 20)) for root in roots])


def _ratios() -> Iterator[Cells]:
    tests = product([(1, 1), (1, 10), (2, 5), (3, 200)], twos(-10, 0, 2, 12))
    for (top, bottom), ratio in tests:
        yield from _Sum([1, -ratio], [top, bottom]).rows("ratios", ("cdf", "sf"), [0])
    for count, statistic in product((8, 16, 40), ("5/16", "9/8", "15/8", "25/8")):
        yield from _durbin_watson(count, Fraction(statistic)).rows("ratios", ("cdf", "sf"), [0])
    for form in (_SIGNED[0], _SIGNED[1], _NONCENTRAL[2]):
        yield from form.rows("ratios", _VALUES, [-(2**-40), 2**-100, 2**-10])


def _round_off() -> Iterator[Cells]:
    noises = [[-(2**-55)], [2**-50, -(2**-48), -(2**-53)], [-(2**-30), -(2**-36)]]
    spectra = [[1, 0.25], [6, 3, 1, 0.5], twos(*range(3, -7, -1))]
    for spectrum, noise in zip(spectra, noises, strict=True):
        form = _Sum([*spectrum, *noise])
        yield from form.both_sides("round-off", ("0.5", "0.05", "1e-8"))
        yield from form.rows("round-off", ("cdf",), [0, 8 * min(noise)])


def _collision() -> Iterator[Cells]:
    """The chance that a normal vector lies within a small radius: variances, and squared misses."""
    spreads: list[tuple[list[float], list[float]]] = [
        ([2500, 625], [0.25, 4]),
        ([1e6, 9e6], [100, 0]),
        ([4e4, 16], [9, 36]),
        ([2**28, 1], [1, 0.25]),
        ([100, 400, 25], [4, 1, 16]),
    ]
    for variances, misses in spreads:
        form = _Sum(variances, [1], misses)
        yield from form.rows("collision", ("cdf", "logcdf"), [0.25, 4, 25, 100, 2500])


def _far_tails() -> Iterator[Cells]:
    levels = ("1e-20", "1e-100", "1e-300", "1e-5000")
    for form in (_SIGNED[1], _SIGNED[3], _NONCENTRAL[2], _NORMAL[0], _NORMAL[1]):
        yield from form.rows("far-tails", ("cdf", "logcdf", "logpdf"), form.points("ppf", levels))
        yield from form.rows("far-tails", ("sf", "logsf", "pdf"), form.points("isf", levels))
        yield from form.rows("far-tails", ("ppf", "isf"), twos(-200, -20))


def one_term() -> Iterator[Cells]:
    levels = ("0.5", "0.01", "1e-6", "1e-12", "1e-30", "1e-200")
    for df, ncp in ((2, 0), (7, 0), (3000, 0), (2, 1.5), (5, 40), (4, 200), (30, 10_000)):
        yield from _Sum([1], [df], [ncp]).both_sides("noncentral" if ncp else "central", levels)


def _quick() -> Iterator[Cells]:
    for name, suite in CHI_SQUARE_SUITES.items():
        if name != "quick-generalized":
            rows = list(suite.rows())
            for function in _VALUES:
                chosen = [row for row in rows if row["function"] == function]
                yield from chosen[1 :: len(chosen) // 3 + 1]


CHI_SQUARE_SUITES = {
    "quick-generalized": Suite("a few rows of each suite of generalized chi-squares", _quick),
    "signed": Suite("weights of both signs", lambda: _each("signed", _SIGNED)),
    "ratios": Suite("F-type and Durbin-Watson tests, at x = 0 and beside it", _ratios),
    "round-off": Suite("eigenvalues that round-off made negative", _round_off),
    "noncentral": Suite("noncentralities up to 1e9", lambda: _each("noncentral", _NONCENTRAL)),
    "collision": Suite("small radii far from the mean, as for satellite collisions", _collision),
    "normal-term": Suite("a normal term and an offset", lambda: _each("normal-term", _NORMAL)),
    "far-tails": Suite("both tails down to 1e-5000, with logs and quantiles", _far_tails),
}
