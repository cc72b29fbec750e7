"""Generalized chi-squares across the stated reach, each checked by a second method.

python -m checks.chi_square_sweep --cases 2000 --seed 0 --jobs 2
"""

import math
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from flint import arb

from checks.names import FUNCTIONS, QUANTILES
from checks.sweeping import Draws, checked, is_bracketed_by, main, rounded_by
from precisecoga import CannotAnswer, GeneralizedChiSquare
from precisecoga.basics.functions import Kind
from precisecoga.certified.arbs import precision, rational
from precisecoga.formulas.methods.chi_square import unrounded
from precisecoga.suites import witness

OTHER_LEAN = 0.55
MPMATH_TERMS = 6
ROUND = [*map(Fraction, ["1", "1", "2", "3", "4", "1/2", "1/4", "3/4", "10"])]


class Case(NamedTuple):
    q: GeneralizedChiSquare
    function: str
    x: Fraction
    digits: int
    traits: list


def draw(seed, index, most_terms=10_000):
    rng = Draws(seed, index)
    size = rng.pick(few=93, dozens=4.5, hundreds=2, thousands=0.5)
    spans = {
        "few": (1, 6),
        "dozens": (10, 99),
        "hundreds": (100, 999),
        "thousands": (9_000, 10_000),
    }
    terms = range(min(rng.randint(*spans[size]), most_terms))
    is_round = rng.random() < 0.3

    def numbers(kind, **ranges):
        if kind == "none":
            return [Fraction(0) for _ in terms]
        return [rng.choice(ROUND) if is_round else rng.between(*ranges[kind]) for _ in terms]

    spread, signs = rng.pick(near=3, wide=2), rng.pick(mixed=6, positive=2, negative=1)
    weights = numbers(spread, near=(-1, 1), wide=(-17, 0))
    weights = [w * {"positive": 1, "negative": -1}.get(signs, rng.choice([1, -1])) for w in weights]
    freedom = rng.pick(whole=3, even=1, ordinary=1, tiny=1.5, large=1, mixed=2, vast=1, none=0.7)
    if freedom in ("whole", "even"):
        df = [rng.randint(1, 3) * (1 + (freedom == "even")) for _ in terms]
    else:
        df = numbers(
            freedom, ordinary=(-0.5, 1.5), tiny=(-5, -1), large=(2, 9), mixed=(-5, 9), vast=(9, 98)
        )
    centrality = rng.pick(none=5, small=3, huge=2, vast=1)
    centrality = "small" if freedom == centrality == "none" else centrality
    sizes = numbers(centrality, small=(-3, 1.5), huge=(-3, 9), vast=(9, 98))
    ncp = [n * (rng.choice([0, 1, 1]) if freedom != "none" else 1) for n in sizes]
    normal = rng.pick(no=3, a=1)
    sigma = numbers("none" if normal == "no" else "a", a=(-8, 8))[0] * max(map(abs, weights))
    unit = Fraction(10) ** rng.choice([0, 0, 0, 300, -300])
    loc = rng.choice([0, 0, rng.choice([1, -1]) * rng.between(-3, 3)]) * unit
    q = GeneralizedChiSquare(
        weights=[w * unit for w in weights], df=df, ncp=ncp, sigma=sigma * unit, loc=loc
    )
    function = rng.choice(FUNCTIONS[:6] * 3 + QUANTILES[:2])
    place = rng.pick(bulk=4, tail=4, loc=1.5, beside=1)
    x = _probability(rng, place) if function in QUANTILES else _point(rng, q, place)
    digits = (
        300 if size == "few" and rng.random() < 0.03 else rng.choice([50, 50, rng.randint(1, 50)])
    )
    traits = [f"{size} terms", f"{signs} signs", f"{normal} normal term", place, function]
    traits += ["round"] if is_round else [f"{spread} weights", f"{freedom} df", f"{centrality} ncp"]
    return Case(q, function, x, digits, [*traits, "300 digits"] if digits == 300 else traits)


def _probability(rng, place):
    if place != "tail":
        return Fraction(rng.randint(1, 999), 1000)
    small = rng.between(-rng.choice([12, 50, 1000]), -2)
    return rng.choice([small, 1 - small])


def _point(rng, q, place):
    unit = max(*map(abs, q.weights), q.sigma)
    spread = unit * Fraction(math.sqrt(q.variance() / unit**2))
    side = rng.choice([1, -1])
    if place in ("loc", "beside"):
        x = q.loc + (place == "beside") * side * unit * rng.between(-rng.choice([20, 200]), -3)
    elif place == "bulk":
        x = q.mean() + Fraction(rng.uniform(-3, 3)) * spread
    else:
        nats = Fraction(10 ** rng.uniform(0.5, math.log10(230_300)))  # down to 1e-100000
        outer = max(0, *(2 * side * w for w in q.weights))
        x = q.mean() + side * (Fraction(math.sqrt(2 * nats)) * spread + outer * nats)
    first, last = q.support()
    if first < x < last:
        return x
    return q.loc + (1 if first == q.loc else -1) * abs(q.mean() - q.loc) * rng.between(-30, 0)


def second_opinion(case, result):
    """The name of another method, and whether it agrees to the last digit and in the double."""
    q, function, x, digits, _ = case
    if abs(float(result)) == math.inf and function.endswith("pdf") and x == q.loc:
        return "the power at infinity", sum(q.df) <= 2 and not q.sigma
    is_quantile = function in QUANTILES
    if is_quantile and result.method == "closed-form" and not (any(q.df) or q.sigma):
        return "both sides of the atom", _is_within_the_atom(case)
    is_short = not is_quantile or abs(result._rounded.exponent) < 20_000
    if (
        len(q.weights) <= MPMATH_TERMS
        and digits <= 50
        and is_short
        and not _is_at_loc(case, result)
    ):
        is_quick = max(q.df + q.ncp) < 100 and not is_quantile
        is_quick = is_quick and abs(x - q.loc) < 500 * min(map(abs, q.weights))
        for method in (
            *(("two-term", "partial-fractions", "ruben") if is_quick else ()),
            "inversion",
        ):
            try:
                return method, _agrees(case, result, method)
            except CannotAnswer:
                continue
    return "second path", (_second_quantile if is_quantile else _second_path)(case, result)


def _is_within_the_atom(case):
    q, lower = case.q, case.x if case.function == "ppf" else 1 - case.x
    step = rational(min(map(abs, q.weights))) / 10**40
    with precision(3500):
        below, above = (_enclosed(q, Kind.LOWER, arb(end).mid(), 80) for end in (-step, step))
        return below < rational(lower) < above


def _is_at_loc(case, result):
    """A quantile so near an end of the support that one of its neighbours lies outside."""
    if case.function not in QUANTILES or abs(result._rounded.exponent) > 20_000:
        return False
    unit = Fraction(10) ** result._rounded.exponent
    return abs(Fraction(Decimal(str(result))) - case.q.loc) <= unit


def _agrees(case, result, method):
    q, function, x, digits, _ = case

    def formula(function, point, digits):
        return unrounded(q._terms, function, point - q.loc, method, digits=digits)

    if function in QUANTILES:
        return witness.brackets(formula, function, x, result)
    if method == "inversion":
        return witness.agrees(formula, function, x, result)
    return q.evaluate(function, x, digits, method=method)._rounded[:3] == result._rounded[:3]


def _enclosed(q, kind, centered, bits):
    first, last = (end - q.loc if end == q.loc else end for end in q.support())
    if kind is not Kind.DENSITY and (centered <= float(first) or centered >= float(last)):
        return arb((centered > 0 or last == 0) == (kind is Kind.LOWER))
    return q._law.at(kind, centered, bits, OTHER_LEAN)


def _second_path(case, result):
    q, function, x, digits, _ = case
    point = rational(x - q.loc)
    other = rounded_by(
        lambda kind, bits: q._law.at(kind, point, bits, OTHER_LEAN), function, digits
    )
    return bool(other) and other[:3] == result._rounded[:3]


def _second_quantile(case, result):
    q, function, p, _, _ = case

    def enclose(kind, x, bits):
        return _enclosed(q, kind, (x - rational(q.loc)).mid(), bits)

    return is_bracketed_by(enclose, function, p, result)


def check(seed, index, most_terms=10_000, most_digits=300):
    case = draw(seed, index, most_terms)
    case = case._replace(digits=min(case.digits, most_digits))
    return checked(index, case.q, case, second_opinion)


if __name__ == "__main__":
    main(check, 2000)
