"""Gamma sums, chi-squares, quadratic forms and renewal counts: right digits, or none."""

from precisecoga.balls import Ball, certify
from precisecoga.basics.names import CountFunction, Function, Method, SolveFunction
from precisecoga.errors import (
    CannotAnswer,
    LimitExceeded,
    NoSolution,
    NotApplicable,
    PrecisionWarning,
)
from precisecoga.gamma_renewal import GammaRenewal
from precisecoga.gamma_sum import GammaSum
from precisecoga.generalized import GeneralizedChiSquare
from precisecoga.quadratic_form import QuadraticForm
from precisecoga.quadratic_form_ratio import QuadraticFormRatio
from precisecoga.renewal import Renewal
from precisecoga.result import Result
from precisecoga.version import __version__

__all__ = [
    "Ball",
    "CannotAnswer",
    "CountFunction",
    "Function",
    "GammaRenewal",
    "GammaSum",
    "GeneralizedChiSquare",
    "LimitExceeded",
    "Method",
    "NoSolution",
    "NotApplicable",
    "PrecisionWarning",
    "QuadraticForm",
    "QuadraticFormRatio",
    "Renewal",
    "Result",
    "SolveFunction",
    "__version__",
    "certify",
]
