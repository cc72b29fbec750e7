"""Confirming certified values by an mpmath method that shares no numerical code with them."""

from fractions import Fraction

from precisecoga.cases import Case
from precisecoga.errors import CannotAnswer
from precisecoga.exact import Point
from precisecoga.formulas import _route, _witness
from precisecoga.mpfs import Mpf
from precisecoga.names import PAPER_FUNCTIONS, QUANTILES
from precisecoga.parameters import read_mixture, read_pairs, read_terms
from precisecoga.result import Result, answered
from precisecoga.running import answer
from precisecoga.suites import witness

# The paper's formulas in order of cost, and last the inversion, which needs no series.
_GAMMA_METHODS = ("kummer", "partial-fractions", "moschopoulos", "mathai", "inversion")
_RENEWAL_METHODS = ("proposition", "moschopoulos")


class Unconfirmed(Exception):
    """A second method disagrees with a certified value, or none can reach it."""


def confirmed_answers(cases: list[Case]) -> list[tuple[Result, str]]:
    """Certified results for cases of one question, each with the method that confirmed it."""
    results = [answered(outcome) for outcome in answer(cases)]
    return [(result, confirm(case, result)) for case, result in zip(cases, results, strict=True)]


def confirm(case: Case, result: Result) -> str:
    """The name of the first method that reaches the case, which must then agree."""
    setting, function, _ = case.question
    described = f"{function} at {case.x} for {dict(setting.lists)}"
    for method in _methods(case):
        try:
            if _agrees(case, result, method):
                return method
        except CannotAnswer:
            continue
        raise Unconfirmed(f"the method {method!r} disagrees with {result}, the {described}")
    raise Unconfirmed(f"no second method reaches the {described}")


def _methods(case: Case) -> tuple[str, ...]:
    if case.question.setting.family_name == "renewal":
        return _RENEWAL_METHODS
    is_inside = 0 < case.point() < (1 if case.question.function in QUANTILES else float("inf"))
    return _GAMMA_METHODS if is_inside else ("limit",)


def _agrees(case: Case, result: Result, method: str) -> bool:
    setting, function, _ = case.question
    lists = {name: [*map(witness.read, text.split())] for name, text in setting.lists}

    def formula(function: str, x: Point, digits: int) -> Mpf:
        if method == "limit":
            return _witness.limit(read_terms(**lists), function, x, digits=digits)
        at = Fraction(x)
        if setting.family_name == "renewal":
            mixture, n = read_mixture(**lists), int(case.n)
            return _route.unrounded_renewal(mixture, function, at, n, method, digits=digits)
        if function == "H":
            return _route.unrounded_h(read_pairs(**lists), at, method, digits=digits)
        if function in PAPER_FUNCTIONS:
            terms, inner = read_terms(**lists), function.split("_")[1]
            return _route.unrounded_fit_error(terms, inner, at, method, digits=digits)
        return _route.unrounded(read_terms(**lists), function, at, method, digits=digits)

    point = witness.read(case.x)
    if function in QUANTILES and method != "limit":
        is_bracketed = witness.brackets(formula, function, Fraction(point), result)
        return is_bracketed and float(result) == float(str(result))
    return witness.agrees(formula, function, point, result)
