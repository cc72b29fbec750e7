"""Large forms by order: time against NumPy's eigh on one thread, memory, and two closed forms.

OMP_NUM_THREADS=1 python -m benchmarks.large_forms [ORDER ...]

It needs a Unix. Each line runs in a process of its own, whose peak memory is reported.
"""

import sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import mpmath
import numpy as np

from benchmarks.common import seconds
from benchmarks.matrices import megabytes
from checks.known_spectra import durbin_watson, kpss
from precisecoga import CannotAnswer, GeneralizedChiSquare, QuadraticForm, QuadraticFormRatio


def genes(order):
    """Singular correlations in single precision, which are slightly indefinite."""
    people = np.random.default_rng(order).normal(size=(order, order // 2))
    return np.corrcoef(people).astype(np.float32)


def dense(order, given):
    rng = np.random.default_rng(order)
    a, root = rng.normal(size=(order, order)), rng.normal(size=(order, 2 * order))
    a, s = (a + a.T) / 2, root @ root.T / (2 * order)
    keywords = {
        "matrix": {"matrix": a},
        "covariance": {"matrix": np.eye(order), "covariance": s},
        "repaired": {"matrix": np.eye(order), "covariance": genes(order), "repair": True},
        "both": {"matrix": a, "covariance": s},
    }[given]
    x, forms = 10 if given in ("matrix", "both") else order, []
    del root, s
    eigh = seconds(lambda: np.linalg.eigh(a), 3)
    first = seconds(lambda: forms.append(QuadraticForm(**keywords)) or forms[0].float64.sf(x))
    memory, later = megabytes(), seconds(lambda: forms[0].float64.sf(x + 1), 3)
    weights = np.linalg.eigvals(keywords["matrix"] @ keywords.get("covariance", np.eye(order)))
    plain = GeneralizedChiSquare(weights=weights.real).float64
    same = seconds(lambda: plain.sf(x + 1), 3)
    line = (
        f"{given}, order {order}: first double {first:.2f} s, {first / eigh:.0f}x eigh, "
        f"{memory:.0f} MB; later {1e3 * later:.0f} ms, {later / same:.1f}x a chi-square"
    )
    if given != "matrix":
        return line
    try:
        return f"{line}; 50 digits {seconds(lambda: forms[0].sf(x)):.1f} s, {megabytes():.0f} MB"
    except CannotAnswer as refusal:
        return f"{line}; {refusal}"


def closed_form(order, name):
    matrix, weights = {"Durbin-Watson": durbin_watson, "KPSS": kpss}[name](order)
    x, found = order * order * 4614 // 10_000, []
    if name == "KPSS":
        expected = GeneralizedChiSquare(weights=weights).evaluate("sf", x, 20)
        build = lambda: QuadraticForm(matrix=matrix, design=np.ones(order))  # noqa: E731
    else:
        with mpmath.workdps(80):
            x, moved = 2.0625, [weight - 2.0625 for weight in weights]
        expected = GeneralizedChiSquare(weights=moved).evaluate("sf", 0, 20)
        build = lambda: QuadraticFormRatio(numerator=matrix, design=np.ones(order))  # noqa: E731
    took = seconds(lambda: found.append(build().evaluate("sf", x, 20)))
    verdict = "as from" if str(found[0]) == str(expected) else "DIFFERENT FROM"
    return (
        f"{name}, order {order}: sf({x}) = {found[0]}, {verdict} the closed-form eigenvalues; "
        f"{took:.1f} s, {megabytes():.0f} MB"
    )


def quantile(order, name):
    times = np.arange(order)
    if name == "KPSS":
        given = {"numerator": kpss(order)[0], "design": np.c_[np.ones(order), times]}
    else:
        covariance = 0.7 ** abs(times - times[:, None])
        given = {"numerator": durbin_watson(order)[0], "covariance": covariance}
    r = QuadraticFormRatio(**given).float64.ppf(0.05)
    parts = []
    for label, digits in (("20 digits", 20), ("50 digits", 50)):
        search = seconds(lambda d=digits: QuadraticFormRatio(**given).ppf(0.05, d), 2)
        value = seconds(lambda d=digits: QuadraticFormRatio(**given).cdf(r, d), 2)
        parts.append(f"{label} {search:.2f} s, {search / value:.1f} values")
    return f"a quantile of {name}, order {order}: {'; '.join(parts)}"


if __name__ == "__main__":
    orders = [*map(int, sys.argv[1:])] or [200, 500, 1000, 2000]
    jobs = [(quantile, 100, "Durbin-Watson under AR(1)"), (quantile, 203, "KPSS")]
    for order in orders:
        jobs += [(dense, order, given) for given in ("matrix", "covariance", "repaired", "both")]
        jobs += [(closed_form, order, name) for name in ("Durbin-Watson", "KPSS")]
    for job, *arguments in jobs:
        with ProcessPoolExecutor(1, get_context("spawn")) as pool:
            print(pool.submit(job, *arguments).result(), flush=True)
