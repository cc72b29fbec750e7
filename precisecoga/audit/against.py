"""A formula's exact value as the truth, for code that means to compute that formula."""

from collections.abc import Mapping
from dataclasses import dataclass

from precisecoga.basics.exact import to_double, to_whole
from precisecoga.basics.functions import Step
from precisecoga.basics.names import ALL_METHODS, CERTIFIED_METHODS, check_name
from precisecoga.cases import Case, Options, distribution_of
from precisecoga.result import CLOSED_FORM
from precisecoga.running import fault_of

# The default rows keep to these: the terms, x over the smallest scale, and a count.
_MOST_TERMS, _LONGEST_SERIES, _LARGEST_COUNT = 8, 150, 8
_OF_THE_DISTRIBUTION = ("", CLOSED_FORM, *CERTIFIED_METHODS)
NOTICE = (
    "The file has a method or terms column, but the truth was that of the distribution. "
    "To judge a formula or a partial sum against itself, give --against METHOD."
)


@dataclass(frozen=True)
class Against:
    """Without a method, the truth is the distribution's."""

    method: str | None = None
    series_terms: int | None = None

    def __post_init__(self) -> None:
        if self.method is not None:
            formulas = [name for name in ALL_METHODS if name not in CERTIFIED_METHODS]
            check_name("formula", self.method, formulas)
            Options(method=self.method, terms=self.series_terms)
        elif self.series_terms is not None:
            raise ValueError("series terms belong to a formula; name it with --against METHOD")

    def __str__(self) -> str:
        cut = "" if self.series_terms is None else f", terms 0 to {self.series_terms}"
        return f"{self.method}{cut}" if self.method else ""

    def applied(self, case: Case, cells: Mapping[str, str]) -> Case:
        if self.method is None:
            return case
        terms = self.series_terms
        if terms is None and cells.get("terms"):
            terms = to_whole(cells["terms"], "terms")
        return case.asked_with(Options(method=self.method, terms=terms))

    def is_overlooked(self, cells: Mapping[str, str]) -> bool:
        """Whether a row says that it holds a formula, though none was asked for."""
        names_one = cells.get("method", "") not in _OF_THE_DISTRIBUTION or bool(cells.get("terms"))
        return self.method is None and names_one

    def is_quick(self, case: Case) -> bool:
        """Whether a row that we chose suits the formula."""
        if self.method is None:
            return True
        if case.question.described.step is Step.INVERSE or fault_of(self.applied(case, {})):
            return False
        distribution = distribution_of(case.question.setting)
        scales = getattr(distribution, "scales", None) or [2 * w for w in distribution.weights]
        length = abs(to_double(case.point())) / to_double(min(map(abs, scales), default=1))
        is_short = len(scales) <= _MOST_TERMS and 0 < length <= _LONGEST_SERIES
        return is_short and float(case.n or 0) <= _LARGEST_COUNT
