"""The formulas behind `method=` for a generalized chi-square, less its offset."""

from fractions import Fraction
from functools import partial
from typing import assert_never

from precisecoga.basics.functions import Kind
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
from precisecoga.formulas.support.truncation import Summed
from precisecoga.formulas.witnesses import ruben, transforms, two_term
from precisecoga.mpfs import Mpf
from precisecoga.parameters import ChiSquareTerms, Truncation
from precisecoga.result import Outcome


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

    def series(kind: Summed) -> Series:
        value, bound = (partial(part, terms, kind, x) for part in (ruben.value, ruben.bound))
        return Series(value, [bound], partial(ruben.floor, terms, kind, x))

    return partial_sum(series, function, digits, method, cut)


@formula
def unrounded(
    terms: ChiSquareTerms, function: str, x: Fraction, method: str, *, digits: int = 50
) -> Mpf:
    return with_logarithms(lambda inner: _plain(terms, inner, x, method), function)


def _plain(terms: ChiSquareTerms, kind: Kind, x: Fraction, method: str) -> Mpf:
    if method == "inversion":
        return transforms.of_chi_squares(terms, kind, x)
    if x < 0:
        terms, kind, x = terms.reflected(), kind.mirrored, -x
    if method == "two-term":
        if kind is not Kind.DENSITY:
            raise density_only(method)
        return two_term.density(terms, x)
    is_ruben, fractions = method == "ruben", partial_fractions._signed
    match kind:
        case Kind.DENSITY:
            return ruben.value(terms, kind, x) if is_ruben else fractions(terms, True, x)
        case Kind.LOWER if is_ruben:
            return ruben.value(terms, kind, x)
        case Kind.UPPER if not is_ruben:
            return fractions(terms, False, x)
        case Kind.LOWER | Kind.UPPER:
            return complement(lambda: _plain(terms, kind.mirrored, x, method), mp.one)
    assert_never(kind)
