"""What a hunt tried and found."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any

from precisecoga.audit.reports import terminal, wording
from precisecoga.audit.reports.report import AuditedRow, row_dict
from precisecoga.running import csv_line
from precisecoga.version import __version__

FORMAT_VERSION = 1


@dataclass
class Failure:
    """One kind of failure: its simplest `inputs`, how it fails there, and how often it was met."""

    inputs: dict[str, str]
    row: AuditedRow
    count: int = 1


@dataclass(repr=False)
class Hunt:
    """`print` it, or take `to_dict()`. `stopped` says why, if the budget was not used up."""

    source: str
    tolerance: dict[str, float | None]
    seed: int
    columns: list[str]
    failures: list[Failure] = field(default_factory=list)
    # Calls by what they were for: drawing, climbing and shrinking.
    spent: Counter[str] = field(default_factory=Counter)
    regimes: Counter[str] = field(default_factory=Counter)
    skipped: int = 0
    # Over the cases that were judged: the least and the greatest size of each input.
    ranges: dict[str, tuple[float, float]] = field(default_factory=dict)
    largest_passing_error: float = 0.0
    stopped: str = ""

    @property
    def calls(self) -> int:
        return self.spent.total()

    @property
    def passed(self) -> bool:
        return not self.failures

    def to_dict(self) -> dict[str, Any]:
        plain = {name: value for name, value in vars(self).items() if name != "columns"}
        failures = [vars(own) | {"row": row_dict(own.row)} for own in self.failures]
        head = {"format_version": FORMAT_VERSION, "precisecoga": __version__, "calls": self.calls}
        return head | plain | {"failures": failures}

    def __str__(self) -> str:
        against = wording.limits(self.tolerance) or "no tolerance given, so only findings fail"
        kinds = f"{len(self.failures)} kind{'s' * (len(self.failures) > 1)} of failure"
        verdict = f"FOUND {kinds}" if self.failures else "NOTHING FOUND"
        ranges = (f"{name} {low:.2g} to {high:.2g}" for name, (low, high) in self.ranges.items())
        lines = terminal.wrapped(
            f"{verdict} in {self.calls:,} calls ({against})",
            f"Hunt in {self.source} with seed {self.seed}. Calls: {_counted(self.spent)}.",
            f"Stopped early: {self.stopped}." if self.stopped else "",
            f"The function skipped {self.skipped:,} of them." if self.skipped else "",
            f"Judged by regime: {_counted(self.regimes)}." if self.regimes else "",
            f"Nonzero sizes tried: {'; '.join(ranges)}." if self.ranges else "",
            f"The largest relative error that passed is {self.largest_passing_error:.1e}.",
        )
        for failure in self.failures:
            row = row_dict(failure.row)
            heading = f"{row['row']}. {row['function']}, {row['regime']}: {wording.verdict(row)}"
            heading += f"; {failure.count:,} like it were drawn" * (failure.count > 1)
            lines += terminal.paragraph(heading, wording.worst_row(row)[1], row["command"])
        return "\n".join(lines)

    def __repr__(self) -> str:
        return f"<Hunt: {len(self.failures)} kinds of failure in {self.calls} calls>"


def case_file(hunt: Hunt) -> bytes:
    """The failures as cases, with the true `value`."""
    lines = [["regime", *hunt.columns, "value", "inputs", "got", "failure"]]
    for failure in hunt.failures:
        row, inputs = failure.row, (failure.inputs[name] for name in hunt.columns)
        lines.append(
            [row.regime, *inputs, row.truth, "float64", row.value, wording.verdict(row_dict(row))]
        )
    return b"".join(map(csv_line, lines))


def _counted(counts: Counter[str]) -> str:
    return ", ".join(f"{name} {count:,}" for name, count in counts.most_common()) or "none"
