"""Random cases across the stated reach, each checked by a second method.

    python -m benchmarks.sweep --cases 2000 --seed 0 --jobs 2

Case k of a seed is always the same, so `--first k --cases 1` runs one again.
"""

import argparse
import math
import random
import sys
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from flint import arb

from precisecoga import CannotAnswer, GammaSum
from precisecoga.certified import contour
from precisecoga.certified.balls import precision, rational
from precisecoga.certified.problem import Kind
from precisecoga.certified.series import plan_series
from precisecoga.certified.settle import round_ball
from precisecoga.exact import log10
from precisecoga.formulas._witness import brackets
from precisecoga.names import FUNCTIONS, QUANTILES

OTHER_HEIGHT = 0.1
MPMATH_TERMS = 8


class Case(NamedTuple):
    y: GammaSum
    function: str
    x: Fraction
    digits: int
    traits: list


def between(rng, low, high):
    """A decimal of four digits, log-uniform from 10**low to 10**high."""
    exponent = rng.uniform(low, high)
    return round(10 ** (exponent % 1) * 1000) * Fraction(10) ** (math.floor(exponent) - 3)


def draw(seed, index, most_terms=10_000):
    rng = random.Random(f"{seed}/{index}")

    def pick(**weights):
        return rng.choices(list(weights), list(weights.values()))[0]

    size = pick(few=90, dozens=6, hundreds=2.5, thousands=1.5)
    count = {
        "few": rng.randint(1, 6),
        "dozens": rng.randint(10, 99),
        "hundreds": rng.randint(100, 999),
        "thousands": rng.choice([rng.randint(1000, 10_000), 10_000]),
    }[size]
    count = min(count, most_terms)
    ranges = {"ordinary": (-1, 1.5), "tiny": (-10, -2), "large": (2, 9), "mixed": (-10, 9)}
    shape_kind = pick(ordinary=3, tiny=2, large=2, mixed=4, integer=1, halves=1)
    if shape_kind in ranges:
        shapes = [between(rng, *ranges[shape_kind]) for _ in range(count)]
    else:
        shapes = [rng.randint(1, 4) if shape_kind == "integer" else "1/2" for _ in range(count)]
    scale_kind = pick(near=3, wide=4, close=2, clustered=1)
    scales = [between(rng, *((-1, 1) if scale_kind == "near" else (-15, 0))) for _ in range(count)]
    if scale_kind in ("close", "clustered"):
        centers = scales[:2] if scale_kind == "clustered" else [1]
        scales = [rng.choice(centers) * (1 + between(rng, -31, -6)) for _ in scales]
    unit = rng.choice([0, 0, 300, -300])
    y = GammaSum(shapes=shapes, scales=[scale * Fraction(10) ** unit for scale in scales])
    function = rng.choice(FUNCTIONS[:6] * 2 + QUANTILES)
    place = pick(bulk=5, upper=3, lower=3)
    x = _probability(rng, place) if function in QUANTILES else _point(rng, y, place)
    is_long = size == "few" and shape_kind == "ordinary" and rng.random() < 0.08
    digits = 1000 if is_long and function not in QUANTILES else 50
    traits = [f"{size} terms", f"{shape_kind} shapes", f"{scale_kind} scales", f"unit 1e{unit}"]
    return Case(y, function, x, digits, [*traits, place, function, f"{digits} digits"])


def _probability(rng, place):
    if place == "bulk":
        return Fraction(rng.randint(1, 999), 1000)
    small = between(rng, -rng.choice([12, 50, 1000]), -2)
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
        return x if x > 0 else largest * between(rng, -18, 0)
    if mean > deviations * spread:
        return mean - deviations * spread
    decades = min(float(nats) / 2.3 / float(sum(y.shapes)), 200_000)
    return between(rng, log10(mean) - decades - 1, log10(mean) - decades)


def second_opinion(case, result):
    """The name of another method, and whether it agrees to the last digit and in the double."""
    y, function, x, digits, _ = case
    if function in QUANTILES:
        return _second_quantile(case, result)
    methods = []
    if len(y.shapes) <= MPMATH_TERMS and digits == 50:
        is_quick = function.endswith("pdf") and sum(y.shapes) < 1000
        methods = ["partial-fractions"] * (sum(y.shapes) < 30) + ["kummer"] * is_quick
    if result.method != "contour":
        methods.append("contour")
    else:
        kind = Kind.DENSITY if function.endswith("pdf") else Kind.UPPER
        if plan_series(y._problem, kind, rational(x), 4 * digits).seconds(1) < 1:
            methods.append("series")
        if len(y.shapes) <= MPMATH_TERMS and digits == 50:
            methods.append("inversion")
    for method in methods:
        try:
            other = y.evaluate(function, x, digits, method=method)
        except CannotAnswer:
            continue
        return method, (str(other), float(other)) == (str(result), float(result))
    return "second contour", _second_contour(case) == result._rounded


def _other_path(y, kind, x, bits):
    return contour.invert(y._problem, kind, x, bits, OTHER_HEIGHT).value


def _second_contour(case):
    y, function, x, digits, _ = case
    kind, point = Kind(function.removeprefix("log")), rational(x)
    for bits in (4 * digits + 20, 8 * digits + 100):
        ball = _other_path(y, kind, point, bits)
        with precision(2 * bits):
            if function == "logpdf" or (function.startswith("log") and ball < 0.999):
                ball = ball.log()
            elif function.startswith("log"):
                opposite = Kind.UPPER if kind is Kind.LOWER else Kind.LOWER
                ball = (-_other_path(y, opposite, point, bits)).log1p()
        if rounded := round_ball(ball, digits):
            return rounded
    return None


def _second_quantile(case, result):
    y, function, p, digits, _ = case
    mantissa, exponent, *_ = result._rounded
    if len(y.shapes) <= MPMATH_TERMS and abs(exponent) < 100_000:
        return "inversion", brackets(y._terms, function, p, result, "inversion")
    lower = p if function == "ppf" else 1 - p
    kind, level = (Kind.LOWER, lower) if 2 * lower <= 1 else (Kind.UPPER, 1 - lower)
    bits = 4 * digits + 100
    with precision(2 * bits):
        ends = [(arb(10 * mantissa + half) * arb(10) ** (exponent - 1)).mid() for half in (-5, 5)]
        first, second = (_other_path(y, kind, end, bits) for end in ends)
        middle = arb(rational(level))
        return "second contour", first < middle < second or second < middle < first


def check(seed, index, most_terms=10_000):
    """(index, traits, first method, second method, seconds, what went wrong or "")."""
    case = draw(seed, index, most_terms)
    start = time.perf_counter()
    try:
        result = case.y.evaluate(case.function, case.x, case.digits)
    except CannotAnswer as refusal:
        return index, case.traits, "", "", 0.0, f"refused: {refusal}"
    seconds = time.perf_counter() - start
    second, agrees = second_opinion(case, result)
    if result._rounded.exponent < -90_000:
        case.traits.append("below 1e-90000")
    return index, case.traits, result.method, second, seconds, "" if agrees else "disagreement"


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    for name, default in {"cases": 2000, "first": 0, "seed": 0, "jobs": 1}.items():
        parser.add_argument(f"--{name}", type=int, default=default)
    given = parser.parse_args()
    traits, pairs, times, problems = Counter(), Counter(), [], 0
    with ProcessPoolExecutor(given.jobs) as pool:
        indices = range(given.first, given.first + given.cases)
        for index, own, first, second, seconds, problem in pool.map(
            partial(check, given.seed), indices
        ):
            traits.update(own)
            pairs[f"{first} against {second}"] += 1
            times.append((seconds, index, own))
            if problem:
                problems += 1
                print(f"case {index} ({', '.join(own)}): {problem}", flush=True)
    times.sort()
    for title, counts in (("Traits", traits), ("Methods", pairs)):
        print(f"{title}: " + "; ".join(f"{name} {n}" for name, n in sorted(counts.items())))
    print(f"Median {1e3 * times[len(times) // 2][0]:.1f} ms a value. Slowest:")
    for seconds, index, own in times[:-4:-1]:
        print(f"  case {index} ({', '.join(own)}): {seconds:.1f} s")
    print(f"{given.cases} cases, {problems} refusals or disagreements")
    sys.exit(bool(problems))


if __name__ == "__main__":
    main()
