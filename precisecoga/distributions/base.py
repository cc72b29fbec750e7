"""From a user's numbers or arrays to results, for every family."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, ClassVar

from precisecoga.basics.arrays import elementwise
from precisecoga.basics.exact import Number, Numbers
from precisecoga.basics.functions import Need, described
from precisecoga.basics.names import check_name
from precisecoga.basics.signatures import Mpfs
from precisecoga.distributions.driver import Request
from precisecoga.mpfs import Digits, chosen_digits, digits_for_mpfs
from precisecoga.parameters import Truncation, read_confidence
from precisecoga.result import Outcome, answered, with_note


class Distribution(ABC):
    _offers: ClassVar[tuple[Need, ...]]
    _methods: ClassVar[tuple[str, ...]]

    @abstractmethod
    def _outcomes(
        self,
        function: str,
        points: list[Any],
        digits: int,
        method: str = "auto",
        cut: Truncation | None = None,
    ) -> list[Outcome]:
        """A result or a refusal for each point, so that a table can keep the rest.

        A point is a number, or a tuple where the function has several arguments.
        """

    def _request(
        self, function: str, digits: int, method: str, cut: Truncation | None = None
    ) -> Request:
        found = described(function, self._offers)
        check_name("method", method, self._methods)
        return Request(found, digits, method, cut)

    def _each(self, compute: Callable[[list[Any]], list[Outcome]], *arguments: Numbers) -> Any:
        """The results, in the shape of the broadcast arguments."""
        return elementwise(lambda *lists: [*map(answered, compute(as_points(lists)))], *arguments)

    def _results(self, function: str, digits: Digits, method: str, *arguments: Numbers) -> Any:
        count = chosen_digits(digits)
        return self._each(lambda at: self._outcomes(function, at, count, method), *arguments)

    def _values(self, function: str, digits: Digits, method: str, *arguments: Numbers) -> Mpfs:
        return values_of(self._results(function, digits_for_mpfs(digits), method, *arguments))

    def _interval(self, confidence: Numbers, digits: Digits, *others: Numbers) -> tuple[Any, ...]:
        tails, count = elementwise(read_confidence, confidence), digits_for_mpfs(digits)
        return tuple(self._values(f, count, "auto", tails, *others) for f in ("ppf", "isf"))

    @property
    def _note(self) -> str:
        """What every result must say."""
        return ""

    def _noted(self, outcome: Outcome) -> Outcome:
        return with_note(outcome, self._note)


def as_points(lists: tuple[list[Number], ...]) -> list[Any]:
    return lists[0] if len(lists) == 1 else list(zip(*lists, strict=True))


def values_of(results: Any) -> Mpfs:
    values: Mpfs = elementwise(lambda flat: [result.value for result in flat], results)
    return values
