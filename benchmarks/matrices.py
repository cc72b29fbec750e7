"""Quadratic forms by order: time against FLINT's characteristic polynomials, and memory.

python -m benchmarks.matrices [ORDER ...]

It needs a Unix. Each order runs in a process of its own, whose peak memory is reported.
"""

import resource
import sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np
from flint import fmpq, fmpq_mat

from benchmarks.common import seconds
from precisecoga import GeneralizedChiSquare, QuadraticForm, QuadraticFormRatio


def megabytes():
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (
        2**20 if sys.platform == "darwin" else 2**10
    )


def dense(order):
    rng = np.random.default_rng(order)
    a, root = rng.normal(size=(order, order)), rng.normal(size=(order, 2 * order))
    a, s = (a + a.T) / 2, root @ root.T / (2 * order)
    given = {
        "matrix": a,
        "covariance": s,
        "mean": rng.normal(size=order),
        "linear": rng.normal(size=order),
    }
    forms = []
    first = seconds(lambda: forms.append(QuadraticForm(**given)) or forms[0].sf(10))
    later, reduction = seconds(lambda: forms[0].sf(11), 3), forms[0].reduction(17)
    lists = {name: [*map(float, getattr(reduction, name))] for name in ("weights", "ncp")}
    plain = GeneralizedChiSquare(**lists, loc=reduction.loc)
    same = seconds(lambda: plain.sf(11), 3)
    exact = [
        fmpq_mat([[fmpq(*e.as_integer_ratio()) for e in row] for row in m.tolist()]) for m in (a, s)
    ]
    polynomials = seconds(lambda: [matrix.charpoly() for matrix in exact])
    return (
        f"dense, order {order}: first value {first:.2f} s, {first / polynomials:.1f}x two "
        f"charpolys; later {1e3 * later:.0f} ms, {later / same:.1f}x a chi-square; "
        f"{megabytes():.0f} MB"
    )


def projector(order):
    design = np.random.default_rng(order).normal(size=(order, order // 5))
    matrix = np.eye(order) - design @ np.linalg.pinv(design)
    took = seconds(lambda: QuadraticForm(matrix=matrix).sf(order))
    return f"a projector in doubles, order {order}: {took:.2f} s; {megabytes():.0f} MB"


def durbin_watson(count):
    steps = np.diff(np.eye(count, dtype=int), axis=0)
    design = np.c_[np.ones(count), np.random.default_rng(count).normal(size=(count, 4))]
    ratio = QuadraticFormRatio(numerator=steps.T @ steps, design=design)
    first, later = seconds(lambda: ratio.cdf("1.8")), seconds(lambda: ratio.cdf("1.9"))
    critical = seconds(lambda: ratio.ppf("0.05"))
    return (
        f"Durbin-Watson, {count} by 5: first value {first:.2f} s, later {later:.2f} s, "
        f"a critical value {critical:.2f} s; {megabytes():.0f} MB"
    )


if __name__ == "__main__":
    orders = [*map(int, sys.argv[1:])] or [10, 30, 100, 200]
    jobs = [(job, order) for job in (dense, projector) for order in orders]
    for job, order in jobs + [(durbin_watson, 2 * order) for order in orders]:
        with ProcessPoolExecutor(1, get_context("spawn")) as pool:
            print(pool.submit(job, order).result(), flush=True)
