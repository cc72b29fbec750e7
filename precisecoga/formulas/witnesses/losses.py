"""The losses by raised shapes: y g(y; a, b) = a b g(y; a + 1, b), and Stein's lemma for sigma."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from precisecoga.basics.functions import Kind
from precisecoga.formulas.methods.chi_square import unrounded
from precisecoga.formulas.support.context import mp
from precisecoga.formulas.support.precision import cancelling_sum, formula, real
from precisecoga.mpfs import Mpf
from precisecoga.parameters import ChiSquareTerms


@formula
def loss(terms: ChiSquareTerms, tail: Kind, x: Fraction, method: str, *, digits: int = 50) -> Mpf:
    """The stop-loss for the upper tail, and the integrated cdf for the lower. x is less loc."""
    if (x <= 0 and not terms.reaches_below) or (x >= 0 and not terms.reaches_above):
        return real(max(tail.side * (terms.cumulant(1) - x), Fraction(0)))

    def raised(i: int, step: int) -> Mpf:
        shapes = tuple(a + step * (j == i) for j, a in enumerate(terms.shapes))
        return unrounded(replace(terms, shapes=shapes), tail.value, x, method)

    def parts() -> Iterator[Mpf]:
        yield real(-tail.side * x) * raised(0, 0)
        for i, scale in enumerate(terms.scales):
            for step, size in (1, terms.shapes[i]), (2, terms.noncentralities[i]):
                yield real(tail.side * scale * size) * raised(i, step) if size else mp.zero
        if terms.has_normal_term:
            yield real(terms.normal_variance) * unrounded(terms, "pdf", x, method)

    return cancelling_sum(parts, 4)


@formula
def shortfall(
    terms: ChiSquareTerms, loc: Fraction, p: Fraction, v: Fraction, method: str, *, digits: int = 50
) -> Mpf:
    """From the quantile v. An error in v counts only by its square."""
    return cancelling_sum(lambda: [real(v), loss(terms, Kind.UPPER, v - loc, method) / real(1 - p)])
