"""The hunt itself: draw, climb towards larger errors, and shrink each new kind of failure.

Hypothesis does not serve here: it cannot keep to a count of calls, a hang would stall its shrinker,
and its draws change between its versions.
"""

import math
from collections import deque
from dataclasses import replace
from itertools import cycle

from precisecoga.audit.hunting import moves
from precisecoga.audit.hunting.candidate import Candidate
from precisecoga.audit.hunting.drawing import Draws
from precisecoga.audit.hunting.kinds import FailureKind, Trial, merged
from precisecoga.audit.hunting.results import Failure
from precisecoga.audit.hunting.space import Space
from precisecoga.audit.hunting.truths import Known, drawn, known
from precisecoga.audit.hunting.trying import Trier
from precisecoga.audit.judging import explain

_CLIMBING_SHARE = 0.3
# For a new symptom or size; for a known one on inputs that lack what it needs; and for a known one
# in a new regime, which may have another cause.
_SHRINKING_SHARE, _UNEXPLAINED_SHARE, _RESHRINKING_SHARE = 0.45, 0.35, 0.2
_MOST_CALLS_A_SHRINK, _MOST_HANGS_A_SHRINK = 80, 6
# Errors of a few ULPs are noise, and show no way up.
_LEAST_ULPS_TO_CLIMB = 32
_CLIMBERS = 6
# Of the draws that the function would likely skip, so that a wrong belief is found out.
_DOUBTING_SHARE = 0.01
_USUAL_BUDGET = 2_000


class _Stop(Exception):
    """No call is left."""


class Hunter:
    def __init__(self, trier: Trier, space: Space) -> None:
        self._trier, self._space, self._hunt = trier, space, trier.hunt
        self._rng = Draws(trier.hunt.seed)
        self._digits = max(25, 8 - math.floor(math.log10(trier.tolerance.rtol or 1)))
        # The best passing trial of each function and regime, with its nearness to failing.
        self._best: dict[tuple[str, str], tuple[float, Candidate]] = {}
        self._kinds: list[FailureKind] = []
        # Failures of another kind that shrinking came upon.
        self._met: deque[Trial] = deque()
        # For a trial that was called again, by its key: whether it always gave the same.
        self._is_steady: dict[str, bool] = {}
        # For a hang that was cut short, by its key: the call that waited in full, if it hung too.
        self._confirmed: dict[str, Trial] = {}

    def run(self) -> None:
        try:
            self._search()
            self._call_again()
        except KeyboardInterrupt:
            self._hunt.stopped = "interrupted"
        try:
            self._report()
        except KeyboardInterrupt:
            self._hunt.stopped = "interrupted"
            self._report()

    def _search(self) -> None:
        try:
            for fresh in drawn(self._space, self._rng, self._digits, self._is_worth_a_call):
                self._consider(self._call(fresh, "drawing"))
                if self._best and self._hunt.spent["climbing"] < _CLIMBING_SHARE * self._hunt.calls:
                    self._climb()
                while self._met:
                    self._record(self._met.popleft())
        except _Stop:
            self._kinds += [FailureKind(t, t, [t.size]) for t in self._met if not self._alike(t)][
                :1
            ]

    def _is_worth_a_call(self, candidate: Candidate) -> bool:
        is_likely_skipped = self._trier.acceptance.is_likely_skipped(candidate)
        return not is_likely_skipped or self._rng.random() < _DOUBTING_SHARE

    def _call(self, given: Known, purpose: str) -> Trial | None:
        # Keep back one call to repeat each failure that will be shown.
        if not self._trier.can_search(sum(len(kind.shown()) for kind in self._kinds)):
            raise _Stop
        return self._trier.call(given, purpose)

    def _call_again(self) -> None:
        kinds = merged(self._kinds)
        shown = [kind.simplest for kind in kinds] + [t for kind in kinds for t in kind.shown()[1:]]
        # Calls that are left over repeat the failures again, unless they hang or time is up.
        is_once = self._hunt.stopped or any(trial.row.finding == "hang" for trial in shown)
        for trial in shown if is_once else cycle(shown):
            if self._hunt.calls >= self._trier.allowance.calls:
                break
            again = self._trier.call(trial.known, "repeating")
            if trial.is_cut_short and not (again and again.fails_like(trial)):
                continue  # it was only slow
            if again and trial.is_cut_short:
                self._confirmed[trial.row.key] = again
            is_same = bool(again and again.fails_like(trial) and again.row.value == trial.row.value)
            self._is_steady[trial.row.key] = is_same and self._is_steady.get(trial.row.key, True)

    def _report(self) -> None:
        failures = []
        kinds = [(kind, shown) for kind in merged(self._kinds) if (shown := self._shown(kind))]
        for number, (kind, shown) in enumerate(kinds, 1):
            rows = [replace(trial.row, row=number) for trial in shown]
            for row, trial in zip(rows, shown, strict=True):
                explain(row, trial.known.case)
                row.call = self._trier.spelled(trial)
            repeated = [self._is_steady[row.key] for row in rows if row.key in self._is_steady]
            failure = Failure(shown[0].known.cells, rows[0], len(kind.sizes))
            failure.worst_inputs, failure.worst = shown[-1].known.cells, rows[-1]
            failure.flaky = not all(repeated) if repeated else None
            failures.append(failure)
        self._hunt.failures, self._hunt.shared = failures, self._trier.traits.shared()

    def _shown(self, kind: FailureKind) -> list[Trial]:
        """A hang is shown only if it has lasted the whole timeout."""
        if not kind.simplest.is_cut_short:
            return kind.shown()
        hang = self._confirmed.get(kind.simplest.row.key, kind.established)
        return [hang] if hang else []

    def _climb(self) -> None:
        ranked = sorted(self._best.values(), key=lambda best: -best[0])[:_CLIMBERS]
        _, start = ranked[min(self._rng.randrange(len(ranked)) for _ in range(3))]
        if self._rng.random() < 0.3:
            candidate = moves.with_another_tail(start, self._rng)
        else:
            candidate = self._space.mutated(start, self._rng)
        if neighbour := self._known(self._space.aimed(candidate)):
            trial = self._call(neighbour, "climbing")
            if trial and trial.row.failed:
                # Climbing from that start would only find the same failure again.
                self._best = {key: best for key, best in self._best.items() if best[1] is not start}
            self._consider(trial)

    def _known(self, candidate: Candidate) -> Known | None:
        if self._trier.acceptance.is_likely_skipped(candidate):
            return None
        return known(candidate, self._space, self._digits)

    def _consider(self, trial: Trial | None) -> None:
        if trial is None:
            return
        row, tolerance = trial.row, self._trier.tolerance
        if row.failed:
            self._record(trial)
        elif (row.ulps or 0) > _LEAST_ULPS_TO_CLIMB and not trial.known.candidate.is_edge:
            errors = [(row.absolute_error, tolerance.atol), (row.relative_error, tolerance.rtol)]
            errors.append((row.ulps, tolerance.max_ulps))
            shares = [(error or 0) / limit for error, limit in errors if limit]
            nearness = min(shares, default=row.relative_error or 0)
            if nearness > self._best.get((row.function, row.regime), (0,))[0]:
                self._best[row.function, row.regime] = nearness, trial.known.candidate

    def _alike(self, trial: Trial) -> list[FailureKind]:
        return [kind for kind in self._kinds if trial.fails_like(kind.simplest)]

    def _record(self, trial: Trial) -> None:
        alike = self._alike(trial)
        calls = min(self._trier.allowance.calls, max(self._hunt.calls, _USUAL_BUDGET))
        share = self._hunt.spent["shrinking"] / calls
        fitting = [kind for kind in alike if kind.could_explain(trial)]
        familiar = [kind for kind in fitting if trial.row.regime in kind.regimes]
        most = _RESHRINKING_SHARE if fitting else _UNEXPLAINED_SHARE
        if familiar or (alike and share >= most):
            (familiar or fitting or alike)[0].add(trial)
            return
        # It is on record from the start, since shrinking can be cut short at any call.
        kind, is_shrunk = FailureKind(trial, trial), False
        kind.add(trial)
        self._kinds.append(kind)
        try:
            is_shrunk = share < _SHRINKING_SHARE and self._shrink(kind)
        finally:
            # Only what has been shrunk to the end can show a cause of its own.
            if twin := next((k for k in alike if not is_shrunk or k.shares_a_cause(kind)), None):
                twin.simplest = min(twin.simplest, kind.simplest, key=self._complexity)
                twin.absorb(self._kinds.pop())

    def _complexity(self, trial: Trial) -> tuple[float, ...]:
        return moves.complexity(trial.known.candidate)

    def _shrink(self, kind: FailureKind) -> bool:
        """To simpler inputs that fail in the same way and by as much. True if none is left."""
        first, tried = kind.simplest, set[object]()
        last_call = self._hunt.calls + _MOST_CALLS_A_SHRINK
        last_hang = self._trier.hangs + _MOST_HANGS_A_SHRINK
        while True:
            bar = self._complexity(kind.simplest)
            start = kind.simplest.known.candidate
            others = self._space.simpler_parameters(start)
            for move, candidate in moves.simpler(start, others, self._space.aimed, tried):
                if self._hunt.calls >= last_call or self._trier.hangs >= last_hang:
                    return False
                inputs = (*candidate.lists.values(), candidate.points)
                if move in tried or inputs in tried or not moves.complexity(candidate) < bar:
                    continue
                tried.update((move, inputs))
                given = self._known(candidate)
                found = self._call(given, "shrinking") if given else None
                if found and found.fails_like(first) and not found.has_strayed_from(kind.simplest):
                    kind.simplest = found
                    kind.shrunk_sizes.append(found.size)
                    kind.worst = max(kind.worst, found, key=lambda t: t.row.relative_error or 0)
                    break
                if found and found.row.failed and not self._alike(found):
                    self._met.append(found)
            else:
                return True
