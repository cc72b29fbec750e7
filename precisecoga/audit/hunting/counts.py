"""The candidates of renewal counts."""

import math
from collections.abc import Collection
from dataclasses import replace
from fractions import Fraction

from precisecoga.audit.hunting import places
from precisecoga.audit.hunting.candidate import Candidate, rounded
from precisecoga.audit.hunting.drawing import Draws
from precisecoga.audit.hunting.space import EDGE_SHARE, Space, end_level, level


class Counts(Space):
    """The weights of a mixture are held as whole parts, so that any change keeps their sum 1."""

    @property
    def bounded_names(self) -> list[str]:
        return [self.size_name]

    def draw(self, rng: Draws) -> Candidate:
        sizes = self._sizes(rng)
        parts = tuple(float(round(rng.size("part", (1, 1e6), (1, 9)))) for _ in sizes)
        candidate = self._with_deviate(rng, {"weights": parts, self.size_name: tuple(sizes)})
        low, high = self.domain.range("t")
        t = rounded(self._moments(candidate)[0] * rng.size("horizon", (0.01, 1e7), (1, 300)), 4)
        t = min(high, max(low, t))
        if rng.random() < EDGE_SHARE:
            n = end_level(rng, candidate) if candidate.described.takes_level else -1.0
            return replace(candidate, points=(t, n), z=0.0, is_edge=True)
        candidate = self.aimed(replace(candidate, points=(t, 0.0)))
        if not candidate.described.takes_level and rng.random() < EDGE_SHARE:
            remote = float(round((candidate.points[1] + 1) * rng.spread("remote n", 2, 1e6)))
            return replace(candidate, points=(t, rng.choice([0.0, remote])), place=places.REMOTE)
        return candidate

    def ordinary(self, rng: Draws, function: str, z: float, varied: Collection[str]) -> Candidate:
        sizes = self._ordinary_sizes(rng, self.size_name in varied)
        parts = tuple(float(rng.randint(1, 9) if "weights" in varied else 1) for _ in sizes)
        candidate = Candidate(function, {"weights": parts, self.size_name: tuple(sizes)}, z=z)
        mean = self._moments(candidate)[0]
        t = self._ordinary(rng, "t", mean / 2, 60 * mean)
        return self.aimed(replace(candidate, points=(t, 0.0)))

    def with_about(self, count: int, candidate: Candidate) -> Candidate:
        """At the time by which that many renewals are expected."""
        t = rounded(count * self._moments(candidate)[0], 3)
        return self.aimed(replace(candidate, points=(t, 0.0)))

    def aimed(self, candidate: Candidate) -> Candidate:
        t, (mean, variance) = candidate.points[0], self._moments(candidate)
        candidate = replace(candidate, is_edge=False, place="")
        if candidate.described.takes_level:
            return replace(candidate, points=(t, level(candidate)))
        count = t / mean + candidate.z * math.sqrt(t / mean * (variance / mean**2) + 1)
        return replace(candidate, points=(t, float(max(0, round(count)))))

    def admits(self, candidate: Candidate) -> bool:
        is_count = candidate.described.takes_level or candidate.points[1] % 1 == 0
        return is_count and min(candidate.lists["weights"]) > 0 and super().admits(candidate)

    def cells(self, candidate: Candidate) -> dict[str, str]:
        parts = [*map(Fraction, candidate.lists["weights"])]
        return super().cells(
            candidate.with_list("weights", tuple(float(p / sum(parts)) for p in parts))
        )

    def _moments(self, candidate: Candidate) -> tuple[float, float]:
        parts, lists = candidate.lists["weights"], candidate.lists
        pairs = list(
            zip(parts, lists.get("scales") or [1 / r for r in lists["rates"]], strict=True)
        )
        mean = sum(p * b for p, b in pairs) / sum(parts)
        return mean, 2 * sum(p * b * b for p, b in pairs) / sum(parts) - mean**2
