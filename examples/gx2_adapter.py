"""gx2 with its default method. A gamma term is a chi-square with 2 * shape degrees of freedom.

    precisecoga audit --callable examples/gx2_adapter.py:evaluate --suite all \
        --rtol 1e-6 --atol 1e-10
"""

import gx2


def evaluate(function, shapes, scales, x):
    df = [2 * shape for shape in shapes]
    if function not in ("pdf", "cdf", "sf") or not all(k >= 1 and k.is_integer() for k in df):
        raise NotImplementedError
    if not 0 < x < float("inf"):
        raise NotImplementedError
    parameters = ([scale / 2 for scale in scales], df, [0] * len(df), 0, 0)
    if function == "pdf":
        return gx2.pdf(x, *parameters)
    return gx2.cdf(x, *parameters, side="lower" if function == "cdf" else "upper")
