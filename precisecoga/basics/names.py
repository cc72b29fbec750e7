"""The names of functions and methods."""

from collections.abc import Collection

from precisecoga.basics.exact import quoted

# These take the log of the probability, as R's quantiles do with log.p.
LOG_QUANTILES = ("ilogcdf", "ilogsf")
LOWER_QUANTILES = ("ppf", "ilogcdf")
QUANTILES = ("ppf", "isf", *LOG_QUANTILES)
FUNCTIONS = ("pdf", "cdf", "sf", "logpdf", "logcdf", "logsf", *QUANTILES)
PAPER_FUNCTIONS = ("H", "barnabani_pdf_error", "barnabani_cdf_error")
RENEWAL_FUNCTIONS = ("pmf", "cdf", "sf", "mean", "logpmf", "logcdf", "logsf", *QUANTILES)

CERTIFIED_METHODS = ("auto", "series", "contour")
PAPER_METHODS = ("mathai", "kummer", "moschopoulos", "barnabani")
SERIES_METHODS = ("moschopoulos", "mathai", "kummer", "ruben")
METHODS = (*CERTIFIED_METHODS, *PAPER_METHODS, "partial-fractions", "dirichlet", "inversion")
CHI_SQUARE_METHODS = ("ruben", "two-term", "partial-fractions", "inversion")
GENERALIZED_METHODS = tuple(dict.fromkeys(METHODS + CHI_SQUARE_METHODS))
RENEWAL_METHODS = (*CERTIFIED_METHODS, "proposition", *PAPER_METHODS, "inversion")


def check_name(what: str, name: str, choices: Collection[str]) -> None:
    if not isinstance(name, str) or name not in choices:
        raise ValueError(f"unknown {what} {quoted(name)}; choose from {', '.join(choices)}")


def function_name(text: str) -> str:
    """A function's name, typed in any case."""
    return "H" if text.lower() == "h" else text.lower()
