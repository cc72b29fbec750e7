"""Ask the simplest members of each family the plainest questions, which random draws miss.

python -m checks.plain_sweep [--every N] [--jobs N]    # only every Nth question

It asks every function, at every level 1e-k, at whole points, and for several numbers of digits.
It lists each refusal and each slow answer, and each value that its longer versions contradict.
"""

import argparse
import math
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal
from functools import cache
from itertools import product
from typing import NamedTuple

import precisecoga
from precisecoga import CannotAnswer, GammaRenewal, NoSolution, QuadraticFormRatio, Renewal
from precisecoga.basics.functions import TABLE, Need, Takes

MEMBERS = [
    "GammaSum(shapes=1, scales=1)",
    "GammaSum(shapes=2, scales=1)",
    "GammaSum(shapes=1, scales=[1, 2])",
    "GeneralizedChiSquare(weights=1)",
    "GeneralizedChiSquare(weights=1, df=2)",
    "GeneralizedChiSquare(weights=-1, df=2)",
    "GeneralizedChiSquare(weights=1, ncp=1)",
    "GeneralizedChiSquare(weights=[1, -1], df=2)",
    "GeneralizedChiSquare(weights=0, sigma=1)",
    "QuadraticForm(matrix='1 1; 1 2')",
    "QuadraticFormRatio(numerator='1 0; 0 0')",
    "Renewal(weights=1, scales=1)",
    "Renewal(weights='0.5', scales=[1, 2])",
    "GammaRenewal(shapes=2, scales=1)",
    "GammaRenewal(shapes='0.5', scales=2)",
    "GammaRenewal(shapes=2, scales=1, first='stationary')",
]
DIGITS = (1, 4, 17, 50)
POINTS = (-1, 0, 1, 2, 3, 4, 5, 10, 100, 1000)
TIMES = (1, 2, 10, 1000)
_EXPONENTS = range(1, 101)
_ARGUMENTS = {
    Takes.POINT: POINTS,
    Takes.PROBABILITY: (0, "0.25", "0.5", "0.75", 1, *(f"1e-{k}" for k in _EXPONENTS)),
    Takes.LOG_PROBABILITY: (0, -1, -2, -10, -100, -1000),
    Takes.BOTH: (*product((1, 10), ("0.5", "0.1", "1e-2", "1e-10", "1e-100")),),
    Takes.NOTHING: (None,),
}
SLOW_SECONDS = 2


class Question(NamedTuple):
    member: str
    function: str
    arguments: tuple

    def __str__(self):
        return f"{self.member}: {self.function}{self.arguments}"


class Answer(NamedTuple):
    seconds: float
    problem: str


@cache
def built(member):
    return eval(member, vars(precisecoga))


def questions():
    for member in MEMBERS:
        y = built(member)
        is_count = isinstance(y, Renewal | GammaRenewal)
        needs = [Need.TAILS] if isinstance(y, QuadraticFormRatio) else [*y._offers]
        if not (is_count or getattr(y, "shapes", ()) or getattr(y, "weights", ())):
            needs = [need for need in needs if need is not Need.CHI_SQUARE_TERM]
        for function in TABLE.values():
            if function.needs in needs and function.needs not in (Need.PAPER, Need.MIXTURE):
                for argument in _ARGUMENTS[function.takes]:
                    given = argument if isinstance(argument, tuple) else (argument,)
                    for t in [(t,) for t in TIMES] if is_count else [()]:
                        yield Question(member, function.name, given + t)


def ask(question):
    y, slowest, texts = built(question.member), 0.0, {}
    evaluate = y.solve if TABLE[question.function].unknown else y.evaluate
    for digits in DIGITS:
        start = time.process_time()
        try:
            texts[digits] = str(evaluate(question.function, *question.arguments, digits))
        except NoSolution:
            return Answer(0, "")
        except CannotAnswer as refusal:
            return Answer(time.process_time() - start, f"refused at {digits} digits: {refusal}")
        slowest = max(slowest, time.process_time() - start)
    is_consistent = all(_rounds_to(texts[DIGITS[-1]], texts[d], d) for d in DIGITS)
    return Answer(slowest, "" if is_consistent else f"the digits disagree: {texts}")


def _rounds_to(long, short, digits):
    """The long value may look like a tie, which its later digits break either way."""
    value = Decimal(long)
    wide, narrow = (Context(count, Emin=MIN_EMIN, Emax=MAX_EMAX) for count in (99, digits))
    near = [wide.next_minus(value), value, wide.next_plus(value)] if value.is_finite() else [value]
    return Decimal(short) in map(narrow.plus, near)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--every", type=int, default=1)
    parser.add_argument("--jobs", type=int, default=1)
    given = parser.parse_args()
    asked, problems, slowest = list(questions())[:: given.every], 0, -math.inf
    with ProcessPoolExecutor(given.jobs) as pool:
        for question, (seconds, problem) in zip(
            asked, pool.map(ask, asked, chunksize=8), strict=True
        ):
            if problem or seconds > SLOW_SECONDS:
                print(f"{question}: {problem or 'slow'} ({seconds:.1f} s)", flush=True)
            problems, slowest = problems + bool(problem), max(slowest, seconds)
    print(f"{len(asked)} questions, {problems} problems; the slowest took {slowest:.1f} s")
    sys.exit(bool(problems))


if __name__ == "__main__":
    main()
