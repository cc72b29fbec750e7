"""What the sweeps share: drawing numbers, running cases in processes, and the summary."""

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

from precisecoga import CannotAnswer
from precisecoga.basics.functions import Kind
from precisecoga.cases import Options, cases_from
from precisecoga.certified.arbs import precision, rational
from precisecoga.certified.settle import round_ball
from precisecoga.rounding import exact_text
from precisecoga.running import answer
from precisecoga.suites.confirming import Unconfirmed, confirm

SLOW = 300


class Verdict(NamedTuple):
    index: int
    traits: list
    # What was compared with what; empty if a method declined, as it may.
    pair: str
    seconds: float
    problem: str = ""

    @property
    def is_compared(self):
        return bool(self.pair)


class Draws(random.Random):
    def __new__(cls, seed, index):
        return super().__new__(cls)

    def __init__(self, seed, index):
        super().__init__(f"{seed}/{index}")

    def pick(self, **weights):
        return self.choices(list(weights), list(weights.values()))[0]

    def between(self, low, high):
        """A decimal of four digits, log-uniform from 10**low to 10**high."""
        exponent = self.uniform(low, high)
        return round(10 ** (exponent % 1) * 1000) * Fraction(10) ** (math.floor(exponent) - 3)


def checked(index, law, case, second_opinion):
    """The certified value against `second_opinion(case, result)`: a name, and whether it agrees."""
    start = time.perf_counter()
    try:
        result = law.evaluate(case.function, case.x, case.digits)
    except CannotAnswer as refusal:
        return Verdict(index, case.traits, "", time.perf_counter() - start, f"refused: {refusal}")
    seconds = time.perf_counter() - start
    try:
        second, agrees = second_opinion(case, result)
    except (ArithmeticError, CannotAnswer) as error:
        return Verdict(index, case.traits, "", seconds, f"no second opinion: {error!r}")
    if result._rounded.exponent < -90_000:
        case.traits.append("below 1e-90000")
    pair = f"{result.method} against {second}"
    return Verdict(index, case.traits, pair, seconds, "" if agrees else "disagreement")


def rounded_by(enclose, function, digits):
    """The function's rounded value from `enclose(kind, bits)`, or None."""
    kind = Kind(function.removeprefix("log"))
    for bits in (4 * digits + 90, 8 * digits + 400):
        ball = enclose(kind, bits)
        with precision(2 * bits):
            if function == "logpdf" or (function.startswith("log") and ball < 0.999):
                ball = ball.log()
            elif function.startswith("log"):
                ball = (-enclose(Kind.UPPER if kind is Kind.LOWER else Kind.LOWER, bits)).log1p()
        if rounded := round_ball(ball, digits):
            return rounded
    return None


def is_bracketed_by(enclose, function, p, result):
    """Whether `enclose(kind, x, bits)` crosses p among the numbers that round to the quantile."""
    lower = p if function == "ppf" else 1 - p
    kind, level = (Kind.LOWER, lower) if 2 * lower <= 1 else (Kind.UPPER, 1 - lower)
    (mantissa, exponent, *_), bits = result._rounded, 4 * result.digits + 200
    with precision(2 * bits):
        ends = [(arb(10 * mantissa + half) * arb(10) ** (exponent - 1)).mid() for half in (-5, 5)]
        first, second = (enclose(kind, end, bits) for end in ends)
        middle = arb(rational(level))
        return first < middle < second or second < middle < first


def confirmed(index, traits, function, lists, digits):
    """One row of exact decimals, confirmed as the rows of a suite are."""
    cells = {
        name: " ".join(exact_text(Fraction(v)) for v in values) for name, values in lists.items()
    }
    ((_, case),) = cases_from([{"function": function, **cells}]).asked_with(Options(digits))
    start = time.perf_counter()
    (result,) = answer([case])
    took = time.perf_counter() - start
    if isinstance(result, CannotAnswer):
        return Verdict(index, traits, "", took, f"refused: {result}")
    try:
        return Verdict(index, traits, confirm(case, result), took)
    except Unconfirmed as doubt:
        return Verdict(index, traits, "", took, str(doubt))


def main(check, cases):
    """Case k of a seed is always the same, so `--first k --cases 1` runs one again."""
    parser = argparse.ArgumentParser(description=sys.modules["__main__"].__doc__.splitlines()[0])
    for name, default in {"cases": cases, "first": 0, "seed": 0, "jobs": 1}.items():
        parser.add_argument(f"--{name}", type=int, default=default)
    given = parser.parse_args()
    verdicts = []
    with ProcessPoolExecutor(given.jobs) as pool:
        indices = range(given.first, given.first + given.cases)
        for verdict in pool.map(partial(check, given.seed), indices):
            verdicts.append(verdict)
            if verdict.problem:
                print(f"{_named(verdict)}: {verdict.problem}", flush=True)
    traits = Counter(trait for verdict in verdicts for trait in verdict.traits)
    pairs = Counter(verdict.pair or "declined" for verdict in verdicts)
    for title, counts in (("Traits", traits), ("Compared", pairs)):
        print(f"{title}: " + "; ".join(f"{name} {n}" for name, n in sorted(counts.items())))
    verdicts.sort(key=lambda verdict: verdict.seconds)
    median = verdicts[len(verdicts) // 2].seconds or math.inf
    slow = sum(verdict.seconds > SLOW * median for verdict in verdicts)
    print(f"Median {1e3 * median:.1f} ms a value; {slow} past {SLOW} times that. Slowest:")
    for verdict in verdicts[: -max(slow, 3) - 1 : -1]:
        print(f"  {_named(verdict)}: {verdict.seconds:.1f} s, {verdict.seconds / median:.0f} times")
    problems = sum(bool(verdict.problem) for verdict in verdicts)
    compared = sum(verdict.is_compared for verdict in verdicts)
    print(f"{given.cases} cases, {compared} compared, {problems} problems")
    # A sweep in which the methods mostly decline has shown nothing.
    sys.exit(bool(problems) or 2 * compared < given.cases)


def _named(verdict):
    return f"case {verdict.index} ({', '.join(verdict.traits)})"
