"""What the readers, the workers and the audits need to know of a family."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping, Set
from types import MappingProxyType
from typing import Any, NamedTuple

from precisecoga.basics.exact import Number, Point, quoted
from precisecoga.basics.names import FUNCTIONS, PAPER_FUNCTIONS, QUANTILES
from precisecoga.cases import grids
from precisecoga.cases.columns import SCALARS
from precisecoga.cases.options import Options
from precisecoga.cases.values import Parameters
from precisecoga.continuous import Continuous
from precisecoga.errors import NotApplicable
from precisecoga.parameters import read_argument
from precisecoga.result import Outcome


class Arguments(NamedTuple):
    # Or t; or a quantile's probability.
    x: Point
    # A count, or its quantile's probability.
    n: Number = ""


class Statement(NamedTuple):
    """A distribution in the columns of one family."""

    family_name: str
    numbers: Parameters


class Family(ABC):
    name: str
    description: str
    # Columns and flags have the same names.
    parameters: tuple[str, ...]
    points: tuple[str, ...] = ("x",)
    functions: tuple[str, ...]
    methods: tuple[str, ...]
    # What flags ask for by default, and what a file without a function column means.
    default_functions: tuple[str, ...] = ("pdf", "cdf")
    implied_function = ""
    # Parameters whose cells may be empty.
    optional: tuple[str, ...] = ()
    # What a callable gets for a parameter that a row leaves out.
    defaults: Mapping[str, float] = MappingProxyType({})
    # Whether the points of a grid share their set-up.
    shares_set_up = True

    @property
    def columns(self) -> tuple[str, ...]:
        return ("function", *self.parameters, *self.points)

    @property
    def axis(self) -> str:
        return self.points[0]

    @abstractmethod
    def is_named_by(self, names: Set[str]) -> bool: ...

    @abstractmethod
    def build(self, numbers: Parameters) -> Any:
        """The distribution that users hold."""

    @abstractmethod
    def check(self, function: str, arguments: Arguments, terms: int | None) -> None:
        """Raises ValueError if these make no question."""

    @abstractmethod
    def answer(
        self,
        law: Any,
        given: Callable[[], Parameters],
        function: str,
        arguments: list[Arguments],
        options: Options,
    ) -> list[Outcome]:
        """`given()` has the parameters before any was merged."""

    @abstractmethod
    def grid(
        self, law: Any, function: str, points: Iterable[str] | None, counts: list[str] | None
    ) -> Iterator[tuple[str, ...]]:
        """The points of each row, where flags give some or none."""

    @abstractmethod
    def regime(self, law: Any, function: str, x: Point, value: float) -> str:
        """The first trait that makes a value hard to compute in doubles."""

    def default_functions_of(self, law: Any) -> tuple[str, ...]:
        return self.default_functions

    def restated(self, numbers: Parameters) -> Iterator[Statement]:
        """The same distribution in other columns."""
        return iter(())

    def completed(self, numbers: Parameters) -> Parameters:
        """With what a row may leave out, and one number repeated for each term that it serves."""
        filled: Parameters = {name: [value] for name, value in self.defaults.items()}
        filled |= numbers
        count = max(map(len, filled.values()))
        return {
            name: list(values) * count if len(values) == 1 and name not in SCALARS else list(values)
            for name, values in filled.items()
        }


class ContinuousFamily(Family):
    functions = FUNCTIONS + PAPER_FUNCTIONS

    def check(self, function: str, arguments: Arguments, terms: int | None) -> None:
        if terms is not None and function in PAPER_FUNCTIONS:
            raise ValueError(f"{quoted(function)} has no partial sums, so it takes no terms")
        read_argument(function, arguments.x)

    def answer(
        self,
        law: Continuous,
        given: Callable[[], Parameters],
        function: str,
        arguments: list[Arguments],
        options: Options,
    ) -> list[Outcome]:
        if function in PAPER_FUNCTIONS:
            raise NotApplicable("this function needs the columns shapes and scales (or rates)")
        points = [x for x, _ in arguments]
        return law._outcomes(function, points, options.digits, options.method, options.terms)

    def grid(
        self, law: Any, function: str, points: Iterable[str] | None, counts: list[str] | None
    ) -> Iterator[tuple[str, ...]]:
        if not points:
            points = grids.probabilities(function) if function in QUANTILES else self.bulk(law)
        return zip(points)

    def bulk(self, law: Any) -> list[str]:
        return grids.bulk(law)


def with_reciprocals(family_name: str, numbers: Parameters) -> Iterator[Statement]:
    """With scales, and with rates."""
    given, other = ("scales", "rates") if "scales" in numbers else ("rates", "scales")
    rest = {name: values for name, values in numbers.items() if name != given}
    yield Statement(family_name, numbers)
    yield Statement(family_name, rest | {other: [1 / value for value in numbers[given]]})
