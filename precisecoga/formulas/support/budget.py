"""The work that one answer may take, all its passes and retries together.

Work is counted in products of two mpfs and never timed, so a refusal is the same on every machine.
"""

from precisecoga.basics import limits
from precisecoga.errors import CannotAnswer
from precisecoga.formulas.support.context import mp

_PRODUCTS_A_SECOND = 1.25e6
# The rest is kept for the run that confirms the digits, so that it is seldom refused.
_FIRST_SHARE = 0.4


def slowdown() -> float:
    """The cost of a product at the working precision, against one at few digits."""
    return float(1 + (mp.prec / 1500) ** 1.6)


def past_budget(what: str) -> CannotAnswer:
    return CannotAnswer(f"{what} is past this method's budget; use the certified method 'auto'")


class _Budget:
    def __init__(self) -> None:
        self.renew()

    def renew(self) -> None:
        self._kept = (1 - _FIRST_SHARE) * limits.MAX_SECONDS * _PRODUCTS_A_SECOND
        self._left = _FIRST_SHARE * limits.MAX_SECONDS * _PRODUCTS_A_SECOND

    def open_reserve(self) -> None:
        self._left, self._kept = self._left + self._kept, 0.0

    def require(self, products: float, what: str) -> None:
        """Refuse before a long sum begins, if it would not end."""
        if products > self._left / slowdown():
            raise past_budget(what)

    def spend(self, products: float) -> None:
        self.require(products, "the work for this answer, retries included,")
        self._left -= products * slowdown()


budget = _Budget()
