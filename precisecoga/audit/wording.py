"""A report's sentences and tables, which the terminal and the page both show."""

from typing import Any

from precisecoga.audit.measures import FINDINGS

Data = dict[str, Any]

MEASURES = {"relative_error": "relative error", "ulps": "ULPs", "correct_digits": "correct digits"}
RANKS = ("median", "p99", "worst")
CONDITION_HELP = (
    "The condition number is |x f'(x) / f(x)|. Rounding x alone costs about that many ULPs, "
    "so a far larger error is the algorithm's."
)


def headline(data: Data) -> str:
    limits = [f"{name} {limit:g}" for name, limit in data["tolerance"].items() if limit is not None]
    verdict = "FAILED" if data["failed"] or data["unanswered"] else "PASSED"
    against = ", ".join(limits) or "no tolerance given"
    return f"{verdict}: {data['failed']:,} of {data['rows']:,} rows failed ({against})"


def remarks(data: Data) -> list[str]:
    counts = [f"{FINDINGS[name]}: {count:,}" for name, count in data["findings"].items() if count]
    reading = "doubles" if data["inputs"] == "float64" else "exact decimals"
    lines = [
        f"Audit of {data['source']}, with inputs read as {reading}.",
        f"Counted apart from the statistics: {'; '.join(counts)}." if counts else "",
        f"Rows with no true value: {data['unanswered']:,}." if data["unanswered"] else "",
        f"Rows skipped: {data['skipped']:,}." if data["skipped"] else "",
    ]
    return [line for line in lines if line] + list(data["notes"])


def sections(data: Data) -> dict[str, dict[str, Data]]:
    return {"function": data["by_function"] | {"all": data["overall"]}, "regime": data["by_regime"]}


def titles(first: str) -> list[str]:
    return [first, "rows", "failed", "apart", *RANKS * len(MEASURES)]


def statistics(summary: Data) -> list[str]:
    counts = [f"{summary[name]:,}" for name in ("rows", "failed", "findings")]
    return counts + [figure(name, summary[name][rank]) for name in MEASURES for rank in RANKS]


def figure(measure: str, value: float | None) -> str:
    if value is None:
        return "-"
    if measure == "correct_digits":
        return f"{value:.1f}"
    is_plain = measure != "relative_error" and 0.01 <= value < 999
    return f"{value:.3g}" if is_plain or not value else f"{value:.1e}"


def worst_row(row: Data) -> tuple[str, str]:
    """A heading, and a line with the numbers."""
    x, value, truth = (_shortened(row[name]) or "-" for name in ("x", "value", "truth"))
    return (
        f"row {row['row']} ({row['regime']}), {row['function']} at {x}: {_verdict(row)}",
        f"got {value}, true {truth}, condition number {figure('condition', row['condition'])}",
    )


def _verdict(row: Data) -> str:
    if not row["truth"]:
        return f"no true value: {row['detail']}"
    if row["finding"]:
        return FINDINGS[row["finding"]] + (f" ({row['detail']})" if row["detail"] else "")
    relative, ulps = (figure(name, row[name]) for name in ("relative_error", "ulps"))
    return f"relative error {relative}, {ulps} ULPs"


def _shortened(number: str) -> str:
    """A long decimal without its later digits, and marked so."""
    digits, mark, exponent = number.partition("e")
    return f"{digits[:22]}...{mark}{exponent}" if len(digits) > 25 else number
