"""Confirming certified values by an mpmath method that shares no numerical code with them."""

from decimal import Decimal
from fractions import Fraction

from precisecoga.errors import CannotAnswer
from precisecoga.formulas import _route, _witness
from precisecoga.names import PAPER_FUNCTIONS, QUANTILES
from precisecoga.result import Result, answered
from precisecoga.tables.cases import Case, Options, answer, distribution_of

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
    if case.question.setting.family == "renewal":
        return _RENEWAL_METHODS
    is_inside = 0 < case.point() < (1 if case.question.function in QUANTILES else float("inf"))
    return _GAMMA_METHODS if is_inside else ("limit",)


def _agrees(case: Case, result: Result, method: str) -> bool:
    setting, function, _ = case.question
    point, digits = case.point(), result.digits
    if setting.family == "renewal" or function in PAPER_FUNCTIONS:
        question = case.question._replace(options=Options(digits, method))
        second = answered(answer([case._replace(question=question)])[0])
    else:
        terms = distribution_of(setting)._terms
        if method == "limit":
            second = _witness.limit(terms, function, point, digits)
        elif function in QUANTILES:
            is_bracketed = _witness.brackets(terms, function, Fraction(point), result, method)
            return is_bracketed and float(result) == float(str(result))
        else:
            # Straight to the formula: GammaSum would give a closed form to both sides.
            second = answered(
                _route.evaluate(terms, function, Fraction(point), digits, method, None)
            )
    is_same_text = str(second) == str(result) or Decimal(str(second)) == Decimal(str(result))
    return is_same_text and float(second) == float(result)
