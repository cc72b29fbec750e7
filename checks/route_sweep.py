"""Quadratic forms and ratios in a nearly diagonal basis, against their exact reduction.

python -m checks.route_sweep --cases 750 --seed 0 --jobs 2

The first route runs without the second to fall back on. Where it declines, nothing is compared.
Every second case keeps its matrices as arrays, and every eighth is reduced by its low rank instead.
"""

import time
from contextlib import contextmanager
from fractions import Fraction
from unittest.mock import patch

import numpy as np

from checks.names import FUNCTIONS, QUANTILES
from checks.sweeping import Draws, Verdict, main
from precisecoga import CannotAnswer, LimitExceeded, QuadraticForm, QuadraticFormRatio
from precisecoga.certified.matrices import costs, low_rank, square
from precisecoga.certified.matrices.basis import products

KINDS = ["plain", "clusters", "exact zeros", "round-off", "badly scaled", "whole"]


@contextmanager
def only_the_basis(block=7, most_rank=0):
    """At any order, and in several blocks."""
    with (
        patch.object(costs, "is_large", return_value=True),
        patch.object(costs, "beats_a_refined_basis", return_value=False),
        patch.object(costs, "check_work", side_effect=LimitExceeded("switched off")),
        patch.object(products, "_BLOCK", block),
        patch.object(low_rank, "MOST_RANK", most_rank),
    ):
        yield


def _symmetric(rng, kind, order, is_semidefinite):
    def gram(root):
        signs = np.ones(root.shape[1]) if is_semidefinite else rng.choice([-1, 1], root.shape[1])
        product = root * signs @ root.T
        return (product + product.T) / 2

    whole = rng.integers(-2, 3, size=(order, 2 * order))
    if kind == "whole":
        return gram(whole)
    if kind == "low rank":
        return gram(whole[:, : rng.integers(1, order // 4 + 1)]) + rng.choice(2) * np.eye(order)
    if kind == "exact zeros":
        return gram(whole[:, : rng.integers(order // 2 + 2, order)])
    if kind == "clusters":
        if rng.random() < 0.3:
            return gram(whole[:, :2]) + np.eye(order)
        values = rng.choice([1, 2, 7], order) + rng.random(order) * 10.0 ** -rng.integers(3, 18)
        return gram(np.linalg.qr(rng.normal(size=(order, order)))[0] * np.sqrt(values))
    if kind == "round-off":
        return gram(rng.normal(size=(order, order // 2 + 2)))
    units = 10.0 ** rng.uniform(-6, 6, size=(order, 1)) if kind == "badly scaled" else 1
    return gram(units * rng.normal(size=(order, 2 * order)))


def draw(seed, index):
    choices, rng = Draws(seed, index), np.random.default_rng([seed, index])
    kind, order, is_ratio = choices.choice(KINDS), choices.randint(8, 24), choices.random() < 0.35
    kind = "low rank" if index % 8 == 7 else kind
    matrix = _symmetric(rng, choices.choice([kind, kind, "plain"]), order, choices.random() < 0.5)
    given, traits = {}, [kind, "ratio" if is_ratio else "form"]
    if choices.random() < 0.6:
        given = {"covariance": _symmetric(rng, kind, order, True), "repair": True}
        if choices.random() < 0.3:
            matrix = np.diag(rng.integers(0, 4, order) + np.arange(order) % 2)
    if choices.random() < 0.3:
        given["design"] = np.vander(np.arange(order), choices.randint(1, 3))
    if choices.random() < 0.2:
        given["mean"] = rng.integers(-4, 5, order) / 4
    if is_ratio:
        given["numerator"] = matrix
        if choices.random() < 0.5:
            given["denominator"] = _symmetric(rng, kind if "low" in kind else "whole", order, True)
    else:
        given |= {"matrix": matrix, "constant": choices.choice([0, 0, 3])}
        if choices.random() < 0.1:
            given["linear"] = rng.normal(size=order)
    traits.append("noncentral" if given.keys() & {"mean", "linear"} else "central")
    build = QuadraticFormRatio if is_ratio else QuadraticForm
    function = choices.choice([f for f in FUNCTIONS[:8] if not (is_ratio and "pdf" in f)])
    if function in QUANTILES:
        x = choices.choice([Fraction(choices.randint(1, 99), 100), choices.between(-12, -2)])
    else:
        draws = build(**given).rvs(2, rng=index)
        x = draws[0] + (draws[1] - draws[0]) * choices.choice([0, 0, 0.5, 3, 30])
        x = Fraction(f"{x:.{choices.choice([1, 2, 17])}g}")
    return lambda: build(**given), function, x, choices.choice([5, 17, 20, 50]), traits


def check(seed, index):
    build, function, x, digits, traits = draw(seed, index)
    start = time.perf_counter()
    try:
        with (
            only_the_basis(most_rank=16 * ("low rank" in traits)),
            patch.object(square, "ARRAY_ORDER", 4 if index % 2 else 64),
        ):
            ours = build().evaluate(function, x, digits)
    except CannotAnswer:
        return Verdict(index, [*traits, f"declined, {traits[2]}"], "", time.perf_counter() - start)
    seconds = time.perf_counter() - start
    with patch.object(costs, "is_large", return_value=False):
        exact = build().evaluate(function, x, digits)
    is_same = (ours.value, float(ours), ours.note) == (exact.value, float(exact), exact.note)
    problem = "" if is_same else f"disagreement: {ours} and {exact}"
    return Verdict(index, [*traits, function], "the two routes", seconds, problem)


if __name__ == "__main__":
    main(check, 750)
