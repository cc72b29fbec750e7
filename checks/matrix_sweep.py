"""Quadratic forms and ratios, against an eigendecomposition and an inversion in mpmath.

python -m checks.matrix_sweep --cases 1000 --seed 0 --jobs 2
"""

import math
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from checks.names import FUNCTIONS, QUANTILES
from checks.sweeping import Draws, checked, main
from precisecoga import QuadraticForm, QuadraticFormRatio
from precisecoga.formulas.witnesses import eigen
from precisecoga.suites import witness


class Case(NamedTuple):
    law: object
    matrices: eigen.Matrices
    function: str
    x: Fraction
    digits: int
    traits: list


def _given(rng, kind, is_ratio):
    order = rng.randint(2 if is_ratio else 1, 5)

    def block(rows, columns):
        def entry():
            return Fraction(rng.randint(-2, 2)) if kind == "whole" else Fraction(rng.uniform(-2, 2))

        return np.array([[entry() for _ in range(columns)] for _ in range(rows)], dtype=object)

    def gram(rank):
        root = block(order, rank)
        return root @ root.T

    identity = np.eye(order, dtype=int).astype(object)
    matrix = rng.choice([block(order, order), gram(rng.randint(1, order))])
    covariance = gram(order if kind != "singular" else max(order - rng.randint(1, 2), 1))
    if kind == "repeated":
        matrix, covariance = gram(1) + rng.randint(-2, 2) * identity, identity * rng.randint(1, 2)
    if kind == "nearly singular":
        matrix = gram(max(order - 1, 1)) + identity * rng.choice([1, -1]) * rng.between(-25, -8)
        covariance = gram(max(order - 1, 1)) + identity * rng.between(-25, -8)
    if kind == "badly scaled":
        units = np.diag([Fraction(10) ** rng.randint(-8, 8) for _ in range(order)])
        covariance = units @ covariance @ units
    given = {"covariance": covariance} if kind != "whole" or rng.random() < 0.5 else {}
    if rng.random() < 0.7:
        given["mean"] = block(1, order)[0]
    if order > 2 and rng.random() < 0.3:
        given["design"] = block(order, rng.randint(1, order - 2))
    if is_ratio:
        return given | {"numerator": matrix, "denominator": rng.choice([identity, gram(order)])}
    linear = block(1, order)[0] * rng.choice([0, 1])
    return given | {"matrix": matrix, "linear": linear, "constant": block(1, 1)[0, 0]}


def draw(seed, index):
    rng = Draws(seed, index)
    kind = rng.choice(["plain", "singular", "repeated", "nearly singular", "badly scaled", "whole"])
    is_ratio = rng.random() < 0.3
    while True:
        try:
            law = (QuadraticFormRatio if is_ratio else QuadraticForm)(**_given(rng, kind, is_ratio))
        except ValueError as error:
            if "denominator" not in str(error):  # only one that is always 0 is drawn again
                raise
            continue
        if law._law.constant is None if is_ratio else law.variance():
            break
    function = rng.choice(
        [f for f in FUNCTIONS[:6] if not (is_ratio and "pdf" in f)] * 2 + ["ppf", "isf"]
    )
    if function in QUANTILES:
        x = rng.choice([Fraction(rng.randint(1, 99), 100), rng.between(-8, -2)])
    elif kind == "whole":
        x = Fraction(rng.randint(-4, 8), 2)
    elif is_ratio:
        x = Fraction(float(law.rvs(rng=index)))
    else:
        x = law.mean() + Fraction(
            math.sqrt(law.variance()) * rng.choice([0.5, 1, 40]) * rng.gauss()
        )
    if is_ratio:
        zeros = (Fraction(0),) * len(law._numerator)
        matrices = eigen.Matrices(law._numerator, zeros, Fraction(0), law._denominator, law._given)
    else:
        matrices = eigen.Matrices(law._matrix, law._linear, law._constant, None, law._given)
    digits = 50 if function not in QUANTILES and rng.random() < 0.3 else rng.randint(3, 20)
    return Case(
        law, matrices, function, x, digits, [kind, "ratio" if is_ratio else "form", function]
    )


def second_opinion(case, result):
    def formula(function, x, digits):
        return eigen.value(case.matrices, function, x, digits=digits)

    name = "an eigendecomposition"
    if float(result) == math.inf and case.function.endswith("pdf"):
        terms, loc = eigen.reduce(*case.matrices[:3], case.matrices.normal)
        return name, len(terms.shapes) <= 2 and not terms.has_normal_term and abs(
            loc - case.x
        ) < 1e-100
    if case.function in QUANTILES:
        if not Decimal(str(result)):
            level = case.x if case.function == "ppf" else 1 - case.x
            return name, abs(formula("cdf", Fraction(0), 40) - float(level)) < 1e-15
        return name, witness.brackets(formula, case.function, case.x, result)
    if result._rounded.is_exact or result.method == "closed-form":  # which may be a tie
        found, ours = formula(case.function, case.x, 30), float(result)
        return name, found == ours or abs(found - ours) <= 1e-15 * abs(ours) + 1e-40
    return name, witness.agrees(formula, case.function, case.x, result)


def check(seed, index, most_digits=50):
    case = draw(seed, index)
    case = case._replace(digits=min(case.digits, most_digits))
    return checked(index, case.law, case, second_opinion)


if __name__ == "__main__":
    main(check, 1000)
