"""The formulas behind `method=` for a generalized chi-square, less its offset."""

from fractions import Fraction

from precisecoga.errors import NotApplicable
from precisecoga.formulas import _ruben, _transforms, _two_term, partial_fractions
from precisecoga.formulas._context import mp
from precisecoga.formulas._precision import formula
from precisecoga.formulas._route import (
    complement,
    density_only,
    labelled,
    partial_sum,
    with_logarithms,
)
from precisecoga.mpfs import Mpf
from precisecoga.parameters import FormTerms
from precisecoga.result import Outcome

_OTHER = {"pdf": "pdf", "cdf": "sf", "sf": "cdf"}


def evaluate(
    terms: FormTerms, function: str, x: Fraction, digits: int, method: str, last: int | None
) -> Outcome:
    if last is None:
        return labelled(lambda: unrounded(terms, function, x, method), digits, method)
    if terms.reaches_below:
        return NotApplicable("a partial sum of Ruben's series needs positive weights and no sigma")
    return partial_sum(
        lambda: _ruben.value(terms, function, x, last),
        lambda: _ruben.bound(terms, function, x, last),
        function,
        digits,
        method,
        last,
    )


@formula
def unrounded(
    terms: FormTerms, function: str, x: Fraction, method: str, *, digits: int = 50
) -> Mpf:
    return with_logarithms(lambda inner: _plain(terms, inner, x, method), function)


def _plain(terms: FormTerms, function: str, x: Fraction, method: str) -> Mpf:
    if method == "inversion":
        return _transforms.of_form(terms, function, x)
    if x < 0:
        terms, function, x = terms.reflected(), _OTHER[function], -x
    if method == "two-term":
        if function != "pdf":
            raise density_only(method)
        return _two_term.density(terms, x)
    compute, tail = (
        (_ruben.value, "cdf") if method == "ruben" else (partial_fractions._signed, "sf")
    )
    if function in ("pdf", tail):
        return compute(terms, function, x)
    return complement(lambda: compute(terms, tail, x), mp.one)
