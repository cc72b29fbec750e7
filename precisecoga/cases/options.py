"""How a case is to be read and answered."""

from dataclasses import dataclass, field
from fractions import Fraction

from precisecoga.basics.exact import to_digits
from precisecoga.basics.limits import DEFAULT_DIGITS
from precisecoga.basics.names import ALL_METHODS, check_name
from precisecoga.parameters import Truncation, read_truncation

INPUT_MODES = ("decimal", "float64")


@dataclass(frozen=True)
class Options:
    """`inputs` is None to follow a row's own `inputs` cell, or else read decimals."""

    digits: int = DEFAULT_DIGITS
    method: str = "auto"
    inputs: str | None = None
    terms: int | None = None
    tolerance: Fraction | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        to_digits(self.digits)
        check_name("method", self.method, ALL_METHODS)
        check_name("way to read inputs", self.inputs or "decimal", INPUT_MODES)
        read_truncation(self.terms, self.tolerance, self.method)

    @property
    def cut(self) -> Truncation | None:
        is_whole = self.terms is None and self.tolerance is None
        return None if is_whole else Truncation(self.terms, self.tolerance)
