"""Learning what a function accepts from what it skips, so that few calls are wasted."""

from collections import Counter

from precisecoga.audit.hunting.candidate import Candidate
from precisecoga.audit.hunting.places import REMOTE
from precisecoga.cases import MODIFIERS

# Skips that nothing else explains, before a bound is believed.
_EVIDENCE = 6
_TERMS = (1, 2, 3, 5, 10)


def _bounds_passed(candidate: Candidate) -> frozenset[str]:
    """The flags that would have kept this candidate out."""
    lists = candidate.lists
    df = [*lists.get("df", ()), *(2 * shape for shape in lists.get("shapes", ()))]
    passed = {f"--{name} 0": any(lists.get(name, ())) for name in MODIFIERS}
    passed |= {f"--terms 1:{most}": candidate.terms > most for most in _TERMS}
    passed |= {
        "--whole-df": any(k % 1 for k in df),
        "whole shapes": any(shape % 1 for shape in lists.get("shapes", ())),
        "--signs positive": candidate.signs != "positive",
        "x inside the support": candidate.is_edge,
        "x that is not remote": candidate.place == REMOTE,
        f"functions other than {candidate.function}": True,
    }
    return frozenset(flag for flag, is_passed in passed.items() if is_passed)


class Acceptance:
    def __init__(self) -> None:
        self._accepted: set[str] = set()
        self._skips: Counter[frozenset[str]] = Counter()
        self.bounds: list[str] = []

    def note(self, candidate: Candidate, *, is_skipped: bool) -> None:
        passed = _bounds_passed(candidate)
        if is_skipped:
            self._skips[passed] += 1
        elif passed <= self._accepted:
            return
        else:
            self._accepted |= passed
        self.bounds = self._believed() if self._accepted else []

    def is_likely_skipped(self, candidate: Candidate) -> bool:
        return not _bounds_passed(candidate).isdisjoint(self.bounds)

    def _believed(self) -> list[str]:
        """Bounds that no accepted call has passed: first the one that explains the most skips."""
        believed: list[str] = []
        left = dict(self._skips)
        while left:
            counts: Counter[str] = Counter()
            for passed, count in left.items():
                counts.update(dict.fromkeys(sorted(passed - self._accepted), count))
            if not counts or max(counts.values()) < _EVIDENCE:
                break
            believed.append(bound := max(counts, key=counts.__getitem__))
            left = {passed: count for passed, count in left.items() if bound not in passed}
        return sorted(believed)
