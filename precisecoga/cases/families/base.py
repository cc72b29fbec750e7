"""What the readers, the workers and the audits need to know of a family."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Set
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

from precisecoga.basics.exact import Number, Point, quoted
from precisecoga.basics.names import CERTIFIED_METHODS, FUNCTIONS, PAPER_FUNCTIONS, QUANTILES
from precisecoga.basics.threads import cached
from precisecoga.cases import spacing
from precisecoga.cases.columns import SCALARS, Parameter, Shape
from precisecoga.cases.options import Options
from precisecoga.cases.values import Parameters, shaped
from precisecoga.errors import NotApplicable
from precisecoga.parameters import Truncation, read_argument
from precisecoga.protocols import HasTails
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
    declared: tuple[Parameter, ...]
    points: tuple[str, ...] = ("x",)
    functions: tuple[str, ...]
    methods: tuple[str, ...] = CERTIFIED_METHODS
    # What flags ask for by default, and what a file without a function column means.
    default_functions: tuple[str, ...] = ("pdf", "cdf")
    implied_function = ""
    # Whether the points of a grid share their set-up.
    shares_set_up = True

    @cached
    def parameters(self) -> tuple[str, ...]:
        """Their names, which columns and flags have too."""
        return tuple(parameter.name for parameter in self.declared)

    @property
    def columns(self) -> tuple[str, ...]:
        return ("function", *self.parameters, *self.points)

    @property
    def axis(self) -> str:
        return self.points[0]

    def is_named_by(self, names: Set[str]) -> bool:
        """Whether these columns are enough to ask this family a question."""
        needed = (p for p in self.declared if p.default is None and not p.is_optional)
        given = {*names, *(p.instead_of for p in self.declared if p.name in names)}
        return self.axis in names and all((p.instead_of or p.name) in given for p in needed)

    @abstractmethod
    def build(self, numbers: Parameters) -> Any:
        """The distribution that users hold."""

    @abstractmethod
    def check(self, function: str, arguments: Arguments, cut: Truncation | None) -> None:
        """Raises ValueError if these make no question."""

    @abstractmethod
    def answer(
        self,
        distribution: Any,
        given: Callable[[], Parameters],
        function: str,
        arguments: list[Arguments],
        options: Options,
    ) -> list[Outcome]:
        """`given()` has the parameters before any was merged."""

    @abstractmethod
    def grid(
        self,
        distribution: Any,
        function: str,
        points: Iterable[str] | None,
        counts: list[str] | None,
    ) -> Iterator[tuple[str, ...]]:
        """The points of each row, where flags give some or none."""

    def regime(self, distribution: Any, function: str, x: Point, value: float) -> str:
        """The first trait that makes a value hard to compute in doubles."""
        return self.name

    def default_functions_of(self, distribution: Any) -> tuple[str, ...]:
        return self.default_functions

    def restated(self, numbers: Parameters) -> Iterator[Statement]:
        """The same distribution in other columns."""
        return iter(())

    def with_flags(self, names: Set[str]) -> dict[str, list[str]]:
        """What the command line takes for granted where it has only these flags."""
        return {}

    def taken_as_one(self, names: Set[str]) -> str:
        """A parameter that audited code with only these takes to be 1, if there is one."""
        return ""

    def keywords(self, numbers: Parameters) -> dict[str, Any]:
        """Each parameter in its shape: a number, a list, or a list of rows."""
        return {name: shaped(name, values, lambda x: x) for name, values in numbers.items()}

    def completed(self, numbers: Parameters) -> Parameters:
        """With the defaults, and with one number repeated for each term that it serves."""
        filled = {p.name: [Fraction(p.default)] for p in self.declared if p.default is not None}
        count = max(map(len, numbers.values()), default=1)
        return {
            name: list(values) * (count if len(values) == 1 and name not in SCALARS else 1)
            for name, values in (filled | numbers).items()
        }


class ContinuousFamily(Family):
    functions = FUNCTIONS + PAPER_FUNCTIONS

    def check(self, function: str, arguments: Arguments, cut: Truncation | None) -> None:
        if cut and function in PAPER_FUNCTIONS:
            raise ValueError(
                f"{quoted(function)} has no partial sums, so it takes no terms or tolerance"
            )
        read_argument(function, arguments.x)

    def answer(
        self,
        distribution: HasTails,
        given: Callable[[], Parameters],
        function: str,
        arguments: list[Arguments],
        options: Options,
    ) -> list[Outcome]:
        if function in PAPER_FUNCTIONS:
            raise NotApplicable("this function needs the columns shapes and scales (or rates)")
        points = [x for x, _ in arguments]
        return distribution._outcomes(function, points, options.digits, options.method, options.cut)

    def grid(
        self,
        distribution: Any,
        function: str,
        points: Iterable[str] | None,
        counts: list[str] | None,
    ) -> Iterator[tuple[str, ...]]:
        if not points:
            points = (
                spacing.probabilities(function)
                if function in QUANTILES
                else self.bulk(distribution)
            )
        return zip(points)

    def bulk(self, distribution: Any) -> list[str]:
        return spacing.bulk(distribution)


SCALES = Parameter("scales", Shape.PER_TERM, "Scales.", singular="scale", bounds=(1e-6, 1e6))
RATES = replace(
    SCALES, name="rates", help="Rates, in place of scales.", singular="rate", instead_of="scales"
)
SIZES = (SCALES.name, RATES.name)


def with_reciprocals(family_name: str, numbers: Parameters) -> Iterator[Statement]:
    """With scales, and with rates."""
    given, other = SIZES if "scales" in numbers else SIZES[::-1]
    rest = {name: values for name, values in numbers.items() if name != given}
    yield Statement(family_name, numbers)
    yield Statement(family_name, rest | {other: [value and 1 / value for value in numbers[given]]})
