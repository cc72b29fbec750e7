"""What losses, `certify` and gamma counts cost, beside the values that they are built on.

python -m benchmarks.built
"""

import time
from fractions import Fraction

from precisecoga import Ball, GammaRenewal, GammaSum, GeneralizedChiSquare, certify


def seconds(compute):
    times = []
    for _ in range(3):
        start = time.process_time()
        compute()
        times.append(time.process_time() - start)
    return min(times)


def show(name, compute, basis):
    ours = seconds(compute)
    print(f"{name}: {1e3 * ours:.1f} ms, {ours / seconds(basis):.1f} times")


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
    for n in (3, 1000, 10**7):
        for first in (None, "stationary"):
            counts(first, n)
    process = GammaRenewal(shapes=["0.5", 2], scales=[4, 1])
    show(
        "the mean at 1e6 holding times", lambda: process.mean(4 * 10**6), lambda: process.mean(400)
    )
