"""The suites of quadratic forms, and of Durbin-Watson's p-values and critical values."""

import math
import struct
from collections.abc import Iterator
from fractions import Fraction
from itertools import product
from typing import Any

from precisecoga.quadratic_form import QuadraticForm
from precisecoga.quadratic_form_ratio import QuadraticFormRatio
from precisecoga.suites.inputs import Cells, Suite, doubles, shortened

_FORM_COLUMNS = ("matrix", "linear", "constant", "mean", "covariance")
_RATIO_COLUMNS = ("numerator", "denominator", "mean", "covariance")
_TINY = 2.0**-48
_SIGNED: list[list[float]] = [[2, 1, 0], [1, -1, 0.5], [0, 0.5, 0.75]]
_IDENTITY = [[1, 0, 0], [0, 1, 0], [0, 0, 1]]
_THIRD = 1 / 3

_FORMS: dict[str, dict[str, Any]] = {
    "plain": {
        "matrix": _SIGNED,
        "linear": [1, -2, 0.25],
        "constant": 3,
        "mean": [1, 0.5, -1],
        "covariance": [[1, 0.25, 0], [0.25, 2, -0.5], [0, -0.5, 1.5]],
    },
    "singular-covariance": {
        "matrix": _SIGNED,
        "mean": [1, 0.5, -1],
        "covariance": [[1, 1, 0], [1, 2, 1], [0, 1, 1]],
    },
    "null-direction": {"matrix": [[1, 1, 0], [1, 2, 1], [0, 1, 1]], "linear": [1, 0, 2]},
    "repeated": {"matrix": [[2, 1, 1], [1, 2, 1], [1, 1, 2]], "mean": [1, 2, 0]},
    "tiny-curvature": {
        "matrix": [[_TINY * entry for entry in row] for row in _SIGNED],
        "linear": [1, -2, 0.25],
    },
    "ill-conditioned": {
        "matrix": [[1, 0], [0, 1]],
        "mean": [3000, 2990],
        "covariance": [[2**26, 2**26 - 8], [2**26 - 8, 2**26]],
    },
    "rounded-projector": {
        "matrix": [[one - _THIRD for one in row] for row in _IDENTITY],
        "mean": [1, 2, 4],
    },
    "serial": {
        "matrix": [[0.5 * (abs(i - j) == 1) for j in range(8)] for i in range(8)],
        "covariance": [[0.5 ** abs(i - j) for j in range(8)] for i in range(8)],
    },
}


def _cell(value: Any) -> str:
    if not isinstance(value, list):
        return "" if value is None else doubles([value])
    return ";".join(map(doubles, value)) if isinstance(value[0], list) else doubles(value)


def _forms() -> Iterator[Cells]:
    for regime, given in _FORMS.items():
        cells = {name: _cell(given.get(name)) for name in _FORM_COLUMNS}
        form = QuadraticForm(**given)
        quantiles = [
            *form.evaluate("ppf", ["1e-6", "0.5"], 12),
            *form.evaluate("isf", ["1e-40"], 12),
        ]
        points = [shortened(Fraction(str(x)), 20) for x in quantiles]
        for function, x in [*product(("pdf", "cdf", "sf"), points), ("isf", Fraction(1, 64))]:
            yield {"regime": regime, "function": function, **cells, "x": doubles([x])}


def _regression(count: int, regressors: int) -> Cells:
    """On a constant; with a trend; and with a quarterly dummy and a square too."""
    steps = [[-(abs(i - j) == 1) for j in range(count)] for i in range(count)]
    for i, row in enumerate(steps):
        row[i] = -sum(row)
    design = [[1, t, t % 4 == 0, t * t][:regressors] for t in range(count)]
    return {"numerator": _cell(steps), "design": _cell(design)}


def _durbin_watson() -> Iterator[Cells]:
    for count, regressors in ((6, 1), (10, 2), (15, 2), (20, 4), (32, 4)):
        cells = _regression(count, regressors)
        rows = [("p-values", "cdf", d) for d in (0.625, 1.125, 1.75)] + [("p-values", "sf", 3.25)]
        rows += [
            ("critical-values", f, p) for f, p in (("ppf", 0.01), ("ppf", 0.05), ("isf", 0.05))
        ]
        for regime, function, x in rows:
            yield {"regime": regime, "function": function, **cells, "x": doubles([x])}


def _long_regressions() -> Iterator[Cells]:
    """Few rows, since each repeats its matrix."""
    rows = [
        (100, 2, "cdf", 1.625),
        (100, 2, "cdf", 0.25),
        (100, 2, "ppf", 0.05),
        (200, 4, "cdf", 1.5),
    ]
    for count, regressors, function, x in rows:
        cells = _regression(count, regressors)
        yield {"regime": "long-regression", "function": function, **cells, "x": doubles([x])}


def _genotype_correlations(markers: int, people: int) -> list[list[float]]:
    """Each marker is the one before it, with a few people changed. Rounded to single precision."""
    genotypes, centred, state = [k % 3 for k in range(people)], [], 1
    for _ in range(markers):
        for _ in range(3):
            state = state * 48_271 % (2**31 - 1)
            genotypes[state % people] = state // people % 3
        centred.append([people * g - sum(genotypes) for g in genotypes])
    products = [[sum(map(int.__mul__, a, b)) for b in centred] for a in centred]

    def correlation(i: int, j: int) -> float:
        value = products[i][j] / math.sqrt(products[i][i] * products[j][j])
        return float(struct.unpack("f", struct.pack("f", value))[0])

    return [[correlation(i, j) for j in range(markers)] for i in range(markers)]


def _correlations() -> Iterator[Cells]:
    matrix = _cell(_genotype_correlations(markers=48, people=24))
    for function, x in (("sf", 96), ("sf", 2880), ("cdf", 4), ("isf", 2**-20)):
        yield {"regime": "correlations", "function": function, "matrix": matrix, "x": doubles([x])}


def _ratios() -> Iterator[Cells]:
    plain: dict[str, Any] = {"numerator": _SIGNED, "denominator": [[2, 1, 0], [1, 2, 1], [0, 1, 2]]}
    settings: dict[str, dict[str, Any]] = {
        "central": plain,
        "noncentral": plain | {name: _FORMS["plain"][name] for name in ("mean", "covariance")},
        "singular-denominator": plain | {"denominator": _FORMS["null-direction"]["matrix"]},
        "singular-covariance": plain | {"covariance": [[1, 1, 0], [1, 2, 1], [0, 1, 1]]},
        "badly-scaled": plain | {"covariance": [[2**20, 0, 0], [0, 1, 0], [0, 0, 2**-20]]},
    }
    for regime, given in settings.items():
        cells = {name: _cell(given.get(name)) for name in _RATIO_COLUMNS}
        quantiles = QuadraticFormRatio(**given).evaluate("ppf", ["1e-4", "0.4", "0.9999"], 17)
        points = [shortened(Fraction(str(x)), 40) for x in quantiles]
        for function, x in [*product(("cdf", "sf"), points), ("ppf", Fraction(1, 64))]:
            yield {"regime": regime, "function": function, **cells, "x": doubles([x])}


FORM_SUITES = {
    "forms": Suite("quadratic forms from their matrices, singular and ill-conditioned too", _forms),
    "durbin-watson": Suite("exact p-values and critical values, from the designs", _durbin_watson),
    "long-regressions": Suite("Durbin-Watson for 100 and 200 observations", _long_regressions),
    "correlations": Suite("a gene's simulated correlations, in single precision", _correlations),
    "form-ratios": Suite("ratios of forms with a denominator, a mean and a covariance", _ratios),
}
