"""The private mpmath context in which the formulas work, with logarithms that can be trusted."""

from typing import Any

import mpmath

from precisecoga.mpfs import Mpf

mp: Any = mpmath.MPContext()

_plain_ln, _plain_log1p = mp.ln, mp.log1p


def _ln(x: Mpf, **options: Any) -> Mpf:
    """mpmath takes an x just above 1/4 for one just above 1, if x is longer than the precision."""
    x = mp.convert(x)
    if hasattr(x, "_mpf_") and 0.25 <= x < 0.5:
        return mp.fsub(_plain_ln(mp.ldexp(x, 1), **options), _plain_ln(2, **options), **options)
    return _plain_ln(x, **options)


def _log1p(x: Mpf) -> Mpf:
    return _ln(mp.fadd(1, x, exact=True)) if -1 <= x <= -0.5 else _plain_log1p(x)


# mp.log and mp.log10 go through mp.ln. A power does not, so its base must be freshly rounded.
mp.ln, mp.log1p = _ln, _log1p
