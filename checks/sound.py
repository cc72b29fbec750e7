"""Working float64 implementations of every family, in which `default_audit` plants its bugs."""

import math

import numpy as np
from scipy import integrate, optimize, special, stats


def one_chi_square(function, x, df, ncp):
    """A Poisson mixture of central chi-squares."""
    if ncp > 2000 or not 0 < x < 1e5:
        raise NotImplementedError("moderate inputs only")
    k = np.arange(6000)
    chances = stats.poisson.logpmf(k, ncp / 2)
    parts = getattr(stats.chi2, function)(x, df + 2 * k)
    return float(np.exp(chances) @ parts)


def one_gamma(function, x, shape, rate):
    return getattr(stats.gamma(shape, scale=1 / rate), function)(x)


def moschopoulos(function, x, shapes, scales):
    shapes, scales = np.array(shapes), np.array(scales)
    least = scales.min()
    z, q = x / least, 1 - least / scales
    log_c = shapes @ np.log(least / scales)
    if not 0 < z < 20_000 or log_c < -600:
        raise NotImplementedError("the series would be too long")
    count = int(z + 12 * math.sqrt(z) + 60)
    deltas, sums = [1.0], np.zeros(len(q))
    for k in range(1, count):
        sums = q * (sums + deltas[-1])
        deltas.append(shapes @ sums / k)
    kernels = getattr(stats.gamma, function)(x, shapes.sum() + np.arange(count), scale=least)
    return math.exp(log_c) * float(np.array(deltas) @ kernels)


def chi_squares(function, x, weights, df, ncp, sigma, loc):
    """Imhof's integral, for an absolute tolerance."""
    weights, df, ncp = np.array(weights), np.array(df), np.array(ncp)
    deviation = math.sqrt(weights**2 @ (2 * df + 4 * ncp) + sigma**2)
    w, y, normal = weights / deviation, (x - loc) / deviation, sigma / deviation
    mean = w @ (df + ncp)
    if not abs(y - mean) < 50 or 0 < abs(y) < 0.01 or df.sum() < 1 or abs(mean) > 50:
        raise NotImplementedError("too slow a decay, or too many turns")

    def transform(u):
        factors = 1 - 2j * u * w
        exponent = -df @ np.log(factors) / 2 + 1j * u * (ncp * w / factors).sum()
        return np.exp(exponent - (normal * u) ** 2 / 2) / u

    def part(f, *ends, **weight):
        value, error, *_ = integrate.quad(f, *ends, epsabs=1e-9, limit=999, full_output=1, **weight)
        if error > 1e-7:
            raise NotImplementedError("the quadrature did not converge")
        return value

    integral = part(lambda u: (transform(u) * np.exp(-1j * u * y)).imag, 0, 20)
    if y:
        integral += part(lambda u: transform(u).imag, 20, np.inf, weight="cos", wvar=y)
        integral -= part(lambda u: transform(u).real, 20, np.inf, weight="sin", wvar=y)
    else:
        integral += part(lambda v: transform(math.exp(v)).imag * math.exp(v), math.log(20), 80)
    upper = 0.5 + integral / math.pi
    return upper if function == "sf" else 1 - upper


def renewal(function, n, t, weights, scales):
    """A Poisson clock ticks at the fastest rate, and each tick may end a holding time."""
    weights, scales = np.array(weights), np.array(scales)
    ticks, ending = t / scales.min(), scales.min() / scales
    if ticks > 2000 or n > 300:
        raise NotImplementedError("too many ticks")
    state, mass = np.zeros((n + 1, len(scales))), np.zeros(n + 1)
    state[0] = weights
    for chance in stats.poisson.pmf(np.arange(ticks + 12 * math.sqrt(ticks) + n + 60), ticks):
        mass += chance * state.sum(axis=1)
        renewed = state @ ending
        state *= 1 - ending
        state[1:] += np.outer(renewed[:-1], weights)
    return mass[n] if function == "pmf" else mass[: n + 1].sum()


def form(function, x, matrix, linear, constant, mean, covariance):
    matrix, mean, linear = np.array(matrix), np.array(mean), np.array(linear)
    matrix = (matrix + matrix.T) / 2
    variances, axes = np.linalg.eigh(covariance)
    root = axes * np.sqrt(variances.clip(0))
    w, vectors = np.linalg.eigh(root.T @ matrix @ root)
    slopes = vectors.T @ root.T @ (2 * matrix @ mean + linear)
    center = mean @ matrix @ mean + linear @ mean + constant
    is_live, sizes = abs(w) > 1e-13 * abs(w).max(), np.abs(np.r_[w, variances])
    if not is_live.any() or ((sizes > 1e-13 * sizes.max()) & (sizes < 1e-6 * sizes.max())).any():
        raise NotImplementedError("too badly scaled for doubles")
    ncp = (slopes[is_live] / w[is_live] / 2) ** 2
    sigma, loc = np.linalg.norm(slopes[~is_live]), center - w[is_live] @ ncp
    return chi_squares(function, x, w[is_live], np.ones(len(ncp)), ncp, sigma, loc)


def ratio(function, x, numerator, denominator, design):
    design, order = np.array(design), len(numerator)
    residual = np.eye(order) - design @ np.linalg.pinv(design)
    difference = np.array(numerator) - x * np.array(denominator)
    zeros = np.zeros(order)
    return form(function, 0, residual @ difference @ residual, zeros, 0, zeros, np.eye(order))


def noncentrality(x, df, probability):
    """The ncp at which the cdf at x is the probability."""
    if probability < 1e-30:
        raise NotImplementedError("too far out")
    return optimize.brentq(lambda ncp: special.chndtr(x, df, ncp) - probability, 0, 1e5, xtol=1e-13)
