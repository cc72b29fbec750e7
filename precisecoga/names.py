"""The names of functions and methods."""

from collections.abc import Collection

from precisecoga.exact import quoted

QUANTILES = ("ppf", "isf")
FUNCTIONS = ("pdf", "cdf", "sf", "logpdf", "logcdf", "logsf", *QUANTILES)
PAPER_FUNCTIONS = ("H", "barnabani_pdf_error", "barnabani_cdf_error")
RENEWAL_FUNCTIONS = ("pmf", "cdf", "sf", "mean")

CERTIFIED_METHODS = ("auto", "series", "contour")
PAPER_METHODS = ("mathai", "kummer", "moschopoulos", "barnabani")
SERIES_METHODS = ("moschopoulos", "mathai", "kummer")
METHODS = (*CERTIFIED_METHODS, *PAPER_METHODS, "partial-fractions", "dirichlet", "inversion")
RENEWAL_METHODS = ("auto", "series", "proposition", *PAPER_METHODS)


def check_name(what: str, name: str, choices: Collection[str]) -> None:
    if not isinstance(name, str) or name not in choices:
        raise ValueError(f"unknown {what} {quoted(name)}; choose from {', '.join(choices)}")


def function_name(text: str) -> str:
    """A function's name, typed in any case."""
    return "H" if text.lower() == "h" else text.lower()
