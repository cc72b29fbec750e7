"""The hunt itself: draw, climb towards larger errors, and shrink each new kind of failure.

Hypothesis does not serve here: it cannot keep to a count of calls, a hang would stall its shrinker,
and its draws change between its versions.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

from precisecoga.audit.context import regime_of
from precisecoga.audit.hunting import moves
from precisecoga.audit.hunting.candidate import Candidate
from precisecoga.audit.hunting.drawing import Draws
from precisecoga.audit.hunting.results import Failure, Hunt
from precisecoga.audit.hunting.spaces import Space
from precisecoga.audit.hunting.truths import Known, drawn, known
from precisecoga.audit.judging import explain, judged
from precisecoga.audit.measures import Tolerance
from precisecoga.audit.reports.report import AuditedRow
from precisecoga.audit.targets.calling import Caller
from precisecoga.audit.targets.serving import SKIPPED
from precisecoga.running import Progress

_CLIMBING_SHARE, _SHRINKING_SHARE = 0.3, 0.45
_MOST_CALLS_A_SHRINK = 80
# Each hang costs a whole timeout.
_MOST_HANGS, _MOST_HANGS_A_SHRINK = 40, 6
# Errors of a few ULPs are noise, and show no way up.
_LEAST_ULPS_TO_CLIMB = 32
_CLIMBERS = 6


class _Trial(NamedTuple):
    known: Known
    row: AuditedRow

    @property
    def symptom(self) -> tuple[str, str, bool]:
        """What shrinking must keep: the finding, the type of an exception, and silence."""
        return (
            self.row.finding,
            self.row.detail.partition(":")[0] * (self.row.finding == "exception"),
            bool(self.row.flag),
        )

    @property
    def kind(self) -> tuple[object, ...]:
        return self.symptom, self.row.function, self.row.regime


class _Stop(Exception):
    """No call is left."""


class Search:
    def __init__(
        self,
        caller: Caller,
        space: Space,
        tolerance: Tolerance,
        hunt: Hunt,
        budget: int,
        progress: Progress | None,
    ) -> None:
        self._caller, self._space, self._tolerance = caller, space, tolerance
        self._hunt, self._budget, self._progress = hunt, budget, progress
        self._rng = Draws(hunt.seed)
        self._digits = max(25, 8 - math.floor(math.log10(tolerance.rtol or 1)))
        # The best passing trial of each function and regime, with its nearness to failing.
        self._best: dict[tuple[str, str], tuple[float, Candidate]] = {}
        self._found: list[tuple[_Trial, Failure]] = []
        self._by_kind: dict[tuple[object, ...], Failure] = {}
        self._hangs = 0

    def run(self) -> None:
        try:
            for fresh in drawn(self._space, self._rng, self._digits):
                self._consider(self._call(fresh, "drawing"))
                if self._best and self._hunt.spent["climbing"] < _CLIMBING_SHARE * self._hunt.calls:
                    self._climb()
        except _Stop:
            pass
        except KeyboardInterrupt:
            self._hunt.stopped = "interrupted"
        # Silent failures first, since nothing else would tell a user of them.
        self._found.sort(key=lambda own: (bool(own[0].row.flag), -own[1].count))
        for number, (trial, failure) in enumerate(self._found, 1):
            failure.inputs, failure.row, trial.row.row = trial.known.cells, trial.row, number
            explain(trial.row, trial.known.case)
            self._hunt.failures.append(failure)

    def _call(self, given: Known, purpose: str) -> _Trial | None:
        hunt = self._hunt
        if self._hangs >= _MOST_HANGS:
            hunt.stopped = f"{self._hangs} calls hung; bound the domain or raise --timeout"
        if hunt.calls >= self._budget or hunt.stopped:
            raise _Stop
        claim = self._caller(given.case)
        hunt.spent[purpose] += 1
        self._hangs += claim.finding == "hang"
        if self._progress:
            self._progress(hunt.calls, self._budget)
        if claim.finding == SKIPPED:
            hunt.skipped += 1
            return None
        regime = regime_of(given.case, given.truth)
        row = judged(0, regime, given.case, claim, given.truth, self._tolerance)
        hunt.regimes[regime] += 1
        inputs = {
            "terms": (given.candidate.terms,),
            **given.candidate.lists,
            "true value": (float(given.truth),),
        }
        for name, values in inputs.items():
            if sizes := [
                *(abs(v) for v in values if 0 < abs(v) < math.inf),
                *hunt.ranges.get(name, ()),
            ]:
                hunt.ranges[name] = min(sizes), max(sizes)
        if not row.failed:
            hunt.largest_passing_error = max(hunt.largest_passing_error, row.relative_error or 0)
        return _Trial(given, row)

    def _climb(self) -> None:
        ranked = sorted(self._best.values(), key=lambda own: -own[0])[:_CLIMBERS]
        _, start = ranked[min(self._rng.randrange(len(ranked)) for _ in range(3))]
        if neighbour := known(
            moves.mutated(start, self._space, self._rng), self._space, self._digits
        ):
            trial = self._call(neighbour, "climbing")
            if trial and trial.row.failed:
                # That slope has led to its failure, and would only lead there again.
                self._best = {key: own for key, own in self._best.items() if own[1] is not start}
            self._consider(trial)

    def _consider(self, trial: _Trial | None) -> None:
        if trial is None:
            return
        row, tolerance = trial.row, self._tolerance
        if row.failed:
            self._record(trial)
        elif (row.ulps or 0) > _LEAST_ULPS_TO_CLIMB:
            errors = [(row.absolute_error, tolerance.atol), (row.relative_error, tolerance.rtol)]
            errors.append((row.ulps, tolerance.max_ulps))
            shares = [(error or 0) / limit for error, limit in errors if limit]
            nearness = min(shares, default=row.relative_error or 0)
            if nearness > self._best.get((row.function, row.regime), (0,))[0]:
                self._best[row.function, row.regime] = nearness, trial.known.candidate

    def _record(self, trial: _Trial) -> None:
        alike = [failure for own, failure in self._found if own.symptom == trial.symptom]
        can_shrink = self._hunt.spent["shrinking"] < _SHRINKING_SHARE * self._budget
        if trial.kind in self._by_kind or (alike and not can_shrink):
            (self._by_kind.get(trial.kind) or alike[0]).count += 1
            return
        # It is on record from the start, since shrinking can be cut short at any call.
        failure, first = Failure({}, trial.row), trial.kind
        self._found.append((trial, failure))
        try:
            for smaller in self._shrunk(trial):
                self._found[-1] = smaller, failure
        finally:
            self._merge(first)

    def _merge(self, first_kind: tuple[object, ...]) -> None:
        """If the newest failure shrank to a known kind, the simpler of the two stands for both."""
        trial, failure = self._found[-1]
        for index, (other, earlier) in enumerate(self._found[:-1]):
            if other.kind == trial.kind:
                simplest = min(
                    other, trial, key=lambda own: moves.complexity(own.known.candidate, self._space)
                )
                self._found[index], failure = (simplest, earlier), earlier
                earlier.count += 1
                self._found.pop()
                break
        self._by_kind[first_kind] = failure
        self._by_kind.setdefault(trial.kind, failure)

    def _shrunk(self, trial: _Trial) -> Iterator[_Trial]:
        """Each simpler input that fails in the same way."""
        space, is_smaller = self._space, True
        tried: set[object] = set()
        last_call = self._hunt.calls + _MOST_CALLS_A_SHRINK
        last_hang = self._hangs + _MOST_HANGS_A_SHRINK
        while is_smaller:
            is_smaller, bar = False, moves.complexity(trial.known.candidate, space)
            for move, candidate in moves.simpler(trial.known.candidate, space):
                if self._hunt.calls >= last_call or self._hangs >= last_hang:
                    return
                inputs = (candidate.function, *candidate.lists.values(), candidate.points)
                if move in tried or inputs in tried or not moves.complexity(candidate, space) < bar:
                    continue
                tried.update((move, inputs))
                given = known(candidate, space, self._digits)
                found = self._call(given, "shrinking") if given else None
                if found and found.row.failed and found.symptom == trial.symptom:
                    trial, is_smaller = found, True
                    yield trial
                    break
