"""Certified values of two more quantities in the paper: H, and the error of Barnabani's fit."""

from fractions import Fraction

from precisecoga.basics.exact import Point
from precisecoga.basics.names import CERTIFIED_METHODS
from precisecoga.certified.functions import scaled_density
from precisecoga.certified.gamma.barnabani import approximation_error
from precisecoga.certified.gamma.law import GammaLaw
from precisecoga.errors import NotApplicable
from precisecoga.exact_values.edges import ZERO
from precisecoga.parameters import FirstTerm, Terms, merged
from precisecoga.result import Outcome, exact_result

APPROXIMATED = {"barnabani_pdf_error": "pdf", "barnabani_cdf_error": "cdf"}


def h(terms: Terms, first: FirstTerm, x: Point, digits: int, method: str) -> Outcome:
    """The cdf, less that with the first shape raised by 1."""
    if isinstance(x, float) or x <= 0:
        return NotApplicable("H is defined for finite x > 0")
    if not first.scale:
        return NotApplicable("H raises the first shape, so the first scale must be positive")
    pairs = list(zip(terms.shapes, terms.scales, strict=True))
    if method in CERTIFIED_METHODS:
        # (1 - 1 / (1 + b s)) / s = b / (1 + b s), so H is b times the raised sum's density.
        raised = Terms(*merged([(Fraction(1), first.scale), *pairs]))
        return scaled_density(GammaLaw(raised), first.scale, x, digits, method)
    from precisecoga.formulas.methods.gamma import evaluate_h

    # The formulas raise the first term of a list, and Kummer's form needs a second one.
    own = next((a for a, b in pairs if b == first.scale), ZERO)
    others = [(a, b) for a, b in pairs if b != first.scale] or [(ZERO, first.scale)]
    return evaluate_h([(own, first.scale), *others], x, digits, method)


def fit_error(terms: Terms, function: str, x: Point, digits: int, method: str) -> Outcome:
    """Barnabani's approximation less the truth."""
    if isinstance(x, float) or x <= 0:
        return NotApplicable(f"{function} is defined for finite x > 0")
    if len(terms.scales) < 3:
        return exact_result(ZERO, digits)  # the weights are then a negative binomial themselves
    if method in CERTIFIED_METHODS:
        return approximation_error(GammaLaw(terms), APPROXIMATED[function], x, digits, method)
    from precisecoga.formulas.methods.gamma import evaluate_approximation_error

    return evaluate_approximation_error(terms, APPROXIMATED[function], x, digits, method)
