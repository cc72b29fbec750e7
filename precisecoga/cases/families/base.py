"""What the readers, the workers and the audits need to know of a family."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Set
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

from precisecoga.basics.exact import Number, Point
from precisecoga.basics.functions import Described, Need, Step, names_of
from precisecoga.basics.names import CERTIFIED_METHODS
from precisecoga.cases import spacing
from precisecoga.cases.columns import SCALARS, Parameter, Shape
from precisecoga.cases.options import Options
from precisecoga.cases.values import Parameters, shaped
from precisecoga.parameters import Truncation, check_cut, read_argument
from precisecoga.result import Outcome
from precisecoga.system.threads import cached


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
    offers: tuple[Need, ...]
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
    def functions(self) -> tuple[str, ...]:
        return names_of(*self.offers)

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

    def check(self, function: Described, arguments: Arguments, cut: Truncation | None) -> None:
        """Raises ValueError if these make no question."""
        check_cut(function, cut)
        read_argument(function, arguments.x)

    def answer(
        self,
        distribution: Any,
        given: Callable[[], Parameters],
        function: Described,
        arguments: list[Arguments],
        options: Options,
    ) -> list[Outcome]:
        """`given()` has the columns of the rows, with the probability of a solution."""
        points: list[Any] = [(n, x) if self.points[1:] else x for x, n in arguments]
        if function.step is Step.SOLUTION:
            (level,) = given()["probability"]
            points = [(x, level) for x in points]
        found: list[Outcome] = distribution._outcomes(
            function.name, points, options.digits, options.method, options.cut
        )
        return found

    @abstractmethod
    def grid(
        self,
        distribution: Any,
        function: Described,
        points: Iterable[str] | None,
        counts: list[str] | None,
    ) -> Iterator[tuple[str, ...]]:
        """The points of each row, where flags give some or none."""

    def regime(self, distribution: Any, function: Described, x: Point, value: float) -> str:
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
    offers: tuple[Need, ...] = (Need.TAILS, Need.DENSITY, Need.LOSSES, Need.PAPER)

    def grid(
        self,
        distribution: Any,
        function: Described,
        points: Iterable[str] | None,
        counts: list[str] | None,
    ) -> Iterator[tuple[str, ...]]:
        if not points and function.step is Step.SOLUTION:
            raise ValueError(f"{function.name} needs --x or a grid")
        if not points:
            is_level = function.takes_level
            points = spacing.probabilities(function) if is_level else self.bulk(distribution)
        return zip(points)

    def bulk(self, distribution: Any) -> list[str]:
        return spacing.bulk(distribution)


SHAPES = Parameter(
    "shapes",
    Shape.PER_TERM,
    "Gamma shapes.",
    singular="shape",
    bounds=(0.005, 5e3),
    usual=(0.25, 50),
)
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
