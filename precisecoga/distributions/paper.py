"""Certified values of two more quantities in the paper: H, and the error of Barnabani's fit."""

from fractions import Fraction

from precisecoga.basics.exact import Point
from precisecoga.basics.names import CERTIFIED_METHODS
from precisecoga.certified.functions import scaled_density
from precisecoga.certified.gamma.barnabani import approximation_error
from precisecoga.certified.gamma.law import GammaLaw
from precisecoga.errors import NotApplicable, refuse_function
from precisecoga.exact_values.edges import ZERO
from precisecoga.parameters import Terms, merged
from precisecoga.result import Outcome, exact_result

APPROXIMATED = {"barnabani_pdf_error": "pdf", "barnabani_cdf_error": "cdf"}


def evaluate(
    pairs: list[tuple[Fraction, Fraction]], function: str, x: Point, digits: int, method: str
) -> Outcome:
    """`pairs` are (shape, scale) as given: H raises the first shape."""
    if isinstance(x, float) or x <= 0:
        return NotApplicable(f"{function} is defined for finite x > 0")
    if function == "H" and not pairs[0][1]:
        return NotApplicable("H raises the first shape, so the first scale must be positive")
    pairs = [pair for pair in pairs if pair[1]]
    if function == "H" and method not in CERTIFIED_METHODS:
        from precisecoga.formulas.methods.gamma import evaluate_h

        return evaluate_h(pairs, x, digits, method)
    if function == "H":
        # (1 - 1 / (1 + b s)) / s = b / (1 + b s), so H is b times the raised sum's density.
        scale = pairs[0][1]
        raised = Terms(*merged([(Fraction(1), scale), *pairs]))
        return scaled_density(GammaLaw(raised), scale, x, digits, method)
    if function not in APPROXIMATED:
        return refuse_function(function)
    terms, inner = Terms(*merged(pairs)), APPROXIMATED[function]
    if len(terms.scales) < 3:
        return exact_result(ZERO, digits)  # the weights are then a negative binomial themselves
    if method in CERTIFIED_METHODS:
        return approximation_error(GammaLaw(terms), inner, x, digits, method)
    from precisecoga.formulas.methods.gamma import evaluate_approximation_error

    return evaluate_approximation_error(terms, inner, x, digits, method)
