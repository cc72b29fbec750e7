"""The formulas of Hu, Pozdnyakov and Yan in mpmath.

`printed` has them as the paper prints them, at the global precision. The other modules are faster,
and the rest of this page describes those.

They share no numerical code with the certified route, and so are its witness. Truncation is
bounded but rounding is not, so their values are estimates. docs/formulas.md is the map.

**Notation.** The terms have the shapes a_i and the scales b_i, of which b_1 is the smallest, and
rho is the sum of the shapes. g(x; a, b) and G(x; a, b) are the gamma density and cdf.
C = prod (b_1 / b_i)**a_i, and (a)_k is the rising factorial.

**Arguments.** `shapes`, `scales` and a mixture's `weights` are numbers or sequences, and one number
serves every term. The point `x` and the time `t` are positive, and `n` is a count. `m` is the index
of a series' last term, and `terms=m` stops a series there.

**Results.** A function that takes `digits=` aims for that many, with guard digits in a private
context, and returns an unrounded `mpmath.mpf`. The others return exact numbers. Invalid input
raises ValueError. A formula that does not apply, or would take too long, raises `CannotAnswer`.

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
    printed,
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
    "printed",
    "renewal",
]
