"""The candidates of one family within a domain: drawing, aiming and stating them."""

import math
from abc import ABC, abstractmethod
from collections.abc import Collection, Sequence
from dataclasses import replace
from fractions import Fraction

from precisecoga.audit.hunting import aiming
from precisecoga.audit.hunting.candidate import Candidate, rounded, rounded_to
from precisecoga.audit.hunting.domain import Domain
from precisecoga.audit.hunting.drawing import Draws
from precisecoga.basics.names import (
    LOG_QUANTILES,
    LOWER_QUANTILES,
    PAPER_FUNCTIONS,
    QUANTILES,
    check_name,
)
from precisecoga.cases import MODIFIERS, PARAMETERS, SCALARS, Family, shortest

_LEAST_NONZERO = 1e-6
_EDGE_SHARE = 0.04


def space_of(
    family: Family, names: Collection[str], functions: Sequence[str], domain: Domain
) -> "Space":
    """`names` are the parameters that may be used."""
    spaces = {"gamma": _Sums, "chi-square": _Sums, "renewal": _Counts}
    if family.name not in spaces:
        raise ValueError(
            f"a hunt cannot draw {family.description} yet; audit the function on a file of cases "
            "or on the suites instead"
        )
    return spaces[family.name](family, names, functions, domain)


class Space(ABC):
    def __init__(
        self, family: Family, names: Collection[str], functions: Sequence[str], domain: Domain
    ) -> None:
        self.family, self.domain = family, domain
        self.functions = list(functions) or [family.default_functions[0], "cdf", "sf"]
        for function in self.functions:
            check_name(
                "function", function, [n for n in family.functions if n not in PAPER_FUNCTIONS]
            )
        sizes = [n for n in ("scales", "rates", "weights") if n in names and n in family.parameters]
        self.size_name: str = (
            "rates" if "rates" in sizes and "rates" in domain.bounded else sizes[0]
        )
        unused = {"scales", "rates"} - {self.size_name}
        self.names = [name for name in family.parameters if name in names and name not in unused]
        for name in domain.bounded:
            if name not in (*self.bounded_names, "terms", family.axis) and any(domain.range(name)):
                raise ValueError(
                    f"{name} cannot be bounded: the cases have {', '.join(self.names)}"
                )
        if domain.signs in ("negative", "mixed") and self.size_name != "weights":
            raise ValueError(f"{family.description} has no negative terms")

    @property
    def bounded_names(self) -> list[str]:
        return self.names

    @abstractmethod
    def draw(self, rng: Draws) -> Candidate: ...

    @abstractmethod
    def aimed(self, candidate: Candidate) -> Candidate:
        """With the points that its parameters and its deviate call for."""

    def cells(self, candidate: Candidate) -> dict[str, str]:
        lists = {name: " ".join(map(shortest, values)) for name, values in candidate.lists.items()}
        points = dict(zip(self.family.points, map(shortest, candidate.points), strict=True))
        return {"function": candidate.function, **lists, **points}

    def admits(self, candidate: Candidate) -> bool:
        domain, sizes = self.domain, candidate.lists[self.size_name]
        values: dict[str, Sequence[float]] = {n: candidate.lists[n] for n in self.bounded_names}
        values |= {self.size_name: [*map(abs, sizes)], "terms": [candidate.terms]}
        if candidate.function not in QUANTILES or self.family.axis == "t":
            values[self.family.axis] = candidate.points[:1]
        if not all(
            domain.range(n)[0] <= v <= domain.range(n)[1] for n in values for v in values[n]
        ):
            return False
        df = [*values.get("df", ()), *(2 * shape for shape in values.get("shapes", ()))]
        signs = {"positive" if size > 0 else "negative" for size in sizes}
        return (
            all(map(math.isfinite, candidate.points))
            and not (domain.whole_df and any(k % 1 for k in df))
            and domain.signs in ("any", "mixed" if len(signs) == 2 else signs.pop())
        )

    def _sizes(self, rng: Draws, fewest: int = 1) -> list[float]:
        """Equal, nearly equal or far apart: two span a drawn ratio, and the rest lie between."""
        least, most = map(int, self.domain.range("terms"))
        least = min(max(least, fewest), most)
        extra = rng.choices(
            [0, 1, 2, rng.randint(3, 5), rng.randint(0, most - least)], [15, 33, 22, 22, 8]
        )
        count = min(least + extra[0], most)
        low, high = self.domain.range(self.size_name)
        kind = rng.pick(equal=5, close=10, near=40, far=48)
        ratio = {"equal": 1.0, "close": 1 + 10 ** (-1 - 14 * rng.random())}.get(kind, high / low)
        if kind in ("near", "far"):
            ratio = rng.spread(
                f"{kind} ratio" if count > 1 else "unused",
                1,
                min(high / low, 100 if kind == "near" else math.inf),
            )
        ratio = min(ratio, high / low) if count > 1 else 1
        largest = rng.size("size", (min(low * ratio, high), high), PARAMETERS[self.size_name].usual)
        sizes = [
            largest / ratio**share
            for share in [0, 1, *(rng.random() for _ in range(count))][:count]
        ]
        rng.shuffle(sizes)
        return [
            min(high, max(low, size if kind == "close" else rounded(size, 5))) for size in sizes
        ]

    def _with_deviate(self, rng: Draws, lists: dict[str, tuple[float, ...]]) -> Candidate:
        function = rng.choice(self.functions)
        # Mostly on the side where the value is small, and so has digits to lose.
        is_lower = function.endswith("cdf") or function in LOWER_QUANTILES
        upper_share = 0.5 if function.endswith(("pdf", "pmf")) else 0.15 if is_lower else 0.85
        side = 1 if rng.random() < upper_share else -1
        if side == (1 if is_lower else -1) and function in ("cdf", "sf"):
            return Candidate(
                function, lists, z=side * aiming.deviate(10 ** (-0.3 - 17 * rng.random()))
            )
        z = side * aiming.deviate(rng.probability(self.domain.min_probability))
        return Candidate(function, lists, z=z)


def _level(candidate: Candidate) -> float:
    """The argument of a quantile."""
    z = candidate.z if candidate.function in LOWER_QUANTILES else -candidate.z
    tail = math.erfc(abs(z) / math.sqrt(2)) / 2
    if candidate.function in LOG_QUANTILES:
        return rounded(math.log(max(tail, 5e-324)) if z < 0 else math.log1p(-tail), 5)
    return rounded(tail, 5) if z < 0 else 1 - rounded(max(tail, 1e-15), 5)


def _end_level(rng: Draws, candidate: Candidate) -> float:
    return 0.0 if candidate.function in LOG_QUANTILES else rng.choice([0.0, 1.0])


class _Sums(Space):
    def draw(self, rng: Draws) -> Candidate:
        domain, is_signed = self.domain, self.size_name == "weights"
        signs = domain.signs if is_signed else "positive"
        signs = rng.pick(positive=5, mixed=4, negative=0.5) if signs == "any" else signs
        sizes = self._sizes(rng, 2 if domain.signs == "mixed" else 1)
        if signs != "positive":
            flips = [-1, 1, *(rng.choice([1, -1]) for _ in sizes)][: len(sizes)]
            rng.shuffle(flips)
            sizes = [
                -s if signs == "negative" else s * f for s, f in zip(sizes, flips, strict=True)
            ]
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
        if len(set(sizes)) == 1 and rng.random() < 0.5:
            lists = {name: values[:1] * len(values) for name, values in lists.items()}
        candidate = self.aimed(self._with_deviate(rng, lists))
        if rng.random() < _EDGE_SHARE:
            return self._at_an_edge(rng, candidate)
        if candidate.function not in QUANTILES and "x" in domain.bounded:
            low, high = domain.range("x")
            if not low <= candidate.points[0] <= high and rng.random() < 0.2:
                return self._within_the_bounds(rng, candidate)
        if (
            min(sizes) < 0 < max(sizes)
            and candidate.function not in QUANTILES
            and rng.random() < 0.1
        ):
            return replace(candidate, points=lists.get("loc", (0.0,)), z=0.0)  # a ratio test
        return candidate

    def _at_an_edge(self, rng: Draws, candidate: Candidate) -> Candidate:
        """At the finite end of the support, just past it, or well past it."""
        if candidate.function in QUANTILES:
            return replace(candidate, points=(_end_level(rng, candidate),), z=0.0, is_edge=True)
        (loc,), sizes = candidate.lists.get("loc", (0.0,)), candidate.lists[self.size_name]
        outwards = -math.copysign(1, sizes[0])
        x = loc + outwards * rng.choice([0, 0, 1, 1e-300, rounded(10 ** rng.uniform(-6, 6), 2)])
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

    def aimed(self, candidate: Candidate) -> Candidate:
        candidate = replace(candidate, is_edge=False)
        if candidate.function in QUANTILES:
            return replace(candidate, points=(_level(candidate),))
        lists, count = candidate.lists, candidate.terms
        weights = lists.get("weights") or [b / 2 for b in lists.get("scales", ())]
        weights = weights or [0.5 / rate for rate in lists["rates"]]
        df = lists.get("df") or [2 * shape for shape in lists.get("shapes", [0.5] * count)]
        terms = list(zip(weights, df, lists.get("ncp", [0.0] * count), strict=True))
        (sigma,), (loc,) = (lists.get(name, (0.0,)) for name in ("sigma", "loc"))
        x, width = aiming.point_at(terms, sigma, candidate.z)
        # Outside a one-sided support there is nothing to compute.
        is_inside = sigma or min(weights) < 0 < max(weights) or abs(x) > 1e-13 * abs(loc) + 1e-300
        return replace(
            candidate, points=(rounded_to(loc + x, width / 50) if is_inside else math.nan,)
        )


class _Counts(Space):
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
        if rng.random() < _EDGE_SHARE:
            n = _end_level(rng, candidate) if candidate.function in QUANTILES else -1.0
            return replace(candidate, points=(t, n), z=0.0, is_edge=True)
        return self.aimed(replace(candidate, points=(t, 0.0)))

    def aimed(self, candidate: Candidate) -> Candidate:
        t, (mean, variance) = candidate.points[0], self._moments(candidate)
        candidate = replace(candidate, is_edge=False)
        if candidate.function in QUANTILES:
            return replace(candidate, points=(t, _level(candidate)))
        count = t / mean + candidate.z * math.sqrt(t / mean * (variance / mean**2) + 1)
        return replace(candidate, points=(t, float(max(0, round(count)))))

    def admits(self, candidate: Candidate) -> bool:
        is_count = candidate.function in QUANTILES or candidate.points[1] % 1 == 0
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
