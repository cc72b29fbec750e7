"""Confirming certified values by an mpmath method that shares no numerical code with them."""

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import partial

from precisecoga.basics.exact import Point
from precisecoga.basics.functions import Kind, Need, Takes
from precisecoga.basics.matrices import Rows
from precisecoga.cases import MODIFIERS, Case, Parameters, unknown_of
from precisecoga.distributions.paper import APPROXIMATED
from precisecoga.errors import CannotAnswer, refuse_function
from precisecoga.formulas.methods import chi_square as chi_square_methods
from precisecoga.formulas.methods import gamma as gamma_methods
from precisecoga.formulas.witnesses import edges, eigen, gamma_counts, losses
from precisecoga.mpfs import Mpf
from precisecoga.parameters import (
    NormalTerms,
    read_chi_squares,
    read_mixture,
    read_pairs,
    read_terms,
)
from precisecoga.result import Result, answered
from precisecoga.running import answer
from precisecoga.suites import witness
from precisecoga.suites.witness import Formula

# The paper's formulas in order of cost, and last the inversion, which needs no series.
_GAMMA_METHODS = ("kummer", "partial-fractions", "moschopoulos", "mathai", "inversion")
_RENEWAL_METHODS = ("proposition", "moschopoulos", "inversion")
_CHI_SQUARE_METHODS = ("two-term", "partial-fractions", "ruben", "inversion")
_LONGEST_SERIES = 1_000


class Unconfirmed(Exception):
    """A second method disagrees with a certified value, or none can reach it."""


def confirmed_answers(cases: list[Case]) -> list[tuple[Result, str]]:
    """Certified results for cases of one question, each with the method that confirmed it."""
    results = [answered(outcome) for outcome in answer(cases)]
    return [(result, confirm(case, result)) for case, result in zip(cases, results, strict=True)]


def confirm(case: Case, result: Result) -> str:
    """The name of the first method that reaches the case, which must then agree."""
    setting, function = case.question.setting, case.question.described
    asked = f"{function.name} at {case.x} for {dict(setting.lists)}"
    lists = {n: [*map(witness.read, text.replace(";", " ").split())] for n, text in setting.lists}
    point = lists.pop("probability")[0] if function.unknown else witness.read(case.n or case.x)
    witnesses = _of_solution if function.unknown else _WITNESSES[setting.family_name]
    if function.needs is Need.LOSSES:
        witnesses = _of_loss
    for method, formula in witnesses(lists, case):
        try:
            if _agrees(formula, case, point, result, method):
                return method
        except CannotAnswer:
            continue
        raise Unconfirmed(f"the method {method!r} disagrees with {result}, the {asked}")
    raise Unconfirmed(f"no second method reaches the {asked}")


def _agrees(formula: Formula, case: Case, point: Point, result: Result, method: str) -> bool:
    """For a count, the point is n or a quantile's probability."""
    function = case.question.described
    if function.unknown:
        crosses = witness.solves
    elif function.is_quantile and method != "limit":
        crosses = witness.brackets_a_count if case.n else witness.brackets
    else:
        return witness.agrees(formula, function.name, point, result)
    is_crossed = crosses(formula, function.name, Fraction(point), result)
    return is_crossed and float(result) == float(str(result))


def _of_gamma_sum(lists: Parameters, case: Case) -> Iterator[tuple[str, Formula]]:
    terms = read_terms(**lists)

    def formula(method: str, function: str, x: Point, digits: int) -> Mpf:
        if method == "limit":
            return edges.limit(terms, function, x, digits=digits)
        if function == "H":
            return gamma_methods.unrounded_h(
                read_pairs(**lists), Fraction(x), method, digits=digits
            )
        if function in APPROXIMATED:
            inner = APPROXIMATED[function]
            return gamma_methods.unrounded_fit_error(
                terms, inner, Fraction(x), method, digits=digits
            )
        return gamma_methods.unrounded(terms, function, Fraction(x), method, digits=digits)

    ranges = {Takes.PROBABILITY: (0, 1), Takes.LOG_PROBABILITY: (-math.inf, 0)}
    low, high = ranges.get(case.question.described.takes, (0, math.inf))
    is_inside = low < witness.read(case.x) < high
    return ((name, partial(formula, name)) for name in (_GAMMA_METHODS if is_inside else ["limit"]))


def _of_chi_squares(lists: Parameters, case: Case) -> Iterator[tuple[str, Formula]]:
    filled = case.question.setting.family.completed(lists)
    ncp, (sigma,), (loc,) = (filled[name] for name in MODIFIERS)
    terms = read_chi_squares(filled["weights"], filled["df"], ncp, sigma)

    def formula(method: str, function: str, x: Point, digits: int) -> Mpf:
        if (x < loc and not terms.reaches_below) or (x > loc and not terms.reaches_above):
            return edges.past_the_end(function, is_above=x > loc, digits=digits)
        return chi_square_methods.unrounded(
            terms, function, Fraction(x - loc), method, digits=digits
        )

    return ((name, partial(formula, name)) for name in _CHI_SQUARE_METHODS)


def _of_loss(lists: Parameters, case: Case) -> Iterator[tuple[str, Formula]]:
    if "numerator" in lists:
        return iter(())
    if "matrix" in lists:
        given = _matrices(lists)
        terms, loc = eigen.reduce(given.matrix, given.linear, given.constant, given.normal)
    else:
        terms, loc = case.question.setting.family.build(lists)._as_chi_squares()

    def formula(method: str, function: str, x: Point, digits: int) -> Mpf:
        if function == "expected_shortfall":
            asked = case.question._replace(function="ppf")
            (quantile,) = answer([at_level := case._replace(question=asked)])
            confirm(at_level, answered(quantile))
            v = Fraction(str(quantile))
            return losses.shortfall(terms, loc, Fraction(x), v, method, digits=digits)
        tails = {"stop_loss": Kind.UPPER, "integrated_cdf": Kind.LOWER}
        if function not in tails:
            raise refuse_function(function)
        return losses.loss(terms, tails[function], Fraction(x) - loc, method, digits=digits)

    return ((f"raised shapes, {name}", partial(formula, name)) for name in ("ruben", "inversion"))


def _of_solution(lists: Parameters, case: Case) -> Iterator[tuple[str, Formula]]:
    """Each formula is a tail at the case's x, as a function of the unknown."""
    family, unknown = case.question.setting.family, unknown_of(case.question.function)
    filled = family.completed(lists)

    def of_value(value: Point) -> dict[str, Formula]:
        changed = filled | {unknown: [value, *filled[unknown][1:]]}
        return dict(_WITNESSES[family.name](changed, case))

    def formula(method: str, tail: str, value: Point, digits: int) -> Mpf:
        return of_value(value)[method](tail, witness.read(case.x), digits)

    return ((name, partial(formula, name)) for name in of_value(Fraction(1)))


def _of_renewal(lists: Parameters, case: Case) -> Iterator[tuple[str, Formula]]:
    mixture, t = read_mixture(**lists), Fraction(witness.read(case.x))

    def formula(method: str, function: str, n: Point, digits: int) -> Mpf:
        count = int(n) if case.n else 0
        return gamma_methods.unrounded_renewal(mixture, function, t, count, method, digits=digits)

    is_short = t < _LONGEST_SERIES * mixture.scales[0]
    return ((name, partial(formula, name)) for name in _RENEWAL_METHODS[0 if is_short else -1 :])


def _of_gamma_renewal(lists: Parameters, case: Case) -> Iterator[tuple[str, Formula]]:
    intervals, t = case.question.setting.family.build(lists)._intervals, witness.read(case.x)

    def formula(method: str, function: str, n: Point, digits: int) -> Mpf:
        count = int(n) if case.n else 0
        return gamma_counts.value(intervals, function, Fraction(t), count, method, digits=digits)

    is_short = t < _LONGEST_SERIES * intervals.arrival(2).scales[0]
    names = ("kummer", "moschopoulos", "inversion")[0 if is_short else -1 :]
    return ((name, partial(formula, name)) for name in names)


def _of_matrices(lists: Parameters, case: Case) -> Iterator[tuple[str, Formula]]:
    given = _matrices(lists)
    yield (
        "eigendecomposition",
        lambda f, x, digits: eigen.value(given, f, Fraction(x), digits=digits),
    )


def _matrices(lists: Parameters) -> eigen.Matrices:
    order = math.isqrt(len(lists.get("matrix") or lists["numerator"]))

    def rows(name: str) -> Rows | None:
        if name not in lists:
            return None
        entries, width = tuple(Fraction(e) for e in lists[name]), len(lists[name]) // order
        return tuple(entries[k : k + width] for k in range(0, len(entries), width))

    linear, mean = (
        tuple(Fraction(e) for e in lists.get(n, [0] * order)) for n in ("linear", "mean")
    )
    identity = tuple(tuple(Fraction(i == j) for j in range(order)) for i in range(order))
    return eigen.Matrices(
        matrix=rows("matrix") or rows("numerator") or (),
        linear=linear,
        constant=Fraction(lists.get("constant", [0])[0]),
        denominator=None if "matrix" in lists else rows("denominator") or identity,
        normal=NormalTerms(mean, rows("covariance"), rows("design"), repair=False),
    )


_WITNESSES = {
    "gamma": _of_gamma_sum,
    "chi-square": _of_chi_squares,
    "renewal": _of_renewal,
    "gamma-renewal": _of_gamma_renewal,
    "quadratic-form": _of_matrices,
}
