"""The formulas behind `method=`: tails and logarithms from them, rounded and labelled."""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import partial
from types import ModuleType
from typing import assert_never

from precisecoga.basics.functions import Kind, Step, described
from precisecoga.basics.names import PAPER_METHODS
from precisecoga.errors import CannotAnswer, NotApplicable, refuse_function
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
from precisecoga.formulas.methods.partial_sums import Series, no_partial_sums, partial_sum
from precisecoga.formulas.support.context import mp
from precisecoga.formulas.support.gamma import G_ceiling, read_case
from precisecoga.formulas.support.precision import cancelling_sum, formula, real
from precisecoga.formulas.support.settling import settled
from precisecoga.formulas.support.truncation import Summed, term_floor
from precisecoga.formulas.witnesses import transforms
from precisecoga.mpfs import Mpf
from precisecoga.parameters import Mixture, Terms, Truncation
from precisecoga.result import Outcome, Result, Status, note_on

_MODULES: dict[str, ModuleType] = {
    "mathai": mathai,
    "kummer": kummer,
    "moschopoulos": moschopoulos,
    "barnabani": barnabani,
    "partial-fractions": partial_fractions,
    "dirichlet": dirichlet,
    "inversion": inversion,
}
_UNBOUNDED = ("barnabani", "dirichlet", "inversion")


def evaluate(
    terms: Terms, function: str, x: Fraction, digits: int, method: str, cut: Truncation | None
) -> Outcome:
    if cut and method == "barnabani":
        return _cut_approximation(terms, function, x, digits, cut)
    if cut:
        return partial_sum(partial(_series, terms, x, method), function, digits, method, cut)
    outcome = labelled(lambda: unrounded(terms, function, x, method), digits, method)
    is_fitted = method == "barnabani" and isinstance(outcome, Result)
    if is_fitted and barnabani.fit(terms.shapes, terms.scales).moments == 2:
        return _noted(outcome, "no fit matches three moments; a negative binomial matches two")
    return outcome


def _cut_approximation(
    terms: Terms, function: str, x: Fraction, digits: int, cut: Truncation
) -> Outcome:
    """Nothing bounds its distance from the truth, so it stays an approximation."""
    summed = {"pdf": barnabani.density, "cdf": barnabani.cdf}.get(function)
    if summed is None:
        return no_partial_sums(function)
    compute = partial(summed, terms.shapes, terms.scales, x, terms=cut.last)
    return _noted(labelled(compute, digits, "barnabani"), f"terms 0..{cut.last}")


def evaluate_renewal(
    mixture: Mixture, function: str, t: Fraction, n: int, digits: int, method: str
) -> Outcome:
    outcome = labelled(lambda: unrounded_renewal(mixture, function, t, n, method), digits, method)
    if method == "barnabani":
        return _noted(outcome, "each cdf matches three moments where it can, and else two")
    return outcome


def evaluate_h(
    pairs: list[tuple[Fraction, Fraction]], x: Fraction, digits: int, method: str
) -> Outcome:
    return labelled(lambda: unrounded_h(pairs, x, method), digits, method)


def evaluate_approximation_error(
    terms: Terms, function: str, x: Fraction, digits: int, method: str
) -> Outcome:
    return labelled(lambda: unrounded_fit_error(terms, function, x, method), digits, method)


@formula
def unrounded_h(
    pairs: list[tuple[Fraction, Fraction]], x: Fraction, method: str, *, digits: int = 50
) -> Mpf:
    shapes, scales = zip(*pairs, strict=True)
    if method not in PAPER_METHODS:
        raise NotApplicable(f"H comes from 'auto' or one of {', '.join(PAPER_METHODS)}")
    if method == "kummer":
        return differences.h_kummer(shapes, scales, x)
    return differences.h_by_subtraction(shapes, scales, x, 0, method)


@formula
def unrounded_fit_error(
    terms: Terms, function: str, x: Fraction, method: str, *, digits: int = 50
) -> Mpf:
    if method == "barnabani":
        raise _needs_an_exact_method()

    def both() -> list[Mpf]:
        return [-unrounded(terms, function, x, method), unrounded(terms, function, x, "barnabani")]

    return cancelling_sum(both, 8)


def labelled(compute: Callable[[], Mpf], digits: int, method: str) -> Outcome:
    status: Status = "approximation" if method == "barnabani" else "estimate"
    try:
        rounded = settled(compute, digits=digits)
    except CannotAnswer as refusal:
        return refusal
    is_bounded = method not in _UNBOUNDED
    return Result(rounded, digits, method, status, note_on(rounded), _is_bounded=is_bounded)


def _noted(outcome: Outcome, note: str) -> Outcome:
    return replace(outcome, note=note) if isinstance(outcome, Result) else outcome


@formula
def unrounded(terms: Terms, function: str, x: Fraction, method: str, *, digits: int = 50) -> Mpf:
    module, arguments = _MODULES[method], (terms.shapes, terms.scales, x)

    def plain(kind: Kind) -> Mpf:
        if kind is Kind.DENSITY:
            return module.density(*arguments)
        if not hasattr(module, "cdf"):
            raise density_only(method)
        if kind is Kind.LOWER:
            return module.cdf(*arguments)
        if kind is not Kind.UPPER:
            assert_never(kind)
        if hasattr(module, "sf"):
            return module.sf(*arguments)
        return cancelling_sum(lambda: [mp.one, -module.cdf(*arguments)], _upper_digits(terms, x))

    return with_logarithms(plain, function)


def density_only(method: str) -> CannotAnswer:
    return NotApplicable(f"the method {method!r} gives the density only; use 'auto'")


def with_logarithms(plain: Callable[[Kind], Mpf], function: str) -> Mpf:
    """A density, a tail or the logarithm of one. Every other function is refused here."""
    asked = described(function)
    if asked.step is Step.VALUE:
        return plain(asked.base)
    if asked.step is not Step.LOGARITHM:
        raise refuse_function(function)
    if asked.is_density:
        # The 1 and -1 stand for the logarithm's absolute error, which matters near 0.
        return cancelling_sum(lambda: [mp.log(plain(asked.base)), mp.one, -mp.one])
    value = plain(asked.base)
    return mp.log(value) if value < 0.999 else mp.log1p(-plain(asked.base.mirrored))


def _upper_digits(terms: Terms, x: Fraction) -> float:
    """Digits that 1 - cdf is sure to cancel, by Chernoff's bound, so a refusal comes quickly."""
    pairs = list(zip(terms.shapes, terms.scales, strict=True))
    best = mp.zero
    for share in (Fraction(1, 1000), Fraction(1, 30), Fraction(1, 2), Fraction(99, 100)):
        s = share / terms.scales[-1]
        best = max(best, real(s * x) + mp.fsum(real(a) * mp.log1p(-real(s * b)) for a, b in pairs))
    return float(min(best / mp.ln10, 1e15))


@formula
def unrounded_renewal(
    mixture: Mixture, function: str, t: Fraction, n: int, method: str, *, digits: int = 50
) -> Mpf:
    if function == "barnabani_pmf_error":
        return _relative_error(mixture, t, n, method)
    if function != "mean":
        return with_logarithms(lambda kind: _count(mixture, kind, t, n, method), function)
    if method != "inversion":
        raise NotApplicable("the paper has no formula for the mean count; use 'auto'")
    return transforms.of_count(mixture, None, t, n)


def _relative_error(mixture: Mixture, t: Fraction, n: int, method: str) -> Mpf:
    if method == "barnabani":
        raise _needs_an_exact_method()
    pmf = partial(_count, mixture, Kind.DENSITY, t, n)
    return cancelling_sum(lambda: [pmf("barnabani") / pmf(method), -mp.one], 8)


def _needs_an_exact_method() -> CannotAnswer:
    return NotApplicable("the error of the approximation needs an exact method beside it")


def _count(mixture: Mixture, kind: Kind, t: Fraction, n: int, method: str) -> Mpf:
    arguments = (mixture.weights, mixture.scales, t, n)
    if method == "corollary":  # the paper's default for its cdfs
        method = "moschopoulos"
    if method == "inversion":
        return transforms.of_count(mixture, kind, t, n)
    pmf = {"proposition": renewal.proposition, "kummer": renewal.raw_sum}.get(method)
    match kind:
        case Kind.DENSITY:
            return pmf(*arguments) if pmf else renewal.corollary(*arguments, method)
        case Kind.LOWER if pmf:
            return renewal._summed(pmf, mixture, t, n)
        case Kind.LOWER:
            return complement(lambda: renewal.survival(*arguments, method), mp.one)
        case Kind.UPPER if pmf:
            # No count is likelier to pass n than the Poisson count of the smallest scale.
            ceiling = G_ceiling(t / mixture.scales[0], Fraction(n + 1))
            return complement(lambda: renewal._summed(pmf, mixture, t, n), ceiling)
        case Kind.UPPER:
            return renewal.survival(*arguments, method)
    assert_never(kind)


def complement(compute: Callable[[], Mpf], ceiling: Mpf) -> Mpf:
    """1 - compute(), which is known to be below the ceiling."""
    return cancelling_sum(lambda: [mp.one, -compute()], float(min(-mp.log10(ceiling), 1e15)))


def _series(terms: Terms, x: Fraction, method: str, kind: Summed) -> Series:
    arguments = (terms.shapes, terms.scales, x)
    if kind is Kind.DENSITY:
        summed, chosen = _MODULES[method].density, [bounds.density_bound]
    else:
        summed, chosen = _MODULES[method].cdf, [bounds.mass_bound, bounds.cdf_bound]

    def floor() -> Mpf:
        y, _ = read_case(*arguments)
        is_recursive = method == "moschopoulos"
        most = moschopoulos._deltas.budget(y) if is_recursive else mathai._budget(len(y.a) - 1)
        return term_floor(kind, moschopoulos._C(y), y, x, most + 1)

    return Series(
        lambda last: summed(*arguments, terms=last), [partial(b, *arguments) for b in chosen], floor
    )
