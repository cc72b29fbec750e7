"""The candidates of renewal counts."""

import math
from abc import abstractmethod
from collections.abc import Collection
from dataclasses import replace
from fractions import Fraction

from precisecoga.audit.hunting import places
from precisecoga.audit.hunting.candidate import Candidate, rounded
from precisecoga.audit.hunting.drawing import Draws
from precisecoga.audit.hunting.space import EDGE_SHARE, Space, end_level, level
from precisecoga.cases import PARAMETERS

_Lists = dict[str, tuple[float, ...]]


class Counts(Space):
    @abstractmethod
    def _drawn_lists(self, rng: Draws) -> _Lists: ...

    @abstractmethod
    def _ordinary_lists(self, rng: Draws, varied: Collection[str]) -> _Lists: ...

    @abstractmethod
    def _moments(self, candidate: Candidate) -> tuple[float, float]:
        """The mean and the variance of a holding time."""

    def draw(self, rng: Draws) -> Candidate:
        candidate = self._with_deviate(rng, self._drawn_lists(rng))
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
        candidate = Candidate(function, self._ordinary_lists(rng, varied), z=z)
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
        return is_count and super().admits(candidate)


class MixtureCounts(Counts):
    """The weights of a mixture are held as whole parts, so that any change keeps their sum 1."""

    @property
    def bounded_names(self) -> list[str]:
        return [self.size_name]

    def _drawn_lists(self, rng: Draws) -> _Lists:
        sizes = self._sizes(rng)
        parts = tuple(float(round(rng.size("part", (1, 1e6), (1, 9)))) for _ in sizes)
        return {"weights": parts, self.size_name: tuple(sizes)}

    def _ordinary_lists(self, rng: Draws, varied: Collection[str]) -> _Lists:
        sizes = self._ordinary_sizes(rng, self.size_name in varied)
        parts = tuple(float(rng.randint(1, 9) if "weights" in varied else 1) for _ in sizes)
        return {"weights": parts, self.size_name: tuple(sizes)}

    def admits(self, candidate: Candidate) -> bool:
        return min(candidate.lists["weights"]) > 0 and super().admits(candidate)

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


class GammaCounts(Counts):
    """A first interval has as many terms as a holding time. With shapes of 0 it is absent."""

    @property
    def bounded_names(self) -> list[str]:
        return ["shapes", self.size_name]

    def _drawn_lists(self, rng: Draws) -> _Lists:
        sizes, usual = self._sizes(rng), PARAMETERS["shapes"].usual
        # Past these, the true mean can take minutes.
        low, high = self.domain.range("shapes")
        bounds = (min(max(low, 0.1), high), high) if "mean" in self.functions else (low, high)
        shapes = [rounded(rng.size("shape", bounds, usual), 4) for _ in sizes]
        return self._with_a_start(rng, shapes, sizes, self.names)

    def _ordinary_lists(self, rng: Draws, varied: Collection[str]) -> _Lists:
        sizes = self._ordinary_sizes(rng, self.size_name in varied)
        low, high = (0.4, 12) if "shapes" in varied else (1, 1)
        shapes = [self._ordinary(rng, "shapes", low, high) for _ in sizes]
        return self._with_a_start(rng, shapes, sizes, varied)

    def _with_a_start(
        self, rng: Draws, shapes: list[float], sizes: list[float], varied: Collection[str]
    ) -> _Lists:
        if self.domain.whole_df:
            shapes = [float(math.ceil(shape)) for shape in shapes]
        lists = {"shapes": tuple(shapes), self.size_name: tuple(sizes)}
        first = next((name for name in ("first_scales", "first_rates") if name in self.names), "")
        starts = [name for name in ("first_shapes", first, "stationary") if name in varied]
        start = rng.choice(["ordinary", *starts])
        if "stationary" in self.names:
            lists["stationary"] = (float(start == "stationary"),) * len(sizes)
        if first and "first_shapes" in self.names:
            is_delayed = start.startswith("first")
            like = sizes if first.endswith(self.size_name) else [1 / size for size in sizes]
            lists["first_shapes"] = tuple(float(rng.randint(1, 4) * is_delayed) for _ in sizes)
            lists[first] = tuple(rounded(size * 4 ** rng.uniform(-1, 1), 3) for size in like)
        return lists

    def cells(self, candidate: Candidate) -> dict[str, str]:
        cells, lists = super().cells(candidate), candidate.lists
        is_stationary = any(lists.get("stationary", ()))
        if "stationary" in lists:
            cells["stationary"] = str(int(is_stationary))
        if is_stationary or not any(lists.get("first_shapes", ())):
            cells |= {name: "" for name in lists if name.startswith("first_")}
        return cells

    def _moments(self, candidate: Candidate) -> tuple[float, float]:
        lists = candidate.lists
        scales = lists.get("scales") or [1 / rate for rate in lists["rates"]]
        pairs = list(zip(lists["shapes"], scales, strict=True))
        return sum(a * b for a, b in pairs), sum(a * b * b for a, b in pairs)
