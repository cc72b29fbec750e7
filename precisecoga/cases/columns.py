"""What a parameter is. Columns, flags, callables and hunts all follow from these records."""

from dataclasses import dataclass
from enum import Enum, auto

from precisecoga.basics.functions import TABLE


class Shape(Enum):
    NUMBER = auto()
    # True or false.
    SWITCH = auto()
    # One number for each term of a sum, or one for all.
    PER_TERM = auto()
    # One number for each coordinate of a normal vector, or for each term of a second sum.
    VECTOR = auto()
    # Square, with a row for each coordinate.
    MATRIX = auto()
    # A row for each coordinate, and any number of columns.
    COLUMNS = auto()


@dataclass(frozen=True)
class Parameter:
    name: str
    shape: Shape
    help: str
    # What a row without it means; for a matrix, 1 is the identity.
    default: int | None = None
    # Whether its cell may be empty.
    is_optional: bool = False
    # Whether it changes the question in any family, so that one without it must not ignore it.
    is_modifier: bool = False
    # A parameter that says the same in other units. A row gives one of the two.
    instead_of: str = ""
    # Its name in code that takes a single term.
    singular: str = ""
    # If there are any, only rows of these functions have it. On others its column is a label.
    only_for: tuple[str, ...] = ()
    # What a hunt draws from by default, and the part of that from which it draws half the time.
    bounds: tuple[float, float] | None = None
    usual: tuple[float, float] = (0.1, 100)


# Of every family, by name. Families that share a name give it the same shape.
PARAMETERS: dict[str, Parameter] = {}
# Their names by shape, which `declare` keeps up to date.
SCALARS: list[str] = []
LIST_COLUMNS: list[str] = []
VECTORS: list[str] = []
MATRICES: list[str] = []
MODIFIERS: list[str] = []

_BY_SHAPE = {
    Shape.NUMBER: SCALARS,
    Shape.SWITCH: SCALARS,
    Shape.PER_TERM: LIST_COLUMNS,
    Shape.VECTOR: VECTORS,
    Shape.MATRIX: MATRICES,
    Shape.COLUMNS: MATRICES,
}


def declare(parameter: Parameter) -> None:
    if parameter.name in PARAMETERS:
        assert PARAMETERS[parameter.name].shape is parameter.shape
        return
    PARAMETERS[parameter.name] = parameter
    _BY_SHAPE[parameter.shape].append(parameter.name)
    if parameter.is_modifier:
        MODIFIERS.append(parameter.name)


def flag_of(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def shape_of(name: str) -> Shape | None:
    """None for a column that is no parameter."""
    return PARAMETERS[name].shape if name in PARAMETERS else None


def unknown_of(function: str) -> str:
    """The parameter that a function solves for, or ""."""
    unknown = TABLE[function].unknown if function in TABLE else ""
    return unknown and next(p.name for p in PARAMETERS.values() if unknown in (p.name, p.singular))


def is_conditional(name: str) -> bool:
    """Whether it is a parameter of some functions only."""
    return name in PARAMETERS and bool(PARAMETERS[name].only_for)
