"""Derivatives, expectations and irrational parameters, against the Laplace transform in mpmath.

python -m checks.calculus_sweep --cases 300 --seed 0 --jobs 2

No reference here uses the density.
"""

import time
from fractions import Fraction

import mpmath

from checks.sweeping import Draws, Verdict, main
from precisecoga import Ball, CannotAnswer, GammaSum, certify
from precisecoga.balls import derivative

DIGITS = 20
mp = mpmath.MPContext()
mp.dps = 70

# Each function of x and c, and its expectation as an integral over log s, given log L(s).
EXPECTATIONS = {
    "log1p": (lambda x, c: (c * x).log1p(), lambda s, c, g: -mp.expm1(g(c * s)) * mp.exp(-s)),
    "reciprocal": (lambda x, c: 1 / (1 + c * x), lambda s, c, g: s * mp.exp(g(c * s) - s)),
    "log": (lambda x, c: (c * x).log(), lambda s, c, g: mp.exp(-s) - mp.exp(g(c * s))),
    "sqrt": (
        lambda x, c: (c * x).sqrt(),
        lambda s, c, g: -mp.expm1(g(c * s)) / (2 * mp.sqrt(mp.pi * s)),
    ),
    "erfc": (
        lambda x, c: (c * x).sqrt().erfc(),
        lambda s, c, g: mp.exp(g(c * (1 + s))) * mp.sqrt(s) / (mp.pi * (1 + s)),
    ),
}


def real(value):
    value = Fraction(value)
    return mp.mpf(value.numerator) / value.denominator


def log_transform(shapes, scales):
    return lambda s: -mp.fsum(a * mp.log1p(b * s) for a, b in zip(shapes, scales, strict=True))


def inverted(transform, x):
    return mp.invertlaplace(transform, x, method="talbot", degree=130)


def value(function, shapes, scales, x):
    g, base = log_transform(shapes, scales), function.removeprefix("log")
    power = {"pdf": 0, "cdf": 1, "sf": 1, "integrated_cdf": 2, "stop_loss": 2}[base]
    found = inverted(lambda s: mp.exp(g(s)) / s**power, x)
    found = {"sf": 1 - found, "stop_loss": found + mp.fdot(shapes, scales) - x}.get(base, found)
    return found if base == function else mp.log(found)


def over_the_line(integrand):
    """The trapezoid rule in log s, whose error is about exp(-pi**2 / step)."""
    step, total = mp.mpf(1) / 7, integrand(mp.one)
    for side in (step, -step):
        for k in range(1, 10**5):
            total += (term := integrand(mp.exp(k * side)))
            if k > 200 and abs(term) < abs(total) * mp.mpf(10) ** -32:
                break
    return total * step


def an_expectation(rng, given, x):
    y, c = GammaSum(**given), rng.choice([1, rng.between(-2, 2)])
    shapes, scales = ([*map(real, values)] for values in given.values())
    g, name = log_transform(shapes, scales), rng.choice([*EXPECTATIONS, "limits"])
    if name != "limits":
        function, integrand = EXPECTATIONS[name]
        truth = over_the_line(lambda s: integrand(s, real(c), g))
        return [name], lambda: y.ball.expect(lambda v: function(v, c)), truth

    def below(end):  # E[exp(-Y / x); Y <= end]
        return inverted(lambda s: mp.exp(g(s + 1 / real(x))) / s, end)

    truth = below(real(x) * mp.sqrt(2)) - below(real(x))
    return [name], lambda: y.ball.expect(lambda v: (-v / x).exp(), x, x * Ball(2).sqrt()), truth


def a_derivative(rng, given, x, function):
    lists, order = given | {"x": [x]}, rng.choice([1, 2])
    name = rng.choice(list(lists))
    index = rng.randrange(len(lists[name]))

    def replaced(entry, read):
        found = {key: [*map(read, values)] for key, values in lists.items()}
        found[name][index] = entry
        return found["shapes"], found["scales"], found["x"][0]

    def ours(entry):
        shapes, scales, point = replaced(entry, Fraction)
        return getattr(GammaSum(shapes=shapes, scales=scales).ball, function)(point)

    centre = real(lists[name][index])
    truth = mp.diff(lambda v: value(function, *replaced(v, real)), centre, order, h=centre / 10**14)
    return (
        [function, name, f"order {order}"],
        lambda: derivative(ours, lists[name][index], order),
        truth,
    )


def irrational_parameters(given, x, function):
    def ours():
        moved = {name: [v * Ball(3).log() for v in values] for name, values in given.items()}
        return getattr(GammaSum(**moved).ball, function)(x * Ball.pi() / 3)

    moved = ([real(v) * mp.log(3) for v in values] for values in given.values())
    return [function], ours, value(function, *moved, real(x) * mp.pi / 3)


def check(seed, index):
    rng = Draws(seed, index)
    count, is_round = rng.choice([1, 2, 3, 5]), rng.random() < 0.4
    given = {
        name: [rng.randint(1, 4) if is_round else rng.between(*span) for _ in range(count)]
        for name, span in {"shapes": (-0.5, 1), "scales": (-1.5, 1.5)}.items()
    }
    level, tail = rng.between(-6, -0.4), rng.choice(["ppf", "isf"])
    x = Fraction(str(GammaSum(**given).evaluate(tail, level, 3)))
    bases = ["pdf", "cdf", "sf"]
    function = rng.choice(
        [*bases, *(f"log{name}" for name in bases), "stop_loss", "integrated_cdf"]
    )
    kind = ("derivative", "expectation", "parameters")[index % 3]
    traits, ours, truth = {
        "derivative": lambda: a_derivative(rng, given, x, function),
        "expectation": lambda: an_expectation(rng, given, x),
        "parameters": lambda: irrational_parameters(given, x, function),
    }[kind]()
    traits, start = [kind, *traits, *["round"] * is_round], time.perf_counter()
    try:
        found = mp.mpf(str(certify(ours, DIGITS)))
    except CannotAnswer as refusal:
        is_zero = abs(truth) < 1e-25 and "told from 0" in str(refusal)
        return Verdict(
            index, traits, "", time.perf_counter() - start, "" if is_zero else str(refusal)
        )
    took, unit = time.perf_counter() - start, 10 ** (mp.floor(mp.log10(abs(found))) + 1 - DIGITS)
    problem = "" if abs(found - truth) <= 0.5001 * unit else f"{found} is not {truth}"
    return Verdict(index, traits, "the Laplace transform", took, problem)


if __name__ == "__main__":
    main(check, 300)
