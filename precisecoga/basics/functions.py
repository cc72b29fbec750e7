"""Every function, described once. A name is looked up here, and an unknown one is refused."""

import math
import re
from collections.abc import Collection
from enum import Enum, auto
from typing import NamedTuple, assert_never

from precisecoga.basics.exact import Point
from precisecoga.basics.names import check_name


class Kind(Enum):
    """What a law encloses. A count's density is its mass."""

    DENSITY = "pdf"
    LOWER = "cdf"
    UPPER = "sf"

    @property
    def side(self) -> int:
        """Towards which it is small: -1 below, 1 above, and 0 for both."""
        match self:
            case Kind.DENSITY:
                return 0
            case Kind.LOWER:
                return -1
            case Kind.UPPER:
                return 1
        assert_never(self)

    @property
    def mirrored(self) -> "Kind":
        """That of -Y at -x. For a tail it is also the complement."""
        return next(kind for kind in Kind if kind.side == -self.side)


class Step(Enum):
    """How a function comes from its kind."""

    VALUE, LOGARITHM, INVERSE = auto(), auto(), auto()
    # The value of a parameter at which a tail has a probability.
    SOLUTION = auto()
    # It has mathematics of its own, and is refused by every distribution that lacks it.
    OWN = auto()


class Takes(Enum):
    POINT, PROBABILITY, LOG_PROBABILITY, BOTH, NOTHING = auto(), auto(), auto(), auto(), auto()


class Need(Enum):
    """What a distribution must offer."""

    TAILS, DENSITY, COUNTS, LOSSES = auto(), auto(), auto(), auto()
    # The paper's quantities, for the terms of a gamma sum as they were given.
    PAPER = auto()
    # The paper's quantity for counts whose holding time is a mixture of exponentials.
    MIXTURE = auto()
    # A first term to solve for.
    GAMMA_TERM, CHI_SQUARE_TERM = auto(), auto()


class Range(Enum):
    """Of its values."""

    PROBABILITY, LOG_PROBABILITY, NOT_NEGATIVE, ANY = auto(), auto(), auto(), auto()


class Described(NamedTuple):
    name: str
    # What it gives, inverts or solves for. None if it is built on no single one.
    kind: Kind | None
    step: Step
    takes: Takes
    needs: Need
    range: Range = Range.ANY
    # Whether an audit or a hunt asks for it without being told to.
    by_default: bool = True
    # The parameter that a solution is.
    unknown: str = ""

    @property
    def side(self) -> int:
        return self.kind.side if self.kind else 0

    @property
    def is_density(self) -> bool:
        return self.kind is Kind.DENSITY

    @property
    def is_log(self) -> bool:
        return self.step is Step.LOGARITHM

    @property
    def is_quantile(self) -> bool:
        return self.step is Step.INVERSE

    @property
    def is_own(self) -> bool:
        """Whether a distribution computes it in `_own`, and not by the driver's steps."""
        return self.step in (Step.SOLUTION, Step.OWN)

    @property
    def takes_level(self) -> bool:
        """Whether a probability, or its logarithm, stands in place of the point."""
        return self.takes in (Takes.PROBABILITY, Takes.LOG_PROBABILITY)

    @property
    def takes_log(self) -> bool:
        return self.takes is Takes.LOG_PROBABILITY

    @property
    def is_on_request(self) -> bool:
        """Whether an audit skips its rows, even in a suite, unless it is named."""
        return self.needs in (Need.PAPER, Need.MIXTURE, Need.LOSSES)

    @property
    def is_plain_tail(self) -> bool:
        return self.step is Step.VALUE and self.kind in (Kind.LOWER, Kind.UPPER)

    @property
    def base(self) -> Kind:
        """Its kind, for code that can only serve functions that have one."""
        assert self.kind, f"{self.name} is built on no density or tail"
        return self.kind

    def end_at(self, level: Point) -> int:
        """-1 or 1 if this quantile is the lower or the upper end of the support, and else 0."""
        never, surely = (-math.inf, 0) if self.takes_log else (0, 1)
        return self.side * ((level == never) - (level == surely))

    def mirrored(self) -> "Described":
        """The same on the other tail. A function of no tail is its own."""
        return self.changed(kind=self.base.mirrored) or self if self.side else self

    def changed(self, **fields: object) -> "Described | None":
        """The function that differs from this one in just these fields, if there is one."""
        wanted = {n: getattr(self, n) for n in ("kind", "step", "takes", "needs", "unknown")}
        for other in TABLE.values():
            if all(getattr(other, name) == value for name, value in (wanted | fields).items()):
                return other
        return None

    def with_log(self, is_on: bool) -> "Described | None":
        """As R's log or log.p would turn it, on or off."""
        if self.is_quantile:
            return self.changed(takes=Takes.LOG_PROBABILITY if is_on else Takes.PROBABILITY)
        if self.step in (Step.VALUE, Step.LOGARITHM):
            return self.changed(step=Step.LOGARITHM if is_on else Step.VALUE)
        return None


def _solutions(unknown: str, needs: Need) -> list[Described]:
    return [
        Described(f"{unknown}_for_{k.value}", k, Step.SOLUTION, Takes.BOTH, needs, unknown=unknown)
        for k in (Kind.LOWER, Kind.UPPER)
    ]


def _table() -> list[Described]:
    """In the order in which messages list them and default audits ask for them."""
    K, S, T, N, R = Kind, Step, Takes, Need, Range
    return [
        Described("pdf", K.DENSITY, S.VALUE, T.POINT, N.DENSITY, R.NOT_NEGATIVE),
        Described("pmf", K.DENSITY, S.VALUE, T.POINT, N.COUNTS, R.PROBABILITY),
        Described("cdf", K.LOWER, S.VALUE, T.POINT, N.TAILS, R.PROBABILITY),
        Described("sf", K.UPPER, S.VALUE, T.POINT, N.TAILS, R.PROBABILITY),
        Described("mean", None, S.OWN, T.NOTHING, N.COUNTS),
        Described("logpdf", K.DENSITY, S.LOGARITHM, T.POINT, N.DENSITY),
        Described("logpmf", K.DENSITY, S.LOGARITHM, T.POINT, N.COUNTS),
        Described("logcdf", K.LOWER, S.LOGARITHM, T.POINT, N.TAILS, R.LOG_PROBABILITY),
        Described("logsf", K.UPPER, S.LOGARITHM, T.POINT, N.TAILS, R.LOG_PROBABILITY),
        Described("ppf", K.LOWER, S.INVERSE, T.PROBABILITY, N.TAILS),
        Described("isf", K.UPPER, S.INVERSE, T.PROBABILITY, N.TAILS),
        Described("ilogcdf", K.LOWER, S.INVERSE, T.LOG_PROBABILITY, N.TAILS, by_default=False),
        Described("ilogsf", K.UPPER, S.INVERSE, T.LOG_PROBABILITY, N.TAILS, by_default=False),
        Described("stop_loss", None, S.OWN, T.POINT, N.LOSSES, R.NOT_NEGATIVE, by_default=False),
        Described(
            "integrated_cdf", None, S.OWN, T.POINT, N.LOSSES, R.NOT_NEGATIVE, by_default=False
        ),
        Described("expected_shortfall", None, S.OWN, T.PROBABILITY, N.LOSSES, by_default=False),
        Described("H", None, S.OWN, T.POINT, N.PAPER, R.PROBABILITY, by_default=False),
        Described("barnabani_pdf_error", None, S.OWN, T.POINT, N.PAPER, by_default=False),
        Described("barnabani_cdf_error", None, S.OWN, T.POINT, N.PAPER, by_default=False),
        Described("barnabani_pmf_error", None, S.OWN, T.POINT, N.MIXTURE, by_default=False),
        *_solutions("ncp", N.CHI_SQUARE_TERM),
        *_solutions("df", N.CHI_SQUARE_TERM),
        *_solutions("shape", N.GAMMA_TERM),
    ]


TABLE = {function.name: function for function in _table()}


def names_of(*offers: Need) -> tuple[str, ...]:
    return tuple(name for name, function in TABLE.items() if function.needs in offers)


def described(name: str, offers: Collection[Need] = tuple(Need)) -> Described:
    """Among the functions of a distribution that offers these; by default, among all."""
    function = TABLE.get(name) if isinstance(name, str) else None
    if function is None or function.needs not in offers:
        check_name("function", name, names_of(*offers))
    return TABLE[name]


def bare(name: str) -> str:
    """Without the case, spaces, dots, hyphens and underscores in which spellings differ."""
    return re.sub(r"[\s._-]+", "", name.lower())


_BY_BARE_NAME = {bare(name): name for name in TABLE}


def function_name(text: str) -> str:
    """A function's name, however it is spelled."""
    return _BY_BARE_NAME.get(bare(text), text.lower())
