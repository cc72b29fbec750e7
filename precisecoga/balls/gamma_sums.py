"""What `ball` gives for a gamma sum: its parameters may be balls, and it has expectations."""

from collections.abc import Callable
from fractions import Fraction
from typing import Any, NoReturn

from flint import arb

from precisecoga.balls import polydisc
from precisecoga.balls.attempts import working_bits
from precisecoga.balls.ball import Ball, Operand, as_arb, is_undecided, made, undecided
from precisecoga.balls.expectations import expectation
from precisecoga.balls.polydisc import POWERS_OF_X, centre_of
from precisecoga.balls.probes import numbers_of
from precisecoga.balls.views import ContinuousBalls, with_notes_of
from precisecoga.basics.exact import Number, Numbers, to_exact, to_point
from precisecoga.basics.signatures import Real
from precisecoga.certified.arbs import exact_fraction, precision
from precisecoga.errors import CannotAnswer
from precisecoga.parameters import paired

# The class GammaSum, which stands above this module.
Build = Any


class GammaSumBalls(ContinuousBalls):
    """What `y.ball` gives for a `GammaSum`, whose shapes, scales and rates may be balls."""

    def __init__(self, distribution: Any, build: Build) -> None:
        self._distribution, self._build = distribution, build

    def expect(
        self,
        function: Callable[[Ball], Operand],
        lower: Real | None = None,
        upper: Real | None = None,
    ) -> Ball:
        """E[function(Y); lower < Y <= upper], for use inside `certify`.

        The function takes a `Ball`, and may use its operations. The limits may be balls. It raises
        `CannotAnswer` for a kink or a pole in the range, or if no power of x bounds the function.

        Examples
        --------
        >>> from precisecoga import GammaSum, certify
        >>> y = GammaSum(shapes=2, scales=5)
        >>> print(certify(lambda: y.ball.expect(lambda x: x.log1p() / Ball(2).log()), 30))
        3.16625250610247516303406147306
        """
        terms = self._terms()
        if terms.doubt is not None:
            return terms.doubt
        if not terms.shape_balls:
            raise CannotAnswer("this sum has no terms, and so is the constant 0; call the function")
        return expectation(self, terms.shape_balls, terms.scale_balls, function, lower, upper)

    def _terms(self) -> "GammaSumOfBalls":
        y: Any = self._distribution
        if isinstance(y, GammaSumOfBalls):
            return y
        return GammaSumOfBalls(self._build, {"shapes": y.shapes or 0, "scales": y.scales or 1})

    def _values(self, function: str, given: list[list[Number]]) -> list[Ball]:
        if isinstance(self._distribution, GammaSumOfBalls) or any(map(_has_a_probe, given)):
            return self._terms().values(function, given)
        return super()._values(function, given)


def has_inexact_ball(*parameters: Numbers) -> bool:
    return any(isinstance(v, Ball) and not v._is_exact for p in parameters for v in _entries(p))


def _entries(values: Numbers) -> list[Any]:
    is_array = getattr(values, "dtype", None) == "object" and values.ndim == 1
    return list(values) if is_array or isinstance(values, list | tuple) else [values]


def _has_a_probe(numbers: list[Number]) -> bool:
    return any(isinstance(x, Ball) and x._is_probe for x in numbers)


def _real_part(x: Number) -> arb:
    """Of a ball or a number, which may be infinite."""
    with precision(working_bits()):
        if isinstance(x, Ball):
            return numbers_of(x).real
        point = to_point(x, "x")
        return arb(point) if isinstance(point, float) else as_arb(point)


class GammaSumOfBalls:
    """What `GammaSum(...)` gives if a parameter is a ball that is not exact. It has only `ball`."""

    def __init__(self, build: Build, given: dict[str, Numbers]) -> None:
        self._build = build
        # An undecided ball, if a parameter may be invalid.
        self.doubt: Ball | None = None
        lists = {name: self._read(name, v) for name, v in given.items() if v is not None}
        # A doubtful ball stands as 1 in the check of the lists' lengths and signs.
        checked = {name: [*map(self._stand_in, balls)] for name, balls in lists.items()}
        if "weights" in lists:
            self._at_the_centre = ContinuousBalls(build.weighted_chi_square(**checked))
            pairs = paired("df", lists["df"], "weights", lists["weights"])
            pairs = [(df / 2, 2 * weight) for df, weight in pairs]
        else:
            self._at_the_centre = ContinuousBalls(build(**checked))
            sizes = lists["rates" if "rates" in lists else "scales"]
            pairs = paired("shapes", lists["shapes"], "scales", sizes)
        pairs = [pair for pair in pairs if not any(v._is_exact and v._value == 0 for v in pair)]
        self.shape_balls = [a for a, _ in pairs]
        self.scale_balls = [1 / size if "rates" in lists else size for _, size in pairs]

    @staticmethod
    def _read(name: str, values: Numbers) -> list[Ball]:
        entries = values.tolist() if getattr(values, "ndim", 0) else values
        entries = list(entries) if isinstance(entries, list | tuple | range) else [entries]
        return [
            v if isinstance(v, Ball) else Ball(to_exact(v, f"{name}[{k}]"))
            for k, v in enumerate(entries)
        ]

    def _stand_in(self, ball: Ball) -> Fraction:
        if is_undecided(ball):
            self.doubt = ball
        elif ball._is_exact or 0 not in _real_part(ball):
            return centre_of(ball)
        else:
            self.doubt = undecided("a gamma sum's shape, scale or rate reaches 0")
        return Fraction(1)

    @property
    def ball(self) -> GammaSumBalls:
        return GammaSumBalls(self, self._build)

    def __repr__(self) -> str:
        return f"<GammaSum of {len(self.shape_balls)} terms, with balls as parameters>"

    def __getattr__(self, name: str) -> NoReturn:
        raise AttributeError(
            f"a GammaSum whose parameters are balls has no {name}; it answers only through its "
            "ball, as in certify(lambda: y.ball.cdf(x))"
        )

    def values(self, function: str, given: list[list[Number]]) -> list[Ball]:
        parameters = [*self.shape_balls, *self.scale_balls]
        if self.doubt is not None:
            return [self.doubt] * len(given)
        if function == "probability":
            return [self._probability(*ends) for ends in given]
        is_complex = _has_a_probe(parameters) or any(map(_has_a_probe, given))
        is_analytic = function.removeprefix("log") in POWERS_OF_X
        if not parameters:
            found = self._at_the_centre._values(function, given)
        elif is_analytic and (is_complex or function in ("pdf", "logpdf")):
            found = self._analytic(function, [x for (x,) in given])
        else:
            found = self._monotonic(function, given)
        return [with_notes_of([*parameters, *xs], b) for xs, b in zip(given, found, strict=True)]

    def _monotonic(self, function: str, given: list[list[Number]]) -> list[Ball]:
        """The sum grows with each shape and each scale."""

        def at_the_end(end: Callable[[arb], arb]) -> list[Ball]:
            with precision(working_bits()):
                shapes, scales = (
                    [
                        v if isinstance(v := b._value, Fraction) else exact_fraction(end(v))
                        for b in balls
                    ]
                    for balls in (self.shape_balls, self.scale_balls)
                )
            return ContinuousBalls(self._build(shapes=shapes, scales=scales))._values(
                function, given
            )

        return [*map(_spanning, at_the_end(arb.lower), at_the_end(arb.upper))]

    def _analytic(self, function: str, points: list[Number]) -> list[Ball]:
        """The logarithm of a tail takes its digits from the smaller tail."""
        base = function.removeprefix("log")
        found = {k: self._outside(function, x) for k, x in enumerate(points)}
        sources = {k: base for k, ball in found.items() if ball is None}
        if function in ("logcdf", "logsf"):
            mean = _real_part(self._mean()).mid()
            sources = {k: "sf" if _real_part(points[k]) > mean else "cdf" for k in sources}
        for source in dict.fromkeys(sources.values()):
            chosen = [k for k in sources if sources[k] == source]
            inside = [Ball(points[k]) for k in chosen]
            balls = polydisc.enclosed(
                source, self.shape_balls, self.scale_balls, inside, self._exactly
            )
            for k, ball in zip(chosen, balls, strict=True):
                if function == base:
                    found[k] = ball
                else:
                    found[k] = ball.log() if source == base else (-ball).log1p()
        return [ball for ball in found.values() if ball is not None]

    def _exactly(
        self, shapes: list[Fraction], scales: list[Fraction], function: str, points: list[Fraction]
    ) -> list[Ball]:
        view = ContinuousBalls(self._build(shapes=shapes, scales=scales))
        return view._values(function, [[x] for x in points])

    def _outside(self, function: str, x: Number) -> Ball | None:
        """The value where x is not inside the support, and else None."""
        if isinstance(x, Ball) and is_undecided(x):
            return x
        place = _real_part(x)
        if place > 0 and place.is_finite():
            return None
        is_zero = place.is_zero() and not _has_a_probe([x])
        if is_zero and function.endswith("pdf") and not _real_part(sum(self.shape_balls)) > 1:
            return undecided("the density at 0 is infinite, or jumps as a shape changes")
        if 0 in place and not is_zero:
            return undecided("x reaches the end of a gamma sum's support")
        if function == "stop_loss" and place.is_finite():
            return self._mean() - Ball(x)
        return self._at_the_centre._values(
            function, [[centre_of(x) if isinstance(x, Ball) else x]]
        )[0]

    def _mean(self) -> Ball:
        return sum(map(Ball.__mul__, self.shape_balls, self.scale_balls), Ball(0))

    def _probability(self, lower: Number, upper: Number) -> Ball:
        if not _real_part(lower) < _real_part(upper):  # then the parameters do not matter
            if _has_a_probe([lower, upper]):
                return undecided("the ends of an interval meet")
            return self._at_the_centre._values("probability", [[lower, upper]])[0]
        if _real_part(lower) > _real_part(self._mean()):
            above_lower, above_upper = self.values("sf", [[lower], [upper]])
            return above_lower - above_upper
        below_lower, below_upper = self.values("cdf", [[lower], [upper]])
        return below_upper - below_lower


def _spanning(first: Ball, second: Ball) -> Ball:
    if is_undecided(first) or is_undecided(second):
        return first if is_undecided(first) else second
    if first._is_exact and second._is_exact and first._value == second._value:
        return first
    with precision(working_bits()):
        return made(as_arb(first._value).union(as_arb(second._value)), first._notes)
