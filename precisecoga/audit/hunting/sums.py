"""The candidates of gamma sums and of chi-squares."""

import math
from collections.abc import Collection
from dataclasses import replace

from precisecoga.audit.hunting import aiming, places
from precisecoga.audit.hunting.candidate import Candidate, nudged, rounded
from precisecoga.audit.hunting.drawing import Draws
from precisecoga.audit.hunting.space import EDGE_SHARE, Space, end_level, level
from precisecoga.cases import MODIFIERS, PARAMETERS, SCALARS, unknown_of

_LEAST_NONZERO = 1e-6
# Of the first draws, those with x at a special place. There are few such places to cover.
_PLACED_SHARE, _FIRST_DRAWS = 0.28, 600
_SPECIALS = [(kind, nudge) for nudge in (0, -1, 0, 1) for kind in ("whole", "half", "power")]


class Sums(Space):
    _draws = 0

    def draw(self, rng: Draws) -> Candidate:
        self._draws += 1
        share = _PLACED_SHARE if self._draws < _FIRST_DRAWS else _PLACED_SHARE / 4
        place = rng.pick(aimed=1 - share, exact=0.6 * share, remote=0.4 * share)
        if place == "remote" and self.domain.min_probability is not None:
            place = "aimed"
        is_special = rng.random() < share / 2
        for_point = rng if place == "aimed" else rng.aside
        lists = self._lists(rng.aside if is_special else for_point, place == "exact", is_special)
        return self._with_point(for_point, lists, place)

    def ordinary(self, rng: Draws, function: str, z: float, varied: Collection[str]) -> Candidate:
        sizes, signs = self._ordinary_sizes(rng, self.size_name in varied), self.domain.signs
        if signs == "any" and self.size_name == "weights" and "weights" in varied:
            signs = rng.pick(positive=5, mixed=4, negative=1)
        if signs in ("negative", "mixed"):
            sizes = [
                -size if signs == "negative" or k % 2 else size for k, size in enumerate(sizes)
            ]
        is_whole = self.domain.whole_df or rng.random() < 0.6
        lists = {self.size_name: tuple(sizes)}
        for name in self.names:
            if name != self.size_name:
                count, unit = 1 if name in SCALARS else len(sizes), max(map(abs, sizes))
                lists[name] = tuple(
                    self._ordinary_number(rng, name, unit, is_whole)
                    if name in (*varied, unknown_of(function))
                    else self._plain_number(name)
                    for _ in range(count)
                )
        return self.aimed(Candidate(function, {name: lists[name] for name in self.names}, z=z))

    def _plain_number(self, name: str) -> float:
        low, high = self.domain.range(name)
        return min(high, max(low, float(PARAMETERS[name].default != 0)))

    def _ordinary_number(self, rng: Draws, name: str, unit: float, is_whole: bool) -> float:
        """`unit` is the largest weight."""
        if name in SCALARS:
            size = self._ordinary(rng, name, 0.5 * unit, 5 * unit)
            is_negated = (
                name == "loc" and self.domain.range(name)[0] <= -size and rng.random() < 0.5
            )
            return -size if is_negated else size
        value = self._ordinary(rng, name, 0.5, 30)
        return float(math.ceil(value)) if is_whole and name != "ncp" else value

    def _lists(self, rng: Draws, is_exact: bool, is_special: bool) -> dict[str, tuple[float, ...]]:
        domain, sizes = self.domain, self._signed_sizes(rng, is_exact, is_special)
        is_plain, is_whole = rng.random() < 0.15, domain.whole_df or rng.random() < 0.3
        lists: dict[str, tuple[float, ...]] = {}
        for name in self.names:
            is_zero = name in MODIFIERS and rng.random() < (0.5 if name == "ncp" else 0.7)
            count = 1 if name in SCALARS else len(sizes)
            if name == self.size_name:
                lists[name] = tuple(sizes)
            else:
                is_usual = is_zero or is_plain
                lists[name] = tuple(
                    self._number(rng, name, is_usual, is_whole) for _ in range(count)
                )
                if is_special and name != "loc":
                    lists[name] = (self._special(rng, name, lists[name][0]), *lists[name][1:])
        if len(set(sizes)) == 1 and rng.random() < 0.5:
            lists = {name: values[:1] * len(values) for name, values in lists.items()}
        return lists

    def _signed_sizes(self, rng: Draws, is_exact: bool, is_special: bool) -> list[float]:
        domain, is_signed = self.domain, self.size_name == "weights"
        signs = domain.signs if is_signed else "positive"
        signs = rng.pick(positive=5, mixed=4, negative=0.5) if signs == "any" else signs
        sizes = self._sizes(rng, 2 if domain.signs == "mixed" else 1)
        if is_exact or (is_special and rng.random() < 0.5):
            # Then x / scale is exact, so that code sees the very point.
            unit = 1.0 if rng.random() < 0.7 else places.power_of_two_near(sizes[0])
            low, high = domain.range(self.size_name)
            sizes[0] = unit if low <= unit <= high else sizes[0]
            if is_exact and rng.random() < 0.6:
                sizes = sizes[: max(int(domain.range("terms")[0]), 1 + (domain.signs == "mixed"))]
                signs = "positive" if domain.signs == "any" else signs
        if signs != "positive":
            flips = [-1, 1, *(rng.choice([1, -1]) for _ in sizes)][: len(sizes)]
            rng.shuffle(flips)
            sizes = [
                -s if signs == "negative" else s * f for s, f in zip(sizes, flips, strict=True)
            ]
        return sizes

    def _with_point(self, rng: Draws, lists: dict[str, tuple[float, ...]], place: str) -> Candidate:
        domain, sizes = self.domain, lists[self.size_name]
        candidate = self.aimed(self._with_deviate(rng, lists))
        if unknown := unknown_of(candidate.function):
            first = lists[unknown][0] or self._number(rng, unknown, False, False)
            return self.aimed(candidate.with_entry(unknown, 0, first))
        if place == "exact" and not candidate.described.takes_level:
            where, nudge = rng.in_turn(f"place of {candidate.function}", places.EXACT)
            z = candidate.z if where == places.POWER else 1e-9
            return self.aimed(replace(candidate, z=z, place=where, nudge=nudge))
        if place == "remote":
            return self._far_out(rng, candidate)
        if rng.random() < EDGE_SHARE:
            return self._at_an_edge(rng, candidate)
        if not candidate.described.takes_level and "x" in domain.bounded:
            low, high = domain.range("x")
            if not low <= candidate.points[0] <= high and rng.random() < 0.2:
                return self._within_the_bounds(rng, candidate)
        if (
            min(sizes) < 0 < max(sizes)
            and not candidate.described.takes_level
            and rng.random() < 0.1
        ):
            return replace(candidate, points=lists.get("loc", (0.0,)), z=0.0)  # a ratio test
        return candidate

    def _far_out(self, rng: Draws, candidate: Candidate) -> Candidate:
        terms, sigma, loc = self._terms(candidate)
        sides = [s for s in (1, -1) if sigma or any(s * w > 0 for w, _, _ in terms)]
        unit = sigma + sum(abs(w) * (k + n + 1) for w, k, n in terms)
        return places.remote(rng, candidate, loc, unit, sides)

    def _at_an_edge(self, rng: Draws, candidate: Candidate) -> Candidate:
        """At the finite end of the support, just past it, or well past it."""
        if candidate.described.takes_level:
            return replace(candidate, points=(end_level(rng, candidate),), z=0.0, is_edge=True)
        (loc,), sizes = candidate.lists.get("loc", (0.0,)), candidate.lists[self.size_name]
        outwards = -math.copysign(1, sizes[0])
        x = loc + outwards * rng.choice([0, 0, 1, 1e-300, rounded(10 ** rng.uniform(-6, 6), 2)])
        x = rng.choice([math.inf, -math.inf]) if rng.random() < 0.15 else x
        return replace(candidate, points=(x,), z=0.0, is_edge=True)

    def _within_the_bounds(self, rng: Draws, candidate: Candidate) -> Candidate:
        """Where the user bounds x, it may lie where no probability would aim it."""
        ends = [end for end in self.domain.range("x") if math.isfinite(end)] or [0.0]
        x = rng.choice([*ends, rounded(rng.uniform(ends[0], ends[-1]), 5)])
        low, high = self.domain.range("x")
        if len(ends) == 1 and rng.random() < 0.5:
            x += (1 if high > x else -1 if low < x else 0) * rounded(10 ** rng.uniform(-3, 2), 2)
        # The deviate's sign says which tail a density is about.
        is_above = x > self.aimed(replace(candidate, z=1e-9)).points[0]
        return replace(candidate, points=(x,), z=1e-9 if is_above else 0.0)

    def _number(self, rng: Draws, name: str, is_plain: bool, is_whole: bool) -> float:
        low, high = self.domain.range(name)
        if name in MODIFIERS and low <= 0 <= high and (is_plain or low == high):
            return 0.0
        if name == "loc":
            return min(high, max(low, rounded(low + (high - low) * rng.even(name), 4)))
        unit = {"df": 1.0, "shapes": 0.5}.get(name)
        if unit and is_plain:
            value = unit * rng.choice([1, 1, 2, 3])
        else:
            value = rng.size(
                name, (low or min(_LEAST_NONZERO, high / 1e3), high), PARAMETERS[name].usual
            )
        if unit and is_whole:
            value = unit * max(round(value / unit), math.ceil(low / unit))
        return min(high, max(low, value))

    def _special(self, rng: Draws, name: str, value: float) -> float:
        """A whole or half-whole number or a power of two near it, or the double beside that."""
        kind, nudge = rng.in_turn(f"special {name}", _SPECIALS)
        special = {
            "whole": max(1.0, round(value)),
            "half": math.floor(value) + 0.5,
            "power": places.power_of_two_near(value),
        }[kind]
        special, (low, high) = nudged(float(special), nudge), self.domain.range(name)
        is_free = not (self.domain.whole_df and name in ("df", "shapes"))
        return special if value and is_free and low <= special <= high else value

    def aimed(self, candidate: Candidate) -> Candidate:
        place = "" if candidate.place == places.REMOTE else candidate.place
        candidate = replace(candidate, is_edge=False, place=place)
        if candidate.described.takes_level:
            return replace(candidate, points=(level(candidate),))
        terms, sigma, loc = self._terms(candidate)
        if place in places.BRANCHES:
            x = loc + places.BRANCHES[place](terms)
        else:
            x = aiming.point_inside(terms, sigma, loc, candidate.z)
            x = places.power_of_two_near(x) if place else x
        return replace(candidate, points=(nudged(x, candidate.nudge if place else 0),))

    def _terms(self, candidate: Candidate) -> tuple[list[aiming.Term], float, float]:
        """As chi-squares, with sigma and loc."""
        lists, count = candidate.lists, candidate.terms
        weights = lists.get("weights") or [b / 2 for b in lists.get("scales", ())]
        weights = weights or [0.5 / rate for rate in lists["rates"]]
        df = lists.get("df") or [2 * shape for shape in lists.get("shapes", [0.5] * count)]
        terms = list(zip(weights, df, lists.get("ncp", [0.0] * count), strict=True))
        return terms, lists.get("sigma", (0.0,))[0], lists.get("loc", (0.0,))[0]
