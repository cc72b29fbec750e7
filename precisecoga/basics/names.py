"""The names of functions and methods."""

from collections.abc import Collection
from typing import Literal, NamedTuple, TypeAlias, get_args

from precisecoga.basics.exact import quoted

Function: TypeAlias = Literal[
    "pdf", "cdf", "sf", "logpdf", "logcdf", "logsf", "ppf", "isf", "ilogcdf", "ilogsf"
]
CountFunction: TypeAlias = Literal[
    "pmf", "cdf", "sf", "mean", "logpmf", "logcdf", "logsf", "ppf", "isf", "ilogcdf", "ilogsf"
]
SolveFunction: TypeAlias = Literal[
    "ncp_for_cdf", "ncp_for_sf", "df_for_cdf", "df_for_sf", "shape_for_cdf", "shape_for_sf"
]
Method: TypeAlias = Literal[
    "auto", "series", "contour", "mathai", "kummer", "moschopoulos", "barnabani",
    "partial-fractions", "dirichlet", "inversion", "ruben", "two-term", "proposition",
]  # fmt: skip

FUNCTIONS: tuple[str, ...] = get_args(Function)
RENEWAL_FUNCTIONS: tuple[str, ...] = get_args(CountFunction)
PAPER_FUNCTIONS = ("H", "barnabani_pdf_error", "barnabani_cdf_error")
# These take the log of the probability, as R's quantiles do with log.p.
LOG_QUANTILES = ("ilogcdf", "ilogsf")
LOWER_QUANTILES = ("ppf", "ilogcdf")
QUANTILES = ("ppf", "isf", *LOG_QUANTILES)
# These solve for a parameter of the first term, and take a probability beside x.
SOLVES: tuple[str, ...] = get_args(SolveFunction)
CHI_SQUARE_SOLVES, GAMMA_SOLVES = SOLVES[:4], SOLVES[4:]
UPPER_OF = {"cdf": "sf", "logcdf": "logsf", "ppf": "isf", "ilogcdf": "ilogsf"}
UPPER_OF |= dict(zip(SOLVES[::2], SOLVES[1::2], strict=True))

ALL_METHODS: tuple[str, ...] = get_args(Method)
CERTIFIED_METHODS = ("auto", "series", "contour")
PAPER_METHODS = ("mathai", "kummer", "moschopoulos", "barnabani")
SERIES_METHODS = ("moschopoulos", "mathai", "kummer", "ruben")
METHODS = (*CERTIFIED_METHODS, *PAPER_METHODS, "partial-fractions", "dirichlet", "inversion")
CHI_SQUARE_METHODS = ("ruben", "two-term", "partial-fractions", "inversion")
GENERALIZED_METHODS = tuple(dict.fromkeys(METHODS + CHI_SQUARE_METHODS))
RENEWAL_METHODS = (*CERTIFIED_METHODS, "proposition", *PAPER_METHODS, "inversion")


class Name(NamedTuple):
    """A function's name, taken apart."""

    # The density, mass or tail that it gives, inverts or solves for; else the name.
    base: str
    # Whether its value is the logarithm of that.
    is_log: bool = False
    # Whether it is a quantile at the logarithm of a probability.
    takes_log: bool = False
    # The parameter that it solves for.
    unknown: str = ""

    @property
    def is_density(self) -> bool:
        return self.base in ("pdf", "pmf")

    @property
    def is_lower(self) -> bool:
        return self.base == "cdf"

    @property
    def is_upper(self) -> bool:
        return self.base == "sf"


_NAMES = {f"log{base}": Name(base, is_log=True) for base in ("pdf", "pmf", "cdf", "sf")}
_NAMES |= {"ppf": Name("cdf"), "isf": Name("sf")}
for _tail in ("cdf", "sf"):
    _NAMES[f"ilog{_tail}"] = Name(_tail, takes_log=True)
    _NAMES |= {f"{p}_for_{_tail}": Name(_tail, unknown=p) for p in ("ncp", "df", "shape")}
# The paper's errors are of a density and a cdf, but are neither.
APPROXIMATED = {"barnabani_pdf_error": "pdf", "barnabani_cdf_error": "cdf"}


def parsed(function: str) -> Name:
    return _NAMES.get(function) or Name(function)


def check_name(what: str, name: str, choices: Collection[str]) -> None:
    if not isinstance(name, str) or name not in choices:
        raise ValueError(f"unknown {what} {quoted(name)}; choose from {', '.join(choices)}")


def function_name(text: str) -> str:
    """A function's name, typed in any case."""
    return "H" if text.lower() == "h" else text.lower()
