"""Seeded questions for every family, on both sides of each threshold between two routes."""

import numpy as np

TAILS = ["cdf", "sf", "logcdf", "logsf"]
FUNCTIONS = [*TAILS, "pdf", "logpdf", "ppf", "isf"]
# None asks for a double. A large form refines its basis past 25 digits.
DIGITS = [None, 10, 20, 30, 50]


def questions(seed, largest_order):
    rng = np.random.default_rng(seed)
    for is_round in (True, False):
        yield from _gamma_sums(rng, is_round)
        yield from _chi_squares(rng, is_round)
        yield from _counts(rng, is_round)
        yield from _forms(rng, is_round, largest_order)


def _question(rng, name, family, keywords, function, arguments, **options):
    arrays = [key for key, value in keywords.items() if isinstance(value, np.ndarray)]
    return {
        "name": f"{name}, {function}",
        "family": family,
        "keywords": {k: v.tolist() if k in arrays else v for k, v in keywords.items()},
        "arrays": arrays,
        "function": function,
        "arguments": arguments,
        "digits": options.pop("digits", DIGITS[rng.integers(len(DIGITS))]),
        "options": options,
    }


def _about(rng, mean, deviation, function, is_round):
    if function in ("ppf", "isf"):
        return [[0.5, 0.25] if is_round else [float(10 ** rng.uniform(-12, 0))]]
    points = mean + deviation * np.array([-0.7, 0, 1, 8]) * (1 if is_round else rng.uniform(0.5, 2))
    return [[float(f"{x:.2g}") if is_round else float(x) for x in points]]


def _sizes(rng, count, ratio, is_round):
    sizes = np.geomspace(1, ratio, count)
    return np.round(sizes) if is_round else sizes * rng.uniform(0.5, 1.5, count)


def _gamma_sums(rng, is_round):
    # The series gives way to the hyperbola as scales part, and that to the polygon past 1e15.
    settings = [(1, 1, 1), (2, 3, 2), (3, 30, 0.5), (3, 1e3, 2), (4, 1e9, 1), (200, 9, 50)]
    for count, ratio, shape in [*settings, (2, 2, 1e14), (2, 2, 1e16), (2, 5, 1e-4)]:
        scales = _sizes(rng, count, ratio, is_round)
        shapes = np.full(count, shape) * (1 if is_round else rng.uniform(0.5, 1.5, count))
        name, given = f"{count} gammas {ratio:g} apart", {"shapes": shapes, "scales": scales}
        for function in FUNCTIONS:
            at = _about(rng, shapes @ scales, (shapes @ scales**2) ** 0.5, function, is_round)
            yield _question(rng, name, "GammaSum", given, function, at)
        if ratio <= 30 and count <= 3 and shape < 9:
            for method in ("series", "contour", "moschopoulos", "mathai", "kummer", "barnabani"):
                terms = [{}, {"terms": 12}] if method[0] in "mk" else [{}]
                for options, function in ((o, f) for o in terms for f in ("pdf", "cdf")):
                    options = options | {"digits": 30, "method": method}
                    at = [[1, float(shapes @ scales)]]
                    yield _question(
                        rng, f"{name} by {method}", "GammaSum", given, function, at, **options
                    )
    grid = {"shapes": 50, "rates": [50 - k / 20 for k in range(200)]}
    at = [np.linspace(150, 500, 500).tolist()]
    yield _question(rng, "a grid", "GammaSum", grid, "cdf", at, digits=None)


def _chi_squares(rng, is_round):
    kinds = {"central": {}, "noncentral": {"ncp": 3}, "normal": {"sigma": 2, "loc": 1}}
    for count in (1, 2, 5, 100):
        for kind, more in (*kinds.items(), ("atom", {"df": 0, "ncp": 2})):
            signs = rng.choice([-1, 1], count) if count > 1 else 1
            weights = _sizes(rng, count, 8, is_round) * signs
            given = {"weights": weights, "df": 2 if is_round else rng.uniform(0.5, 4)} | more
            for function in rng.choice(FUNCTIONS, 4, replace=False).tolist():
                at = _about(rng, 3 * weights.sum(), 3 * np.linalg.norm(weights), function, is_round)
                at[0] += [0] * is_round
                name = f"{count} chi-squares, {kind}"
                yield _question(rng, name, "GeneralizedChiSquare", given, function, at)


def _counts(rng, is_round):
    for count, t in ((1, 4), (2, 10), (3, 300), (3, 1e6)):
        scales = _sizes(rng, count, 8, is_round)
        given = {"weights": [f"1/{count}"] * count, "scales": scales}
        for function in ("pmf", "cdf", "sf", "logpmf", "ppf"):
            n = [0.5, 1e-9] if function == "ppf" else [0, round(t / scales.mean())]
            yield _question(rng, f"counts by {t:g}", "Renewal", given, function, [n, t])


def _forms(rng, is_round, largest_order):
    # The exact route serves up to order 32, by cost from there, and hardly from 200 on.
    for order in (n for n in (2, 8, 32, 33, 60, 90, 199, 200, 240) if n <= largest_order):
        for kind, given in _matrices(rng, order, is_round).items():
            is_ratio = "numerator" in given
            matrix = given["numerator" if is_ratio else "matrix"]
            mean, deviation = np.trace(matrix), np.linalg.norm(matrix)
            if is_ratio:
                mean, deviation = mean / order, deviation / order / 4
            functions = TAILS if is_ratio or order > 60 else FUNCTIONS
            function = "cdf" if is_round else functions[rng.integers(len(functions))]
            at = _about(rng, mean, deviation, function, is_round)
            family = "QuadraticFormRatio" if is_ratio else "QuadraticForm"
            at = [at[0][1:2] if order > 60 else at[0]]
            yield _question(rng, f"{kind} of order {order}", family, given, function, at)


def _matrices(rng, order, is_round):
    def drawn(columns):
        size = (order, columns)
        return rng.integers(-2, 3, size).astype(float) if is_round else rng.normal(size=size)

    steps, few, square = np.diff(np.eye(order), axis=0), drawn(3), drawn(order)
    groups = np.arange(order)[:, None] % 4 == np.arange(order) % 4
    if not is_round and order > 90:
        return {"a dense form": {"matrix": square + square.T}}
    small = {
        "a covariance": {
            "matrix": square + square.T,
            "covariance": steps.T @ steps + np.eye(order),
        },
        "a repair": {"matrix": np.eye(order), "covariance": few @ few.T, "repair": True},
        "a general ratio": {
            "numerator": square + square.T,
            "denominator": np.diag(1 + np.arange(order)),
        },
    }
    return (small if order <= 60 else {}) | {
        "a dense form": {"matrix": square + square.T},
        "a mean": {"matrix": square + square.T, "mean": drawn(1)[:, 0], "linear": 1},
        "a low rank": {"matrix": few @ few.T, "mean": "0.1"},
        "Durbin-Watson": {"numerator": steps.T @ steps, "design": np.ones(order)},
        "an ANOVA": {"numerator": groups * 1.0, "mean": np.arange(order) % 4 / 8},
    }
