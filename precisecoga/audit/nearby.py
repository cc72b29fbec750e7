"""Whether a value is right for an x a few ULPs away, as a backward-stable method's is."""

import math
from dataclasses import replace
from fractions import Fraction

from precisecoga.audit.measures import Claim, Tolerance, lies_between, measure
from precisecoga.basics.exact import to_double
from precisecoga.cases import Case, distribution_of
from precisecoga.result import Result
from precisecoga.rounding import exact_text
from precisecoga.running import answer, fault_of


def is_right_nearby(case: Case, claim: Claim, truth: Result, tolerance: Tolerance) -> bool:
    x, (setting, function, _) = case.point(), case.question
    if claim.finding or isinstance(x, float) or math.isinf(to_double(x)):
        return False
    reach = Fraction(tolerance.input_ulps or 0) * Fraction(math.ulp(to_double(x)))
    ends = [_within(x, step, setting.inputs) for step in (-reach, reach)]
    asked = case.asked_with(replace(case.question.options, digits=truth.digits))
    cases = [near for end in ends if not fault_of(near := asked._replace(x=exact_text(end)))]
    truths = [found for found in (answer(cases) if cases else []) if isinstance(found, Result)]
    if any(tolerance.admits(measure(claim, other, function)) for other in truths):
        return True
    # A continuous function takes every value between two of its own.
    return _is_continuous(case, *ends) and lies_between(claim, [truth, *truths])


def _within(x: Fraction, step: Fraction, inputs: str) -> Fraction:
    """x + step; or for doubles, the last one on the way there."""
    if inputs != "float64":
        return x + step
    double = to_double(x + step)
    if math.isinf(double) or abs(Fraction(double) - x) > abs(step):
        double = math.nextafter(double, to_double(x))
    return Fraction(double)


def _is_continuous(case: Case, low: Fraction, high: Fraction) -> bool:
    """Only a count's quantile jumps, and a density or a tail at an end of the support or at loc."""
    setting = case.question.setting
    if case.question.described.takes_level:
        return setting.family.axis == "x"
    distribution = distribution_of(setting)
    places = [
        getattr(distribution, "loc", 0),
        *(distribution.support() if hasattr(distribution, "pdf") else ()),
    ]
    return not any(low <= place <= high for place in places)
