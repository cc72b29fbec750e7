"""The formulas of Hu, Pozdnyakov and Yan in mpmath, written to be read beside the paper.

They share no numerical code with the certified route, and so are its witness. Each takes
`digits=`, works with guard digits in a private context, and returns `mpmath.mpf`s. Truncation
is bounded but rounding is not, so their values are estimates. docs/formulas.md is the map.

>>> from precisecoga import formulas
>>> float(formulas.kummer.density([1, 1], [1, "1/2"], 1))  # 2 (exp(-1) - exp(-2))
0.46508831586965926
"""

from precisecoga.formulas import (
    barnabani,
    bounds,
    differences,
    dirichlet,
    inversion,
    kummer,
    mathai,
    moschopoulos,
    partial_fractions,
    renewal,
)

__all__ = [
    "barnabani",
    "bounds",
    "differences",
    "dirichlet",
    "inversion",
    "kummer",
    "mathai",
    "moschopoulos",
    "partial_fractions",
    "renewal",
]
