"""Renewal counts by the contour, against the series where it runs and mpmath's inversion beyond.

python -m checks.renewal_sweep --cases 800 --seed 0 --jobs 2
"""

import math
import time
from fractions import Fraction

from checks.names import QUANTILES, RENEWAL_FUNCTIONS
from checks.sweeping import Draws, Verdict, main
from precisecoga import CannotAnswer, Renewal


def draw(rng, horizon):
    is_round, size = rng.random() < 0.4, rng.choice([2, 2, 3, 3, 5, 12])
    if horizon == "long" and rng.random() < 0.1:
        size = 50
    widest = {"short": -2, "long": -12}[horizon]
    if is_round:
        parts = [Fraction(rng.choice([1, 1, 2, 3, 9])) for _ in range(size)]
        scales = [rng.randint(1, 4) * Fraction(10) ** rng.randint(widest + 1, 0) for _ in parts]
    else:
        parts = [rng.between(rng.choice([-1, -1, -9]), 0) for _ in range(size)]
        scales = [rng.between(widest, 0) for _ in parts]
        if rng.random() < 0.1:
            scales[0] = scales[1] * (1 + rng.between(-30, -3))
    process = Renewal(weights=[part / sum(parts) for part in parts], scales=scales)
    mean = sum(p * b for p, b in zip(process.weights, process.scales, strict=True))
    t = min(scales) * rng.between(-3, 3) if horizon == "short" else mean * rng.between(-1, 9)
    t = Fraction(f"{float(t):.0e}") if is_round else t
    expected = float(t / mean)
    bulk = expected + rng.gauss(0, 3) * math.sqrt(expected + 1)
    n = max(0, round(rng.choice([bulk, bulk, rng.randint(0, 3), expected * rng.uniform(0, 3)])))
    return process, t, n, "round" if is_round else "random"


def check(seed, index, most_digits=70):
    rng = Draws(seed, index)
    horizon = rng.pick(short=7, long=3)
    process, t, n, kind = draw(rng, horizon)
    function = rng.choice(RENEWAL_FUNCTIONS[:7] * 2 + (QUANTILES[:2] if horizon == "short" else ()))
    if function in QUANTILES:
        n = rng.choice([Fraction(rng.randint(1, 99), 100), rng.between(-40, -2)])
    digits, second = (
        min(rng.choice([50, rng.randint(1, 70)]), most_digits),
        "series" if horizon == "short" else "inversion",
    )
    traits, start = [f"{horizon} horizon", kind, function], time.perf_counter()
    try:
        result = process.evaluate(function, n, t, digits, method="contour")
        seconds = time.perf_counter() - start
        other = process.evaluate(function, n, t, digits, method=second)
    except CannotAnswer as refusal:
        return Verdict(index, traits, "", 0.0, f"refused: {refusal}")
    problem = "" if result._rounded[:3] == other._rounded[:3] else "disagreement"
    return Verdict(index, traits, f"contour against {second}", seconds, problem)


if __name__ == "__main__":
    main(check, 800)
