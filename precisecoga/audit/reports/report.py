"""The outcome of an audit, and its JSON form."""

import json
from collections import Counter
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field, fields
from itertools import islice
from typing import TYPE_CHECKING, Any

from precisecoga.audit.measures import FINDINGS
from precisecoga.audit.reports import frames, page, panels, plots, summary, terminal
from precisecoga.audit.reports.records import (
    AuditedRow,
    Coverage,
    Doubt,
    Overview,
    SharedTrait,
    grouped,
    row_dict,
    summarized,
)
from precisecoga.audit.reports.verdict import Verdict
from precisecoga.system.arithmetic import with_standard_arithmetic
from precisecoga.system.records import DefaultsOnUnpickle
from precisecoga.version import __version__

FORMAT_VERSION = 1
_TOKENS_A_PIECE = 50_000


if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame


@dataclass(repr=False)
class Report(DefaultsOnUnpickle, Verdict):
    """The outcome of an audit. Print it for a table.

    Attributes
    ----------
    name : str
        The library or column that was audited.
    details : list of AuditedRow
        Every row.
    worst : list of AuditedRow
        The worst rows, with their condition numbers and commands.
    skipped : int
        Rows that the code could not take, or declined.
    skipped_because : dict
        Their count for each reason.
    left_out : int
        Rows outside the domain.
    coverage : Coverage
        The rows `judged`, their `functions` and `ranges`, and the `holes`: declared parameters
        and requested functions that no judged row exercised.
    seconds : float or None
        The median time of a call.
    against : str
        The formula whose value was the truth, if it was not the distribution's.
    notes : list of str
        What limits or qualifies the verdict.
    shared : list of SharedTrait
        What the failed rows share: each `trait`, with its `rows`, how many of them `failed`, and
        the `flag` that leaves them out.
    doubts : list of Doubt
        Signs that the code was not called as it was meant to be.
    by : str
        The column by which the rows are grouped, if it is not our regimes.
    changes : dict
        Against a baseline, how many rows are "better", "worse", "newly_failed" and "new".
    """

    source: str
    inputs: str
    tolerance: dict[str, float | None]
    details: list[AuditedRow] = field(default_factory=list)
    worst: list[AuditedRow] = field(default_factory=list)
    skipped: int = 0
    notes: list[str] = field(default_factory=list)
    name: str = ""
    skipped_because: dict[str, int] = field(default_factory=dict)
    # The median time of a call, for a callable.
    seconds: float | None = None
    has_baseline: bool = False
    left_out: int = 0
    coverage: Coverage | None = None
    against: str = ""
    shared: list[SharedTrait] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)
    changes: dict[str, int] = field(default_factory=dict)
    by: str = ""

    @property
    def rows(self) -> int:
        """The number of rows that were audited."""
        return len(self.details)

    @property
    def failed(self) -> int:
        """The number of rows that failed."""
        return sum(row.failed for row in self.details)

    @property
    def flagged(self) -> int:
        """Failed rows on which the audited code itself warned or raised."""
        return sum(row.failed and bool(row.flag) for row in self.details)

    @property
    def unanswered(self) -> int:
        """Rows for which precisecoga has no true value."""
        return sum(not row.truth for row in self.details)

    @property
    def inconclusive(self) -> bool:
        """Nothing failed on the default rows, but they left a hole or under 20 were judged."""
        is_too_thin = self.coverage is not None and self.coverage.is_too_thin
        return is_too_thin and not (self.failed or self.unanswered)

    @property
    def passed(self) -> bool:
        """Whether every row has a true value, none failed, and the audit is not inconclusive."""
        return not (self.failed or self.unanswered or self.inconclusive)

    @property
    def findings(self) -> dict[str, int]:
        """How many rows have each finding, such as a wrong zero or a NaN."""
        counts = Counter(row.finding for row in self.details)
        return {name: counts[name] for name in FINDINGS}

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints, and what `baseline=` takes: plain data, in format version 1."""
        return _without_rows(self) | {"details": list(map(row_dict, self.details))}

    def to_frame(self) -> "DataFrame":
        """A row for each value, with its inputs, labels and signed errors. It needs pandas."""
        return frames.of_reports([(self.name, self.details)], self.inputs)

    def to_markdown(self) -> str:
        """The errors of each group of rows, as a Markdown table."""
        return summary.typeset_summary([overview(self)], "markdown")

    def to_latex(self) -> str:
        """The errors of each group of rows, as a LaTeX tabular that needs no package."""
        return summary.typeset_summary([overview(self)], "latex")

    def to_html(self) -> str:
        """One self-contained page with plots, as text. It needs the plot extra."""
        return page.of_report(overview(self), self.figure())

    def figure(self) -> "Figure":
        """A new Matplotlib figure of the relative errors. It needs the plot extra."""
        if self.by:
            return panels.by_group([(self.name, self.details)], self.by)
        return plots.of_report(self.details, self.tolerance["rtol"])

    def __str__(self) -> str:
        return terminal.of_report(overview(self))

    def _brief(self) -> str:
        return terminal.in_brief(overview(self))

    def __repr__(self) -> str:
        return f"<Report: {self.failed} of {self.rows} rows failed>"


@with_standard_arithmetic
def overview(report: Report) -> Overview:
    summaries: dict[str, Any] = {
        "overall": summarized(report.details),
        "by_function": grouped(report.details, lambda row: row.function),
        "by_regime": grouped(report.details, lambda row: row.regime),
    }
    names = (field.name for field in fields(Overview) if field.name not in summaries)
    return Overview(**{name: getattr(report, name) for name in names} | summaries)


def _without_rows(report: Report) -> dict[str, Any]:
    return {"format_version": FORMAT_VERSION, "precisecoga": __version__} | asdict(overview(report))


def json_pieces(reports: list[Report]) -> Iterator[str]:
    """The JSON of one report, or of several, without ever holding all of it."""
    every = [_without_rows(report) | {"details": report.details} for report in reports]
    encoder = json.JSONEncoder(indent=1, default=row_dict)
    tokens = encoder.iterencode({"reports": every} if len(every) > 1 else every[0])
    while piece := "".join(islice(tokens, _TOKENS_A_PIECE)):
        yield piece
    yield "\n"
