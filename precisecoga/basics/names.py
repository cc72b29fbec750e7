"""The names of functions, for type checkers, and of methods. `functions` describes the former."""

from collections.abc import Collection
from typing import Literal, TypeAlias, get_args

from precisecoga.basics.exact import quoted

Function: TypeAlias = Literal[
    "pdf", "cdf", "sf", "logpdf", "logcdf", "logsf", "ppf", "isf", "ilogcdf", "ilogsf",
    "stop_loss", "integrated_cdf", "expected_shortfall",
    "H", "barnabani_pdf_error", "barnabani_cdf_error",
]  # fmt: skip
CountFunction: TypeAlias = Literal[
    "pmf", "cdf", "sf", "mean", "logpmf", "logcdf", "logsf", "ppf", "isf", "ilogcdf", "ilogsf",
    "barnabani_pmf_error",
]  # fmt: skip
SolveFunction: TypeAlias = Literal[
    "ncp_for_cdf", "ncp_for_sf", "df_for_cdf", "df_for_sf", "shape_for_cdf", "shape_for_sf"
]
Method: TypeAlias = Literal[
    "auto", "series", "contour", "mathai", "kummer", "moschopoulos", "barnabani",
    "partial-fractions", "dirichlet", "inversion", "ruben", "two-term", "proposition",
    "corollary",
]  # fmt: skip

ALL_METHODS: tuple[str, ...] = get_args(Method)
CERTIFIED_METHODS = ("auto", "series", "contour")
PAPER_METHODS = ("mathai", "kummer", "moschopoulos", "barnabani")
SERIES_METHODS = ("moschopoulos", "mathai", "kummer", "ruben")
METHODS = (*CERTIFIED_METHODS, *PAPER_METHODS, "partial-fractions", "dirichlet", "inversion")
CHI_SQUARE_METHODS = ("ruben", "two-term", "partial-fractions", "inversion")
GENERALIZED_METHODS = tuple(dict.fromkeys(METHODS + CHI_SQUARE_METHODS))
RENEWAL_METHODS = (*CERTIFIED_METHODS, "proposition", "corollary", *PAPER_METHODS, "inversion")


def check_name(what: str, name: str, choices: Collection[str]) -> None:
    if not isinstance(name, str) or name not in choices:
        raise ValueError(f"unknown {what} {quoted(name)}; choose from {', '.join(choices)}")
