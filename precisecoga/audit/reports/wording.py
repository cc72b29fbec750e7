"""A report's sentences and tables, which the terminal and the page both show."""

from collections.abc import Mapping
from typing import Any

from precisecoga.audit.measures import FINDINGS

Data = dict[str, Any]

MEASURES = {"relative_error": "relative error", "ulps": "ULPs", "correct_digits": "correct digits"}
RANKS = ("median", "p99", "worst")
COUNTS = {"rows": "rows", "failed": "failed", "findings": "0/NaN"}
FINDINGS_HELP = (
    "0/NaN counts the findings: wrong zeros, NaNs, exceptions and their like. "
    "They stay out of the error statistics."
)
CONDITION_HELP = (
    "The condition number is |x f'(x) / f(x)|. Rounding x alone costs about that many ULPs, "
    "so a far larger error is the algorithm's."
)
COMPARISON_HELP = (
    "Right digits are the median over a library's rows, where a wrong zero, a NaN or their like "
    "has none. A failure is flagged if the library warned or raised, and else silent."
)
LIBRARY_TITLES = ["library", "rows", "skipped", "silent", "flagged", "digits", "a call"]
_MOST_REASONS = 6


def limits(tolerance: Mapping[str, float | None]) -> str:
    return ", ".join(f"{name} {limit:g}" for name, limit in tolerance.items() if limit is not None)


def headline(data: Data) -> str:
    against, is_failed = limits(data["tolerance"]), data["failed"] or data["unanswered"]
    if not (against or is_failed or _has_baseline(data)):
        return f"NO FINDINGS in {data['rows']:,} rows; accuracy not judged (no tolerance given)"
    counts = f"{data['failed']:,} of {data['rows']:,} rows failed"
    return f"{'FAILED' if is_failed else 'PASSED'}: {counts} ({against or 'no tolerance given'})"


def remarks(data: Data) -> list[str]:
    counts = [f"{FINDINGS[name]}: {count:,}" for name, count in data["findings"].items() if count]
    reading = "doubles" if data["inputs"] == "float64" else "exact decimals"
    lines = [
        f"Audit of {data['source']}, with inputs read as {reading}.",
        "" if limits(data["tolerance"]) or _has_baseline(data) else _unjudged(data),
        f"Findings: {'; '.join(counts)}." if counts else "",
        f"The code itself flagged {data['flagged']:,} of the failures." if data["flagged"] else "",
        f"Rows with no true value: {data['unanswered']:,}." if data["unanswered"] else "",
        skips(data["skipped_because"]),
        f"A call takes a median of {duration(data['seconds'])}." if data["seconds"] else "",
    ]
    return [line for line in lines if line] + list(data["notes"])


def _has_baseline(data: Data) -> bool:
    return any("than in the baseline" in note for note in data["notes"])


def _unjudged(data: Data) -> str:
    errors = data["overall"]["relative_error"]
    median, worst = (figure("relative_error", errors[rank]) for rank in ("median", "worst"))
    sizes = f" The relative error has a median of {median}, and reaches {worst}."
    return (
        "Only wrong zeros, NaNs and their like were checked for."
        f"{sizes * (errors['worst'] is not None)} Give --rtol to fail inaccurate rows."
    )


def skips(reasons: Mapping[str, int]) -> str:
    parts = [f"{count:,} because {reason}" for reason, count in reasons.items()]
    if others := sum(list(reasons.values())[_MOST_REASONS:]):
        parts[_MOST_REASONS:] = [f"{others:,} for other reasons"]
    return f"Rows skipped: {'; '.join(parts)}." if parts else ""


def sections(data: Data) -> dict[str, dict[str, Data]]:
    return {"function": data["by_function"] | {"all": data["overall"]}, "regime": data["by_regime"]}


def counts(summary: Data) -> list[str]:
    return [f"{summary[name]:,}" for name in COUNTS]


def comparison_headline(reports: list[Data]) -> str:
    failing = sum(bool(data["failed"] or data["unanswered"]) for data in reports)
    against = limits(reports[0]["tolerance"])
    if not (against or failing or _has_baseline(reports[0])):
        return f"NO FINDINGS in {len(reports)} libraries; accuracy not judged (no tolerance given)"
    counts = f"{failing} of {len(reports)} libraries have failed rows"
    return f"{'FAILED' if failing else 'PASSED'}: {counts} ({against or 'no tolerance given'})"


def short_names(reports: list[Data]) -> list[str]:
    """Without their modules, or else without their functions, where that tells them apart."""
    names = [data["name"] for data in reports]
    functions = [name.rpartition(":")[2] for name in names]
    modules = [name.rpartition(":")[0].replace("\\", "/").rpartition("/")[2] for name in names]
    modules = [module.removesuffix(".py") for module in modules]
    pairs = [f"{module}:{function}" for module, function in zip(modules, functions, strict=True)]
    return next((own for own in (functions, modules, pairs) if len({*own}) == len(names)), names)


def library_cells(name: str, data: Data) -> list[str]:
    numbers = (data["rows"], data["skipped"], data["failed"] - data["flagged"], data["flagged"])
    digits = figure("correct_digits", data["overall"]["right_digits"])
    return [name, *(f"{number:,}" for number in numbers), digits, duration(data["seconds"])]


def compared(reports: list[Data], section: str) -> dict[str, list[Data | None]]:
    """For each regime or function, every library's summary of it."""
    labels = dict.fromkeys(label for data in reports for label in data[f"by_{section}"])
    return {label: [data[f"by_{section}"].get(label) for data in reports] for label in labels}


def compared_cells(summary: Data | None) -> list[str]:
    if summary is None:
        return ["-", "-"]
    return [
        figure("correct_digits", summary["right_digits"]),
        f"{summary['failed']}/{summary['rows']}",
    ]


def duration(seconds: float | None) -> str:
    if seconds is None:
        return "-"
    unit, size = next(
        (own for own in (("s", 1.0), ("ms", 1e-3)) if seconds >= own[1]), ("us", 1e-6)
    )
    return f"{seconds / size:.{int(seconds < 10 * size)}f} {unit}"


def figure(measure: str, value: float | None) -> str:
    if value is None:
        return "-"
    if measure == "correct_digits":
        return f"{value:.1f}"
    is_plain = measure != "relative_error" and 0.01 <= value < 999
    return f"{value:.3g}" if is_plain or not value else f"{value:.1e}"


def worst_row(row: Data) -> tuple[str, str]:
    """A heading, and a line with the numbers."""
    x, value, truth = (shortened(row[name]) or "-" for name in ("x", "value", "truth"))
    return (
        f"row {row['row']} ({row['regime']}), {row['function']} at {x}: {verdict(row)}",
        f"got {value}, true {truth}, condition number {figure('condition', row['condition'])}",
    )


def verdict(row: Data) -> str:
    is_flagged = row["flag"] and row["finding"] != "exception"
    return _error(row) + (f", flagged ({row['flag']})" if is_flagged else "")


def _error(row: Data) -> str:
    if not row["truth"]:
        return f"no true value: {row['detail']}"
    if row["finding"]:
        return FINDINGS[row["finding"]] + (f" ({row['detail']})" if row["detail"] else "")
    relative, ulps = (figure(name, row[name]) for name in ("relative_error", "ulps"))
    return f"relative error {relative}, {ulps} ULPs"


def shortened(number: str) -> str:
    """A long decimal without its later digits, and marked so."""
    digits, mark, exponent = number.partition("e")
    return f"{digits[:22]}...{mark}{exponent}" if len(digits) > 25 else number
