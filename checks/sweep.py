"""Random cases across the stated reach, each checked by a second method.

python -m checks.sweep --cases 1000 --seed 0 --jobs 2
"""

import math
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from checks import chi_square_sweep
from checks.names import FUNCTIONS, QUANTILES
from checks.sweeping import Draws, checked, is_bracketed_by, main, rounded_by
from precisecoga import CannotAnswer, GammaSum, GeneralizedChiSquare
from precisecoga.basics.exact import log10
from precisecoga.basics.functions import Kind
from precisecoga.basics.names import CERTIFIED_METHODS
from precisecoga.certified.arbs import rational
from precisecoga.certified.gamma import hyperbola
from precisecoga.certified.gamma.series import plan_series
from precisecoga.formulas.methods.gamma import unrounded
from precisecoga.suites import witness

OTHER_HEIGHT = 0.1
MPMATH_TERMS = 8


class Case(NamedTuple):
    y: GammaSum
    function: str
    x: Fraction
    digits: int
    traits: list


def draw(seed, index, most_terms=10_000):
    rng = Draws(seed, index)
    pick = rng.pick
    size = pick(few=90, dozens=6, hundreds=2.5, thousands=1.5)
    count = {
        "few": rng.randint(1, 6),
        "dozens": rng.randint(10, 99),
        "hundreds": rng.randint(100, 999),
        "thousands": rng.choice([rng.randint(1000, 10_000), 10_000]),
    }[size]
    count = min(count, most_terms)
    ranges = {"ordinary": (-1, 1.5), "tiny": (-10, -2), "large": (2, 9), "mixed": (-10, 9)}
    ranges["vast"] = (15, 96)
    shape_kind = pick(ordinary=3, tiny=2, large=2, mixed=4, integer=1, halves=1, vast=1)
    if shape_kind in ranges:
        shapes = [rng.between(*ranges[shape_kind]) for _ in range(count)]
    else:
        shapes = [rng.randint(1, 4) if shape_kind == "integer" else "1/2" for _ in range(count)]
    scale_kind = pick(near=3, wide=4, close=2, clustered=1)
    scales = [rng.between(*((-1, 1) if scale_kind == "near" else (-15, 0))) for _ in range(count)]
    if scale_kind in ("close", "clustered"):
        centers = scales[:2] if scale_kind == "clustered" else [1]
        scales = [rng.choice(centers) * (1 + rng.between(-31, -6)) for _ in scales]
    unit = rng.choice([0, 0, 300, -300])
    y = GammaSum(shapes=shapes, scales=[scale * Fraction(10) ** unit for scale in scales])
    function = rng.choice(FUNCTIONS[:6] * 2 + QUANTILES[:2])
    place = pick(bulk=5, upper=3, lower=3)
    x = _probability(rng, place) if function in QUANTILES else _point(rng, y, place)
    is_long = size == "few" and shape_kind == "ordinary" and rng.random() < 0.08
    digits = 1000 if is_long and function not in QUANTILES else 50
    traits = [f"{size} terms", f"{shape_kind} shapes", f"{scale_kind} scales", f"unit 1e{unit}"]
    return Case(y, function, x, digits, [*traits, place, function, f"{digits} digits"])


def _probability(rng, place):
    if place == "bulk":
        return Fraction(rng.randint(1, 999), 1000)
    small = rng.between(-rng.choice([12, 50, 1000]), -2)
    return small if place == "lower" else 1 - small


def _point(rng, y, place):
    mean, largest = y.mean(), y.scales[-1]
    spread = largest * Fraction(math.sqrt(y.variance() / largest**2))
    nats = Fraction(10 ** rng.uniform(0.5, math.log10(230_300)))  # down to 1e-100000
    deviations = Fraction(math.sqrt(2 * nats))
    if place == "upper":
        return mean + deviations * spread + largest * nats * rng.choice([0, 1, 1])
    if place == "bulk":
        x = mean + Fraction(rng.uniform(-3, 3)) * spread
        return x if x > 0 else largest * rng.between(-18, 0)
    if mean > deviations * spread:
        return mean - deviations * spread
    decades = min(float(nats) / 2.3 / float(sum(y.shapes)), 200_000)
    return rng.between(log10(mean) - decades - 1, log10(mean) - decades)


def second_opinion(case, result):
    """The name of another method, and whether it agrees to the last digit and in the double."""
    y, function, x, digits, _ = case
    if function in QUANTILES and y._law.is_within_doubles:
        return _second_quantile(case, result)
    if not y._law.is_within_doubles:
        return _as_chi_squares(case, result)
    methods = []
    if len(y.shapes) <= MPMATH_TERMS and digits <= 50:
        is_quick = function.endswith("pdf") and sum(y.shapes) < 1000
        if sum(y.shapes) < 30:
            methods.append("partial-fractions")
        if is_quick:
            methods.append("kummer")
    if result.method != "contour":
        methods.append("contour")
    else:
        kind = Kind.DENSITY if function.endswith("pdf") else Kind.UPPER
        if plan_series(y._law, kind, rational(x), 4 * digits).seconds(1) < 1:
            methods.append("series")
        if len(y.shapes) <= MPMATH_TERMS and digits <= 50:
            methods.append("inversion")
    for method in methods:
        try:
            if method not in CERTIFIED_METHODS:
                return method, witness.agrees(by_formula(y, method), function, x, result)
            other = y.evaluate(function, x, digits, method=method)
        except CannotAnswer:
            continue
        return method, (str(other), float(other)) == (str(result), float(result))
    other = rounded_by(lambda kind, bits: _other_path(y, kind, rational(x), bits), function, digits)
    return "second contour", other == result._rounded


def _as_chi_squares(case, result):
    """Shapes past 1e15 are beyond the paper's formulas, but not beyond the other inversion."""

    weights, df = [b / 2 for b in case.y.scales], [2 * a for a in case.y.shapes]
    restated = chi_square_sweep.Case(GeneralizedChiSquare(weights=weights, df=df), *case[1:])
    return chi_square_sweep.second_opinion(restated, result)


def _other_path(y, kind, x, bits):
    return hyperbola.Hyperbola(y._law, OTHER_HEIGHT).at(kind, x, bits)


def by_formula(y, method):
    return lambda function, x, digits: unrounded(y._terms, function, x, method, digits=digits)


def brackets(y, function, p, result, method):
    return witness.brackets(by_formula(y, method), function, p, result)


def _second_quantile(case, result):
    y, function, p, _, _ = case
    if len(y.shapes) <= MPMATH_TERMS and abs(result._rounded.exponent) < 100_000:
        return "inversion", brackets(y, function, p, result, "inversion")
    return "second contour", is_bracketed_by(partial(_other_path, y), function, p, result)


def check(seed, index, most_terms=10_000, most_digits=1000):
    case = draw(seed, index, most_terms)
    case = case._replace(digits=min(case.digits, most_digits))
    return checked(index, case.y, case, second_opinion)


if __name__ == "__main__":
    main(check, 1000)
