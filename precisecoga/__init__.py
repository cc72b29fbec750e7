"""Sums of independent gamma variables: every digit is right, or we say that we cannot answer."""

from precisecoga.errors import CannotAnswer, LimitExceeded, NotApplicable, PrecisionWarning
from precisecoga.gamma_sum import GammaSum
from precisecoga.renewal import Renewal
from precisecoga.result import Result
from precisecoga.version import __version__

__all__ = [
    "CannotAnswer",
    "GammaSum",
    "LimitExceeded",
    "NotApplicable",
    "PrecisionWarning",
    "Renewal",
    "Result",
    "__version__",
]
