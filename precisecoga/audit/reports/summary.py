"""The errors of each group of rows and each library, as a table for a paper."""

from precisecoga.audit.reports import wording
from precisecoga.audit.reports.records import Overview
from precisecoga.basics.typesetting import Column, typeset


def typeset_summary(reports: list[Overview], form: str) -> str:
    """Findings have no error to rank, so they get a column wherever there are any."""
    title, names = wording.grouping(reports[0]), wording.short_names(reports)
    rows = [
        (group, name, summary)
        for group, summaries in wording.compared(reports, title).items()
        for name, summary in zip(names, summaries, strict=True)
        if summary
    ]
    groups, libraries, summaries = zip(*rows, strict=True)
    columns = [Column(title, groups), *[Column("method", libraries)] * (len(reports) > 1)]
    figures = {"rows": [str(summary.rows) for summary in summaries]}
    if wording.limits(reports[0].tolerance) or reports[0].has_baseline:
        figures["failed"] = [str(summary.failed) for summary in summaries]
    if any(summary.findings for summary in summaries):
        figures["0/NaN"] = [str(summary.findings) for summary in summaries]
    for rank, name in (("median", "median rel. error"), ("worst", "worst")):
        figures[name] = [wording.ranked(summary, "relative_error", rank) for summary in summaries]
    columns += [Column(name, cells, holds_numbers=True) for name, cells in figures.items()]
    if any(report.unanswered for report in reports):
        lacking = [str(summary.rows - summary.judged) for summary in summaries]
        columns.append(Column("no true value", lacking, holds_numbers=True))
    return typeset(columns, form)
