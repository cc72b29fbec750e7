"""The ways in which precisecoga declines to answer. Invalid input is a plain ValueError."""

from typing import NoReturn


class CannotAnswer(ArithmeticError):
    """The question is valid, but the digits cannot be vouched for. The message says why."""


class LimitExceeded(CannotAnswer, ValueError):
    """An input lies past one of the stated limits."""


class NotApplicable(CannotAnswer, ValueError):
    """The chosen method does not cover these parameters or this function."""


class NoSolution(CannotAnswer, ValueError):
    """No value of the parameter, or every value, gives the probability. The message says which."""


class PrecisionWarning(UserWarning):
    """mpmath works with more digits than a returned value has, or a float was taken as exact."""


def refuse_function(name: str) -> NotApplicable:
    """Where a branch on a function ends."""
    return NotApplicable(f"this distribution, or this method, has no {name!r}")


def refuse_attribute(ratio: object, name: str) -> NoReturn:
    """A ratio of forms lacks what the other distributions have, so say what it does have."""
    has = ", ".join(known for known in dir(type(ratio)) if not known.startswith("_"))
    raise AttributeError(
        f"a ratio of forms has no {name!r}. It has tails and quantiles, but no density or "
        f"moments: {has}",
        name=name,
        obj=ratio,
    )


NO_MIXTURE_OF_GAMMAS = (
    "weights beside shapes would be a mixture of gamma holding times, which we do not have. "
    "Give weights alone for a mixture of exponentials, or shapes alone for a gamma sum"
)
