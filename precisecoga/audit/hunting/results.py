"""What a hunt tried and found."""

from collections import Counter
from dataclasses import asdict, dataclass, field
from typing import Any

from precisecoga.audit.reports import terminal, wording
from precisecoga.audit.reports.records import AuditedRow, Doubt, SharedTrait
from precisecoga.audit.reports.verdict import Verdict
from precisecoga.running import csv_line
from precisecoga.system.records import DefaultsOnUnpickle
from precisecoga.version import __version__

FORMAT_VERSION = 1


@dataclass
class Failure(DefaultsOnUnpickle):
    """One kind of failure that a hunt found.

    Attributes
    ----------
    inputs : dict
        Its simplest case, as text by column.
    row : AuditedRow
        How it fails there.
    count : int
        How often it was met.
    worst_inputs : dict
        The case with its largest error.
    worst : AuditedRow
        How it fails there.
    flaky : bool or None
        Whether a second call gave something else. None if there was no second call.
    """

    inputs: dict[str, str]
    row: AuditedRow
    count: int = 1
    # The same for its largest error, which may be the simplest input again.
    worst_inputs: dict[str, str] = field(default_factory=dict)
    worst: AuditedRow | None = None
    # Whether a second call gave something else. None if the hunt ended before one.
    flaky: bool | None = None

    def cases(self) -> list[tuple[dict[str, str], AuditedRow]]:
        """The inputs and the row of the simplest case, and of the worst if that is another."""
        simplest = [(self.inputs, self.row)]
        if self.worst is None or self.worst_inputs == self.inputs:
            return simplest
        return [*simplest, (self.worst_inputs, self.worst)]


@dataclass(repr=False)
class Hunt(DefaultsOnUnpickle, Verdict):
    """What a hunt tried and found. Print it for a report.

    Attributes
    ----------
    failures : list of Failure
        The kinds of failure. Those at ordinary inputs come first, and then the worst.
    stopped : str
        Why it ended before its budget did, if so.
    skipped : int
        Calls that the function declined.
    learned : list of str
        The bounds that those taught the hunt.
    ranges : dict
        The least and the greatest size of each input that was judged.
    notes : list of str
        Remarks on how the function was called.
    shared : list of SharedTrait
        What the drawn cases that failed share, as in a `Report`.
    doubts : list of Doubt
        Signs that the code was not called as it was meant to be.
    """

    source: str
    tolerance: dict[str, float | None]
    seed: int
    columns: list[str]
    failures: list[Failure] = field(default_factory=list)
    # Calls by what they were for: drawing, climbing, shrinking and repeating.
    spent: Counter[str] = field(default_factory=Counter)
    regimes: Counter[str] = field(default_factory=Counter)
    skipped: int = 0
    # Over the cases that were judged: the least and the greatest size of each input.
    ranges: dict[str, tuple[float, float]] = field(default_factory=dict)
    largest_passing_error: float = 0.0
    stopped: str = ""
    passes: int = 0
    skipped_because: Counter[str] = field(default_factory=Counter)
    # The bounds that the skips taught the hunt.
    learned: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    # With atol only. `largest_passing_error` then counts what lies beyond atol.
    largest_passing_absolute_error: float | None = None
    shared: list[SharedTrait] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)

    @property
    def calls(self) -> int:
        """The number of calls made."""
        return self.spent.total()

    @property
    def inconclusive(self) -> bool:
        """Nothing was found, but most calls were skipped, or none was judged."""
        return not self.failures and self.regimes.total() < max(self.skipped, 1)

    @property
    def passed(self) -> bool:
        """Whether enough was judged, and nothing was found."""
        return not (self.failures or self.inconclusive)

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints, as plain data."""
        plain = {name: value for name, value in vars(self).items() if name != "columns"}
        head = {"format_version": FORMAT_VERSION, "precisecoga": __version__, "calls": self.calls}
        records = {name: [*map(asdict, plain[name])] for name in ("failures", "shared", "doubts")}
        return head | plain | {"inconclusive": self.inconclusive} | records

    def _opening(self) -> list[str]:
        against = wording.limits(self.tolerance) or "no tolerance given, so only findings fail"
        first = f"{self._verdict()} in {self.calls:,} calls{wording.one_term(self.ranges)}"
        reasons = [doubt.explanation for doubt in self.doubts]
        reasons += wording.sharing(self.shared, "drawn cases")
        return terminal.first_line(f"{first} ({against})", self.doubts) + terminal.wrapped(*reasons)

    def _brief(self) -> str:
        lines = self._opening()
        for failure in self.failures[: terminal.BRIEF_ROWS]:
            lines += terminal.paragraph(_heading(failure), failure.row)
        if self.inconclusive:
            lines += terminal.wrapped(
                wording.skips(dict(self.skipped_because.most_common()), "Calls")
            )
        return "\n".join(lines)

    def __str__(self) -> str:
        advice = "Bound the hunt to what the function takes, such as the sizes below; see --help."
        lines = self._opening()
        for failure in self.failures:
            (_, row), *worst = failure.cases()
            lines += terminal.paragraph(_heading(failure), row)
            for _, row in worst:
                lines += terminal.paragraph(f"At its worst: {wording.verdict(row)}", row)[1:]
        lines += [""] * bool(self.failures)
        lines += terminal.wrapped(
            f"Hunt in {self.source} with seed {self.seed}. Calls: {_counted(self.spent)}.",
            f"Stopped early: {self.stopped}." if self.stopped else "",
            wording.skips(dict(self.skipped_because.most_common()), "Calls"),
            f"So the hunt kept to: {', '.join(self.learned)}." if self.learned else "",
            advice if self.inconclusive and self.skipped else "",
            f"Judged by regime: {_counted(self.regimes)}." if self.regimes else "",
            wording.ranges(self.ranges, "case"),
            self._largest_errors() if self.passes else "",
            *self.notes,
        )
        return "\n".join(lines)

    def _largest_errors(self) -> str:
        relative = f"{self.largest_passing_error:.1e}"
        if self.largest_passing_absolute_error is None:
            return f"The largest relative error that passed is {relative}."
        text = (
            f"The largest absolute error that passed is {self.largest_passing_absolute_error:.1e}."
        )
        if self.largest_passing_error:
            text += f" Beyond atol, the largest relative error that passed is {relative}."
        return text

    def __repr__(self) -> str:
        return f"<Hunt: {len(self.failures)} kinds of failure in {self.calls} calls>"

    def _verdict(self) -> str:
        if len(self.failures) == 1:
            return "FOUND 1 kind of failure"
        if self.failures:
            return f"FOUND {len(self.failures)} kinds of failure"
        if self.inconclusive:
            return f"INCONCLUSIVE: only {self.regimes.total():,} cases were judged"
        return "NOTHING FOUND"


def _heading(failure: Failure) -> str:
    row = failure.row
    parts = [f"{row.row}. {row.function}, {row.regime}: {wording.verdict(row)}"]
    if failure.count > 1:
        parts.append(f"{failure.count:,} like it were met")
    if failure.flaky:
        parts.append("FLAKY: called again, it gave something else")
    if failure.flaky is None:
        parts.append("not called again")
    return "; ".join(parts)


def case_file(hunt: Hunt) -> bytes:
    """Each kind's simplest and worst input as cases, with the true `value`."""
    lines = [["regime", *hunt.columns, "value", "inputs", "got", "failure", "kind"]]
    for failure in hunt.failures:
        for inputs, row in failure.cases():
            cells = [row.regime, *(inputs[name] for name in hunt.columns), row.truth, "float64"]
            lines.append([*cells, row.value, wording.verdict(row), str(row.row)])
    return b"".join(map(csv_line, lines))


def _counted(counts: Counter[str]) -> str:
    return ", ".join(f"{name} {count:,}" for name, count in counts.most_common()) or "none"
