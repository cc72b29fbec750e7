"""Several libraries' reports on the same rows."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from precisecoga.audit.reports import frames, page, panels, plots, summary, terminal
from precisecoga.audit.reports.report import Report, overview
from precisecoga.audit.reports.verdict import Verdict

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame


@dataclass(repr=False)
class Comparison(Verdict):
    """Several libraries' reports on the same rows. Print it for a table.

    Attributes
    ----------
    reports : list of Report
        One for each library.
    """

    reports: list[Report]

    @property
    def passed(self) -> bool:
        """Whether every library passed."""
        return all(report.passed for report in self.reports)

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints, and what `baseline=` takes: plain data, in format version 1."""
        return {"reports": [report.to_dict() for report in self.reports]}

    def to_frame(self) -> "DataFrame":
        """A row for each value, with its inputs, labels and signed errors. It needs pandas."""
        return frames.of_reports(
            [(r.name, r.details) for r in self.reports], self.reports[0].inputs
        )

    def to_markdown(self) -> str:
        """The errors of each group of rows, as a Markdown table."""
        return summary.typeset_summary(list(map(overview, self.reports)), "markdown")

    def to_latex(self) -> str:
        """The errors of each group of rows, as a LaTeX tabular that needs no package."""
        return summary.typeset_summary(list(map(overview, self.reports)), "latex")

    def to_html(self) -> str:
        """One self-contained page with plots, as text. It needs the plot extra."""
        return page.of_comparison(list(map(overview, self.reports)), self.figure())

    def figure(self) -> "Figure":
        """A new Matplotlib figure of the relative errors. It needs the plot extra.

        With `by`, it has a panel for each group, and a line for each library.
        """
        named = [(report.name, report.details) for report in self.reports]
        if by := self.reports[0].by:
            return panels.by_group(named, by)
        return plots.of_comparison(named, self.reports[0].tolerance["rtol"])

    def __str__(self) -> str:
        return terminal.of_comparison(list(map(overview, self.reports)))

    def _brief(self) -> str:
        return terminal.comparison_in_brief(list(map(overview, self.reports)))

    def __repr__(self) -> str:
        return f"<Comparison of {', '.join(report.name for report in self.reports)}>"
