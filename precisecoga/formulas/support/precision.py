"""The working precision of the formulas: guard digits, and more where terms cancel."""

import functools
import math
from collections.abc import Callable, Hashable, Iterable
from fractions import Fraction
from typing import Any, ParamSpec, TypeVar

from mpmath.libmp import NoConvergence

from precisecoga.basics.exact import BITS_PER_DIGIT
from precisecoga.basics.limits import DEFAULT_DIGITS
from precisecoga.basics.signatures import mpf
from precisecoga.formulas.support.budget import budget, past_budget
from precisecoga.formulas.support.context import mp
from precisecoga.mpfs import Mpf, digits_for_mpfs, to_mpf
from precisecoga.system.arithmetic import with_standard_arithmetic
from precisecoga.system.threads import GlobalSetting

_P = ParamSpec("_P")
_T = TypeVar("_T")

GUARD_DIGITS = 20
_MAX_DIGITS = 3_000


_precision = GlobalSetting(lambda: mp.prec, lambda bits: setattr(mp, "prec", bits))


def formula(function: Callable[_P, _T]) -> Callable[_P, _T]:
    """Run at `digits=` plus guard digits, and hand ordinary mpfs back.

    A formula that another one calls inherits its working precision instead.
    """
    default = (function.__kwdefaults__ or {}).get("digits", DEFAULT_DIGITS)

    @functools.wraps(function)
    @with_standard_arithmetic
    def run(*args: _P.args, **kwargs: _P.kwargs) -> _T:
        with _precision.changed_to(None):
            try:
                if _precision.depth > 1:
                    return function(*args, **kwargs)
                given: Any = kwargs.get("digits", default)
                if (digits := digits_for_mpfs(given)) > _MAX_DIGITS:
                    raise past_budget(f"a precision of more than {_MAX_DIGITS:,} digits")
                mp.dps = digits + GUARD_DIGITS
                budget.renew()
                exported: _T = _export(function(*args, **kwargs))
                return exported
            except NoConvergence:
                raise past_budget("mpmath's hypergeometric series") from None

    return run


def number_formula(function: Callable[_P, Mpf]) -> Callable[_P, mpf]:
    """`formula`, for a public one that returns a number: this gives it its type."""
    function.__annotations__["return"] = mpf  # for help()
    return formula(function)


def _export(value: Any) -> Any:
    if hasattr(value, "_mpf_"):
        return to_mpf(value._mpf_)
    if hasattr(value, "_fields"):
        return type(value)(*map(_export, value))
    return [_export(item) for item in value] if isinstance(value, list) else value


def real(value: Fraction | int) -> Mpf:
    # mpmath is slow to convert long integers, and only their leading bits count.
    top, bottom = value.as_integer_ratio()
    cut_top, cut_bottom = (max(0, part.bit_length() - mp.prec - 16) for part in (top, bottom))
    return mp.ldexp(mp.mpf(top >> cut_top) / (bottom >> cut_bottom), cut_top - cut_bottom)


def add_digits(digits: float) -> None:
    """Raise the working precision until the calling formula returns."""
    if digits > _MAX_DIGITS:
        raise past_budget(f"working with over {_MAX_DIGITS:,} extra digits")
    # Whole words, so that nearby points work alike and can share remembered weights.
    mp.prec = 32 * math.ceil((mp.prec + max(digits, 0) * BITS_PER_DIGIT) / 32)


def cancelling_sum(terms: Callable[[], Iterable[Mpf]], expected_loss: float = 0) -> Mpf:
    """Add signed terms, computing them again with as many more digits as cancel."""
    extra = expected_loss
    while True:
        with mp.workprec(mp.prec):
            add_digits(extra)
            values = list(terms())
            result, size = mp.fsum(values), mp.fsum(values, absolute=True)
            if not size:
                return size
            lost = float(mp.log10(size / abs(result))) if result else math.inf
            if lost <= extra + GUARD_DIGITS / 4:
                return result
            # Where nearly all digits cancel, what is left is noise and no measure of the loss.
            extra = lost + 2 if lost < mp.dps - GUARD_DIGITS else extra + mp.dps


def remembered(*key: Hashable) -> list[Any]:
    """A list that outlives the call, so that the points of a grid can share their weights."""
    return _remembered(key, mp.prec)


@functools.lru_cache(maxsize=24)
def _remembered(key: Hashable, bits: int) -> list[Any]:
    return []
