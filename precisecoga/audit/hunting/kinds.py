"""Which failures are of one kind: the same function, symptom, size of error and likely cause."""

import math
from dataclasses import dataclass, field
from itertools import chain
from typing import NamedTuple

from precisecoga.audit.hunting.places import REMOTE
from precisecoga.audit.hunting.truths import Known
from precisecoga.audit.reports.records import AuditedRow
from precisecoga.cases import Shape, shape_of

# A relative error from here on leaves hardly a digit.
_GROSS = math.log10(0.03)
# In decades: smaller errors this close are of one size, and no wider gap lies within one fault.
_SAME_SIZE, _WIDEST_GAP = 1.5, 1.5
# These findings are gross errors too, and one fault often gives several of them.
_NUMERIC = ("", "wrong_zero", "negative_density")
_ORDINARY = 1e3
_FAR_DEVIATE, _TAILS = 3, frozenset(("upper-tail", "lower-tail"))


class Symptom(NamedTuple):
    function: str
    finding: str
    exception: str
    is_flagged: bool


class Trial(NamedTuple):
    known: Known
    row: AuditedRow
    # A hang for which we did not wait in full. It may only be slow.
    is_cut_short: bool = False

    @property
    def symptom(self) -> Symptom:
        row = self.row
        exception = row.detail.partition(":")[0] if row.finding == "exception" else ""
        if exception == "error":  # R and programs have no types, so the first words stand in
            exception = " ".join(w for w in row.detail.split()[:4] if not any(map(str.isdigit, w)))
        # A small error takes a probability past 1 as well, so that says nothing of the fault.
        finding = "" if row.finding == "outside_range" else row.finding
        return Symptom(row.function, finding, exception, bool(row.flag))

    @property
    def warning(self) -> str:
        """The library's, without the numbers in it."""
        return " ".join(word for word in self.row.flag.split() if not any(map(str.isdigit, word)))

    @property
    def size(self) -> float:
        """log10 of the relative error, up to 0."""
        error = self.row.relative_error
        return 0.0 if error is None else min(math.log10(max(error, 1e-300)), 0.0)

    def fails_like(self, other: "Trial") -> bool:
        if not self.row.failed or self.symptom != other.symptom:
            return False
        if max(self.size, other.size) >= _GROSS:
            return min(self.size, other.size) >= _GROSS
        return abs(self.size - other.size) <= _SAME_SIZE

    @property
    def strangeness(self) -> int:
        """0 for everyday inputs, 1 for extreme ones, and 2 at or past an end of the support."""
        candidate = self.known.candidate
        if self.row.regime == "edges":
            return 2
        numbers = [
            *chain(*candidate.lists.values()),
            *candidate.points[candidate.described.takes_level :],
        ]
        return int(any(n and not 1 / _ORDINARY <= abs(n) <= _ORDINARY for n in numbers))

    def has_strayed_from(self, other: "Trial") -> bool:
        """Into a tail, where it errs by another factor. That is likely another fault."""
        is_in_a_new_tail = bool(_TAILS & (self.traits() - other.traits()))
        return is_in_a_new_tail and self.size < 0 and abs(self.size - other.size) > 0.01

    def traits(self) -> frozenset[str]:
        """What is not plain about it. Once it has been shrunk, that is what the failure needs."""
        candidate = self.known.candidate
        if self.row.regime == "edges":
            return frozenset({"edge"})
        found = {"terms"} if candidate.terms > 1 else set()
        for name, values in candidate.lists.items():
            if values != candidate.plain(name):
                found.add(name)
            if shape_of(name) in (Shape.PER_TERM, Shape.NUMBER):
                sizes = [abs(value) for value in values if value]
                found |= {f"small {name}" for size in sizes if size < 1}
                found |= {f"large {name}" for size in sizes if size > 1}
        if candidate.place not in ("", REMOTE):
            found.add(candidate.place)
        if abs(candidate.z) > _FAR_DEVIATE:
            found.add("upper-tail" if candidate.z > 0 else "lower-tail")
        elif self.row.regime in _TAILS:  # shrinking has changed the distribution, and kept x
            found.add(self.row.regime)
        elif candidate.described.is_plain_tail and float(self.known.truth) < 1e-8:
            found.add("lower-tail" if candidate.described.side < 0 else "upper-tail")
        return frozenset(found)


@dataclass
class FailureKind:
    simplest: Trial
    worst: Trial
    # Of every failure that it stands for.
    sizes: list[float] = field(default_factory=list)
    regimes: set[str] = field(default_factory=set)
    # Those that shrinking passed through, which show whether the error depends on the input.
    shrunk_sizes: list[float] = field(default_factory=list)
    # One of its failures that is no hang, or for which we waited in full.
    established: Trial | None = None

    def add(self, trial: Trial) -> None:
        self.established = self.established or (None if trial.is_cut_short else trial)
        self.sizes.append(trial.size)
        self.regimes.add(trial.row.regime)
        self.worst = max(self.worst, trial, key=_badness)

    def absorb(self, other: "FailureKind") -> None:
        self.established = self.established or other.established
        self.sizes += other.sizes
        self.shrunk_sizes += other.shrunk_sizes
        self.regimes |= other.regimes
        self.worst = max(self.worst, other.worst, key=_badness)

    def shown(self) -> list[Trial]:
        """The simplest, and the worst where that is clearly worse."""
        is_worse = _badness(self.worst) > 2 * _badness(self.simplest)
        return [self.simplest, self.worst] if is_worse else [self.simplest]

    def could_explain(self, trial: Trial) -> bool:
        """Whether the trial has all that this kind of failure needs."""
        return self.simplest.traits() <= trial.traits()

    def shares_a_cause(self, other: "FailureKind") -> bool:
        ours, theirs = self.simplest.traits(), other.simplest.traits()
        if ours and theirs and ("edge" in ours) != ("edge" in theirs):
            return False
        return ours <= theirs or theirs <= ours


def _badness(trial: Trial) -> float:
    return trial.row.relative_error or 0.0


def merged(kinds: list[FailureKind]) -> list[FailureKind]:
    """One fault whose errors grow steadily becomes one kind.

    Those at ordinary inputs come first, and among them the worst.
    """
    kept: list[FailureKind] = []
    for kind in sorted(kinds, key=lambda k: (-max(k.sizes), -len(k.sizes))):
        copy = FailureKind(kind.simplest, kind.worst)
        copy.absorb(kind)
        if larger := next((k for k in kept if _is_part_of(kind, k)), None):
            larger.absorb(copy)
        else:
            kept.append(copy)
    # Among gross ones, silent failures first, since nothing else would tell a user of them.
    return sorted(
        kept,
        key=lambda k: (
            k.simplest.strangeness,
            -min(max(k.sizes), _GROSS),
            k.simplest.symptom.is_flagged,
        ),
    )


def _is_part_of(kind: FailureKind, larger: FailureKind) -> bool:
    ours, theirs = kind.simplest.symptom, larger.simplest.symptom
    if ours.finding == "hang" and ours == theirs:
        return True  # to confirm each of several kinds would take a whole timeout
    if not (ours.finding in _NUMERIC and theirs.finding in _NUMERIC):
        return False
    if ours._replace(finding="") != theirs._replace(finding=""):
        return False
    if ours.is_flagged and kind.simplest.warning == larger.simplest.warning:
        return True
    sizes = sorted(kind.sizes + kind.shrunk_sizes)
    if sizes[-1] >= _GROSS:
        return kind.shares_a_cause(larger)
    # Many errors of nearly one size are a fault of their own, even where another fades out.
    middle = sizes[len(sizes) // 2]
    alike = sum(abs(size - middle) < 0.01 for size in sizes)
    if alike >= max(3, len(sizes) / 2):
        return False
    if len({round(size, 2) for size in larger.sizes + larger.shrunk_sizes}) == 1:
        return False  # the larger error is constant, so it does not fade into smaller ones
    is_adjoining = any(abs(size - sizes[-1]) <= _WIDEST_GAP for size in larger.sizes)
    return is_adjoining or (bool(kind.simplest.traits()) and kind.shares_a_cause(larger))
