"""Rounding a formula's value, once two runs at different precisions give the same digits."""

from collections.abc import Callable

from precisecoga.errors import CannotAnswer
from precisecoga.formulas.support.budget import budget
from precisecoga.formulas.support.context import mp
from precisecoga.formulas.support.precision import add_digits, formula
from precisecoga.mpfs import Mpf
from precisecoga.rounding import MODERATE_EXPONENT, Rounded, round_interval

# A value is taken to be good to all but this many of its guard digits.
_DOUBTED_DIGITS = 10
# Two whole words, so that rounding the precision up to words cannot make the runs alike.
_SECOND_RUN_DIGITS = 20
_MORE_DIGITS = (0, 40, 400)


@formula
def settled(compute: Callable[[], Mpf], *, digits: int) -> Rounded:
    """More digits are used while the value is too near a rounding boundary."""
    for more in _MORE_DIGITS:
        extra = more + max(17 - digits, 0)
        first = _attempt(compute, extra, digits)
        if first and (not first.is_halfway or more == _MORE_DIGITS[-1]):
            budget.open_reserve()
            if _attempt(compute, extra + _SECOND_RUN_DIGITS, digits) != first:
                raise CannotAnswer(
                    "two runs of this method at different precisions disagree; "
                    "use the certified method 'auto'"
                )
            return first
    raise CannotAnswer("the value is too near a rounding boundary; ask for one more digit")


def _attempt(compute: Callable[[], Mpf], extra: int, digits: int) -> Rounded | None:
    with mp.extradps(extra):
        trusted, places = mp.prec - 4 * _DOUBTED_DIGITS, 0
        value = compute()
        if not value:
            return None
        if abs(size := mp.mag(value)) > MODERATE_EXPONENT:
            add_digits(len(str(size)))
            places = int(mp.floor(mp.log10(abs(value))))
            value /= mp.mpf(10) ** places
        exponent = int(mp.mag(value)) - trusted
        rounded = round_interval(int(mp.ldexp(value, -exponent)), 2, exponent, digits)
    return rounded.shifted(places) if rounded and places else rounded
