"""Arrays of points, which share their paths, against a second method at some of the points.

python -m checks.array_sweep --cases 300 --seed 0 --jobs 2
"""

import math
import time
from fractions import Fraction

from checks import chi_square_sweep
from checks.names import FUNCTIONS
from checks.sweeping import Draws, Verdict, main
from precisecoga import GeneralizedChiSquare


def draw(seed, index):
    rng = Draws(seed, index)
    count, is_round = rng.choice([1, 2, 3, 4, 5, 6, 6, 12, 40, 150]), rng.random() < 0.4

    def number(low, high):
        return Fraction(rng.randint(1, 12), 4) if is_round else rng.between(low, high)

    kind, widest = rng.pick(positive=3, signed=3, noncentral=3, normal=1), rng.choice([-1, -6])
    signs = [1] if kind == "positive" else [1, 1, -1]
    df = rng.choice([[1], [1], [2], [number(-3, 6)], None]) or [number(-1, 2) for _ in range(count)]
    weights, df = [rng.choice(signs) * number(widest, 0) for _ in range(count)], df * count
    ncp = [number(-2, 2) if kind == "noncentral" else 0 for _ in range(count)]
    if has_constant := rng.random() < 0.2:
        vast = 10 ** rng.choice([4, 6, 10, 30])
        (ncp if kind == "noncentral" else df)[0] = vast
        weights[0] *= Fraction(100, vast)
    q = GeneralizedChiSquare(
        weights=weights, df=df[:count], ncp=ncp, sigma=number(-2, 1) if kind == "normal" else 0
    )
    spread, size = Fraction(math.sqrt(q.variance())), rng.choice([5, 30, 100])
    step = Fraction(1, 8) if is_round else spread * rng.choice([1, 10, 100]) / size
    start = round(q.mean()) if is_round else q.mean() + spread * rng.choice([0, 0, -2, 5, 300])
    points = [start + step * (k - size // 3) for k in range(size)]
    traits = [kind, "round" if is_round else "random", "few" if count <= 6 else "many"]
    traits += ["a nearly constant term"] if has_constant else []
    function = rng.choice([*FUNCTIONS[:6], "ppf"])
    if function == "ppf":
        points = [Fraction(k, 100) for k in rng.sample(range(1, 100), 3)]
    return q, function, points, rng.choice([1, 16, 50]), traits, rng


def check(seed, index, most_digits=300):
    q, function, points, digits, traits, rng = draw(seed, index)
    digits = min(digits, most_digits)
    start = time.perf_counter()
    results = q.evaluate(function, points, digits, method="contour")
    seconds = (time.perf_counter() - start) / len(points)
    singles = [q.evaluate(function, x, digits, method="contour") for x in points]
    agrees, second = list(results) == singles, "single points"
    inside = [k for k, result in enumerate(results) if result.method == "contour"]
    if inside:
        chosen = rng.choice([inside[0], inside[-1], rng.choice(inside)])
        case = chi_square_sweep.Case(q, function, points[chosen], digits, traits)
        method, is_confirmed = chi_square_sweep.second_opinion(case, results[chosen])
        agrees, second = agrees and is_confirmed, f"single points and {method}"
    return Verdict(
        index, traits, f"arrays against {second}", seconds, "" if agrees else "disagreement"
    )


if __name__ == "__main__":
    main(check, 300)
