"""Counts with gamma holding times, against mpmath.

python -m checks.gamma_renewal_sweep --cases 200 --seed 0 --jobs 2
"""

from fractions import Fraction

from checks.sweeping import Draws, confirmed, main


def check(seed, index):
    rng = Draws(seed, index)
    is_round, first = rng.random() < 0.4, rng.pick(ordinary=1, delayed=1, stationary=1)

    def numbers(count, low, high):
        return [rng.randint(1, 4) if is_round else rng.between(low, high) for _ in range(count)]

    count = rng.choice([1, 1, 2, 3])
    given = {"shapes": numbers(count, -1, 1), "scales": numbers(count, -1, 1)}
    given["stationary"] = [int(first == "stationary")]
    if first == "delayed":
        given |= {"first_shapes": numbers(1, -1, 1), "first_scales": numbers(1, -1, 1)}
    function = rng.choice(["pmf", "pmf", "cdf", "sf", "logpmf", "logcdf", "ppf", "isf", "mean"])
    mean = sum(a * b for a, b in zip(given["shapes"], given["scales"], strict=True))
    expected = rng.choice([1, 3, 20] if function == "mean" else [1, 3, 20, 400, 10**6])
    n = rng.choice([0, expected, 2 * expected, max(expected - 3 * int(expected**0.5), 1)])
    if function in ("ppf", "isf"):
        n = rng.choice([Fraction(rng.randint(1, 99), 100), rng.between(-30, -2)])
    given |= {"t": [mean * expected], "n": [] if function == "mean" else [n]}
    traits = [function, first] + ["round"] * is_round
    return confirmed(index, traits, function, given, rng.choice([20, 30]))


if __name__ == "__main__":
    main(check, 200)
