"""Whether a case lies within a domain."""

import math
from collections.abc import Iterable, Iterator
from fractions import Fraction

from flint import fmpq_mat

from precisecoga.audit.domain import Domain
from precisecoga.basics.exact import Point, to_double
from precisecoga.basics.functions import Need, Step, Takes
from precisecoga.cases import FAMILIES, Case, Options, Parameters, rows_of, unknown_of
from precisecoga.certified.matrices.algebra import matrix_of, rank, symmetric
from precisecoga.certified.matrices.definiteness import is_semidefinite
from precisecoga.certified.matrices.square import Square
from precisecoga.result import CLOSED_FORM, Outcome, Result
from precisecoga.running import answer

# Hardly any library promises digits between this and 0, so they are asked for only on request.
NEARLY_SUBNORMAL = 1e-300
_FORMS = ("matrix", "numerator")
_SIZES = ("weights", "scales", "rates")


def is_within(case: Case, domain: Domain, ranges: Iterable[str]) -> bool:
    """By its inputs, and by these ranges only. A range that it has no input for does not apply."""
    setting = case.question.setting
    numbers = setting.family.completed(setting.numbers())
    for name in ranges:
        low, high = domain.range(name)
        if not all(low <= to_double(value) <= high for value in _bounded(name, case, numbers)):
            return False
    if domain.whole_df and any(df % 1 for df in _bounded("df", case, numbers)):
        return False
    if domain.full_rank and "design" in numbers and not has_full_rank(numbers["design"]):
        return False
    # The weights of a mixture are probabilities, and stand beside its scales or rates.
    sizes = next((numbers[name] for name in reversed(_SIZES) if name in numbers), [])
    if domain.distinct and len({*sizes}) < len(sizes):
        return False
    is_form = _form_in(numbers) is not None
    wanted = "positive" if domain.semidefinite and is_form else domain.signs
    return wanted == "any" or wanted == _signs(numbers)


def is_too_remote(case: Case, truth: Outcome, least: float | None) -> bool:
    """Whether it is about a probability below the least that matters."""
    if least is None or not isinstance(truth, Result):
        return False
    # At and past an end of the support a probability is not small, but exactly 0.
    is_exactly_zero = truth.method == CLOSED_FORM and not 0 < abs(float(truth)) < math.inf
    is_an_end = case.question.described.takes_level and not _level(case)
    return not (is_exactly_zero or is_an_end) and probability_of(case, truth) < least


def is_nearly_subnormal(truth: Result) -> bool:
    return 0 < abs(float(truth)) < NEARLY_SUBNORMAL


def probability_of(case: Case, truth: Result, tails: Iterable[str] = ("cdf", "sf")) -> float:
    """The probability that a case is about; for a density, the smallest of these tails."""
    function = case.question.described
    if function.takes_level:
        level = to_double(_level(case))
        return math.exp(level) if function.takes_log else level
    if function.takes is Takes.BOTH:
        return to_double(case.question.setting.numbers()["probability"][0])
    if function.needs is Need.DENSITY:
        questions = (case.question._replace(function=tail, options=Options(3)) for tail in tails)
        found = (answer([case._replace(question=question)])[0] for question in questions)
        return min(float(tail) if isinstance(tail, Result) else 0 for tail in found)
    if function.step is Step.OWN:
        return 1
    return math.exp(float(truth)) if function.is_log else float(truth)


def has_full_rank(design: list[Point]) -> bool:
    columns = _matrix(design).transpose()
    return bool(rank(columns) == columns.nrows())


def signs_of(matrix: fmpq_mat) -> str:
    """Of its eigenvalues, as `Domain.signs` has them."""
    if is_semidefinite(Square(matrix := symmetric(matrix))):
        return "positive"
    return "negative" if is_semidefinite(Square(-matrix)) else "mixed"


def _level(case: Case) -> Point:
    x, n = case.arguments()
    level: Point = n if case.n else x
    return level


def _bounded(name: str, case: Case, numbers: Parameters) -> list[Point]:
    """The values that a range bounds. A gamma sum has df and weights too, and the reverse."""
    setting, function = case.question.setting, case.question.described
    if name == "terms":
        return [Fraction(_terms(numbers))]
    if name == setting.family.axis:
        return [] if name == "x" and function.takes_level else [case.point()]
    if name == "weights" and setting.family.axis == "t":
        return []
    found = next((stated[name] for stated in _statements(case, numbers) if name in stated), [])
    found = found[1:] if name == unknown_of(function.name) else found
    return [max(value, -value) for value in found if value] if name in _SIZES else found


def _statements(case: Case, numbers: Parameters) -> Iterator[Parameters]:
    yield numbers
    setting = case.question.setting
    for family, restated in setting.family.restated(setting.numbers()):
        yield FAMILIES[family].completed(restated)


def _form_in(numbers: Parameters) -> list[Point] | None:
    return next((numbers[name] for name in _FORMS if name in numbers), None)


def _terms(numbers: Parameters) -> int:
    form = _form_in(numbers)
    return math.isqrt(len(form)) if form else max(map(len, numbers.values()))


def _signs(numbers: Parameters) -> str:
    if form := _form_in(numbers):
        return signs_of(_matrix(form))
    weights = numbers.get("weights", [1.0])
    return "positive" if min(weights) >= 0 else "negative" if max(weights) <= 0 else "mixed"


def _matrix(values: list[Point]) -> fmpq_mat:
    return matrix_of(tuple(map(tuple, rows_of(values, lambda entry: entry))))
