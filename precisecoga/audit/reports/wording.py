"""A report's sentences and tables, which the terminal and the page both show."""

from collections.abc import Mapping, Sequence

from precisecoga.audit.measures import FINDINGS
from precisecoga.audit.reports.records import (
    FEWEST_JUDGED,
    AuditedRow,
    Coverage,
    Doubt,
    Overview,
    SharedTrait,
    Summary,
)

MEASURES = {"relative_error": "relative error", "ulps": "ULPs", "correct_digits": "correct digits"}
RANKS = ("median", "p99", "worst")
COUNTS = {"rows": "rows", "failed": "failed", "findings": "0/NaN"}
FINDINGS_HELP = (
    "0/NaN counts the findings: wrong zeros, NaNs, exceptions and their like. "
    "They count as the worst, and stay out of the medians."
)
CONDITION_HELP = (
    "The condition number is |x f'(x) / f(x)|. Rounding x alone costs about that many ULPs, "
    "so a far larger error is the algorithm's."
)
COMPARISON_HELP = (
    "Right digits are the median over a library's rows, where a wrong zero, a NaN or an exception "
    "has none. A failure is flagged if the library warned or raised, and else silent."
)
LIBRARY_TITLES = ["library", "rows", "skipped", "silent", "flagged", "digits", "a call"]
_MOST_REASONS = 6


def limits(tolerance: Mapping[str, float | None]) -> str:
    return ", ".join(f"{name} {limit:g}" for name, limit in tolerance.items() if limit is not None)


def ranges(sizes: Mapping[str, Sequence[float]], noun: str = "row") -> str:
    """What was judged, from the least and the greatest nonzero size of each input."""

    def span(low: float, high: float) -> str:
        return f"of {_size(low)}" if low == high else f"from {_size(low)} to {_size(high)}"

    if "terms" not in sizes:
        return ""
    low, high = map(_size, sizes["terms"])
    terms = {low: "one term" if low == "1" else f"{low} terms"}.get(high, f"{low} to {high} terms")
    if not sizes.keys().isdisjoint(("matrix", "numerator")):
        terms = f"matrices of order {low}" + f" to {high}" * (low != high)
    inputs = [f"{n} {span(*ends)}" for n, ends in sizes.items() if n not in ("terms", "true value")]
    listed = " and ".join(filter(None, (", ".join(inputs[:-1]), *inputs[-1:])))
    text = f"Each {noun} had {terms}" + f", with {listed}" * bool(listed) + "."
    if "true value" in sizes:
        text += f" The true values had sizes {span(*sizes['true value'])}, zeros aside."
    return text


def _size(value: float) -> str:
    return f"{value:,.0f}" if 10 <= value < 1e6 else f"{value:.2g}"


def one_term(sizes: Mapping[str, Sequence[float]]) -> str:
    """For the first line, where only single variables were judged."""
    return ", one term only" if max(sizes.get("terms", [0])) == 1 else ""


def sharing(shared: Sequence[SharedTrait], noun: str = "rows") -> list[str]:
    lines = []
    for index, found in enumerate(shared):
        among = f"{'other ' * bool(index)}{noun} with {found.trait}"
        counts = f"Of the {found.rows:,} {among}, {found.failed:,} failed."
        if found.failed == found.rows:
            counts = f"All {found.rows:,} {among} failed."
        lines.append(counts + f" To leave them out, give {found.flag}." * bool(found.flag))
    for last in shared[-1:]:
        lines.append(f"Of the remaining {last.other_rows:,} {noun}, {last.other_failed:,} failed.")
    return lines


def with_doubts(verdict: str, doubts: Sequence[Doubt]) -> str:
    return "; ".join([verdict, *(doubt.brief for doubt in doubts)])


def headline(report: Overview) -> str:
    overall, is_failed = report.overall, report.is_failed
    single = one_term(report.coverage.ranges) if report.coverage and report.seconds else ""
    if report.inconclusive:
        return f"INCONCLUSIVE: none of {report.rows:,} rows failed, but they test too little"
    if not (limits(report.tolerance) or report.has_baseline or overall.right_digits is None):
        digits = f"median {overall.right_digits:.1f}, worst {overall.fewest_digits:.1f}"
        none = f"none in {overall.without_digits:,} of {report.rows:,}"
        return f"{'FAILED. ' * is_failed}Right digits: {digits}, {none}{single or ' rows'}"
    standard = limits(report.tolerance) or "no tolerance given"
    standard += f", against {report.against}" * bool(report.against)
    counts = f"{report.failed:,} of {report.rows:,} rows failed"
    return f"{'FAILED' if is_failed else 'PASSED'}: {counts} ({standard}){single}"


def reasons(report: Overview) -> list[str]:
    """What stands right under the headline."""
    lines = [doubt.explanation for doubt in report.doubts] + sharing(report.shared)
    lines += [_changes(report.changes), *_warnings(report.coverage)]
    lines += [f"Rows with no true value: {report.unanswered:,}." * bool(report.unanswered)]
    return [line for line in lines if line]


def _changes(changes: Mapping[str, int]) -> str:
    if not changes:
        return ""
    text = (
        "Against the baseline, rows that got better: {better:,}; got worse: {worse:,}; "
        "newly failed: {newly_failed:,}; are new: {new:,}."
    ).format(**changes)
    advice = " To refresh the baseline, run the audit without it, and save its JSON in its place."
    return text + advice * any(changes.values())


def remarks(report: Overview) -> list[str]:
    counts = [f"{FINDINGS[name]}: {count:,}" for name, count in report.findings.items() if count]
    reading = "doubles" if report.inputs == "float64" else "exact decimals"
    lines = [
        *reasons(report),
        "" if limits(report.tolerance) or report.has_baseline else _unjudged(report),
        _covered(report.coverage),
        f"Audit of {report.source}, with inputs read as {reading}.",
        f"The truth is the exact value of the formula {report.against}." * bool(report.against),
        f"Findings: {'; '.join(counts)}." if counts else "",
        f"The code itself flagged {report.flagged:,} of the failures." if report.flagged else "",
        skips(report.skipped_because),
        left_out(report.left_out),
        f"A call takes a median of {duration(report.seconds)}." if report.seconds else "",
    ]
    return [line for line in lines if line] + list(report.notes)


def _warnings(coverage: Coverage | None) -> list[str]:
    if coverage is None or not coverage.judged:
        return []
    is_few = coverage.is_default and coverage.judged < FEWEST_JUDGED
    return [
        f"WARNING: no judged row exercised {', '.join(coverage.holes)}." * bool(coverage.holes),
        f"WARNING: a verdict needs at least {FEWEST_JUDGED} judged rows." * is_few,
    ]


def _covered(coverage: Coverage | None) -> str:
    if coverage is None or not coverage.judged:
        return ""
    sizes = f" {ranges(coverage.ranges)}".rstrip()
    return f"Rows judged: {coverage.judged:,}, of {', '.join(coverage.functions)}.{sizes}"


def _unjudged(report: Overview) -> str:
    verdict = (
        f"{report.failed:,} of {report.rows:,} rows failed" if report.is_failed else "NO FINDINGS"
    )
    return (
        f"{verdict} (no tolerance given): only wrong zeros, NaNs and their like fail. "
        "Give --rtol to fail inaccurate rows."
    )


def ranked(summary: Summary, measure: str, rank: str) -> str:
    if summary.findings and rank == "worst":  # a wrong zero is worse than any error that we list
        return figure(measure, summary.fewest_digits) if measure == "correct_digits" else "0/NaN"
    return figure(measure, getattr(getattr(summary, measure), rank))


def skips(reasons: Mapping[str, int], what: str = "Rows") -> str:
    parts = [f"{count:,} because {reason}" for reason, count in reasons.items()]
    if others := sum(list(reasons.values())[_MOST_REASONS:]):
        parts[_MOST_REASONS:] = [f"{others:,} for other reasons"]
    return f"{what} skipped: {'; '.join(parts)}." if parts else ""


def left_out(count: int) -> str:
    return f"Rows left out as outside the domain: {count:,}." if count else ""


def sections(report: Overview) -> dict[str, dict[str, Summary]]:
    by_function = report.by_function | {"all": report.overall}
    return {"function": by_function, grouping(report): report.by_regime}


def grouping(report: Overview) -> str:
    """The title of the second section."""
    return "group" if report.by == "function" else report.by or "regime"


def counts(summary: Summary) -> list[str]:
    return [f"{getattr(summary, name):,}" for name in COUNTS]


def comparison_headline(reports: list[Overview]) -> str:
    failing = sum(report.is_failed for report in reports)
    against = limits(reports[0].tolerance)
    thin = [name for name, r in zip(short_names(reports), reports, strict=True) if r.inconclusive]
    if thin and not failing:
        return f"INCONCLUSIVE: no row failed, but the rows test too little of {', '.join(thin)}"
    if not (against or failing or reports[0].has_baseline):
        medians = ", ".join(figure("correct_digits", r.overall.right_digits) for r in reports)
        return f"Right digits at the median: {medians}. NO FINDINGS (no tolerance given)"
    counts = f"{failing} of {len(reports)} libraries have failed rows"
    return f"{'FAILED' if failing else 'PASSED'}: {counts} ({against or 'no tolerance given'})"


def short_names(reports: list[Overview]) -> list[str]:
    """Without their modules, or else without their functions, where that tells them apart."""
    names = [report.name for report in reports]
    functions = [name.rpartition(":")[2] for name in names]
    modules = [name.rpartition(":")[0].replace("\\", "/").rpartition("/")[2] for name in names]
    modules = [module.removesuffix(".py").removesuffix(".R") for module in modules]
    pairs = [f"{module}:{function}" for module, function in zip(modules, functions, strict=True)]
    return next(
        (short for short in (functions, modules, pairs) if len({*short}) == len(names)), names
    )


def library_cells(name: str, report: Overview) -> list[str]:
    numbers = (report.rows, report.skipped, report.failed - report.flagged, report.flagged)
    digits = figure("correct_digits", report.overall.right_digits)
    return [name, *(f"{number:,}" for number in numbers), digits, duration(report.seconds)]


def warnings_of(reports: list[Overview]) -> list[str]:
    """Of a comparison, to stand beside its verdict."""
    pairs = list(zip(short_names(reports), reports, strict=True))
    doubts = [
        f"WARNING on {name}: {doubt.brief}." for name, report in pairs for doubt in report.doubts
    ]
    return doubts + [
        f"WARNING: no judged row of {name} exercised {', '.join(report.coverage.holes)}."
        for name, report in pairs
        if report.coverage and report.coverage.holes
    ]


def compared(reports: list[Overview], section: str) -> dict[str, list[Summary | None]]:
    """For each regime or function, every library's summary of it."""
    labels = dict.fromkeys(label for report in reports for label in report.groups(section))
    return {label: [report.groups(section).get(label) for report in reports] for label in labels}


def compared_cells(summary: Summary | None) -> list[str]:
    if summary is None:
        return ["-", "-"]
    return [
        figure("correct_digits", summary.right_digits),
        f"{summary.failed}/{summary.rows}",
    ]


def duration(seconds: float | None) -> str:
    if seconds is None:
        return "-"
    for unit, size in (("s", 1.0), ("ms", 1e-3), ("us", 1e-6)):  # noqa: B007 (used below)
        if seconds >= size:
            break
    return f"{seconds / size:.{1 if seconds < 10 * size else 0}f} {unit}"


def figure(measure: str, value: float | None) -> str:
    if value is None:
        return "-"
    if measure == "correct_digits":
        return f"{value:.1f}"
    is_plain = measure != "relative_error" and 0.01 <= value < 999
    return f"{value:.3g}" if is_plain or not value else f"{value:.1e}"


def worst_heading(row: AuditedRow) -> str:
    mark = "FAILED" if row.failed else "passed" if row.truth else "unjudged"
    where = f"row {row.row} ({row.regime}), {row.function} at {shortened(row.x) or '-'}"
    return f"{mark} {where}: {verdict(row)}"


def numbers(row: AuditedRow) -> str:
    value, truth = (shortened(text) or "-" for text in (row.value, row.truth))
    if row.earlier_value and row.earlier_value != row.value:
        value += f" (in the baseline: {shortened(row.earlier_value)})"
    return f"got {value}, true {truth}, condition number {figure('condition', row.condition)}"


def verdict(row: AuditedRow) -> str:
    is_flagged = row.flag and row.finding != "exception"
    return _error(row) + (f", flagged ({row.flag})" if is_flagged else "")


def _error(row: AuditedRow) -> str:
    if not row.truth:
        return f"no true value: {row.detail}"
    if row.finding:
        return FINDINGS[row.finding] + (f" ({row.detail})" if row.detail else "")
    relative, ulps = (figure(name, getattr(row, name)) for name in ("relative_error", "ulps"))
    return f"relative error {relative}, {ulps} ULPs"


def shortened(number: str) -> str:
    """A long decimal without its later digits, and marked so."""
    digits, mark, exponent = number.partition("e")
    if len(exponent) > 20:
        exponent = f"{exponent[:9]}... (an exponent of {len(exponent) - 1} digits)"
    return f"{digits[:22]}...{mark}{exponent}" if len(digits) > 25 else number
