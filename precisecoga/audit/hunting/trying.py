"""A hunt's calls: their budget, their verdicts, and the record of what was tried."""

import bisect
import math
import time
from typing import NamedTuple

from precisecoga.audit.context import regime_of
from precisecoga.audit.hunting.accepting import Acceptance
from precisecoga.audit.hunting.kinds import Trial
from precisecoga.audit.hunting.results import Hunt
from precisecoga.audit.hunting.truths import Known
from precisecoga.audit.judging import judged
from precisecoga.audit.measures import SKIPPED, Tolerance
from precisecoga.audit.reports.records import RIGHT_NEARBY, AuditedRow
from precisecoga.audit.targets.calling import MOST_HANGS, Caller
from precisecoga.audit.traits import TraitTally
from precisecoga.running import Progress

_SHORT_SHARE, _TIMES_THE_MEDIAN = 0.02, 50


class Allowance(NamedTuple):
    calls: int
    seconds: float


class Trier:
    def __init__(
        self,
        caller: Caller,
        tolerance: Tolerance,
        hunt: Hunt,
        allowance: Allowance,
        progress: Progress | None,
    ) -> None:
        self._caller, self._progress = caller, progress
        self.tolerance, self.hunt, self.allowance = tolerance, hunt, allowance
        self._seconds: list[float] = []
        self._deadline = time.monotonic() + allowance.seconds
        self.acceptance, self.traits = Acceptance(), TraitTally()

    @property
    def hangs(self) -> int:
        return self._caller.hangs

    def can_search(self, kept_back: int) -> bool:
        if self.hangs >= MOST_HANGS:
            self.hunt.stopped = (
                f"{self.hangs} calls hung or were slow; bound the domain or raise --timeout"
            )
        elif time.monotonic() > self._deadline:
            self.hunt.stopped = f"its {self.allowance.seconds:g} s were up"
        return not self.hunt.stopped and self.hunt.calls + kept_back < self.allowance.calls

    def call(self, given: Known, purpose: str) -> Trial | None:
        """None if the function skips it."""
        hunt, wait = self.hunt, None if purpose == "repeating" else self._short_wait()
        claim = self._caller(given.case, wait)
        bisect.insort(self._seconds, claim.seconds or 0)
        hunt.spent[purpose] += 1
        if self._progress:
            self._progress(hunt.calls, self.allowance.calls)
        self.acceptance.note(given.candidate, is_skipped=claim.finding == SKIPPED)
        hunt.learned = self.acceptance.bounds
        if claim.finding == SKIPPED:
            hunt.skipped += 1
            hunt.skipped_because[claim.detail] += 1
            return None
        regime = regime_of(given.case, given.truth)
        row = judged(0, regime, given.case, claim, given.truth, self.tolerance)
        hunt.regimes[regime] += 1
        self._widen_ranges(given)
        if purpose == "drawing":  # the other calls seek failures out, and so would bias the counts
            self.traits.add(given.case, row)
        if not row.failed:
            self._note_a_pass(row)
        return Trial(given, row, is_cut_short=bool(wait) and claim.finding == "hang")

    def _short_wait(self) -> float | None:
        """Once a call has hung for the whole timeout, we wait only far longer than answers take."""
        if not (self.hangs and self._seconds):
            return None
        median = self._seconds[len(self._seconds) // 2]
        wait = max(_SHORT_SHARE * self._caller.timeout, _TIMES_THE_MEDIAN * median)
        return wait if wait < self._caller.timeout else None

    def spelled(self, trial: Trial) -> str:
        return self._caller.spelled(trial.known.case)

    def _note_a_pass(self, row: AuditedRow) -> None:
        """With the error that was judged: atol excuses any relative error of a tiny value."""
        hunt, atol = self.hunt, self.tolerance.atol
        hunt.passes += 1
        if row.detail == RIGHT_NEARBY:
            return
        relative, absolute = row.relative_error or 0, row.absolute_error or 0
        if atol:
            largest = hunt.largest_passing_absolute_error or 0
            hunt.largest_passing_absolute_error = max(largest, absolute)
            relative = relative * (1 - atol / absolute) if absolute > atol else 0
        hunt.largest_passing_error = max(hunt.largest_passing_error, relative)

    def _widen_ranges(self, given: Known) -> None:
        inputs = {"terms": [float(given.candidate.terms)]}
        for name in given.candidate.lists:
            entries = given.cells[name].replace(";", " ").split()
            inputs[name] = [float(entry) for entry in entries if entry != "NA"]
        inputs["true value"] = [float(given.truth)]
        for name, values in inputs.items():
            sizes = [abs(value) for value in values if 0 < abs(value) < math.inf]
            if sizes := [*sizes, *self.hunt.ranges.get(name, ())]:
                self.hunt.ranges[name] = min(sizes), max(sizes)
