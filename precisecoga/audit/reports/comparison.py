"""Several libraries' reports on the same rows."""

from dataclasses import dataclass
from typing import Any

from precisecoga.audit.reports import page, plots, terminal
from precisecoga.audit.reports.report import Report, overview


@dataclass(repr=False)
class Comparison:
    """`print` it for a table, or take `to_dict()`, `to_html()` or `figure()`."""

    reports: list[Report]

    @property
    def passed(self) -> bool:
        return all(report.passed for report in self.reports)

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints, and what `baseline=` takes."""
        return {"reports": [report.to_dict() for report in self.reports]}

    def to_html(self) -> str:
        """One self-contained page with plots. It needs the plot extra."""
        return page.of_comparison(list(map(overview, self.reports)), self.figure())

    def figure(self) -> Any:
        """A matplotlib figure of each library's error by true value. It needs the plot extra."""
        named = [(report.name, report.details) for report in self.reports]
        return plots.of_comparison(named, self.reports[0].tolerance["rtol"])

    def __str__(self) -> str:
        return terminal.of_comparison(list(map(overview, self.reports)))

    def __repr__(self) -> str:
        return f"<Comparison of {', '.join(report.name for report in self.reports)}>"
