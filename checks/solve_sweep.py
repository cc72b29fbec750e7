"""Solutions for an ncp, a df or a shape, led back to their probabilities, and what they cost.

python -m checks.solve_sweep --cases 500 --seed 0 --jobs 2

The tail must cross the probability among the numbers that round to the solution. It is computed by
the inversion in mpmath, or where that declines, by a new distribution with the solution in it.
"""

import time
from fractions import Fraction
from typing import NamedTuple

from checks.names import SOLVES
from checks.sweeping import Draws, Verdict, main
from precisecoga import CannotAnswer, GammaSum, GeneralizedChiSquare, NoSolution
from precisecoga.suites import witness


class Case(NamedTuple):
    function: str
    given: dict
    x: Fraction
    probability: Fraction
    digits: int
    traits: list

    def distribution(self, first=None):
        name = {"ncp": "ncp", "df": "df", "shape": "shapes"}[self.function.partition("_")[0]]
        changed = {} if first is None else {name: [first, *self.given[name][1:]]}
        return (GammaSum if name == "shapes" else GeneralizedChiSquare)(**self.given | changed)


def draw(seed, index):
    rng = Draws(seed, index)
    function, count, is_round = rng.choice(SOLVES), rng.choice([1, 1, 2, 3, 6]), rng.random() < 0.3

    def numbers(low, high):
        return [
            Fraction(rng.randint(1, 4)) if is_round else rng.between(low, high)
            for _ in range(count)
        ]

    given = {"shapes": numbers(-1, 3), "scales": numbers(-2, 2)}
    if not function.startswith("shape"):
        given = {
            "weights": [w * rng.choice([1, 1, -1]) for w in numbers(-2, 2)],
            "df": numbers(-1, 3),
            "ncp": [n * rng.choice([0, 1]) for n in numbers(-2, 3)],
            "sigma": rng.choice([0, 0, 0, 1]),
            "loc": rng.choice([0, 0, -3]),
        }
    depth = rng.pick(bulk=5, small=3, remote=2)
    small = Fraction(rng.randint(1, 50), 100)
    if depth != "bulk":
        small = rng.between(-12, -2) if depth == "small" else rng.between(-500, -12)
    case = Case(function, given, 0, small, rng.choice([5, 17, 20, 50]), [function, depth])
    # x is near the quantile at some value of the unknown, so most cases have a solution.
    quantile = "ppf" if function.endswith("cdf") else "isf"
    distribution = case.distribution(rng.between(-2, 3))
    x = distribution.evaluate(quantile, small, 3 if is_round else 8)
    if abs(x._rounded.exponent) > 1000:
        x = distribution.evaluate(quantile, "0.5", 8)
    if rng.random() < 0.2:
        other = (
            function.replace("cdf", "sf") if quantile == "ppf" else function.replace("sf", "cdf")
        )
        case = case._replace(function=other, probability=1 - small)
    return case._replace(x=Fraction(str(x)), traits=case.traits + ["round"] * is_round)


def check(seed, index, most_digits=50):
    case, start = draw(seed, index), time.perf_counter()
    case = case._replace(digits=min(case.digits, most_digits))
    tail = case.function.rpartition("_")[2]
    try:
        result = case.distribution().solve(case.function, case.x, case.probability, case.digits)
    except NoSolution:
        result = None
    except CannotAnswer as refusal:
        return Verdict(index, case.traits, "", time.perf_counter() - start, f"refused: {refusal}")
    took = time.perf_counter() - start
    if result is None or not result.value:
        # The tail at 0 is the probability, or has moved further from it at 1.
        digits = 30 + len(str(case.probability.denominator))
        first, second = (
            Fraction(str(case.distribution(k).evaluate(tail, case.x, digits))) for k in (0, 1)
        )
        miss = first - case.probability
        agrees = miss * (second - first) >= 0 if result is None else abs(miss) < 1e-25
        # At the end of the support, any df above 0 makes the tail 0 or 1.
        agrees |= result is None and case.x == case.given.get("loc", 0) and second in (0, 1)
        return Verdict(index, case.traits, "none, or 0", took, "" if agrees else "disagreement")
    for method in ("inversion", "auto"):

        def formula(name, value, digits, method=method):
            return case.distribution(value).evaluate(name, case.x, digits, method=method).value

        try:
            agrees = witness.solves(formula, case.function, case.probability, result)
        except CannotAnswer:
            continue
        return Verdict(index, case.traits, method, took, "" if agrees else "disagreement")
    return Verdict(index, case.traits, "", took, "no second opinion")


if __name__ == "__main__":
    main(check, 500)
