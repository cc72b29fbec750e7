"""From a user's numbers or arrays to results, for every family."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, ClassVar

from precisecoga.basics.arrays import elementwise
from precisecoga.basics.exact import Number, Numbers
from precisecoga.basics.functions import Described, Need, described
from precisecoga.basics.names import check_name
from precisecoga.basics.signatures import Mpfs
from precisecoga.distributions.driver import Request
from precisecoga.errors import NotApplicable, refuse_function
from precisecoga.mpfs import Digits, chosen_digits, digits_for_mpfs
from precisecoga.parameters import Truncation, check_cut, read_confidence
from precisecoga.result import Outcome, answered, with_note


class Distribution(ABC):
    _offers: ClassVar[tuple[Need, ...]]
    _methods: ClassVar[tuple[str, ...]]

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
        found = described(function, self._offers)
        check_name("method", method, self._methods)
        check_cut(found, cut)
        checked = [self._checked(found, point) for point in points]
        answer = self._own if found.is_own else self._at
        return list(map(self._noted, answer(Request(found, digits, method, cut), checked)))

    @abstractmethod
    def _checked(self, function: Described, point: Any) -> Any:
        """The exact point, or ValueError."""

    @abstractmethod
    def _at(self, request: Request, points: list[Any]) -> list[Outcome]:
        """A density or a tail, or its logarithm or its inverse, at checked points."""

    def _own(self, request: Request, points: list[Any]) -> list[Outcome]:
        """Any other function. A subclass answers those that it has, and passes on the rest."""
        refusal = refuse_function(request.function.name)
        if request.function.needs is Need.PAPER:
            refusal = NotApplicable(f"{refusal}; it needs a gamma sum's shapes and scales")
        return [refusal] * len(points)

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
