"""The candidates of quadratic forms and of their ratios: small matrices of awkward kinds."""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

from precisecoga.audit.admitting import has_full_rank
from precisecoga.audit.domain import Domain
from precisecoga.audit.hunting import aiming, moves, places
from precisecoga.audit.hunting.candidate import Candidate, rounded
from precisecoga.audit.hunting.drawing import Draws
from precisecoga.audit.hunting.space import EDGE_SHARE, Space, end_level, level
from precisecoga.basics.functions import described
from precisecoga.cases import MATRICES, Family, Matrix, Shape, shape_of, shortest, written
from precisecoga.certified.arbs import rational
from precisecoga.certified.matrices.ratio.guessed_quantile import rough_quantile
from precisecoga.certified.probability import Probability
from precisecoga.quadratic_form import QuadraticForm
from precisecoga.quadratic_form_ratio import QuadraticFormRatio

_OF_A_FORM = ("matrix", "linear", "constant", "mean", "covariance", "design")
_OF_A_RATIO = ("numerator", "denominator", "mean", "covariance", "design")
_USUAL_ORDER, _LARGEST_ORDER = 5, 30
# Past this deviate, the doubles cannot tell a ratio's point from the end of its support.
_FARTHEST_RATIO = 6.5
_REMOTE_SHARE = 0.08


class Forms(Space):
    """Entries are short binary fractions, so that a product of matrices is exactly semidefinite."""

    def __init__(
        self, family: Family, names: Collection[str], functions: Sequence[str], domain: Domain
    ) -> None:
        self._is_ratio = "matrix" not in names
        self._signs = "positive" if domain.semidefinite else domain.signs
        kept = [name for name in (_OF_A_RATIO if self._is_ratio else _OF_A_FORM) if name in names]
        super().__init__(family, kept, functions or ["cdf", "sf"] * self._is_ratio, domain)
        if self._is_ratio and any(described(function).is_density for function in self.functions):
            raise ValueError("a ratio of forms has no density here, but tails and quantiles")
        least, most = domain.range("terms") if "terms" in domain.bounded else (1, _USUAL_ORDER)
        self._orders = int(max(least, 1 + self._is_ratio + ("design" in kept))), int(most)
        if not self._orders[0] <= most <= _LARGEST_ORDER:
            raise ValueError(f"the order must be from {self._orders[0]} to {_LARGEST_ORDER}")

    @property
    def bounded_names(self) -> list[str]:
        return []

    def draw(self, rng: Draws) -> Candidate:
        order = rng.randint(*self._orders)
        lists = {name: self._entries(rng, name, order) for name in self.names}
        candidate = self._with_deviate(rng, lists)
        if candidate.described.takes_level:
            if rng.random() < EDGE_SHARE:
                return replace(candidate, points=(end_level(rng, candidate),), z=0.0, is_edge=True)
        elif rng.random() < EDGE_SHARE:
            return replace(candidate, points=lists.get("constant", (0.0,)), z=0.0)
        if rng.random() < _REMOTE_SHARE and self.domain.min_probability is None:
            return places.remote(rng, candidate, 0.0, 100.0, [1, -1])
        if self._is_ratio and abs(candidate.z) > _FARTHEST_RATIO:
            candidate = replace(
                candidate, z=math.copysign(rng.uniform(0, _FARTHEST_RATIO), candidate.z)
            )
        return self.aimed(candidate)

    def ordinary(self, rng: Draws, function: str, z: float, varied: Collection[str]) -> Candidate:
        least, most = self._orders
        order = rng.randint(min(max(least, 2 + ("design" in self.names)), most), most)
        lists = {name: self._entries(rng, name, order) for name in self.names}
        candidate = Candidate(function, lists, z=max(-4.0, min(z, 4.0)) if self._is_ratio else z)
        for name, entries in lists.items():
            if name not in (*varied, self.size_name):
                candidate = candidate.with_list(name, candidate.plain(name))
            elif name not in MATRICES:
                halves = (rng.choice([-3, -2, -1, 1, 2, 3]) / 2 for _ in entries)
                candidate = candidate.with_list(name, tuple(halves))
        return self.aimed(candidate)

    def aimed(self, candidate: Candidate) -> Candidate:
        candidate = replace(candidate, is_edge=False, place="")
        if candidate.described.takes_level:
            return replace(candidate, points=(level(candidate),))
        if (distribution := self._distribution(candidate)) is None:
            return replace(candidate, points=(math.nan,))
        x = (
            _aim_form(distribution, candidate.z)
            if isinstance(distribution, QuadraticForm)
            else _aim_ratio(distribution, candidate.z)
        )
        return replace(candidate, points=(x,))

    def admits(self, candidate: Candidate) -> bool:
        (x,), (low, high) = candidate.points, self.domain.range("x")
        return (
            not math.isnan(x)
            and (candidate.described.takes_level or low <= x <= high)
            and self._orders[0] <= candidate.terms <= self._orders[1]
            and self._signs in ("any", candidate.signs)
            and ("design" not in candidate.lists or self._is_a_design(candidate))
            and self._distribution(candidate) is not None
        )

    def cells(self, candidate: Candidate) -> dict[str, str]:
        lists = {name: written(_matrix(candidate, name), shortest) for name in candidate.lists}
        return {"function": candidate.function, **lists, "x": shortest(candidate.points[0])}

    def mutated(self, candidate: Candidate, rng: Draws) -> Candidate:
        name = rng.choice(list(candidate.lists))
        index = rng.randrange(len(candidate.lists[name]))
        value = candidate.lists[name][index] * math.exp(rng.gauss(0, moves.stride(rng)))
        return _with_entry(candidate, name, index, rounded(value, 5))

    def simpler_parameters(self, candidate: Candidate) -> Iterator[tuple[str, Candidate]]:
        order = candidate.terms
        for k in range(order if order > 1 else 0):
            # A coordinate gets a second chance once its row is empty.
            is_empty = not any(candidate.lists[self.size_name][k * order : (k + 1) * order])
            yield (
                f"terms {k} of {order}, {is_empty}",
                candidate.with_terms([*range(k), *range(k + 1, order)]),
            )
        for name, values in candidate.lists.items():
            yield f"all {name} of {order}", candidate.with_list(name, candidate.plain(name))
            if shape_of(name) is Shape.MATRIX:
                diagonal = tuple(
                    v * one for v, one in zip(values, candidate.plain(name), strict=True)
                )
                yield f"diagonal {name} of {order}", candidate.with_list(name, diagonal)
            for most in (1, 3, 9, 99):
                unit = max(map(abs, values)) / most or 1
                whole = tuple(float(round(value / unit)) for value in values)
                yield f"whole {name} to {most} of {order}", candidate.with_list(name, whole)
        for name, values in candidate.lists.items():
            for index, value in enumerate(values):
                for choice in (0.0, math.copysign(1, value), rounded(value, 1), rounded(value, 2)):
                    changed = _with_entry(candidate, name, index, choice)
                    yield f"{name}[{index}] of {order} = {choice}", changed

    def _is_a_design(self, candidate: Candidate) -> bool:
        """Nobody regresses on a column of zeros, so that is never held against the code."""
        design = _matrix(candidate, "design")
        has_no_zero_column = all(any(design[k :: design.width]) for k in range(design.width))
        return has_no_zero_column and (not self.domain.full_rank or has_full_rank(design))

    def _distribution(self, candidate: Candidate) -> QuadraticForm | QuadraticFormRatio | None:
        """None for a constant, or where a change has spoiled a covariance or a denominator."""
        try:
            distribution = self.family.build(
                {name: _matrix(candidate, name) for name in candidate.lists}
            )
        except ValueError:
            return None
        if isinstance(distribution, QuadraticForm):
            return distribution if distribution.variance() else None
        assert isinstance(distribution, QuadraticFormRatio)
        return distribution if distribution._law.constant is None else None

    def _entries(self, rng: Draws, name: str, order: int) -> tuple[float, ...]:
        shape = shape_of(name)
        if shape is Shape.MATRIX:
            return self._symmetric(rng, name, order)
        if shape is Shape.COLUMNS:
            width, is_trend = rng.randint(1, order - 1 - self._is_ratio), rng.random() < 0.5
            cells = ((i, j) for i in range(order) for j in range(width))
            return tuple(
                float((i + 1) ** j if is_trend or not j else rng.randint(-3, 3)) for i, j in cells
            )
        size = rng.choice([0, 0, 0, 0.25, 0.25, 1, 32])
        count = 1 if shape is Shape.NUMBER else order
        return tuple(float(size * rng.randint(-8, 8)) + 0.0 for _ in range(count))

    def _symmetric(self, rng: Draws, name: str, order: int) -> tuple[float, ...]:
        import numpy as np

        is_form = name == self.size_name
        kind = rng.pick(
            whole=3, plain=2, singular=2, repeated=2, scaled=2, identity=0 if is_form else 3
        )
        columns = {"singular": rng.randint(1, max(order - 1, 1)), "repeated": 1, "identity": 0}
        count, top = columns.get(kind, order), 256 if kind == "plain" else 2
        root = np.reshape([rng.randint(-top, top) for _ in range(order * count)], (order, count))
        signs = self._signs if is_form else "positive"
        signs = rng.pick(positive=1, mixed=1) if signs == "any" else signs
        flips = [rng.choice([1, -1]) if signs == "mixed" else 1 for _ in range(count)]
        matrix = root * flips @ root.T / (top / 2) ** 2
        if kind in ("repeated", "identity"):
            matrix += np.eye(order)
        if kind == "scaled":
            units = np.array([2.0 ** rng.randint(-12, 12) for _ in range(order)])
            matrix *= np.outer(units, units)
        return tuple(((-matrix if signs == "negative" else matrix) + 0.0).ravel().tolist())


def _matrix(candidate: Candidate, name: str) -> Matrix:
    """A vector is one row."""
    values = candidate.lists[name]
    width = len(values) // candidate.terms if name in MATRICES else len(values)
    return Matrix((Fraction(value) for value in values), width)


def _with_entry(candidate: Candidate, name: str, index: int, value: float) -> Candidate:
    """A symmetric matrix stays so."""
    if shape_of(name) is Shape.MATRIX:
        row, column = divmod(index, candidate.terms)
        candidate = candidate.with_entry(name, column * candidate.terms + row, value)
    return candidate.with_entry(name, index, value)


def _aim_form(distribution: QuadraticForm, z: float) -> float:
    weights, df, ncp, sigma, loc = distribution.reduction(digits=10)
    terms = [(float(w), float(k), float(n)) for w, k, n in zip(weights, df, ncp, strict=True)]
    return aiming.point_inside(terms or [(0.0, 1.0, 0.0)], float(sigma), float(loc), z)


def _aim_ratio(distribution: QuadraticFormRatio, z: float) -> float:
    tail = math.erfc(min(abs(z), _FARTHEST_RATIO) / math.sqrt(2)) / 2
    small = Probability(rational(Fraction(tail)))
    r, _ = rough_quantile(distribution._law, small if z < 0 else small.complement())
    # Towards an end of the support, the point needs ever more digits.
    return rounded(float(r), min(4 + int(z * z / 3), 15))
