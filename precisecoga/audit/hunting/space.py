"""The candidates of one family within a domain: drawing, aiming and stating them."""

import math
from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator, Sequence

from precisecoga.audit.domain import Domain
from precisecoga.audit.hunting import aiming, moves
from precisecoga.audit.hunting.candidate import Candidate, rounded
from precisecoga.audit.hunting.drawing import Draws
from precisecoga.basics.functions import described
from precisecoga.cases import MATRICES, PARAMETERS, Family, is_conditional, shortest, unknown_of

EDGE_SHARE = 0.04
_SIZES = ("scales", "rates", "weights", "matrix", "numerator")
# Aimed points go down to this probability. `places` goes further.
_LEAST_AIMED = 1e-300


class Space(ABC):
    def __init__(
        self, family: Family, names: Collection[str], functions: Sequence[str], domain: Domain
    ) -> None:
        self.family, self.domain = family, domain
        self.functions = list(functions) or [family.default_functions[0], "cdf", "sf"]
        for function in self.functions:
            described(function, family.offers)
        self.size_name = _size_name(family, names, domain)
        unused = {"scales", "rates"} - {self.size_name}
        unknowns = set(filter(None, map(unknown_of, self.functions)))
        if unknowns and "probability" not in names:
            raise ValueError("to solve for a parameter, the function must take a probability")
        # Drawn to aim x by, though the function does not take them.
        self._hidden = unknowns - set(names)
        self.columns = [
            name
            for name in family.parameters
            if name in (*names, *unknowns)
            and name not in unused
            and (unknowns or not is_conditional(name))
        ]
        self.names = [name for name in self.columns if not is_conditional(name)]
        self._check_bounds()
        if domain.signs in ("negative", "mixed") and self.size_name in ("scales", "rates"):
            raise ValueError(f"{family.description} has no negative terms")

    def _check_bounds(self) -> None:
        domain, family = self.domain, self.family
        for name in domain.bounded:
            if name not in (*self.bounded_names, "terms", family.axis) and any(domain.range(name)):
                raise ValueError(
                    f"{name} cannot be bounded: the cases have {', '.join(self.names)}"
                )

    @property
    def bounded_names(self) -> list[str]:
        return self.names

    @abstractmethod
    def draw(self, rng: Draws) -> Candidate: ...

    @abstractmethod
    def ordinary(self, rng: Draws, function: str, z: float, varied: Collection[str]) -> Candidate:
        """Of everyday sizes, where each of these parameters matters and the others are plain."""

    @abstractmethod
    def aimed(self, candidate: Candidate) -> Candidate:
        """With the points that its parameters and its deviate call for."""

    def mutated(self, candidate: Candidate, rng: Draws) -> Candidate:
        """With one parameter changed a little, and not yet aimed."""
        return moves.mutated_term(candidate, self.size_name, self.domain.whole_df, rng)

    def simpler_parameters(self, candidate: Candidate) -> Iterator[tuple[str, Candidate]]:
        """Bold changes first, each with a name. They are not yet aimed."""
        return moves.simpler_terms(candidate, self.size_name)

    def cells(self, candidate: Candidate) -> dict[str, str]:
        lists = {name: " ".join(map(shortest, values)) for name, values in candidate.lists.items()}
        points = dict(zip(self.family.points, map(shortest, candidate.points), strict=True))
        if unknown := unknown_of(candidate.function):
            lists[unknown] = " ".join(["NA", *lists[unknown].split()[1:]])
        if "probability" in self.columns:
            lists["probability"] = shortest(level(candidate)) if unknown else ""
        for name in self._hidden:
            lists[name] = "" if name == unknown else str(PARAMETERS[name].default or 0)
        return {"function": candidate.function, **lists, **points}

    def admits(self, candidate: Candidate) -> bool:
        domain, sizes = self.domain, candidate.lists[self.size_name]
        values: dict[str, Sequence[float]] = {n: candidate.lists[n] for n in self.bounded_names}
        values |= {self.size_name: [*map(abs, sizes)], "terms": [candidate.terms]}
        if not candidate.described.takes_level or self.family.axis == "t":
            values[self.family.axis] = candidate.points[:1]
        if not all(
            domain.range(n)[0] <= v <= domain.range(n)[1] for n in values for v in values[n]
        ):
            return False
        df = [*values.get("df", ()), *(2 * shape for shape in values.get("shapes", ()))]
        return (
            not any(map(math.isnan, candidate.points))
            and (self.family.axis == "x" or all(map(math.isfinite, candidate.points)))
            and not (domain.whole_df and any(k % 1 for k in df))
            and not (domain.distinct and self.has_equal_sizes(candidate))
            and domain.signs in ("any", candidate.signs)
        )

    def has_equal_sizes(self, candidate: Candidate) -> bool:
        return (
            self.size_name not in MATRICES
            and len({*candidate.lists[self.size_name]}) < candidate.terms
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

    def _ordinary_sizes(self, rng: Draws, is_varied: bool) -> list[float]:
        """Each way in which code for several terms goes wrong comes up in turn."""
        unit = self._ordinary(rng, self.size_name, 0.05, 20)
        kinds = ["few", "repeated", "one", "close", "few", "wide", "many"]
        kind = rng.in_turn("kind of sizes", kinds) if is_varied else "ones"
        count = {"one": 1, "many": rng.randint(12, 30)}.get(kind, rng.randint(2, 4))
        sizes = [rounded(unit * 8 ** rng.random(), 3) for _ in range(count)]
        if kind == "ones":
            sizes = [1.0] * rng.randint(1, 2)
        elif kind == "repeated":
            sizes += sizes[:1] * rng.randint(1, 2)
        elif kind == "close":
            sizes.append(sizes[0] * (1 + 10 ** -rng.spread("closeness", 1.5, 8)))
        elif kind == "wide":
            sizes[0] = rounded(max(sizes) * rng.spread("width", 30, 1000), 3)
        least, most = map(int, self.domain.range("terms"))
        sizes = (sizes * least)[:least] if len(sizes) < least else sizes[:most]
        if self.domain.distinct:
            sizes = [size * (1 + sizes[:k].count(size) / 3) for k, size in enumerate(sizes)]
        rng.shuffle(sizes)
        low, high = self.domain.range(self.size_name)
        return [min(high, max(low, size)) for size in sizes]

    def _ordinary(self, rng: Draws, name: str, low: float, high: float) -> float:
        """From that range, or as near to it as the domain allows."""
        least, most = self.domain.range(name)
        return min(most, max(least, rounded(rng.spread(f"ordinary {name}", low, high), 3)))

    def _with_deviate(self, rng: Draws, lists: dict[str, tuple[float, ...]]) -> Candidate:
        function = rng.choice(self.functions)
        # Mostly on the side where the value is small, and so has digits to lose.
        asked = described(function)
        upper_share = 0.5 if asked.is_density else 0.15 if asked.side < 0 else 0.85
        side = 1 if rng.random() < upper_share else -1
        decades = 8 if asked.unknown else 17
        if side == -asked.side and (asked.is_plain_tail or asked.unknown):
            return Candidate(
                function, lists, z=side * aiming.deviate(10 ** (-0.3 - decades * rng.random()))
            )
        z = side * aiming.deviate(rng.probability(self.domain.min_probability or _LEAST_AIMED))
        return Candidate(function, lists, z=z)


def _size_name(family: Family, names: Collection[str], domain: Domain) -> str:
    sizes = [n for n in _SIZES if n in names and n in family.parameters]
    return "rates" if "rates" in sizes and "rates" in domain.bounded else sizes[0]


def level(candidate: Candidate) -> float:
    """The argument of a quantile, or the probability to solve for."""
    z = candidate.z if candidate.described.side < 0 else -candidate.z
    tail = math.erfc(abs(z) / math.sqrt(2)) / 2
    if candidate.described.takes_log:
        return rounded(math.log(max(tail, 5e-324)) if z < 0 else math.log1p(-tail), 5)
    return rounded(tail, 5) if z < 0 else 1 - rounded(max(tail, 1e-15), 5)


def end_level(rng: Draws, candidate: Candidate) -> float:
    return 0.0 if candidate.described.takes_log else rng.choice([0.0, 1.0])
