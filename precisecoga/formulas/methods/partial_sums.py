"""A series cut after a given term, or after the fewest that meet a tolerance, with its bound."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

from precisecoga.basics import limits
from precisecoga.basics.functions import Kind, Step, described
from precisecoga.errors import CannotAnswer, NotApplicable
from precisecoga.formulas.support.budget import past_budget
from precisecoga.formulas.support.context import mp
from precisecoga.formulas.support.precision import add_digits, formula, real
from precisecoga.formulas.support.settling import settled
from precisecoga.formulas.support.truncation import Summed, first_below
from precisecoga.mpfs import Mpf
from precisecoga.parameters import Truncation
from precisecoga.result import Outcome, Result

_DIGITS_OF_A_BOUND = 10


class Series(NamedTuple):
    """Each of these takes the index of the last term."""

    partial_sum: Callable[[int], Mpf]
    # On what follows that term. Each falls as the index rises, and is a bound on its own.
    bounds: Sequence[Callable[[int], Mpf]]
    # Less than the first term past the method's budget. No tolerance below that can be met.
    floor: Callable[[], Mpf]


def no_partial_sums(function: str) -> CannotAnswer:
    return NotApplicable(f"only pdf and cdf have partial sums, and {function} has none")


def partial_sum(
    series_of: Callable[[Summed], Series], function: str, digits: int, method: str, cut: Truncation
) -> Outcome:
    kind = described(function).kind
    if described(function).step is not Step.VALUE or not (
        kind is Kind.DENSITY or kind is Kind.LOWER
    ):
        return no_partial_sums(function)
    try:
        series, last = series_of(kind), cut.last
        if last is None:
            assert cut.tolerance is not None
            last = _fewest_terms(series, cut.tolerance, digits=_DIGITS_OF_A_BOUND)
        rounded = settled(lambda: series.partial_sum(last), digits=digits)
        wider = _rounded_up(series, last, rounded.exponent, digits=_DIGITS_OF_A_BOUND)
    except CannotAnswer as refusal:
        return refusal
    return Result(rounded, digits, method, "partial sum", f"terms 0..{last}", _wider_bound=wider)


@formula
def _fewest_terms(series: Series, tolerance: Fraction, *, digits: int) -> int:
    fewest, level = None, real(tolerance)
    if series.floor() > level:
        raise past_budget("summing enough terms for this tolerance")
    for bound in series.bounds:
        with suppress(CannotAnswer):
            if fewest is None:
                fewest = _first_within(bound, level)
            elif fewest and bound(fewest - 1) <= level:
                fewest = first_below(bound, level, fewest - 1)
    if fewest is None:
        raise past_budget("summing enough terms for this tolerance")
    return fewest


def _first_within(bound: Callable[[int], Mpf], level: Mpf) -> int:
    """The search may step past the bound's budget, and then backs up."""

    def within_or_refused(m: int) -> Mpf:
        try:
            return bound(m)
        except CannotAnswer:
            return mp.zero

    m = first_below(within_or_refused, level, limits.MAX_SERIES_TERMS, growth=2)
    if not bound(m) <= level:
        raise past_budget("bounding this partial sum")
    return m


@formula
def _rounded_up(series: Series, last: int, last_place: int, *, digits: int) -> tuple[int, int]:
    """The tightest truncation bound plus the final rounding, rounded up to four digits."""
    found = []
    for bound in series.bounds:
        with suppress(CannotAnswer):
            found.append(bound(last))
    if not found:
        raise past_budget("bounding this partial sum")
    total = min(found) + mp.mpf(10) ** last_place / 2
    add_digits(len(str(mp.mag(total))))
    place = int(mp.floor(mp.log10(total))) - 3
    return int(mp.ceil(total / mp.mpf(10) ** place * (1 + mp.mpf(10) ** -20))), place
