"""The losses and the expected shortfall, against raised shapes in mpmath.

python -m checks.loss_sweep --cases 200 --seed 0 --jobs 2
"""

from fractions import Fraction

from checks.sweeping import Draws, confirmed, main
from precisecoga import GeneralizedChiSquare


def check(seed, index, digits=None):
    rng = Draws(seed, index)
    count, is_round = rng.choice([1, 1, 2, 3]), rng.random() < 0.4
    kind = rng.pick(gamma=4, signed=2, noncentral=2, normal=1, atom=1)

    def numbers(low, high):
        return [rng.randint(1, 4) if is_round else rng.between(low, high) for _ in range(count)]

    signs = [rng.choice([1, -1]) if kind in ("signed", "normal", "atom") else 1 for _ in range(3)]
    given = {
        "weights": [sign * weight for sign, weight in zip(signs, numbers(-2, 2), strict=False)],
        "df": [0] if kind == "atom" else numbers(-1, 3),
        "ncp": numbers(-1, 2) if kind in ("noncentral", "atom") else [0],
        "sigma": [int(kind == "normal")],
        "loc": [rng.choice([0, 0, -3])],
    }
    function = rng.choice(["stop_loss", "integrated_cdf", "expected_shortfall"])
    x = rng.choice([Fraction(rng.randint(1, 99), 100), rng.between(-12, -2)])
    if function != "expected_shortfall":
        q = GeneralizedChiSquare(**given | {"sigma": given["sigma"][0], "loc": given["loc"][0]})
        x = str(q.evaluate(rng.choice(["ppf", "isf"]), x, 2 if is_round else 8))
    traits = [function, kind] + ["round"] * is_round
    return confirmed(index, traits, function, given | {"x": [x]}, digits or rng.choice([20, 30]))


if __name__ == "__main__":
    main(check, 200)
