"""Gamma sums and generalized chi-squares, each of which can restate the other."""

from collections.abc import Iterator, Set
from fractions import Fraction

from precisecoga.basics.exact import Point
from precisecoga.basics.functions import Described, Need, names_of
from precisecoga.basics.names import GENERALIZED_METHODS, METHODS
from precisecoga.cases.columns import LIST_COLUMNS, MATRICES, Parameter, Shape
from precisecoga.cases.families import regimes
from precisecoga.cases.families.base import (
    RATES,
    SCALES,
    SHAPES,
    SIZES,
    ContinuousFamily,
    Statement,
    with_reciprocals,
)
from precisecoga.cases.sources.titles import is_doubtful
from precisecoga.cases.switches import SWITCHES
from precisecoga.cases.values import Parameters
from precisecoga.gamma_sum import GammaSum
from precisecoga.generalized import GeneralizedChiSquare
from precisecoga.parameters import paired

# Of a term, for code that takes no df or no shape.
MOST_REPEATS = 1_000

_PROBABILITY = Parameter(
    "probability", Shape.NUMBER, "The tail at x, for a function such as ncp_for_cdf.",
    is_optional=True, only_for=names_of(Need.GAMMA_TERM, Need.CHI_SQUARE_TERM),
)  # fmt: skip


class GammaFamily(ContinuousFamily):
    name, description = "gamma", "a gamma sum"
    declared = (
        SHAPES,
        SCALES,
        RATES,
        _PROBABILITY,
    )
    offers, methods = (*ContinuousFamily.offers, Need.GAMMA_TERM), METHODS

    def is_named_by(self, names: Set[str]) -> bool:
        may_be_solved = "probability" in names and "weights" not in names
        return super().is_named_by({*names, "shapes"} if may_be_solved else names)

    def taken_as_one(self, names: Set[str]) -> str:
        has_sizes = not names.isdisjoint(SIZES)
        if "weights" in names or ("shapes" in names) == has_sizes:
            return ""
        return "shapes" if has_sizes else "scales"

    def build(self, numbers: Parameters) -> GammaSum:
        return GammaSum(**numbers)

    def regime(self, distribution: GammaSum, function: Described, x: Point, value: float) -> str:
        if not function.takes_log and regimes.is_edge(distribution, x):
            return "edges"
        trait = regimes.trait(function, distribution.shapes, distribution.scales)
        return trait or regimes.tail(distribution, function, x, value, x) or "ordinary"

    def restated(self, numbers: Parameters) -> Iterator[Statement]:
        yield from with_reciprocals(self.name, numbers)
        scales = numbers.get("scales") or [rate and 1 / rate for rate in numbers["rates"]]
        weights, df = _times(scales, Fraction(1, 2)), _times(numbers["shapes"], 2)
        yield from _with_any_df({"weights": weights, "df": df})


class ChiSquareFamily(ContinuousFamily):
    name, description = "chi-square", "chi-squares"
    declared = (
        Parameter("weights", Shape.PER_TERM, "Chi-square weights of any sign.", bounds=(1e-6, 1e6)),
        Parameter(
            "df", Shape.PER_TERM, "Degrees of freedom.",
            default=1, bounds=(0.01, 1e4), usual=(0.5, 100),
        ),
        Parameter(
            "ncp", Shape.PER_TERM, "Noncentralities; a term's mean is df + ncp.",
            default=0, is_modifier=True, bounds=(0.0, 1e6),
        ),
        Parameter(
            "sigma", Shape.NUMBER, "The deviation of a normal term.",
            default=0, is_modifier=True, bounds=(0.0, 1e6), usual=(0.01, 100),
        ),
        Parameter(
            "loc", Shape.NUMBER, "An offset.", default=0, is_modifier=True, bounds=(-1e3, 1e3)
        ),
        _PROBABILITY,
    )  # fmt: skip
    offers, methods = (*ContinuousFamily.offers, Need.CHI_SQUARE_TERM), GENERALIZED_METHODS

    def is_named_by(self, names: Set[str]) -> bool:
        has_other_sizes = not names.isdisjoint(("shapes", *SIZES))
        if "weights" in names:
            # Without df, weights beside scales are more likely a mixture's.
            return "x" in names and ("df" in names or not has_other_sizes)
        # One chi-square, unless its weight may stand under another title.
        may_have_weights = has_other_sizes or not names.isdisjoint(MATRICES)
        may_have_weights |= any(map(is_doubtful, names - {*self.columns, *SWITCHES}))
        return "x" in names and not (names.isdisjoint(("df", "probability")) or may_have_weights)

    def build(self, numbers: Parameters) -> GeneralizedChiSquare:
        given = self.keywords(numbers)
        if "weights" not in numbers and max(map(len, numbers.values()), default=1) > 1:
            raise ValueError("without weights there is one term, and so one df and one ncp")
        if numbers.get("weights") == []:
            raise ValueError("weights is empty; for a normal term alone, give the weight 0")
        return GeneralizedChiSquare(weights=given.pop("weights", 1), **given)

    def with_flags(self, names: Set[str]) -> dict[str, list[str]]:
        is_normal = "sigma" in names and names.isdisjoint((*LIST_COLUMNS, *MATRICES))
        return {"weights": ["0"]} if is_normal else {}

    def taken_as_one(self, names: Set[str]) -> str:
        has_sizes = not names.isdisjoint(("weights", "shapes", *SIZES))
        is_one_term = ("df" in names and "weights" not in names) or (
            "probability" in names and not has_sizes
        )
        return "weights" if is_one_term else ""

    def completed(self, numbers: Parameters) -> Parameters:
        return super().completed({"weights": [Fraction(1)], **numbers})

    def regime(
        self, distribution: GeneralizedChiSquare, function: Described, x: Point, value: float
    ) -> str:
        if not function.takes_level and regimes.is_edge(distribution, x):
            return "edges"
        sizes, shapes = sorted(map(abs, distribution.weights)), [k / 2 for k in distribution.df]
        kinds = {
            "normal-term": distribution.sigma > 0,
            "noncentral": any(distribution.ncp),
            "at-zero": x == distribution.loc,
            "signed": bool(distribution.weights and distribution.weights[0] < 0),
        }
        kind = next((name for name, is_present in kinds.items() if is_present), "ordinary")
        unit = x - distribution.loc if kind == "ordinary" else sum(sizes, distribution.sigma)
        trait = regimes.trait(function, shapes, sizes)
        return trait or regimes.tail(distribution, function, x, value, unit) or kind

    def restated(self, numbers: Parameters) -> Iterator[Statement]:
        numbers = {"weights": [Fraction(1)], **numbers, "df": numbers.get("df") or [Fraction(1)]}
        yield from _with_any_df(numbers)
        weights = numbers["weights"]
        if numbers.keys() == {"weights", "df"} and min(weights) >= 0 < max(weights):
            terms = [(k, w) for k, w in paired("df", numbers["df"], "weights", weights) if w]
            gammas: Parameters = {"shapes": [k / 2 for k, _ in terms]}
            yield from with_reciprocals("gamma", gammas | {"scales": [2 * w for _, w in terms]})


def _with_any_df(numbers: Parameters) -> Iterator[Statement]:
    """Code without a df takes a weight once for each degree of freedom."""
    yield Statement("chi-square", numbers)
    count = max(len(numbers.get(name, ())) for name in ("weights", "df", "ncp"))
    lists = (numbers.get(name, [Fraction(0)]) for name in ("weights", "df", "ncp"))
    terms = list(zip(*(v * count if len(v) == 1 else v for v in lists), strict=True))
    is_whole = all(k % 1 == 0 and (k or not n) for _, k, n in terms)
    if is_whole and 0 < sum(k for _, k, _ in terms) <= MOST_REPEATS:
        single = [(w, n if j == 0 else Fraction(0)) for w, k, n in terms for j in range(int(k))]
        repeated = {"weights": [w for w, _ in single], "ncp": [n for _, n in single]}
        kept = {name: repeated.get(name, values) for name, values in numbers.items()}
        del kept["df"]
        yield Statement("chi-square", kept)


def _times(values: list[Point], factor: Fraction | int) -> list[Point]:
    return [value * factor for value in values]
