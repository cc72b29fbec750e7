"""The formulas behind `method=` for a generalized chi-square, less its offset."""

from fractions import Fraction
from functools import partial

from precisecoga.errors import NotApplicable
from precisecoga.formulas import partial_fractions
from precisecoga.formulas.methods.gamma import (
    complement,
    density_only,
    labelled,
    with_logarithms,
)
from precisecoga.formulas.methods.partial_sums import Series, partial_sum
from precisecoga.formulas.support.context import mp
from precisecoga.formulas.support.precision import formula
from precisecoga.formulas.witnesses import ruben, transforms, two_term
from precisecoga.mpfs import Mpf
from precisecoga.parameters import ChiSquareTerms, Truncation
from precisecoga.result import Outcome

_OTHER = {"pdf": "pdf", "cdf": "sf", "sf": "cdf"}


def evaluate(
    terms: ChiSquareTerms,
    function: str,
    x: Fraction,
    digits: int,
    method: str,
    cut: Truncation | None,
) -> Outcome:
    if cut is None:
        return labelled(lambda: unrounded(terms, function, x, method), digits, method)
    if terms.reaches_below:
        return NotApplicable("a partial sum of Ruben's series needs positive weights and no sigma")
    given = (terms, function, x)
    summed, bound, floor = (partial(f, *given) for f in (ruben.value, ruben.bound, ruben.floor))
    series = Series(summed, [bound], floor)
    return partial_sum(series, function, digits, method, cut)


@formula
def unrounded(
    terms: ChiSquareTerms, function: str, x: Fraction, method: str, *, digits: int = 50
) -> Mpf:
    return with_logarithms(lambda inner: _plain(terms, inner, x, method), function)


def _plain(terms: ChiSquareTerms, function: str, x: Fraction, method: str) -> Mpf:
    if method == "inversion":
        return transforms.of_chi_squares(terms, function, x)
    if x < 0:
        terms, function, x = terms.reflected(), _OTHER[function], -x
    if method == "two-term":
        if function != "pdf":
            raise density_only(method)
        return two_term.density(terms, x)
    compute, tail = (ruben.value, "cdf") if method == "ruben" else (partial_fractions._signed, "sf")
    if function in ("pdf", tail):
        return compute(terms, function, x)
    return complement(lambda: compute(terms, tail, x), mp.one)
