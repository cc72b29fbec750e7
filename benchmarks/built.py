"""What losses, `certify`, calculus and gamma counts cost, beside the values that they are built on.

python -m benchmarks.built
"""

import math
import time
from fractions import Fraction

import mpmath
import numpy as np

from precisecoga import Ball, GammaRenewal, GammaSum, GeneralizedChiSquare, certify
from precisecoga.balls import derivative, infinite_sum


def seconds(compute):
    times = []
    while len(times) < 5 and sum(times) < 1:
        start = time.process_time()
        compute()
        times.append(time.process_time() - start)
    return min(times)


def show(name, compute, basis):
    ours = seconds(compute)
    print(f"{name}: {1e3 * ours:.1f} ms, {ours / seconds(basis):.2f} times")


def losses(count, sign):
    q = GeneralizedChiSquare(weights=[Fraction(sign**k, k + 1) for k in range(count)])
    for z in (-1, 3):
        x = float(q.mean() + z * q.std() / 2)
        name = (
            f"stop_loss, {count} terms of {'both signs' if sign < 0 else 'one sign'}, z = {z / 2}"
        )
        show(name, lambda x=x: q.stop_loss(x), lambda x=x: q.sf(x, method="contour"))


def balls():
    a, b = GammaSum(shapes=["0.2", 2], scales=[4, "0.3"]), GammaSum(shapes=[3, 1], scales=[1, 2])
    data = a.rvs(10_000, rng=0)
    show(
        "a mixture",
        lambda: certify(lambda: a.ball.sf(3) * "0.3" + b.ball.sf(3) * "0.7"),
        lambda: (a.evaluate("sf", 3), b.evaluate("sf", 3)),
    )
    show(
        "a density at a ball",
        lambda: certify(lambda: a.ball.pdf(Ball(2).log())),
        lambda: a.evaluate("pdf", "0.693"),
    )
    show(
        "a likelihood of 10,000 points",
        lambda: certify(lambda: a.ball.logpdf(data).sum()),
        lambda: a.evaluate("logpdf", data),
    )


def derivatives(function, name, order):
    def value(entry):
        given = {"shapes": ["0.2", 2], "scales": [4, "0.3"], "x": ["3.5"]}
        given[name][0] = entry
        (x,) = given.pop("x")
        return GammaSum(**given), x

    def as_a_ball(entry):
        y, x = value(entry)
        return getattr(y.ball, function)(x)

    def as_an_mpf(entry):
        y, x = value(entry)
        return getattr(y, function)(x, digits=None)

    at = {"shapes": "0.2", "scales": "4", "x": "3.5"}[name]
    with mpmath.workdps(50):
        show(
            f"derivative {order} of {function} in {name}, beside mpmath.diff",
            lambda: certify(lambda: derivative(as_a_ball, at, order)),
            lambda: mpmath.diff(as_an_mpf, mpmath.mpf(at), order),
        )


def expectations(shapes, scales):
    y = GammaSum(shapes=shapes, scales=scales)
    ends = [0, float(y.mean()), mpmath.inf]
    for name, ours, theirs in [
        ("log1p", Ball.log1p, mpmath.log1p),
        ("erfc", lambda x: x.sqrt().erfc(), lambda x: mpmath.erfc(mpmath.sqrt(x))),
    ]:
        with mpmath.workdps(50):
            show(
                f"expectation of {name}, shapes {shapes}, beside mpmath.quad",
                lambda f=ours: certify(lambda: y.ball.expect(f)),
                lambda f=theirs: mpmath.quad(lambda x: f(x) * y.pdf(x, 50), ends),
            )


def tweedie():
    data = np.linspace(0.1, 30, 200)

    def chance(n):
        return Ball(-5).exp() * Ball(5) ** n / math.factorial(n)

    def density(y):
        def term(n):
            return chance(n) * GammaSum(shapes=Fraction(3 * n, 2), scales=1).ball.pdf(y)

        return infinite_sum(term, lambda n: chance(n) if n >= 10 else None, 1)

    show(
        "a Tweedie likelihood of 200 values as one array, beside one sum for each",
        lambda: certify(lambda: np.log(density(data)).sum()),
        lambda: certify(lambda: sum(density(y).log() for y in data)),
    )


def counts(first, n):
    process, t = GammaRenewal(shapes=["0.5", 2], scales=[4, 1], first=first), 4 * n + 1

    def two_tails():
        for k in (n, n + 1):
            GammaSum(shapes=[Fraction(k, 2), 2 * k], scales=[4, 1]).cdf(t)

    show(f"pmf, {first or 'ordinary'}, n = {n:,}", lambda: process.pmf(n, t), two_tails)


if __name__ == "__main__":
    for count in (3, 100, 1000):
        for sign in (1, -1):
            losses(count, sign)
    balls()
    for function, name in [("logsf", "shapes"), ("pdf", "scales"), ("cdf", "x")]:
        for order in (1, 2):
            derivatives(function, name, order)
    expectations([2], [5])
    expectations(["0.2", 2], [4, "0.3"])
    expectations(["0.5", 1, 3], [1, 2, 5])
    tweedie()
    for n in (3, 1000, 10**7):
        for first in (None, "stationary"):
            counts(first, n)
    process = GammaRenewal(shapes=["0.5", 2], scales=[4, 1])
    show(
        "the mean at 1e6 holding times", lambda: process.mean(4 * 10**6), lambda: process.mean(400)
    )
