"""The paper's quantities in Arb balls, as the formula sweep's references.

Each works at the precision in force, and takes the drawn case.
"""

import math
from fractions import Fraction
from itertools import islice, product

from flint import arb, ctx

from precisecoga import GammaSum
from precisecoga.basics.functions import Kind, described
from precisecoga.certified import functions
from precisecoga.certified.arbs import plus_or_minus, rational
from precisecoga.certified.gamma import barnabani, series
from precisecoga.certified.renewal import series as renewal_series


def ball(value):
    return arb(rational(Fraction(value)))


def certified(y, function, x):
    points = [rational(x)]
    return functions.enclose_function(y._law, described(function), points, ctx.prec, "auto")[0].ball


def fitted(y, function, x):
    """Barnabani's approximation, which is exact for fewer than three scales."""
    if len(y.shapes) < 3:
        return certified(y, function, x)
    kind = Kind.DENSITY if function.endswith("pdf") else Kind.LOWER
    value = barnabani._approximation(y._law, kind, rational(x), ctx.prec)
    value = 1 - value if function.endswith("sf") else value
    return value.log() if function.startswith("log") else value


def ratios(y):
    return [1 - y.scales[0] / scale for scale in y.scales]


def constant(y):
    return math.prod(ball(1 - q) ** ball(a) for a, q in zip(y.shapes, ratios(y), strict=True))


def deltas(y, m):
    return list(islice(series.deltas([*map(ball, y.shapes)], [*map(ball, ratios(y))]), m + 1))


def weights(y, m):
    return [constant(y) * delta for delta in deltas(y, m)]


def fitted_weights(y, m):
    fitted = barnabani.fitted_weights(y._law.shapes, y._law.rates)
    return weights(y, m) if len(y.shapes) < 3 else [*islice(fitted, m + 1)]


def kernel(y, function, x, k):
    return certified(GammaSum(shapes=sum(y.shapes) + k, scales=y.scales[0]), function, x)


def partial_sum(y, function, x, m):
    return sum(weight * kernel(y, function, x, k) for k, weight in enumerate(weights(y, m)))


def phi(shapes, c, arguments):
    """Its degrees, until an exponential majorant of the rest is negligible."""
    size = ball(max(map(abs, arguments)) * max(1, sum(shapes) / c))
    value, rising, majorant = arb(0), arb(1), arb(1)
    for r, delta in enumerate(series.deltas([*map(ball, shapes)], [*map(ball, arguments)])):
        if r > 2 * size and majorant < arb((1, -ctx.prec)):
            return value + plus_or_minus(2 * majorant)
        value += delta / rising
        rising, majorant = rising * ball(c + r), majorant * size / (r + 1)
    raise AssertionError


def bound(y, name, x, m):
    z, q, rho = x / y.scales[0], ratios(y)[-1], sum(y.shapes)
    if not q:
        return arb(0)
    if name == "mass":
        return (1 - sum(weights(y, m))) * kernel(y, "cdf", x, m + 1)
    if name == "density":
        tail = certified(GammaSum(shapes=m + 1, scales=1), "cdf", q * z)
        return constant(y) * kernel(y, "pdf", x, 0) * ball(q * z).exp() * tail
    # With every ratio raised to q, the sum is a single gamma variable of the largest scale.
    whole = certified(GammaSum(shapes=rho, scales=y.scales[-1]), "cdf", x) / ball(1 - q) ** ball(
        rho
    )
    envelopes = islice(series.deltas([ball(rho)], [ball(q)]), m + 1)
    return constant(y) * (whole - sum(e * kernel(y, "cdf", x, k) for k, e in enumerate(envelopes)))


def cdf_of(shapes, scales, x, by):
    return by(GammaSum(shapes=shapes, scales=scales), "cdf", x) if any(shapes) else arb(1)


def h(shapes, scales, x, index=0, by=certified):
    raised = [shape + (j == index) for j, shape in enumerate(shapes)]
    return cdf_of(shapes, scales, x, by) - cdf_of(raised, scales, x, by)


def count(process, function, n, t, is_fitted=False):
    if not is_fitted or len(process.scales) < 3:
        return renewal_series.enclose(process._mixture, function, t, n, ctx.prec)

    def at_least(total):
        value = arb(0)
        for k in product(range(total + 1), repeat=len(process.scales)):
            if sum(k) == total:
                shares = zip(process.weights, k, strict=True)
                chance = math.factorial(total) * math.prod(
                    p**j / math.factorial(j) for p, j in shares
                )
                value += ball(chance) * cdf_of(k, process.scales, t, fitted)
        return value

    above = at_least(n + 1)
    return above if function == "sf" else (at_least(n) if function == "pmf" else 1) - above
