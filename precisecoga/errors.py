"""The ways in which precisecoga declines to answer. Invalid input is a plain ValueError."""


class CannotAnswer(ArithmeticError):
    """The question is valid, but the digits cannot be vouched for. The message says why."""


class LimitExceeded(CannotAnswer, ValueError):
    """An input lies past one of the stated limits."""


class NotApplicable(CannotAnswer, ValueError):
    """The chosen method does not cover these parameters or this function."""


class PrecisionWarning(UserWarning):
    """mpmath works with more digits than a returned value has."""
